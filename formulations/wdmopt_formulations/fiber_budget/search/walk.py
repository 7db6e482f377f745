"""Annealing over topologies. The budget is a penalty, adapted so that the walk stays near it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.cuts import CutFinder
from wdmopt_formulations.fiber_budget.search.balancing import (
    Graph,
    Routing,
    list_arcs,
    rebalance,
    reprice,
)
from wdmopt_formulations.fiber_budget.search.trials import apply, copy_routing, starves_cut
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers
from wdmopt_formulations.shared.fiber_choice.moves import (
    MAX_STEPS,
    Links,
    Move,
    alter,
    draw,
    has_bridge,
    make_links,
    make_move,
)
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, kernel
from wdmopt_formulations.shared.metropolis import adapt_penalty, max_rise
from wdmopt_formulations.shared.queue_paths import empty_queue

SCORE, OVERSPENT, PENALTY, BEST, SHARPNESS = range(5)
_MAX_ROUNDS = 8
_HOPE = 2.0
"""A trial is given up once this many times its last gain would still not be enough."""
_PROMISE = 0.7
"""A new fiber relieves less than its worth at the margin: about this part of it."""
_SETTLING_ROUNDS = 2
_DRAWS_PER_TRIAL = 1000
_MAX_SPARE = 100
_PENALTY_RATE = 0.002
_CUTS_PER_NODE = 40
_CUT_MARGIN = 1.5
"""A cut whose load is within this of the score, over the sharpness, would spoil the score."""


class Arrays(State):
    """A walk's topology with its routing ``now``, and room for a ``trial``."""

    length: Array
    now: Routing
    trial: Routing
    graph: Graph
    low: Array
    """The room that ``has_bridge`` needs. It is empty where bridges are allowed."""
    side: Array
    """By node and known tight cut, the side that it is on."""
    spare: Array
    best: Array
    state: Array
    """The figures that change as the walk goes, from SCORE to SHARPNESS."""


class Settings(NamedTuple):
    temperature: float
    total_length: float
    """The budget and the kept fiber. Overspending is penalized as a fraction of it."""


@kernel
def anneal(
    links: Links, move: Move, arrays: Arrays, settings: Settings, fresh: Array, trials: int
) -> None:
    """Try this many changes. With ``fresh`` requests, the first only routes them."""
    now, trial, graph, state = arrays.now, arrays.trial, arrays.graph, arrays.state
    length, low, best = arrays.length, arrays.low, arrays.best
    sharpness, none = state[SHARPNESS], fresh[:0]
    for _ in range(trials):
        steps, overspent, threshold, worth = 0, state[OVERSPENT], np.inf, 0.0
        for slot in range(len(now.load)):
            worth += now.price[slot] * now.fibers[slot] if now.fibers[slot] else 0.0
        for node in range(len(now.toll)):
            worth += now.toll[node] * now.passages[node]
        for _ in range(0 if len(fresh) else _DRAWS_PER_TRIAL):
            steps, overspent, relief = draw(links, move, 0.02), state[OVERSPENT], 0.0
            for step in range(steps):
                link, change = move.link[step], move.change[step]
                overspent += change * length[link]
                # A fiber is worth the price of the present way between its ends, at the margin.
                a, b = links.a[link], links.b[link]
                gained, lost = now.distance[a, b] + now.toll[a], now.distance[a, b] - now.toll[b]
                relief += (_PROMISE * gained if change > 0 else -lost) / worth
            excess = max(overspent, 0.0) - max(state[OVERSPENT], 0.0)
            penalty = state[PENALTY] * excess / settings.total_length
            allowance = max_rise(settings.temperature, move.random) - penalty
            threshold = state[SCORE] * math.exp(allowance)
            promising = steps > 0 and relief + allowance >= 0
            if promising and not starves_cut(links, move, steps, arrays.side, arrays.spare):
                break
            steps = 0
        state[PENALTY] = adapt_penalty(
            state[PENALTY], state[OVERSPENT] > 0, _PENALTY_RATE, 0.1, 1e9
        )
        if steps == 0 and len(fresh) == 0:
            continue
        copy_routing(now, trial)
        if not apply(links, trial, move, steps):
            continue
        list_arcs(trial, graph)
        for step in range(steps):
            alter(links, move.link[step], move.change[step])
        score, passed = np.inf, 0
        if len(low) == 0 or not has_bridge(links, low):
            reprice(trial, sharpness)
            for _ in range(_MAX_ROUNDS + _SETTLING_ROUNDS):
                before, score = score, rebalance(trial, graph, fresh, sharpness)
                fresh, passed = none, passed + (score <= threshold)
                hopeless = score == np.inf or score - _HOPE * (before - score) > threshold
                if passed > _SETTLING_ROUNDS or hopeless:
                    break
        for slot in range(len(trial.load)):
            if trial.fibers[slot] == 0 and trial.load[slot] > 1e-3:
                passed = 0
        if passed and score < np.inf:
            copy_routing(trial, now)
            reprice(now, sharpness)
            for source in range(len(now.distance)):
                for target in range(len(now.distance)):
                    now.distance[source, target] = trial.distance[source, target]
            state[SCORE], state[OVERSPENT] = score, overspent
            for cut in range(arrays.spare.shape[1] if steps else 0):
                arrays.spare[0, cut] = min(arrays.spare[1, cut], _MAX_SPARE)
            if overspent <= 0 and score < state[BEST]:
                state[BEST] = score
                for link in range(len(best)):
                    best[link] = links.fibers[link]
        else:
            for step in range(steps):
                alter(links, move.link[step], -move.change[step])


