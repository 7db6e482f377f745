"""The search's plan: each pair's chains, and the slots, channels and offers that they hold."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wdmopt_formulations.capacity_plan.instance import NO_SLOT, Lightpath, joined
from wdmopt_formulations.capacity_plan.pairs.chains import NEW, ChainFinder, Course, Part
from wdmopt_formulations.capacity_plan.pairs.floor import carriable, items_of
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.capacity_plan.spectrum import Spectrum


@dataclass(eq=False, slots=True)
class Chain:
    """A course of one pair, with the slot of each of its new lightpaths."""

    pair: int
    course: Course
    slots: tuple[int, ...]
    money: float
    room: float
    kept: bool = False
    """Whether an earlier plan's circuits ride it, so that it always stays."""

    def blocks(self) -> Iterator[tuple[tuple[int, ...], int]]:
        """The spans and the slot of each new lightpath."""
        for part, slot in zip(self.course.parts, self.slots, strict=True):
            if part.channel == NEW:
                yield part.spans, slot


class Bundle(NamedTuple):
    """A pair's chains, the positions of those that each circuit rides, and the Gb/s left out."""

    chains: tuple[Chain, ...]
    riders: tuple[tuple[int, ...], ...]
    blocked: float

    @property
    def money(self) -> float:
        return sum(chain.money for chain in self.chains)


