"""The exact models."""
