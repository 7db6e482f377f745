"""The heuristic ``search``, our own. An iteration is one swap."""

import math
from dataclasses import dataclass

import numpy as np

from wdmopt import parameter
from wdmopt_formulations.node_placement.heuristics import Evolutionary
from wdmopt_formulations.node_placement.problem import NodePlacement
from wdmopt_formulations.node_placement.proof.bound import MAX_PROVABLE_NODES


@dataclass(frozen=True)
class Search(Evolutionary):
    """A small population whose children each get a tabu search of their own tenure."""

    population: int = parameter(10, minimum=2, help="How many placements are kept.")
    mutation_rate: float = parameter(
        0.5, minimum=0, help="The fraction of children that have one parent."
    )
    restart_after: int = parameter(
        400, minimum=1, help="Children without a new best before a restart."
    )
    tabu_steps: int = parameter(50, minimum=1, help="Swaps in a child's tabu search, per position.")
    min_tenure: float = parameter(
        0.05, above=0, help="The shortest tabu tenure, per position. The longest is ten times that."
    )

    def share(self, problem: NodePlacement) -> float:
        return 1.0

    def patience(self, problem: NodePlacement) -> float:
        # A break loses the population, which is worth it only where a proof may follow.
        return 1.0 if len(problem.network.nodes) <= MAX_PROVABLE_NODES else math.inf

    def tabu_settings(self, size: int, rng: "np.random.Generator") -> tuple[float, float]:
        # Unstructured instances want short tenures and structured ones long, so it varies.
        return max(2, size * self.min_tenure * 10 ** rng.random()), self.tabu_steps * size
