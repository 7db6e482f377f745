"""The heuristics of the paper."""
