"""Alternates descents and walks, and has ``rwa`` turn their best topologies into designs."""

import math
import time
from collections.abc import Iterator

import numpy as np

from wdmopt import Design
from wdmopt_formulations.fiber_budget import completion
from wdmopt_formulations.fiber_budget.completion import Completed
from wdmopt_formulations.fiber_budget.heuristics.topo_f import TopoF
from wdmopt_formulations.fiber_budget.problem import FiberBudget
from wdmopt_formulations.fiber_budget.search.descent import Descent
from wdmopt_formulations.fiber_budget.search.walk import Walk
from wdmopt_formulations.shared.annealing import Annealer, Restart
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers

_WORK_PER_CHUNK = 1.5e5
_RWA_STEPS_PER_LIGHTPATH = 30
_PROMISING_RWA_STEPS_PER_LIGHTPATH = 80
_START_SHARE, _CYCLE_SHARE, _FINAL_SHARE = 0.05, 0.05, 0.1
# With few lightpaths, rounding decides as much as the score does, so more topologies get an RWA.
_FEW_LIGHTPATHS, _SAMPLES_PER_CYCLE = 100, 8
_MAX_NODES_FOR_CUTS = 60
_DESCENT_SHARE = 0.75
# auto may stop a thread at any time, and what has had no RWA by then is lost.
_MAX_SHARE_PER_DESCENT, _MAX_SHARE_PER_WALK = 0.12, 0.35
_POLISH_MOVES_PER_LINK, _POLISH_COOLING = 45, 0.6
_MIN_MOVES_PER_CUT_SEARCH = 30
_CLEARLY_MORE = 1.05
_STEPS_PER_MOVE_AND_LINK = 0.7
_MAX_PATIENCE_PER_NODE = 1500


