"""The instance over node positions, as the methods see it."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from wdmopt import Network
from wdmopt.toolkit import Channel
from wdmopt_formulations.capacity_plan import equipment
from wdmopt_formulations.capacity_plan.circuits import Chain, Circuit
from wdmopt_formulations.shared.fiber_graph import SLACK, Route
from wdmopt_formulations.shared.planning.routes import Limits, RouteFinder, noise_of

NO_MODE = -1
NO_SLOT = -1


class Routed(Protocol):
    @property
    def route(self) -> Route: ...


class Lightpath(NamedTuple):
    """A route of node positions, a position in ``Instance.modes``, and its lowest slot."""

    route: Route
    mode: int
    slot: int = NO_SLOT


class Transponder(NamedTuple):
    """A mode as the methods need it."""

    name: str
    rate: float
    """With room for rounding: compare loads with it as they are."""
    width: int
    price: float
    """Of a lightpath, so of two transponders. Infinite if no new one can be built."""
    limits: Limits


class Span(NamedTuple):
    """Two nodes that a link or an offer joins."""

    ends: tuple[int, int]
    length: float
    noise: float
    fibers: int
    """Those that cost nothing: the link's, and the offers that an earlier plan took."""
    offers: tuple[int, ...]
    """The positions of the offers that can still be taken, cheapest first."""


