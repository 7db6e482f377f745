"""What the bounds share: the traffic that can be carried, and what a lightpath can do for it."""

import functools
import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.capacity_plan.circuits import common_step
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.shared.fiber_graph import all_pairs
from wdmopt_formulations.shared.planning.plant import SLACK

Floats = NDArray[np.float64]
_MAX_LEVELS_PER_RATE = 64


class Traffic:
    """The circuits that are neither kept nor impossible, summed by pair and protection.

    Attributes
    ----------
    source, target, amount, copies : arrays
        By commodity. ``copies`` is 2 if it is protected, and else 1.
    lost : float
        The penalty for the impossible circuits, which every plan pays.
    rate, width, price : arrays
        Of the modes for sale that can hold a circuit. A rate counts only what circuits can fill.
    """

    def __init__(self, problem: CapacityPlan) -> None:
        self.instance = instance = problem.instance
        sums: dict[tuple[int, int, int], float] = defaultdict(float)
        lost, amounts = [], set()
        for pair, numbers in instance.pairs.items():
            for number in numbers:
                circuit = instance.circuits[number]
                if problem.obstacles.of(number).reason:
                    lost.append(circuit.amount)
                else:
                    sums[*pair, 1 + circuit.protected] += circuit.amount
                    amounts.add(circuit.amount)
        self.size, self.lost = len(instance.regenerate), instance.blocking_cost * math.fsum(lost)
        self.source, self.target, self.copies = np.array(list(sums), np.int64).reshape(-1, 3).T
        self.amount = np.array(list(sums.values()), float)
        self.smallest, self.step = min(amounts, default=math.inf), common_step(amounts)
        self._total = float(self.amount.sum())
        self.modes = [
            instance.modes[m] for m in instance.for_sale if self.usable(instance.modes[m].rate)
        ]
        self.rate = np.array([self.usable(mode.rate) for mode in self.modes], float)
        self.width = np.array([mode.width for mode in self.modes], np.int64)
        self.price = np.array([mode.price for mode in self.modes], float)

    def usable(self, rate: float) -> float:
        """The most that circuits can fill of a capacity."""
        rate = min(rate, self._total) * SLACK
        if rate < self.smallest:
            return 0.0
        return math.floor(rate / self.step) * self.step if self.step else rate

    def reaching(self, length: Floats, noise: Floats) -> NDArray[np.bool_]:
        """Adds an axis, which tells for each mode whether it goes so far."""
        longest, loudest = np.array([mode.limits for mode in self.modes]).reshape(-1, 2).T * SLACK
        near = length[..., None] <= longest.clip(max=1e308)
        return np.asarray(near & (noise[..., None] <= loudest))

    @functools.cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """By two nodes and a mode: False if no useful lightpath of it can join them."""
        finder, graph = self.instance.finder, self.instance.finder.graph
        noise = np.zeros_like(graph.distance)
        if any(finder.noise):
            noise = all_pairs(self.size, graph.tail, graph.head, np.array(finder.noise))
        useful = np.array(self.instance.regenerate)
        useful[self.source] = useful[self.target] = True
        apart = np.outer(useful, useful) & ~np.eye(self.size, dtype=bool)
        return np.asarray(self.reaching(graph.distance, noise) & apart[..., None])

    @functools.cached_property
    def spare(self) -> Floats:
        """By two nodes: the Gb/s that lit channels between them have left."""
        spare = np.zeros((self.size, self.size))
        for lit, left in zip(self.instance.lit, self.instance.spare, strict=True):
            spare[lit.route[0], lit.route[-1]] += self.usable(left + 1e-9 * self._rate_of(lit.mode))
        return spare + spare.T

    def _rate_of(self, mode: int) -> float:
        return self.instance.modes[mode].rate if mode >= 0 else 0.0

    @functools.cached_property
    def level(self) -> float:
        """The Gb/s in which capacities are counted. Rates are rounded up to it."""
        fine = float(self.rate.max()) / _MAX_LEVELS_PER_RATE if len(self.rate) else 1.0
        return max(common_step(self.rate.tolist()), fine)

    def cover_prices(
        self, allowed: NDArray[np.bool_], levels: int
    ) -> tuple[Floats, Floats, Floats]:
        """The least price of 0 to ``levels`` levels: by any lightpaths, by one, and by several."""
        sizes = np.ceil(self.rate[allowed] / self.level * (1 - 1e-12)).astype(np.int64).clip(1)
        prices = self.price[allowed]
        least, single, several = np.full((3, levels + 1), np.inf)
        least[0] = single[0] = several[0] = 0.0
        for level in range(1, levels + 1 if len(sizes) else 0):
            least[level] = (prices + least[(level - sizes).clip(0)]).min()
            several[level] = (prices + least[(level - sizes).clip(1)]).min()
            single[level] = prices[sizes >= level].min(initial=np.inf)
        return least, single, several

    @functools.cached_property
    def unit_prices(self) -> Floats:
        """By two nodes: the least price of a new Gb/s between them."""
        return np.asarray(
            np.where(self.allowed, self.price / self.rate, np.inf).min(axis=2, initial=np.inf)
        )

    @functools.cached_property
    def chain_prices(self) -> Floats:
        """The same along a chain of full lightpaths, with one change more than it makes."""
        prices = np.where(self.spare > 0, 0.0, self.unit_prices) + self.instance.switch_cost
        np.fill_diagonal(prices, 0.0)
        for site in np.flatnonzero(self.instance.regenerate):
            np.minimum(prices, prices[:, [site]] + prices[[site], :], out=prices)
        return prices


def traffic_of(problem: CapacityPlan) -> Traffic:
    """Built once for a problem."""
    known = vars(problem.instance)
    if "traffic" not in known:
        known["traffic"] = Traffic(problem)
    traffic: Traffic = known["traffic"]
    return traffic
