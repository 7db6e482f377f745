"""Shortest and k shortest routes for methods, in plain Python over node positions."""

import copy
import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmopt import Network
from wdmopt_formulations.shared.fiber_graph import SLACK, FiberGraph, Route, all_pairs

_MAX_DECIBELS = 1000


def noise_of(osnr: float) -> float:
    """The noise, as a share of the signal, at a ratio in dB."""
    return float(10 ** (-max(-_MAX_DECIBELS, min(osnr, _MAX_DECIBELS)) / 10))


class Limits(NamedTuple):
    """The greatest length of a route, and the greatest sum of its links' noises."""

    length: float = math.inf
    noise: float = math.inf

    @staticmethod
    def of(reach: float | None, osnr: float | None = None, margin: float = 0) -> "Limits":
        """The limits of a signal, with room for rounding."""
        length = math.inf if reach is None else reach * SLACK
        return Limits(length, math.inf if osnr is None else noise_of(osnr + margin) * SLACK)


UNLIMITED = Limits()


class RouteFinder:
    """Finds routes that keep clear of given risks.

    A set of risks is the bits of an integer: the links come first, then the risk groups, then the
    sites. ``disjoint`` decides which of them count.

    Parameters
    ----------
    network : Network
        Its links are the ones to use.
    disjoint : {"link", "risk", "node"}
        As the flag.

    Attributes
    ----------
    graph : FiberGraph
        It numbers the arcs.
    risks, noise : list
        By arc: the risks of taking it, its head among them, and the noise that it adds.
    first_group, first_site : int
        The bits of the first of ``groups``, and of node 0.
    """

    def __init__(self, network: Network, disjoint: str = "risk") -> None:
        self.graph = graph = FiberGraph(network)
        self.ids, self.by_site = network.ids, disjoint == "node"
        names = (name for link in network.links for name in link.risks if disjoint != "link")
        self.groups = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.first_group = len(network.links)
        self.first_site = self.first_group + len(self.groups)
        self.risks, self.noise = [0] * len(graph.head), [0.0] * len(graph.head)
        for number, link in enumerate(network.links):
            groups = {self.groups[name] for name in link.risks if name in self.groups}
            bits = 1 << number | sum(1 << self.first_group + group for group in groups)
            ends = network.index[link.source], network.index[link.target]
            for tail, head in (ends, ends[::-1]):
                arc = graph.arc_between[tail, head]
                self.risks[arc] = bits | self.by_site << self.first_site + head
                self.noise[arc] = 0.0 if link.osnr is None else noise_of(link.osnr)
        self.lengths: list[float] = graph.length.tolist()
        self.out: list[list[tuple[int, float, int, int]]] = [[] for _ in self.ids]
        """By node: the head, length, risks and number of each arc."""
        for (tail, head), arc in graph.arc_between.items():
            self.out[tail].append((head, self.lengths[arc], self.risks[arc], arc))
        self._noisy = any(self.noise)
        self._remaining: dict[int, list[float]] = {}
        self._parts: dict[int, list[int]] = {}
        self._exempt: dict[tuple[int, int], int] = {}

    def weighted(self, weights: NDArray[np.float64]) -> "RouteFinder":
        """A finder that takes these weights, by arc, for the lengths."""
        other, graph = copy.copy(self), self.graph
        other.lengths = weights.tolist()
        other.out = [[(h, other.lengths[a], r, a) for h, _, r, a in arcs] for arcs in self.out]
        toward = all_pairs(graph.size, graph.head, graph.tail, weights)
        other._remaining = dict(enumerate(toward.tolist()))
        return other

    def length(self, route: Route) -> float:
        """The sum of the lengths of a route's arcs."""
        return sum(map(self.lengths.__getitem__, self.graph.arcs_of(route)))

    def allows(self, route: Route, limits: Limits) -> bool:
        """Whether a route keeps the limits."""
        noise = sum(map(self.noise.__getitem__, self.graph.arcs_of(route))) if self._noisy else 0
        return self.length(route) <= limits.length and noise <= limits.noise

    def remaining(self, target: int) -> list[float]:
        """Each node's distance to the target."""
        if target not in self._remaining:
            self._remaining[target] = self.graph.distance[target].tolist()
        return self._remaining[target]

    def exempt(self, source: int, target: int) -> int:
        """What both ways may share: the ends, and the groups and sites that separate them."""
        if (source, target) not in self._exempt:
            bits = 1 << self.first_site + source | 1 << self.first_site + target
            route = (self.groups or self.by_site) and self.shortest(source, target)
            candidates = self.all_risks(route) & ~bits if route else 0
            for bit in bits_of(candidates >> self.first_group << self.first_group):
                parts = self.parts_without(bit)
                bits |= (parts[source] != parts[target]) << bit
            self._exempt[source, target] = bits
        return self._exempt[source, target]

    def risks_of(self, way: Route) -> int:
        """What the partner of a way must avoid. Two ways are disjoint if theirs share no bit."""
        return self.all_risks(way) & ~self.exempt(way[0], way[-1])

    def shortest(
        self, source: int, target: int, limits: Limits = UNLIMITED, avoid: int = 0
    ) -> Route | None:
        """A shortest route within the limits that has none of the risks ``avoid``, if any."""
        return self._onward((source,), target, limits, avoid, ())

    def partner(self, way: Route, limits: Limits = UNLIMITED) -> Route | None:
        """The shortest route that is disjoint from a way, if any."""
        return self.shortest(way[0], way[-1], limits, self.risks_of(way))

    def by_length(
        self, source: int, target: int, limits: Limits = UNLIMITED, avoid: int = 0
    ) -> Iterator[Route]:
        """All such routes, lazily and shortest first (Yen's algorithm, in Lawler's form)."""
        waiting: list[tuple[float, Route, int, tuple[int, ...]]] = []
        branches: list[tuple[Route, tuple[int, ...]]] = [((source,), ())]
        while True:
            for start, barred in branches:
                if route := self._onward(start, target, limits, avoid, barred):
                    heapq.heappush(waiting, (self.length(route), route, len(start), barred))
            if not waiting:
                return
            _, route, fixed, barred = heapq.heappop(waiting)
            yield route
            branches = [
                (route[:end], (route[end], *(barred if end == fixed else ())))
                for end in range(fixed, len(route))
            ]

    def k_shortest(
        self, source: int, target: int, count: int, limits: Limits = UNLIMITED
    ) -> list[Route]:
        """The first ``count`` routes by length. Fewer means that there are no more."""
        return list(itertools.islice(self.by_length(source, target, limits), count))

    def _onward(
        self, start: Route, target: int, limits: Limits, avoid: int, barred: tuple[int, ...]
    ) -> Route | None:
        """The best route that begins with ``start``, and does not go on to a ``barred`` node.

        This is A*. Under a limit on noise, a node is visited again by each quieter route.
        """
        remaining, arcs = self.remaining(target), self.graph.arcs_of(start)
        noises = self.noise if self._noisy and limits.noise < math.inf else None
        length = sum(self.lengths[arc] for arc in arcs)
        waiting = [(0.0, length, sum(noises[arc] for arc in arcs) if noises else 0.0, start)]
        quietest = dict.fromkeys(start[:-1], -1.0)
        longest, loudest = min(limits.length, 1e308), limits.noise
        while waiting:
            _, length, noise, route = heapq.heappop(waiting)
            node = route[-1]
            if node == target:
                return route
            if node in quietest and quietest[node] <= noise:
                continue
            quietest[node] = noise
            for head, step, risks, arc in self.out[node]:
                louder = noise + noises[arc] if noises else noise
                if (head in quietest and quietest[head] <= louder) or risks & avoid:
                    continue
                estimate = length + step + remaining[head]
                if estimate <= longest and louder <= loudest and head not in barred:
                    heapq.heappush(waiting, (estimate, length + step, louder, (*route, head)))
            barred = ()
        return None

    def all_risks(self, way: Route) -> int:
        """Those of a way's arcs, exempt or not. Its first node is not among them."""
        bits = 0
        for arc in self.graph.arcs_of(way):
            bits |= self.risks[arc]
        return bits

    def parts_without(self, bit: int) -> list[int]:
        """Each node's connected part, once a risk group or site has failed."""
        from scipy.sparse import csgraph, csr_array

        if bit not in self._parts:
            graph = self.graph
            kept = np.array([not risks >> bit & 1 for risks in self.risks])
            kept &= graph.tail != bit - self.first_site
            arcs = graph.tail[kept].astype(np.int32), graph.head[kept].astype(np.int32)
            matrix = csr_array((np.ones(len(arcs[0])), arcs), shape=(graph.size,) * 2)
            self._parts[bit] = csgraph.connected_components(matrix, directed=False)[1].tolist()
        return self._parts[bit]


def bits_of(risks: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while risks:
        lowest = risks & -risks
        yield lowest.bit_length() - 1
        risks ^= lowest
