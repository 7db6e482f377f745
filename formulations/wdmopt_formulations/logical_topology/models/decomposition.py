"""From a solver's amounts on lightpaths to the paths of each demand."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from wdmopt_formulations.logical_topology.topology import Flow, Lightpath

_NEGLIGIBLE = 1e-9


def decompose(
    lightpaths: Sequence[Lightpath], carried: list[float], source: int, amounts: Mapping[int, float]
) -> list[Flow]:
    """Peel off the widest path again and again, which uses up ``carried``.

    What the solver's tolerance left undelivered joins a path that exists, so each demand that
    can be reached is met exactly.
    """
    flows = []
    for target, amount in amounts.items():
        missing = amount
        while missing > 0 and (path := _widest_path(lightpaths, carried, source, target)):
            width = min(carried[arc] for arc in path)
            last = width <= _NEGLIGIBLE * amount or missing - width <= _NEGLIGIBLE * amount
            taken = missing if last else width
            for arc in path:
                carried[arc] -= taken
            flows.append(Flow(path, taken))
            missing -= taken
    return flows


def _widest_path(
    lightpaths: Sequence[Lightpath], carried: Sequence[float], source: int, target: int
) -> list[int]:
    out_of = defaultdict(list)
    for arc, lightpath in enumerate(lightpaths):
        out_of[lightpath.source].append(arc)
    frontier: list[tuple[float, int, int, list[int]]] = [(-math.inf, 0, source, [])]
    reached = set()
    while frontier:
        narrowness, hops, node, path = heapq.heappop(frontier)
        if node == target:
            return path
        if node not in reached:
            reached.add(node)
            for arc in out_of[node]:
                narrower = max(narrowness, -carried[arc])
                heapq.heappush(frontier, (narrower, hops + 1, lightpaths[arc].target, [*path, arc]))
    return []
