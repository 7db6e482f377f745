"""Logical topology design, after Ramaswami and Sivarajan (1996)."""

from wdmopt_formulations.logical_topology.problem import LogicalTopology

__all__ = ["LogicalTopology"]
