"""Placing nodes on a regular logical topology, after Nittayawan and Runggeratigul (2005)."""

from wdmopt_formulations.node_placement.problem import NodePlacement

__all__ = ["NodePlacement"]
