"""The bounds ``flow-tree`` and ``two-hop``."""

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.problem import FiberCost
from wdmopt_formulations.fiber_cost.tangent import Tangent, tangents


def flow_tree_bounds(instance: Instance, lines: list[Tangent]) -> list[float]:
    """For each highest degree, each node takes its best degree up to that. One node has it."""
    links, size = instance.links, instance.size
    costs = np.where(links.between >= 0, instance.cost[links.between], np.inf)
    half_fiber = np.sort(costs, axis=1)[:, :-1].cumsum(axis=1) / 2
    # beyond[v, k]: v's half of the lightpaths to all but its k busiest partners.
    beyond = np.sort(instance.demand / 2, axis=1).cumsum(axis=1)[:, :0:-1]
    least = np.maximum(links.degrees(links.kept), 1 + links.survivable)
    values = np.full(len(lines), np.inf)
    for highest in range(max(min(2, size - 1), int(least.max())), instance.max_degree + 1):
        degrees = np.arange(1, highest + 1)
        hops = np.repeat(beyond[:, :1], highest, axis=1)
        within, level = degrees.copy(), degrees.copy()
        while (open_ := within < size - 1).any():
            hops[:, open_] += beyond[:, within[open_]]
            level = np.minimum(level * (highest - 1), size)
            within = within + level
        fiber = np.where(degrees >= least[:, None], half_fiber[:, :highest], np.inf)
        for index, (slope, offset) in enumerate(lines):
            cost = fiber + slope * hops
            best = cost.min(axis=1)
            if np.isfinite(best).all():
                total = best.sum() + (cost[:, -1] - best).min() + slope * instance.lightpaths
                values[index] = min(values[index], total + offset)
    return list(values.tolist())


def two_hop_bound(instance: Instance, line: Tangent) -> float:
    """A link saves its own pair a hop. Take all that pay, and the cheapest tree to connect."""
    links = instance.links
    net = instance.cost - line.slope * instance.demand[links.a, links.b]
    chosen = links.connected(((net < 0) | (links.kept > 0)).astype(np.int64), np.argsort(net))
    return float(net @ chosen + 3 * line.slope * instance.lightpaths + line.offset)


def best_tangent(instance: Instance) -> Tangent:
    lines = tangents(instance)
    return lines[int(np.argmax(flow_tree_bounds(instance, lines)))] if len(lines) > 1 else lines[0]


class FlowTree(Bound[FiberCost]):
    """Minimum flow trees, with the fiber that their degrees need."""

    def compute(self, problem: FiberCost, run: Run) -> float:
        return max(flow_tree_bounds(problem.instance, tangents(problem.instance)))


class TwoHop(Bound[FiberCost]):
    """The cost if every pair without a link were two hops apart."""

    def compute(self, problem: FiberCost, run: Run) -> float:
        return max(two_hop_bound(problem.instance, line) for line in tangents(problem.instance))
