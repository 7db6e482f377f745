"""The bound ``every-shape``."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.node_placement.entry import gilmore_lawler, projection, round_trips
from wdmopt_formulations.regular_topology.problem import RegularTopology
from wdmopt_formulations.shared.fiber_graph import FiberGraph
from wdmopt_formulations.shared.flow_trees import FlowTrees

_MAX_WORK = 3e8


class ShapeBounds:
    """Lower bounds on the objective for one shape, with any placement."""

    def __init__(self, problem: RegularTopology) -> None:
        network, traffic = problem.network, problem.network.without_pass_through().traffic
        # The sites come first, so that a site has one number in ``flow`` and in ``fibers``.
        linked = {end for link in network.links for end in (link.source, link.target)}
        nodes = sorted((n for n in network.nodes if n.id in linked), key=lambda n: n.pass_through)
        self.problem, self.fibers = problem, FiberGraph(replace(network, nodes=tuple(nodes)))
        self.flow, size = traffic / traffic.sum(), len(traffic)
        self.ids = [node.id for node in nodes]
        self.wavelengths = cache(self._wavelengths)
        self.trees = FlowTrees(self.flow)
        self.nearest = np.sort(self.fibers.hops[:size, :size], axis=1).cumsum(axis=1)

    def _wavelengths(self, shape: Shape) -> int:
        """The lightpaths' hops must fit on the fibers, in all and at each node."""
        size, fibers, degree = len(self.flow), self.fibers, shape.degree
        spare = shape.size - size
        # Only a topology of one column has self-loops, and at most one at a node.
        looped = shape.family == "de-bruijn" or (shape.family == "gemnet" and shape.numbers[0] == 1)
        least = int(np.clip(degree - looped - spare, 0, size - 1))
        lightpaths = shape.size * degree - looped * min(2 * degree, shape.size) - 2 * degree * spare
        hops = max(lightpaths, self.nearest[:, least].sum())
        return max(
            1,
            math.ceil(hops / fibers.fibers.sum()),
            math.ceil(least / fibers.fibers_at[:size].min()),
        )

    def quick(self, shape: Shape) -> float:
        """By minimum flow trees."""
        hops = self.trees.least_hops(shape.degree)
        return hops * self.problem.node_cost(shape.degree, self.wavelengths(shape))

    def hops(self, shape: Shape) -> float:
        """By Gilmore-Lawler and eigenvalues. Leaving auxiliary nodes out only lengthens paths."""
        whole = np.pad(self.flow, (0, shape.size - len(self.flow))), shape.hops()
        in_parts = sum(gilmore_lawler(*part) for part in round_trips(*whole))
        return max(gilmore_lawler(*whole), in_parts, projection(*whole))

    def close(self, shape: Shape) -> float:
        """By ``hops``, which takes longer than ``quick``."""
        return self.hops(shape) * self.problem.node_cost(shape.degree, self.wavelengths(shape))


class EveryShape(Bound[RegularTopology]):
    """The least, over all allowed shapes, of a bound on hops times a bound on cost."""

    def compute(self, problem: RegularTopology, run: Run) -> float:
        bounds, least, work = ShapeBounds(problem), math.inf, 0
        shapes = [shape for shapes in problem.shapes.values() for shape in shapes]
        for shape in sorted(shapes, key=bounds.quick):
            quick, work = bounds.quick(shape), work + 3 * shape.size**3
            if quick >= least or work > _MAX_WORK or run.expired():
                return min(least, quick)
            least = min(least, max(quick, bounds.close(shape)))
        return least
