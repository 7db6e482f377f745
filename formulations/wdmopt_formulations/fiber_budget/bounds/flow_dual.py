"""The bound ``flow-dual``."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmopt import Bound, Run, parameter
from wdmopt_formulations.fiber_budget import completion
from wdmopt_formulations.fiber_budget.bounds.capacity import capacity_bound
from wdmopt_formulations.fiber_budget.problem import FiberBudget
from wdmopt_formulations.shared.pacing import hurried

_MOST_WORK_A_ROUND = 4e8
_MOST_WORK_IN_AUTO = 3e7


def _work(problem: FiberBudget) -> int:
    return len(problem.requests) * int(np.count_nonzero(problem.instance.most))


@dataclass(frozen=True)
class FlowDual(Bound[FiberBudget]):
    """A dual of the LP in which no lightpath may use more of a link than is built."""

    rounds: int = parameter(1000, help="Steps of the ascent.", minimum=1)

    cheap = False

    def refusal(self, problem: FiberBudget) -> str | None:
        if _work(problem) > _MOST_WORK_A_ROUND:
            return "there are too many pairs and candidates. The limit is about 200 nodes."
        return None

    def share(self, problem: FiberBudget) -> float:
        return 0.15 if _work(problem) <= _MOST_WORK_IN_AUTO else 0.0

    def prepare(self, problem: FiberBudget, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_budget.bounds.potentials import Potentials

        completion.prepare(announce, lambda: Potentials(completion.tiny(), 1).step(0))

    def compute(self, problem: FiberBudget, run: Run) -> float:
        from wdmopt_formulations.fiber_budget.bounds.potentials import Potentials

        first = max(1, int(capacity_bound(problem.instance)))
        ascent, seconds = Potentials(problem.instance, first), run.seconds_left
        for round_ in range(self.rounds):
            if run.expired():
                break
            ascent.step(hurried(round_ / self.rounds, run, seconds))
            run.report_bound(ascent.wavelengths)
        return ascent.wavelengths
