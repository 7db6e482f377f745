"""Kernels that draw and make small changes to a choice of links."""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.fiber_choice.candidates import Candidates, Fibers
from wdmopt_formulations.shared.kernels import (
    Array,
    below,
    inline_kernel,
    inner_kernel,
    int64,
    random_state,
    uniform,
)

MAX_STEPS = 4


class Links(NamedTuple):
    """The candidates, and the present topology: ``fibers``, and ``neighbors[v, :degree[v]]``."""

    a: Array
    b: Array
    least: Array
    most: Array
    between: Array
    nearest: Array
    """For each node, the others in order of distance."""
    fibers: Array
    neighbors: Array
    degree: Array


class Move(NamedTuple):
    """Candidates that gain or lose one fiber pair, as ``change`` says."""

    link: Array
    change: Array
    random: Array


def make_links(candidates: Candidates, most: Fibers, start: Fibers) -> Links:
    between = candidates.between
    ranks = np.where(between >= 0, between, len(most))
    nearest = np.argsort(ranks, axis=1)[:, : (between >= 0).sum(axis=1).max()].astype(np.int32)
    linked = (between >= 0) & (start[between] > 0)
    neighbors = np.argsort(~linked, axis=1, kind="stable").astype(np.uint32)
    limits = (candidates.kept, np.maximum(most, start))
    topology = (start.copy(), neighbors, linked.sum(axis=1))
    return Links(candidates.a, candidates.b, *limits, between, nearest, *topology)


def make_move(rng: np.random.Generator) -> Move:
    link, change = np.zeros((2, MAX_STEPS), dtype=np.int64)
    return Move(link, change, random_state(rng))


@inner_kernel
def draw(links: Links, move: Move, anywhere: float) -> int:
    """Walk a short trail that drops and adds links. Returns its steps, or 0 if it is not allowed.

    Adds and drops mostly alternate, which moves a link's end or exchanges two links' ends. New
    links are mostly short, except for the part ``anywhere``.
    """
    random, size, choices = move.random, len(links.degree), links.nearest.shape[1]
    steps = 1 + below(random, int64(MAX_STEPS))
    node = origin = previous = below(random, size)
    adding = uniform(random) < 0.5
    for step in range(steps):
        if adding:
            # Near this node, near the node just left, or back to where the trail began.
            kind, far = uniform(random), uniform(random)
            rank = far * choices if uniform(random) < anywhere else (choices + 1) ** (far * far) - 1
            around = previous if kind < 0.35 else node
            other = origin if kind > 0.6 and step >= 2 else int64(links.nearest[around, int(rank)])
        else:
            other = int64(links.neighbors[node, below(random, int64(links.degree[node]))])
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


@inline_kernel
def alter(links: Links, link: int, change: int) -> None:
    """Add or remove one fiber pair."""
    was_built = links.fibers[link] > 0
    links.fibers[link] += change
    if was_built == (links.fibers[link] > 0):
        return
    for node, other in ((links.a[link], links.b[link]), (links.b[link], links.a[link])):
        row, last = links.neighbors[node], links.degree[node]
        links.degree[node] += change
        if was_built:
            position = 0
            while row[position] != other:
                position += 1
            row[position] = row[last - 1]
        else:
            row[last] = other


@inner_kernel
def has_bridge(links: Links, work: Array) -> bool:
    """Whether one cut link would split the nodes that node 0 reaches, by Tarjan's lowpoints.

    ``work`` has four rows, with a column for each node.
    """
    order, low, cursor, parent = work[0], work[1], work[2], work[3]
    for node in range(len(order)):
        order[node], cursor[node] = 0, 0
    node, count, order[0], low[0], parent[0] = int64(0), 1, 1, 1, -1
    while True:
        if cursor[node] < links.degree[node]:
            head = int64(links.neighbors[node, cursor[node]])
            cursor[node] += 1
            if not order[head]:
                count += 1
                order[head], low[head], parent[head], node = count, count, node, head
            elif head != parent[node]:
                low[node] = min(low[node], order[head])
        elif node == 0:
            return False
        elif low[node] == order[node]:
            return True
        else:
            low[parent[node]] = min(low[parent[node]], low[node])
            node = parent[node]
