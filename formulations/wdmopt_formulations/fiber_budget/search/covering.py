"""Kernels of a local search for links that satisfy a pool of covering rows, within the budget.

Each step adds a link to a violated row, and drops links until the budget holds. A row's weight
grows while it is violated, which leads the search out of local minima.
"""

import numpy as np

from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, below, inner_kernel, int64, kernel

_ZERO = np.float32(0)


class Cover(State):
    """The links, and the rows. A coefficient is at most its row's ``largest``."""

    length: Array
    low: Array
    high: Array
    fibers: Array
    changed_at: Array
    gain: Array
    """The weighted shortfall that one more fiber would remove."""
    loss: Array
    """That which one fewer would add."""
    by_row: Array
    by_link: Array
    largest: Array
    slack: Array
    weight: Array
    violated_at: Array
    listed: Array
    random: Array


@inner_kernel
def _account(cover: Cover, row: int, weight: np.float32) -> None:
    """Add a row, at this weight, to the gains and losses."""
    coefficient, slack = cover.by_row[row], cover.slack[row]
    gain, loss = cover.gain, cover.loss
    if slack < 0:
        for link in range(len(coefficient)):
            part = coefficient[link]
            gain[link] += weight * (part if part < -slack else -slack)
            loss[link] += weight * part
    elif slack < cover.largest[row]:
        for link in range(len(coefficient)):
            part = coefficient[link] - slack
            loss[link] += weight * (part if part > 0 else _ZERO)


@inner_kernel
def _change(cover: Cover, rows: int, link: int, change: float) -> None:
    coefficient, slack, listed, count = cover.by_link[link], cover.slack, cover.listed, 0
    cover.fibers[link] += change
    for row in range(rows):
        # Rows with slack to spare, before and after, count for nothing.
        step = np.float32(change) * coefficient[row]
        matters = (step != 0) & (slack[row] + (step if step < 0 else _ZERO) < cover.largest[row])
        listed[count] = row
        count += matters
        slack[row] += _ZERO if matters else step
    for row in listed[:count]:
        _account(cover, int64(row), -cover.weight[row])
        slack[row] += change * coefficient[row]
        _account(cover, int64(row), cover.weight[row])


@kernel
def search(cover: Cover, rows: int, budget: float, step: int, last: int, memory: int) -> int:
    """Take steps until no row is violated, or up to ``last``. Returns the step reached.

    The weights are halved every ``memory`` steps. ``budget`` includes the kept fiber.
    """
    length, fibers, changed_at, first = cover.length, cover.fibers, cover.changed_at, step
    while step < last:
        if step == first or step % memory == 0:
            for link in range(len(length)):
                cover.gain[link], cover.loss[link] = 0, 0
            for row in range(rows):
                if step % memory == 0:
                    cover.weight[row] = (cover.weight[row] + 1) / 2
                _account(cover, row, cover.weight[row])
        count, added, best, spent = 0, int64(-1), -np.inf, 0.0
        for row in range(rows):
            if cover.slack[row] < 0:
                cover.listed[count], count = row, count + 1
                cover.weight[row], cover.violated_at[row] = cover.weight[row] + 1, step
                _account(cover, row, np.float32(1))
        if count == 0:
            break
        step += 1
        coefficient = cover.by_row[cover.listed[below(cover.random, count)]]
        for link in range(len(length)):
            spent += length[link] * fibers[link]
            if coefficient[link] > 0 and fibers[link] < cover.high[link]:
                worth = cover.gain[link] / length[link] if step - changed_at[link] > 1 else 0.0
                if worth > best:
                    added, best = link, worth
        link, change = added, 1.0
        while link >= 0:
            _change(cover, rows, link, change)
            changed_at[link], spent = step, spent + change * length[link]
            link, change, best = int64(-1), -1.0, np.inf
            for other in range(len(length) if spent > budget else 0):
                if fibers[other] > cover.low[other]:
                    harm = (cover.loss[other] + 1e-3) / length[other]
                    # A link that has just come goes only when no other can.
                    harm += 1e30 if other == added else 1e20 * (step - changed_at[other] < 2)
                    if harm < best:
                        link, best = other, harm
    return step
