"""The least-cost regular fiber topology under uniform traffic, after Guan and Chan (2009)."""

from wdmopt_formulations.regular_fiber.problem import RegularFiber

__all__ = ["RegularFiber"]
