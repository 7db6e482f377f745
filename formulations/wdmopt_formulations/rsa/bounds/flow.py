"""The bounds ``flow-dual`` and ``path-lp``: the least highest load when requests may split."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.rsa import compilation
from wdmopt_formulations.rsa.bounds.counting import named, within_limit
from wdmopt_formulations.rsa.instance import Instance
from wdmopt_formulations.rsa.problem import Rsa

if TYPE_CHECKING:
    from wdmopt_formulations.rsa.routing.prices import Dual

_MAX_KINDS_IN_AUTO = 6000
_NOTABLE_PRICE = 0.2


def proved_by(instance: Instance, dual: "Dual", run: Run) -> float:
    """The bound of some prices. If it is more than a fiber has, the highest ones tell where."""
    order = np.argsort(-dual.prices, kind="stable")
    scarce = order[dual.prices[order] >= _NOTABLE_PRICE * dual.prices.max()].tolist()
    links = named([instance.resource_label(resource) for resource in scarce])
    within_limit(instance, dual.bound, f"the busiest links ({links})")
    dual.report(instance, run)
    return dual.bound


class FlowDual(Bound[Rsa]):
    """Prices on links that come near the dual of ``path-lp``. It needs no solver."""

    def prepare(self, problem: Rsa, announce: Callable[[str], None]) -> None:
        compilation.prepare(announce, compilation.prices)

    def compute(self, problem: Rsa, run: Run) -> float:
        from wdmopt_formulations.rsa.routing.prices import known_ascent

        ascent = known_ascent(problem.instance, run)
        return proved_by(problem.instance, ascent.best, run) if ascent else problem.objective_floor


class PathLp(FlowDual):
    """The LP over all routes within reach, each with its own width, by column generation."""

    cheap = False

    def share(self, problem: Rsa) -> float:
        return 0.2 if len(problem.instance.kinds) <= _MAX_KINDS_IN_AUTO else 0.0

    def compute(self, problem: Rsa, run: Run) -> float:
        from wdmopt_formulations.rsa.bounds.columns import best_dual

        dual = best_dual(problem.instance, run)
        return proved_by(problem.instance, dual, run) if dual else problem.objective_floor
