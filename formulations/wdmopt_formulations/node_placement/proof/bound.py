"""The bound ``branch-and-bound``."""

from collections.abc import Callable
from typing import Any

from wdmopt import Bound, Run
from wdmopt_formulations.node_placement.problem import NodePlacement
from wdmopt_formulations.node_placement.proof.ascent import Ascent
from wdmopt_formulations.node_placement.proof.compilation import compile_branching
from wdmopt_formulations.node_placement.proof.deepening import MAX_BRANCHING_NODES, Deepening

MAX_PROVABLE_NODES = 20


class _Proof(Deepening):
    def __init__(self, problem: NodePlacement, run: Run) -> None:
        super().__init__(run)
        self.problem, size = problem, len(problem.network.nodes)
        self.root = Ascent(problem.flow[:size, :size], problem.distance)
        self.proved = self.root.climb(lambda _: run.expired())

    def floor(self) -> float:
        return self.proved

    def deepen(self) -> None:
        from wdmopt_formulations.node_placement.proof.tree import Tree

        self.proved = max(self.proved, self.exhaust(Tree(self.root), 1.0, self._take))

    def _take(self, leaves: Any) -> None:
        flow, distance = self.root.flow, self.root.distance
        placed = leaves[:, : len(flow)]
        costs = (flow * distance[placed[:, :, None], placed[:, None, :]]).sum(axis=(1, 2))
        if costs.min() < self.cutoff:
            self.run.listener.offer(self.problem.design_of(placed[costs.argmin()]))
        self.ceiling = min(self.ceiling, float(costs.min()))


class BranchAndBound(Bound[NodePlacement]):
    """Gilmore-Lawler with costs shared by dual ascent, and then branching to a rising target."""

    cheap = False

    def refusal(self, problem: NodePlacement) -> str | None:
        if len(problem.network.nodes) > MAX_BRANCHING_NODES:
            return f"there are more than {MAX_BRANCHING_NODES} nodes."
        return None

    def share(self, problem: NodePlacement) -> float:
        # Where no proof is in reach, most of the gain comes in the first seconds.
        return 0.8 if len(problem.network.nodes) <= MAX_PROVABLE_NODES else 0.1

    def prepare(self, problem: NodePlacement, announce: Callable[[str], None]) -> None:
        compile_branching(announce)

    def compute(self, problem: NodePlacement, run: Run) -> float:
        return _Proof(problem, run).prove()
