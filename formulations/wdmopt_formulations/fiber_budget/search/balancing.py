"""Kernels that spread the lightpaths, as fractions, over a topology.

The *score* is log(sum(exp(sharpness x load per fiber))) / sharpness: a smooth stand-in for the
wavelengths needed. Flows are kept by source, on arcs: link slot e has the arcs 2e and 2e + 1.

Without conversion, a lightpath that passes a node takes one wavelength on two of its fibers. So a
node with three fibers passes only W lightpaths, and one with five 2 W. Such a node has a term in
the score too, and a price: its *toll*.
"""

import math

import numpy as np

from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64
from wdmopt_formulations.shared.queue_paths import queue_search

_MIN_PRICE = 1e-9
_DUST = 1e-7


class Routing(State):
    """A slot holds a candidate, or -1. A candidate with no fibers is being emptied."""

    candidate: Array
    fibers: Array
    tail: Array
    flow: Array
    load: Array
    price: Array
    distance: Array
    """Between all nodes, at the prices of the last round. It includes the toll at the far end."""
    own: Array
    """The lightpaths that end at each node. It is infinite where nodes have no limit."""
    passages: Array
    """The lightpaths that a node can pass on one wavelength, or 0 if only its links limit that."""
    toll: Array


class Graph(State):
    """The arcs out of each node, and room to work."""

    first: Array
    arcs: Array
    parent: Array
    queue: Array
    mark: Array
    trail: Array


@inner_kernel
def list_arcs(routing: Routing, graph: Graph) -> None:
    first, tail = graph.first, routing.tail
    for node in range(len(first)):
        first[node] = 0
    for arc in range(len(tail)):
        first[tail[arc]] += routing.candidate[arc >> 1] >= 0
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(tail)):
        if routing.candidate[arc >> 1] >= 0:
            first[tail[arc]] -= 1
            graph.arcs[first[tail[arc]]] = arc


@inner_kernel
def reprice(routing: Routing, sharpness: float) -> float:
    """Set each price and toll to its term in the score, per fiber. Returns the score."""
    highest, total, passages, toll = 0.0, 0.0, routing.passages, routing.toll
    for node in range(len(toll)):
        passages[node], toll[node] = 0, -routing.own[node]
    for arc in range(len(routing.tail)):
        if routing.fibers[arc >> 1] > 0:
            highest = max(highest, routing.load[arc >> 1] / routing.fibers[arc >> 1])
            passages[routing.tail[arc]] += routing.fibers[arc >> 1]
            toll[routing.tail[arc]] += routing.load[arc >> 1]
    for node in range(len(toll)):
        limited = passages[node] & 1 and toll[node] > -np.inf
        passages[node] = passages[node] >> 1 if limited else 0
        toll[node] = toll[node] / (2 * passages[node]) if passages[node] else 0.0
        highest = max(highest, toll[node])
    for node in range(len(toll)):
        toll[node] = math.exp(sharpness * (toll[node] - highest)) if passages[node] else 0.0
        total += toll[node] * passages[node]
    for slot in range(len(routing.load)):
        routing.price[slot] = np.inf
        if routing.fibers[slot] > 0:
            excess = routing.load[slot] / routing.fibers[slot] - highest
            routing.price[slot] = max(math.exp(sharpness * excess), _MIN_PRICE)
            total += routing.price[slot] * routing.fibers[slot]
    return highest + math.log(total) / sharpness


@inline_kernel
def _read_arc(graph: Graph, routing: Routing, position: int) -> tuple[int, int, float]:
    arc = graph.arcs[position]
    head = routing.tail[np.uint64(arc ^ 1)]
    return arc, head, routing.price[np.uint64(arc >> 1)] + routing.toll[head]


_grow_tree = queue_search(_read_arc)


@inline_kernel
def _push(routing: Routing, source: int, arc: int, amount: float, growth: float) -> None:
    slot, head = arc >> 1, routing.tail[arc ^ 1]
    # The square root is exact for five fibers, and errs on the safe side for more.
    routing.toll[head] *= growth if routing.passages[head] < 2 else math.sqrt(growth)
    routing.flow[source, arc] += amount
    routing.load[slot] += amount
    if routing.fibers[slot] > 1:
        growth = growth ** (1 / routing.fibers[slot])
    routing.price[slot] = max(routing.price[slot] * growth, _MIN_PRICE)


@inline_kernel
def _divert(
    routing: Routing, graph: Graph, source: int, arc: int, stamp: int, sharp: float
) -> None:
    """Move flow from a stretch that ends in ``arc`` to the tree's way to the same node.

    The stretch follows the largest flows backward until it meets that way. If it meets itself
    first, it has found a cycle, which is cancelled.
    """
    tail, flow, mark, trail = routing.tail, routing.flow[source], graph.mark, graph.trail
    end = node = tail[arc ^ 1]
    mark[node] = stamp
    while node != source:
        node = tail[graph.parent[node]]
        mark[node] = stamp
    trail[0], begin, count, node = arc, 0, 1, tail[arc]
    while abs(mark[node]) != stamp:
        mark[node], widest = -stamp, graph.arcs[graph.first[node]] ^ 1
        for position in range(graph.first[node] + 1, graph.first[node + 1]):
            if flow[graph.arcs[position] ^ 1] > flow[widest]:
                widest = graph.arcs[position] ^ 1
        trail[count], count, node = widest, count + 1, tail[widest]
    if mark[node] < 0:
        while tail[trail[begin] ^ 1] != node:
            begin += 1
        end = node
    step, relieved, gained, walker = np.inf, 0.0, 0.0, end
    for position in range(begin, count):
        step = min(step, flow[trail[position]])
        relieved += routing.price[trail[position] >> 1]
        relieved += routing.toll[tail[trail[position] ^ 1]] if position > begin else 0.0
    while walker != node:
        gained += routing.price[graph.parent[walker] >> 1]
        gained += routing.toll[walker] if walker != end else 0.0
        walker = tail[graph.parent[walker]]
    if relieved <= gained:
        return
    step = min(step, math.log(relieved / gained) / (2 * sharp))
    growth = math.exp(min(sharp * step, 20.0))
    for position in range(begin, count):
        _push(routing, source, int64(trail[position]), -step, 1 / growth)
    while end != node:
        _push(routing, source, int64(graph.parent[end]), step, growth)
        end = tail[graph.parent[end]]


@inner_kernel
def rebalance(routing: Routing, graph: Graph, fresh: Array, sharpness: float) -> float:
    """One round over all sources. Returns the score, or infinity if a node is cut off.

    ``fresh`` holds requests that are not routed yet, and normally has no rows.
    """
    size, tail = len(routing.distance), routing.tail
    for source in range(size):
        distance, flow, stamp = routing.distance[source], routing.flow[source], 1
        _grow_tree(graph, routing, source, distance, graph.parent, graph.queue, graph.mark)
        for node in range(size):
            if distance[node] == np.inf:
                return np.inf
        for target in range(size if len(fresh) else 0):
            node = int64(target)
            while node != source:
                _push(routing, source, int64(graph.parent[node]), fresh[source, target] / 2, 1.0)
                node = int64(tail[graph.parent[node]])
        for position in range(graph.first[size]):
            arc = graph.arcs[position]
            if flow[arc] > _DUST and (
                graph.parent[tail[arc ^ 1]] != arc or tail[arc ^ 1] == source
            ):
                for _ in range(1 if routing.fibers[arc >> 1] else 4 * size):
                    stamp += 1
                    _divert(routing, graph, source, int64(arc), stamp, sharpness)
                    if flow[arc] <= _DUST:
                        break
    return reprice(routing, sharpness)
