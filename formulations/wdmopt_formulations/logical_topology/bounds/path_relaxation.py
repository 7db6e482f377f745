"""The relaxation behind ``short-paths``, and the bound that any multipliers of it prove.

Put a price on each pair of nodes, to be paid by traffic on a lightpath between them. In any design,
the traffic pays at most the congestion times the prices of all its lightpaths. It pays no more if
each pair takes only its cheapest path, and ties can be broken so that every part of a chosen path
is itself a chosen path. The rows here hold for every such choice of paths, in every topology:

- each demand has one path;
- a chosen path extends by one hop in at most as many ways as its end node has ports, at either end;
- a demand's path starts and ends with a chosen path of one hop.

Paths of up to ``depth`` hops are variables. Of a longer one, only the number of hops and the first
and last lightpath are kept (at depth 1, only the hops), and the rest joins one common flow.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.logical_topology.bounds.primal_dual import (
    Indices,
    LinearProgram,
    PrimalDual,
    Vector,
)
from wdmopt_formulations.logical_topology.instance import Instance

_MAX_LONG_LENGTHS = 12
_MIN_LIGHTPATHS = 1e-9
_BISECTIONS = 36
_ROUNDING = 1e-12
"""Far above the relative error of the sums in a bound, and far below the gap that is optimal."""


class PathRelaxation:
    """Traffic is measured in ``unit``, which should be near the congestion."""

    def __init__(self, instance: Instance, depth: int, unit: float) -> None:
        self._unit, self._size = unit, instance.size
        self._joinable, self._ports = instance.joinable, instance.ports.astype(np.float64)
        self._fanout = np.minimum(self._ports, self._joinable.sum(axis=1))
        self._traffic = instance.traffic * self._joinable / unit
        self._sources, self._targets = np.nonzero(self._traffic)
        self._amounts = self._traffic[self._sources, self._targets]
        self._copies = self._joinable * (
            np.minimum.outer(self._ports, self._ports) if instance.parallel else 1.0
        )
        # Guesses at the multipliers: of a lightpath's load, and of one hop of a pair's path.
        self._load_price = 1 / self._ports.sum()
        self._hop_price = self._load_price * self._traffic.sum() / self._joinable.sum()
        self._program = LinearProgram()
        self._short: list[tuple[Indices, Indices]] = []
        self._ends: list[tuple[Indices, Indices]] = []
        self._add_lightpaths()
        self._add_short_paths(depth)
        self._add_long_paths(depth)
        self._solver = PrimalDual(self._program, self._congestion)
        highest = np.ones(len(self._solver.values))
        highest[self._flow] = self._amounts.sum()
        self._row_magnitudes = self._solver.magnitudes() @ highest + self._solver.limits

    def _add_lightpaths(self) -> None:
        program, size = self._program, self._size
        self._tails, self._heads = tails, heads = np.nonzero(self._joinable)
        self._congestion = program.variables(1, 1)[0]
        self._lightpaths = program.variables(len(tails), self._ports[tails] / size)
        self._out_degree = program.rows(size, self._load_price, self._ports)
        self._in_degree = program.rows(size, self._load_price, self._ports)
        program.add(self._out_degree[tails], self._lightpaths)
        program.add(self._in_degree[heads], self._lightpaths)
        self._copy_limits = program.rows(len(tails), self._hop_price, self._copies[tails, heads])
        program.add(self._copy_limits, self._lightpaths)
        self._loads = program.rows(len(tails), self._load_price)
        # ``improve`` sets these two coefficients.
        program.add(self._loads, self._lightpaths, -1)
        program.add(self._loads, self._congestion, -1)
        self._load_of = self._table((tails, heads), self._loads)

    def _add_short_paths(self, depth: int) -> None:
        program, size, joinable = self._program, self._size, self._joinable
        has_demand = self._traffic > 0
        self._pair_prices = self._hop_price + self._load_price * self._traffic
        # A pair without demand needs no path, but one that it has can be part of others.
        self._path_of = np.zeros((size, size), dtype=np.int32)
        for pairs, equal in ((has_demand, True), (joinable & ~has_demand, False)):
            self._path_of[pairs] = program.rows(pairs.sum(), self._pair_prices[pairs], 1, equal)

        nodes: list[Indices] = [self._tails, self._heads]
        paths = self._add_paths(nodes, self._fanout[self._tails] / size)
        self._exists = exists = program.rows(len(paths), self._pair_prices[joinable])
        program.add(exists, paths)
        program.add(exists, self._lightpaths, -1)
        if depth > 1:
            self._add_end_limits(self._table(nodes, paths))
        for hops in range(2, depth + 1):
            longer = self._extensions(nodes, has_demand if hops == depth else joinable)
            scale = min(self._fanout.max() ** hops / size, 1) / size ** (hops - 1)
            longer_paths = self._add_paths(longer, scale)
            for part, end in ((longer[:-1], nodes[-1]), (longer[1:], nodes[0])):
                extends = program.rows(len(paths), self._hop_price)
                program.add(self._table(nodes, extends)[tuple(part)], longer_paths)
                program.add(extends, paths, -self._fanout[end])
            needed = has_demand[longer[0], longer[-1]]
            demands = self._demand_of[longer[0], longer[-1]][needed]
            for limits, neighbor in zip(self._end_limits, (longer[1], longer[-2]), strict=True):
                program.add(limits[demands, neighbor[needed]], longer_paths[needed])
            nodes, paths = longer, longer_paths

    def _extensions(self, nodes: list[Indices], pairs: NDArray[np.bool_]) -> list[Indices]:
        """The simple paths with one more hop at the end, that join one of ``pairs``."""
        allowed = pairs[nodes[0]] & self._joinable[nodes[-1]]
        for visited in nodes:
            allowed[np.arange(len(visited)), visited] = False
        paths, ends = np.nonzero(allowed)
        return [*(visited[paths] for visited in nodes), ends]

    def _add_paths(self, nodes: list[Indices], scale: Vector | float) -> Indices:
        program, pairs = self._program, (nodes[0], nodes[-1])
        paths = program.variables(len(nodes[0]), scale)
        program.add(self._path_of[pairs], paths)
        for hop in pairwise(nodes):
            program.add(self._load_of[hop], paths, self._traffic[pairs])
        self._short.append((paths, np.ravel_multi_index(pairs, self._traffic.shape)))
        return paths

    def _add_end_limits(self, single_hops: Indices) -> None:
        """For each demand and node, a row for starting toward it, and one for ending from it."""
        program, sources, targets = self._program, self._sources, self._targets
        self._demand_of = self._table((sources, targets), np.arange(len(sources)))
        self._neighbors = demands, nodes = np.nonzero(
            self._joinable[sources] & self._joinable[targets]
        )
        self._end_hops = (sources[demands], nodes), (nodes, targets[demands])
        self._end_limits = []
        for hop in self._end_hops:
            rows = program.rows(len(nodes), self._pair_prices[sources, targets][demands] / 4)
            program.add(rows, single_hops[hop], -1)
            self._end_limits.append(np.zeros((len(sources), self._size), dtype=np.int32))
            self._end_limits[-1][demands, nodes] = rows

    def _add_long_paths(self, depth: int) -> None:
        program, size, amounts = self._program, self._size, self._amounts
        sources, targets, fanout = self._sources, self._targets, self._fanout.max()
        # The last length stands for all from there on, so it has no limit.
        lengths = [depth + 1]
        while fanout ** lengths[-1] < size and len(lengths) < min(size, _MAX_LONG_LENGTHS):
            lengths.append(lengths[-1] + 1)
        self._long = np.array(
            [program.variables(len(amounts), 0.5 / len(lengths)) for _ in lengths]
        )
        program.add(self._path_of[sources, targets], self._long)
        for hops, paths in zip(lengths[:-1], self._long, strict=False):
            for end in (sources, targets):
                room = self._fanout * fanout ** (hops - 1)
                program.add(program.rows(size, self._hop_price, room)[end], paths)

        self._add_common_flow(np.array(lengths), has_ends=depth > 1)

    def _add_common_flow(self, lengths: Indices, has_ends: bool) -> None:
        """One flow for all long paths, between their first and last lightpath if they have them."""
        program, size, amounts = self._program, self._size, self._amounts
        self._flow = program.variables(len(self._loads), self._ports[self._tails] / size / 2)
        program.add(self._loads, self._flow)
        total = program.rows(1, self._load_price)
        program.add(total, self._flow, -1)
        program.add(total, self._long, np.outer(lengths - 2 * has_ends, amounts))
        leaves = program.rows(size, self._load_price)
        balance = program.rows(size, self._load_price, equal=True)
        program.add(leaves[self._tails], self._flow, -1)
        program.add(balance[self._tails], self._flow, -1)
        program.add(balance[self._heads], self._flow)

        if has_ends:
            demands, nodes = self._neighbors
            entering, exiting = map(self._add_end_hops, self._end_hops, self._end_limits)
            entries, exits, amounts = nodes, nodes, amounts[demands]
        else:
            entering = exiting = self._long
            entries, exits = self._sources, self._targets
        program.add(leaves[entries], entering, amounts)
        program.add(balance[entries], entering, amounts)
        program.add(balance[exits], exiting, -amounts)

    def _add_end_hops(self, hops: tuple[Indices, Indices], limits: Indices) -> Indices:
        """Let each long path choose its first, or its last, lightpath."""
        program, (demands, nodes) = self._program, self._neighbors
        choices = program.variables(len(nodes), 0.5 / self._size)
        prices = self._pair_prices[self._sources, self._targets]
        one_each = program.rows(len(prices), prices, equal=True)
        program.add(one_each[demands], choices)
        program.add(one_each, self._long, -1)
        program.add(limits[demands, nodes], choices)
        program.add(self._load_of[hops], choices, self._amounts[demands])
        self._ends.append((choices, demands))
        return choices

    def _table(self, nodes: Sequence[Indices], entries: Indices) -> Indices:
        table = np.zeros((self._size,) * len(nodes), dtype=np.int32)
        table[tuple(nodes)] = entries
        return table

    @property
    def estimate(self) -> float:
        """The congestion at the solver's present point. It proves nothing."""
        return float(self._solver.values[self._congestion]) * self._unit

    def improve(self, steps: int, expired: Callable[[], bool]) -> None:
        """Linearize load <= congestion x lightpaths at the present point, and take some steps."""
        solver, matrix = self._solver, self._solver.matrix
        congestion = max(1.0, solver.values[self._congestion])
        lightpaths = np.maximum(solver.values[self._lightpaths], _MIN_LIGHTPATHS)
        # These two variables come first, and so do their terms in each row.
        starts = matrix.indptr[self._loads]
        matrix.data[starts], matrix.data[starts + 1] = -lightpaths, -congestion
        solver.limits[self._loads] = -congestion * lightpaths
        solver.run_round(steps, expired)

    def bound(self) -> float:
        """The congestion that the solver's multipliers prove, however far from optimal."""
        solver = self._solver
        prices = solver.prices.copy()
        in_prices = prices[self._in_degree] / max(1.0, solver.values[self._congestion])
        # The lightpaths' own rows are kept as constraints, in ``_most_paid``.
        for rows in (self._out_degree, self._in_degree, self._copy_limits):
            prices[rows] = 0
        # The common flow has no upper limit, so it must not gain on any lightpath.
        prices[self._loads] -= np.minimum((solver.matrix.T @ prices)[self._flow], 0)
        costs = solver.matrix.T @ prices
        load_prices = prices[self._loads]
        margin = _ROUNDING * np.sum(np.abs(prices) * self._row_magnitudes)
        prices[self._loads] = 0
        paid = self._cheapest_paths(costs) - np.sum(prices * solver.limits) - margin
        # A congestion is too low if no topology's lightpaths can collect what the traffic pays.
        low, high = 0.0, 2 * max(1.0, self.estimate / self._unit)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            gains = middle * load_prices + prices[self._exists]
            if paid > self._most_paid(gains, middle * in_prices):
                low = middle
            else:
                high = middle
        return low * self._unit

    def _cheapest_paths(self, costs: Vector) -> float:
        """The least total cost of one path for each demand, and at most one for other pairs."""
        long = costs[self._long].min(axis=0)
        for choices, demands in self._ends:
            cheapest = np.full(len(long), np.inf)
            np.minimum.at(cheapest, demands, costs[choices])
            long += cheapest
        cheapest = np.zeros(self._size**2)
        cheapest[self._sources * self._size + self._targets] = long
        for paths, pairs in self._short:
            np.minimum.at(cheapest, pairs, costs[paths])
        return float(cheapest.sum())

    def _most_paid(self, gains: Vector, in_prices: Vector) -> float:
        """At least the highest total gain of any topology's lightpaths."""
        net = np.zeros((self._size, self._size))
        net[self._joinable] = np.maximum(gains - in_prices[self._heads], 0)
        order = np.argsort(-net, axis=1)
        taken = np.take_along_axis(self._copies, order, axis=1).cumsum(axis=1)
        taken = np.diff(np.minimum(taken, self._ports[:, None]), axis=1, prepend=0)
        return float(
            (taken * np.take_along_axis(net, order, axis=1)).sum() + in_prices @ self._ports
        )
