"""Routes one instance's traffic over any topology."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.topology import Flow, Lightpath
from wdmopt_formulations.shared.traffic_routing import state
from wdmopt_formulations.shared.traffic_routing.balancing import balance, take_offers
from wdmopt_formulations.shared.traffic_routing.columns import Columns, paths_by_demand
from wdmopt_formulations.shared.traffic_routing.path_lp import PathLp
from wdmopt_formulations.shared.traffic_routing.pricing import make_offers

# Sharpness is given in units of one over the congestion.
_SHARPNESS_STEPS = (5, 15, 50, 150, 500, 1500)
_ROUNDS_PER_STEP = 8
_SHARPNESS_LADDER = tuple(6 * 1.5**rung for rung in range(18))
_ROUNDS_PER_RUNG = 3
_ROUNDS_PER_LP = 500
_TIE = 1e-7
_TOO_CLOSE_TO_TELL = 1.002
_CHECK_SECONDS_PER_DEMAND = 3e-5


class Routed(NamedTuple):
    flows: list[Flow]
    congestion: float
    optimal: bool


def make_graph(
    instance: Instance, lightpaths: Sequence[Lightpath]
) -> tuple[state.Graph, list[int]]:
    """The graph and each lightpath's slot. Spare transmitters face spare receivers, unlit."""
    first = np.concatenate(([0], np.cumsum(instance.ports))).astype(np.uint32)
    tail = np.repeat(np.arange(instance.size, dtype=np.uint32), instance.ports)
    graph = state.Graph(first, tail, tail.copy(), np.zeros(len(tail), bool), np.ones(len(tail)))
    next_slot, free_in, slots = first.tolist(), instance.ports.copy(), []
    for source, target, route, _ in lightpaths:
        slot = next_slot[source]
        next_slot[source] += 1
        free_in[target] -= 1
        slots.append(slot)
        graph.head[slot], graph.lit[slot] = target, True
        if instance.fibers is not None:
            shortest = instance.shortest_delay[source, target]
            graph.delay[slot] = instance.fibers.length_of(route) if route else shortest
    graph.head[~graph.lit] = np.repeat(np.arange(instance.size), free_in)
    return graph, slots


class Router:
    """The routing state of one thread."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.demands = state.make_demands(instance.traffic / instance.unit, instance.delay_limit)
        self.flows = state.make_flows(len(self.demands.amount), instance.ports, instance.delayed)
        self.scratch = state.make_scratch(instance.ports, instance.delayed)
        self.reserve = _CHECK_SECONDS_PER_DEMAND * len(self.demands.amount)
        """The seconds to keep for turning a routing into a verified design."""

    def route(self, lightpaths: Sequence[Lightpath], run: Run, exact: bool = True) -> Routed | None:
        """None if a demand has no way. Without ``exact``, or time, the LP is left out."""
        unit = self.instance.unit
        graph, slots = make_graph(self.instance, lightpaths)
        congestion = self.balance(graph, self.flows, run)
        if congestion == math.inf:
            return None
        columns, amounts = Columns.in_use(self.flows)
        batches, optimal = [columns], False
        if exact:
            lp = PathLp(self.demands, graph, self.flows, self.scratch)
            optimal = lp.solve(run, run.best_bound / unit, self.reserve)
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

    def undercut(self, graph: state.Graph, cutoff: float, run: Run) -> tuple[float, int]:
        """The congestion if it is below ``cutoff``, or else infinity; and the rounds that took."""
        flows, rounds = self.flows, 0
        highest = self.balance(graph, flows, run, sharpest=0)
        for sharpness in _SHARPNESS_LADDER:
            if highest == math.inf or run.expired():
                break
            rounds += _ROUNDS_PER_RUNG
            _, highest, bound = balance(
                self.demands, graph, flows, self.scratch, sharpness / highest, _ROUNDS_PER_RUNG
            )
            if bound >= cutoff * (1 - _TIE):
                return math.inf, rounds
        if cutoff <= highest < cutoff * _TOO_CLOSE_TO_TELL:
            lp = PathLp(self.demands, graph, flows, self.scratch)
            if lp.solve(run, 0.0, self.reserve):
                highest = lp.congestion
            rounds += _ROUNDS_PER_LP
        return highest if highest < cutoff * (1 - _TIE) else math.inf, rounds

    def balance(
        self, graph: state.Graph, flows: state.Flows, run: Run, sharpest: float = np.inf
    ) -> float:
        """Route afresh with the kernels alone. Returns the congestion in ``instance.unit``."""
        flows.used[:], flows.load[:], flows.price[:] = 0, 0.0, 1.0
        if make_offers(self.demands, graph, flows, self.scratch) == math.inf:
            return math.inf
        take_offers(self.demands, flows)
        highest = float(flows.load.max())
        for sharpness in (step for step in _SHARPNESS_STEPS if step <= sharpest):
            scaled = sharpness / highest
            for _ in range(_ROUNDS_PER_STEP):
                if run.lacks(self.reserve) or run.expired():
                    return highest
                highest = balance(self.demands, graph, flows, self.scratch, scaled, 1)[1]
        return highest
