"""The hops that a model's chains are made of, and the ways to fill a lightpath."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.capacity_plan.bounds.traffic import Traffic, traffic_of
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.shared.fiber_graph import Route

MAX_PATTERNS = 300
_MAX_ROUTES = 400
NEW = -1


class Hop(NamedTuple):
    """Where new lightpaths of some modes may run, or one lit channel that has room."""

    ends: tuple[int, int]
    route: Route
    """Empty where the model leaves the route open."""
    modes: tuple[int, ...]
    lit: int = NEW


class Demand(NamedTuple):
    """Circuits that are alike."""

    pair: tuple[int, int]
    amount: float
    copies: int
    circuits: tuple[int, ...]


def patterns(room: float, supply: Mapping[float, int]) -> list[dict[float, int]] | None:
    """The fillings of a lightpath to which no circuit can be added. None if they are too many."""
    amounts = sorted(supply, reverse=True)
    fillings: list[tuple[float, dict[float, int]]] = [(room, {})]
    for amount in amounts:
        longer = []
        for left, counts in fillings:
            max_count = int(min(supply[amount], left / amount))
            for count in range(max_count if amount == amounts[-1] else 0, max_count + 1):
                longer.append((left - count * amount, counts | {amount: count}))
            if len(longer) > 10 * MAX_PATTERNS:
                return None
        fillings = longer
    full = [c for left, c in fillings if all(c[a] == supply[a] or a > left for a in amounts)]
    return full if len(full) <= MAX_PATTERNS else None


class Layout:
    """What a model is built from.

    Attributes
    ----------
    routed : bool
        Whether the hops are all routes within reach. If those are too many, there is one hop for
        each pair of sites, and the model knows neither its route nor its risks.
    """

    def __init__(self, problem: CapacityPlan) -> None:
        self.instance = instance = problem.instance
        self.traffic: Traffic = traffic_of(problem)
        routes = list(itertools.islice(self._routes(), _MAX_ROUTES + 1))
        self.routed = len(routes) <= _MAX_ROUTES
        self.hops = routes if self.routed else list(self._pairs())
        lit = [n for n, left in enumerate(instance.spare) if left > 0]
        for number in lit if instance.grooming else instance.idle:
            route, mode, _ = instance.lit[number]
            self.hops.append(Hop((route[0], route[-1]), route, (mode,), number))
        alike: dict[tuple[tuple[int, int], float, int, int], list[int]] = {}
        for pair, numbers in instance.pairs.items():
            for number in (n for n in numbers if not problem.obstacles.of(n).reason):
                circuit = instance.circuits[number]
                alone = number if circuit.protected and self.routed else -1
                alike.setdefault((pair, circuit.amount, 1 + circuit.protected, alone), []).append(
                    number
                )
        self.demands = [Demand(*key[:3], tuple(numbers)) for key, numbers in alike.items()]
        self.by_pair: dict[tuple[int, int], list[Demand]] = {}
        for demand in self.demands:
            self.by_pair.setdefault(demand.pair, []).append(demand)

    def _joinable(self) -> list[list[int]]:
        """The pairs of sites that a lightpath can join, the lower one first."""
        return list(np.argwhere(np.triu(self.traffic.allowed.any(axis=2))).tolist())

    def _routes(self) -> Iterator[Hop]:
        instance, finder = self.instance, self.instance.finder
        limits = {instance.modes[mode].limits for mode in instance.for_sale}
        for a, b in self._joinable():
            found = (
                itertools.islice(finder.by_length(a, b, own), _MAX_ROUTES + 1) for own in limits
            )
            for route in sorted(set().union(*found)):
                modes = (
                    m for m in instance.for_sale if finder.allows(route, instance.modes[m].limits)
                )
                yield Hop((a, b), route, tuple(modes))

    def _pairs(self) -> Iterator[Hop]:
        numbers = [self.instance.modes.index(mode) for mode in self.traffic.modes]
        for a, b in self._joinable():
            yield Hop((a, b), (), tuple(itertools.compress(numbers, self.traffic.allowed[a, b])))

    def supply(self, demands: list[Demand]) -> Counter[float]:
        """How many circuits of each amount one lightpath could be asked to carry."""
        counts: Counter[float] = Counter()
        for demand in demands:
            counts[demand.amount] += len(demand.circuits)
        return counts

    @functools.cached_property
    def has_patterns(self) -> bool:
        """Whether the fillings of every lightpath are few enough to list."""
        instance = self.instance
        groups = [self.demands] if instance.grooming else self.by_pair.values()
        rooms = {*instance.spare, *(mode.rate for mode in instance.modes)}
        return all(patterns(room, self.supply(g)) is not None for g in groups for room in rooms)

    @functools.cached_property
    def ample_slots(self) -> int:
        """With so many, all lightpaths of an optimum fit one above the other."""
        instance = self.instance
        ways = sum(demand.copies * len(demand.circuits) for demand in self.demands)
        hops = min(sum(instance.regenerate) + 1, len(instance.regenerate) - 1)
        widest = max((instance.modes[mode].width for mode in instance.for_sale), default=0)
        return max((c.slot + c.width for c in instance.channels), default=0) + ways * hops * widest

    @functools.cached_property
    def starts(self) -> list[int]:
        """The slots at which a block can start once all have slid down as far as they go."""
        instance = self.instance
        starts = {0, *(channel.slot + channel.width for channel in instance.channels)}
        widths = {instance.modes[mode].width for mode in instance.for_sale}
        for slot in range(min(instance.slots, self.ample_slots)):
            if slot in starts:
                starts.update(slot + width for width in widths)
        return sorted(slot for slot in starts if slot < instance.slots)


def layout_of(problem: CapacityPlan) -> Layout:
    """Built once for a problem."""
    known = vars(problem.instance)
    if "layout" not in known:
        known["layout"] = Layout(problem)
    layout: Layout = known["layout"]
    return layout
