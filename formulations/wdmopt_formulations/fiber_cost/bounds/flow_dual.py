"""The bound ``flow-dual``. The package ``relaxation`` describes its LP."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wdmopt import Bound, Run, parameter
from wdmopt_formulations.fiber_cost.bounds.pair_flows import pair_flow_bound
from wdmopt_formulations.fiber_cost.compilation import compile_ascent
from wdmopt_formulations.fiber_cost.problem import FiberCost

if TYPE_CHECKING:
    from wdmopt_formulations.fiber_cost.relaxation.dual import Dual

ROUNDS = 1500
_PROOFS = 12
_MAX_NODES_TO_CONVERGE = 60
"""Beyond this, the default time limit cuts the first ascent short."""
MAX_NODES_FOR_TREES = 110
_MAX_WORK_PER_ROUND = 3e7
_MAX_WORK_IN_AUTO = 7e6
_MAX_NODES_TO_TEST_FEASIBILITY = 10


def _work(problem: FiberCost) -> int:
    return len(problem.instance.cost) * int(np.count_nonzero(problem.instance.demand)) // 2


def has_room_for_trees(problem: FiberCost) -> bool:
    """The trees' prices grow with the cube of the nodes, however few the candidates and demands."""
    return problem.instance.size <= MAX_NODES_FOR_TREES


def first_ascent(problem: FiberCost, run: Run, rounds: int) -> tuple["Dual", float]:
    """The prices after an ascent from nothing, and the best bound on the way."""
    from wdmopt_formulations.fiber_cost.relaxation.dual import FIRST_STEPS, Dual

    dual, best = Dual(problem.instance, run.best_objective), 0.0
    proofs = _PROOFS if problem.instance.size <= _MAX_NODES_TO_CONVERGE else _PROOFS // 3
    for proof in dual.ascend(run, rounds, FIRST_STEPS, proofs):
        best = max(best, proof.bound)
        run.report_bound(best)
    return dual, best


@dataclass(frozen=True)
class FlowDual(Bound[FiberCost]):
    """A dual ascent on the LP with a tree of routes from every node. It needs no solver.

    Where a design is known, as in ``auto``, it goes on to branch on links.
    """

    rounds: int = parameter(ROUNDS, help="Steps of the ascent.", minimum=1)

    cheap = False

    def refusal(self, problem: FiberCost) -> str | None:
        if not has_room_for_trees(problem) and _work(problem) > _MAX_WORK_PER_ROUND:
            return "there are too many pairs and candidates. The limit is about 100 nodes."
        return None

    def share(self, problem: FiberCost) -> float:
        if has_room_for_trees(problem):
            return 0.9 if problem.instance.size <= _MAX_NODES_TO_CONVERGE else 0.5
        return 0.25 if _work(problem) <= _MAX_WORK_IN_AUTO else 0.0

    def prepare(self, problem: FiberCost, announce: Callable[[str], None]) -> None:
        if has_room_for_trees(problem):
            compile_ascent(problem, announce)

    def compute(self, problem: FiberCost, run: Run) -> float:
        instance = problem.instance
        if not has_room_for_trees(problem):
            return pair_flow_bound(instance, run, self.rounds)
        from wdmopt_formulations.fiber_cost.branching.tree import Branching

        dual, bound = first_ascent(problem, run, self.rounds)
        in_doubt = instance.size <= _MAX_NODES_TO_TEST_FEASIBILITY and not instance.allows(
            instance.frame
        )
        if run.best_objective == math.inf and not in_doubt:
            return bound
        branching = Branching(problem, run, dual, bound)
        for design in branching.designs():
            run.listener.offer(design)
        return branching.bound
