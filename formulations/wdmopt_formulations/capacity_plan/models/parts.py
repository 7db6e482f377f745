"""The parts of both models: priced whole numbers, flows over hops, and lightpaths as bins."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from wdmopt_formulations.capacity_plan.models.hops import Demand, Layout, patterns
from wdmopt_formulations.shared.planning.routes import bits_of


def whole(variable: Any) -> int:
    """The value of a variable or a sum. What no row holds has none, and counts 0."""
    from pyomo.environ import value

    return round(float(value(variable, exception=False) or 0))


class Builder:
    """A Pyomo model under construction.

    Attributes
    ----------
    money, blocked : list
        Variables, each with its price or with the Gb/s that it leaves out.
    lightpaths : dict
        By hop and mode: the variables that add up to its new lightpaths.
    """

    def __init__(self, layout: Layout) -> None:
        import pyomo.environ as pyo

        self.layout, self.instance = layout, layout.instance
        self.model = pyo.ConcreteModel(name="capacity-plan")
        self.money: list[tuple[float, Any]] = []
        self.blocked: list[tuple[float, Any]] = []
        self.lightpaths: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._lists: dict[str, Any] = {}

    def variable(self, name: str, maximum: float, price: float = 0.0) -> Any:
        """One more whole number from 0 to ``maximum``, in the list of this name."""
        if name not in self._lists:
            import pyomo.environ as pyo

            self._lists[name] = pyo.VarList(domain=pyo.NonNegativeIntegers)
            self.model.add_component(name, self._lists[name])
        variable = self._lists[name].add()
        variable.setub(maximum)
        if price:
            self.money.append((price, variable))
        return variable

    def require(self, name: str, relation: Any) -> None:
        """One more row in the list of this name, unless it holds with no variable in it."""
        if relation is True:
            return
        if name not in self._lists:
            import pyomo.environ as pyo

            self._lists[name] = pyo.ConstraintList()
            self.model.add_component(name, self._lists[name])
        self._lists[name].add(relation)

    def carried(self, demand: Demand) -> Any:
        """How many of its circuits are not blocked."""
        blocked = self.variable("blocked", len(demand.circuits))
        self.blocked.append((demand.amount, blocked))
        return len(demand.circuits) - blocked


class Flow:
    """Whole chains from one source. ``arcs`` has a variable for each hop, tail and head."""

    def __init__(
        self,
        builder: Builder,
        source: int,
        sinks: Mapping[int, Any],
        hops: Iterable[int],
        maximum: int,
        change_price: float = 0.0,
    ) -> None:
        self.builder, self.source, self.sinks = builder, source, sinks
        self.arcs: dict[tuple[int, int, int], Any] = {}
        regenerate, net = builder.instance.regenerate, defaultdict(list)
        for hop in hops:
            ends = builder.layout.hops[hop].ends
            for tail, head in (ends, ends[::-1]):
                may_leave = tail == source or (regenerate[tail] and set(sinks) != {tail})
                if may_leave and head != source and (regenerate[head] or head in sinks):
                    arc = builder.variable("flow", maximum, change_price * (tail != source))
                    self.arcs[hop, tail, head] = arc
                    net[head].append(arc)
                    net[tail].append(-arc)
        for site in sorted({*net, *sinks} - {source}):
            builder.require("conservation", sum(net[site]) == sinks.get(site, 0))

    def by_hop(self) -> dict[int, list[Any]]:
        found = defaultdict(list)
        for (hop, _, _), arc in self.arcs.items():
            found[hop].append(arc)
        return found

    def exposure(self) -> dict[int, Any]:
        """For a single chain: by risk that is not exempt, a variable that is 1 if it takes it."""
        builder, exposed = self.builder, {}
        exempt = builder.instance.finder.exempt(self.source, *self.sinks)
        for hop, arcs in self.by_hop().items():
            risks = builder.instance.route_risks(builder.layout.hops[hop].route)
            for risk in bits_of(risks & ~exempt):
                if risk not in exposed:
                    exposed[risk] = builder.variable("exposed", 1)
                builder.require("exposure", sum(arcs) <= exposed[risk])
        return exposed

    def chains(self) -> dict[int, list[list[int]]]:
        """By sink: the hops of each chain of the solution. Loops are left out."""
        into: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
        for (hop, tail, head), arc in self.arcs.items():
            if count := round(arc.value or 0):
                into[head][hop, tail] = count
        found = defaultdict(list)
        for sink, count in self.sinks.items():
            for _ in range(whole(count)):
                sites, hops = [sink], list[int]()
                while sites[-1] != self.source:
                    hop, tail = next(iter(+into[sites[-1]]))
                    into[sites[-1]][hop, tail] -= 1
                    if tail in sites:
                        del hops[sites.index(tail) :], sites[sites.index(tail) + 1 :]
                    else:
                        sites, hops = [*sites, tail], [*hops, hop]
                found[sink].append(hops[::-1])
        return found


class Bins:
    """Lightpaths or chains of one capacity, counted by how they are filled.

    Where the fillings are too many to list, there is one count, and only the Gb/s add up.
    """

    def __init__(
        self,
        builder: Builder,
        room: float,
        supply: Mapping[float, int],
        maximum: int,
        price: float = 0.0,
    ) -> None:
        self.room = room
        fillings = patterns(room, supply) if builder.layout.has_patterns else None
        self.counts = [
            (filling, builder.variable("lightpaths", maximum, price))
            for filling in fillings or [{}]
        ]
        self.count: Any = sum(count for _, count in self.counts)
        if len(self.counts) > 1:
            builder.require("copies", self.count <= maximum)

    def opened(self) -> list[dict[float, int]]:
        """The filling of each one in the solution."""
        return [dict(filling) for filling, count in self.counts for _ in range(whole(count))]


def require_room(builder: Builder, bins: list[Bins], riders: Mapping[float, list[Any]]) -> None:
    """The riders, by amount, fit into the bins."""
    if builder.layout.has_patterns:
        for amount, counts in riders.items():
            places = sum(f[amount] * n for b in bins for f, n in b.counts if f.get(amount))
            builder.require("capacity", sum(counts) <= places)
    elif riders:
        usable, scale = builder.layout.traffic.usable, max(riders)
        load = sum(amount / scale * sum(counts) for amount, counts in riders.items())
        builder.require("capacity", load <= sum(usable(b.room) / scale * b.count for b in bins))
