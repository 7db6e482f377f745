"""The dual of the multicommodity-flow LP, by multiplicative weights.

Give each resource a price. Every lightpath pays at least its cheapest route, and W wavelengths
are worth W times the price of all fibers, so any prices at all prove a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inner_kernel, int64, kernel
from wdmopt_formulations.shared.routing.instance import RoutingInstance
from wdmopt_formulations.shared.routing.shortest import pair_budgets
from wdmopt_formulations.shared.routing.state import Graph, Scratch
from wdmopt_formulations.shared.routing.trees import disjoint_pair, grow_tree, reduce_weights, trace

# Work is counted in arcs scanned, and never by the clock, so that the prices are repeatable.
_WORK = 1e7
_WORK_PER_CALL = 2e6
_MIN_ROUNDS, _MAX_ROUNDS = 60, 600
_FIRST_STEP, _LAST_STEP, _STAGES = 5.0, 0.04, 12
# A price that sank without limit would take too long to rise when it is needed.
_MIN_PRICE = 2e-3
_TIE = 1 + 2e-9


class Ascent(NamedTuple):
    """What a series of prices has shown about the highest load."""

    bound: float
    ceiling: float
    """The highest load of a flow that was seen. No prices can prove more."""
    complete: bool
    """False if the clock cut the work short."""
    prices: Array
    """By resource: those that prove the bound."""


class Pairs(State):
    """The requests, and room for routing those of one source."""

    first: Array
    target: Array
    requests: Array
    copies: Array
    lit: Array
    """By resource: each source's share of the lit channels."""
    max_detour: Array
    """By source: how much longer than the shortest route the way over an arc may be."""
    tree: Array
    below: Array
    load: Array


class Prices(State):
    """By resource: the present prices, and the sums of all prices and loads so far."""

    price: Array
    price_sum: Array
    load_sum: Array


class Rates(NamedTuple):
    step: float
    floor: float
    reach: float
    length_price: float
    """The Lagrange multiplier of the limits on the total length of two routes."""


class Pricer:
    """Prices the resources of an instance.

    Parameters
    ----------
    instance : RoutingInstance
        Every pair must have a route and, under protection, two disjoint ones.
    run : Run
        Work ends early when it expires. Else the prices depend on the instance alone.
    """

    def __init__(self, instance: RoutingInstance, run: Run) -> None:
        self.instance, self.run, self.graph = instance, run, Graph.of(instance)
        self.scratch, self.sources = Scratch.of(self.graph), np.unique(instance.source)
        budget, self.length_price = pair_budgets(instance, run) * _TIE, 0.0
        if np.isfinite(budget).all():
            usable = self.graph.length[self.graph.length <= budget.max()]
            self.length_price = 100 / (float(usable.mean()) or 1.0)
        self.budget = np.nan_to_num(budget, posinf=0) if instance.protected else None
        max_detour = np.full(instance.size, np.inf)
        if instance.shortest and not instance.protected:
            # A tie is relative to the whole route, so the farthest target allows the most.
            max_detour[:] = 0
            np.maximum.at(max_detour, instance.source, (_TIE - 1) * instance.limit)
        self.pairs = Pairs(
            first=instance.first_pair,
            target=instance.target,
            requests=instance.count,
            copies=instance.copies,
            lit=instance.lit_load / len(self.sources),
            max_detour=max_detour,
            tree=np.zeros(instance.size, np.int64),
            below=np.zeros(instance.size),
            load=np.zeros(len(instance.fibers)),
        )
        self.prices = Prices(*np.zeros((3, len(instance.fibers))))
        trees = len(instance.source) if instance.protected else len(self.sources)
        self.work_per_round = trees * len(self.graph.head)
        self.default_rounds = int(np.clip(_WORK / self.work_per_round, _MIN_ROUNDS, _MAX_ROUNDS))
        self.even = 1 / len(self.graph.fibers) / self.graph.fibers
        """The prices that make all resources worth the same."""

    def bound(self, price: Array) -> float:
        """What these prices prove. If the run expires, what the sources priced so far prove."""
        return self.serve(price / (price @ self.graph.fibers), 1, 0.0, 0.0)[0]

    def ascend(self, effort: int = 1, rounds: int | None = None) -> Ascent:
        """The best bound of a short ascent, which often settles the matter, and a long one."""
        rounds, even = rounds or effort * self.default_rounds, self.even
        bound, ceiling, best = self.bound(even), math.inf, even
        for stretch in (rounds // (8 * _STAGES), rounds // _STAGES):
            price = even.copy()
            for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _STAGES if stretch else 0):
                scale = max(bound, min(ceiling, 2 * bound), 1e-9)
                _, mean, load = self.serve(price, stretch, step / scale, step * _MIN_PRICE)
                if (proved := self.bound(mean)) > bound:
                    bound, best = proved, mean
                if self.run.expired():
                    return Ascent(bound, ceiling, complete=False, prices=best)
                ceiling = min(ceiling, float((load / self.graph.fibers).max()) / stretch)
                if math.ceil(bound - 1e-4) >= ceiling - 1e-9 and bound > 0.98 * ceiling:
                    return Ascent(bound, ceiling, complete=True, prices=best)
        return Ascent(bound, ceiling, complete=True, prices=best)

    def serve(
        self, price: Array, rounds: int, step: float, floor: float
    ) -> tuple[float, Array, Array]:
        """Route all sources ``rounds`` times, keeping prices above ``floor`` times the even ones.

        Changes ``price``, and returns what was paid, the sum of all prices and the sum of loads.
        """
        order, paid = np.tile(self.sources, rounds), 0.0
        prices = self.prices
        prices.price[:], prices.price_sum[:], prices.load_sum[:] = price, price, 0
        rates = Rates(float(step), float(floor), self.instance.reach * _TIE, self.length_price)
        at_once = max(1, int(_WORK_PER_CALL * len(self.sources) / self.work_per_round))
        for start in range(0, len(order), at_once):
            sources = order[start : start + at_once]
            paid += _serve(
                self.graph, self.scratch, self.pairs, self.budget, prices, rates, sources
            )
            if self.run.expired():
                break
        price[:] = prices.price
        return paid, prices.price_sum.copy(), prices.load_sum.copy()


