"""The paper's heuristic and its baseline."""
