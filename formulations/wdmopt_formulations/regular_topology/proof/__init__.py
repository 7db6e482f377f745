"""Branch and bound over shapes, wavelengths and placements."""
