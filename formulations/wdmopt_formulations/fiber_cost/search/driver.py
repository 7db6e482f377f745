"""The walks of the search, and the designs that they lead to."""

import math
from collections.abc import Iterator

from wdmopt import Design
from wdmopt_formulations.fiber_cost.bounds.flow_tree import best_tangent
from wdmopt_formulations.fiber_cost.heuristics import (
    greedy_topology,
    recheck_seconds,
    todays_topology,
)
from wdmopt_formulations.fiber_cost.problem import FiberCost
from wdmopt_formulations.fiber_cost.routing import Routing
from wdmopt_formulations.fiber_cost.search.walk import Walk
from wdmopt_formulations.shared.annealing import Annealer
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers

_SECONDS_PER_CHUNK = 0.01
_START_SHARE = 0.1


class Driver:
    """Chooses each walk's start and prices its outcome."""

    def __init__(self, problem: FiberCost, annealer: Annealer, routed_temperature: float) -> None:
        self.problem, self.instance, self.run = problem, problem.instance, annealer.run
        self.annealer, self.routed_temperature = annealer, routed_temperature
        self.fibers, self.cost = self.instance.frame, math.inf
        annealer.reserve = 2 * recheck_seconds(self.instance) + 0.005

    def designs(self) -> Iterator[Design]:
        instance, annealer = self.instance, self.annealer
        for start in self._starts():
            yield from self._try(start)
        price = best_tangent(instance).slope
        for moves, seconds in annealer.restarts(instance.size, instance.size**2):
            self._adopt_incumbent()
            found = self.fibers
            if instance.switch.linear:
                found = self._walk(found, price, moves, seconds)
            else:
                # Routing every move is slow, so half of the walks first go by the hops alone.
                if self.run.rng.random() < 0.5:
                    yield from self._try(found := self._walk(found, price, moves / 2, seconds / 5))
                moves /= 2 + instance.size // 10
                found = self._walk(found, None, moves, annealer.seconds())
            yield from self._try(found)

    def _adopt_incumbent(self) -> None:
        """Go on from a better design that another thread or method has found."""
        cost = self.run.best_objective
        if (design := self.annealer.incumbent_below(self.cost)) is not None:
            self.fibers, self.cost = self.instance.links.fibers_of(design["links"]), cost

    def _starts(self) -> Iterator[Fibers]:
        problem, instance, run = self.problem, self.instance, self.run
        links = instance.links
        if run.start is not None:
            yield links.fibers_of(run.start["links"])
        elif instance.allows(instance.frame):
            reserve = (1 - _START_SHARE) * run.seconds_left if self.annealer.timed else 0
            yield greedy_topology(instance, run, reserve)
        if problem.network.links:
            yield todays_topology(problem)

    def _walk(self, start: Fibers, price: float | None, moves: float, seconds: float) -> Fibers:
        walk, size = Walk(self.instance, start, self.run.rng, price), self.instance.size
        chunk, ends = _SECONDS_PER_CHUNK / (2e-8 * size), None
        if price is None:
            chunk /= size
            ends = (self.routed_temperature, self.annealer.options.end_temperature)
        for rate, count in self.annealer.cool(moves, seconds, chunk, ends):
            walk.advance(rate, count)
        return walk.best

    def _try(self, fibers: Fibers) -> Iterator[Design]:
        instance = self.instance
        if not instance.allows(fibers):
            return
        fiber = instance.cost[fibers > 0].sum()
        if instance.switch.linear:
            routing, ports = None, instance.total_ports(instance.hops(fibers))
            cost = fiber + instance.switch.factor * ports
        else:
            routing = Routing(instance, fibers, self.run)
            cost = fiber + routing.cost
        if cost < self.cost:
            self.fibers, self.cost = fibers.copy(), cost
            if cost < self.run.best_objective:
                yield from self.annealer.submit(
                    lambda: (routing or Routing(instance, fibers, self.run)).design()
                )
