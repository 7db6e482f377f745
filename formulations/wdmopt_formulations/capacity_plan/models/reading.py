"""Turns a solution's counts into lightpaths, and seats circuits on them."""

from collections.abc import Iterable
from dataclasses import dataclass

from wdmopt_formulations.capacity_plan.circuits import Chain
from wdmopt_formulations.capacity_plan.instance import NO_SLOT, Lightpath
from wdmopt_formulations.capacity_plan.models.hops import NEW, Layout
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.shared.fiber_graph import Route


@dataclass
class Carrier:
    """A lightpath or a chain, with the Gb/s and the places by amount that it has left."""

    chain: Chain
    room: float
    places: dict[float, int]


def seat(carriers: Iterable[Carrier], amount: float) -> Chain:
    """Take a place for a circuit. The chain is empty if none is left."""
    for carrier in carriers:
        if carrier.places.get(amount) if carrier.places else carrier.room >= amount:
            carrier.room -= amount
            if carrier.places:
                carrier.places[amount] -= 1
            return carrier.chain
    return ()


class Reader:
    """Builds the plan. ``slots`` has the lowest slots by hop and mode, if the model chose them."""

    def __init__(
        self, layout: Layout, leases: list[int], slots: dict[tuple[int, int], list[int]]
    ) -> None:
        self.layout, self.instance, self.slots = layout, layout.instance, slots
        self.plan = Plan.empty(self.instance)
        self.plan.leases = leases
        spans = enumerate(self.instance.spans)
        self._unbuilt = sum(1 << n for n, s in spans if not s.fibers and s.offers[0] not in leases)

    def lightpath(self, hop: int, mode: int) -> Chain:
        """One more lightpath, as a chain. It is empty if no route is within the mode's reach."""
        (a, b), route, _, lit = self.layout.hops[hop]
        if lit != NEW:
            return (lit,)
        shortest, limits = self.instance.finder.shortest, self.instance.modes[mode].limits
        found = route or shortest(a, b, limits, self._unbuilt) or shortest(a, b, limits)
        slots = self.slots.get((hop, mode))
        return self._add(found, mode, slots.pop() if slots else NO_SLOT) if found else ()

    def _add(self, route: Route, mode: int, slot: int = NO_SLOT) -> Chain:
        for span in (self.instance.spans[n] for n in self.instance.spans_of(route)):
            if not span.fibers and not set(span.offers).intersection(self.plan.leases):
                self.plan.leases.append(span.offers[0])
        self.plan.lightpaths.append(Lightpath(route, mode, slot))
        return (len(self.plan.lightpaths) - 1,)

    def carry(self, circuit: int, chains: list[Chain], spare_ways: tuple[Route, ...]) -> None:
        """Record chains from the lower end. If a relaxed model's fail, build on the spare ways."""
        instance, (source, target) = self.instance, self.instance.ends[circuit]
        risks = [self.plan.risks(instance, min(source, target), c) for c in chains if c]
        if not all(chains) or (len(risks) > 1 and risks[0] & risks[1]):
            chains = [self._own_chain(way, instance.circuits[circuit].amount) for way in spare_ways]
        if all(chains):
            self.plan.chains[circuit] = tuple(c if source < target else c[::-1] for c in chains)

    def _own_chain(self, way: Route, amount: float) -> Chain:
        """The cheapest chain of one mode along a way, regenerated as late as possible."""
        instance, choices = self.instance, []
        for number in instance.for_sale:
            mode = instance.modes[number]
            if mode.rate >= amount and (routes := instance.split(way, mode.limits)):
                choices.append((len(routes) * mode.price, number, routes))
        _, cheapest, routes = min(choices, default=(0.0, 0, []))
        return tuple(self._add(route, cheapest)[0] for route in routes)
