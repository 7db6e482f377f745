"""Routes and prices over plain arrays, for all methods."""
