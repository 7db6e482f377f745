"""What other problems use of the methods of ``node-placement``."""

from wdmopt_formulations.node_placement.bounds import gilmore_lawler, projection
from wdmopt_formulations.node_placement.compilation import compile_kernels
from wdmopt_formulations.node_placement.heuristics import improve
from wdmopt_formulations.node_placement.proof.ascent import Ascent
from wdmopt_formulations.node_placement.proof.compilation import compile_branching
from wdmopt_formulations.node_placement.proof.deepening import MAX_BRANCHING_NODES, Deepening
from wdmopt_formulations.node_placement.proof.levels import round_trips

__all__ = [
    "MAX_BRANCHING_NODES",
    "Ascent",
    "Deepening",
    "compile_branching",
    "compile_kernels",
    "gilmore_lawler",
    "improve",
    "projection",
    "round_trips",
]
