"""Solver plugins. Each imports its library only when asked to solve."""
