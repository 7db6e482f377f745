"""Zero-half inequalities (Caprara and Fischetti): add rows, halve the sum, and round up.

Three parts of a network, for one, need half the fibers of their three cuts, rounded up.
"""

import numpy as np

from wdmopt_formulations.fiber_budget.relaxation.cut_kernels import eliminate
from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation
from wdmopt_formulations.shared.kernels import Array

_WHOLE = 0.01
_MAX_SLACK = 0.85
_MAX_COEFFICIENT = 4
_NOISE = 0.3
"""Added to the slacks at random, so that each call eliminates in another order."""


def zero_half(
    program: Relaxation, coefficient: Array, required: Array, limit: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Up to ``limit`` inequalities that follow from the given ones, and cut off the mean point."""
    point = program.mean_built
    at_high = program.high - point < point - program.low
    bound = np.where(at_high, program.high, program.low)
    used, away = np.flatnonzero(point + bound), np.abs(point - bound)
    free = np.flatnonzero(away > _WHOLE)
    free, columns = free[np.argsort(away[free])], len(free)
    slack = (np.einsum("er,e->r", coefficient[used], point[used]) - required).clip(min=0)
    odd = (required - np.einsum("er,e->r", coefficient[used], bound[used])) % 2
    # A link's own bound is a row too, which mends an odd coefficient at the price of its slack.
    slack = np.append(slack, away[free])
    matrix = np.zeros((len(slack), 2 * columns + 1), dtype=np.int8)
    matrix[: len(odd), :columns], matrix[: len(odd), -1] = coefficient[free].T & 1, odd
    matrix[len(odd) + np.arange(columns), np.arange(columns)] = 1
    order = np.argsort(slack + _NOISE * rng.random(len(slack)))
    matrix, pivot, total = matrix[order], np.full(columns, -1), np.zeros(len(slack))
    eliminate(matrix, columns, pivot, slack[order], total)
    violated = np.flatnonzero((total < _MAX_SLACK) & (matrix[:, -1] == 1))
    size = matrix[violated, columns:-1].sum(axis=1) + 1
    found = {}
    for index in violated[np.argsort((total[violated] - 1) / np.sqrt(size))][:limit].tolist():
        members = order[np.append(pivot[matrix[index, columns:-1] > 0], index)]
        members = members[members < len(odd)]
        summed = coefficient[:, members].sum(axis=1)
        halved = (summed + ~at_high) >> 1
        if np.abs(halved).max() <= _MAX_COEFFICIENT:
            rest = required[members].sum() - summed @ bound
            found[halved.tobytes()] = halved, np.ceil(rest / 2) + halved @ bound
    rows = np.array([row for row, _ in found.values()], dtype=np.int8)
    return rows.reshape(-1, len(point)).T, np.array([least for _, least in found.values()])
