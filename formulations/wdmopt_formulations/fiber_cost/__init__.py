"""Least-cost fiber topology, after Guan and Chan (2009)."""

from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.fiber_cost.problem import FiberCost

__all__ = ["FiberCost", "closed_forms"]
