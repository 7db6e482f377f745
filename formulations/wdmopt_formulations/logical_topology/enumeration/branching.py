"""The depth-first search: a pair gets one more lightpath, or else no more."""

import numpy as np

from wdmopt_formulations.logical_topology.enumeration.relaxation import complete_paths, is_refuted
from wdmopt_formulations.logical_topology.enumeration.tree import (
    DEAD,
    IN,
    LEVEL,
    OPEN,
    OUT,
    REVISIT,
    WORK,
    Tree,
)
from wdmopt_formulations.shared.kernels import compact_kernel, inline_kernel

_ROUNDS, _REVISIT_ROUNDS, _LEAF_ROUNDS = 8, 2, 500
_CONNECTED_PRIORITY = 0.3


@inline_kernel
def _list_open(tree: Tree, level: int) -> int:
    """Find each site's open partners and every resource's capacity. Returns the room left."""
    size, count = len(tree.copies), tree.partner_count
    for site in range(size):
        count[OUT, site] = count[IN, site] = 0
    for tail in range(size):
        for head in range(size if tree.free[OUT, tail] else 0):
            if tree.closed_at[tail, head] == OPEN and tree.free[IN, head]:
                tree.partners[OUT, tail, count[OUT, tail]] = head
                tree.partners[IN, head, count[IN, head]] = tail
                count[OUT, tail] += 1
                count[IN, head] += 1
    room = 0
    for side in range(2):
        room = 0
        for site in range(size):
            ports = tree.free[side, site]
            ports = ports if tree.parallel and count[side, site] else min(ports, count[side, site])
            tree.capacity[side * size + site] = ports
            room += ports
    tree.capacity[2 * size] = room
    for fixed in range(level):
        tail, head = tree.ends[OUT, fixed], tree.ends[IN, fixed]
        copies = tree.copies[tail, head]
        for earlier in range(fixed if copies > 1 else 0):  # The first copy stands for all.
            copies *= tree.ends[OUT, earlier] != tail or tree.ends[IN, earlier] != head
        tree.capacity[2 * size + 1 + fixed] = copies
    return room


@inline_kernel
def _is_dominated(tree: Tree) -> bool:
    """Whether a lightpath that was ruled out would fit into every completion. It never hurts."""
    size = len(tree.copies)
    for tail in range(size):
        for head in range(size if tree.capacity[tail] < tree.free[OUT, tail] else 0):
            spare = tree.capacity[size + head] < tree.free[IN, head]
            allowed = tree.parallel or not tree.copies[tail, head]
            if spare and allowed and 0 <= tree.closed_at[tail, head] < OPEN:
                return True
    return False


@inline_kernel
def _is_too_slow(tree: Tree) -> bool:
    """Whether a demand would miss its delay limit even with every open lightpath."""
    size = len(tree.copies)
    for tail in range(size):
        for head in range(size):
            possible = tree.copies[tail, head] or tail == head
            tree.distance[tail, head] = tree.delay[tail, head] if possible else np.inf
        for position in range(tree.partner_count[OUT, tail]):
            partner = tree.partners[OUT, tail, position]
            tree.distance[tail, partner] = tree.delay[tail, partner]
    complete_paths(tree)
    for source in range(size):
        for target in range(size):
            if tree.distance[source, target] > tree.delay_limit[source, target]:
                return True
    return False


@inline_kernel
def _choose(tree: Tree, level: int) -> None:
    """Take the most urgent side of a site, and there the lightpath that saves most.

    Prices only bite at a side that is complete, so one that has been started comes first.
    """
    size, highest, side, site = len(tree.copies), -np.inf, 0, 0
    for way in range(2):
        for node in range(size):
            here, opposite = 0, 0
            for fixed in range(level):
                here += tree.ends[way, fixed] == node
                opposite += tree.ends[1 - way, fixed] == node
            urgency = tree.priority[way, node] + _CONNECTED_PRIORITY * opposite
            urgency += here + tree.free[way, node] if here else 0
            if tree.partner_count[way, node] and urgency > highest:
                highest, side, site = urgency, way, node
    highest, tree.ends[side, level] = -np.inf, site
    for position in range(tree.partner_count[side, site]):
        other = tree.partners[side, site, position]
        saving = tree.mean_saving[site, other] if side == OUT else tree.mean_saving[other, site]
        if position == 0 or saving > highest:
            highest, tree.ends[1 - side, level] = saving, other


