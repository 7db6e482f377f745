"""The heuristic ``search``, our own. docs/problems/rwa.md explains how it works."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from wdmopt import Design, Heuristic, InputError, Run, parameter
from wdmopt_formulations.rwa import compilation
from wdmopt_formulations.rwa.problem import Rwa

_MAXIMA = {
    "weight_step": 1000,
    "weight_decay": 1,
    "tabu_steps": 1_000_000,
    "detour": 1000,
    "wide_probability": 1,
}
_BYTES_PER_LIGHTPATH = 2000
_EJECTION_ONLY = "tabu_steps", "detour", "wide_probability"


@dataclass(frozen=True)
class Search(Heuristic[Rwa]):
    """Take away a wavelength and repair by ejection; an iteration reroutes one lightpath."""

    concurrent = True
    uses_start = True

    weight_step: float | None = parameter(
        None,
        help="Hops that a conflict adds to a weight. Default 1/7, or 1/56 with conversion.",
        above=0,
    )
    weight_decay: float | None = parameter(
        None,
        help="The fraction of added weight that outlasts a decay. Default 0.9, or 0.98 with "
        "conversion.",
        minimum=0,
    )
    tabu_steps: int = parameter(
        3, help="The most iterations that an ejected lightpath avoids its wavelength.", minimum=1
    )
    detour: float = parameter(
        2.15, help="Hops by which the routes that are rated may exceed the cheapest.", minimum=0
    )
    wide_probability: float = parameter(
        0.03, help="How often that detour is widened, 2 to 64 times.", minimum=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, maximum in _MAXIMA.items():
            if (value := getattr(self, name) or 0) > maximum:
                raise InputError(f"{name} must be at most {maximum:,}, not {value:g}.")

    def refusal(self, problem: Rwa) -> str | None:
        for name in _EJECTION_ONLY if problem.conversion else ():
            if getattr(self, name) != getattr(Search, name):
                return f"with --conversion nothing is ejected, so {name} has no effect. Drop it."
        return None

    def share(self, problem: Rwa) -> float:
        return 1.0

    def memory(self, problem: Rwa) -> float:
        """A design and some plans, besides the tables by pair."""
        return super().memory(problem) / 20 + _BYTES_PER_LIGHTPATH * problem.instance.lightpaths

    def patience(self, problem: Rwa) -> float:
        return 0.3 + problem.instance.lightpaths / 250

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.rwa.search.driver import warm_up

        compilation.prepare(problem, announce, compilation.packing, warm_up)

    def designs(self, problem: Rwa, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.rwa.routing.guide import HOP
        from wdmopt_formulations.rwa.search.driver import Driver, search_for
        from wdmopt_formulations.rwa.search.settings import Settings

        usual = search_for(problem.instance).defaults
        settings = Settings(
            usual.weight_step if self.weight_step is None else HOP * float(self.weight_step),
            usual.weight_decay if self.weight_decay is None else float(self.weight_decay),
            self.tabu_steps,
            round(HOP * self.detour),
            float(self.wide_probability),
        )
        return Driver(problem.instance, run, settings).designs()
