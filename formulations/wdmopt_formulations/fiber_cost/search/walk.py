"""Annealing over topologies. The limit on the degree is a penalty that adapts."""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.routing import (
    MAX_NODES_TO_ROUTE_BY_PAIR,
    Ports,
    make_ports,
    route_by_pair,
    route_by_source,
)
from wdmopt_formulations.fiber_cost.search.hop_counts import (
    MAX_STEPS,
    Hops,
    after_adding,
    after_dropping,
    make_hops,
    undo,
)
from wdmopt_formulations.fiber_cost.search.node_moves import (
    draw_near,
    exchange,
    hops_added_by_exchange,
    reinsert,
)
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers
from wdmopt_formulations.shared.fiber_choice.moves import (
    Links,
    Move,
    alter,
    draw,
    has_bridge,
    make_links,
)
from wdmopt_formulations.shared.kernels import (
    Array,
    below,
    inner_kernel,
    kernel,
    random_state,
    uniform,
)
from wdmopt_formulations.shared.metropolis import adapt_penalty, adapt_temperature, max_rise

FIBER, SWITCHING, EXCESS, BEST, PENALTY = range(5)
_PENALTY_RATE = 0.001
_PASSES = 3
_NODE_MOVES = 0.3
_EXCHANGES = 0.3
"""Their fraction of the moves of nodes."""


class Settings(NamedTuple):
    cost: Array
    min_degree: int
    max_degree: int
    node_moves: float
    """The fraction of moves that reinsert a node or exchange two."""
    anywhere: float
    """The fraction of new links that are drawn without regard to length."""
    routed: bool
    """Whether each move is priced by routing, and not by ``port_price`` for each hop."""
    port_price: float


class State(NamedTuple):
    links: Links
    hops: Hops
    move: Move
    work: Array
    """The room that ``has_bridge`` needs. It is empty where bridges are allowed."""
    best: Array
    totals: Array
    """Indexed by FIBER, SWITCHING, EXCESS, BEST and PENALTY."""
    temperature: Array


@inner_kernel
def _switching(links: Links, matrix: Array, ports: Ports, random: Array) -> float:
    if len(matrix) > MAX_NODES_TO_ROUTE_BY_PAIR:
        return route_by_source(links, matrix, ports)
    cost = np.inf
    for pass_ in range(_PASSES):
        cost = route_by_pair(links, matrix, ports, random, 0.1 * (pass_ == 0), pass_ == 0)
    return cost


@inner_kernel
def _breaks_min_degree(links: Links, move: Move, steps: int, least: int) -> bool:
    """Whether the move leaves some node with fewer than ``least`` links."""
    for step in range(steps):
        links.degree[links.a[move.link[step]]] += move.change[step]
        links.degree[links.b[move.link[step]]] += move.change[step]
    too_few = False
    for step in range(steps):
        link = move.link[step]
        too_few |= min(links.degree[links.a[link]], links.degree[links.b[link]]) < least
    for step in range(steps):
        links.degree[links.a[move.link[step]]] -= move.change[step]
        links.degree[links.b[move.link[step]]] -= move.change[step]
    return too_few


