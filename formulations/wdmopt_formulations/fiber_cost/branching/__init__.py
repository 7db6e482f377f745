"""Branch and bound over the candidates, and the exact routing of its leaves."""
