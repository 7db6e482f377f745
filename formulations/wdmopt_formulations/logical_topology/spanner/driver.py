"""Restarts the search for a spanner, and turns its answer into a design or a reason."""

import math
from typing import NamedTuple

import numpy as np

from wdmopt import Infeasible, Run
from wdmopt_formulations.logical_topology import routing
from wdmopt_formulations.logical_topology.heuristics.hlda import place_by_traffic
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.spanner.branching import (
    FOUND,
    IMPOSSIBLE,
    UNDECIDED,
    explore,
    make_spanner,
)
from wdmopt_formulations.logical_topology.topology import Lightpath, Topology
from wdmopt_formulations.shared.kernels import Array, random_state

_RESTART_GROWTH = 1.6
# A node of the tree takes up to size**4 steps.
_STEPS_PER_CALL = 2e7
_STEPS_PER_TRIAL = 1e8
_MAX_DEMANDS_SHOWN, _HARDEST_SHOWN = 12, 5
_STEPS_TO_SHRINK = 3e8
_MAX_LAYOUTS = 200
_LOOSER_LIMITS = (1.05, 1.1, 1.2, 1.3, 1.5, 2, 3)


class Answer(NamedTuple):
    """The lightpaths when FOUND. When IMPOSSIBLE, how much each demand ruled out."""

    outcome: int
    pairs: list[tuple[int, int]]
    blame: Array
    steps: int


def _search(instance: Instance, limit: Array, run: Run, steps: float = math.inf) -> Answer:
    """Restart with ever more nodes, and remember which demands are hard."""
    size, random = instance.size, random_state(run.rng)
    delay = np.where(instance.joinable, instance.shortest_delay, np.inf)
    failures = np.zeros((size, size), np.int64)
    per_call, visited = math.ceil(_STEPS_PER_CALL / size**4), 0
    allowance = 2.0 * min(int(instance.ports.sum()), size * size)
    spanner, restart_at = make_spanner(delay, limit, instance.ports, failures, random), allowance
    outcome = UNDECIDED
    while outcome == UNDECIDED and visited * size**4 < steps:
        if run.stopped() or run.best_design is not None:
            break
        if visited >= restart_at:
            allowance *= _RESTART_GROWTH
            restart_at += allowance
            spanner = make_spanner(delay, limit, instance.ports, failures, random)
        nodes = math.ceil(min(restart_at - visited, per_call, run.iterations_left))
        outcome, visited = explore(spanner, nodes), visited + nodes
        run.count(nodes)
    ends = spanner.ends[:, : spanner.level[0]].tolist()
    return Answer(outcome, list(zip(*ends, strict=True)), spanner.blame, visited * size**4)


def _conflict(instance: Instance, blame: Array, run: Run) -> list[tuple[int, int]]:
    """Demands that no topology serves together, the hardest first. Few, if that is cheap."""
    left = _STEPS_TO_SHRINK
    for source, target in sorted(np.argwhere(blame).tolist(), key=lambda pair: blame[*pair]):
        if blame[source, target] and left > 0:
            limit = np.where(blame, instance.delay_limit, np.inf)
            limit[source, target] = np.inf
            answer = _search(instance, limit, run, _STEPS_PER_TRIAL)
            blame = answer.blame if answer.outcome == IMPOSSIBLE else blame
            left -= answer.steps
    return sorted(((s, t) for s, t in np.argwhere(blame).tolist()), key=lambda p: -blame[p])


def _remedy(problem: LogicalTopology, limit: Array, run: Run) -> str:
    assert problem.delay_factor is not None
    for ratio in _LOOSER_LIMITS if problem.wavelengths is None else ():
        factor = float(f"{problem.delay_factor * ratio:.3g}")
        looser = limit * (factor / problem.delay_factor)
        if _search(problem.instance, looser, run, _STEPS_PER_TRIAL).outcome == FOUND:
            return f"Raise --degree, or --delay-factor: {factor:g} can be met."
    return "Raise --degree or --delay-factor."


def _reason(problem: LogicalTopology, limit: Array, blame: Array, run: Run) -> str:
    instance = problem.instance
    remedy, demands = _remedy(problem, limit, run), _conflict(instance, blame, run)
    shown = sorted(demands if len(demands) <= _MAX_DEMANDS_SHOWN else demands[:_HARDEST_SHOWN])
    names = ", ".join(f"{instance.ids[s]!r} to {instance.ids[t]!r}" for s, t in shown)
    which = f"all of these demands within the delay limit: {names}"
    if len(shown) < len(demands):
        which = f"every demand within the delay limit. The hardest to serve are {names}"
    scarce = (instance.ports < np.minimum(instance.degree, instance.joinable.sum(axis=1))).any()
    wavelengths = " and with so few wavelengths" if scarce else ""
    remedy = "Raise --wavelengths, --degree or --delay-factor." if scarce else remedy
    return f"At degree {instance.degree}{wavelengths}, no topology keeps {which}. {remedy}"


def decide(problem: LogicalTopology, run: Run) -> None:
    """Submit a design or raise ``Infeasible``, unless there is a design or time runs out."""
    instance = problem.instance
    limit = np.where(instance.traffic > 0, instance.delay_limit, np.inf)
    for _ in range(_MAX_LAYOUTS):
        answer = _search(instance, limit, run)
        if answer.outcome == IMPOSSIBLE:
            raise Infeasible(_reason(problem, limit, answer.blame, run))
        if answer.outcome == UNDECIDED:
            return
        topology = Topology(instance)
        longest_first = sorted(answer.pairs, key=lambda pair: -instance.shortest_delay[pair])
        # The search ignores wavelengths, so its lightpaths may not all find one.
        if all(topology.add(*pair) for pair in longest_first):
            place_by_traffic(topology, run.rng)
            if design := routing.best_routing(instance, topology.lightpaths, run):
                run.listener.offer(design)
                return


def call_kernels(_: Instance, tiny: Instance) -> None:
    """Run on ``tiny`` each kernel that the decision needs."""
    routing.best_routing(tiny, [Lightpath(0, 1)], Run())
    _search(tiny, tiny.delay_limit, Run(iterations=1))
