"""The closed forms of Guan and Chan (2009), under the paper's equation numbers.

``nodes`` is N, ``degree`` is Delta, ``lightpaths`` is t, ``fiber_cost`` is alpha for each one-way
fiber, and ``port_cost`` is beta. A degree may be a fractional mean.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from wdmopt import InputError

__all__ = [
    "Switch",
    "best_degree",
    "cost_ratio",
    "crossover_rate",
    "flow_tree_costs",
    "hamilton_hops",
    "irregular_costs",
    "max_flow_tree_ports",
    "min_flow_tree_ports",
    "moore_hops",
    "moore_load",
    "moore_wavelengths",
    "nearest_neighbor_hops",
    "network_cost",
    "normalized_cost",
    "normalized_cost_per_traffic",
    "oeo_ports",
    "oxc_ports",
]

Fabric = Literal["linear", "3d", "multistage", "2d", "oeo"]
Hops = Callable[[int, float], float]


@dataclass(frozen=True)
class Switch:
    """A switch's cost by its lightpath ports: Table I, and (6) for ``oeo``."""

    fabric: Fabric = "linear"
    port_cost: float = 1.0
    yield_exponent: float = 0.0
    data_rate: float = 10.0
    port_rate: float = 10.0
    utilization: float = 1.0

    @property
    def factor(self) -> float:
        electronic = self.data_rate / (self.port_rate * self.utilization)
        return self.port_cost * (electronic if self.fabric == "oeo" else 1)

    @property
    def power(self) -> float:
        if self.fabric in ("linear", "oeo"):
            return 1.0
        return (2 if self.fabric == "2d" else 1) + self.yield_exponent

    @property
    def linear(self) -> bool:
        return self.factor == 0 or (self.power == 1 and self.fabric != "multistage")

    def cost(self, ports: Any) -> Any:
        """For a number of ports, or an array of them."""
        stages = np.log2(np.maximum(ports, 1)) if self.fabric == "multistage" else 1
        return self.factor * np.power(ports, self.power, dtype=float) * stages


def _levels(others: int, first: float, growth: float) -> Iterator[tuple[int, float]]:
    """Each depth of a tree with the nodes on it, for a first level that grows by a factor."""
    if first < 1 or (growth < 1 and others > first):
        raise InputError(f"A degree of {first:g} cannot connect {others + 1} nodes.")
    depth, left, width = 1, float(others), first
    while left > 0:
        yield depth, min(width, left)
        depth, left, width = depth + 1, left - width, width * growth


def moore_hops(nodes: int, degree: float) -> float:
    """Mean hops of a generalized Moore graph: the least for this highest degree, (18)."""
    return sum(depth * n for depth, n in _levels(nodes - 1, degree, degree - 1)) / (nodes - 1)


def nearest_neighbor_hops(nodes: int, degree: float) -> float:
    """Mean hops of the nearest-neighbors graph, (19).

    It is an upper bound only for a graph that is as connected as its least degree.
    """
    return sum(depth * n for depth, n in _levels(nodes - 1, degree, 1)) / (nodes - 1)


def hamilton_hops(nodes: int, degree: float) -> float:
    """Mean hops of the symmetric Hamilton graph, as given with (25)."""
    if degree <= 1:
        raise InputError(f"A Hamilton graph needs a degree above 1, not {degree:g}.")
    return 3 / 4 + (nodes - 2) / (4 * (degree - 1))


def oxc_ports(nodes: int, hops: float, lightpaths: float = 1) -> float:
    """The size of each optical switch under uniform traffic, (3)."""
    return lightpaths * (nodes - 1) * (hops + 1)


def oeo_ports(nodes: int, hops: float, switch: Switch, lightpaths: float = 1) -> float:
    """The size of each electronic switch, (4)."""
    return oxc_ports(nodes, hops, lightpaths) * replace(switch, fabric="oeo", port_cost=1).factor


def normalized_cost(
    nodes: int, degree: float, hops: float, fiber_cost: float, switch: Switch, lightpaths: float = 1
) -> float:
    """Cost a node, (8)."""
    return fiber_cost * degree + float(switch.cost(oxc_ports(nodes, hops, lightpaths)))


def network_cost(
    nodes: int, degree: float, hops: float, fiber_cost: float, switch: Switch, lightpaths: float = 1
) -> float:
    """The whole network's cost, (7)."""
    return nodes * normalized_cost(nodes, degree, hops, fiber_cost, switch, lightpaths)


