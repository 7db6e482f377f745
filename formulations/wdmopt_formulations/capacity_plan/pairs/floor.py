"""The least that each pair costs without grooming, with spectrum for free."""

import functools
import heapq
import itertools
import math
import operator
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol

from wdmopt import Link, Network, Node, Run
from wdmopt_formulations.capacity_plan.circuits import circuits_of
from wdmopt_formulations.capacity_plan.instance import Instance, joined
from wdmopt_formulations.capacity_plan.obstacles import Obstacles
from wdmopt_formulations.capacity_plan.pairs.chains import ChainFinder
from wdmopt_formulations.capacity_plan.pairs.counting import ANY_SIDE, MAX_SIDES
from wdmopt_formulations.capacity_plan.pairs.cover import Kind, cheapest_cover, least_cost
from wdmopt_formulations.capacity_plan.pairs.loading import Item
from wdmopt_formulations.capacity_plan.spectrum import Spectrum
from wdmopt_formulations.shared.kernels import announcing_compilation
from wdmopt_formulations.shared.planning.routes import bits_of

Pair = tuple[int, int]
TracedFloors = dict[Pair, tuple[float, int]]
"""By pair: its floor, and the risks of all the chains that it rests on."""
_ROUNDING = 1e-11
_MAX_THOROUGH_PAIRS = 1500
_MAX_PAIRS_WITH_OFFERS = 1000
"""Also how many pairs the branching over offers may look at again."""
_known: "weakref.WeakKeyDictionary[Instance, dict[Pair, float]]" = weakref.WeakKeyDictionary()


class Posed(Protocol):
    """What is needed of the problem."""

    @property
    def instance(self) -> Instance: ...
    @property
    def obstacles(self) -> Obstacles: ...


def prepare(announce: Callable[[str], None]) -> None:
    """Compile the kernels of this package."""
    network = Network((Node("a"), Node("b")), (Link("a", "b", dist=1),), {("a", "b"): 1})
    instance = Instance(network, circuits_of(network, 1, False), (), 8, 0, "link", False, 0, 1e9)
    with announcing_compilation(announce):
        pair_floors(instance, Obstacles(instance), Run())


def least_objective(problem: Posed, run: Run) -> float:
    """A bound on the objective without grooming, and without the price of any offer.

    It is exact for unprotected pairs with spectrum to spare.

    Parameters
    ----------
    problem : CapacityPlan
        Its ``grooming`` must be off.
    run : Run
        Pairs that are not reached before it expires count 0.

    Returns
    -------
    float
    """
    instance, obstacles = problem.instance, problem.obstacles
    total = math.fsum(pair_floors(instance, obstacles, run).values())
    if not instance.idle:
        return total
    charged = _Floors(instance, obstacles, charged=True).of_all(run)
    return max(total, math.fsum(charged.values()) - _worth_of_idle(instance))


def least_objective_with_offers(problem: Posed, run: Run) -> float:
    """The same with the price of the new links that it counts on, or 0 where that adds nothing."""
    instance, obstacles = problem.instance, problem.obstacles
    if all(span.fibers for span in instance.spans) or len(instance.pairs) > _MAX_PAIRS_WITH_OFFERS:
        return 0.0
    total = _Floors(instance, obstacles, charged=False).with_offers(run)
    if not instance.idle:
        return total
    charged = _Floors(instance, obstacles, charged=True).with_offers(run)
    return max(total, charged - _worth_of_idle(instance))


def least_objective_at(problem: Posed, prices: Sequence[float], run: Run) -> float:
    """The Lagrangian bound: pairs pay for slots at these prices by span, and all are refunded."""
    instance, lit = problem.instance, Spectrum(problem.instance).load
    floors = _Floors(instance, problem.obstacles, charged=False)
    floors.finder.slot_price[:], floors.thorough = prices, False
    terms = list(floors.of_all(run).values())
    for span, price, load in zip(instance.spans, prices, lit, strict=True):
        terms.append(-price * (span.fibers * instance.slots - load))
        terms += [min(0.0, instance.offer_prices[n] - price * instance.slots) for n in span.offers]
    return math.fsum(terms) - _ROUNDING * math.fsum(map(abs, terms))


