"""Choosing among routes of fewest hops, which matters when a switch's cost is convex."""

import math
from typing import NamedTuple

import numpy as np

from wdmopt import Design, Run
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers
from wdmopt_formulations.shared.fiber_choice.moves import Links, make_links
from wdmopt_formulations.shared.kernels import (
    Array,
    inline_kernel,
    inner_kernel,
    int64,
    kernel,
    random_state,
    uniform,
)

_PAIR_PASSES = 100_000
_MOST_PASSES = 300
_NOISE = 0.3
MOST_NODES_TO_ROUTE_BY_PAIR = 10


class Ports(NamedTuple):
    """``routes[k, s, t]`` is the k-th node from s to t, and ``used`` the ports at each node."""

    requests: Array
    used: Array
    routes: Array
    price: Array
    order: Array
    parent: Array
    curve: Array
    """The switch's factor, its power, and 1 if it has a logarithm."""


def make_ports(instance: Instance) -> Ports:
    size, switch = instance.size, instance.switch
    used, price = np.zeros((2, size))
    order, parent = np.zeros((2, size), dtype=np.int64)
    curve = np.array([switch.factor, switch.power, switch.fabric == "multistage"])
    # The hop comes first, so that room for long routes is never paged in.
    routes = np.zeros((size, size, size), dtype=np.uint16)
    return Ports(instance.requests, used, routes, price, order, parent, curve)


@inline_kernel
def _cost(curve: Array, ports: float) -> float:
    grown = ports * ports if curve[1] == 2 else ports if curve[1] == 1 else ports ** curve[1]
    return float(curve[0] * grown * (math.log2(max(ports, 1.0)) if curve[2] else 1.0))


@inner_kernel
def _sweep(links: Links, matrix: Array, ports: Ports, s: int, t: int, weigh: Array) -> int:
    """Find the cheapest ways of fewest hops from s to all nodes, or with t >= 0 to t alone.

    ``weigh`` prices the nodes. Returns how many nodes ``order`` then lists, nearest first.
    """
    order, parent, price = ports.order, ports.parent, ports.price
    for node in range(len(parent)):
        parent[node] = -1
    order[0], parent[s], price[s], count, position = s, s, 0.0, 1, 0
    while position < count:
        node = order[position]
        position += 1
        onward = price[node] + weigh[node]
        for other in links.neighbors[node, : links.degree[node]]:
            depth = matrix[s, other]
            if depth <= matrix[s, node] or (t >= 0 and depth + matrix[t, other] > matrix[s, t]):
                continue
            if parent[other] < 0:
                order[count], count = other, count + 1
            elif price[other] <= onward:
                continue
            parent[other], price[other] = node, onward
    return count


@inner_kernel
def total_cost(ports: Ports) -> float:
    total = 0.0
    for used in ports.used:
        total += _cost(ports.curve, used)
    return total


@kernel
def route_by_source(links: Links, matrix: Array, ports: Ports, weigh: Array) -> float:
    """A quick estimate: each source in turn takes the tree that the ports so far make cheapest."""
    size, used = len(matrix), ports.used
    for node in range(size):
        used[node] = 0.0
        for other in range(size):
            used[node] += ports.requests[node, other] + ports.requests[other, node]
    for s in range(size):
        _sweep(links, matrix, ports, s, int64(-1), used)
        for node in range(size):
            weigh[node] = 0.0
        for position in range(size - 1, 0, -1):
            node = ports.order[position]
            used[node] += weigh[node]
            weigh[ports.parent[node]] += weigh[node] + ports.requests[s, node]
    return total_cost(ports)


@kernel
def route_by_pair(
    links: Links,
    matrix: Array,
    ports: Ports,
    weigh: Array,
    random: Array,
    noise: float,
    fresh: bool,
) -> float:
    """Reroute each demand where it adds least, with some noise. Returns the switching cost."""
    size, used = len(matrix), ports.used
    for node in range(size if fresh else 0):
        used[node] = 0.0
        for other in range(size):
            used[node] += ports.requests[node, other] + ports.requests[other, node]
    for s in range(size):
        for t in range(size):
            count, hops = ports.requests[s, t], matrix[s, t]
            if count == 0 or hops == 1:
                continue
            for k in range(1, 0 if fresh else hops):
                used[ports.routes[k, s, t]] -= count
            # The cost is convex and the same everywhere, so only long routes need its shape.
            for node in range(size):
                if matrix[s, node] + matrix[t, node] == hops:
                    seen = used[node] + noise * count * 10 * uniform(random)
                    added = (
                        _cost(ports.curve, seen + count) - _cost(ports.curve, seen)
                        if hops > 2
                        else seen
                    )
                    weigh[node] = added
            _sweep(links, matrix, ports, s, t, weigh)
            node = t
            for k in range(hops - 1, 0, -1):
                node = ports.routes[k, s, t] = ports.parent[node]
                used[node] += count
    return total_cost(ports)


def quick_cost(instance: Instance, fibers: Fibers, hops: Array, run: Run) -> float:
    """The switching cost of a good routing, for comparing many topologies."""
    if instance.size <= MOST_NODES_TO_ROUTE_BY_PAIR:
        return Routing(instance, fibers, run).cost
    links, weigh = make_links(instance.links, fibers, fibers), np.zeros(instance.size)
    return route_by_source(links, hops.astype(np.int16), make_ports(instance), weigh)


class Routing:
    """The best routes found for one topology. ``cost`` is the switching cost."""

    def __init__(self, instance: Instance, fibers: Fibers, run: Run) -> None:
        self.instance, self.fibers = instance, fibers.copy()
        self.hops = hops = instance.hops(fibers).astype(np.int16)
        ports, weigh = make_ports(instance), np.zeros(instance.size)
        state = (
            make_links(instance.links, fibers, fibers),
            hops,
            ports,
            weigh,
            random_state(run.rng),
        )
        passes = min(_MOST_PASSES, 3 + _PAIR_PASSES // instance.size**2)
        self.cost = math.inf
        for turn in range(1 if instance.switch.linear else passes):
            cost = route_by_pair(*state, _NOISE * (turn % 4 == 3), turn == 0)
            if cost < self.cost:
                self.cost, self.routes = cost, ports.routes[: hops.max()].copy()
            if run.expired():
                break

    def design(self) -> Design:
        instance, ids = self.instance, self.instance.links.ids
        source, target = np.nonzero(instance.requests)
        inner = self.routes[1:, source, target].T.tolist()
        rows = zip(
            source.tolist(), target.tolist(), self.hops[source, target].tolist(), inner, strict=True
        )
        routes = [
            {
                "source": ids[s],
                "target": ids[t],
                "route": [ids[s], *map(ids.__getitem__, nodes[: hops - 1]), ids[t]],
            }
            for s, t, hops, nodes in rows
        ]
        links = instance.links.links_of(self.fibers)
        for link in links if instance.unit_length else ():
            del link["dist"]  # It is no real length.
        return {"links": links, "routes": routes}
