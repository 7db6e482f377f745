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


def work_per_round(problem: FiberBudget) -> int:
    """The flow variables of the whole LP."""
    return len(problem.requests) * int(np.count_nonzero(problem.instance.max_fibers))


@dataclass(frozen=True)
class FlowDual(Bound[FiberBudget]):
    """A dual of the LP in which no lightpath may use more of a link than is built."""

    rounds: int = parameter(1000, help="Steps of the ascent.", minimum=1)

    cheap = False

    def refusal(self, problem: FiberBudget) -> str | None:
        if work_per_round(problem) > _MAX_WORK_PER_ROUND:
            return "there are too many pairs and candidates. The limit is about 200 nodes."
        return None

    def share(self, problem: FiberBudget) -> float:
        return 0.0  # branch-and-cut begins with the same steps.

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
