"""Nodes whose exchange leaves the problem as it is, as with uniform traffic and lengths."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.fiber_cost.instance import Instance


def _exchangeable(matrix: NDArray[Any]) -> NDArray[np.bool_]:
    """``[u, v]``: whether exchanging u and v leaves the matrix as it is, its diagonal aside."""
    own = np.eye(len(matrix), dtype=bool)
    same = (matrix[:, None] == matrix) & (matrix.T[:, None] == matrix.T)
    return np.asarray((same | own | own[:, None]).all(axis=2) & (matrix == matrix.T))


class Symmetry:
    """Finds the links that are as good as one another in a subproblem."""

    def __init__(self, instance: Instance) -> None:
        self._links = links = instance.links
        costs = np.where(links.between >= 0, instance.cost[links.between], np.inf)
        self._twins = _exchangeable(costs) & _exchangeable(instance.requests)

    def orbit(self, link: int, lower: NDArray[Any], upper: NDArray[Any]) -> NDArray[np.bool_]:
        """The links that ``link`` becomes when nodes are exchanged, within the same limits."""
        links, twins = self._links, self._twins
        if twins.sum() > links.size:
            twins = twins & _exchangeable((lower + 2 * upper)[links.between] * (links.between >= 0))
        like_a, like_b = twins[links.a[link]], twins[links.b[link]]
        return np.asarray((like_a[links.a] & like_b[links.b]) | (like_b[links.a] & like_a[links.b]))