class Layout:
    """Without ``slotted`` it only counts each span's load, and nothing is ever full.

    Pairs are numbered. Circuits that no plan can protect are left out of them.
    """

    def __init__(self, problem: CapacityPlan) -> None:
        self.instance = instance = problem.instance
        self._obstacles = problem.obstacles
        self.finder = ChainFinder(instance)
        self.pairs = list(instance.pairs)
        self._circuits: dict[int, list[int]] = {}
        self.offered = [number for number, span in enumerate(instance.spans) if span.offers]
        self.kept = [
            tuple(self._chain(number, c, instance.lit) for c in instance.kept_chains.get(pair, ()))
            for number, pair in enumerate(self.pairs)
        ]
        self.clear(slotted=False)

    def circuits(self, pair: int) -> list[int]:
        if pair not in self._circuits:
            listed = self.instance.pairs[self.pairs[pair]]
            self._circuits[pair] = carriable(self.instance, self._obstacles, listed)
        return self._circuits[pair]

    def items(self, pair: int) -> tuple[tuple[float, bool], ...]:
        return items_of(self.instance, self.circuits(pair))

    def bundle(
        self, pair: int, chains: Iterable[Chain], riders: Sequence[tuple[int, ...]]
    ) -> Bundle:
        circuits = self.instance.circuits
        carried = {
            n for n, own in zip(self.circuits(pair) if riders else (), riders, strict=True) if own
        }
        listed = self.instance.pairs[self.pairs[pair]]
        blocked = math.fsum(circuits[number].amount for number in listed if number not in carried)
        return Bundle(tuple(chains), tuple(riders), blocked)

    def clear(self, slotted: bool) -> None:
        instance = self.instance
        self.slotted, self.spectrum = slotted, Spectrum(instance)
        self.bundles = [self.bundle(pair, (), ()) for pair in range(len(self.pairs))]
        self.users: list[dict[Chain, None]] = [{} for _ in instance.spans]
        self.holders: dict[int, Chain] = {}
        """By idle channel: the chain that it is a part of."""
        self.changed = set(range(len(instance.spans)))
        """The spans whose load has changed since the finder was last told."""
        for number in instance.idle:
            self.finder.channel_mode[number] = instance.lit[number].mode
        for span in self.offered:
            self.lease(span, 0)

    def lease(self, span: int, count: int, more: bool = True) -> None:
        """Hold so many of a span's offers. With ``more``, the next one can be had at its price."""
        instance, offers = self.instance, self.instance.spans[span].offers
        self.spectrum.leased[span] = count
        for_sale = more and count < len(offers)
        self.finder.lease_price[span] = (
            instance.offer_prices[offers[count]] if for_sale else math.inf
        )
        self.finder.fibers[span] = min(1, self.spectrum.fibers(span))
        self.changed.add(span)

    def settle_leases(self) -> float:
        """Hold just the offers that the slots need, and return their price."""
        price = 0.0
        for span in self.offered:
            self.lease(span, count := self.spectrum.leases_needed(span))
            price += sum(
                self.instance.offer_prices[n] for n in self.instance.spans[span].offers[:count]
            )
        return price

    def tell_finder(self) -> None:
        for span in self.changed:
            self.finder.set_full(span, self.spectrum.full(span))
        self.changed.clear()

    def build(self, pair: int, course: Course) -> Chain | None:
        """Add a chain at the lowest free slots, taking the offers that the course counts on."""
        _, rate, width, price, _ = self.instance.modes[course.mode]
        spectrum, slots = self.spectrum, list[int]()
        for part in course.parts:
            slot = NO_SLOT
            if part.channel in self.holders:
                break
            if part.channel == NEW:
                slot = spectrum.first_free(part.spans, width) if self.slotted else NO_SLOT
                for span in part.leases if slot == NO_SLOT else ():
                    short = self.slotted or not spectrum.fibers(span)
                    if short and self.finder.lease_price[span] < math.inf:
                        self.lease(span, spectrum.leased[span] + 1)
                if self.slotted:
                    slot = spectrum.first_free(part.spans, width) if part.leases else slot
                    if slot == NO_SLOT:
                        break
                    spectrum.take(part.spans, slot, width)
            slots.append(slot)
        if len(slots) < len(course.parts):
            for part, slot in zip(course.parts, slots, strict=False):
                if slot != NO_SLOT:
                    spectrum.release(part.spans, slot, width)
            return None
        money = sum(price for part in course.parts if part.channel == NEW)
        chain = Chain(pair, course, tuple(slots), money, rate)
        self.add(chain, taken=self.slotted)
        return chain

    def rebuild(self, bundle: Bundle) -> Bundle | None:
        """Add a bundle's courses again, on the fibers that are held. None if they do not fit."""
        chains: list[Chain] = []
        for chain in bundle.chains:
            parts = tuple(part._replace(leases=()) for part in chain.course.parts)
            course = chain.course._replace(parts=parts)
            if not (built := chain if chain.kept else self.build(chain.pair, course)):
                for built in chains:
                    self.remove(built)
                return None
            chains.append(built)
        return bundle._replace(chains=tuple(chains))

    def add(self, chain: Chain, taken: bool = False) -> None:
        if chain.kept:
            return
        width, spectrum = self.instance.modes[chain.course.mode].width, self.spectrum
        for part, slot in zip(chain.course.parts, chain.slots, strict=True):
            if part.channel != NEW:
                self.holders[part.channel], self.finder.channel_mode[part.channel] = chain, -1
                continue
            self.changed.update(part.spans)
            if self.slotted and not taken:
                spectrum.take(part.spans, slot, width)
            for span in part.spans:
                self.users[span][chain] = None
                spectrum.load[span] += 0 if self.slotted else width

    def remove(self, chain: Chain) -> None:
        if chain.kept:
            return
        width, spectrum = self.instance.modes[chain.course.mode].width, self.spectrum
        for part, slot in zip(chain.course.parts, chain.slots, strict=True):
            if part.channel != NEW:
                del self.holders[part.channel]
                self.finder.channel_mode[part.channel] = chain.course.mode
                continue
            self.changed.update(part.spans)
            if self.slotted:
                spectrum.release(part.spans, slot, width)
            for span in part.spans:
                self.users[span].pop(chain, None)
                spectrum.load[span] -= 0 if self.slotted else width

    def restore(self, bundles: Sequence[Bundle]) -> None:
        """Go back to bundles that have their slots."""
        self.clear(slotted=True)
        self.bundles = list(bundles)
        for chain in itertools.chain.from_iterable(bundle.chains for bundle in bundles):
            self.add(chain)
        self.settle_leases()

    def plan(self, bundles: Sequence[Bundle], leases: list[int]) -> Plan:
        instance = self.instance
        plan = Plan(list(instance.lit), [circuit.kept for circuit in instance.circuits], leases)
        for pair, (chains, riders, _) in enumerate(bundles):
            numbered = []
            for chain in chains:
                numbers = []
                for (route, _, channel, _), slot in zip(
                    chain.course.parts, chain.slots, strict=True
                ):
                    numbers.append(len(plan.lightpaths) if channel == NEW else channel)
                    if channel == NEW:
                        plan.lightpaths.append(Lightpath(route, chain.course.mode, slot))
                numbered.append(tuple(numbers))
            for circuit, own in zip(self.circuits(pair) if riders else (), riders, strict=True):
                step = 1 if instance.ends[circuit] == self.pairs[pair] else -1
                plan.chains[circuit] = tuple(numbered[chain][::step] for chain in own)
        return plan

    def bundles_of(self, plan: Plan) -> list[Bundle]:
        """Read a plan that has its slots, and no grooming."""
        bundles = []
        for number, pair in enumerate(self.pairs):
            listed = self.instance.pairs[pair]
            places: dict[tuple[int, ...], int] = {}
            riders = []
            for circuit in self.circuits(number) if any(plan.chains[n] for n in listed) else ():
                step = 1 if self.instance.ends[circuit] == pair else -1
                own = (chain[::step] for chain in plan.chains[circuit])
                riders.append(tuple(places.setdefault(chain, len(places)) for chain in own))
            kept = dict(
                zip(self.instance.kept_chains.get(pair, ()), self.kept[number], strict=True)
            )
            chains = (kept.get(c) or self._chain(number, c, plan.lightpaths) for c in places)
            bundles.append(self.bundle(number, chains, riders))
        return bundles

    def _chain(self, pair: int, numbers: tuple[int, ...], lightpaths: Sequence[Lightpath]) -> Chain:
        instance, lit = self.instance, len(self.instance.lit)
        routes = instance.routes_along(self.pairs[pair][0], numbers, lightpaths)
        parts = tuple(
            Part(route, tuple(instance.spans_of(route)), number if number < lit else NEW, ())
            for number, route in zip(numbers, routes, strict=True)
        )
        risks, mode = instance.finder.all_risks(joined(routes)), lightpaths[numbers[0]].mode
        slots = tuple(lightpaths[number].slot if number >= lit else NO_SLOT for number in numbers)
        money = sum(instance.modes[mode].price for number in numbers if number >= lit)
        kept = numbers in instance.kept_chains.get(self.pairs[pair], ())
        room = instance.spare[numbers[0]] if kept else instance.modes[mode].rate
        return Chain(pair, Course(mode, parts, risks), slots, money, room, kept)
