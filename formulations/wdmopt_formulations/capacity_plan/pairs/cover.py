"""The cheapest chains that hold a pair's circuits: a covering knapsack that splits no circuit."""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.capacity_plan.pairs.counting import MAX_SIDES, choose_counts
from wdmopt_formulations.capacity_plan.pairs.loading import Item, load
from wdmopt_formulations.shared.kernels import Array

UNLIMITED = 1 << 30
_NODES_PER_TRY = 5000
_MIN_NODES = 20_000


class Kind(NamedTuple):
    """Chains that can be had. Those of different sides, from 0, are disjoint."""

    cost: float
    room: float
    side: int = 0
    limit: int = UNLIMITED


class Cover(NamedTuple):
    """The chains to build, and what rides them."""

    kinds: tuple[int, ...]
    """By chain: the position of its kind."""
    chains: tuple[tuple[int, ...], ...]
    """By circuit: none, one or two positions in ``kinds``."""
    cost: float
    """With the penalty for what is blocked."""
    bound: float
    """No cover costs less."""


@functools.lru_cache(maxsize=20_000)
def cheapest_cover(
    items: tuple[Item, ...], kinds: tuple[Kind, ...], penalty: float, tries: int = 40
) -> Cover:
    """Choose counts by capacity, load the circuits, and try the next best if they do not fit.

    Parameters
    ----------
    items : tuple of (float, bool)
        Each circuit's amount and whether it is protected, largest first.
    kinds : tuple of Kind
        With finite costs.
    penalty : float
        For each Gb/s that is blocked.
    tries : int
        How many counts to load at most.

    Returns
    -------
    Cover
        It is optimal if its bound is its cost, as it is for all but large mixed pairs.
    """
    knapsack = _Knapsack(items, kinds, penalty)
    nothing = penalty * math.fsum(amount for amount, _ in items)
    best = first = Cover((), ((),) * len(items), nothing, 0.0)
    tried, unsettled, rest = list[list[int]](), math.inf, 0.0
    for attempt in range(tries):
        counts, value, least, rest = knapsack.solve(tried, best.cost, tries * _NODES_PER_TRY)
        if counts is None:
            break
        chosen = [
            kind for kind, count in zip(knapsack.order, counts, strict=True) for _ in range(count)
        ]
        loading = load(items, tuple((kinds[k].side, kinds[k].room) for k in chosen), least)
        cover = _trimmed(kinds, chosen, loading.bins, penalty * loading.blocked)
        best, first = min(best, cover, key=lambda c: c.cost), first if attempt else cover
        unsettled = min(unsettled, value + penalty * (loading.least_blocked - least))
        if best.cost <= value * (1 + 1e-12):
            break
        tried.append(counts)
    else:
        best = min(best, _topped_up(items, kinds, penalty, first), key=lambda c: c.cost)
    return best._replace(bound=min(best.cost, unsettled, rest))


@functools.lru_cache(maxsize=20_000)
def least_cost(items: tuple[Item, ...], kinds: tuple[Kind, ...], penalty: float) -> float:
    """A bound on ``cheapest_cover`` by capacities alone. It allows ``ANY_SIDE``."""
    return _Knapsack(items, kinds, penalty).solve([], math.inf, 10 * _MIN_NODES)[3]


def _trimmed(
    kinds: Sequence[Kind], chosen: Sequence[int], chains: Sequence[tuple[int, ...]], penalty: float
) -> Cover:
    used = {chain: new for new, chain in enumerate(sorted({c for own in chains for c in own}))}
    built = tuple(chosen[chain] for chain in used)
    renumbered = tuple(tuple(used[chain] for chain in own) for own in chains)
    return Cover(built, renumbered, sum(kinds[kind].cost for kind in built) + penalty, 0.0)


def _topped_up(
    items: tuple[Item, ...], kinds: tuple[Kind, ...], penalty: float, cover: Cover
) -> Cover:
    """Cover what is left out with further chains."""
    left = tuple(item for item, own in zip(items, cover.chains, strict=True) if not own)
    if not 0 < len(left) < len(items):
        return cover
    used = Counter(cover.kinds)
    more = tuple(kind._replace(limit=kind.limit - used[n]) for n, kind in enumerate(kinds))
    added = cheapest_cover(left, more, penalty, 4)
    others = (tuple(chain + len(cover.kinds) for chain in own) for own in added.chains)
    chains = tuple(own or next(others) for own in cover.chains)
    cost = sum(kinds[kind].cost for kind in cover.kinds) + added.cost
    return Cover(cover.kinds + added.kinds, chains, cost, 0.0)


class _Knapsack:
    """The arrays of ``choose_counts``, with the kinds by their cost for each Gb/s."""

    def __init__(self, items: tuple[Item, ...], kinds: Sequence[Kind], penalty: float) -> None:
        self.rows, self.penalty = _rows(items), float(penalty)
        measured = [_measured(items, kind.room) for kind in kinds]
        useful = (number for number, (_, needed) in enumerate(measured) if needed)
        self.order = sorted(useful, key=lambda n: kinds[n].cost / measured[n][0][0])
        rooms = np.array([measured[number][0] for number in self.order], float)
        self.room = rooms.reshape(-1, len(self.rows)).T.copy()
        self.side = np.array([kinds[number].side for number in self.order], np.int64)
        self.cost = np.array([kinds[number].cost for number in self.order], float)
        limits = [
            min(kinds[n].limit, measured[n][1] * (1 + (kinds[n].side < -1))) for n in self.order
        ]
        self.limit = np.array(limits, np.int64)
        self.depth = sum(limits)

    def solve(
        self, barred: list[list[int]], cutoff: float, max_nodes: int
    ) -> tuple[list[int] | None, float, float, float]:
        size, rows = len(self.order), len(self.rows)
        best, scratch = np.zeros((2, size), np.int64)
        value, blocked, bound = choose_counts(
            self.rows,
            self.room,
            self.side,
            self.cost,
            self.limit,
            self.penalty,
            np.array(barred, np.int64).reshape(len(barred), size),
            float(cutoff),
            max(max_nodes, _MIN_NODES) + 8 * self.depth,
            best,
            scratch,
            np.empty((rows, MAX_SIDES + 2)),
            np.empty((size + 1, rows, MAX_SIDES + 1)),
        )
        return best.tolist() if value < cutoff else None, value, blocked, bound


@functools.lru_cache(maxsize=20_000)
def _rows(items: tuple[Item, ...]) -> Array:
    """Gb/s, and then counts from the largest, the most common and the smallest size up."""
    sizes = Counter(amount for amount, _ in items)
    steps = {*list(sizes)[:2], sizes.most_common(1)[0][0], items[-1][0]}
    rows = [[math.fsum(a for a, p in items if p == kind) for kind in (False, True)] + [1.0]]
    for step in sorted(steps, reverse=True):
        rows.append([sum(a >= step and p == kind for a, p in items) for kind in (False, True)])
        rows[-1].append(step)
    return np.array(rows, float)


@functools.lru_cache(maxsize=50_000)
def _measured(items: tuple[Item, ...], room: float) -> tuple[tuple[float, ...], int]:
    """What a chain holds in each row, and how many such chains hold every circuit that fits."""
    fitting = [amount for amount, _ in items if amount <= room]
    held = [min(room, math.fsum(fitting) * (1 + 1e-12))]
    for step in _rows(items)[1:, 2].tolist():
        held.append(min(room // step, sum(amount >= step for amount in fitting)))
    chains, left = 0, 0.0
    for amount in fitting:
        chains, left = (chains, left - amount) if amount <= left else (chains + 1, room - amount)
    return tuple(held), chains
