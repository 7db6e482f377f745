"""Kernels that draw a change of links, and apply it to a copy of the routing."""

from typing import NamedTuple

from wdmopt_formulations.fiber_budget.search.balancing import Graph, Routing
from wdmopt_formulations.shared.kernels import Array, below, inner_kernel, int64, uniform

MOST_STEPS = 4


class Links(NamedTuple):
    """The candidates, and the present topology in ``fibers``."""

    a: Array
    b: Array
    length: Array
    least: Array
    most: Array
    fibers: Array
    between: Array
    nearest: Array
    """The other nodes in order of distance, for each node."""


class Move(NamedTuple):
    """Candidates that gain or lose one fiber pair, as ``change`` says."""

    link: Array
    change: Array
    random: Array


@inner_kernel
def draw(links: Links, now: Routing, graph: Graph, move: Move) -> int:
    """Walk a short trail that drops and adds links. Returns its steps, or 0 if it is not allowed.

    Adds and drops mostly alternate, which moves a link's end or exchanges two links' ends.
    """
    random, size = move.random, len(links.between)
    steps = 1 + below(random, int64(MOST_STEPS))
    node = origin = previous = below(random, size)
    adding = uniform(random) < 0.5
    for step in range(steps):
        if adding:
            # Near this node, near the node just left, or back to where the trail began.
            kind = uniform(random)
            around = previous if kind < 0.35 else node
            rank = int(links.nearest.shape[1] ** (uniform(random) ** 1.5) - 1 + uniform(random))
            other = origin if kind > 0.6 and step >= 2 else links.nearest[around, rank]
        else:
            first, degree = graph.first[node], int64(graph.first[node + 1] - graph.first[node])
            other = int64(now.tail[graph.arcs[first + below(random, degree)] ^ 1])
        link, change = links.between[node, other], 1 if adding else -1
        if link < 0 or not links.least[link] <= links.fibers[link] + change <= links.most[link]:
            return 0
        for earlier in range(step):
            if move.link[earlier] == link:
                return 0
        move.link[step], move.change[step] = link, change
        previous, node = node, other
        if uniform(random) < 0.15:
            previous = node = below(random, size)
        adding = adding != (uniform(random) < 0.8)
    return steps


@inner_kernel
def copy_routing(origin: Routing, routing: Routing) -> None:
    """Slots that were being emptied become free."""
    for slot in range(len(origin.load)):
        routing.candidate[slot] = origin.candidate[slot] if origin.fibers[slot] else -1
        routing.fibers[slot], routing.load[slot] = origin.fibers[slot], origin.load[slot]
    for arc in range(len(origin.tail)):
        routing.tail[arc] = origin.tail[arc]
    for source in range(len(origin.flow)):
        flow, copy = origin.flow[source], routing.flow[source]
        for arc in range(len(flow)):
            copy[arc] = flow[arc]


@inner_kernel
def apply(links: Links, trial: Routing, move: Move, steps: int) -> bool:
    """False if a new link finds no free slot."""
    for step in range(steps):
        link, slot = move.link[step], 0
        wanted = link if links.fibers[link] else -1
        while slot < len(trial.load) and trial.candidate[slot] != wanted:
            slot += 1
        if slot == len(trial.load):
            return False
        trial.candidate[slot] = link
        trial.fibers[slot] += move.change[step]
        trial.tail[2 * slot], trial.tail[2 * slot + 1] = links.a[link], links.b[link]
    return True


@inner_kernel
def has_bridge(routing: Routing, graph: Graph, low: Array) -> bool:
    """Whether cutting one link would split the nodes that node 0 reaches (Tarjan's lowpoints)."""
    size = len(low)
    order, cursor, parent = graph.mark, graph.trail, graph.parent
    for node in range(size):
        order[node], cursor[node] = 0, graph.first[node]
    node, count, order[0], low[0] = int64(0), 1, 1, 1
    while True:
        if cursor[node] < graph.first[node + 1]:
            arc = graph.arcs[cursor[node]]
            cursor[node] += 1
            head = int64(routing.tail[arc ^ 1])
            if routing.fibers[arc >> 1] == 0 or (node != 0 and arc ^ 1 == parent[node]):
                continue
            if order[head]:
                low[node] = min(low[node], order[head])
            else:
                count += 1
                order[head], low[head], parent[head], node = count, count, arc, head
        elif node == 0:
            return False
        elif low[node] == order[node]:
            return True
        else:
            above = int64(routing.tail[parent[node]])
            low[above], node = min(low[above], low[node]), above