@inline_kernel
def _count(tree: Tree, level: int, change: int) -> bool:
    """Add or remove the lightpath chosen at a level. True if it overfills a set of sites."""
    size, tail, head = len(tree.copies), tree.ends[OUT, level], tree.ends[IN, level]
    tree.copies[tail, head] += change
    tree.free[OUT, tail] -= change
    tree.free[IN, head] -= change
    members = both = 1 << tail | 1 << head
    overfull = False
    while members < len(tree.inside):
        tree.inside[members] += change
        overfull |= tree.inside[members] > tree.room[members]
        if change > 0 and tree.inside[members] == tree.room[members]:
            for one in range(size):
                for other in range(size if members >> one & 1 else 0):
                    if members >> other & 1:
                        tree.closed_at[one, other] = min(tree.closed_at[one, other], level + 1)
        members = (members + 1) | both
    return overfull


@inline_kernel
def _hand_down_prices(tree: Tree, level: int) -> None:
    size, tail, head = len(tree.copies), tree.ends[OUT, level], tree.ends[IN, level]
    price, fixed = tree.price, 2 * size + 1 + level
    for resource in range(fixed):
        price[level + 1, resource] = price[level, resource]
    price[level + 1, fixed] = price[level, tail] + price[level, size + head]
    price[level + 1, fixed] += price[level, 2 * size]
    for site in range(size):
        tree.port_value[level + 1, IN, site] = tree.port_value[level, IN, site]
        for target in range(size):
            tree.surcharge[level + 1, site, target] = tree.surcharge[level, site, target]


@inline_kernel
def _learn_prices(tree: Tree, level: int) -> None:
    """Move halfway to the prices that refuted a child. They tend to refute its siblings too."""
    size, price = len(tree.copies), tree.price
    for resource in range(2 * size + 1 + level):
        if resource != tree.ends[OUT, level] and resource != size + tree.ends[IN, level]:
            price[level, resource] = (price[level, resource] + price[level + 1, resource]) / 2


@compact_kernel
def explore(tree: Tree, work: int, top: int, bottom: int) -> bool:
    """Go on for so much work, from level ``top`` to just above ``bottom``.

    Returns True at a topology that needs the LP.
    """
    cursor, size = tree.cursor, len(tree.copies)
    cursor[WORK] = 0
    while top <= cursor[LEVEL] < bottom and cursor[WORK] < work:
        level, dead = cursor[LEVEL], cursor[DEAD] != 0
        if not dead:
            cursor[WORK] += 1
            room = _list_open(tree, level)
            rounds = (_REVISIT_ROUNDS if cursor[REVISIT] else _ROUNDS) if room else _LEAF_ROUNDS
            dead = _is_dominated(tree) or (tree.delayed and _is_too_slow(tree))
            dead = dead or is_refuted(tree, level, rounds)
            if not dead and not room:
                cursor[DEAD] = True
                return True
        if not dead:
            _choose(tree, level)
            _hand_down_prices(tree, level)
        cursor[LEVEL], cursor[REVISIT] = level - 1 if dead else level + 1, dead
        if cursor[LEVEL] < 0:
            break
        branch = min(level, cursor[LEVEL])
        if dead:
            _learn_prices(tree, branch)
        cursor[DEAD] = _count(tree, branch, -1 if dead else 1) and not dead
        for tail in range(size if dead else 0):
            for head in range(size):
                if tree.closed_at[tail, head] >= level:
                    tree.closed_at[tail, head] = OPEN
        if dead or not tree.parallel:
            tree.closed_at[tree.ends[OUT, branch], tree.ends[IN, branch]] = cursor[LEVEL]
    return False
