"""Inputs that are known by name."""
