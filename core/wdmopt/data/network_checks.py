"""The rules that the parts of a network must keep among themselves."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from wdmopt.base.errors import InputError, did_you_mean
from wdmopt.data import geometry
from wdmopt.data.elements import Link, Node, Pair, checked_amount, checked_count
from wdmopt.data.planning import Channel, Mode, Offer, Service

MAX_NODES = 100_000


class NetworkChecks:
    """Checks the nodes, and then each other part against them. A fault raises InputError.

    Every changed copy of a network is checked again, so a message is worded only for a fault.
    """

    def __init__(self, nodes: Sequence[Node], coordinates: geometry.Coordinates) -> None:
        if not nodes:
            raise InputError("The network has no nodes.")
        if len(nodes) > MAX_NODES:
            raise InputError(f"The network has {len(nodes):,} nodes; the limit is {MAX_NODES:,}.")
        if coordinates not in ("plane", "geographic"):
            raise InputError(f"coordinates must be plane or geographic, not {coordinates!r}.")
        self._nodes = {node.id: node for node in nodes}
        self._sites = {node.id for node in nodes if not node.pass_through}
        if len(self._nodes) < len(nodes):
            _refuse_repeats("Two nodes have the id {!r}.", (node.id for node in nodes))
        for node in nodes if coordinates == "geographic" else ():
            if node.pos and not geometry.on_globe(node.pos):
                raise InputError(
                    f"Node {node.id!r}: {list(node.pos)} is not a longitude and a latitude. "
                    "Are they swapped?"
                )

    def links(self, links: Iterable[Link]) -> None:
        seen: set[Pair] = set()
        for link in links:
            a, b = link.source, link.target
            if a == b or a not in self._nodes or b not in self._nodes:
                self._check_ends(a, b, f"Link {link.label}")
            if (a, b) in seen or (b, a) in seen:
                raise InputError(f"Link {link.label} is listed twice. Use fibers=2 instead.")
            seen.add((a, b))

    def planning(
        self,
        services: Sequence[Service],
        offers: Iterable[Offer],
        modes: Iterable[Mode],
        existing: Iterable[Channel],
    ) -> None:
        for offer in offers:
            self._check_ends(offer.source, offer.target, f"Offer {offer.label}")
        self._check_pairs(((service.source, service.target) for service in services), "Service")
        for channel in existing:
            self._check_pairs([(channel.source, channel.target)], "Channel")
            for hop in itertools.pairwise(channel.route):
                self._check_ends(*hop, f"Channel {channel.label}")
        ids = (service.id for service in services if service.id)
        _refuse_repeats("Two services have the id {!r}. Give each its own.", ids)
        _refuse_repeats("Two modes have the name {!r}. Give each its own.", (m.name for m in modes))

    def demands(self, demands: Mapping[Pair, float]) -> dict[Pair, float]:
        """Those that are not zero, as floats."""
        self._check_pairs(demands, "Demand")
        checked = {}
        for (s, t), amount in demands.items():
            if type(amount) is not float or not 0 <= amount < math.inf:
                amount = checked_amount(amount, f"Demand {s!r} -> {t!r}")
            if amount:
                checked[s, t] = amount
        if not math.isfinite(sum(checked.values())):
            raise InputError("The demands are too large to add up. Use a larger unit.")
        return checked

    def lightpaths(self, counts: Mapping[Pair, int]) -> dict[Pair, int]:
        self._check_pairs(counts, "Demand")
        return {
            (s, t): checked_count(count, f"Lightpaths {s!r} -> {t!r}")
            for (s, t), count in counts.items()
        }

    def _check_ends(self, source: str, target: str, what: str) -> None:
        for end in (source, target):
            if end not in self._nodes:
                raise InputError(f"{what}: no node {end!r}.{did_you_mean(str(end), self._nodes)}")
        if source == target:
            raise InputError(f"{what} joins a node to itself.")

    def _check_pairs(self, pairs: Iterable[Pair], noun: str) -> None:
        """Traffic runs between two different sites."""
        for s, t in pairs:
            if s == t or s not in self._sites or t not in self._sites:
                self._check_ends(s, t, what := f"{noun} {s!r} -> {t!r}")
                end = t if s in self._sites else s
                raise InputError(f"{what}: {end!r} is a pass-through node, which has no traffic.")


def _refuse_repeats(message: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(message.format(repeated[0]))
