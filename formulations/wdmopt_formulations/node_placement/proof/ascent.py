"""The Gilmore-Lawler bound, with each pair's cost shared between its two nodes by dual ascent.

At each level a node pays its shares of all pairs, but for as many of the largest as its position
has others near. The cheapest assignment at those costs is a bound for any shares. Where one node of
a pair was spared and the other was not, a subgradient step moves weight to the second.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.node_placement.proof.levels import Matrix, levels_of
from wdmopt_formulations.node_placement.proof.symmetry import symmetries

_STEPS, _FIRST_RATE, _DECAY = 60, 0.3, 0.93


class Ascent:
    """``bound`` is the best so far, and ``share[t, i, j]`` what node i pays there for node j.

    ``flow`` is among the nodes, which may be fewer than the positions.
    """

    def __init__(self, flow: Matrix, distance: Matrix) -> None:
        self.flow, self.distance = np.ascontiguousarray(flow), np.ascontiguousarray(distance)
        self.levels = levels_of(flow, distance)
        self.share = self._trial = self.levels.weight / 2
        self.bound, self._steps = 0.0, 0

    @cached_property
    def symmetries(self) -> NDArray[np.int64]:
        return symmetries(self.distance)

    def climb(self, enough: Callable[[float], bool]) -> float:
        """Go on until the ascent has converged, or ``enough`` accepts the bound."""
        while self._steps < _STEPS and not (self._steps and enough(self.bound)):
            self._step()
        return self.bound

    def _step(self) -> None:
        from scipy.optimize import linear_sum_assignment

        (near, weight, mirror), share, size = self.levels, self._trial, len(self.flow)
        # A node's share of itself is 0, and is always among those that it pays.
        paid, ranked = np.maximum(size - near.sum(axis=2), 1) - 1, np.sort(share, axis=2)
        levels = np.arange(len(near))[:, None]
        costs = ranked.cumsum(axis=2)[levels, :, paid].sum(axis=0).T
        nodes, positions = linear_sum_assignment(costs)
        if (bound := float(costs[nodes, positions].sum())) > self.bound:
            self.bound, self.share = bound, share
        paid = paid[:, positions]
        largest = ranked[levels, nodes, paid][..., None]
        below, tied = share < largest, share == largest
        pays = below + tied * ((paid + 1 - below.sum(axis=2)) / tied.sum(axis=2))[..., None]
        slope = pays - pays[mirror].transpose(0, 2, 1)
        self._trial = np.clip(share + _FIRST_RATE * _DECAY**self._steps * weight * slope, 0, weight)
        self._steps += 1
