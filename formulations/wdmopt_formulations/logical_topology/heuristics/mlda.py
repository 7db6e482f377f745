"""The heuristic ``mlda``."""

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.heuristics.construction import Construction
from wdmopt_formulations.logical_topology.heuristics.hlda import place_by_traffic
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.topology import Topology


def place_on_links(topology: Topology) -> None:
    fibers = topology.instance.fibers
    for hop in fibers.arc_between if fibers else ():
        topology.add(*hop, routes=[hop])


class Mlda(Construction):
    """The paper's MLDA: a lightpath on every fiber, then HLDA."""

    def refusal(self, problem: LogicalTopology) -> str | None:
        fibers = problem.instance.fibers
        if fibers is None:
            return "it follows the fiber links, and the network has none."
        neighbors = np.diff(fibers.first)
        if neighbors.max() > problem.degree:
            node = problem.network.ids[int(neighbors.argmax())]
            return f"it needs --degree {neighbors.max()} or more, the links at node {node!r}."
        return super().refusal(problem)

    def place(self, topology: Topology, run: Run) -> None:
        place_on_links(topology)
        place_by_traffic(topology, run.rng)
