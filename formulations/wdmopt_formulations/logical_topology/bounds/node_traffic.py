"""The bound ``node-traffic``."""

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.problem import LogicalTopology


def node_traffic(instance: Instance) -> float:
    busiest_way = np.maximum(instance.traffic.sum(axis=0), instance.traffic.sum(axis=1))
    return float((busiest_way / np.maximum(instance.ports, 1)).max())


class NodeTraffic(Bound[LogicalTopology]):
    """A node's own traffic, spread evenly over its lightpaths."""

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        return node_traffic(problem.instance)
