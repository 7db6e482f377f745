"""Code that several problems use."""
