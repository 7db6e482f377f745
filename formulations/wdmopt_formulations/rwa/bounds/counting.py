"""The bounds ``node-degree``, ``total-hops`` and ``lit-channels``."""

import numpy as np

from wdmopt import Run
from wdmopt_formulations.rwa.bounds.limited import RwaBound
from wdmopt_formulations.rwa.problem import Rwa
from wdmopt_formulations.rwa.routing.limit import certify
from wdmopt_formulations.shared.routing import certificates


class NodeDegree(RwaBound):
    """A node's lightpaths must fit on its own fibers."""

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        instance = problem.instance
        busiest = np.maximum(instance.demand.sum(axis=0), instance.demand.sum(axis=1))
        loads = busiest / np.maximum(instance.graph.fibers_at, 1)
        cut = certificates.of_node(instance, int(loads.argmax()))
        return certify(instance, float(loads.max()), cut, run)


class TotalHops(RwaBound):
    """The fewest hops of all lightpaths together must fit on all fibers."""

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        instance = problem.instance
        hops = instance.graph.hops[instance.source, instance.target]
        total = hops @ (instance.count * instance.copies) + instance.lit_load.sum()
        mean = float(total / instance.fibers.sum(dtype=float))
        return certify(instance, mean, certificates.of_hops(instance), run)


class LitChannels(RwaBound):
    """The highest lit channel stays where it is."""

    def refusal(self, problem: Rwa) -> str | None:
        return None if problem.lit else "no channel is lit."

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        # The check of every certificate counts the lit channels, so an empty one serves.
        return certify(problem.instance, problem.instance.floor, {"cut": []}, run)
