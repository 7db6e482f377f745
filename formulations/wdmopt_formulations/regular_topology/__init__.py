"""Choosing a regular logical topology for its cost, after Nittayawan and Runggeratigul (2005)."""

from wdmopt_formulations.regular_topology.problem import RegularTopology

__all__ = ["RegularTopology"]
