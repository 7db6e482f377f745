"""The kernel that chooses how many chains of each kind to build, by their capacities alone.

Each *row* measures the circuits in one way: in Gb/s, or by how many have at least some size. In
every row the chains must hold all circuits and their backups, and those outside any one side must
hold the protected circuits. What is missing is blocked.
"""

import math

from wdmopt_formulations.shared.kernels import Array, compact_kernel, inner_kernel

ANY_SIDE = -2
"""The side of a chain that may be disjoint from every other. Only a bound may assume that."""
MAX_SIDES = 8
PLAIN, PROTECTED, UNIT = range(3)
"""The columns of ``rows``: what the two kinds of circuit measure, and the least Gb/s of 1."""
_ALL, _USABLE = MAX_SIDES, MAX_SIDES + 1
_ROUNDING = 1e-13


@inner_kernel
def _add_up(rows: Array, room: Array, side: Array, counts: Array, held: Array) -> float:
    """Fill ``held`` by row and side, and return the least Gb/s that these chains leave out."""
    blocked = 0.0
    for row in range(len(rows)):
        plain, protected = rows[row, PLAIN], rows[row, PROTECTED]
        for column in range(MAX_SIDES + 2):
            held[row, column] = 0.0
        largest = 0.0
        for kind in range(len(counts)):
            if counts[kind]:
                held[row, _ALL] += counts[kind] * room[row, kind]
                usable = counts[kind] * min(room[row, kind], protected)
                if side[kind] >= 0:
                    held[row, side[kind]] += usable
                    largest = max(largest, held[row, side[kind]])
                if side[kind] >= 0 or side[kind] == ANY_SIDE:
                    held[row, _USABLE] += usable
        single = min(plain, held[row, _ALL])
        double = min(held[row, _USABLE], held[row, _ALL] - single) / 2
        missing = plain - single + max(0.0, protected - min(double, held[row, _USABLE] - largest))
        if row:
            blocked = max(blocked, math.ceil(missing) * rows[row, UNIT])
        elif missing > 0:
            blocked = max(missing, rows[len(rows) - 1, UNIT])
    return blocked


@inner_kernel
def _still_to_pay(rows: Array, held: Array, rates: Array, first: int, sides: int) -> float:
    """A bound on the cost of what is missing, with the kinds from ``first`` on."""
    bound = 0.0
    for row in range(len(rows)):
        protected, cheapest = rows[row, PROTECTED], rates[first, row, _ALL]
        total = max(0.0, rows[row, PLAIN] + 2 * protected - held[row, _ALL])
        bound = max(bound, total * cheapest)
        for side in range(sides):
            outside = protected - held[row, _USABLE] + held[row, side]
            if outside > 0:
                rest = max(0.0, total - outside) * cheapest
                bound = max(bound, outside * rates[first, row, side] + rest)
    return bound


@compact_kernel
def choose_counts(
    rows: Array,
    room: Array,
    side: Array,
    cost: Array,
    limit: Array,
    penalty: float,
    barred: Array,
    cutoff: float,
    max_nodes: int,
    best: Array,
    counts: Array,
    held: Array,
    rates: Array,
) -> tuple[float, float, float]:
    """Branch and bound for the cheapest counts below ``cutoff`` that are no row of ``barred``.

    Returns their cost with the penalty, the Gb/s that they block at least, and a bound on the
    cost of all counts that are not barred. They are written to ``best``. The last three arrays
    are scratch.
    """
    kinds, sides = len(cost), 0
    for row in range(len(rows)):
        for column in range(MAX_SIDES + 1):
            # Blocking a protected circuit saves its room twice.
            rate = penalty * (rows[row, UNIT] if row else 1.0) / (1 + (rows[row, PROTECTED] > 0))
            rates[kinds, row, column] = rate
            for kind in range(kinds - 1, -1, -1):
                helps = side[kind] != column and (side[kind] >= 0 or side[kind] == ANY_SIDE)
                if room[row, kind] > 0 and cost[kind] > 0 and (helps or column == _ALL):
                    rate = min(rate, cost[kind] / room[row, kind])
                rates[kind, row, column] = rate
    for kind in range(kinds):
        counts[kind] = 0 if cost[kind] > 0 else limit[kind]
        sides = max(sides, side[kind] + 1)
    value, left_out, root, kind, added = cutoff, 0.0, 0.0, 0, True
    for node in range(max_nodes):
        blocked, paid = _add_up(rows, room, side, counts, held), 0.0
        for other in range(kinds):
            paid += counts[other] * cost[other]
        if added and paid + penalty * blocked < value * (1 - _ROUNDING):
            allowed = True
            for line in range(len(barred)):
                differs = False
                for other in range(kinds):
                    differs |= barred[line, other] != counts[other]
                allowed &= differs
            if allowed:
                value, left_out = paid + penalty * blocked, blocked
                for other in range(kinds):
                    best[other] = counts[other]
        while kind < kinds and counts[kind] >= limit[kind]:
            kind += 1
        bound = paid + _still_to_pay(rows, held, rates, kind, sides)
        if node == 0:
            root = bound
        added = kind < kinds and bound < value * (1 - _ROUNDING)
        if added and paid + cost[kind] >= value * (1 - _ROUNDING):
            kind, added = kind + 1, False
        elif added:
            counts[kind] += 1
        else:
            kind = kinds - 1
            while kind >= 0 and (counts[kind] == 0 or cost[kind] <= 0):
                kind -= 1
            if kind < 0:
                return value, left_out, value
            counts[kind] -= 1
            kind += 1
    return value, left_out, min(value, root)
