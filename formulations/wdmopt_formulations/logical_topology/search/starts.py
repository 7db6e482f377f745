"""Topologies to start the search from."""

from collections.abc import Iterator

import numpy as np

from wdmopt_formulations.logical_topology.heuristics.hlda import place_by_traffic
from wdmopt_formulations.logical_topology.heuristics.mlda import place_on_links
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.topology import Lightpath, Topology


def _place_rings(topology: Topology) -> None:
    """A ring around a spanning tree of each part of the network, which reaches every node.

    It uses each fiber of the tree at most once, so it fits on a single wavelength.
    """
    fibers, size = topology.instance.fibers, topology.instance.size
    if fibers is None:
        for node in range(size):
            topology.add(node, (node + 1) % size)
        return
    seen = [False] * size
    for root in range(size):
        if seen[root]:
            continue
        seen[root], branch, route = True, [root], [root]
        while branch:
            heads = fibers.head[fibers.first[branch[-1]] : fibers.first[branch[-1] + 1]].tolist()
            child = next((head for head in heads if not seen[head]), None)
            if child is None:
                branch.pop()
                route += branch[-1:]
            else:
                topology.add(route[0], child, routes=[(*route, child)])
                seen[child], route = True, [child]
                branch.append(child)
        topology.add(route[0], root, routes=[tuple(route)])


def starting_topologies(instance: Instance, rng: np.random.Generator) -> Iterator[list[Lightpath]]:
    """HLDA; HLDA around a ring, which is always connected; and MLDA, which is as fast as can be."""
    for frame in (None, _place_rings, *((place_on_links,) if instance.fibers else ())):
        topology = Topology(instance)
        if frame is not None:
            frame(topology)
        place_by_traffic(topology, rng)
        if frame is _place_rings and instance.wavelengths is None:
            pairs = [lightpath[:2] for lightpath in topology.lightpaths]
            topology = Topology(instance)
            for pair in pairs:
                topology.add(*pair)
        yield topology.lightpaths
