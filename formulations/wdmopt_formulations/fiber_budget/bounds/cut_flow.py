"""The bound ``cut-flow``."""

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.fiber_budget.counting import min_wavelengths
from wdmopt_formulations.fiber_budget.models.source_flow import build_levels
from wdmopt_formulations.fiber_budget.problem import FiberBudget

_MAX_NODES = 30


class _Found(Exception):
    """Ends a solve at its first solution."""


def _stop() -> None:
    raise _Found


class CutFlow(Bound[FiberBudget]):
    """Rules out one number of wavelengths after another, with whole links and fractional routes."""

    cheap = False
    uses_solver = True

    def refusal(self, problem: FiberBudget) -> str | None:
        if len(problem.network.nodes) > _MAX_NODES:
            return f"it solves MILPs, and stops at {_MAX_NODES} nodes."
        return None

    def share(self, problem: FiberBudget) -> float:
        return 0.0  # branch-and-cut searches the same relaxation faster.

    def compute(self, problem: FiberBudget, run: Run) -> float:
        instance = problem.instance
        bound = int(max(min_wavelengths(instance), run.best_bound))
        stride = 1
        while bound < run.best_objective and not run.expired():
            run.report_bound(bound)
            level = int(min(bound + stride - 1, run.best_objective - 1, instance.lightpaths))
            model = build_levels(instance, [level], continuity=False, whole_flows=False)
            # Only feasibility matters, but minimizing length guides the branching.
            model.objective.set_value(model.length)
            try:
                outcome = run.solve(model, on_incumbent=_stop)
            except _Found:
                outcome = None
            if outcome is not None and outcome.stop == "infeasible":
                if level == instance.lightpaths:
                    raise Infeasible("No topology within the budget is connected well enough.")
                bound, stride = level + 1, stride + 1 + stride // 2 if bound > 20 else 1
            elif level == bound:
                break
            else:
                stride = 1
        return bound
