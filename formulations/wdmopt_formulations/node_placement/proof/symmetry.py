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
    maps, hashes = np.zeros((1, 0), dtype=np.int64), own[None]
    for position in range(size):
        matches = np.argwhere(hashes == own[position])
        rows, images = matches[:: 1 + len(matches) // _MAX_SYMMETRIES].T
        maps, factor = np.column_stack((maps[rows], images)), np.uint64(2 * position + 3)
        hashes, own = hashes[rows] + factor * code[images], own + factor * code[position]
        hashes[np.arange(len(maps))[:, None], maps] = 0  # These are taken.
    return maps[[(kinds[np.ix_(image, image)] == kinds).all() for image in maps]]