def _worth_of_idle(instance: Instance) -> float:
    """Each pair has every idle channel for free, or else pays for it, and this is refunded."""
    prices = (instance.modes[instance.lit[number].mode].price for number in instance.idle)
    return math.fsum(price for price in prices if price < math.inf) * (1 + _ROUNDING)


def pair_floors(instance: Instance, obstacles: Obstacles, run: Run) -> dict[Pair, float]:
    """By pair: the least sum of its money and its penalty, with every offer for free."""
    if instance in _known:
        return _known[instance]
    floors = _Floors(instance, obstacles, charged=False).of_all(run)
    if len(floors) == len(instance.pairs):
        _known[instance] = floors
    return floors


def items_of(instance: Instance, circuits: Sequence[int]) -> tuple[Item, ...]:
    return tuple((c.amount, c.protected) for c in map(instance.circuits.__getitem__, circuits))


def carriable(instance: Instance, obstacles: Obstacles, circuits: Sequence[int]) -> list[int]:
    """Without the protected ones that have no two ways. The cover finds out about the others."""
    return [n for n in circuits if not (instance.circuits[n].protected and obstacles.of(n).reason)]


class _Floors:
    """A protected circuit needs a chain that avoids any one risk.

    So chains that all have one risk form a *side*, and no circuit has both of its chains on one
    side. Each way of dividing the chains into sides gives a bound.
    """

    def __init__(self, instance: Instance, obstacles: Obstacles, charged: bool) -> None:
        self.instance, self.obstacles, self.charged = instance, obstacles, charged
        self.finder = ChainFinder(instance)
        self._tracing, self._traced_risks, self._work = False, 0, 0
        self.modes = instance.usable_modes
        protected = {
            e for e, c in zip(instance.ends, instance.circuits, strict=True) if c.protected
        }
        self.thorough = len(protected) <= _MAX_THOROUGH_PAIRS

    def of_all(self, run: Run) -> dict[Pair, float]:
        floors = {}
        for pair, numbers in self.instance.pairs.items():
            if run.expired():
                break
            floors[pair] = self._of_circuits(pair, numbers)
        return floors

    def with_offers(self, run: Run) -> float:
        """The sum of the floors, and the price of the new links that it counts on.

        This is branch and bound over those links. One that is not decided on is free.
        """
        instance, pairs = self.instance, self.instance.pairs
        prices = {
            number: instance.offer_prices[span.offers[0]]
            for number, span in enumerate(instance.spans)
            if not span.fibers
        }

        def update(earlier: TracedFloors, closed: int) -> TracedFloors:
            for span in prices:
                self.finder.lease_price[span] = math.inf if closed >> span & 1 else 0.0
            found = {}
            for pair, (floor, risks) in earlier.items():
                if risks & (closed or -1) and not run.expired():
                    self._traced_risks, self._work = 0, self._work + bool(closed)
                    floor, risks = self._of_circuits(pair, pairs[pair]), self._traced_risks
                found[pair] = floor, risks
            return found

        def entry(
            found: TracedFloors, closed: int, held: int
        ) -> tuple[float, int, int, TracedFloors]:
            paid = (prices[span] for span in bits_of(held))
            return math.fsum([*paid, *(floor for floor, _ in found.values())]), closed, held, found

        self._tracing = bool(prices)
        waiting = [entry(update(dict.fromkeys(pairs, (0.0, -1)), 0), 0, 0)]
        while self._work < _MAX_PAIRS_WITH_OFFERS and not run.expired():
            _, closed, held, found = waiting[0]
            used = functools.reduce(operator.or_, (risks for _, risks in found.values()), 0)
            if not (undecided := [s for s in prices if (used & ~held & ~closed) >> s & 1]):
                break
            span = 1 << max(undecided, key=prices.__getitem__)
            heapq.heapreplace(waiting, entry(found, closed, held | span))
            heapq.heappush(waiting, entry(update(found, closed | span), closed | span, held))
        return waiting[0][0]

    def _of_circuits(self, pair: Pair, numbers: Sequence[int]) -> float:
        able = carriable(self.instance, self.obstacles, numbers)
        lost = math.fsum(self.instance.circuits[n].amount for n in set(numbers) - set(able))
        floor = self._of_pair(pair, items_of(self.instance, able)) if able else 0.0
        return floor + self.instance.blocking_cost * lost

    def _of_pair(self, pair: Pair, items: tuple[Item, ...]) -> float:
        instance, penalty = self.instance, self.instance.blocking_cost
        kept = []
        for chain in instance.kept_chains.get(pair, ()):
            way = joined(instance.routes_along(pair[0], chain, instance.lit))
            kept.append((instance.spare[chain[0]], instance.finder.risks_of(way)))
        if not any(protected for _, protected in items):
            kinds = [Kind(0.0, room, 0, 1) for room, _ in kept]
            kinds += self._kinds({mode: self._cost(pair, mode, 0) for mode in self.modes}, 0)
            return cheapest_cover(items, tuple(kinds), penalty).bound
        floor = 0.0
        for risks, kinds in self._divisions(pair):
            for room, own in kept:
                side = next((n for n, risk in enumerate(risks) if own & risk), ANY_SIDE)
                kinds.append(Kind(0.0, room, side, 1))
            floor = max(floor, least_cost(items, tuple(kinds), penalty))
        return floor

    def _divisions(self, pair: Pair) -> Iterator[tuple[list[int], list[Kind]]]:
        """Each as the risk of each side, and the cheapest chains of each side and mode."""
        instance, best, risks_by_mode = self.instance, {}, {}
        for mode in self.modes:
            best[mode] = self._cost(pair, mode, 0)
            risks_by_mode[mode] = self.finder.course().risks if self.finder.steps > 0 else -1

        def avoiding(risks: int, side: int) -> list[Kind]:
            costs = {
                m: self._cost(pair, m, risks) if risks_by_mode[m] & risks else best[m] for m in best
            }
            return self._kinds(costs, side)

        yield [], avoiding(0, ANY_SIDE)
        for end in pair:
            links = [1 << instance.span_between[end, out[0]] for out in instance.finder.out[end]]
            if len(links) <= MAX_SIDES:
                sides = (avoiding(sum(links) - link, side) for side, link in enumerate(links))
                yield links, list(itertools.chain(*sides))
        along = 0
        for risks in risks_by_mode.values() if self.thorough else ():
            along |= max(risks, 0) & ~instance.finder.exempt(*pair)
        for risk in (1 << bit for bit in bits_of(along)):
            yield [risk], avoiding(risk, ANY_SIDE) + avoiding(0, 0)

    def _cost(self, pair: Pair, mode: int, avoid: int) -> float:
        price = self.instance.modes[mode].price
        charge = price if self.charged and price < math.inf else 0.0
        cost = self.finder.cost(
            pair, mode, avoid, price=price, channel_price=charge, slot_weight=1.0
        )
        if self._tracing and cost < math.inf:
            self._traced_risks |= self.finder.course().risks
        return 0.0 if math.isnan(cost) else cost

    def _kinds(self, costs: Mapping[int, float], side: int) -> list[Kind]:
        """Those that no other beats in both cost and rate."""
        kinds: list[Kind] = []
        for cost, less in sorted((cost, -self.instance.modes[m].rate) for m, cost in costs.items()):
            if cost < math.inf and (not kinds or -less > kinds[-1].room):
                kinds.append(Kind(cost, -less, side))
        return kinds
