"""The candidate links as arrays, and the shortest ways to hold the network together."""

import itertools
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt.toolkit import Pair
from wdmopt_formulations.shared.connectivity import WAY_OUT, weak_cut
from wdmopt_formulations.shared.fiber_choice.problem import MAX_FIBERS, FiberChoice
from wdmopt_formulations.shared.fiber_graph import all_pairs

Fibers = NDArray[np.int64]
"""A topology: the number of fiber pairs on each candidate."""


class Candidates:
    """Sorted by ``weight``, a length or a price. Candidate c joins nodes ``a[c]`` < ``b[c]``."""

    def __init__(self, problem: FiberChoice) -> None:
        self.ids = ids = problem.network.ids
        self.index = dict(problem.network.index)
        self.size, self.survivable = len(ids), problem.protected
        rows = sorted(
            (problem.weight(ids[a], ids[b], length), a, b, problem.kept(ids[a], ids[b]), length)
            for a, b in itertools.combinations(range(self.size), 2)
            if (length := problem.length(ids[a], ids[b])) is not None
        )
        table = np.array(rows, dtype=np.float64).reshape(-1, 5)
        self.weight, self.length = table[:, 0].copy(), table[:, 4].copy()
        self.a, self.b, self.kept = (table[:, column].astype(np.int64) for column in (1, 2, 3))
        self.between = np.full((self.size, self.size), -1, dtype=np.int64)
        self.between[self.a, self.b] = self.between[self.b, self.a] = np.arange(len(rows))

    def matrix_of(self, counts: Mapping[Pair, int]) -> NDArray[np.int64]:
        matrix = np.zeros((self.size, self.size), dtype=np.int64)
        for (source, target), count in counts.items():
            matrix[self.index[source], self.index[target]] = count
        return matrix

    def new_length(self, fibers: Fibers) -> float:
        return float(self.length @ (fibers - self.kept))

    def fibers_of(self, links: list[dict[str, Any]]) -> Fibers:
        index, fibers = self.index, np.zeros_like(self.kept)
        for link in links:
            fibers[self.between[index[link["source"]], index[link["target"]]]] = min(
                link["fibers"], MAX_FIBERS
            )
        return fibers

    def links_of(self, fibers: Fibers) -> list[dict[str, Any]]:
        built = np.flatnonzero(fibers)
        return [
            {
                "source": self.ids[self.a[c]],
                "target": self.ids[self.b[c]],
                "fibers": int(fibers[c]),
                "dist": float(self.length[c]),
            }
            for c in built[np.lexsort((self.b[built], self.a[built]))]
        ]

    def weak_cut(self, fibers: Fibers) -> str | None:
        """A cut in words, if the topology is not connected enough."""
        built = np.flatnonzero(fibers)
        ends = [
            (self.ids[a], self.ids[b]) for a, b in zip(self.a[built], self.b[built], strict=True)
        ]
        return weak_cut(self.ids, ends, 1 + self.survivable)

    def obstacle(self) -> str | None:
        """Why even all candidates together would not do."""
        if cut := self.weak_cut(np.ones_like(self.kept)):
            goal = "survive a cut" if self.survivable else "connect the network"
            remedy = f" {WAY_OUT}" if cut.startswith("no link") else ""
            return f"The candidate links cannot {goal}: {cut}.{remedy}"
        return None

    def distances(self, chosen: NDArray[Any], weight: NDArray[Any]) -> NDArray[np.float64]:
        """Shortest paths between all nodes over the chosen candidates, each with its weight."""
        a, b = self.a[chosen], self.b[chosen]
        return all_pairs(self.size, np.append(a, b), np.append(b, a), np.append(weight, weight))

    def degrees(self, fibers: Fibers | NDArray[np.bool_]) -> NDArray[np.int64]:
        """The number of links at each node."""
        return np.bincount(np.append(self.a[fibers > 0], self.b[fibers > 0]), minlength=self.size)

    def connected(
        self, fibers: Fibers, among: NDArray[Any] | None = None, max_degree: float = np.inf
    ) -> Fibers:
        """The topology with links added that connect it, by Kruskal's rule.

        They are taken in the order of ``among``, by default shortest first. A limit on the degree
        may leave it unconnected.
        """
        fibers, root, degree = fibers.copy(), list(range(self.size)), self.degrees(fibers)

        def find(node: int) -> int:
            while root[node] != node:
                root[node] = root[root[node]]
                node = root[node]
            return node

        parts = self.size
        extra = range(len(fibers)) if among is None else among.tolist()
        for candidate in itertools.chain(np.flatnonzero(fibers).tolist(), extra):
            ends = [self.a[candidate], self.b[candidate]]
            a, b = map(find, ends)
            if a != b and (fibers[candidate] or degree[ends].max() < max_degree):
                root[a], parts = b, parts - 1
                degree[ends] += fibers[candidate] == 0
                fibers[candidate] = max(fibers[candidate], 1)
                if parts == 1:
                    break
        return fibers

    @cached_property
    def tree(self) -> Fibers:
        """The shortest connected topology."""
        return self.connected(self.kept)

    @cached_property
    def frame(self) -> Fibers:
        """The tree, or where it must be survivable, a short topology without bridges."""
        if not self.survivable:
            return self.tree
        fibers = self.tree.copy()
        while bridges := self._bridges(fibers):
            built = np.flatnonzero(fibers)
            spanned = self.distances(built, np.isin(built, bridges) * 1.0)[self.a, self.b]
            useful = np.flatnonzero((spanned > 0) & (fibers == 0))
            fibers[useful[np.argmin(self.weight[useful] / spanned[useful])]] = 1
        for candidate in np.flatnonzero(fibers > self.kept)[::-1]:
            if self.degrees(fibers)[[self.a[candidate], self.b[candidate]]].min() > 2:
                fibers[candidate] = 0
                fibers[candidate] = bool(self._bridges(fibers))
        return fibers

    def _bridges(self, fibers: Fibers) -> list[int]:
        import networkx as nx

        graph = nx.Graph(np.column_stack((self.a, self.b))[fibers > 0].tolist())
        return [int(self.between[ends]) for ends in nx.bridges(graph)]
