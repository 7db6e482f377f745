"""Why each blocked service is blocked."""

from collections.abc import Sequence
from typing import Any

from wdmopt_formulations.capacity_plan.instance import NO_SLOT, Instance
from wdmopt_formulations.capacity_plan.obstacles import Obstacles, Verdict
from wdmopt_formulations.capacity_plan.spectrum import Spectrum
from wdmopt_formulations.shared.connectivity import listed

_MAX_NAMED = 4


class Reasons:
    """Explains the blocked circuits of one plan, whose slots are in ``spectrum``."""

    def __init__(
        self, instance: Instance, obstacles: Obstacles, spectrum: Spectrum, carrying_wins: bool
    ) -> None:
        self.instance, self.obstacles, self.spectrum = instance, obstacles, spectrum
        self.carrying_wins = carrying_wins
        self._full: dict[int, tuple[set[int], list[set[int]]]] = {}

    def services(self, blocked: Sequence[int]) -> list[dict[str, Any]]:
        """The metric ``blocked_services``: an entry for each service and reason, largest first."""
        ids, explained = self.instance.network.ids, {}
        entries: dict[tuple[str, str], dict[str, Any]] = {}
        for number in blocked:
            circuit = self.instance.circuits[number]
            if circuit not in explained:
                explained[circuit] = self._explain(number)
            reason, spans, text = explained[circuit]
            if (circuit.service, reason) not in entries:
                entries[circuit.service, reason] = {
                    "service": circuit.service,
                    "source": circuit.source,
                    "target": circuit.target,
                    "amount": 0.0,
                    "reason": reason,
                    "links": [[ids[end] for end in self.instance.spans[s].ends] for s in spans],
                    "explanation": text,
                }
            entries[circuit.service, reason]["amount"] += circuit.amount
        return sorted(entries.values(), key=lambda entry: -entry["amount"])

    def _explain(self, number: int) -> tuple[str, Sequence[int], str]:
        circuit, verdict = self.instance.circuits[number], self.obstacles.of(number)
        if not verdict.ways:
            text = self._obstacle(verdict, number)
            return verdict.reason or "protection", verdict.spans, text
        modes = [self.instance.modes[mode] for mode in self.instance.for_sale]
        widths = [mode.width for mode in modes if mode.rate >= circuit.amount]
        full, boundaries = self._full_spans(min(widths, default=self.instance.slots + 1))
        source, target = self.instance.ends[number]
        if boundaries[source] is not boundaries[target]:
            cut = min(sorted(boundaries[source]), sorted(boundaries[target]), key=len)
            return "spectrum", cut, f"no free spectrum on {self._named(cut)}"
        along = list(dict.fromkeys(s for way in verdict.ways for s in self.instance.spans_of(way)))
        if spans := [span for span in along if span in full]:
            return "spectrum", spans, f"no free spectrum on {self._named(spans)}"
        if not self.carrying_wins:
            return "cost", (), "carrying it would cost more than --blocking-cost"
        load, fibers = self.spectrum.load, self.spectrum.fibers
        spans = sorted(along, key=lambda span: -load[span] / fibers(span))[:2]
        return "spectrum", spans, f"no block of slots was found free across {self._named(spans)}"

    def _obstacle(self, verdict: Verdict, number: int) -> str:
        named, circuit = self._named(verdict.spans), self.instance.circuits[number]
        if verdict.reason == "rate":
            return f"no mode carries a circuit of {circuit.amount:g} Gb/s; lower its port rate"
        if verdict.reason == "no route":
            return "no links or offers join its ends"
        if verdict.reason == "bridge":
            return f"it cannot be protected, since every route crosses the bridge {named}"
        if verdict.reason == "reach" and self.obstacles.reaches(number):
            return f"no backup that avoids {named} is within the reach of a mode"
        if verdict.reason == "reach":
            length = self.instance.spans[verdict.spans[0]].length
            return (
                "it is beyond the reach of every mode, even with regenerators; the longest link on "
                f"its way is {named}, {length:,.0f} km"
            )
        found = "exist" if verdict.reason else "were found"
        return f"it cannot be protected: no two routes {found} that share no risk and are in reach"

    def _full_spans(self, width: int) -> tuple[set[int], list[set[int]]]:
        """The spans with no free block, and by node those around the part that they cut off."""
        if width not in self._full:
            import networkx as nx

            spans = self.instance.spans
            full = {n for n in range(len(spans)) if self.spectrum.first_free([n], width) == NO_SLOT}
            graph = nx.empty_graph(len(self.instance.regenerate))
            graph.add_edges_from(span.ends for n, span in enumerate(spans) if n not in full)
            boundaries: list[set[int]] = [set()] * len(graph)
            for part in nx.connected_components(graph):
                around = {n for n in full if len(part.intersection(spans[n].ends)) == 1}
                for node in part:
                    boundaries[node] = around
            self._full[width] = full, boundaries
        return self._full[width]

    def _named(self, spans: Sequence[int]) -> str:
        ids = self.instance.network.ids
        names = [
            " - ".join(ids[end] for end in self.instance.spans[span].ends)
            + " (an offer not taken)" * (not self.spectrum.fibers(span))
            for span in spans
        ]
        return listed(names, _MAX_NAMED)
