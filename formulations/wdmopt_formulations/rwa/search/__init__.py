"""The heuristic ``search``, our own. docs/rwa.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.rwa.compilation import compile_kernels
from wdmopt_formulations.rwa.problem import Rwa


class Search(Heuristic[Rwa]):
    """Take away a wavelength and repair by ejection; an iteration reroutes one lightpath."""

    concurrent = True
    uses_start = True

    def share(self, problem: Rwa) -> float:
        return 1.0

    def patience(self, problem: Rwa) -> float:
        return 0.3 + problem.instance.lightpaths / 250

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        compile_kernels(announce)

    def designs(self, problem: Rwa, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.rwa.search.driver import Driver

        return Driver(problem.instance, run).designs()
