"""The paper's five heuristics (section V)."""
