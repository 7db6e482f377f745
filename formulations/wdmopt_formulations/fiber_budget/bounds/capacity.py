"""The bound ``capacity``: equation (1) of the paper, over the budget."""

from wdmopt import Bound, Run
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.problem import FiberBudget


def capacity_bound(instance: Instance) -> float:
    links, wanted = instance.links, instance.requests > 0
    needed = instance.requests[wanted] @ instance.distance[wanted]
    available = min(instance.budget + links.length @ links.kept, links.length @ instance.most)
    return float(needed / available) if available else 0.0


class Capacity(Bound[FiberBudget]):
    """The length of all lightpaths on their shortest ways, over the fiber's length."""

    def compute(self, problem: FiberBudget, run: Run) -> float:
        return capacity_bound(problem.instance)
