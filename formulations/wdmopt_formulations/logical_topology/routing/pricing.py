"""Kernels that find each demand's cheapest way, given a price on every lightpath."""

import numpy as np

from wdmopt_formulations.logical_topology.routing.state import OFFER, Demands, Flows, Graph, Scratch
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64, kernel

CHEAP, FAST, BLEND = int64(0), int64(1), int64(2)
_MOST_BLENDS = 50


@inline_kernel
def grow_tree(graph: Graph, weight: Array, source: int, scratch: Scratch, row: int) -> None:
    """Shortest paths into one row of the scratch. On graphs this shallow a queue beats a heap."""
    distance, parent = scratch.distance[row], scratch.parent[row]
    queue, queued = scratch.queue, scratch.queued
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source] = 0.0
    queue[0] = source
    front, back, mask = 0, 1, len(queue) - 1
    while front < back:
        node = queue[np.uint64(front & mask)]
        front += 1
        queued[node] = False
        here = distance[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = graph.head[arc]
            if graph.lit[arc] and here + weight[arc] < distance[head]:
                distance[head] = here + weight[arc]
                parent[head] = arc
                if not queued[head]:
                    queued[head] = True
                    queue[np.uint64(back & mask)] = head
                    back += 1


@inner_kernel
def unlimited_cost(demands: Demands, graph: Graph, price: Array, scratch: Scratch) -> float:
    """What all traffic pays on its cheapest paths, delay aside. Infinite if some has none."""
    total = 0.0
    for source in range(len(graph.first) - 1):
        if demands.first[source] < demands.first[source + 1]:
            grow_tree(graph, price, source, scratch, CHEAP)
            for k in range(demands.first[source], demands.first[source + 1]):
                total += demands.amount[k] * scratch.distance[CHEAP, demands.target[k]]
    return total


@inline_kernel
def _trace(
    graph: Graph, price: Array, source: int, target: int, scratch: Scratch, tree: int, row: int
) -> tuple[int, float, float]:
    """Copy a tree's path, last hop first, into a row of paths. Returns hops, cost and delay."""
    hops, cost, delay, node = 0, 0.0, 0.0, int64(target)
    while node != source:
        arc = scratch.parent[tree, node]
        scratch.paths[row, hops] = arc
        hops, cost, delay = hops + 1, cost + price[arc], delay + graph.delay[arc]
        node = int64(graph.tail[arc])
    return hops, cost, delay


@kernel
def make_offers(demands: Demands, graph: Graph, flows: Flows, scratch: Scratch) -> float:
    """Leave each demand's cheapest column in OFFER, and return what all traffic would pay.

    That sum over the sum of the prices bounds the topology's congestion from below. It is
    infinite when a demand has no path within its delay limit.
    """
    total, price = 0.0, flows.price
    for source in range(len(graph.first) - 1):
        if demands.first[source] == demands.first[source + 1]:
            continue
        grow_tree(graph, price, source, scratch, CHEAP)
        has_fast_tree = False
        for k in range(demands.first[source], demands.first[source + 1]):
            target, limit = demands.target[k], demands.limit[k]
            if scratch.distance[CHEAP, target] == np.inf:
                return np.inf
            hops, cost, delay = _trace(graph, price, source, target, scratch, CHEAP, CHEAP)
            fast_hops, mix = 0, 1.0
            if delay > limit:
                if not has_fast_tree:
                    grow_tree(graph, graph.delay, source, scratch, FAST)
                    has_fast_tree = True
                if scratch.distance[FAST, target] > limit:
                    return np.inf
                hops, fast_hops, mix, cost = _mix_to_limit(
                    graph, price, source, target, limit, scratch
                )
            for hop in range(hops):
                flows.arcs[hop, OFFER, k] = scratch.paths[CHEAP, hop]
            for hop in range(fast_hops):
                flows.arcs[hops + hop, OFFER, k] = scratch.paths[FAST, hop]
            flows.split[OFFER, k], flows.size[OFFER, k] = hops, hops + fast_hops
            flows.mix[OFFER, k] = mix
            total += demands.amount[k] * cost
    return total


@inner_kernel
def _mix_to_limit(
    graph: Graph, price: Array, source: int, target: int, limit: float, scratch: Scratch
) -> tuple[int, int, float, float]:
    """The cheapest mix of two paths whose mean delay is the limit, by pricing delay too.

    Returns the hops of the slow and the fast path, the slow one's part, and the cost.
    """
    hops, cost, delay = _trace(graph, price, source, target, scratch, CHEAP, CHEAP)
    fast_hops, fast_cost, fast_delay = _trace(graph, price, source, target, scratch, FAST, FAST)
    for _ in range(_MOST_BLENDS):
        if delay <= fast_delay:
            break
        rate = max(0.0, fast_cost - cost) / (delay - fast_delay)
        for arc in range(len(price)):
            scratch.blend[arc] = price[arc] + rate * graph.delay[arc]
        grow_tree(graph, scratch.blend, source, scratch, BLEND)
        if scratch.distance[BLEND, target] >= (cost + rate * delay) * (1 - 1e-12):
            break
        if _trace(graph, price, source, target, scratch, BLEND, BLEND)[2] > limit:
            hops, cost, delay = _trace(graph, price, source, target, scratch, BLEND, CHEAP)
        else:
            fast_hops, fast_cost, fast_delay = _trace(
                graph, price, source, target, scratch, BLEND, FAST
            )
    mix = (limit - fast_delay) / (delay - fast_delay) if delay > fast_delay else 0.0
    if mix < 1e-7:
        return 0, fast_hops, 0.0, fast_cost
    return hops, fast_hops, mix, mix * cost + (1 - mix) * fast_cost
