"""The heuristic ``search``, our own. docs/problems/rsa.md explains how it works."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wdmopt import Design, Heuristic, InputError, Run, parameter
from wdmopt_formulations.rsa import compilation
from wdmopt_formulations.rsa.instance import too_many_routes
from wdmopt_formulations.rsa.problem import Rsa

_BYTES_PER_ROUTE, _BYTES_PER_SLOT = 500, 200
_MAXIMA = {"weight_step": 1000, "weight_decay": 1, "tabu_steps": 1_000_000, "window": 1_000_000}


@dataclass(frozen=True)
class Search(Heuristic[Rsa]):
    """Take away a slot and repair by ejection; an iteration places one request."""

    concurrent = True
    uses_start = True

    routes: int = parameter(16, help="How many cheapest routes a request is offered.", minimum=1)
    overlap: float = parameter(
        2.0, help="What taking a slot from another request costs, in that slot's price.", minimum=0
    )
    weight_step: float = parameter(
        0.2, help="What an ejection adds to a request's weight, as a share of the mean.", above=0
    )
    weight_decay: float = parameter(
        0.9, help="The fraction of added weight that outlasts a decay.", minimum=0
    )
    tabu_steps: int = parameter(
        3, help="The most iterations that an ejected request avoids its slot.", minimum=1
    )
    window: int = parameter(512, help="How many slots an iteration rates on a route.", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, maximum in _MAXIMA.items():
            if (value := getattr(self, name)) > maximum:
                raise InputError(f"{name} must be at most {maximum:,}, not {value:g}.")

    def refusal(self, problem: Rsa) -> str | None:
        return too_many_routes(problem.instance, self.routes)

    def share(self, problem: Rsa) -> float:
        return 1.0

    def memory(self, problem: Rsa) -> float:
        """The routes on offer, and tables of several times the slots that shortest routes fill."""
        instance = problem.instance
        hops = instance.graph.hops[instance.source, instance.target].clip(max=len(instance.ids))
        filled = float(hops @ instance.least_slots) + instance.lit_top * len(instance.fibers)
        routes = self.routes * instance.lightpaths
        return super().memory(problem) / 20 + _BYTES_PER_ROUTE * routes + _BYTES_PER_SLOT * filled

    def patience(self, problem: Rsa) -> float:
        return 0.2 + len(problem.requests) / 1000

    def prepare(self, problem: Rsa, announce: Callable[[str], None]) -> None:
        compilation.prepare(announce, compilation.search)

    def designs(self, problem: Rsa, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.rsa.packing.ejection import Settings
        from wdmopt_formulations.rsa.search.driver import Driver

        settings = Settings(self.weight_step, self.weight_decay, self.tabu_steps, self.window)
        return Driver(problem, run, settings, self.routes, self.overlap).designs()
