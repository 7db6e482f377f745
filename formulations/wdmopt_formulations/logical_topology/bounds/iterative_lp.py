"""The bound ``iterative-lp``: section III of the paper, after Bienstock and Gunluk."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wdmopt import Bound, Infeasible, Run, parameter
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.models.aggregate import build_aggregate
from wdmopt_formulations.logical_topology.models.candidates import bundled_candidates
from wdmopt_formulations.logical_topology.problem import LogicalTopology

_MAX_NODES = 100


def too_large_for_lp(problem: LogicalTopology) -> str | None:
    size = problem.instance.size
    if size > _MAX_NODES:
        return f"its LP has {size**3:,} variables, and it stops at {_MAX_NODES} nodes."
    return None


def lp_rounds(instance: Instance, rounds: int, run: Run, reserve: float = 0) -> Iterator[Any]:
    """Yield the solved relaxation after each round, keeping ``reserve`` seconds unused."""
    model = build_aggregate(instance, bundled_candidates(instance), relaxed=True)
    model.known_bound.value = instance.flow_tree_bound / instance.unit
    for _ in range(rounds):
        if run.expired() or run.lacks(reserve):
            return
        outcome = run.solve(model, time_limit=run.seconds_left - reserve)
        if outcome.stop == "infeasible":
            raise Infeasible("Even fractional lightpaths cannot meet the limits.")
        if outcome.stop != "optimal" or outcome.bound is None:
            if outcome.limit == "numerical" and outcome.objective is not None:
                yield model  # It proves nothing, but its values can still be rounded.
            return
        converged = outcome.bound <= model.known_bound.value * (1 + 1e-9)
        model.known_bound.value = max(outcome.bound, model.known_bound.value)
        run.report_bound(model.known_bound.value * instance.unit)
        run.listener.measure("bound", model.known_bound.value * instance.unit)
        yield model
        if converged:
            return


@dataclass(frozen=True)
class IterativeLp(Bound[LogicalTopology]):
    """The paper's LP relaxation, fed its own value again and again."""

    rounds: int = parameter(25, help="How many times to solve the LP.", minimum=1)

    cheap = False
    uses_solver = True

    def refusal(self, problem: LogicalTopology) -> str | None:
        return too_large_for_lp(problem)

    def share(self, problem: LogicalTopology) -> float:
        return 0.0  # ``short-paths`` proves more, in less time.

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        instance = problem.instance
        bound = instance.flow_tree_bound
        run.report_bound(bound)
        for model in lp_rounds(instance, self.rounds, run):
            bound = model.known_bound.value * instance.unit
        return bound
