"""The bounds ``node-degree`` and ``total-hops``."""

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.rwa.problem import Rwa


class NodeDegree(Bound[Rwa]):
    """A node's lightpaths must fit on its own fibers."""

    def compute(self, problem: Rwa, run: Run) -> float:
        instance = problem.instance
        busiest = np.maximum(instance.demand.sum(axis=0), instance.demand.sum(axis=1))
        return float((busiest / np.maximum(instance.graph.fibers_at, 1)).max())


class TotalHops(Bound[Rwa]):
    """The fewest hops of all lightpaths together must fit on all fibers."""

    def compute(self, problem: Rwa, run: Run) -> float:
        instance = problem.instance
        hops = instance.graph.hops[instance.source, instance.target] @ instance.count
        return float(instance.copies * hops / instance.fibers.sum(dtype=float))