def default_ascent(instance: RoutingInstance, run: Run) -> Ascent:
    """The ascent of the default effort. It is kept, for the bound and the search to share."""
    known: Ascent | None = instance.memo.get("ascent")
    if known is None or not known.complete:
        known = instance.memo["ascent"] = Pricer(instance, run).ascend()
    return known


def known_ascent(instance: RoutingInstance, run: Run) -> Ascent:
    """An ascent that the clock cut short is good enough, unless the run must be repeatable."""
    known: Ascent | None = instance.memo.get("ascent")
    return known if known and run.iterations is None else default_ascent(instance, run)


@kernel
def _serve(
    graph: Graph,
    scratch: Scratch,
    pairs: Pairs,
    budget: Array | None,
    prices: Prices,
    rates: Rates,
    sources: Array,
) -> float:
    """Route one source after another and raise the prices by its load. Returns what was paid.

    ``budget`` is None without protection, and numba then leaves out the code for that.
    """
    paid, price = 0.0, prices.price
    for source in sources:
        distance = graph.distance[source]
        for arc in range(len(graph.head)):
            traveled = distance[graph.tail[arc]] + graph.length[arc]
            weight = price[graph.resource[arc]] + rates.length_price * graph.length[arc]
            detour = traveled - distance[graph.head[arc]]
            barred = traveled > rates.reach or detour > pairs.max_detour[source]
            scratch.weight[arc] = math.inf if barred else weight
        reached = grow_tree(graph, scratch, source, int64(-1), pairs.tree)
        if budget is None:
            paid += _load_tree(graph, scratch, pairs, source, reached)
        else:
            paid += _load_pairs(graph, scratch, pairs, source, price, budget, rates.length_price)
        worth = 0.0
        for resource in range(len(price)):
            paid += pairs.lit[resource] * price[resource]
            load = pairs.load[resource] + pairs.lit[resource]
            if load > 0:
                price[resource] *= math.exp(min(rates.step * load / graph.fibers[resource], 3.0))
                prices.load_sum[resource] += load
                pairs.load[resource] = 0.0
            worth += price[resource] * graph.fibers[resource]
        if rates.step > 0:
            for resource in range(len(price)):
                floor = rates.floor / len(price) / graph.fibers[resource]
                price[resource] = max(price[resource] / worth, floor)
                prices.price_sum[resource] += price[resource]
    return paid


@inner_kernel
def _load_tree(graph: Graph, scratch: Scratch, pairs: Pairs, source: int, reached: int) -> float:
    paid = 0.0
    for pair in range(pairs.first[source], pairs.first[source + 1]):
        pairs.below[pairs.target[pair]] = pairs.requests[pair]
        paid += pairs.requests[pair] * scratch.label[pairs.target[pair]]
    for position in range(reached - 1, 0, -1):
        node = scratch.settled[position]
        pairs.load[graph.resource[pairs.tree[node]]] += pairs.below[node]
        pairs.below[graph.tail[pairs.tree[node]]] += pairs.below[node]
        pairs.below[node] = 0.0
    pairs.below[source] = 0.0
    return paid


@inner_kernel
def _load_pairs(
    graph: Graph,
    scratch: Scratch,
    pairs: Pairs,
    source: int,
    price: Array,
    budget: Array,
    length_price: float,
) -> float:
    paid = 0.0
    reduce_weights(graph, scratch)
    for pair in range(pairs.first[source], pairs.first[source + 1]):
        target = pairs.target[pair]
        if pairs.copies[pair] > 1:
            hops = disjoint_pair(graph, scratch, pairs.tree, source, target)
        else:
            hops = trace(graph, pairs.tree, source, target, scratch.route[0]), int64(0)
        cost = -length_price * budget[pair]
        for copy in range(2):
            for arc in scratch.route[copy, : hops[copy]]:
                pairs.load[graph.resource[arc]] += pairs.requests[pair]
                cost += price[graph.resource[arc]] + length_price * graph.length[arc]
        paid += pairs.requests[pair] * max(cost, 0.0)
    return paid
