"""The bound ``flow-balance``, our own."""

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.shared.flow_trees import FlowTrees


def flow_balance_bound(instance: Instance) -> float:
    """The mean load of the lightpaths on each node's busier side."""
    traffic, degree = instance.traffic, max(1, int(instance.ports.max()))
    hops = max(FlowTrees(way).least_hops(degree) for way in (traffic, traffic.T))
    imbalance = np.maximum(traffic.sum(axis=0) - traffic.sum(axis=1), 0).sum()
    return float(hops + imbalance) / max(1, int(instance.ports.sum()))


class FlowBalance(Bound[LogicalTopology]):
    """The minimum flow trees, plus the capacity that unbalanced nodes leave idle.

    Transit traffic loads both sides of a node alike. So a node that receives more than it sends
    leaves that difference unused on its outgoing lightpaths, whatever the topology.
    """

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        return flow_balance_bound(problem.instance)
