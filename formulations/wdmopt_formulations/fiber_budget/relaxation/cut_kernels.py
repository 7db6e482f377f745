"""Kernels that look for violated inequalities."""

import math
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.kernels import Array, compact_kernel, kernel, uniform


class CutSearch(NamedTuple):
    """The network as matrices, the cuts found, and room to work."""

    demand: Array
    fibers: Array
    side: Array
    crossing: Array
    shortfall: Array
    sign: Array
    """1 for a node outside the present side, and -1 for one inside."""
    demand_change: Array
    fiber_change: Array
    tabu: Array
    codes: Array
    seen: Array
    random: Array


@compact_kernel
def find_cuts(
    search: CutSearch, starts: Array, wavelengths: float, links: int, floor: float
) -> int:
    """Tabu search for cuts that lack more than ``floor`` fibers. Returns how many it has listed.

    A cut needs ceil(lightpaths / wavelengths) fibers, and at least ``links``. From a start of one
    node, the side only grows. The changes must hold those of the empty side, and do again after.
    """
    demand_change, fiber_change = search.demand_change, search.fiber_change
    size, sign, tabu, found = len(demand_change), search.sign, search.tabu, 0
    per_wavelength = 1 / wavelengths
    for start in starts:
        crossing, fibers, code, inside, grows = 0.0, 0.0, 0, 0, False
        rounding = uniform(search.random)
        for step in range(-size, 2 * size - 2):
            # First the start's nodes join, then the search moves, and last all nodes leave.
            node, best = step + size if step < 0 else step - size + 2, -np.inf
            if step < 0:
                tabu[node] = 0
                if not start[node]:
                    continue
            elif node >= 0:
                if sign[node] > 0:
                    continue
            else:
                for other in range(size):
                    need = (crossing + sign[other] * demand_change[other]) * per_wavelength
                    value = need + rounding * (np.ceil(need - 1e-9) - need)
                    value -= sign[other] * fiber_change[other]
                    if value > best and tabu[other] <= step and 0 < inside + sign[other] < size:
                        node, best = other, value
                if node < 0:
                    continue
            crossing += sign[node] * demand_change[node]
            fibers += sign[node] * fiber_change[node]
            inside, code, twice = (
                inside + int(sign[node]),
                code ^ search.codes[node],
                2 * sign[node],
            )
            for other in range(size):
                demand_change[other] -= twice * search.demand[node, other]
                fiber_change[other] -= twice * search.fibers[node, other]
            sign[node] = -sign[node]
            if step < 0:
                grows = inside == 1
            if 0 <= step < size - 2 or grows:
                tabu[node] = size if grows else step + 3 + int(6 * uniform(search.random))
            shortfall = max(math.ceil(crossing / wavelengths), links) - fibers
            bucket = code & (len(search.seen) - 1)
            if shortfall > floor and 0 < inside < size and search.seen[bucket] != code:
                search.seen[bucket] = code
                search.crossing[found], search.shortfall[found] = crossing, shortfall
                for other in range(size):
                    search.side[found, other] = sign[other] < 0
                found += 1
                if found == len(search.side):
                    return found
    return found


@kernel
def eliminate(matrix: Array, columns: int, pivot: Array, slack: Array, total: Array) -> None:
    """Gaussian elimination modulo 2, row by row, on the first ``columns`` of a 0-1 matrix.

    ``pivot`` gets the row that each column is eliminated with. The next ``columns`` entries of a
    row record which of those it has taken in. ``total`` gets the slack of each row that vanishes,
    with that of the rows that it took in.
    """
    for index in range(len(matrix)):
        row, total[index] = matrix[index], np.inf
        for column in range(columns):
            if row[column]:
                if pivot[column] < 0:
                    pivot[column], row[columns + column] = index, 1
                    break
                other = matrix[pivot[column]]
                for position in range(len(row)):
                    row[position] ^= other[position]
        else:
            total[index] = slack[index]
            for column in range(columns):
                if row[columns + column]:
                    total[index] += slack[pivot[column]]
