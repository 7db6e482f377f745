"""Permutations of the positions that keep all distances."""

import numpy as np
from numpy.typing import NDArray

_MAX_SYMMETRIES = 1000


def symmetries(distance: NDArray[np.float64]) -> NDArray[np.int64]:
    """One in each row: all of them, or some where there are very many.

    Maps grow by a position at a time. A hash of the distances to the positions mapped so far says
    where the next can go, and the finished maps are checked exactly.
    """
    size = len(distance)
    kinds = np.unique(distance, return_inverse=True)[1].reshape(size, size)
    codes = np.random.default_rng(0).integers(2**63, size=(2, kinds.max() + 1), dtype=np.uint64)
    code = codes[0, kinds] + codes[1, kinds.T]
    own = code.sum(axis=1)
    maps, hashes, order = np.zeros((1, 0), dtype=np.int64), own[None], list[int]()
    for step in range(size):
        # The position with the fewest look-alikes goes next, so that few maps come to nothing.
        alike = (own[:, None] == own).sum(axis=1)
        alike[order] = size + 1
        position, factor = int(alike.argmin()), np.uint64(2 * step + 3)
        matches = np.argwhere(hashes == own[position])
        rows, images = matches[:: 1 + len(matches) // _MAX_SYMMETRIES].T
        maps, order = np.column_stack((maps[rows], images)), [*order, position]
        hashes, own = hashes[rows] + factor * code[images], own + factor * code[position]
        hashes[np.arange(len(maps))[:, None], maps] = 0  # These are taken.
    maps = np.vstack((np.arange(size), maps[:, np.argsort(order)]))
    return np.unique(maps[[(kinds[np.ix_(m, m)] == kinds).all() for m in maps]], axis=0)
