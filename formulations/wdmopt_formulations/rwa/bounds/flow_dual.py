"""The bound ``flow-dual``."""

from collections.abc import Callable
from dataclasses import dataclass

from wdmopt import Bound, Run, parameter
from wdmopt_formulations.rwa.compilation import compile_kernels
from wdmopt_formulations.rwa.problem import Rwa


@dataclass(frozen=True)
class FlowDual(Bound[Rwa]):
    """The dual of the multicommodity-flow LP, by multiplicative weights. It needs no solver."""

    effort: int = parameter(1, help="A multiple of the default number of rounds.", minimum=1)

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        compile_kernels(announce)

    def compute(self, problem: Rwa, run: Run) -> float:
        from wdmopt_formulations.rwa.routing.prices import Pricer, default_ascent

        if self.effort == 1:
            return default_ascent(problem.instance, run).bound
        return Pricer(problem.instance, run).ascend(self.effort).bound
