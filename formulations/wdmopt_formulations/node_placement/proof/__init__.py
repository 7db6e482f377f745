"""Branch and bound over placements, on a Gilmore-Lawler bound whose costs are split by ascent."""
