"""The machinery behind ``solve``. Nothing here is public."""
