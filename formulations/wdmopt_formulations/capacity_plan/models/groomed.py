"""The circuits under ``--grooming``: each is a flow over hops, whose lightpaths all share."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from wdmopt_formulations.capacity_plan.circuits import Chain
from wdmopt_formulations.capacity_plan.models.hops import NEW, Demand, Layout
from wdmopt_formulations.capacity_plan.models.parts import Bins, Builder, Flow, require_room
from wdmopt_formulations.capacity_plan.models.reading import Carrier, Reader, seat

_MAX_ARCS_BY_PAIR = 40_000


def _groups(layout: Layout) -> list[list[Demand]]:
    """Those that share a flow: each alone, or in a large model all from one source."""
    if 2 * len(layout.hops) * len(layout.demands) <= _MAX_ARCS_BY_PAIR:
        return [[demand] for demand in layout.demands]
    merged = defaultdict(list)
    for number, demand in enumerate(layout.demands):
        merged[demand.pair[0], demand.amount, number if demand.copies > 1 else -1].append(demand)
    return list(merged.values())


class Groomed:
    """Adds its variables and rows to a model, and reads them back."""

    @staticmethod
    def size(layout: Layout) -> int:
        flows = sum(group[0].copies for group in _groups(layout))
        return len(layout.hops) * (2 * flows + len(layout.instance.modes))

    def __init__(self, builder: Builder) -> None:
        self.builder, self.layout = builder, builder.layout
        self.supply = self.layout.supply(self.layout.demands)
        self.bins = [self._bins(hop) for hop in range(len(self.layout.hops))]
        self.riders: list[dict[float, list[Any]]] = [defaultdict(list) for _ in self.bins]
        self.flows = [(group, self._flows(group)) for group in _groups(self.layout)]
        for bins, riders in zip(self.bins, self.riders, strict=True):
            require_room(builder, list(bins.values()), riders)

    def _bins(self, hop: int) -> dict[int, Bins]:
        builder, layout, instance = self.builder, self.layout, self.layout.instance
        _, _, modes, lit = layout.hops[hop]
        supply = self.supply
        if lit != NEW:
            return {modes[0]: Bins(builder, instance.spare[lit], supply, 1)}
        bins, max_count = {}, 2 * sum(supply.values())
        for mode in modes:
            bins[mode] = Bins(
                builder, instance.modes[mode].rate, supply, max_count, instance.modes[mode].price
            )
            builder.lightpaths[hop, mode].append(bins[mode].count)
        return bins

    def _flows(self, group: list[Demand]) -> list[Flow]:
        builder, ((source, _), amount, copies, _) = self.builder, group[0]
        apart = copies if self.layout.routed else 1
        count = sum(len(demand.circuits) for demand in group)
        sinks = {demand.pair[1]: copies // apart * builder.carried(demand) for demand in group}
        hops = [
            h for h, bins in enumerate(self.bins) if any(b.room >= amount for b in bins.values())
        ]
        price = builder.instance.switch_cost * amount
        flows = [
            Flow(builder, source, sinks, hops, copies // apart * count, price) for _ in range(apart)
        ]
        for flow in flows:
            for hop, arcs in flow.by_hop().items():
                self.riders[hop][amount] += arcs
                bins = [b for b in self.bins[hop].values() if b.room >= amount]
                if any(b.room > count * amount for b in bins):
                    places = sum(int(min(count, b.room / amount)) * b.count for b in bins)
                    builder.require("whole_lightpaths", sum(arcs) <= places)
        if apart > 1:
            working, backup = (flow.exposure() for flow in flows)
            for risk in working:
                builder.require("disjoint", working[risk] + backup[risk] <= 1)
        return flows

    def read(self, reader: Reader) -> Iterator[tuple[int, list[Chain]]]:
        """Each carried circuit with its chains, the largest first."""
        carriers = [
            [
                Carrier(reader.lightpath(hop, mode), b.room, places)
                for mode, b in bins.items()
                for places in b.opened()
            ]
            for hop, bins in enumerate(self.bins)
        ]

        def ride(hop: int, amount: float) -> Chain:
            if not (chain := seat(carriers[hop], amount)) and self.layout.hops[hop].lit == NEW:
                mode = next(mode for mode, b in self.bins[hop].items() if b.room >= amount)
                carriers[hop].append(
                    Carrier(reader.lightpath(hop, mode), self.bins[hop][mode].room, {})
                )
                return seat(carriers[hop][-1:], amount)
            return chain

        for group, flows in sorted(self.flows, key=lambda item: -item[0][0].amount):
            found = [flow.chains() for flow in flows]
            for (_, target), amount, copies, circuits in group:
                ways = [hops for chains in found for hops in chains[target]]
                for position, circuit in enumerate(circuits[: len(ways) // copies]):
                    own = [
                        [ride(hop, amount) for hop in hops]
                        for hops in ways[position :: len(ways) // copies]
                    ]
                    yield circuit, [sum(parts, ()) if all(parts) else () for parts in own]
