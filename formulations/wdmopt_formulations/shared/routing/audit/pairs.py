"""The least that a route and its backup pay. That is NP-hard, so it comes as a narrowing range."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from wdmopt_formulations.shared.planning.plant import SLACK
from wdmopt_formulations.shared.planning.protection import ProtectionAudit, Risk
from wdmopt_formulations.shared.routing.audit.routes import Demand, PricedRoutes, Route, width_on

Range = tuple[float, float]
"""No way pays less than the first, and one pays the second."""
Hops = frozenset[tuple[str, str]]

_MAX_BRANCHINGS = 3000
_TIE = 1 + 1e-12
# Length outweighs price by this, so the bound loses a thousand times SLACK.
_LENGTH_WEIGHT = 1000


class _Choice(NamedTuple):
    """The cheapest route that keeps clear of some hops and within a length."""

    cost: float
    route: Route
    barred: Hops
    longest: float


class PricedPairs:
    """Pairs of routes that share nothing that the rules on protection forbid."""

    def __init__(self, protection: ProtectionAudit, routes: PricedRoutes) -> None:
        self.protection, self.routes, self.plant = protection, routes, protection.plant

    def ranges(self, demand: Demand, shortest: bool) -> Iterator[Range]:
        """Ever narrower ranges of what one request pays. The last is wide if the search gave up.

        With ``shortest``, only pairs of the least total length count.
        """
        floor, pair = self._least_flow(self.routes, demand)
        floor, budget, starts = floor * demand.tiers[0][1], math.inf, [pair]
        is_budget_exact = True
        if shortest and pair:
            yield floor, math.inf
            free = demand._replace(tiers=[(math.inf, 1)])
            *_, (length_floor, least_length) = self._by_length.ranges(free, shortest=False)
            is_budget_exact = length_floor * _TIE >= least_length
            budget, weight = least_length * SLACK, self._length_weight
            if budget < math.inf:  # Any multiplier on the limit of the total length gives a bound.
                blended, pair = self._least_flow(self._blended, demand)
                floor = max(floor, (blended - weight * budget) * demand.tiers[0][1])
                starts.append(pair)
        best = min(self._cost(demand, pair, budget) for pair in starts)
        narrower = self._branch(demand, budget, floor, best) if floor * _TIE < best else ()
        for low, high in itertools.chain([(floor, best)], narrower):
            # A pair within too large a budget may not be allowed.
            yield low, high if is_budget_exact else math.inf

    @cached_property
    def _by_length(self) -> "PricedPairs":
        return PricedPairs(self.protection, PricedRoutes(self.plant, self.plant.lengths))

    @cached_property
    def _length_weight(self) -> float:
        lengths = sorted(length for row in self.plant.lengths.values() for length in row.values())
        prices = [price for row in self.routes.prices.values() for price in row.values()]
        return _LENGTH_WEIGHT * sum(prices) / len(prices) / (lengths[len(lengths) // 2] or 1.0)

    @cached_property
    def _blended(self) -> PricedRoutes:
        prices, weight = self.routes.prices, self._length_weight
        blended = {
            a: {b: prices[a][b] + weight * length for b, length in row.items()}
            for a, row in self.plant.lengths.items()
        }
        return PricedRoutes(self.plant, blended)

    @cached_property
    def _hops_at_risk(self) -> dict[Risk, Hops]:
        hops = defaultdict(set)
        for hop, link in self.plant.links.items():
            for name in link.risks if self.protection.groups else ():
                hops[Risk("risk group", name)].add(hop)
            if self.protection.sites:
                hops[Risk("site", hop[1])].add(hop)
        return {risk: frozenset(at_risk) for risk, at_risk in hops.items()}

    def _hazards(self, route: Route) -> list[Hops]:
        """For each thing on a route that its partner must avoid, the hops that depend on it."""
        hops = list(itertools.pairwise(route))
        risks = [Risk("site", node) for node in route[1:-1] if self.protection.sites]
        if self.protection.groups:
            names = {name for hop in hops for name in self.plant.links[hop].risks}
            risks = [Risk("risk group", name) for name in sorted(names)] + risks
        avoidable = (r for r in risks if not self.protection.separates(r, route[0], route[-1]))
        links = (frozenset({(a, b), (b, a)}) for a, b in hops)
        return [*(self._hops_at_risk[risk] for risk in avoidable), *links]

    def _cost(self, demand: Demand, pair: tuple[Route, ...], budget: float) -> float:
        """What two routes pay, or infinity if they break a rule."""
        lengths = [self.plant.length(route) for route in pair]
        widths = [width_on(demand.tiers, length) for length in lengths]
        if not pair or sum(lengths) > budget or math.inf in widths:
            return math.inf
        if self.protection.sharing_fault(*pair):
            return math.inf
        return sum(w * self.routes.price(route) for w, route in zip(widths, pair, strict=True))

    def _least_flow(self, routes: PricedRoutes, demand: Demand) -> tuple[float, tuple[Route, ...]]:
        """The cheapest two units of flow with no link, and if need be no site, in common."""
        source, target, prices = demand.source, demand.target, routes.prices
        potential = (tree := routes.tree(source)).cost
        if target not in potential:
            return math.inf, ()
        first = tree.route_to(target)
        before = {b: a for a, b in itertools.pairwise(first)}
        full = {
            node
            for node in (first[1:-1] if self.protection.sites else ())
            if not self.protection.separates(Risk("site", node), source, target)
        }
        # The second unit may send the first back. It has to, where it runs into a full site.
        start = source, False
        waiting, came_from = [(0.0, start, start)], dict[tuple[str, bool], tuple[str, bool]]()
        while waiting and (target, False) not in came_from:
            extra, state, last = heapq.heappop(waiting)
            if state in came_from:
                continue
            came_from[state], (node, blocked) = last, state
            if node in before:
                heapq.heappush(waiting, (extra, (before[node], False), state))
            for head, price in () if blocked else prices[node].items():
                is_taken = before.get(head) == node or before.get(node) == head
                if not is_taken and (entered := (head, head in full)) not in came_from:
                    step = max(0.0, price + potential[node] - potential[head])
                    heapq.heappush(waiting, (extra + step, entered, state))
        if (state := (target, False)) not in came_from:
            return math.inf, ()
        flow = set(itertools.pairwise(first))
        while state != start:
            a, b = came_from[state][0], state[0]
            flow ^= {(b, a) if before.get(a) == b else (a, b)}
            state = came_from[state]
        return 2 * potential[target] + extra, _routes_of(flow, source, target)

    def _branch(self, demand: Demand, budget: float, floor: float, best: float) -> Iterator[Range]:
        """Take two routes, each the cheapest, and keep one or the other from what they clash on."""
        known: dict[tuple[Hops, float], _Choice] = {}

        def choose(barred: Hops, longest: float) -> _Choice:
            if (barred, longest) not in known:
                cost, route = self.routes.cheapest(demand, longest, barred)
                known[barred, longest] = _Choice(cost, route, barred, longest)
            return known[barred, longest]

        def total(pair: tuple[_Choice, _Choice]) -> float:
            return pair[0].cost + pair[1].cost

        root = choose(frozenset(), budget - self.plant.distance(demand.source, demand.target))
        waiting, seen = [(2 * root.cost, 0, root, root)], set[frozenset[_Choice]]()
        for _ in range(_MAX_BRANCHINGS):
            if not waiting or max(floor, waiting[0][0]) * _TIE >= best:
                yield best, best
                return
            yield max(floor, waiting[0][0]), best
            cost, _, one, other = heapq.heappop(waiting)
            length, hazards = self.plant.length(one.route), self._hazards(one.route)
            partner = choose(frozenset().union(*hazards), budget - length)
            best = min(best, one.cost + partner.cost)
            splits = [
                (
                    (choose(one.barred | hops, one.longest), other),
                    (choose(other.barred | hops, other.longest), one),
                )
                for hops in hazards
                if not hops.isdisjoint(itertools.pairwise(other.route))
            ]
            if length + self.plant.length(other.route) > budget:
                # Either one route gets shorter, or the other fits in what it leaves.
                shorter = choose(one.barred, length / _TIE if length else -1.0)
                fitting = choose(other.barred, budget - length / _TIE)
                if fitting.route != other.route:
                    splits.append(((shorter, other), (fitting, one)))
            if not splits:
                best = min(best, cost)
            for child in max(splits, key=lambda pairs: sorted(map(total, pairs)), default=()):
                if total(child) < best and frozenset(child) not in seen:
                    seen.add(frozenset(child))
                    heapq.heappush(waiting, (total(child), -len(seen), *child))


def _routes_of(flow: set[tuple[str, str]], source: str, target: str) -> tuple[Route, ...]:
    onward, routes = defaultdict(list), []
    for a, b in sorted(flow):
        onward[a].append(b)
    for _ in range(2):
        route = [source]
        while route[-1] != target:
            node = onward[route[-1]].pop()
            route = route[: route.index(node) + 1] if node in route else [*route, node]
        routes.append(tuple(route))
    return tuple(routes)
