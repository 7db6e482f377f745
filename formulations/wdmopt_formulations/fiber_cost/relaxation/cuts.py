"""Finding the cuts that fractional links leave too thin."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray


def thin_cuts(weights: NDArray[Any], limit: float) -> Iterator[NDArray[np.bool_]]:
    """The cuts of Stoer and Wagner's phases that weigh less than ``limit``.

    A minimum cut is among the phases' cuts. Each is given as the side without node 0.
    """
    weights, size = weights.astype(np.float64), len(weights)
    members, start = np.eye(size, dtype=bool), np.zeros(size)
    for groups in range(size, 1, -1):
        attachment, previous, last = start.copy(), 0, 0
        for _ in range(groups):
            previous, last = last, int(attachment.argmax())
            weight = attachment[last]
            attachment += weights[last]
            attachment[last] = -np.inf
        if weight < limit:
            yield members[last] ^ members[last, 0]
        members[previous] |= members[last]
        weights[previous] += weights[last]
        weights[:, previous] += weights[:, last]
        start[last] = -np.inf
