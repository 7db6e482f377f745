"""A first-order method for sparse LPs that are too large to solve exactly in seconds.

It is the primal-dual hybrid gradient, with diagonal steps (Pock and Chambolle), reflection and
Halpern's anchoring (Lu and Yang). Its iterates are not feasible: the caller turns the multipliers
into a bound.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

Vector = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]

_FIRST_PRIMAL_WEIGHT = 4.0
_MAX_WEIGHT_CHANGE = 1.8


class LinearProgram:
    """Rows ``matrix @ values <= limits`` (or ``=``) over values of at least 0, built in blocks."""

    def __init__(self) -> None:
        self.value_scales: list[Vector] = []
        self.price_scales: list[Vector] = []
        self.limits: list[Vector] = []
        self.floors: list[Vector] = []
        self._entries: list[Any] = []

    def variables(self, count: int, scale: ArrayLike) -> Indices:
        """Add variables. ``scale`` is a guess at their values, which sets the first steps."""
        return _extend(self.value_scales, count, scale)

    def rows(
        self, count: int, scale: ArrayLike, limit: ArrayLike = 0, equal: bool = False
    ) -> Indices:
        """Add rows. ``scale`` is a guess at their multipliers."""
        _extend(self.limits, count, limit)
        _extend(self.floors, count, -np.inf if equal else 0)
        return _extend(self.price_scales, count, scale)

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add terms to rows. The three arguments are broadcast together."""
        self._entries.append(np.broadcast_arrays(rows, variables, coefficients))

    def take_matrix(self) -> csr_array:
        """Assemble the terms, and free them."""
        rows, variables, coefficients = (
            np.concatenate(part, axis=None) for part in zip(*self._entries, strict=True)
        )
        self._entries.clear()
        shape = sum(map(len, self.limits)), sum(map(len, self.value_scales))
        return csr_array((coefficients, (rows, variables)), shape=shape)


def _extend(blocks: list[Vector], count: int, values: ArrayLike) -> Indices:
    start = sum(map(len, blocks))
    blocks.append(np.full(count, values, dtype=np.float64))
    return np.arange(start, start + count, dtype=np.int32)


class PrimalDual:
    """Minimizes one variable of a program. Its matrix and limits may change between rounds."""

    def __init__(self, program: LinearProgram, objective: int) -> None:
        self.matrix = program.take_matrix()
        self.limits = np.concatenate(program.limits)
        self._floors = np.concatenate(program.floors)
        self._value_scales = np.concatenate(program.value_scales)
        self._price_scales = np.concatenate(program.price_scales)
        self._objective = objective
        self._weight = _FIRST_PRIMAL_WEIGHT
        self.values = self._value_scales.copy()
        self.prices = np.zeros(len(self.limits))

    def run_round(self, steps: int, expired: Callable[[], bool]) -> None:
        """Take steps anchored at the present point, and move to where they lead."""
        primal_step, dual_step = self._step_sizes()
        transposed = self.matrix.T
        values, prices = self.values, self.prices
        for step in range(steps):
            gradient = transposed @ prices
            gradient[self._objective] += 1
            next_values = np.maximum(values - primal_step * gradient, 0)
            reflected = 2 * next_values - values
            excess = self.matrix @ reflected - self.limits
            next_prices = np.maximum(prices + dual_step * excess, self._floors)
            if expired():
                break
            anchoring = 1 / (step + 2)
            values = reflected + anchoring * (self.values - reflected)
            prices = (1 - anchoring) * (2 * next_prices - prices) + anchoring * self.prices
        moved = np.sum((next_values - self.values) ** 2 / primal_step)
        repriced = np.sum((next_prices - self.prices) ** 2 / dual_step)
        if moved > 0 and repriced > 0:
            # Longer steps for the side that had farther to go.
            change = (moved / repriced) ** 0.25
            self._weight *= np.clip(change, 1 / _MAX_WEIGHT_CHANGE, _MAX_WEIGHT_CHANGE)
        self.values, self.prices = next_values, next_prices

    def magnitudes(self) -> csr_array:
        """The matrix without its signs."""
        matrix = self.matrix
        return csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)

    def _step_sizes(self) -> tuple[Vector, Vector]:
        """Steps that converge, and are longer for the values and multipliers that are large."""
        magnitudes = self.magnitudes()
        values = self.values + self._value_scales
        prices = np.abs(self.prices) + self._price_scales
        prices_per_variable, values_per_row = magnitudes.T @ prices, magnitudes @ values
        values_per_row[values_per_row == 0] = 1
        return self._weight * values / prices_per_variable, prices / values_per_row / self._weight
