"""Positions for sites that have none."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Pairs = Sequence[tuple[int, int]]
_MAX_FOR_STRESS, _MAX_FOR_SPRINGS = 300, 1500
_DENSE, _SMALL, _TRIES = 0.45, 40, 12


def on_circle(keys: Sequence[Any]) -> NDArray[np.float64]:
    """Clockwise from the top, in the order of the keys."""
    angles = np.argsort(np.argsort(keys, kind="stable")) * 2 * np.pi / len(keys)
    return np.column_stack((np.sin(angles), np.cos(angles)))


def _graph(size: int, pairs: Pairs) -> Any:
    graph = nx.empty_graph(size)
    graph.add_edges_from(pairs)
    return graph


def _array(positions: Mapping[int, Any]) -> NDArray[np.float64]:
    return np.array([positions[site] for site in range(len(positions))], dtype=float)


def _clearance(points: NDArray[np.float64], pairs: Pairs) -> float:
    """The least distance from a site to a link that does not end there."""
    sites, ends = points @ np.array([1, 1j]), np.array(pairs)
    start, along = sites[ends[:, :1]], sites[ends[:, 1:]] - sites[ends[:, :1]] + 1e-12
    nearest = start + along * np.clip(((sites - start) / along).real, 0, 1)
    distances = abs(sites - nearest)
    np.put_along_axis(distances, ends, np.inf, axis=1)
    return float(distances.min())


def laid_out(size: int, pairs: Pairs) -> NDArray[np.float64]:
    graph = _graph(size, pairs)
    if not pairs or size > _MAX_FOR_SPRINGS or nx.density(graph) > _DENSE:
        return on_circle(range(size))
    if size <= _MAX_FOR_STRESS and nx.is_connected(graph):
        # A symmetric graph often settles with a site on top of a link, so small ones get retries.
        starts = (nx.spring_layout(graph, seed=k) for k in range(_TRIES if size <= _SMALL else 1))
        tries = [_array(nx.kamada_kawai_layout(graph, pos=start)) for start in starts]
        points = max(tries, key=lambda found: _clearance(found, pairs))
    else:
        points = _array(nx.spring_layout(graph, seed=0))
    points -= points.mean(axis=0)
    widest_first = np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return np.array(points @ widest_first)


def completed(
    size: int, known: Mapping[int, NDArray[np.float64]], pairs: Pairs
) -> NDArray[np.float64]:
    """A site with no position goes near its neighbors, or else into a row below the rest."""
    given = np.array(list(known.values()))
    span = float(np.ptp(given, axis=0).max()) or 1.0
    graph, placed = _graph(size, pairs), dict(known)
    for depth, layer in enumerate(list(nx.bfs_layers(graph, list(known)))[1:]):
        for site in sorted(layer):
            near = np.mean([placed[other] for other in graph[site] if other in placed], axis=0)
            angle = 2.4 * (len(placed) + depth)  # The golden angle keeps a hub's leaves apart.
            placed[site] = near + 0.07 * span * np.array([np.cos(angle), np.sin(angle)])
    loose = [site for site in range(size) if site not in placed]
    for rank, site in enumerate(loose):
        placed[site] = given.min(axis=0) + span * np.array([(rank + 0.5) / len(loose), -0.1])
    return _array(placed)
