"""The linear assignment problem inside a kernel, by shortest augmenting paths."""

import numpy as np

from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inner_kernel


class Assignment(State):
    """A cost less its row's and its column's price is at least what choosing it would add."""

    cost: Array
    row_price: Array
    column_price: Array
    column_of: Array
    row_of: Array
    reach: Array
    came_from: Array
    unscanned: Array


def empty_assignment(rows: int, columns: int) -> Assignment:
    prices = np.zeros(rows), np.zeros(columns)
    column_of, row_of, came_from, unscanned = np.zeros((4, columns), dtype=np.int64)
    cost, reach = np.zeros((rows, columns)), np.zeros(columns)
    return Assignment(cost, *prices, column_of, row_of, reach, came_from, unscanned)


@inner_kernel
def assign(state: Assignment, rows: int, columns: int, enough: float) -> float:
    """A bound on the cost of the first rows on the first columns. It may stop at ``enough``.

    Costs are zero or more, and may be infinite. The column prices are a start, zero or less. From
    all zeros the bound is the least cost itself; from good prices it comes much sooner.
    """
    reach, unscanned, price, total = state.reach, state.unscanned, state.column_price, 0.0
    for column in range(columns):
        total, state.row_of[column] = total + price[column], -1
    for row in range(rows):
        least = np.inf
        for column in range(columns):
            least = min(least, state.cost[row, column] - price[column])
        total, state.row_price[row] = total + least, least
    if total >= enough:
        return total
    for new in range(rows):
        for column in range(columns):
            reach[column], unscanned[column] = np.inf, column
        row, left, length, column = new, columns, 0.0, 0
        while row >= 0:
            costs, offset = state.cost[row], length - state.row_price[row]
            length, nearest = np.inf, 0
            for index in range(left):
                other = np.uint64(unscanned[index])
                through = offset + costs[other] - price[other]
                if through < reach[other]:
                    reach[other], state.came_from[other] = through, row
                if reach[other] < length:
                    length, nearest = reach[other], index
            if total + length >= enough:
                return total + length
            left, column = left - 1, unscanned[nearest]
            unscanned[nearest], unscanned[left] = unscanned[left], column
            row = state.row_of[column]
        total += length
        state.row_price[new] += length
        for index in range(left + 1, columns):
            scanned = unscanned[index]
            state.row_price[state.row_of[scanned]] += length - reach[scanned]
            price[scanned] -= length - reach[scanned]
        while row != new:
            row = state.row_of[column] = state.came_from[column]
            state.column_of[row], column = column, state.column_of[row]
    return total
