"""The graphs that the paper describes without listing them."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import wdmopt
from wdmopt import Network, Node
from wdmopt.papers import Case
from wdmopt_formulations.fiber_cost import closed_forms

_PAIRINGS_AT_ONCE = 64


def regular_fiber_case(nodes: int, seconds: float, **parameters: Any) -> Case:
    sites = Network(tuple(Node(str(node)) for node in range(nodes)), name=f"{nodes} nodes")
    return Case(problem="regular-fiber", input=sites, parameters=parameters, time_limit=seconds)


def symmetric_moore_graphs(nodes: int, degree: int) -> dict[str, Network]:
    """The generalized Moore graphs among the circulants, by their steps, and Heawood's."""
    steps = (s for count in (1, 2) for s in itertools.combinations(range(1, nodes // 2 + 1), count))
    graphs = {f"circulant {','.join(map(str, s))}": nx.circulant_graph(nodes, s) for s in steps}
    graphs["Heawood"] = nx.heawood_graph()
    moore_hops = closed_forms.moore_hops(nodes, degree)
    return {
        name: wdmopt.read(graph)
        for name, graph in graphs.items()
        if (len(graph), graph.degree[0]) == (nodes, degree)
        and nx.is_connected(graph)
        and math.isclose(nx.average_shortest_path_length(graph), moore_hops)
    }


def _degrees(
    nodes: int, min_degree: int, mean: int, max_degree: int, rng: np.random.Generator
) -> Any:
    """One node has each extreme. The others share the remaining link ends at random."""
    room = np.repeat(np.arange(2, nodes), max_degree - min_degree)
    ends = rng.choice(room, (mean - min_degree) * nodes - (max_degree - min_degree), replace=False)
    degrees = min_degree + np.bincount(ends, minlength=nodes)
    degrees[0] = max_degree
    return degrees


def _simple_graph(degrees: Any, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Pairs link ends until there is no loop and no double link, so all graphs are as likely."""
    nodes = len(degrees)
    ends = np.tile(np.repeat(np.arange(nodes), degrees), (_PAIRINGS_AT_ONCE, 1))
    while True:
        a, b = np.hsplit(rng.permuted(ends, axis=1), 2)
        links = np.sort(np.minimum(a, b) * nodes + np.maximum(a, b))
        for row in np.flatnonzero((a != b).all(axis=1) & np.diff(links).all(axis=1)):
            adjacent = np.zeros((nodes, nodes), dtype=bool)
            adjacent[a[row], b[row]] = adjacent[b[row], a[row]] = True
            return adjacent


def random_graphs(
    nodes: int, min_degree: int, mean: int, max_degree: int
) -> Iterator[NDArray[np.bool_]]:
    """Endless adjacency matrices with exactly this least, mean and highest degree."""
    rng = np.random.default_rng(0)
    while True:
        yield _simple_graph(_degrees(nodes, min_degree, mean, max_degree, rng), rng)


def mean_hops(adjacent: NDArray[np.bool_]) -> float:
    """Infinite if the graph is not connected."""
    nodes, total = len(adjacent), 0
    reached = np.eye(nodes, dtype=bool)
    for _ in range(nodes):
        if reached.all():
            return total / (nodes * (nodes - 1))
        total += int(np.count_nonzero(~reached))
        reached |= reached @ adjacent
    return math.inf
