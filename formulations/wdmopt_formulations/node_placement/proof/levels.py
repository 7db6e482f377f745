"""The cost of a placement as a sum over levels of distance, each charged to pairs that are far."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
_MAX_ENTRIES = 400_000
_MAX_LEVELS = 100


class Levels(NamedTuple):
    """Unless ``near[t]`` holds for their positions, nodes i and j cost ``weight[t, i, j]``.

    The same pair appears as (j, i) in level ``mirror[t]``, so the two nodes may share its weight in
    any way. Over all levels and pairs, that gives no more than the placement's cost.
    """

    near: NDArray[np.bool_]
    weight: Matrix
    mirror: NDArray[np.int64]


def _thresholds(distance: Matrix, limit: int) -> Matrix:
    """The distinct distances above 0, or as many quantiles. The others are rounded down."""
    values = distance[distance > 0]
    if len(distinct := np.unique(values)) <= limit:
        return distinct
    return np.unique(np.quantile(values, np.arange(limit) / limit, method="lower"))


def round_trips(flow: Matrix, distance: Matrix) -> list[tuple[Matrix, Matrix]]:
    """Flows and distances of the same total cost: the symmetric part first, and then the rest.

    Traffic that is returned pays for the round trip, which on one-way arcs is much longer than
    twice the shortest distances.
    """
    if (distance == distance.T).all():
        return [((flow + flow.T) / 2, distance)]
    returned = np.minimum(flow, flow.T)
    parts = [(returned, (distance + distance.T) / 2), (flow - returned, distance)]
    return [part for part in parts if part[0].any()]


def levels_of(flow: Matrix, distance: Matrix) -> Levels:
    """``flow`` is among the nodes, which may be fewer than the positions."""
    size, parts = len(flow), round_trips(flow, distance)
    near, weight = [np.zeros_like(distance, dtype=bool)], [np.zeros((size, size))]
    mirror, apart = [0], ~np.eye(len(distance), dtype=bool)
    limit = max(2, min(_MAX_LEVELS, _MAX_ENTRIES // size**2) // (2 * len(parts) - 1))
    for amounts, lengths in parts:
        thresholds = _thresholds(lengths, limit)
        for threshold, step in zip(thresholds, np.diff(thresholds, prepend=0), strict=True):
            within = apart & (lengths < threshold)
            if not within.any():
                weight[0] += step * (amounts + amounts.T)
            elif (within == within.T).all():
                mirror.append(len(near))
                near.append(within)
                weight.append(step * (amounts + amounts.T))
            else:
                mirror += [len(near) + 1, len(near)]
                near += [within, within.T]
                weight += [step * amounts, step * amounts.T]
    return Levels(np.array(near), np.array(weight), np.array(mirror))
