"""The heuristic ``hlda``."""

import heapq

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.heuristics.construction import (
    Construction,
    fill_at_random,
)
from wdmopt_formulations.logical_topology.topology import Topology


def place_by_traffic(topology: Topology, rng: np.random.Generator) -> None:
    """Steps 1 to 4. A placed pair stays in line with its traffic less the next highest."""
    traffic = topology.instance.traffic
    waiting = [(-float(traffic[i, j]), i, j) for i, j in np.argwhere(traffic).tolist()]
    heapq.heapify(waiting)
    while waiting:
        negated, source, target = heapq.heappop(waiting)
        if topology.add(source, target):
            negated -= waiting[0][0] if waiting else 0
            if negated < 0:
                heapq.heappush(waiting, (negated, source, target))
    fill_at_random(topology, rng)


class Hlda(Construction):
    """The paper's HLDA: lightpaths for the largest demands first."""

    def place(self, topology: Topology, run: Run) -> None:
        place_by_traffic(topology, run.rng)
