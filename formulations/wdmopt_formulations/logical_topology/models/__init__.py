"""The MILP formulations."""
