"""Moves of whole nodes, which a trail of a few links cannot make."""

import numpy as np

from wdmopt_formulations.fiber_cost.search.hop_counts import MAX_STEPS, Hops
from wdmopt_formulations.shared.fiber_choice.moves import Links, Move
from wdmopt_formulations.shared.kernels import Array, below, inner_kernel, int64, uniform


@inner_kernel
def draw_near(links: Links, random: Array, node: int) -> int:
    """Another node, most often one of the nearest."""
    far = uniform(random)
    return int64(links.nearest[node, int((links.nearest.shape[1] + 1) ** (far * far) - 1)])


@inner_kernel
def _append(links: Links, move: Move, steps: int, a: int, b: int, change: int) -> int:
    """One more step, or one fewer if it undoes another. Negative if it is not allowed."""
    link = links.between[a, b]
    if steps < 0 or link < 0 or steps == MAX_STEPS:
        return -1
    for step in range(steps):
        if move.link[step] == link:
            if move.change[step] == change:
                return -1
            move.link[step], move.change[step] = move.link[steps - 1], move.change[steps - 1]
            return steps - 1
    if not links.least[link] <= links.fibers[link] + change <= links.most[link]:
        return -1
    move.link[steps], move.change[steps] = link, change
    return steps + 1


@inner_kernel
def reinsert(links: Links, move: Move, node: int, other: int) -> int:
    """Bridge over ``node`` between two of its neighbors, and put it into a link of ``other``.

    Returns the steps, or 0 if that is not allowed.
    """
    degree, add, drop = links.degree[node], int64(1), int64(-1)
    first = below(move.random, degree)
    before = int64(links.neighbors[node, first])
    after = int64(links.neighbors[node, (first + 1) % degree])
    beyond = int64(links.neighbors[other, below(move.random, links.degree[other])])
    steps = _append(links, move, int64(0), node, before, drop)
    steps = _append(links, move, steps, node, after, drop)
    steps = _append(links, move, steps, before, after, add)
    steps = _append(links, move, steps, other, beyond, drop)
    steps = _append(links, move, steps, node, other, add)
    return max(0, _append(links, move, steps, node, beyond, add))


@inner_kernel
def exchange(links: Links, move: Move, a: int, b: int) -> int:
    """Give each of two nodes the other's neighbors. Returns the steps, or 0 if not allowed."""
    steps = int64(0)
    for _ in range(2):
        for position in range(links.degree[a]):
            neighbor = int64(links.neighbors[a, position])
            link = links.between[b, neighbor]
            if neighbor != b and (link < 0 or links.fibers[link] == 0):
                steps = _append(links, move, steps, a, neighbor, int64(-1))
                steps = _append(links, move, steps, b, neighbor, int64(1))
        a, b = b, a
    return max(0, steps)


@inner_kernel
def hops_added_by_exchange(hops: Hops, a: int, b: int) -> float:
    """The topology keeps its shape, so the two nodes only exchange their hop counts."""
    change = 0.0
    for node in range(len(hops.matrix)):
        if node != a and node != b:
            farther = np.float64(hops.matrix[b, node] - hops.matrix[a, node])
            change += (hops.demand[a, node] - hops.demand[b, node]) * farther
    return change
