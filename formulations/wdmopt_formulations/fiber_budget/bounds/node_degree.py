"""The bound ``node-degree``."""

import bisect

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.problem import FiberBudget


def degree_bound(instance: Instance) -> int:
    own = instance.demand.sum(axis=1)

    def affordable(wavelengths: int) -> bool:
        degrees = np.maximum(-(-own // wavelengths), 1)
        return instance.degree_length(degrees) <= instance.budget

    return 1 + bisect.bisect_left(range(1, int(own.max())), True, key=affordable)


class NodeDegree(Bound[FiberBudget]):
    """With few wavelengths, each node needs more fibers than the budget can buy."""

    def compute(self, problem: FiberBudget, run: Run) -> float:
        return degree_bound(problem.instance)
