"""The LP of the least length for a given number of wavelengths, and inequalities to add to it."""
