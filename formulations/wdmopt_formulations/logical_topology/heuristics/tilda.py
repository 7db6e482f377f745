"""The heuristic ``tilda``."""

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.heuristics.construction import Construction
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.topology import Topology


def place_by_hops(topology: Topology) -> None:
    """Pairs at the same number of hops go in the order of the nodes; the paper gives none."""
    fibers = topology.instance.fibers
    assert fibers is not None
    pairs = np.argwhere(topology.instance.joinable)
    for source, target in pairs[np.argsort(fibers.hops[tuple(pairs.T)], kind="stable")].tolist():
        if topology.has_room(source, target):
            routes = fibers.shortest_routes(source, target, by_hops=True)
            topology.add(source, target, routes=routes)


class Tilda(Construction):
    """The paper's TILDA: join the nearest nodes first, whatever the traffic."""

    def refusal(self, problem: LogicalTopology) -> str | None:
        if problem.instance.fibers is None:
            return "it follows the fiber links, and the network has none."
        return super().refusal(problem)

    def place(self, topology: Topology, run: Run) -> None:
        place_by_hops(topology)
