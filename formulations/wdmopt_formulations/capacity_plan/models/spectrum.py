"""The leases, and the rows that keep lightpaths within the fibers."""

import itertools
from collections import Counter, defaultdict
from typing import Any

from wdmopt_formulations.capacity_plan.models.parts import Builder, whole


class Fibers:
    """With ``positions``, each lightpath gets its slots. Otherwise only widths add up."""

    def __init__(self, builder: Builder, positions: bool) -> None:
        self.builder, self.layout, self.instance = builder, builder.layout, builder.instance
        instance = self.instance
        self.leases: dict[int, Any] = {}
        self.blocks: dict[tuple[int, int], dict[int, Any]] = {}
        self.slots = min(instance.slots, self.layout.ample_slots)
        self.fibers = []
        for span in instance.spans:
            for offer in span.offers:
                self.leases[offer] = builder.variable("leases", 1, instance.offer_prices[offer])
            for cheaper, costlier in itertools.pairwise(span.offers):
                builder.require("cheapest_first", self.leases[costlier] <= self.leases[cheaper])
            owned = min(span.fibers, self.layout.ample_slots)
            self.fibers.append(owned + sum(self.leases[offer] for offer in span.offers))
        self.lit: list[list[range]] = [[] for _ in instance.spans]
        for lit, channel in zip(instance.lit, instance.channels, strict=True):
            for number in instance.spans_of(lit.route):
                self.lit[number].append(range(channel.slot, channel.slot + channel.width))
        self._add_widths()
        if positions:
            self._add_positions()

    def _add_widths(self) -> None:
        """On each span or, where routes are open, on the spans at each end together."""
        instance, layout, at_site = self.instance, self.layout, defaultdict(list)
        for number, span in enumerate(instance.spans):
            for end in span.ends:
                at_site[end].append(number)
        users: dict[tuple[int, ...], list[tuple[int, Any]]] = defaultdict(list)
        for (hop, mode), counts in self.builder.lightpaths.items():
            ends, route = layout.hops[hop][:2]
            for spans in [(s,) for s in instance.spans_of(route)] or {
                tuple(at_site[end]) for end in ends
            }:
                users[spans].append((instance.modes[mode].width, sum(counts)))
        for group, held in users.items():
            fibers = sum(self.fibers[span] for span in group)
            lit = sum(len(block) for span in group for block in self.lit[span])
            self.builder.require(
                "spectrum", sum(w * n for w, n in held) + lit <= self.slots * fibers
            )
            for least in {width for width, _ in held if self.slots % width}:
                blocks = sum(width // least * count for width, count in held if width >= least)
                self.builder.require("whole_blocks", blocks <= self.slots // least * fibers)

    def _add_positions(self) -> None:
        builder, instance, starts = self.builder, self.instance, self.layout.starts
        holders = defaultdict(list)
        for (hop, mode), counts in builder.lightpaths.items():
            width, spans = (
                instance.modes[mode].width,
                instance.spans_of(self.layout.hops[hop].route),
            )
            max_fibers = min(
                instance.spans[s].fibers + len(instance.spans[s].offers) for s in spans
            )
            blocks = self.blocks[hop, mode] = {
                slot: builder.variable("blocks", min(max_fibers, self.layout.ample_slots))
                for slot in starts
                if slot + width <= instance.slots
            }
            builder.require("placed", sum(blocks.values()) == sum(counts))
            for span, (slot, block) in itertools.product(spans, blocks.items()):
                for held in range(slot, slot + width):
                    holders[span, held].append(block)
        lit = Counter(
            (span, slot) for span, held in enumerate(self.lit) for block in held for slot in block
        )
        # Blocks that overlap do so where one of them starts.
        checked = {*starts, *(channel.slot for channel in instance.channels)}
        for (span, slot), blocks_there in holders.items():
            if slot in checked:
                builder.require(
                    "no_overlap", sum(blocks_there) + lit[span, slot] <= self.fibers[span]
                )

    def taken(self) -> list[int]:
        return [offer for offer, lease in self.leases.items() if whole(lease)]

    def positions(self) -> dict[tuple[int, int], list[int]]:
        """By hop and mode: the lowest slot of each lightpath."""
        return {
            key: [slot for slot, block in blocks.items() for _ in range(whole(block))]
            for key, blocks in self.blocks.items()
        }
