"""The arrays that the routing and search kernels work on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.topology import Lightpath
from wdmopt_formulations.shared.kernels import Array

OFFER = 0
"""The column in which pricing leaves each demand's cheapest way. Those in use follow it."""
_MOST_COLUMNS = 16


class Demands(NamedTuple):
    """Sorted by source: those of node v are first[v] up to first[v + 1]."""

    first: Array
    target: Array
    amount: Array
    limit: Array


class Graph(NamedTuple):
    """A slot for each transmitter, sorted by node. One that is not ``lit`` is no lightpath."""

    first: Array
    tail: Array
    head: Array
    lit: Array
    delay: Array


class Flows(NamedTuple):
    """Each demand's traffic, spread over columns 1 to ``used``.

    A column is a way to route that meets the delay limit: one path, or a cheap and slow one
    mixed with a fast one. ``arcs[:split]`` carries ``mix`` of it, and ``arcs[split:size]`` the
    rest. The hop is the first index, so that room for long paths is never paged in.
    """

    used: Array
    amount: Array
    mix: Array
    split: Array
    size: Array
    arcs: Array
    load: Array
    price: Array


class Scratch(NamedTuple):
    distance: Array
    parent: Array
    queue: Array
    queued: Array
    blend: Array
    paths: Array
    change: Array


def make_demands(instance: Instance) -> Demands:
    source, target = np.nonzero(instance.traffic)
    return Demands(
        np.searchsorted(source, np.arange(instance.size + 1)).astype(np.uint32),
        target.astype(np.uint32),
        instance.traffic[source, target] / instance.unit,
        instance.delay_limit[source, target],
    )


def make_graph(instance: Instance, lightpaths: Sequence[Lightpath]) -> tuple[Graph, list[int]]:
    """The graph and each lightpath's slot. Spare transmitters face spare receivers, unlit."""
    first = np.concatenate(([0], np.cumsum(instance.ports))).astype(np.uint32)
    tail = np.repeat(np.arange(instance.size, dtype=np.uint32), instance.ports)
    graph = Graph(first, tail, tail.copy(), np.zeros(len(tail), dtype=bool), np.ones(len(tail)))
    next_slot, free_in, slots = first.tolist(), instance.ports.copy(), []
    for source, target, route, _ in lightpaths:
        slot = next_slot[source]
        next_slot[source] += 1
        free_in[target] -= 1
        slots.append(slot)
        graph.head[slot], graph.lit[slot] = target, True
        if instance.fibers is not None:
            shortest = instance.shortest_delay[source, target]
            graph.delay[slot] = instance.fibers.length_of(route) if route else shortest
    graph.head[~graph.lit] = np.repeat(np.arange(instance.size), free_in)
    return graph, slots


def make_flows(instance: Instance) -> Flows:
    demands, slots = int(np.count_nonzero(instance.traffic)), int(instance.ports.sum())
    shape = (min(int(instance.ports.max()) + 4, _MOST_COLUMNS), demands)
    hops = instance.size * (2 if instance.delayed else 1)
    return Flows(
        used=np.zeros(demands, dtype=np.int32),
        amount=np.zeros(shape),
        mix=np.zeros(shape),
        split=np.zeros(shape, dtype=np.int32),
        size=np.zeros(shape, dtype=np.int32),
        arcs=np.zeros((hops, *shape), dtype=np.uint32),
        load=np.zeros(slots),
        price=np.ones(slots),
    )


def make_scratch(instance: Instance) -> Scratch:
    """Rows of ``distance`` and ``parent``: the cheapest tree, the fastest, and a blend of both."""
    nodes, slots = instance.size, int(instance.ports.sum())
    return Scratch(
        distance=np.zeros((3, nodes)),
        parent=np.zeros((3, nodes), dtype=np.uint32),
        queue=np.zeros(1 << nodes.bit_length(), dtype=np.uint32),
        queued=np.zeros(nodes, dtype=bool),
        blend=np.zeros(slots),
        paths=np.zeros((3, nodes), dtype=np.uint32),
        change=np.zeros(slots),
    )
