"""The heuristic ``search``, our own. docs/fiber-budget.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.fiber_budget import completion
from wdmopt_formulations.fiber_budget.heuristics.topo_f import TopoF
from wdmopt_formulations.fiber_budget.problem import FiberBudget


class Search(Heuristic[FiberBudget]):
    """Anneal over adding, dropping and moving links; an iteration tries one change."""

    concurrent = True
    uses_start = True

    def share(self, problem: FiberBudget) -> float:
        return 1.0

    def patience(self, problem: FiberBudget) -> float:
        return (problem.instance.size / 8) ** 2

    def prepare(self, problem: FiberBudget, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_budget.search.walk import warm_up

        TopoF().prepare(problem, announce)
        completion.prepare(announce, lambda: warm_up(completion.tiny()))

    def designs(self, problem: FiberBudget, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.fiber_budget.search.driver import Driver

        return Driver(problem, run).designs()
