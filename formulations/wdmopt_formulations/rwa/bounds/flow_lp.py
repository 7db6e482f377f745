"""The bound ``flow-lp``."""

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.rwa.models.flows import build_flow_model, count_flows
from wdmopt_formulations.rwa.problem import Rwa

_MOST_VARIABLES = 200_000
_MOST_VARIABLES_IN_AUTO = 15_000


class FlowLp(Bound[Rwa]):
    """The least highest load when lightpaths may split: the multicommodity-flow LP."""

    cheap = False
    uses_solver = True

    def refusal(self, problem: Rwa) -> str | None:
        if (size := count_flows(problem.instance, relaxed=True)) > _MOST_VARIABLES:
            return f"its LP has up to {size:,} variables. Use flow-dual."
        return None

    def share(self, problem: Rwa) -> float:
        small = count_flows(problem.instance, relaxed=True) <= _MOST_VARIABLES_IN_AUTO
        return 0.15 if small else 0.0

    def compute(self, problem: Rwa, run: Run) -> float:
        outcome = run.solve(build_flow_model(problem.instance, wavelengths=None))
        if outcome.stop == "infeasible":
            raise Infeasible("Even fractional lightpaths cannot be routed within the limits.")
        if outcome.stop == "optimal" and outcome.bound is not None:
            return outcome.bound
        return problem.objective_floor
