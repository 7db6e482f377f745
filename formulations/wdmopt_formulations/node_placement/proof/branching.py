"""Kernels of the depth-first search for placements that cost less than a target.

The bound of a partial placement is that of ``ascent`` among the free nodes and positions, with the
shares kept, plus each free node's exact cost to the placed ones. Nodes are the last index of the
large tables, so that their loops vectorize.
"""

import numpy as np

from wdmopt_formulations.node_placement.proof.assignment import Assignment, assign
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inner_kernel, int64, kernel


class Instance(State):
    """``flow`` has its transpose, and ``share[t, j, i]`` is what node i pays for node j."""

    flow: Array
    traffic: Array
    """Each node's, in and out."""
    distance: Array
    near: Array
    share: Array
    need: Array
    symmetries: Array


class Stack(State):
    """Each field has an entry for each depth."""

    paid: Array
    """The cost among the placed nodes."""
    linear: Array
    """By position and node, the cost to the placed nodes. It is infinite where ruled out."""
    free_near: Array
    """By level and position, how many free positions are near."""
    ranked: Array
    """By level, rank and node, its shares for the other free nodes, largest first."""
    price: Array
    room: Array
    fixing: Array
    """Whether a symmetry leaves the placed positions where they are."""
    branch: Array
    """The node that is placed next. ``pending`` has its bound on each position yet to be tried."""
    pending: Array


class Path(State):
    """At depth d, ``nodes[d:]`` and ``positions[d:]`` are free, and the others are paired."""

    nodes: Array
    positions: Array
    depth: Array
    beyond: Array
    costs: Array
    assignment: Assignment
    leaves: Array
    """Whole placements that were found."""


@inner_kernel
def _swap_to(items: Array, item: int, index: int) -> None:
    for other in range(index, len(items)):
        if items[other] == item:
            items[other], items[index] = items[index], item


@inner_kernel
def _descend(given: Instance, stack: Stack, path: Path, depth: int, at: int) -> None:
    """Place the branching node, and derive what the next depth's bound needs."""
    node, child, size = stack.branch[depth], depth + 1, len(path.nodes)
    _swap_to(path.nodes, node, depth)
    _swap_to(path.positions, at, depth)
    stack.paid[child] = stack.paid[depth] + stack.linear[depth, at, node]
    sent, received = given.flow[0, node], given.flow[1, node]
    for index in range(child, len(path.positions)):
        there = path.positions[index]
        out, back = given.distance[at, there], given.distance[there, at]
        old, new = stack.linear[depth, there], stack.linear[child, there]
        for other in range(size):
            new[other] = old[other] + sent[other] * out + received[other] * back
        for level in range(len(given.near)):
            near = stack.free_near[depth, level, there] - given.near[level, there, at]
            stack.free_near[child, level, there] = near
    for level in range(len(given.near)):
        gone = given.share[level, node]
        for rank in range(size - child - 1):
            old, new = stack.ranked[depth, level, rank], stack.ranked[child, level, rank]
            after = stack.ranked[depth, level, rank + 1]
            for other in range(size):
                kept, shifted = old[other], after[other]
                new[other] = kept if kept > gone[other] else shifted


@inner_kernel
def _add(total: Array, first: Array, second: Array) -> None:
    for index in range(len(total)):
        total[index] = first[index] + second[index]


@inner_kernel
def _price_free_nodes(stack: Stack, path: Path, depth: int) -> None:
    """Fill the assignment with each free node's cost on each free position."""
    rows, columns = len(path.nodes) - depth, len(path.positions) - depth
    beyond, levels = path.beyond, len(path.beyond)
    for level in range(levels):
        for node in range(len(path.nodes)):
            beyond[level, rows - 1, node] = 0.0
        for rank in range(rows - 2, -1, -1):
            _add(beyond[level, rank], beyond[level, rank + 1], stack.ranked[depth, level, rank])
    for column in range(columns):
        at = path.positions[depth + column]
        costs = stack.linear[depth, at]
        for level in range(levels):
            spared = min(stack.free_near[depth, level, at], rows - 1)
            _add(path.costs[level % 2], costs, beyond[level, spared])
            costs = path.costs[level % 2]
        for row in range(rows):
            path.assignment.cost[row, column] = costs[path.nodes[depth + row]]


