"""Kernels that keep the hops between all nodes up to date as links come and go."""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.fiber_choice.moves import Links
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel

MAX_STEPS = 48
"""The most links that one move adds and drops."""
FAR = 10_000
"""More than any hop count at the limit of 1,000 nodes, and twice it fits 16 bits."""


class Hops(NamedTuple):
    """``journal[:entries[0]]`` lists (s, t, old hops), so that changes can be undone."""

    matrix: Array
    demand: Array
    journal: Array
    entries: Array
    sides: Array


def make_hops(matrix: Array, demand: Array) -> Hops:
    size = len(matrix)
    journal = np.zeros((MAX_STEPS * (size // 2 + 1) ** 2, 3), dtype=np.uint16)
    sides = np.zeros((2, size), dtype=np.uint16)
    return Hops(matrix.astype(np.int16), demand, journal, np.zeros(1, dtype=np.int64), sides)


@inline_kernel
def _note(hops: Hops, s: int, t: int) -> None:
    entry = hops.entries[0]
    hops.journal[entry, 0], hops.journal[entry, 1], hops.journal[entry, 2] = s, t, hops.matrix[s, t]
    hops.entries[0] += 1


@inner_kernel
def undo(hops: Hops) -> None:
    for entry in range(hops.entries[0] - 1, -1, -1):
        s, t, old = hops.journal[entry, 0], hops.journal[entry, 1], hops.journal[entry, 2]
        hops.matrix[s, t] = hops.matrix[t, s] = old


@inner_kernel
def after_adding(hops: Hops, a: int, b: int) -> float:
    """Returns the change in lightpath hops. Only nodes two or more nearer to one end can gain."""
    matrix, near_a, near_b = hops.matrix, 0, 0
    for node in range(len(matrix)):
        lead = matrix[b, node] - matrix[a, node]
        hops.sides[0, near_a] = hops.sides[1, near_b] = node
        near_a, near_b = near_a + (lead > 1), near_b + (lead < -1)
    change = 0.0
    for s in hops.sides[0, :near_a]:
        for t in hops.sides[1, :near_b]:
            new = matrix[a, s] + 1 + matrix[b, t]
            if new < matrix[s, t]:
                _note(hops, s, t)
                change += hops.demand[s, t] * (new - matrix[s, t])
                matrix[s, t] = matrix[t, s] = new
    return change


@inner_kernel
def _dependents(hops: Hops, links: Links, near: int, far: int, side: Array) -> int:
    """List the nodes whose every shortest way to ``far`` ended with the link from ``near``."""
    matrix, count = hops.matrix, 0
    for node in range(len(matrix)):
        side[count] = node
        count += matrix[near, node] < matrix[far, node]
    for other in links.neighbors[far, : links.degree[far]]:
        kept = 0
        for position in range(count):
            node = side[kept] = side[position]
            kept += matrix[other, node] > matrix[near, node]
        count = kept
    return count


@inner_kernel
def after_dropping(hops: Hops, links: Links, a: int, b: int) -> float:
    """Call it once ``links`` lacks the link. Returns the change, or infinity for a split."""
    matrix, journal = hops.matrix, hops.journal
    near_a = _dependents(hops, links, a, b, hops.sides[0])
    near_b = _dependents(hops, links, b, a, hops.sides[1])
    first = hops.entries[0]
    for s in hops.sides[0, :near_a]:
        for t in hops.sides[1, :near_b]:
            if matrix[s, t] == matrix[a, s] + 1 + matrix[b, t]:
                _note(hops, s, t)
                matrix[s, t] = matrix[t, s] = FAR
    improved = True
    while improved:
        improved = False
        for entry in range(first, hops.entries[0]):
            s, t = journal[entry, 0], journal[entry, 1]
            if matrix[s, t] > journal[entry, 2]:
                nearest = matrix[s, t] - 1
                for other in links.neighbors[t, : links.degree[t]]:
                    nearest = min(nearest, matrix[s, other])
                improved |= nearest + 1 < matrix[s, t]
                matrix[s, t] = matrix[t, s] = nearest + 1
    change = 0.0
    for entry in range(first, hops.entries[0]):
        s, t = journal[entry, 0], journal[entry, 1]
        if matrix[s, t] >= FAR:
            return np.inf
        change += hops.demand[s, t] * (matrix[s, t] - journal[entry, 2])
    return change
