"""Fiber topology under a length budget, after Liu and Tobagi."""

from wdmopt_formulations.fiber_budget.problem import FiberBudget

__all__ = ["FiberBudget"]
