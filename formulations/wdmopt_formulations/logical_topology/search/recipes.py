"""The ways to spend one cycle of the search. Each is a generator that yields after every chunk.

Work is planned in nominal seconds, from the instance's size and not from the clock, so that a run
limited by iterations repeats exactly.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence

from wdmopt import Run
from wdmopt_formulations.logical_topology.heuristics.construction import fill_at_random
from wdmopt_formulations.logical_topology.search.starts import starting_topologies
from wdmopt_formulations.logical_topology.search.structured import Placement
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.logical_topology.topology import Lightpath, Topology
from wdmopt_formulations.shared.kernels import random_state
from wdmopt_formulations.shared.pacing import between, cooling

Steps = Iterator[None]
Recipe = Callable[[Sequence[Lightpath], float], Steps]
Schedule = tuple[float, float]

# Uphill moves accepted for as many moves as there are lightpaths, at a stage's start and end.
_HOT, _WARM, _COOL = (0.8, 0.02), (0.25, 0.02), (0.06, 0.01)
_PLACEMENT_HEAT = (0.4, 0.05)
_SHARPNESS = (10.0, 40.0)
_ROUGH_SHARPNESS = 50.0
_CHUNK_SECONDS = 0.01
_LEAST_NODES_FOR_STRUCTURE = 30


class Recipes:
    def __init__(self, walker: Walker, run: Run) -> None:
        self.walker, self.run, self.instance = walker, run, walker.instance
        instance = walker.instance
        self.slots = max(1, int(instance.ports.sum()))
        self.tree_seconds = 3e-9 * instance.size * self.slots + 1e-6
        self.fine_seconds = self.tree_seconds * (60 if instance.delayed else 25)
        self.coarse_seconds = 1e-9 * instance.size**2 + (1e-6 if instance.wavelengths else 4e-7)
        self.spent = 0.0
        self.closing_time = math.inf
        """The moment by which a cycle should be over, where the clock may be used."""

    def all(self) -> list[Recipe]:
        recipes: list[Recipe] = [self.shorten_first, self.reheat]
        instance = self.instance
        if instance.delayed or instance.wavelengths is not None:
            recipes.append(self.restart)
        if instance.size >= _LEAST_NODES_FOR_STRUCTURE and not instance.delayed:
            recipes.insert(0, self.structured)
        return recipes

    def reheat(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Anneal on the routed score alone: best where a few demands dominate."""
        self.walker.go_to(start)
        yield from self._anneal(_WARM, seconds, 1.0)

    def shorten_first(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Minimize mean hops, then balance: best where traffic is spread out."""
        self.walker.go_to(start)
        yield from self._shorten(_HOT, 0.6 * seconds, 0.6)
        yield from self._anneal(_COOL, 0.4 * seconds, 1.0)

    def structured(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Place the nodes on a near-Moore digraph, and go on gently from there."""
        placement = Placement(self.instance, random_state(self.run.rng))
        move_seconds = 2e-9 * self.instance.size
        for heat, moves in self._stage(_PLACEMENT_HEAT, 0.3 * seconds, 0.3, move_seconds):
            placement.anneal(heat, moves)
            yield
        topology = Topology(self.instance)
        for pair in placement.pairs():
            topology.add(*pair)
        self.walker.go_to(topology.lightpaths)
        yield from self._shorten(_COOL, 0.5 * seconds, 0.7)
        yield from self._anneal(_COOL, 0.2 * seconds, 1.0)

    def restart(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Repair a fresh topology: tight limits can leave feasible islands that no move joins."""
        rng, walker = self.run.rng, self.walker
        topology = Topology(self.instance)
        fill_at_random(topology, rng)
        starts = [topology.lightpaths, *starting_topologies(self.instance, rng)]
        walker.go_to(starts[rng.integers(len(starts))])
        walker.heat(0.3)
        for rate, moves in self._stage(_HOT, 0.5 * seconds, 0.5, self.tree_seconds):
            if walker.repair(rate / self.slots, moves) < moves:
                break
            yield
        yield from self._anneal(_WARM, 0.5 * seconds, 1.0)

    def _shorten(self, schedule: Schedule, seconds: float, share: float) -> Steps:
        self.walker.heat(schedule[0] / self.slots)
        if self.walker.violation() == 0:
            for rate, moves in self._stage(schedule, seconds, share, self.coarse_seconds):
                self.walker.shorten(rate / self.slots, moves)
                yield

    def _anneal(self, schedule: Schedule, seconds: float, share: float) -> Steps:
        walker = self.walker
        congestion = walker.route(self.run, _ROUGH_SHARPNESS)
        if congestion == math.inf:
            return
        walker.note(self.run)
        congestion = min(congestion, walker.record)
        walker.heat(congestion * schedule[0] / self.slots)
        sharpness = between(_SHARPNESS, self.run.rng.random()) / congestion
        for rate, moves in self._stage(schedule, seconds, share, self.fine_seconds):
            walker.anneal(sharpness, rate / self.slots, moves)
            yield
        walker.note(self.run)

    def _stage(
        self, schedule: Schedule, seconds: float, share: float, move_seconds: float
    ) -> Iterator[tuple[float, int]]:
        """Chunks of moves with their place in the schedule, hurried into ``share`` of the time."""
        allowed = share * (self.closing_time - time.monotonic())
        planned = math.ceil(min(seconds / move_seconds, share * self.run.iterations_left))
        most = _CHUNK_SECONDS / move_seconds
        for heat, moves in cooling(self.run, schedule, planned, allowed, most):
            self.spent += moves * move_seconds
            yield heat, moves
