"""Lower bounds that hold for every affordable topology."""
