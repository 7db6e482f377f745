"""One walk through topologies: the kernels' state, behind a few plain methods."""

import math
from collections.abc import Sequence

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.routing.state import make_flows
from wdmopt_formulations.logical_topology.search import coarse, fine
from wdmopt_formulations.logical_topology.search.layout import (
    copy_of,
    lightpaths_in,
    make_layout,
    make_plant,
)
from wdmopt_formulations.logical_topology.search.moves import MOST_SLOTS, Move
from wdmopt_formulations.logical_topology.topology import Lightpath
from wdmopt_formulations.shared.kernels import random_state


class Walker:
    """Congestion is in ``instance.unit`` throughout."""

    def __init__(self, router: Router, rng: np.random.Generator) -> None:
        self.router, self.instance = router, router.instance
        instance: Instance = router.instance
        self.plant = make_plant(instance)
        self.reach = coarse.make_reach(instance)
        self.flows = make_flows(instance)
        slots = np.zeros(MOST_SLOTS, dtype=np.int64)
        self.move = Move(
            slots, np.zeros(len(self.flows.load), dtype=bool), random_state(rng), np.ones(1)
        )
        self.latest = math.inf
        self.go_to([])
        self.champion = fine.Champion(copy_of(self.layout), np.array([math.inf, 0.0]))

    def go_to(self, lightpaths: Sequence[Lightpath]) -> None:
        self.layout = make_layout(self.instance, lightpaths, self.plant)
        shared = (self.router.demands, self.layout, copy_of(self.layout), self.plant, self.move)
        self._state = (*shared, self.router.scratch)

    def lightpaths(self) -> list[Lightpath]:
        return lightpaths_in(self.instance, self.layout, self.plant)

    def champion_lightpaths(self) -> list[Lightpath]:
        return lightpaths_in(self.instance, self.champion.layout, self.plant)

    @property
    def record(self) -> float:
        return float(self.champion.figures[fine.RECORD])

    def heat(self, temperature: float) -> None:
        self.move.temperature[0] = temperature

    def violation(self) -> float:
        return coarse.violation(self.router.demands, self.layout.graph, self.router.scratch)

    def route(self, run: Run, sharpest: float) -> float:
        """Route the present topology, which ``anneal`` needs. Returns its rough congestion."""
        return self.router.balance(self.layout.graph, self.flows, run, sharpest)

    def note(self, run: Run) -> None:
        """Route the present topology closely, and crown it if it is a record."""
        self.latest = self.router.balance(self.layout.graph, self.router.flows, run)
        if self.latest < self.record:
            self.champion = self.champion._replace(layout=copy_of(self.layout))
            self.champion.figures[fine.RECORD] = self.latest

    def repair(self, uphill_rate: float, moves: int) -> int:
        """Returns the moves made, which are fewer once the topology is feasible."""
        return coarse.anneal_coarsely(*self._state, self.reach, True, uphill_rate, moves)[0]

    def shorten(self, uphill_rate: float, moves: int) -> None:
        coarse.anneal_coarsely(*self._state, self.reach, False, uphill_rate, moves)

    def anneal(self, sharpness: float, uphill_rate: float, moves: int) -> None:
        routings = (self.flows, self.router.flows)
        fine.anneal_finely(*self._state, *routings, self.champion, sharpness, uphill_rate, moves)
