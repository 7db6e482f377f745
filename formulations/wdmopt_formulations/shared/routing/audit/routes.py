"""The least that one route pays at given prices."""

import heapq
import itertools
import math
from collections.abc import Callable, Mapping, Sequence, Set
from typing import NamedTuple

from wdmopt_formulations.shared.planning.plant import SLACK, Plant

Route = tuple[str, ...]
Weights = Mapping[str, Mapping[str, float]]
"""By node and neighbor."""


class Demand(NamedTuple):
    """Requests that are alike."""

    source: str
    target: str
    tiers: Sequence[tuple[float, int]]
    """Reach and width, both rising. A route pays the width of the first tier that reaches."""
    protected: bool
    requests: int


class Tree(NamedTuple):
    """The cheapest routes from one node."""

    cost: dict[str, float]
    previous: dict[str, str]

    def route_to(self, node: str) -> Route:
        route = [node]
        while (node := self.previous[node]) != route[-1]:
            route.append(node)
        return tuple(route[::-1])


def cheapest_tree(
    weights: Weights, source: str, allowed: Callable[[str, str], bool] | None = None
) -> Tree:
    """Dijkstra's algorithm."""
    tree, waiting = Tree({}, {}), [(0.0, source, source)]
    while waiting:
        cost, node, before = heapq.heappop(waiting)
        if node not in tree.cost:
            tree.cost[node], tree.previous[node] = cost, before
            for head, weight in weights.get(node, {}).items():
                if head not in tree.cost and (allowed is None or allowed(node, head)):
                    heapq.heappush(waiting, (cost + weight, head, node))
    return tree


def width_on(tiers: Sequence[tuple[float, int]], length: float) -> float:
    """The width on a route of some length, which is infinite beyond reach."""
    return next((width for reach, width in tiers if length <= reach * SLACK), math.inf)


class PricedRoutes:
    """The routes of a plant, with a price for each hop."""

    def __init__(self, plant: Plant, prices: Weights) -> None:
        self.plant, self.prices = plant, prices
        self._backward = {b: {a: prices[a][b] for a in prices[b]} for b in prices}
        self._from: dict[str, Tree] = {}
        self._toward: dict[str, dict[str, float]] = {}

    def tree(self, source: str) -> Tree:
        if source not in self._from:
            self._from[source] = cheapest_tree(self.prices, source)
        return self._from[source]

    def single_tree(self, source: str, shortest: bool) -> Tree:
        """A tree that is not kept. With ``shortest``, over the hops of shortest routes only."""
        if not shortest:
            return cheapest_tree(self.prices, source)
        lengths = self.plant.lengths
        distance = cheapest_tree(lengths, source).cost
        rounding = (SLACK - 1) * max(distance.values())
        return cheapest_tree(
            self.prices, source, lambda a, b: distance[a] + lengths[a][b] <= distance[b] + rounding
        )

    def price(self, route: Route) -> float:
        return sum(self.prices[a][b] for a, b in itertools.pairwise(route))

    def cheapest(
        self, demand: Demand, longest: float, barred: Set[tuple[str, str]] = frozenset()
    ) -> tuple[float, Route]:
        """What the cheapest route of at most this length pays, and that route. By A*."""
        source, target, tiers = demand[:3]
        if target not in self._toward:
            self._toward[target] = cheapest_tree(self._backward, target).cost
        to_pay, plant = self._toward[target], self.plant
        longest = min(longest, tiers[-1][0] * SLACK)
        limited = len(tiers) > 1 or longest < math.inf
        best: tuple[float, Route] = math.inf, ()
        waiting: list[tuple[float, float, float, Route]] = [(0.0, 0.0, 0.0, (source,))]
        shortest: dict[str, float] = {}  # A later route to a node pays more, so it must be shorter.
        while waiting and tiers[0][1] * waiting[0][0] < best[0]:
            _, length, paid, route = heapq.heappop(waiting)
            if length >= shortest.get(node := route[-1], math.inf):
                continue
            shortest[node] = length if limited else 0.0
            if node == target:
                best = min(best, (width_on(tiers, length) * paid, route))
                continue
            for head, price in self.prices.get(node, {}).items():
                further = length + plant.lengths[node][head]
                if (
                    further < shortest.get(head, math.inf)
                    and head in to_pay
                    and (node, head) not in barred
                    and (not limited or further + plant.distance(target, head) <= longest)
                ):
                    key = paid + price + to_pay[head]
                    heapq.heappush(waiting, (key, further, paid + price, (*route, head)))
        return best