@dataclass(frozen=True, eq=False)
class Instance:
    """What a method needs to know. ``evaluate`` does not use it."""

    network: Network
    circuits: Sequence[Circuit]
    channels: Sequence[Channel]
    slots: int
    margin: float
    disjoint: str
    grooming: bool
    switch_cost: float
    blocking_cost: float

    @cached_property
    def finder(self) -> RouteFinder:
        """Routes and risks over all spans. A span's number is its bit in a set of risks."""
        links = equipment.possible_links(self.network)
        return RouteFinder(Network(self.network.nodes, links), self.disjoint)

    @cached_property
    def own_finder(self) -> RouteFinder:
        """Routes over the fiber that costs nothing. It numbers the risks in its own way."""
        links = tuple(equipment.built_links(self.network, self.taken))
        if len(links) in (0, len(self.spans)):
            return self.finder
        return RouteFinder(Network(self.network.nodes, links), self.disjoint)

    @cached_property
    def spans(self) -> list[Span]:
        """The links in order, and then the pairs that only offers join."""
        network, taken = self.network, set(self.taken)
        offers = defaultdict(list)
        for number, offer in sorted(enumerate(network.offers), key=lambda item: item[1].cost or 0):
            offers[frozenset((offer.source, offer.target))].append(number)
        spans = []
        for number, link in enumerate(equipment.possible_links(network)):
            ends = network.index[link.source], network.index[link.target]
            beside = offers[frozenset((link.source, link.target))]
            fibers = link.fibers * (number < len(network.links)) + len(taken.intersection(beside))
            noise = 0.0 if link.osnr is None else noise_of(link.osnr)
            free = tuple(offer for offer in beside if offer not in taken)
            spans.append(Span(ends, self.finder.length(ends), noise, fibers, free))
        return spans

    @cached_property
    def span_between(self) -> dict[tuple[int, int], int]:
        """Each span's number, under both orders of its ends."""
        forward = {span.ends: number for number, span in enumerate(self.spans)}
        return forward | {(b, a): number for (a, b), number in forward.items()}

    @cached_property
    def taken(self) -> list[int]:
        """The offers that an earlier plan took. ``Span.fibers`` counts them."""
        return equipment.taken_offers(self.network)

    @cached_property
    def offer_prices(self) -> list[float]:
        return [offer.cost or 0.0 for offer in self.network.offers]

    @cached_property
    def regenerate(self) -> list[bool]:
        """By node: whether a circuit may change lightpaths there."""
        return [node.regenerate for node in self.network.nodes]

    @cached_property
    def modes(self) -> list[Transponder]:
        sold = {m.name for m in equipment.modes_for_sale(self.network) if m.slots <= self.slots}
        return [
            Transponder(
                name,
                mode.rate * SLACK,
                mode.slots,
                2 * (mode.cost or 0.0) if name in sold else math.inf,
                Limits.of(mode.reach, mode.osnr, self.margin),
            )
            for name, mode in equipment.known_modes(self.network).items()
        ]

    @cached_property
    def for_sale(self) -> list[int]:
        """The modes that a new lightpath can have."""
        return [number for number, mode in enumerate(self.modes) if mode.price < math.inf]

    @cached_property
    def usable_modes(self) -> list[int]:
        """Those that a new chain can have: the modes for sale, and those of idle channels."""
        return sorted({*self.for_sale, *(self.lit[number].mode for number in self.idle)})

    @cached_property
    def lit(self) -> list[Lightpath]:
        """The lit channels. ``channels`` has their widths. One of ``NO_MODE`` carries nothing."""
        numbers: dict[str | None, int] = {mode.name: n for n, mode in enumerate(self.modes)}
        index = self.network.index
        return [
            Lightpath(tuple(index[n] for n in c.route), numbers.get(c.mode, NO_MODE), c.slot)
            for c in self.channels
        ]

    @cached_property
    def spare(self) -> list[float]:
        """By lit channel: the Gb/s that the kept circuits leave."""
        spare = [0.0 if lit.mode == NO_MODE else self.modes[lit.mode].rate for lit in self.lit]
        for circuit in self.circuits:
            for number in itertools.chain(*circuit.kept):
                spare[number] -= circuit.amount
        return [max(0.0, left) for left in spare]

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """By circuit: the positions of its source and target."""
        index = self.network.index
        return [(index[circuit.source], index[circuit.target]) for circuit in self.circuits]

    @cached_property
    def pairs(self) -> dict[tuple[int, int], list[int]]:
        """The circuits that are not kept, largest first, by their ends with the lower one first."""
        pairs = defaultdict(list)
        for number, circuit in enumerate(self.circuits):
            if not circuit.kept:
                pairs[min(self.ends[number]), max(self.ends[number])].append(number)
        return {
            pair: sorted(numbers, key=lambda n: (-self.circuits[n].amount, n))
            for pair, numbers in pairs.items()
        }

    @cached_property
    def kept_chains(self) -> dict[tuple[int, int], list[Chain]]:
        """By pair, from its lower end: kept chains that more circuits may ride with no grooming."""
        riders = defaultdict(set)
        for circuit, (source, target) in zip(self.circuits, self.ends, strict=True):
            for chain in circuit.kept:
                pair = min(source, target), max(source, target)
                for number in chain:
                    riders[number].add((pair, chain if source < target else chain[::-1]))
        chains = defaultdict(list)
        for pair, chain in sorted(set().union(*riders.values())):
            stops = [route[0] for route in self.routes_along(pair[0], chain, self.lit)[1:]]
            if (
                all(len(riders[number]) == 1 for number in chain)
                and len({self.lit[number].mode for number in chain}) == 1
                and all(self.regenerate[stop] for stop in stops)
            ):
                chains[pair].append(chain)
        return dict(chains)

    @cached_property
    def idle(self) -> list[int]:
        """The lit channels that have a mode and no kept circuit."""
        used = {number for c in self.circuits for chain in c.kept for number in chain}
        return [n for n, lit in enumerate(self.lit) if lit.mode != NO_MODE and n not in used]

    def spans_of(self, route: Route) -> list[int]:
        return [self.span_between[hop] for hop in itertools.pairwise(route)]

    def route_risks(self, route: Route) -> int:
        """A lightpath's risks, with both of its ends, since a chain may pass through either."""
        return self.finder.all_risks(route) | self.finder.all_risks(route[1::-1])

    def split(self, way: Route, limits: Limits) -> list[Route]:
        """The lightpaths along a way, regenerated as late as possible. Empty if none can be."""
        spans = [self.spans[span] for span in self.spans_of(way)]
        parts, start = [], 0
        while start < len(spans):
            length = noise = 0.0
            end = start
            for at in range(start + 1, len(way)):
                length, noise = length + spans[at - 1].length, noise + spans[at - 1].noise
                if length > limits.length or noise > limits.noise or way[at] in way[start:at]:
                    break
                if at == len(spans) or self.regenerate[way[at]]:
                    end = at
            if end == start:
                return []
            parts.append(way[start : end + 1])
            start = end
        return parts

    @staticmethod
    def routes_along(source: int, chain: Chain, lightpaths: Sequence[Routed]) -> list[Route]:
        """The routes of a chain, each turned to lead away from the source."""
        routes = []
        for number in chain:
            route = lightpaths[number].route
            routes.append(route if route[0] == source else route[::-1])
            source = routes[-1][-1]
        return routes


def joined(routes: Iterable[Route]) -> Route:
    """The way that routes make, end to end. It may visit a node twice."""
    first, *others = routes
    return (*first, *(node for route in others for node in route[1:]))
