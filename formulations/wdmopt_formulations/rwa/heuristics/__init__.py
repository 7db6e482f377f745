"""Constructions that give one design."""
