"""Runs the search in ever longer cycles, and turns its records into designs."""

import itertools
import math
import time
from collections.abc import Iterator

from wdmopt import Design, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.routing import tiny_instance
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.search.recipes import Recipe, Recipes
from wdmopt_formulations.logical_topology.search.starts import starting_topologies
from wdmopt_formulations.logical_topology.search.structured import Placement
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.logical_topology.topology import Flow, Lightpath, lightpaths_of, to_design

_GROWTH = 1.6
_WINNERS_EFFORT = 4.0
_FIRST_MOVES_A_SLOT = 10
_LONGEST_MOVES_A_PAIR_OF_SLOTS = 30
_LP_SECONDS_A_DEMAND = 1.5e-4
_SEARCHING_TO_ROUTING = 8
_NEAR_THE_BOUND = 1.001


class Driver:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.router = Router(instance)
        self.walker = Walker(self.router, run.rng)
        self.recipes = Recipes(self.walker, run)
        self.lp_seconds = _LP_SECONDS_A_DEMAND * len(self.router.demands.amount)
        self.published, self.polished, self.best = math.inf, math.inf, math.inf
        self.published_at = 0.0

    def designs(self) -> Iterator[Design]:
        run, recipes = self.run, self.recipes
        starts = starting_topologies(self.instance, run.rng)
        given = [lightpaths_of(self.instance, run.start)] if run.start else []
        for start in itertools.chain(given, starts):
            self.walker.go_to(start)
            self.walker.note(run)
            if self.published == math.inf:
                yield from self._publish(exact=False)
            if run.expired():
                return
        yield from self._publish(exact=self._near_the_bound())
        # The search closes early enough for a last LP. If that leaves much time, it goes on.
        while not run.stopped():
            reserve = max(
                3 * self.router.handover, min(2 * self.lp_seconds, 0.3 * run.seconds_left)
            )
            if run.iterations is None:
                if run.lacks(1.5 * reserve):
                    return
                recipes.closing_time = time.monotonic() + run.seconds_left - reserve
            for _ in self._cycles():
                waited = recipes.spent - self.published_at > _SEARCHING_TO_ROUTING * self.lp_seconds
                if waited or self._near_the_bound():
                    yield from self._publish(exact=True)
            yield from self._publish(exact=True)

    def _cycles(self) -> Iterator[None]:
        """Rounds of all recipes, in which the last round's winner gets most of the effort."""
        recipes, walker = self.recipes, self.walker
        seconds = _FIRST_MOVES_A_SLOT * recipes.slots * recipes.fine_seconds
        longest = _LONGEST_MOVES_A_PAIR_OF_SLOTS * recipes.slots**2 * recipes.fine_seconds
        seconds = min(seconds, 1.0)
        outcomes: dict[Recipe, float] = dict.fromkeys(recipes.all(), math.inf)
        winner = None
        while True:
            for recipe in sorted(outcomes, key=outcomes.__getitem__):
                if self.run.stopped() or time.monotonic() >= recipes.closing_time:
                    return
                record, walker.latest = walker.record, math.inf
                effort = seconds * (_WINNERS_EFFORT if recipe == winner else 1)
                step = recipe if record < math.inf else recipes.restart
                yield from step(walker.champion_lightpaths(), effort)
                outcomes[recipe] = walker.record if walker.record < record else walker.latest
            winner = min(outcomes, key=outcomes.__getitem__)
            seconds = min(seconds * _GROWTH, longest)

    def _near_the_bound(self) -> bool:
        return self.walker.record * self.instance.unit <= self.run.best_bound * _NEAR_THE_BOUND

    def _publish(self, exact: bool) -> Iterator[Design]:
        """Route the record holder, unless that is done or another thread is clearly ahead."""
        record, run = self.walker.record, self.run
        if record >= (self.polished if exact else self.published):
            return
        if record * self.instance.unit > run.best_objective * _NEAR_THE_BOUND**2:
            return
        self.published, self.published_at = record, self.recipes.spent
        self.polished = record if exact else self.polished
        lightpaths = self.walker.champion_lightpaths()
        # After Ctrl-C or at the limit, a moment's balancing still saves the latest record.
        overtime = Run(time_limit=self.router.handover + 0.1)
        late = run.expired() or run.seconds_left < overtime.time_limit
        routed = self.router.route(lightpaths, overtime if late else run, exact)
        if routed is not None and routed.congestion < self.best:
            self.best, started = routed.congestion, time.monotonic()
            yield to_design(self.instance, *_without_idle(lightpaths, routed.flows))
            self.router.handover = max(self.router.handover, 1.5 * (time.monotonic() - started))


def _without_idle(
    lightpaths: list[Lightpath], flows: list[Flow]
) -> tuple[list[Lightpath], list[Flow]]:
    used = sorted({index for flow in flows for index in flow.path})
    renumbered = {index: position for position, index in enumerate(used)}
    flows = [Flow([renumbered[index] for index in path], amount) for path, amount in flows]
    return [lightpaths[index] for index in used], flows


def warm_up() -> None:
    """Call every kernel once."""
    walker = Walker(Router(tiny_instance()), Run().rng)
    walker.go_to([Lightpath(0, 1)])
    walker.router.route(walker.lightpaths(), Run())
    walker.route(Run(), math.inf)
    walker.violation()
    walker.anneal(1.0, 0.0, 0)
    walker.shorten(0.0, 0)
    Placement(walker.instance, walker.move.random).anneal(0.0, 0)