class Walk:
    """One walk from a start. ``best`` is the affordable topology of the least score so far."""

    def __init__(
        self, instance: Instance, start: Fibers, rng: np.random.Generator, continuity: bool = False
    ) -> None:
        links, size = instance.links, instance.size
        self.instance, self.best = instance, start.copy()
        self.links = make_links(links, instance.max_fibers, start)
        slots = int(1.3 * np.count_nonzero(start)) + 2 * MAX_STEPS
        self.own = instance.demand.sum(axis=1) + (0.0 if continuity else np.inf)
        self.now, trial = (self._routing(start, slots) for _ in range(2))
        first, arcs, parent = (np.zeros(count, np.uint32) for count in (size + 1, 2 * slots, size))
        mark, trail = np.zeros((2, size + 1), dtype=np.int64)
        graph = Graph(first, arcs, parent, empty_queue(size), mark, trail)
        self.move = make_move(rng)
        low = np.zeros((4 if links.survivable else 0, size), dtype=np.int64)
        self.state = np.zeros(5)
        self.state[[OVERSPENT, PENALTY]] = links.new_length(start) - instance.budget, 2.0
        self.total_length = float(instance.budget + links.length @ links.kept) or 1.0
        cuts = np.zeros((size, 0), dtype=np.int8), np.zeros((2, 0), dtype=np.int8)
        self.arrays = Arrays(
            links.length, self.now, trial, graph, low, *cuts, self.best, self.state
        )

    def _routing(self, start: Fibers, slots: int) -> Routing:
        links, size, built = self.instance.links, self.instance.size, np.flatnonzero(start)
        candidate, fibers = np.full(slots, -1), np.zeros(slots, dtype=np.int64)
        candidate[: len(built)], fibers[: len(built)] = built, start[built]
        tail = np.column_stack((links.a[candidate], links.b[candidate])).astype(np.uint32).ravel()
        load, price = np.zeros((2, slots))
        flow, distance = np.zeros((size, 2 * slots)), np.zeros((size, size))
        nodes = self.own, np.zeros(size, dtype=np.int64), np.zeros(size)
        return Routing(candidate, fibers, tail, flow, load, price, distance, *nodes)

    def route(self, sharpness: float, run: Run) -> None:
        """Route from scratch, with a sharpness relative to the score that results."""
        demand, state = self.instance.demand, self.state
        self.now.flow[:], self.now.load[:], state[SHARPNESS] = 0, 0, 1.0
        self._anneal(demand, 1)
        for part in (0.1, 0.2, 0.4, 0.7, 1, 1, 1):
            if run.expired():
                return
            self.balance(part * sharpness)

    def balance(self, sharpness: float) -> None:
        """A few more rounds of balancing on the present links."""
        self.state[[SHARPNESS, BEST]] = sharpness / self.peak(), math.inf
        self._anneal(np.zeros_like(self.instance.demand), 1)

    def confine(self, among: Array) -> None:
        """Add no fibers but on these candidates."""
        closed = np.ones(len(self.best), dtype=bool)
        closed[among] = False
        self.links.most[closed] = self.links.fibers[closed]

    def peak(self) -> float:
        """The wavelengths that the present routing needs, as a fraction."""
        now = self.now
        built, limited = now.fibers > 0, now.passages > 0
        ends = now.tail[np.repeat(built, 2)]
        passing = (np.bincount(ends, np.repeat(now.load[built], 2), len(now.own)) - now.own) / 2
        by_node = (passing[limited] / now.passages[limited]).max(initial=0)
        return float(max((now.load[built] / now.fibers[built]).max(), by_node))

    def watch_cuts(self, finder: CutFinder, wavelengths: int | None = None) -> None:
        """Find the cuts that have no fiber to spare. Moves that take one from them are skipped.

        Without a number of ``wavelengths``, a cut may carry a little more than the highest load.
        """
        links, size, state = self.links, self.instance.size, self.state
        near = max(1.005 * self.peak(), state[SCORE] - _CUT_MARGIN / state[SHARPNESS])
        built = np.flatnonzero(links.fibers)
        topology = links.a[built], links.b[built], links.fibers[built]
        starts = finder.starts(self.arrays.side.T, size // 2)
        cuts = finder.find(topology, wavelengths or near, starts, -0.5, _CUTS_PER_NODE * size)
        spare = np.zeros((2, len(cuts.side)), dtype=np.int8)
        self.arrays = replace(self.arrays, side=np.ascontiguousarray(cuts.side.T), spare=spare)

    def advance(self, temperature: float, trials: int) -> None:
        """Try this many changes."""
        self._anneal(self.instance.demand[:0], trials, temperature)

    def wander(self, temperature: float, trials: int) -> Fibers:
        """The best topology of a short further walk, however it compares with earlier ones."""
        self.state[BEST] = math.inf
        self.advance(temperature, trials)
        return self.best

    def _anneal(self, fresh: Array, trials: int, temperature: float = 0.0) -> None:
        settings = Settings(float(temperature), self.total_length)
        anneal(self.links, self.move, self.arrays, settings, fresh, trials)
