"""Routing and wavelength assignment. Other problems run it through ``rwa.assignment``."""

from wdmopt_formulations.rwa.problem import Rwa

__all__ = ["Rwa"]
