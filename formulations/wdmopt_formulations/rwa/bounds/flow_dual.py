"""The bound ``flow-dual``."""

from collections.abc import Callable
from dataclasses import dataclass

from wdmopt import InputError, Run, parameter
from wdmopt_formulations.rwa import compilation
from wdmopt_formulations.rwa.bounds.limited import RwaBound
from wdmopt_formulations.rwa.problem import Rwa
from wdmopt_formulations.rwa.routing.limit import certify
from wdmopt_formulations.shared.routing import certificates


@dataclass(frozen=True)
class FlowDual(RwaBound):
    """The dual of the multicommodity-flow LP, by multiplicative weights. It needs no solver."""

    rounds: int | None = parameter(None, help="Steps of the ascent. Default: by size.", minimum=1)
    effort: int = parameter(1, help="Instead, a multiple of the default rounds.", minimum=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rounds is not None and self.effort != 1:
            raise InputError("Give rounds or effort, not both.")

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        compilation.prepare(problem, announce, compilation.prices)

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        from wdmopt_formulations.shared.routing.prices import Pricer, default_ascent

        instance = problem.instance
        if self.rounds is None and self.effort == 1:
            ascent = default_ascent(instance, run)
        else:
            ascent = Pricer(instance, run).ascend(self.effort, self.rounds)
        return certify(instance, ascent.bound, certificates.of_prices(instance, ascent.prices), run)
