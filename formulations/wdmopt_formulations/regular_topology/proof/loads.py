"""Sets of fibers that a lightpath cannot avoid, whichever allowed route it takes."""

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.shared.fiber_graph import SLACK, FiberGraph

_MAX_NODES_FOR_ALL_CUTS = 8
_MAX_ENTRIES = 2e7
_MAX_ROOM = 10_000


def _cuts(fibers: FiberGraph) -> NDArray[np.bool_]:
    """Node sets, one in each row: all, or else each node and the narrowest half around it."""
    size = fibers.size
    if size <= _MAX_NODES_FOR_ALL_CUTS:
        return np.asarray(np.arange(1, 2**size - 1)[:, None] >> np.arange(size) & 1, dtype=bool)
    counts, sides = np.arange(2, size - 1), list(np.eye(size, dtype=bool))
    for distances in fibers.distance:
        balls = distances.argsort(kind="stable").argsort() < counts[:, None]
        crossing = (balls[:, fibers.tail] & ~balls[:, fibers.head]) @ fibers.fibers
        sides.append(balls[np.argmin(crossing / np.minimum(counts, size - counts))])
    return np.unique(np.concatenate((sides, np.logical_not(sides))), axis=0)


class Loads:
    """A lightpath from site i to site j takes at least ``need[i, j, s]`` fibers of set s.

    The sets are the whole network, the cuts, and on shortest routes each fiber by itself.
    """

    def __init__(self, fibers: FiberGraph, sites: int, shortest: bool) -> None:
        tail, head, sides = fibers.tail, fibers.head, _cuts(fibers)
        alone = np.eye(len(tail), dtype=bool)[: len(tail) * shortest]
        sets = np.vstack((np.ones(len(tail), dtype=bool), alone, sides[:, tail] & ~sides[:, head]))
        sets = sets[: max(1, int(_MAX_ENTRIES / (sites * len(tail))))]
        self._fibers, members = sets @ fibers.fibers, sets.T.astype(np.int16)
        self.need = np.zeros((sites, sites, len(sets)), dtype=np.int16)
        for target in range(sites):
            # Pass-through nodes may form an island, which no route touches.
            left = np.nan_to_num(fibers.distance[target], posinf=0.0)
            # The tolerance of a route from the farthest source, and as much again for rounding.
            detour = fibers.length + left[head] - left[tail] - 2 * (SLACK - 1) * left.max()
            barred = (shortest & (detour > 0))[:, None] * np.int16(fibers.size)
            need = np.full((fibers.size, len(sets)), fibers.size, dtype=np.int16)
            need[target], before = 0, need + 1
            while not np.array_equal(need, before):
                onward = np.minimum.reduceat(members + barred + need[head], fibers.first[:-1])
                need, before = np.minimum(need, onward), need
            self.need[:, target] = need[:sites]

    def limits(self, wavelengths: int) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
        """``need`` and the lightpaths that fit on each set, without those too wide to count."""
        room = self._fibers * wavelengths
        narrow = room <= _MAX_ROOM
        return np.ascontiguousarray(self.need[:, :, narrow]), room[narrow].astype(np.int16)
