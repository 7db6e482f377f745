"""The bound ``flow-dual``."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmopt import Bound, Run, parameter
from wdmopt_formulations.fiber_budget import compilation
from wdmopt_formulations.fiber_budget.counting import capacity_bound
from wdmopt_formulations.fiber_budget.problem import FiberBudget
from wdmopt_formulations.shared.side_runs import whole_bound

_MAX_WORK_PER_ROUND = 4e8
_MAX_WORK_IN_AUTO = 3e7
_MAX_NODES_FOR_CUTS = 250
_MAX_NODES_TIMES_CANDIDATES = 1e6


def _work_per_round(problem: FiberBudget) -> int:
    """The flow variables of the whole LP."""
    return len(problem.requests) * int(np.count_nonzero(problem.instance.max_fibers))


def has_room_for_cuts(problem: FiberBudget) -> bool:
    """Whether ``branch-and-cut`` takes the instance.

    However few the demands, one search for cuts takes time by the cube of the nodes, and memory by
    the nodes times the candidates.
    """
    size, candidates = problem.instance.size, int(np.count_nonzero(problem.instance.max_fibers))
    return (
        size <= _MAX_NODES_FOR_CUTS
        and size * candidates <= _MAX_NODES_TIMES_CANDIDATES
        and _work_per_round(problem) <= _MAX_WORK_IN_AUTO
    )


@dataclass(frozen=True)
class FlowDual(Bound[FiberBudget]):
    """A dual of the LP in which no lightpath may use more of a link than is built."""

    rounds: int = parameter(1000, help="Steps of the ascent.", minimum=1)

    cheap = False

    def refusal(self, problem: FiberBudget) -> str | None:
        if _work_per_round(problem) > _MAX_WORK_PER_ROUND:
            return "there are too many pairs and candidates. The limit is about 200 nodes."
        return None

    def share(self, problem: FiberBudget) -> float:
        if has_room_for_cuts(problem):
            return 0.0  # branch-and-cut begins with the same steps.
        return 0.15 if _work_per_round(problem) <= _MAX_WORK_IN_AUTO else 0.0

    def prepare(self, problem: FiberBudget, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation

        compilation.prepare(announce, lambda tiny: Relaxation(tiny, 1).advance())

    def compute(self, problem: FiberBudget, run: Run) -> float:
        from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation

        first = max(1, whole_bound(capacity_bound(problem.instance)))
        program = Relaxation(problem.instance, first)
        for wavelengths in program.ascend(self.rounds, run):
            run.report_bound(wavelengths)
        return program.wavelengths
