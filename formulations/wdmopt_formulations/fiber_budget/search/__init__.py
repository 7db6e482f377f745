"""The heuristic ``search``, our own. docs/problems/fiber-budget.md explains how it works."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wdmopt import Design, Run, parameter
from wdmopt_formulations.fiber_budget import compilation
from wdmopt_formulations.fiber_budget.heuristics.topo_f import TopoF
from wdmopt_formulations.fiber_budget.problem import FiberBudget
from wdmopt_formulations.shared.annealing import Annealer, AnnealingSearch


@dataclass(frozen=True)
class Search(AnnealingSearch[FiberBudget]):
    """Give every cut its fibers, and anneal over links; an iteration tries one change."""

    temperature_unit = "as a relative change of the score, times the number of links"
    size_units = ("link", "link squared")

    start_temperature: float = 0.25
    end_temperature: float = 0.02
    first_moves: float = 10.0
    max_moves: float = 40.0
    growth: float = 4.0
    sharpness: float = parameter(
        35.0,
        help="How closely the score follows the highest load. Each walk varies it by up to 2/7.",
        minimum=1,
    )

    def patience(self, problem: FiberBudget) -> float:
        return (problem.instance.size / 12) ** 2

    def prepare(self, problem: FiberBudget, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_budget.search.descent import warm_up

        TopoF().prepare(problem, announce)
        compilation.prepare(announce, warm_up)

    def designs(self, problem: FiberBudget, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.fiber_budget.search.driver import Driver

        return Driver(
            problem, Annealer(self, run), (self.sharpness * 5 / 7, self.sharpness * 9 / 7)
        ).designs()
