"""The circuits without ``--grooming``: each pair has its own chains, each of one mode."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from wdmopt_formulations.capacity_plan.circuits import Chain
from wdmopt_formulations.capacity_plan.models.hops import NEW, Demand, Layout
from wdmopt_formulations.capacity_plan.models.parts import Bins, Builder, Flow, require_room, whole
from wdmopt_formulations.capacity_plan.models.reading import Carrier, Reader, seat
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.shared.planning.routes import bits_of


@dataclass
class Bundle:
    """New chains of one pair and mode, or a kept one. Where risks count, it is a single chain."""

    bins: Bins
    mode: int = NEW
    flow: Flow | None = None
    kept: Chain = ()
    exposed: dict[int, Any] = field(default_factory=dict)
    riders: dict[Demand, Any] = field(default_factory=dict)


def _single_chains(layout: Layout, demands: list[Demand]) -> bool:
    return layout.routed and any(demand.copies > 1 for demand in demands)


def _ways(demands: list[Demand]) -> int:
    return sum(demand.copies * len(demand.circuits) for demand in demands)


class Ungroomed:
    """Adds its variables and rows to a model, and reads them back."""

    @staticmethod
    def size(layout: Layout) -> int:
        bundles = [_ways(d) if _single_chains(layout, d) else 1 for d in layout.by_pair.values()]
        arcs = 2 * sum(len(hop.modes) for hop in layout.hops)
        return sum(
            count * arcs + (count * len(layout.instance.modes)) ** 2 // 2 for count in bundles
        )

    def __init__(self, builder: Builder) -> None:
        self.builder, self.layout, self.instance = builder, builder.layout, builder.instance
        self.on_lit: dict[int, list[Any]] = defaultdict(list)
        self.bundles = {
            pair: self._pair(pair, demands) for pair, demands in self.layout.by_pair.items()
        }
        for arcs in self.on_lit.values():
            builder.require("lit_once", sum(arcs) <= 1)

    def _pair(self, pair: tuple[int, int], demands: list[Demand]) -> list[Bundle]:
        builder, single = self.builder, _single_chains(self.layout, demands)
        bundles = [*self._kept(pair, demands), *self._new(pair, demands)]
        for bundle in bundles:
            by_amount = defaultdict(list)
            for demand in (d for d in demands if d.amount <= bundle.bins.room):
                max_count = len(demand.circuits) * (1 if single else demand.copies)
                bundle.riders[demand] = rider = builder.variable("riders", max_count)
                by_amount[demand.amount].append(rider)
                builder.require("whole_chains", rider <= len(demand.circuits) * bundle.bins.count)
            require_room(builder, [bundle.bins], by_amount)
        for demand in demands:
            carried = builder.carried(demand)
            riders = (bundle.riders.get(demand, 0) for bundle in bundles)
            builder.require("carried", sum(riders) == demand.copies * carried)
            for risk in (
                {r for b in bundles for r in b.exposed} if demand.copies > 1 and single else ()
            ):
                clear = sum(b.bins.count - b.exposed.get(risk, 0) for b in bundles)
                builder.require("one_chain_avoids", clear >= carried)
        for one, other in itertools.combinations(bundles if single else (), 2):
            both = [d for d in one.riders if d.copies > 1 and d in other.riders]
            if both and (shared := sorted(one.exposed.keys() & other.exposed.keys())):
                paired = builder.variable("paired", 1)
                for demand in both:
                    builder.require(
                        "pairing", one.riders[demand] + other.riders[demand] <= 1 + paired
                    )
                for risk in shared:
                    builder.require(
                        "disjoint", one.exposed[risk] + other.exposed[risk] + paired <= 2
                    )
        return bundles

    def _kept(self, pair: tuple[int, int], demands: list[Demand]) -> Iterator[Bundle]:
        instance = self.instance
        for chain in instance.kept_chains.get(pair, ()):
            room = min(instance.spare[number] for number in chain)
            bins = Bins(self.builder, room, self.layout.supply(demands), 1)
            risks = bits_of(Plan.empty(instance).risks(instance, pair[0], chain))
            yield Bundle(bins, kept=chain, exposed=dict.fromkeys(risks, bins.count))

    def _new(self, pair: tuple[int, int], demands: list[Demand]) -> Iterator[Bundle]:
        builder, layout = self.builder, self.layout
        single, supply = _single_chains(layout, demands), layout.supply(demands)
        copies, max_count = (_ways(demands), 1) if single else (1, _ways(demands))
        for number, mode in enumerate(self.instance.modes):
            hops, previous = [h for h, hop in enumerate(layout.hops) if number in hop.modes], None
            for _ in range(copies if hops and mode.rate >= min(supply) else 0):
                bins = Bins(builder, mode.rate, supply, max_count)
                flow = Flow(builder, pair[0], {pair[1]: bins.count}, hops, max_count)
                for (hop, _, _), arc in flow.arcs.items():
                    if layout.hops[hop].lit == NEW:
                        builder.lightpaths[hop, number].append(arc)
                        builder.money.append((mode.price, arc))
                    else:
                        self.on_lit[hop].append(arc)
                if previous is not None:
                    builder.require("in_order", bins.count <= previous)
                previous = bins.count
                yield Bundle(bins, number, flow, exposed=flow.exposure() if single else {})

    def read(self, reader: Reader) -> Iterator[tuple[int, list[Chain]]]:
        """Each carried circuit with its chains."""
        for pair, bundles in self.bundles.items():
            ways: dict[Demand, list[Chain]] = defaultdict(list)
            for bundle in bundles:
                chains = [bundle.kept]
                if bundle.flow:
                    found = (
                        [reader.lightpath(h, bundle.mode) for h in hops]
                        for hops in bundle.flow.chains()[pair[1]]
                    )
                    chains = [sum(parts, ()) if all(parts) else () for parts in found]
                opened = zip(chains, bundle.bins.opened(), strict=False)
                carriers = [Carrier(chain, bundle.bins.room, places) for chain, places in opened]
                for demand, count in bundle.riders.items():
                    ways[demand] += [seat(carriers, demand.amount) for _ in range(whole(count))]
            for demand, chains in ways.items():
                carried = len(chains) // demand.copies
                for position, circuit in enumerate(demand.circuits[:carried]):
                    yield circuit, chains[position::carried]