def normalized_cost_per_traffic(
    nodes: int, degree: float, hops: float, fiber_cost: float, switch: Switch, lightpaths: float = 1
) -> float:
    """Cost a node and unit of traffic, (9) and (10)."""
    return normalized_cost(nodes, degree, hops, fiber_cost, switch, lightpaths) / lightpaths


def best_degree(
    nodes: int, fiber_cost: float, switch: Switch, lightpaths: float = 1, hops: Hops = moore_hops
) -> tuple[int, float]:
    """The degree that solves (11) for a family of graphs, and its cost a node."""
    cost, degree = min(
        (normalized_cost(nodes, d, hops(nodes, d), fiber_cost, switch, lightpaths), d)
        for d in range(min(2, nodes - 1), nodes)
    )
    return degree, cost


def crossover_rate(
    nodes: int,
    fiber_cost: float,
    optical: Switch,
    electronic: Switch,
    lightpaths: float = 1,
    hops: Hops = moore_hops,
) -> float:
    """The data rate a wavelength above which optical switching is cheaper, as in Figure 5.

    Each kind of switch gets its own best degree.
    """
    target = best_degree(nodes, fiber_cost, optical, lightpaths, hops)[1]
    unit = replace(electronic, fabric="oeo", data_rate=1)
    if not unit.factor:
        return math.inf
    return max(
        (target - fiber_cost * d) / float(unit.cost(oxc_ports(nodes, hops(nodes, d), lightpaths)))
        for d in range(min(2, nodes - 1), nodes)
    )


def moore_load(degree: int, diameter: int) -> int:
    """The load on each fiber of a Moore graph under all-to-all traffic: Theorem 5.3."""
    return int(sum(depth * (degree - 1) ** (depth - 1) for depth in range(1, diameter + 1)))


def moore_wavelengths(degree: int, diameter: int) -> tuple[int, int]:
    """The range of the wavelengths that a Moore graph needs: Theorem 5.4."""
    return moore_load(degree, diameter), moore_load(degree, diameter) + 1


def irregular_costs(
    nodes: int, least: int, mean: float, most: int, fiber_cost: float, port_cost: float = 1
) -> dict[str, float]:
    """(20), (21) and (23) to (25), by the least, mean and highest degree, under all-to-all traffic.

    ``upper`` is a bound only under the condition of ``nearest_neighbor_hops``. An estimate is left
    out where the degree is too low for its graph.
    """
    hops = {"lower": moore_hops(nodes, most), "upper": nearest_neighbor_hops(nodes, least)}
    if mean >= 2:
        hops["moore_estimate"] = moore_hops(nodes, mean)
    hops["nearest_neighbor_estimate"] = nearest_neighbor_hops(nodes, mean)
    if least >= 2:
        hops["hamilton_estimate"] = hamilton_hops(nodes, least)
    switch = Switch(port_cost=port_cost)
    return {name: network_cost(nodes, mean, h, fiber_cost, switch) for name, h in hops.items()}


def cost_ratio(nodes: int, least: int, most: int) -> float:
    """The ratio of (21) to (20) in a large network, approximately: (22)."""
    return nodes * math.log(most) / (2 * least * math.log(nodes))


def _tree_ports(ordered: Sequence[float], first: int, growth: int) -> float:
    ports, placed = 0.0, 0
    for depth, count in _levels(len(ordered), first, growth):
        ports += (depth + 1) * math.fsum(ordered[placed : placed + int(count)])
        placed += int(count)
    return ports


def min_flow_tree_ports(demands: Iterable[float], degree: int, directed: bool = False) -> float:
    """The fewest ports for one source's demands to all other nodes: (26) to (28), and (34).

    A destination at level k costs k + 1 ports, once. Levels grow by degree - 1, or with
    ``directed`` by the degree, as (27) has it.
    """
    return _tree_ports(sorted(demands, reverse=True), degree, degree if directed else degree - 1)


def max_flow_tree_ports(demands: Iterable[float], degree: int) -> float:
    """The most ports, under the condition of ``nearest_neighbor_hops``: (30) to (32), and (35)."""
    return _tree_ports(sorted(demands), degree, 1)


def flow_tree_costs(
    traffic: Any, least: int, mean: float, most: int, fiber_cost: float, port_cost: float = 1
) -> tuple[float, float]:
    """(29) and (33) for a square traffic matrix, by the least, mean and highest degree."""
    rows = [np.delete(row, source).tolist() for source, row in enumerate(np.asarray(traffic))]
    fiber = fiber_cost * len(rows) * mean
    return (
        fiber + port_cost * sum(min_flow_tree_ports(row, most) for row in rows),
        fiber + port_cost * sum(max_flow_tree_ports(row, least) for row in rows),
    )
