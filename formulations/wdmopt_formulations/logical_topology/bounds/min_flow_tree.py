"""The bound ``min-flow-tree``: inequality (1) and Theorem 1 of the paper."""

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.problem import LogicalTopology


def min_flow_tree(instance: Instance) -> float:
    degree = max(1, int(instance.ports.max()))
    depths: list[int] = []
    depth = 0
    while len(depths) < instance.size:
        depth += 1
        depths += [depth] * min(degree**depth, instance.size - len(depths))
    largest_first = np.sort(instance.traffic, axis=1)[:, ::-1]
    return float(largest_first.sum(axis=0) @ depths / max(1, instance.ports.sum()))


class MinFlowTree(Bound[LogicalTopology]):
    """The mean load if each source had its largest demands nearest.

    At most degree^k nodes lie k hops from a source, with parallel lightpaths or without.
    """

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        return min_flow_tree(problem.instance)
