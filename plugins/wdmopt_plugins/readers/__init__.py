"""Reader plugins, one a file format."""
