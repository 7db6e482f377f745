"""The heuristic ``search``, our own. docs/problems/fiber-cost.md explains how it works."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wdmopt import Design, Run, parameter
from wdmopt_formulations.fiber_cost.compilation import compile_routing
from wdmopt_formulations.fiber_cost.problem import FiberCost
from wdmopt_formulations.shared.annealing import Annealer, AnnealingSearch


@dataclass(frozen=True)
class Search(AnnealingSearch[FiberCost]):
    """Anneal over changes to a few links, or to a node's; an iteration tries one change."""

    size_units = ("node", "node squared")

    start_temperature: float = 0.03
    end_temperature: float = 0.0003
    first_moves: float = 100.0
    max_moves: float = 1500.0
    growth: float = 3.0
    routed_temperature: float = parameter(
        0.005, above=0, help="Where a walk starts that routes every move, for a nonlinear switch."
    )

    def patience(self, problem: FiberCost) -> float:
        return (problem.instance.size / 30) ** 2

    def prepare(self, problem: FiberCost, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_cost.search.walk import Walk
        from wdmopt_formulations.shared.kernels import announcing_compilation

        announce = functools.cache(announce)  # Both steps say the same, and once is enough.
        small = compile_routing(problem, announce)
        with announcing_compilation(announce):
            Walk(small, small.frame, Run().rng, 1.0).advance(0.0, 0)

    def designs(self, problem: FiberCost, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.fiber_cost.search.driver import Driver

        return Driver(problem, Annealer(self, run), self.routed_temperature).designs()
