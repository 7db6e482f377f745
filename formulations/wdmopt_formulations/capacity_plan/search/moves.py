"""Ruin and recreate: take some chains out, replan their pairs, and keep the outcome if no worse."""

import random
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from wdmopt import Run
from wdmopt_formulations.capacity_plan.instance import NO_SLOT
from wdmopt_formulations.capacity_plan.pairs.chains import MAX_SLOTS, NEW, Course
from wdmopt_formulations.capacity_plan.search.layout import Bundle, Chain, Layout
from wdmopt_formulations.capacity_plan.search.replanning import Replanner, Style
from wdmopt_formulations.shared.planning.routes import bits_of

T = TypeVar("T")
_WINDOWS = 24
_DRAWS = 2
_MAX_RUINED_CHAINS = 6
_MAX_PAIRS_FOR_AN_OFFER = 60
_WEIGHTS_WHEN_BLOCKED = 0.3, 1.0, 1.0, 3.0, 30.0, 1e4
_WEIGHTS = 0.0, 0.0, 0.3, 1.0, 1.0, 3.0, 100.0


class Moves:
    """Works on a layout that has its slots.

    Attributes
    ----------
    floors : list of float
        By pair: what it cannot go below.
    guidance : float
        How much the prices of slots count beside money when a move is judged.
    crowded : bool
        Whether the pairs compete for spectrum.
    """

    def __init__(
        self, layout: Layout, replanner: Replanner, run: Run, floors: Sequence[float]
    ) -> None:
        self.layout, self.replanner, self.run, self.floors = layout, replanner, run, floors
        self.instance = layout.instance
        self.random = random.Random(int(run.rng.integers(2**63)))
        self.guidance, self.crowded = 0.0, False
        self.lease_cost, self.replanned = 0.0, 0
        self._held: dict[int, list[Chain]] = {}

    def excess(self, pair: int) -> float:
        """How far a pair is above its floor."""
        bundle = self.layout.bundles[pair]
        value = bundle.money + self.instance.blocking_cost * bundle.blocked
        excess = value - self.floors[pair]
        return excess if excess > 1e-9 * bundle.money + 1e-15 * value else 0.0

    def improve(self, pair: int) -> bool:
        """Try one move for a pair's sake. True if it was kept."""
        draw, layout = self.random.random(), self.layout
        if layout.holders and draw < 0.15:
            return self._try(lambda: self._free_channels(pair))
        if self.crowded and draw < 0.65:
            return self._try(lambda: self._make_room(pair))
        if self.crowded and draw < 0.85:
            return self._try(lambda: self._thin_out(pair))
        return self._try(lambda: self._ruin_pair(pair))

    def change_offers(self, needy: Sequence[int]) -> bool:
        """Give an offer back, or take some for the pairs that may gain, or both."""
        layout, draw = self.layout, self.random.random()
        leased = layout.spectrum.leased
        held = [span for span in layout.offered if leased[span]]
        more = [s for s in layout.offered if leased[s] < len(self.instance.spans[s].offers)]
        closed = self._some(held, 2) if draw < 0.6 or not more else []
        more = [span for span in more if span not in closed]
        opened = self._some(more, len(more)) if draw > 0.3 or not held else []

        def ruin() -> None:
            for span in closed:
                self._evict_above(span, leased[span] - 1)
                layout.lease(span, leased[span] - 1, more=False)
            for span in opened:
                layout.lease(span, leased[span] + 1)
            count = min(len(needy), _MAX_PAIRS_FOR_AN_OFFER) * bool(opened)
            for pair in self.random.sample(needy, count):
                self._ruin_pair(pair)

        return self._try(ruin, cautious=True)

    def style(self, pair: int, plain: bool = False) -> Style:
        layout, draw = self.layout, self.random
        bundle, modes = layout.bundles[pair], self.replanner.modes
        weights = _WEIGHTS_WHEN_BLOCKED if bundle.blocked else _WEIGHTS
        avoid = 0
        if bundle.chains and not plain and draw.random() < 0.4:
            risks = draw.choice(bundle.chains).course.risks
            bits = list(bits_of(risks & ~self.instance.finder.exempt(*layout.pairs[pair])))
            avoid = sum(1 << bit for bit in self._some(bits, 3))
        return Style(
            draw.choice(weights) if self.crowded else 0.0,
            draw.choice((2, 2, 3, 3, 4)),
            draw.choice(modes) if self._held.get(pair) or draw.random() < 0.85 else None,
            avoid,
            draw.choice(modes) if not plain and draw.random() < 0.15 else None,
        )

    def _try(self, ruin: Callable[[], None], cautious: bool = False) -> bool:
        """Ruin, and replan the pairs in the order in which they lost a chain."""
        layout, self._held = self.layout, {}
        ruin()
        before = {pair: layout.bundles[pair] for pair in self._held}
        for position, (pair, held) in enumerate(self._held.items()):
            if self.run.expired() and position:
                layout.bundles[pair] = layout.bundle(pair, held, ())
                continue
            if cautious:
                layout.bundles[pair] = self._best_of_several(pair, held, before[pair])
            else:
                style = self.style(pair, plain=position > 0 and self.random.random() < 0.8)
                layout.bundles[pair] = self.replanner.replan(pair, held, style)
        self.replanned += len(before) or 1
        self.run.count(len(before) or 1)
        lease_cost = layout.settle_leases()
        change = lease_cost - self.lease_cost
        blocked = sum(layout.bundles[pair].blocked - old.blocked for pair, old in before.items())
        change += sum(
            self._guided_cost(layout.bundles[p]) - self._guided_cost(old)
            for p, old in before.items()
        )
        if change + self.instance.blocking_cost * round(blocked, 9) <= 0:
            self.lease_cost = lease_cost
            return True
        for chain in (chain for pair in before for chain in layout.bundles[pair].chains):
            layout.remove(chain)
        for pair, old in before.items():
            layout.bundles[pair] = old
            for chain in old.chains:
                layout.add(chain)
        layout.settle_leases()
        return False

    def _best_of_several(self, pair: int, held: list[Chain], old: Bundle) -> Bundle:
        """In a large move, one pair's poor draw should not undo the gains of the others."""
        layout, penalty = self.layout, self.instance.blocking_cost

        def loss(bundle: Bundle) -> float:
            return bundle.money - old.money + penalty * (bundle.blocked - old.blocked)

        def reset(chains: Iterable[Chain], to: Iterable[Chain]) -> None:
            for chain in chains:
                layout.remove(chain)
            for chain in to:
                layout.add(chain)

        best = self.replanner.replan(pair, held, self.style(pair, plain=True))
        for attempt in range(_DRAWS):
            if loss(best) <= 0:
                break
            reset(best.chains, held)
            other = self.replanner.replan(pair, held, self.style(pair, plain=attempt > 0))
            if loss(other) < loss(best):
                best = other
            else:
                reset(other.chains, best.chains)
        if loss(best) > 0:
            reset(best.chains, ())
            if again := layout.rebuild(old):
                return again
            reset((), best.chains)
        return best

    def _guided_cost(self, bundle: Bundle) -> float:
        if not self.guidance:
            return bundle.money
        prices, modes = self.layout.finder.slot_price, self.instance.modes
        return bundle.money + self.guidance * sum(
            modes[chain.course.mode].width * sum(map(prices.item, spans))
            for chain in bundle.chains
            for spans, _ in chain.blocks()
        )

    def _evict(self, chains: Iterable[Chain]) -> None:
        for chain in chains:
            if chain in (held := self._hold(chain.pair)):
                held.remove(chain)
                self.layout.remove(chain)

    def _hold(self, pair: int) -> list[Chain]:
        if pair not in self._held:
            self._held[pair] = list(self.layout.bundles[pair].chains)
        return self._held[pair]

    def _ruin_pair(self, pair: int) -> None:
        """All of its chains or, if they are many, some."""
        chains = list(self._hold(pair))
        whole = len(chains) <= _MAX_RUINED_CHAINS or self.random.random() < 0.2
        self._evict(chains if whole else self._some(chains, _MAX_RUINED_CHAINS))

    def _free_channels(self, pair: int) -> None:
        self._ruin_pair(pair)
        for chain in self._some(list(self.layout.holders.values()), 3):
            self._ruin_pair(chain.pair)

    def _thin_out(self, pair: int) -> None:
        """Chains from the fullest span on the pair's way, which may come back denser."""
        layout, spectrum = self.layout, self.layout.spectrum
        self._ruin_pair(pair)
        spans = [
            span
            for course in self._ideal_courses(pair)
            for part in course.parts
            for span in part.spans
        ]
        if spans:
            span = max(
                spans,
                key=lambda s: (
                    spectrum.load[s] / (spectrum.fibers(s) or 1) * self.random.uniform(0.8, 1)
                ),
            )
            for chain in self._some(list(layout.users[span]), _MAX_RUINED_CHAINS):
                self._evict([chain])
                if self.random.random() < 0.5:
                    self._ruin_pair(chain.pair)
        if self.random.random() < 0.5:
            self._held[pair] = self._held.pop(pair)

    def _make_room(self, pair: int) -> None:
        """Clear a block of slots along the chains that the pair would have if nothing were full."""
        layout, spectrum = self.layout, self.layout.spectrum
        self._hold(pair)
        if not layout.bundles[pair].blocked or self.random.random() < 0.5:
            self._ruin_pair(pair)
        for course in self._ideal_courses(pair):
            width = self.instance.modes[course.mode].width
            for spans in (part.spans for part in course.parts if part.channel == NEW):
                if spectrum.first_free(spans, width) == NO_SLOT:
                    slot = self._emptiest_block(spans, width)
                    for span in spans:
                        self._clear(span, slot, width)

    def _ideal_courses(self, pair: int) -> list[Course]:
        layout, draw = self.layout, self.random
        courses, avoid = [], 0
        for _ in range(1 + any(protected for _, protected in layout.items(pair))):
            weight = draw.choice(_WEIGHTS)
            modes = self._some(self.replanner.modes, 3)
            quotes = [q for m in modes if (q := self.replanner.quote(pair, m, avoid, weight, True))]
            if quotes:
                traffic = sum(amount for amount, _ in layout.items(pair)) or 1.0
                rates = [min(traffic, mode.rate) for mode in self.instance.modes]
                courses.append(min(quotes, key=lambda q: q.cost / rates[q.course.mode]).course)
                avoid = courses[-1].risks & ~self.instance.finder.exempt(*layout.pairs[pair])
        return courses

    def _emptiest_block(self, spans: Sequence[int], width: int) -> int:
        full = [bits for bits in map(self.layout.spectrum.full, spans) if bits > 0]
        count = max(1, min(self.instance.slots, MAX_SLOTS) - width + 1)
        block = (1 << width) - 1

        def held(slot: int) -> int:
            return sum(width + n for bits in full if (n := (bits >> slot & block).bit_count()))

        return min(self.random.sample(range(count), min(count, _WINDOWS)), key=held)

    def _clear(self, span: int, slot: int, width: int) -> None:
        spectrum, modes = self.layout.spectrum, self.instance.modes
        if spectrum.is_free([span], slot, width):
            return
        inside = [
            chain
            for chain in self.layout.users[span]
            for part, low in zip(chain.course.parts, chain.slots, strict=True)
            if slot - modes[chain.course.mode].width < low < slot + width and span in part.spans
        ]
        self.random.shuffle(inside)
        while inside and not spectrum.is_free([span], slot, width):
            self._evict([inside.pop()])

    def _evict_above(self, span: int, leases: int) -> None:
        """Take chains off a span until so many leases hold the rest."""
        spectrum, chains = self.layout.spectrum, list(self.layout.users[span])
        self.random.shuffle(chains)
        for chain in chains:
            width = self.instance.modes[chain.course.mode].width
            block = sum((1 << width) - 1 << slot for spans, slot in chain.blocks() if span in spans)
            if spectrum.leases_needed(span) > leases and block & spectrum.full(span):
                self._evict([chain])
        if spectrum.leases_needed(span) > leases:
            self._evict(chains)

    def _some(self, choices: Sequence[T], max_count: int) -> list[T]:
        """One or more at random, and fewer more often."""
        max_count = min(max_count, len(choices))
        count = (
            min(self.random.randint(1, max_count), self.random.randint(1, max_count))
            if max_count
            else 0
        )
        return self.random.sample(choices, count)
