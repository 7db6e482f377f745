"""The cheapest routing of one topology under a convex fabric, by dynamic programming."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt import Run
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.routing import Routing
from wdmopt_formulations.fiber_cost.tangent import secants

_MAX_ROUTES = 5_000
_MAX_LOAD_ENTRIES = 2_000_000
_LEVEL_ROUNDS = 30


def _inner_nodes(hops: list[list[int]], source: int, target: int) -> Iterator[tuple[int, ...]]:
    """Those of every route of fewest hops."""
    if hops[source][target] == 1:
        yield ()
        return
    for node, row in enumerate(hops):
        if row[source] == 1 and row[target] < hops[source][target]:
            yield from ((node, *rest) for rest in _inner_nodes(hops, node, target))


class _Choices:
    """The demands that have several routes, largest first, and the ports that no choice changes."""

    def __init__(self, instance: Instance, hops: list[list[int]]) -> None:
        self.switch, self.fixed = instance.switch, instance.demand.sum(axis=1)
        self.demands: list[tuple[int, int, list[tuple[int, ...]]]] = []
        self.loads: list[NDArray[np.float64]] = []
        """For each demand, the ports that each of its routes adds to each node."""
        self.complete, listed = False, 0
        pairs = np.argwhere(instance.requests).tolist()
        for source, target in sorted(pairs, key=lambda pair: -float(instance.requests[*pair])):
            routes = []
            for route in _inner_nodes(hops, source, target):
                routes.append(route)
                if (listed := listed + 1) > _MAX_ROUTES:
                    return
            loads = np.zeros((len(routes), instance.size))
            loads[np.arange(len(routes))[:, None], np.array(routes, dtype=int)] = 1
            loads *= instance.requests[source, target]
            self.fixed += loads.min(axis=0)
            if len(routes) > 1:
                self.demands.append((source, target, routes))
                self.loads.append(loads - loads.min(axis=0))
        self.complete = True

    def balanced_ports(self) -> NDArray[np.float64]:
        """Nearly the best ports if demands could be split, by the method of Frank and Wolfe."""
        if not self.loads:
            return np.asarray(self.fixed)
        rows = max(map(len, self.loads))
        loads = np.array([np.resize(load, (rows, len(self.fixed))) for load in self.loads])
        ports, demands = self.fixed + loads.mean(axis=1).sum(axis=0), np.arange(len(loads))
        for round_ in range(_LEVEL_ROUNDS):
            cheapest = (loads @ secants(self.switch, ports)[0]).argmin(axis=1)
            ports += (self.fixed + loads[demands, cheapest].sum(axis=0) - ports) * 2 / (round_ + 4)
        return np.asarray(ports)


def _from_the_end(rows: list[Any], zero: Any) -> NDArray[np.float64]:
    """Entry k is the sum of the rows from k on."""
    return np.asarray(np.cumsum([zero, *rows[::-1]], axis=0)[::-1])


def route_exactly(routing: Routing, cutoff: float, run: Run) -> float:
    """Give ``routing`` the cheapest routes, if they cost less than ``cutoff``.

    A state is the ports at all nodes once some demands are routed. Returns a lower bound on the
    switching cost, which is exact or at least ``cutoff`` unless the states grew too many.
    """
    switch = routing.instance.switch
    choices, cutoff = _Choices(routing.instance, routing.hops.tolist()), min(cutoff, routing.cost)
    if not choices.complete:
        return 0.0
    level = np.floor(choices.balanced_ports())
    slopes = secants(switch, level)[0]
    least_price = _from_the_end([(load @ slopes).min() for load in choices.loads], 0.0)
    most_ports = _from_the_end([load.max(axis=0) for load in choices.loads], 0 * level)
    states, origins = choices.fixed[None], []
    for routed in range(len(choices.loads) + 1):
        # The demands to come pay the slopes, and each node ends as near to its level as it can.
        ports = level.clip(states, states + most_ports[routed])
        bounds = (switch.cost(ports) - slopes * (ports - states)).sum(axis=1) + least_price[routed]
        kept = np.flatnonzero(bounds < cutoff)
        if not len(kept):
            return cutoff
        if routed == len(choices.loads):
            break
        load = choices.loads[routed]
        if len(kept) * load.size > _MAX_LOAD_ENTRIES or run.expired():
            return float(bounds.min())
        grown = (states[kept, None] + load).reshape(-1, len(level))
        _, distinct = np.unique(grown.view(f"V{grown[0].nbytes}"), return_index=True)
        states = grown[distinct]
        origins.append((kept[distinct // len(load)], distinct % len(load)))
    state, routing.cost = int(bounds.argmin()), math.fsum(switch.cost(states[bounds.argmin()]))
    for (source, target, routes), (parent, chosen) in zip(
        choices.demands[::-1], origins[::-1], strict=True
    ):
        route, state = routes[chosen[state]], parent[state]
        routing.routes[1 : len(route) + 1, source, target] = route
    return routing.cost