@inner_kernel
def _fits(given: Instance, stack: Stack, path: Path, depth: int, node: int, at: int) -> bool:
    """Leave in the next depth's room what the arcs between a node and the placed ones leave."""
    room, fits = stack.room[depth + 1], True
    for kind in range(len(room)):
        room[kind] = stack.room[depth, kind]
    for index in range(2 * depth):
        other, there, inward = path.nodes[index // 2], path.positions[index // 2], index % 2
        if given.distance[there if inward else at, at if inward else there] == 1:
            need = given.need[other if inward else node, node if inward else other]
            for kind in range(len(room)):
                room[kind] -= need[kind]
                fits &= room[kind] >= 0
    return fits


@inner_kernel
def _rule_out_overflows(given: Instance, stack: Stack, path: Path, depth: int) -> None:
    _fits(given, stack, path, depth - 1, path.nodes[depth - 1], path.positions[depth - 1])
    for column in range(len(path.positions) - depth):
        at, linked = path.positions[depth + column], False
        for index in range(depth):
            there = path.positions[index]
            linked |= (given.distance[at, there] == 1) | (given.distance[there, at] == 1)
        for row in range(len(path.nodes) - depth if linked else 0):
            node = path.nodes[depth + row]
            if stack.linear[depth, at, node] < np.inf and not _fits(
                given, stack, path, depth, node, at
            ):
                path.assignment.cost[row, column] = np.inf


@inner_kernel
def _branch(given: Instance, stack: Stack, path: Path, depth: int, slack: float) -> None:
    """Rule out what the reduced costs allow, and choose a busy node with few positions left."""
    prices, least, chosen = path.assignment, np.inf, 0
    columns, pending = len(path.positions) - depth, stack.pending[depth]
    for row in range(len(path.nodes) - depth):
        node, work = path.nodes[depth + row], 0.0
        for column in range(columns):
            rise = prices.cost[row, column] - prices.row_price[row] - prices.column_price[column]
            prices.cost[row, column] = rise
            if rise >= slack:
                stack.linear[depth, path.positions[depth + column], node] = np.inf
            else:
                work += (1 - rise / slack) ** 2
        work /= given.traffic[node] ** 2
        if work < least:
            least, chosen = work, row
    stack.branch[depth] = path.nodes[depth + chosen]
    for column in range(-depth, columns):
        at = path.positions[depth + column]
        pending[at] = prices.cost[chosen, column] if column >= 0 else np.inf
        stack.price[depth, at] = prices.column_price[max(column, 0)]
    for index in range(len(given.symmetries)):
        image, last = given.symmetries[index], path.positions[depth - 1]
        fixing = depth == 0 or (stack.fixing[depth - 1, index] and image[last] == last)
        stack.fixing[depth, index] = fixing
        for at in range(len(pending) if fixing else 0):
            if image[at] < at:
                pending[at] = np.inf


@inner_kernel
def _open(given: Instance, stack: Stack, path: Path, depth: int, target: float) -> bool:
    """Whether the bound is below the target. If so, the branches are listed."""
    rows, columns = len(path.nodes) - depth, len(path.positions) - depth
    enough, bound = target - stack.paid[depth], 0.0
    _price_free_nodes(stack, path, depth)
    # Most bounds reach the target from the parent's prices. The others are solved afresh.
    for afresh in range(depth == 0, 2):
        if afresh and depth and stack.room.shape[1]:
            _rule_out_overflows(given, stack, path, depth)
        for column in range(columns):
            price = stack.price[depth - 1, path.positions[depth + column]]
            path.assignment.column_price[column] = 0.0 if afresh else price
        bound = assign(path.assignment, rows, columns, enough)
        if bound >= enough:
            return False
    _branch(given, stack, path, depth, enough - bound)
    for at in range(len(path.positions)):
        stack.pending[depth, at] += stack.paid[depth] + bound
    return True


@kernel
def explore(
    given: Instance, stack: Stack, path: Path, target: float, budget: int
) -> tuple[int, int]:
    """Go on for up to ``budget`` bounds. Returns how many it took, and the leaves found.

    The depth is the number of nodes before the first call, and -1 after the last.
    """
    depth, spent, found, size = path.depth[0], 0, 0, len(path.nodes)
    while depth >= 0 and spent < budget and found < len(path.leaves):
        if depth == size:
            depth = -1
        else:
            pending, at = stack.pending[depth], int64(0)
            for other in range(len(pending)):
                at = other if pending[other] < pending[at] else at
            if pending[at] >= target:
                depth -= 1
                continue
            pending[at] = np.inf
            _descend(given, stack, path, depth, at)
        spent += 1
        if depth + 1 < size:
            depth += _open(given, stack, path, depth + 1, target)
        elif stack.paid[size] < target:
            for index in range(len(path.positions)):
                node = path.nodes[index] if index < size else index
                path.leaves[found, node] = path.positions[index]
            found += 1
    path.depth[0] = depth
    return spent, found
