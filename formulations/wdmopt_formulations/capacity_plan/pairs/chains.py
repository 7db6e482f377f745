"""The cheapest chain of one mode between two sites, at given prices for slots and offers."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.capacity_plan.pairs import labels
from wdmopt_formulations.shared.fiber_graph import Route

MAX_SLOTS = 4096
"""The search for free slots looks no higher."""
NEW = -1
_LABELS_PER_ARC = 40


class Part(NamedTuple):
    """One lightpath of a chain."""

    route: Route
    spans: tuple[int, ...]
    channel: int
    """The lit channel that it is, or ``NEW``."""
    leases: tuple[int, ...]
    """The spans on which it needs one more fiber."""


class Course(NamedTuple):
    """A chain before it has slots."""

    mode: int
    parts: tuple[Part, ...]
    risks: int
    """All of them, exempt ones too."""


class ChainFinder:
    """It starts with free slots, free offers, and every idle channel to be had.

    Attributes
    ----------
    slot_price, lease_price, fibers : ndarray
        By span: the cost of a slot, that of one more fiber or infinity, and the fibers it has.
    channel_mode : ndarray
        By lit channel: its mode while it can be had, else -1.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, finder = instance, instance.finder
        arcs: list[tuple[Route, tuple[int, ...], int, int]] = [
            ((tail, head), (instance.span_between[tail, head],), NEW, risks)
            for tail, out in enumerate(finder.out)
            for head, _, risks, _ in out
        ]
        self.channel_mode = np.full(len(instance.lit), -1, np.int64)
        for number in instance.idle:
            lit = instance.lit[number]
            self.channel_mode[number] = lit.mode
            for route in (lit.route, lit.route[::-1]):
                risks = finder.all_risks(route)
                arcs.append((route, tuple(instance.spans_of(route)), number, risks))
        self._arcs = arcs = sorted(arcs, key=lambda arc: arc[0][0])
        nodes, spans = len(instance.regenerate), instance.spans
        self._risk_bytes = 8 * ((finder.first_site + nodes) // 64 + 1)
        words = b"".join(arc[3].to_bytes(self._risk_bytes, "little") for arc in arcs)
        self._graph = labels.Graph(
            np.searchsorted([arc[0][0] for arc in arcs], np.arange(nodes + 1)).astype(np.int64),
            np.array([(r[-1], s[0] if c == NEW else -1, c) for r, s, c, _ in arcs], np.int64),
            np.array([(sum(spans[s].length for s in a[1]), spans[a[1][0]].noise) for a in arcs]),
            np.frombuffer(words, "<u8").astype(np.uint64).reshape(len(arcs), -1),
            np.array(instance.regenerate),
            np.ascontiguousarray(finder.graph.distance),
        )
        self._slots = min(instance.slots, MAX_SLOTS)
        self._words = words_of_slots = self._slots // 64 + 1
        table = np.array([(0, 0 if s.offers else math.inf, min(s.fibers, 1)) for s in spans], float)
        self.slot_price, self.lease_price, self.fibers = table.T
        self._market = labels.Market(
            table,
            np.zeros((len(spans), words_of_slots), np.uint64),
            self.channel_mode,
            np.zeros(self._risk_bytes // 8, np.uint64),
        )
        self._avoid = self._market.avoid.view(np.uint8).data
        self._full = self._market.full.reshape(-1).view(np.uint8).data
        self._beyond = (1 << 64 * words_of_slots) - (1 << self._slots)
        self._all_slots = (1 << self._slots) - 1
        count = 1000 + _LABELS_PER_ARC * len(arcs)
        self._labels = labels.Labels(
            np.empty((count, 6), np.int64),
            np.empty((count, 3)),
            np.empty((count, words_of_slots), np.uint64),
            np.empty((nodes, 2), np.int64),
            np.empty_like(self._market.full),
            np.empty(len(spans), bool),
            np.empty(count + 1),
            np.empty(count + 1, np.int64),
        )
        self._path = np.empty((count, 2), np.int64)
        self.steps = self._mode = 0

    def set_full(self, span: int, slots: int) -> None:
        """Tell which slots of a span are not free, as ``Spectrum.full`` does."""
        size = 8 * self._words
        bits = slots & self._all_slots | self._beyond
        self._full[span * size : (span + 1) * size] = bits.to_bytes(size, "little")

    def cost(
        self,
        pair: tuple[int, int],
        mode: int,
        avoid: int = 0,
        *,
        price: float,
        channel_price: float = 0.0,
        slot_weight: float = 0.0,
        length_weight: float = 0.0,
        with_slots: bool = False,
    ) -> float:
        """The cost of a cheapest chain: infinite if there is none, and NaN if that is not known.

        A new lightpath costs ``price``, and an idle channel ``channel_price``. ``with_slots`` asks
        for a free block on each new lightpath.
        """
        self._avoid[:] = avoid.to_bytes(self._risk_bytes, "little")
        _, _, width, _, limits = self.instance.modes[mode]
        self._mode = mode
        self.steps, cost = labels.cheapest_chain(
            self._graph,
            self._market,
            self._labels,
            *pair,
            mode,
            min(width, MAX_SLOTS + 1),
            self._words * with_slots,
            price,
            channel_price,
            *limits,
            slot_weight,
            length_weight,
            self._path,
        )
        return math.nan if self.steps == labels.OVERFLOW else cost

    def course(self) -> Course:
        """The chain whose finite cost was returned last."""
        parts, risks = [], 0
        steps = self._path[self.steps - 1 :: -1].tolist()
        for is_joint, group in itertools.groupby(steps, lambda step: step[0] == labels.JOINT):
            if is_joint:
                continue
            route: list[int] = []
            spans: list[int] = []
            leases: list[int] = []
            for arc, leased in group:
                nodes, own, channel, bits = self._arcs[arc]
                route += nodes[bool(route) :]
                spans += own
                leases += own * leased
                risks |= bits
            parts.append(Part(tuple(route), tuple(spans), channel, tuple(leases)))
        return Course(self._mode, tuple(parts), risks)
