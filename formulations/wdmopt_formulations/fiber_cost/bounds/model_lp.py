"""The bound ``lp``."""

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.fiber_cost.bounds.flow_tree import best_tangent
from wdmopt_formulations.fiber_cost.models import build_hop_model, model_size, unit_of
from wdmopt_formulations.fiber_cost.problem import FiberCost

_DEPTH = 5
_MAX_VARIABLES = 200_000
_MAX_VARIABLES_IN_AUTO = 25_000


class ModelLp(Bound[FiberCost]):
    """The LP of hop-indexed, with all depths from five on in one."""

    cheap = False
    uses_solver = True

    def refusal(self, problem: FiberCost) -> str | None:
        if model_size(problem.instance, _DEPTH) > _MAX_VARIABLES:
            return f"its LP would have more than {_MAX_VARIABLES:,} variables. Use flow-dual."
        return None

    def share(self, problem: FiberCost) -> float:
        # flow-dual is stronger, but this LP can prove that the degree allows no design. With a
        # linear cost, auto solves the whole model at such sizes.
        instance = problem.instance
        if problem.switch.linear or model_size(instance, _DEPTH) > _MAX_VARIABLES_IN_AUTO:
            return 0.0
        return 0.0 if instance.allows(instance.frame) else 0.4

    def compute(self, problem: FiberCost, run: Run) -> float:
        instance = problem.instance
        slope, offset = best_tangent(instance)
        outcome = run.solve(build_hop_model(instance, slope, _DEPTH, relaxed=True))
        if outcome.stop == "infeasible":
            raise Infeasible("Even fractional links cannot connect the nodes within the degree.")
        return 0.0 if outcome.bound is None else outcome.bound * unit_of(instance, slope) + offset
