"""One walk through topologies: the kernels' state, behind a few plain methods."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.search import coarse, fine
from wdmopt_formulations.logical_topology.search.layout import (
    lightpaths_in,
    make_layout,
    make_plant,
)
from wdmopt_formulations.logical_topology.search.moves import MAX_SLOTS, Walk
from wdmopt_formulations.logical_topology.topology import Lightpath
from wdmopt_formulations.shared.kernels import Array, random_state
from wdmopt_formulations.shared.traffic_routing.state import make_flows


class Walker:
    """Congestion is in ``instance.unit`` throughout."""

    def __init__(self, router: Router, rng: np.random.Generator) -> None:
        self.router, self.instance = router, router.instance
        instance = router.instance
        self.plant, self.reach = make_plant(instance), coarse.make_reach(instance)
        self.flows = make_flows(len(router.demands.amount), instance.ports, instance.delayed)
        self.random, self.temperature = random_state(rng), np.ones(1)
        self._limited = router.demands if instance.limited else None
        self.latest = math.inf
        self.go_to([])
        self.best = fine.Best(copy.deepcopy(self.layout), np.array([math.inf]), np.zeros(1))

    def go_to(self, lightpaths: Sequence[Lightpath]) -> None:
        self.layout = make_layout(self.instance, lightpaths, self.plant)
        self._walk = Walk(
            self.router.demands,
            self.layout,
            copy.deepcopy(self.layout),
            self.plant,
            self.router.scratch,
            slots=np.zeros(MAX_SLOTS, dtype=np.int64),
            changed=np.zeros(len(self.flows.load), dtype=bool),
            random=self.random,
            temperature=self.temperature,
        )

    def go_to_heads(self, heads: Array) -> None:
        """Give each slot a head, on an instance without limits. Call ``go_to`` before any move."""
        graph = self.layout.graph
        graph.head[:], graph.lit[:] = heads, self.instance.parallel
        graph.lit[np.unique(heads + self.instance.size * graph.tail, return_index=True)[1]] = True
        graph.lit[heads == graph.tail] = False

    def lightpaths(self) -> list[Lightpath]:
        return lightpaths_in(self.instance, self.layout, self.plant)

    def best_lightpaths(self) -> list[Lightpath]:
        return lightpaths_in(self.instance, self.best.layout, self.plant)

    @property
    def record(self) -> float:
        return float(self.best.congestion[0])

    def feasible(self) -> bool:
        """Whether every demand has a path within its delay limit."""
        if self._limited is None:
            return coarse.mean_hops(self.layout.graph, self.reach, math.inf) < math.inf
        return coarse.violation(self._limited, self.layout.graph, self.router.scratch) == 0

    def route(self, run: Run, sharpest: float) -> float:
        """Route the present topology, which ``anneal`` needs. Returns its rough congestion."""
        return self.router.balance(self.layout.graph, self.flows, run, sharpest)

    def note(self, run: Run) -> None:
        """Route the present topology closely, and keep it if it is the best so far."""
        self.latest = self.router.balance(self.layout.graph, self.router.flows, run)
        self.keep(self.latest)

    def challenge(self, run: Run) -> int:
        """Like ``note``, but quick to give up. Returns the rounds of balancing that it took."""
        congestion, rounds = self.router.undercut(self.layout.graph, self.record, run)
        self.keep(congestion)
        return rounds

    def keep(self, congestion: float) -> None:
        """Make the present topology the record holder, if that congestion is a record."""
        if congestion < self.record:
            layout = copy.deepcopy(self.layout)
            self.best = fine.Best(layout, np.array([congestion]), self.best.credit)

    def repair(self, uphill_rate: float, moves: int) -> int:
        """Returns the moves made, which are fewer once the topology is feasible."""
        return coarse.anneal_coarsely(
            self._walk, self.reach, self._limited, True, uphill_rate, moves
        )

    def shorten(self, uphill_rate: float, moves: int) -> None:
        coarse.anneal_coarsely(self._walk, self.reach, self._limited, False, uphill_rate, moves)

    def anneal(self, sharpness: float, uphill_rate: float, moves: int) -> None:
        flows, trial = self.flows, self.router.flows
        fine.anneal_finely(self._walk, flows, trial, self.best, sharpness, uphill_rate, moves)
