"""The heuristic ``rlda``."""

from wdmopt import Run
from wdmopt_formulations.logical_topology.heuristics.construction import (
    Construction,
    fill_at_random,
)
from wdmopt_formulations.logical_topology.topology import Topology


class Rlda(Construction):
    """The paper's RLDA: lightpaths at random."""

    def place(self, topology: Topology, run: Run) -> None:
        fill_at_random(topology, run.rng)
