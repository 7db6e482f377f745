"""The bound ``short-paths``, our own."""

import time

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.logical_topology.bounds.flow_balance import flow_balance_bound
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.problem import LogicalTopology

_MAX_TERMS = 8_000_000  # About 400 MB while the LP is built.
_MAX_TERMS_IN_AUTO = 2_000_000
_OVERHEAD_TERMS = 50_000  # What a round costs however small the LP.
_STEPS_PER_ROUND = 50
_MAX_ROUNDS = 200
_MIN_USEFUL_ROUNDS = 8
_SETTLED_ROUNDS = 4
_STALLED_ROUNDS = 12
_NEGLIGIBLE_PART_OF_GAP = 0.02
_MAX_GAP = 0.1
"""A wider gap counts as this one in judging what is negligible, and so does having no design."""


def _terms(instance: Instance, depth: int) -> int:
    """Roughly how many nonzeros the LP has."""
    size, pairs = instance.size, int(instance.joinable.sum())
    demands = int(np.count_nonzero(instance.traffic))
    terms = 14 * pairs + 45 * demands
    if depth > 1:
        terms += 17 * demands * size
    if depth > 2:
        terms += 5 * pairs * size + 8 * demands * (size - 2) * (size - 3)
    return terms


def _depths(instance: Instance) -> list[int]:
    """A third hop adds next to nothing where two can reach every node."""
    degree = int(instance.ports.max())
    deepest = 3 if degree + degree**2 < instance.size else 2
    return [depth for depth in range(1, deepest + 1) if _terms(instance, depth) <= _MAX_TERMS]


def _is_done(bounds: list[float], estimates: list[float], run: Run) -> bool:
    """Whether the LP's value is too near the best bound to matter, or has stopped coming nearer."""
    best = max(bounds[-1], run.best_bound)
    negligible = _NEGLIGIBLE_PART_OF_GAP * min(run.best_objective - best, _MAX_GAP * best)
    recent = estimates[-_SETTLED_ROUNDS:]
    if len(recent) == _SETTLED_ROUNDS and max(recent) - min(best, *recent) <= negligible:
        return True
    return len(bounds) > 2 * _STALLED_ROUNDS and (
        bounds[-1] - bounds[-1 - _STALLED_ROUNDS] <= negligible / 2
    )


class ShortPaths(Bound[LogicalTopology]):
    """An LP over the paths of one hop, then of two, then of three, while time and memory allow.

    It ignores the delay limit, and feels a wavelength limit only through the nodes' ports.
    """

    cheap = False

    def refusal(self, problem: LogicalTopology) -> str | None:
        if not _depths(problem.instance):
            return f"its LP would have more than {_MAX_TERMS:,} nonzeros."
        return None

    def share(self, problem: LogicalTopology) -> float:
        return 0.25 if _terms(problem.instance, 1) <= _MAX_TERMS_IN_AUTO else 0.0

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        from wdmopt_formulations.logical_topology.bounds.path_relaxation import PathRelaxation

        instance = problem.instance
        best = max(flow_balance_bound(instance), instance.node_traffic_bound)
        run.report_bound(best)
        if not instance.traffic[instance.joinable].any():
            return best
        seconds_per_term = 0.0
        for depth in _depths(instance):
            terms = _terms(instance, depth) + _OVERHEAD_TERMS
            if run.expired() or run.lacks(_MIN_USEFUL_ROUNDS * terms * seconds_per_term):
                break
            relaxation = PathRelaxation(instance, depth, unit=best)
            bounds, started = [best], time.monotonic()
            estimates: list[float] = []
            while len(estimates) < _MAX_ROUNDS and not run.expired():
                relaxation.improve(_STEPS_PER_ROUND, run.expired)
                best = max(best, relaxation.bound())
                run.report_bound(best)
                bounds.append(best)
                estimates.append(relaxation.estimate)
                if _is_done(bounds, estimates, run):
                    break
            seconds_per_term = (time.monotonic() - started) / len(bounds) / terms
        return best