@kernel
def anneal(
    state: State, settings: Settings, ports: Ports | None, uphill_rate: float, moves: int
) -> None:
    """``ports`` is None for a linear switch, and numba then leaves the routing uncompiled."""
    links, hops, move, work, best, totals, temperature = state
    for _ in range(moves):
        kind, foreseen_hops = uniform(move.random), -np.inf
        if kind > settings.node_moves:
            steps = draw(links, move, settings.anywhere)
        else:
            node = below(move.random, len(links.degree))
            other = draw_near(links, move.random, node)
            if kind > _EXCHANGES * settings.node_moves:
                steps = reinsert(links, move, node, other)
            else:
                steps = exchange(links, move, node, other)
                foreseen_hops = hops_added_by_exchange(hops, node, other)
        fiber, excess, added_hops = 0.0, 0.0, 0.0
        for step in range(steps):
            fiber += move.change[step] * settings.cost[move.link[step]]
        limit = max_rise(temperature[0], move.random)
        # The hops at which the move is sure to fail, so that the rest of its work can be saved.
        max_hops = np.inf
        if settings.port_price > 0:
            max_hops = (limit - fiber + totals[PENALTY] * totals[EXCESS]) / settings.port_price
        if foreseen_hops > max_hops or _breaks_min_degree(links, move, steps, settings.min_degree):
            steps = 0
        hops.entries[0] = 0
        for change in (1, -1):  # Adding first keeps the network whole in between.
            for step in range(steps):
                if move.change[step] != change:
                    continue
                link = move.link[step]
                a, b = links.a[link], links.b[link]
                for node in (a, b):
                    excess += change * (links.degree[node] + (change > 0) > settings.max_degree)
                alter(links, link, move.change[step])
                if change > 0:
                    added_hops += after_adding(hops, a, b)
                elif added_hops < max_hops:
                    added_hops += after_dropping(hops, links, a, b)
                else:
                    added_hops = np.inf
        rise = np.inf
        if added_hops < np.inf and (steps or totals[SWITCHING] == np.inf):
            fiber *= steps > 0
            switching = totals[SWITCHING] + settings.port_price * added_hops
            if ports is not None and settings.routed:
                switching = _switching(links, hops.matrix, ports, move.random)
            rise = fiber + switching - totals[SWITCHING] + totals[PENALTY] * excess
        if rise <= limit and not (len(work) and has_bridge(links, work)):
            totals[FIBER], totals[SWITCHING] = totals[FIBER] + fiber, switching
            totals[EXCESS] += excess
            if totals[EXCESS] == 0 and totals[FIBER] + switching < totals[BEST] * (1 - 1e-12):
                totals[BEST] = totals[FIBER] + switching
                for link in range(len(best)):
                    best[link] = links.fibers[link]
        else:
            rise = 0.0
            undo(hops)
            for step in range(steps):
                alter(links, move.link[step], -move.change[step])
        adapt_temperature(temperature, rise, uphill_rate)
        totals[PENALTY] = adapt_penalty(
            totals[PENALTY], totals[EXCESS] > 0, _PENALTY_RATE, temperature[0], 1e60
        )


class Walk:
    """One walk from a start. ``best`` is the cheapest topology that it saw within the limits."""

    def __init__(
        self, instance: Instance, start: Fibers, rng: np.random.Generator, port_price: float | None
    ) -> None:
        """Without ``port_price``, every topology is routed to find its switching cost."""
        candidates, matrix = instance.links, instance.hops(start)
        self.links = make_links(candidates, np.maximum(candidates.kept, 1), start)
        self.hops, self.best = make_hops(matrix, instance.demand), start.copy()
        self.state = totals = np.zeros(5)
        totals[FIBER] = instance.cost[start > 0].sum()
        totals[SWITCHING] = (
            np.inf if port_price is None else port_price * instance.total_ports(matrix)
        )
        totals[EXCESS] = (self.links.degree - instance.max_degree).clip(0).sum()
        totals[BEST] = np.inf if totals[EXCESS] else totals[FIBER] + totals[SWITCHING]
        # The temperature adapts, so it soon forgets where it began.
        bill = totals[FIBER] + instance.switch.cost(instance.demand.sum(axis=1)).sum()
        temperature = np.array([0.02 * (bill or 1) / np.count_nonzero(start)])
        work = np.zeros((4 if candidates.survivable else 0, instance.size), dtype=np.int64)
        link, change = np.zeros((2, MAX_STEPS), dtype=np.int64)
        move = Move(link, change, random_state(rng))
        anywhere = 1.0 if instance.unit_length else 0.25
        self._arguments = (
            State(self.links, self.hops, move, work, self.best, totals, temperature),
            Settings(
                instance.cost,
                1 + candidates.survivable,
                instance.max_degree,
                _NODE_MOVES,
                anywhere,
                port_price is None,
                port_price or 0.0,
            ),
            None if instance.switch.linear else make_ports(instance),
        )

    def advance(self, uphill_rate: float, moves: int) -> None:
        anneal(*self._arguments, uphill_rate, moves)
