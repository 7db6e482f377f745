"""Writer plugins, one a file format."""