class Driver:
    """One thread's search. ``sharpness`` is the range from which each walk draws its own."""

    def __init__(
        self, problem: FiberBudget, annealer: Annealer, sharpness: tuple[float, float]
    ) -> None:
        self.problem, self.instance, self.run = problem, problem.instance, annealer.run
        self.annealer, self.sharpness, self.timed = annealer, sharpness, annealer.timed
        self.best: Completed | None = None
        self.fibers = self.instance.links.frame
        self.tried: set[bytes] = set()
        self.seconds, self.min_rwa_seconds = self.run.seconds_left, 0.0
        self.reserve = min(completion.submission_seconds(problem), 0.3 * self.seconds)
        self.descent = Descent(self.instance, not problem.conversion, self.run)
        self.has_few_lightpaths = self.instance.lightpaths <= _FEW_LIGHTPATHS
        self.uses_cuts = self.instance.size <= _MAX_NODES_FOR_CUTS

    def designs(self) -> Iterator[Design]:
        run, annealer = self.run, self.annealer
        for start in self._starts():
            yield from self._try(start, _START_SHARE, run.iterations)
        links = int(np.count_nonzero(self.fibers))
        annealer.reserve = max(_FINAL_SHARE * self.seconds, self.min_rwa_seconds) + self.reserve
        for restart in annealer.restarts(links, links**2, 1.05, 4 * self.min_rwa_seconds):
            steps = _STEPS_PER_MOVE_AND_LINK * restart.moves * links if self.uses_cuts else 0
            if restart.last:  # Its walk takes all the time that is left.
                yield from self._descend(steps, annealer.seconds(_DESCENT_SHARE))
            yield from self._walk(restart)
            if not restart.last:
                yield from self._descend(steps, annealer.seconds(_DESCENT_SHARE))
        if self.best is None:
            completion.notice_short_limit(self.problem, run)
        self._adopt_incumbent()
        if self.timed and self.best and not self.best.settled and not run.expired():
            self.tried.clear()
            yield from self._try(self.fibers, 1.0, start=self.best.design, last=True)

    def _descend(self, steps: float, seconds: float) -> Iterator[Design]:
        """Descents from the incumbent, whose patience adds up to about ``steps``."""
        instance, run, deadline = self.instance, self.run, time.monotonic() + seconds
        patience = min(steps, _MAX_PATIENCE_PER_NODE * instance.size)
        longest = _MAX_SHARE_PER_DESCENT * self.seconds if self.timed else math.inf
        while steps > 0 and (left := deadline - time.monotonic()) > 0 and not run.expired():
            self._adopt_incumbent()
            start = self.fibers if self.best else instance.links.tree
            goal = self.best.wavelengths - 1 if self.best else instance.lightpaths
            if goal < 1 or not instance.affords(start):
                return
            if found := self.descent.lowest(start, goal, patience, min(left, longest)):
                yield from self._realize(*found)
            steps -= patience

    def _realize(self, fibers: Fibers, wavelengths: int) -> Iterator[Design]:
        """A topology that only just suffices may be too full for whole lightpaths.

        Then a cool walk evens out its load, while the cuts keep their fibers.
        """
        effort = _PROMISING_RWA_STEPS_PER_LIGHTPATH * self.instance.lightpaths
        yield from self._try(fibers, _CYCLE_SHARE, effort, enough=wavelengths)
        self._adopt_incumbent()
        if self.best and self.best.wavelengths > wavelengths:
            links = int(np.count_nonzero(fibers))
            moves = min(_POLISH_MOVES_PER_LINK * links, self.run.iterations_left)
            walk = self._anneal(fibers, max(1, moves), math.inf, wavelengths)
            yield from self._try(walk.best, _CYCLE_SHARE, 3 * effort, enough=wavelengths)

    def _walk(self, restart: Restart) -> Iterator[Design]:
        self._adopt_incumbent()
        bounded = self.uses_cuts and self.timed and not restart.last
        seconds = _MAX_SHARE_PER_WALK * self.seconds if bounded else math.inf
        walk = self._anneal(self.fibers, restart.moves, seconds)
        share = _FINAL_SHARE if restart.last else _CYCLE_SHARE
        yield from self._try(walk.best, share, last=restart.last)
        links = int(np.count_nonzero(self.fibers))
        hot = 2 * self.annealer.options.start_temperature / links
        for _ in range(_SAMPLES_PER_CYCLE if self.has_few_lightpaths else 0):
            yield from self._try(walk.wander(hot, 3 * links), _CYCLE_SHARE)

    def _anneal(self, start: Fibers, moves: float, seconds: float, held: int | None = None) -> Walk:
        """One walk. With ``held``, it is cooler, and no known cut comes to need more than that."""
        instance, run, options = self.instance, self.run, self.annealer.options
        walk, links = self.descent.walk_at(start), int(np.count_nonzero(start))
        walk.route(run.rng.uniform(*self.sharpness), run)
        guided = self.uses_cuts and self.best and (held or not self.has_few_lightpaths)
        max_chunk = _WORK_PER_CHUNK / (links * instance.size)
        if guided and not run.expired():
            walk.confine(self.descent.candidates(start))
            max_chunk = max(max_chunk, _MIN_MOVES_PER_CUT_SEARCH)
        seconds, end = min(seconds, self.annealer.seconds()), options.end_temperature
        temperatures = max(end, options.start_temperature * (_POLISH_COOLING if held else 1)), end
        for temperature, chunk in self.annealer.cool(moves, seconds, max_chunk, temperatures):
            if guided:
                walk.watch_cuts(self.descent.finder, held)
            walk.advance(temperature / links, chunk)
        return walk

    def _adopt_incumbent(self) -> None:
        own = self.best.wavelengths if self.best else self.instance.lightpaths + 1
        objective = self.run.best_objective  # Read first, so that the design is no worse.
        if objective < own and (design := self.annealer.incumbent_below(own)):
            self.best = Completed(design, int(objective), settled=False)
            self.fibers = self.instance.links.fibers_of(design["links"])

    def _starts(self) -> Iterator[Fibers]:
        """A given design, else TOPO_F; and today's network, where that is allowed."""
        problem, instance, links = self.problem, self.instance, self.instance.links
        if self.run.start is not None:
            self.fibers = links.fibers_of(self.run.start["links"])
            yield self.fibers
        elif instance.affords(links.frame):
            self.fibers = TopoF().topology(instance, self.run)
            yield self.fibers
        if problem.network.links:
            today = links.fibers_of(problem.todays_links())
            today = np.minimum(today, instance.max_fibers)
            if not links.weak_cut(today) and not self._is_outdone(today):
                yield today

    def _is_outdone(self, fibers: Fibers) -> bool:
        """Whether even fractional routes need clearly more wavelengths than the incumbent."""
        if not self.uses_cuts or self.best is None or self.run.expired():
            return False
        return self.descent.routed(fibers).peak() > _CLEARLY_MORE * self.best.wavelengths

    def _try(
        self,
        fibers: Fibers,
        share: float,
        steps: int | None = None,
        start: Design | None = None,
        last: bool = False,
        enough: float = 1,
    ) -> Iterator[Design]:
        """Give a new, affordable topology its RWA, and keep it unless it needs more wavelengths."""
        run, key = self.run, np.flatnonzero(fibers).tobytes() + fibers[fibers > 0].tobytes()
        if key in self.tried or not self.instance.affords(fibers) or run.expired():
            return
        self.tried.add(key)
        steps = steps or _RWA_STEPS_PER_LIGHTPATH * self.instance.lightpaths
        spare = max(run.seconds_left - self.reserve, run.seconds_left / 2)
        if self.best is None:
            # A construction is never cut short for the walk's sake. Its time sizes the later RWAs.
            started = time.monotonic()
            found = completion.complete(self.problem, fibers, run, iterations=0, time_limit=spare)
            self.min_rwa_seconds = 1.5 * (time.monotonic() - started)
            yield from self._keep(fibers, found)
            if (
                found is None
                or found.settled
                or (self.timed and self.min_rwa_seconds > share * self.seconds)
            ):
                return
            start = found.design
        seconds = max(share * self.seconds, self.min_rwa_seconds) if self.timed else spare
        limits = {"iterations": None if last else steps, "time_limit": min(seconds, spare)}
        enough = max(enough, run.best_bound)
        found = completion.complete(self.problem, fibers, run, start=start, enough=enough, **limits)
        yield from self._keep(fibers, found)

    def _keep(self, fibers: Fibers, found: Completed | None) -> Iterator[Design]:
        if found is not None and (self.best is None or found.wavelengths <= self.best.wavelengths):
            self.best, self.fibers = found, fibers.copy()
            if found.wavelengths < self.run.best_objective:
                yield found.design
