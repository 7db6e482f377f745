"""Kernels for the quadratic assignment problem: robust tabu search (Taillard), and enumeration."""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.kernels import (
    Array,
    inner_kernel,
    int64,
    kernel,
    random_state,
    uniform,
)
from wdmopt_formulations.shared.swaps import all_swap_costs, swap_nodes, with_transpose

COST, BEST, CLOCK = range(3)
_NEGLECT = 5
"""A move not made for this many times n x n steps is forced."""


class Table(NamedTuple):
    """``flow`` and ``apart`` hold a matrix and its transpose, both indexed by node.

    ``delta[u, v]`` for u < v is what swapping the two would add. Node u may not return to
    position k before the step ``tabu[u, k]``.
    """

    flow: Array
    apart: Array
    position: Array
    delta: Array
    tabu: Array
    best: Array
    figures: Array
    work: Array


@inner_kernel
def _refresh(table: Table, node: int) -> None:
    """Recompute the deltas of all swaps with one node."""
    sums = table.work[0]
    all_swap_costs(table.flow, table.apart, node, sums)
    for v in range(len(sums)):
        table.delta[min(node, v), max(node, v)] = sums[v]


@inner_kernel
def _swap(table: Table, r: int, s: int) -> None:
    flow, apart, work, size = table.flow, table.apart, table.work, len(table.position)
    table.figures[COST] += table.delta[r, s]
    table.position[r], table.position[s] = table.position[s], table.position[r]
    swap_nodes(apart, r, s)
    for side in range(2):
        for k in range(size):
            work[2 * side, k] = flow[side, r, k] - flow[side, s, k]
            work[2 * side + 1, k] = apart[side, s, k] - apart[side, r, k]
    a, b, c, d = work[0], work[1], work[2], work[3]
    for u in range(size - 1):
        row, au, bu, cu, du = table.delta[u], a[u], b[u], c[u], d[u]
        for v in range(np.uint64(u + 1), np.uint64(size)):
            row[v] += (au - a[v]) * (bu - b[v]) + (cu - c[v]) * (du - d[v])
    _refresh(table, r)
    _refresh(table, s)


@kernel
def search(table: Table, movers: int, random: Array, tenure: float, steps: int) -> int:
    """Make the best allowed swap, again and again. Returns the steps made.

    With a tenure of 0 it only descends. Nodes from ``movers`` on have no traffic.
    """
    position, tabu, figures, size = table.position, table.tabu, table.figures, len(table.position)
    for node in range(size if figures[CLOCK] == 0 else 0):
        _refresh(table, node)
    for made in range(steps):
        figures[CLOCK] += 1
        now, least, r, s = figures[CLOCK], np.inf, int64(-1), int64(-1)
        record = figures[BEST] * (1 - 1e-12) - figures[COST]
        for u in range(movers):
            row = table.delta[u]
            for v in range(np.uint64(u + 1), np.uint64(size)):
                if row[v] < least and (
                    row[v] < record or min(tabu[u, position[v]], tabu[v, position[u]]) < now
                ):
                    least, r, s = row[v], u, int64(v)
        if tenure == 0 and least >= record:
            return made
        u = int(now) % movers
        for w in range(u + 1, size if least >= record else 0):
            if max(tabu[u, position[w]], tabu[w, position[u]]) < now - _NEGLECT * size * size:
                r, s = u, w
        if r < 0:
            continue
        for node in (r, s):
            tabu[node, position[node]] = now + 1 + 2 * tenure * uniform(random)
        _swap(table, r, s)
        if figures[COST] < figures[BEST] * (1 - 1e-12):
            figures[BEST] = figures[COST]
            for node in range(size):
                table.best[node] = position[node]
    return steps


def cost_of(flow: Array, distance: Array, position: Array) -> float:
    return float((flow * distance[np.ix_(position, position)]).sum())


class Tabu:
    """One search from a placement. ``best`` and ``cost`` are the best that it has seen."""

    def __init__(
        self, flow: Array, distance: Array, movers: int, position: Array, rng: np.random.Generator
    ) -> None:
        size, apart = len(position), distance[np.ix_(position, position)]
        cost, self.best = cost_of(flow, distance, position), position.copy()
        # Each move starts with another age, so that neglected ones are not all forced at once.
        tabu = -np.arange(size * size, dtype=float).reshape(size, size)
        flows, distances = with_transpose(flow), with_transpose(apart)
        delta, work = np.zeros((size, size)), np.zeros((4, size))
        figures = np.array([cost, cost, 0])
        self.table = Table(flows, distances, position.copy(), delta, tabu, self.best, figures, work)
        self.movers, self.random = movers, random_state(rng)

    @property
    def cost(self) -> float:
        return float(self.table.figures[BEST])

    def advance(self, tenure: float, steps: int) -> int:
        return search(self.table, self.movers, self.random, float(tenure), steps)


@kernel
def _enumerate(flow: Array, distance: Array, position: Array, taken: Array, paid: Array) -> float:
    best, node, last = np.inf, 0, len(position) - 1
    while node >= 0:
        if position[node] >= 0:
            taken[position[node]] = False
        here = position[node] + 1
        while here < len(taken) and taken[here]:
            here += 1
        if here == len(taken):
            position[node] = -1
            node -= 1
            continue
        position[node], taken[here], cost = here, True, paid[node]
        for other in range(node):
            there = position[other]
            cost += (
                flow[node, other] * distance[here, there]
                + flow[other, node] * distance[there, here]
            )
        if cost < best and node == last:
            best = cost
        elif cost < best:
            node += 1
            paid[node] = cost
    return best


def least_cost(flow: Array, distance: Array, nodes: int) -> float:
    state = (np.full(nodes, -1), np.zeros(len(distance), dtype=bool), np.zeros(nodes))
    return _enumerate(np.ascontiguousarray(flow), np.ascontiguousarray(distance), *state)
