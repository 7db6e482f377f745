"""The ILP formulations."""
