"""The sets of positions that the nodes could take, each with its own true hops."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.node_placement.entry import Ascent

_MAX_NODES = 18
_MAX_SUBSETS = 130_000
_SUBSETS_PER_BOUND = 10
_MIN_BOUNDS = 500
_CHUNK = 4000
_UNREACHED = 1e4


def worth_listing(root: Ascent, bounds_spent: int) -> bool:
    """Whether a pass over the whole shape takes longer than listing the sets would."""
    nodes, count = len(root.flow), math.comb(len(root.distance), len(root.flow))
    affordable = min(_MAX_SUBSETS, _SUBSETS_PER_BOUND * (bounds_spent - _MIN_BOUNDS))
    return nodes <= _MAX_NODES and 1 < count <= affordable


def subsets(
    root: Ascent, enough: float, expired: Callable[[], bool]
) -> list[tuple[NDArray[np.int64], NDArray[np.float64], float]] | None:
    """Up to symmetry, each set whose mean hops could be below ``enough``. None if ``expired``.

    It comes with the hops among its positions, and a bound on their mean: the largest demands on
    the shortest round trips and paths.
    """
    flow, size = root.flow, len(root.flow)
    taken = np.array(list(itertools.combinations(range(len(root.distance)), size)))
    keys = (2.0**taken).sum(axis=1)
    for image in root.symmetries:
        first = (2.0**image)[taken].sum(axis=1) >= keys
        taken, keys = taken[first], keys[first]
    returned, apart = np.minimum(flow, flow.T), ~np.eye(size, dtype=bool)
    both_ways, one_way = (np.sort(part[apart])[::-1] for part in (returned, flow - returned))
    listed = []
    for chunk in np.split(taken, range(_CHUNK, len(taken), _CHUNK)):
        if expired():
            return None
        step = (root.distance[chunk[:, :, None], chunk[:, None, :]] <= 1).astype(np.float32)
        hops, reached = np.zeros(step.shape) + apart, step
        for _ in range(size - 2):
            hops, reached = hops + (reached == 0), np.minimum(reached @ step, 1)
        hops[reached == 0] = _UNREACHED
        trips = (hops + hops.transpose(0, 2, 1)) / 2
        bounds = np.sort(trips[:, apart]) @ both_ways + np.sort(hops[:, apart]) @ one_way
        routable = (reached[:, apart] > 0).sum(axis=1) >= np.count_nonzero(flow)
        for row in np.flatnonzero(routable & (bounds < enough)):
            listed.append((chunk[row], hops[row].copy(), float(bounds[row])))
    return listed
