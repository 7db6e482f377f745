"""Runs the search in ever longer cycles, and turns its records into designs."""

import itertools
import math
from collections.abc import Iterator

from wdmopt import Design, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.search import structured
from wdmopt_formulations.logical_topology.search.logit import annealing
from wdmopt_formulations.logical_topology.search.options import Options
from wdmopt_formulations.logical_topology.search.starts import starting_topologies
from wdmopt_formulations.logical_topology.search.strategies import Strategies, Strategy
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.logical_topology.topology import Flow, Lightpath, lightpaths_of, to_design
from wdmopt_formulations.shared.annealing import Annealer

_LP_SECONDS_PER_DEMAND = 1.5e-4
_SEARCHING_TO_ROUTING = 8
_NEAR_THE_BOUND = 1.001


class Driver:
    def __init__(self, instance: Instance, run: Run, options: Options) -> None:
        self.instance, self.run, self.options = instance, run, options
        self.router = Router(instance)
        self.walker = Walker(self.router, run.rng)
        self.annealer = Annealer(options, run, self.router.reserve)
        self.strategies = Strategies(self.walker, self.annealer, options)
        self.lp_seconds = _LP_SECONDS_PER_DEMAND * len(self.router.demands.amount)
        self.submitted, self.polished, self.best = math.inf, math.inf, math.inf
        self.submitted_at = 0.0

    def designs(self) -> Iterator[Design]:
        run, strategies = self.run, self.strategies
        starts = starting_topologies(self.instance, run.rng)
        given = [lightpaths_of(self.instance, run.start)] if run.start else []
        for start in itertools.chain(given, starts):
            self.walker.go_to(start)
            self.walker.note(run)
            if self.submitted == math.inf:
                yield from self._submit(exact=False)
            if run.expired():
                return
        yield from self._submit(exact=self._near_the_bound())
        # The search closes early enough for a last LP. If that leaves much time, it goes on.
        while not run.stopped():
            reserve = max(3 * self.router.reserve, min(2 * self.lp_seconds, 0.3 * run.seconds_left))
            if run.iterations is None:
                if run.lacks(1.5 * reserve):
                    return
                strategies.routing_seconds = reserve - self.annealer.reserve
            for _ in self._cycles():
                waited = (
                    strategies.spent - self.submitted_at > _SEARCHING_TO_ROUTING * self.lp_seconds
                )
                if waited or self._near_the_bound():
                    yield from self._submit(exact=True)
            yield from self._submit(exact=True)

    def _cycles(self) -> Iterator[None]:
        """Rounds of all strategies, in which the last round's winner gets most of the effort."""
        strategies, walker = self.strategies, self.walker
        seconds = min(self.options.first_moves * strategies.slots * strategies.fine_seconds, 1.0)
        outcomes: dict[Strategy, float] = dict.fromkeys(strategies.all(), math.inf)
        winner = None
        while True:
            for strategy in sorted(outcomes, key=outcomes.__getitem__):
                if self.run.stopped() or strategies.seconds() <= 0:
                    return
                self._adopt_incumbent()
                record, walker.latest = walker.record, math.inf
                effort = seconds * (self.options.winner_effort if strategy == winner else 1)
                step = strategy if record < math.inf else strategies.restart
                yield from step(walker.best_lightpaths(), effort)
                outcomes[strategy] = walker.record if walker.record < record else walker.latest
            winner = min(outcomes, key=outcomes.__getitem__)
            seconds = self.annealer.longer(seconds, strategies.longest_seconds)

    def _adopt_incumbent(self) -> None:
        """Go on from another thread's design, or another method's, if that is better."""
        unit = self.instance.unit
        congestion = self.run.best_objective / unit
        design = self.annealer.incumbent_below(min(self.best, self.walker.record * unit))
        if design is not None:
            self.walker.go_to(lightpaths_of(self.instance, design))
            self.walker.keep(congestion)
            self.submitted = congestion

    def _near_the_bound(self) -> bool:
        return self.walker.record * self.instance.unit <= self.run.best_bound * _NEAR_THE_BOUND

    def _submit(self, exact: bool) -> Iterator[Design]:
        """Route the record holder, unless that is done or another thread is clearly ahead."""
        record, run = self.walker.record, self.run
        if record >= (self.polished if exact else self.submitted):
            return
        if record * self.instance.unit > run.best_objective * _NEAR_THE_BOUND**2:
            return
        self.submitted, self.submitted_at = record, self.strategies.spent
        self.polished = record if exact else self.polished
        lightpaths = self.walker.best_lightpaths()
        # After Ctrl-C or at the limit, a moment's balancing still saves the latest record.
        overtime = Run(time_limit=self.router.reserve + 0.1)
        late = run.expired() or run.seconds_left < overtime.time_limit
        routed = self.router.route(lightpaths, overtime if late else run, exact)
        if routed is not None and routed.congestion < self.best:
            self.best, flows = routed.congestion, routed.flows
            yield from self.annealer.submit(
                lambda: to_design(self.instance, *_without_idle(lightpaths, flows))
            )
            self.router.reserve = self.annealer.reserve


def _without_idle(
    lightpaths: list[Lightpath], flows: list[Flow]
) -> tuple[list[Lightpath], list[Flow]]:
    used = sorted({index for flow in flows for index in flow.path})
    renumbered = {index: position for position, index in enumerate(used)}
    flows = [Flow([renumbered[index] for index in path], amount) for path, amount in flows]
    return [lightpaths[index] for index in used], flows


def call_kernels(instance: Instance, tiny: Instance) -> None:
    """Run on ``tiny`` each kernel that the search needs for ``instance``."""
    walker = Walker(Router(tiny), Run().rng)
    walker.go_to([Lightpath(0, 1, (0, 1), 0)])
    walker.route(Run(), math.inf)
    if annealing.applies(instance):
        annealing.call_kernels()
    else:
        walker.anneal(1.0, 0.0, 0)
    if structured.is_worthwhile(instance) or not annealing.applies(instance):
        walker.feasible()
        walker.shorten(0.0, 0)
    if structured.is_worthwhile(instance):
        structured.Placement(tiny, walker.random).anneal(0.0, 0)
