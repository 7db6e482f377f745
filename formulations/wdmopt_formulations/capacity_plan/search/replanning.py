"""Gives one pair its cheapest chains, at the present prices and in the room that is left."""

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from wdmopt_formulations.capacity_plan.pairs.chains import NEW, Course
from wdmopt_formulations.capacity_plan.pairs.counting import MAX_SIDES
from wdmopt_formulations.capacity_plan.pairs.cover import Kind, cheapest_cover
from wdmopt_formulations.capacity_plan.pairs.loading import UNPROTECTED
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.capacity_plan.search.layout import Bundle, Chain, Layout

_REQUOTE = 1.1
"""The circuits are covered anew once a chain costs this much more than was assumed."""
_LENGTH_TIE, _SPECTRUM_TIE = 1e-6, 1e-10


class Style(NamedTuple):
    """One way to replan. The search varies it."""

    slot_weight: float = 1.0
    """The factor on the prices of slots."""
    sides: int = 2
    """Over how many disjoint routes to spread protected circuits, at most."""
    lead: int | None = None
    """The mode whose cheapest chains mark those routes. Default: the shortest disjoint pair."""
    avoid: int = 0
    """Risks that the first route keeps clear of."""
    without: int | None = None
    """A mode that is not bought."""
    tries: int = 6
    """As for ``cheapest_cover``."""


class Quote(NamedTuple):
    cost: float
    course: Course


