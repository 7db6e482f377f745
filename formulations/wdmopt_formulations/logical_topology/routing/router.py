"""Routes one instance's traffic over any topology."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.routing import state
from wdmopt_formulations.logical_topology.routing.balancing import balance, take_offers
from wdmopt_formulations.logical_topology.routing.columns import Columns, paths_by_demand
from wdmopt_formulations.logical_topology.routing.path_lp import PathLp
from wdmopt_formulations.logical_topology.routing.pricing import make_offers
from wdmopt_formulations.logical_topology.topology import Flow, Lightpath

# Sharpness is given in units of one over the congestion.
_SHARPNESS_LADDER = (5, 15, 50, 150, 500, 1500)
_ROUNDS_A_RUNG = 8
_SECONDS_TO_HAND_IN_A_DEMAND = 3e-5


class Routed(NamedTuple):
    flows: list[Flow]
    congestion: float
    optimal: bool


class Router:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.demands = state.make_demands(instance)
        self.flows = state.make_flows(instance)
        self.scratch = state.make_scratch(instance)
        self.handover = _SECONDS_TO_HAND_IN_A_DEMAND * len(self.demands.amount)
        """The seconds to keep for turning a routing into a verified design."""

    def route(self, lightpaths: Sequence[Lightpath], run: Run, exact: bool = True) -> Routed | None:
        """None if a demand has no way. Without ``exact``, or time, the LP is left out."""
        unit = self.instance.unit
        graph, slots = state.make_graph(self.instance, lightpaths)
        congestion = self.balance(graph, self.flows, run)
        if congestion == math.inf:
            return None
        columns, amounts = Columns.in_use(self.flows)
        batches, optimal = [columns], False
        if exact:
            lp = PathLp(self.demands, graph, self.flows, self.scratch)
            optimal = lp.solve(run, run.best_bound / unit, self.handover)
            if lp.parts is not None:
                batches, amounts, congestion = lp.batches, lp.parts, lp.congestion
        index_of = {slot: index for index, slot in enumerate(slots)}
        traffic = self.instance.traffic[self.instance.traffic > 0].tolist()
        flows = [
            Flow([index_of[slot] for slot in path], part * traffic[demand])
            for demand, paths in paths_by_demand(batches, amounts)
            for path, part in paths.items()
        ]
        return Routed(flows, congestion * unit, optimal)

    def balance(
        self, graph: state.Graph, flows: state.Flows, run: Run, sharpest: float = np.inf
    ) -> float:
        """Route afresh with the kernels alone. Returns the congestion in ``instance.unit``."""
        flows.used[:], flows.load[:], flows.price[:] = 0, 0.0, 1.0
        if make_offers(self.demands, graph, flows, self.scratch) == math.inf:
            return math.inf
        take_offers(self.demands, flows)
        highest = float(flows.load.max())
        for sharpness in (rung for rung in _SHARPNESS_LADDER if rung <= sharpest):
            scaled = sharpness / highest
            for _ in range(_ROUNDS_A_RUNG):
                if run.lacks(self.handover) or run.expired():
                    return highest
                highest = balance(self.demands, graph, flows, self.scratch, scaled, 1)[1]
        return highest
