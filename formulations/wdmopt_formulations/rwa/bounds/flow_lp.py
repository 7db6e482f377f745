"""The bounds ``flow-lp`` and ``junction-lp``."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wdmopt import Certificate, Infeasible, Run
from wdmopt_formulations.rwa import compilation
from wdmopt_formulations.rwa.bounds.limited import RwaBound
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.rwa.models.flows import (
    build_flow_model,
    count_flows,
    has_odd_junctions,
    limit_transit,
)
from wdmopt_formulations.rwa.problem import Rwa
from wdmopt_formulations.rwa.routing.limit import certify
from wdmopt_formulations.shared.routing import certificates

_MAX_VARIABLES = 200_000
_MAX_VARIABLES_IN_AUTO = 15_000


class FlowLp(RwaBound):
    """The least highest load when lightpaths may split: the multicommodity-flow LP."""

    cheap = False
    uses_solver = True

    def refusal(self, problem: Rwa) -> str | None:
        if (size := count_flows(problem.instance, relaxed=True)) > _MAX_VARIABLES:
            return f"its LP has up to {size:,} variables. Use flow-dual."
        return None

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        compilation.prepare(problem, announce, compilation.budgets)

    def share(self, problem: Rwa) -> float:
        small = count_flows(problem.instance, relaxed=True) <= _MAX_VARIABLES_IN_AUTO
        return 0.15 if small else 0.0

    def build(self, problem: Rwa) -> Any:
        return build_flow_model(problem.instance, wavelengths=None)

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        import pyomo.environ as pyo

        instance, model = problem.instance, self.build(problem)
        if run.solver is not None and "duals" in run.solver.features:
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        outcome = run.solve(model)
        if outcome.stop == "infeasible":
            raise Infeasible("Even fractional lightpaths cannot be routed within the limits.")
        if outcome.stop != "optimal" or outcome.bound is None:
            return problem.objective_floor
        if not getattr(model, "dual", None):
            return outcome.bound
        return certify(instance, outcome.bound, _prices_of(model, instance), run)


def _prices_of(model: Any, instance: Instance) -> Certificate:
    """The duals of the fibers' capacities and of the limits on transit."""
    prices = np.zeros(len(instance.fibers))
    for (resource, _), row in model.capacity.items():
        prices[resource] = abs(model.dual.get(row, 0))
    transit = {
        instance.ids[node]: certificates.stored_price(abs(price))
        for (node, _), row in getattr(model, "transit", {}).items()
        if (price := model.dual.get(row))
    }
    return certificates.of_prices(instance, prices) | ({"transit": transit} if transit else {})


class JunctionLp(FlowLp):
    """The flow LP, with a limit on duplex lightpaths through nodes of an odd number of fibers."""

    def refusal(self, problem: Rwa) -> str | None:
        if not has_odd_junctions(problem.instance):
            return "it needs --duplex, no --conversion, and a node with an odd number of fibers."
        return super().refusal(problem)

    def build(self, problem: Rwa) -> Any:
        model = super().build(problem)
        limit_transit(model, problem.instance)
        return model