class Replanner:
    """Protected circuits ride two *sides*: sets of chains that share no risk with each other.

    Attributes
    ----------
    penalty : float
        What it takes a blocked Gb/s to cost.
    on_load : callable or None
        Called before prices are read, so that they may follow the loads.
    """

    def __init__(self, problem: CapacityPlan, layout: Layout) -> None:
        self.layout, self.obstacles = layout, problem.obstacles
        self.instance = instance = problem.instance
        self.penalty = instance.blocking_cost
        self.on_load: Callable[[], None] | None = None
        self.modes = instance.usable_modes
        prices = [
            *(instance.modes[mode].price for mode in instance.for_sale),
            *instance.offer_prices,
        ]
        self._unit = min(filter(None, prices), default=1e-3 * self.penalty or 1.0)
        total = sum(span.length for span in instance.spans)
        self._length_weight = _LENGTH_TIE * self._unit / (total or 1.0)
        self._shortest = functools.cache(self._shortest_sides)

    def replan(self, pair: int, held: Iterable[Chain], style: Style) -> Bundle:
        """The pair's new bundle. ``held`` are those of its chains that are still in the layout."""
        layout, items = self.layout, self.layout.items(pair)
        chains = [*layout.kept[pair], *(chain for chain in held if not chain.kept)]
        if not items:
            return layout.bundle(pair, (), ())
        modes = [m for m in self.modes if self.instance.modes[m].rate >= items[-1][0]]
        modes = [mode for mode in modes if mode != style.without] or modes
        protected = sum(protected for _, protected in items)
        sides = _Sides(self.instance.finder.exempt(*layout.pairs[pair]) if protected else -1)
        if protected:
            self._mark_sides(pair, sides, chains, modes, style)
        side_of = [sides.admit(chain.course.risks) for chain in chains]
        wanted = [(side, mode) for side in range(len(sides.risks)) for mode in modes]
        wanted += [(UNPROTECTED, mode) for mode in modes if protected < len(items)]

        def quote(side: int, mode: int) -> Quote | None:
            avoid = sides.others(side) if protected else style.avoid
            if found := self.quote(pair, mode, avoid, style.slot_weight):
                sides.extend(side, found.course.risks)
            return found

        quotes = {key: found for key in wanted if (found := quote(*key))}
        while True:
            alike = defaultdict(list)
            for number, chain in enumerate(chains):
                alike[chain.room, side_of[number]].append(number)
            keys = self._undominated(quotes)
            kinds = [Kind(0.0, *key, len(numbers)) for key, numbers in alike.items()]
            kinds += [Kind(quotes[s, m].cost, self.instance.modes[m].rate, s) for s, m in keys]
            cover = cheapest_cover(items, tuple(kinds), self.penalty, style.tries)
            waiting, chosen = list(alike.values()), []
            for kind in cover.kinds:
                if kind < len(waiting):
                    chosen.append(waiting[kind].pop())
                    continue
                key = keys[kind - len(waiting)]
                if not (built := self._build(pair, key, quotes, quote, style.slot_weight)):
                    break
                chosen.append(len(chains))
                chains.append(built)
                side_of.append(key[0])
            else:
                break
        for unused in set(range(len(chains))).difference(chosen):
            layout.remove(chains[unused])
        return layout.bundle(pair, (chains[number] for number in chosen), cover.chains)

    def quote(
        self, pair: int, mode: int, avoid: int, slot_weight: float, anywhere: bool = False
    ) -> Quote | None:
        """The cheapest chain of a mode: one whose slots are free, or with ``anywhere`` any."""
        layout = self.layout
        if with_slots := layout.slotted and not anywhere:
            layout.tell_finder()
        if self.on_load:
            self.on_load()
        cost = layout.finder.cost(
            layout.pairs[pair],
            mode,
            avoid,
            price=self.instance.modes[mode].price,
            slot_weight=slot_weight,
            length_weight=self._length_weight,
            with_slots=with_slots,
        )
        if not cost < math.inf:
            return None
        course = layout.finder.course()
        return Quote(self.price(course, slot_weight), course)

    def price(self, course: Course, slot_weight: float) -> float:
        """The transponders, slots and offers of a course, at the present prices."""
        _, _, width, price, _ = self.instance.modes[course.mode]
        finder, cost = self.layout.finder, 0.0
        for _, spans, channel, leases in course.parts:
            if channel == NEW:
                cost += price + _SPECTRUM_TIE * self._unit * width * len(spans)
                if slot_weight:
                    cost += slot_weight * width * sum(map(finder.slot_price.item, spans))
                cost += sum(map(finder.lease_price.item, leases))
        return cost or _SPECTRUM_TIE * self._unit

    def _build(
        self,
        pair: int,
        key: tuple[int, int],
        quotes: dict[tuple[int, int], Quote],
        quote: Callable[[int, int], Quote | None],
        slot_weight: float,
    ) -> Chain | None:
        """Build a chain at about its quoted cost. If there is none, the quote is put right."""
        cost, course = quotes[key]
        if self.on_load:
            self.on_load()
        still_cheap = self.price(course, slot_weight) <= _REQUOTE * cost
        if still_cheap and (chain := self.layout.build(pair, course)):
            return chain
        del quotes[key]
        if (found := quote(*key)) and found.cost > _REQUOTE * cost:
            quotes[key] = found
        elif found and (chain := self.layout.build(pair, found.course)):
            quotes[key] = Quote(min(cost, found.cost), found.course)
            return chain
        return None

    def _undominated(self, quotes: dict[tuple[int, int], Quote]) -> list[tuple[int, int]]:
        keys, rates = [], defaultdict[int, float](float)
        for side, mode in sorted(quotes, key=lambda key: (quotes[key].cost, -key[0])):
            if (rate := self.instance.modes[mode].rate) > rates[side]:
                keys.append((side, mode))
                rates[side], rates[UNPROTECTED] = rate, max(rate, rates[UNPROTECTED])
        return keys

    def _mark_sides(
        self, pair: int, sides: "_Sides", chains: Sequence[Chain], modes: list[int], style: Style
    ) -> None:
        """Start each side with the risks of one route."""
        if style.lead is not None:
            for chain in chains:
                if len(sides.risks) < max(style.sides, 3):
                    sides.start(chain.course.risks)
            order = sorted(modes, key=lambda mode: mode != style.lead)
        else:
            order = modes
            for risks in self._shortest(pair):
                sides.start(risks)
        while len(sides.risks) < style.sides:
            avoid = sides.others(len(sides.risks)) or style.avoid
            quotes = (self.quote(pair, mode, avoid, style.slot_weight) for mode in order)
            if not (found := next(filter(None, quotes), None)):
                break
            sides.start(found.course.risks)
        if len(sides.risks) < 2:
            sides.risks.clear()
            for risks in self._shortest(pair):
                sides.start(risks)

    def _shortest_sides(self, pair: int) -> list[int]:
        ways = self.obstacles.usual_ways(self.layout.circuits(pair))
        return list(map(self.instance.finder.risks_of, ways))


class _Sides:
    """The risks of each side. No two sides share one."""

    def __init__(self, exempt: int) -> None:
        self.counted, self.risks = ~exempt, list[int]()

    def others(self, side: int) -> int:
        """What a chain of this side must avoid."""
        return 0 if side == UNPROTECTED else sum(self.risks) - sum(self.risks[side : side + 1])

    def start(self, risks: int) -> None:
        if not risks & sum(self.risks):
            self.risks.append(risks & self.counted)

    def extend(self, side: int, risks: int) -> None:
        if side != UNPROTECTED:
            self.risks[side] |= risks & self.counted

    def admit(self, risks: int) -> int:
        """The side that an existing chain joins."""
        touched = [side for side, own in enumerate(self.risks) if own & risks]
        if not touched and 0 < len(self.risks) < MAX_SIDES:
            self.start(risks)
            return len(self.risks) - 1
        side = touched[0] if len(touched) == 1 else UNPROTECTED
        self.extend(side, risks)
        return side
