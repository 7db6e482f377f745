"""Lower bounds on the number of wavelengths."""
