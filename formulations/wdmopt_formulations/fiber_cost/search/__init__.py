"""The heuristic ``search``, our own. docs/fiber-cost.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.fiber_cost.compilation import compile_kernels
from wdmopt_formulations.fiber_cost.problem import FiberCost


class Search(Heuristic[FiberCost]):
    """Anneal over adding, dropping and moving links; an iteration tries one change."""

    concurrent = True
    uses_start = True

    def share(self, problem: FiberCost) -> float:
        return 1.0

    def patience(self, problem: FiberCost) -> float:
        return (problem.instance.size / 20) ** 2

    def prepare(self, problem: FiberCost, announce: Callable[[str], None]) -> None:
        compile_kernels(announce, with_search=True)

    def designs(self, problem: FiberCost, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.fiber_cost.search.driver import Driver

        return Driver(problem, run).designs()
