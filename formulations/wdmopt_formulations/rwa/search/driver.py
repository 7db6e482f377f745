"""Lowers the number of wavelengths step by step, and decides when a design is worth submitting."""

import math
import time
from collections.abc import Iterator

from wdmopt import Design, Run
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.rwa.routing.designs import (
    read_design,
    to_design,
    wavelengths_of,
    with_routes,
)
from wdmopt_formulations.rwa.routing.guide import Guide, guide_for
from wdmopt_formulations.rwa.routing.limit import certify, notice_excess
from wdmopt_formulations.rwa.routing.packing import longest_first, pack, pack_guided, reference_plan
from wdmopt_formulations.rwa.routing.time_needed import (
    LARGE,
    notice_timeout,
    rechecking,
    submission_seconds,
    time_suffices,
)
from wdmopt_formulations.rwa.search.ejection import Ejection
from wdmopt_formulations.rwa.search.negotiation import Negotiation
from wdmopt_formulations.rwa.search.settings import Settings
from wdmopt_formulations.shared.routing import certificates
from wdmopt_formulations.shared.routing.prices import Ascent, Pricer, known_ascent
from wdmopt_formulations.shared.routing.shortest import shortest_plan
from wdmopt_formulations.shared.routing.state import Plan
from wdmopt_formulations.shared.side_runs import side_run, whole_bound
from wdmopt_formulations.shared.timing import SubmissionTimer

_SECONDS_PER_CALL = 0.02
_EARLY_SUBMISSION_SHARE = 0.1
_SUBMISSION_MARGIN = 1.2
# Steps without progress, per unit of effort, before the search tries for a better bound instead.
_STEPS_PER_EFFORT = 75_000
_MAX_EFFORT = 64
# Steps per lightpath that a thread has to catch up with another, before it takes up that design.
_STEPS_TO_CATCH_UP = 50


def warm_up(instance: Instance) -> None:
    """Run the kernels of the one search that the instance needs."""
    kind, run = search_for(instance), Run()
    kind(instance, guide_for(instance, run), reference_plan(instance), run.rng).advance(1)


def search_for(instance: Instance) -> type[Ejection | Negotiation]:
    return Negotiation if instance.conversion else Ejection


class Driver:
    """One thread's search."""

    def __init__(self, instance: Instance, run: Run, settings: Settings) -> None:
        self.instance, self.run, self.settings = instance, run, settings
        self.best, self.bound = math.inf, instance.floor
        self.pending: Plan | None = None
        self.timer, self.submission_seconds = SubmissionTimer(), 0.0
        self.grace_ends = -math.inf
        self.effort, self.steps_per_call = 4, 20

    def designs(self) -> Iterator[Design]:
        instance, run = self.instance, self.run
        fresh = shortest_plan(instance, run)
        if fresh is None or (plan := self._first_plan(fresh)) is None:
            notice_timeout(instance, run)
            return
        self._keep(plan, wavelengths_of(instance, plan))
        if self.submission_seconds < _EARLY_SUBMISSION_SHARE * run.seconds_left:
            yield from self._submit()
        if not self._over() or self._in_grace():
            yield from self._improve(plan, fresh)
        yield from self._submit()
        # In auto, a search that still has time has only made way for the proof.
        if run.iterations_left <= 0 or run.seconds_left <= 2 * self.submission_seconds:
            notice_excess(instance, self.best, run)

    def _first_plan(self, fresh: Plan) -> Plan | None:
        instance, run, plan = self.instance, self.run, fresh.copy()
        if not time_suffices(instance, plan, run):
            return None
        self.submission_seconds = submission_seconds(instance, plan)
        if instance.lightpaths > LARGE and run.best_design is None:
            self.grace_ends = time.monotonic() + self.submission_seconds
        if run.start is not None:
            return with_routes(instance, plan, *read_design(instance, run.start))
        return (
            plan if instance.conversion or pack(instance, plan, longest_first(plan), run) else None
        )

    def _improve(self, plan: Plan, fresh: Plan) -> Iterator[Design]:
        instance, run = self.instance, self.run
        ascent = self._learn(known_ascent(instance, self._side_run(0.3)))
        guide = guide_for(instance, self._side_run(0.3))
        instance.memo["search"] = guide
        construct = run.start is None or instance.lightpaths > LARGE
        if construct and pack_guided(instance, fresh, guide, self._side_run(1)):
            plan = min(fresh, plan, key=lambda plan: wavelengths_of(instance, plan))
            self._keep(plan, wavelengths_of(instance, plan))
        if run.best_design is None:
            yield from self._submit()
        if not self._over():
            yield from self._descend(plan, guide, ascent)

    def _descend(self, plan: Plan, guide: Guide, ascent: Ascent) -> Iterator[Design]:
        instance, run = self.instance, self.run
        search = search_for(instance)(instance, guide, plan, run.rng, self.settings)
        goal, steps = self.best, 0
        while not self._over() and run.iterations_left > 0:
            behind = run.best_objective < self.best
            if behind and steps > _STEPS_TO_CATCH_UP * instance.lightpaths and run.best_design:
                plan = with_routes(instance, plan, *read_design(instance, run.best_design))
                self._keep(plan, wavelengths_of(instance, plan))
                search = search_for(instance)(instance, guide, plan, run.rng, self.settings)
                goal, steps = self.best, 0
            known = min(self.best, run.best_objective)
            if goal >= known:
                goal, steps = max(instance.floor, int(known) - self._stride(int(known), steps)), 0
                search.aim_at(goal)
            # Calls end on this mark, so that their size, which follows the clock, changes nothing.
            mark = self.effort * _STEPS_PER_EFFORT
            steps += self._advance(search, mark - steps if steps < mark else math.inf)
            if search.solved:
                self._keep(plan, goal)
            elif steps == mark and goal < ascent.ceiling and self.effort <= _MAX_EFFORT:
                yield from self._submit()
                ascent = self._learn(Pricer(instance, self._side_run(0.25)).ascend(self.effort))
                self.effort *= 4
            if self.timer.due:
                yield from self._submit()

    def _stride(self, known: int, steps: int) -> int:
        """Thousands of wavelengths are shed several at a time, while that comes easily."""
        if steps > self.instance.lightpaths / 10:
            return 1
        return max(1, min(known // 200, (known - self.bound) // 8))

    def _advance(self, search: Ejection | Negotiation, max_steps: float) -> int:
        started = time.monotonic()
        taken = search.advance(int(min(self.steps_per_call, max_steps, self.run.iterations_left)))
        self.run.count(taken)
        if time.monotonic() - started > _SECONDS_PER_CALL:
            self.steps_per_call = max(1, self.steps_per_call // 2)
        elif taken == self.steps_per_call:
            self.steps_per_call *= 2
        return taken

    def _learn(self, ascent: Ascent) -> Ascent:
        prices = certificates.of_prices(self.instance, ascent.prices)
        certify(self.instance, ascent.bound, prices, self.run)
        self.bound = max(self.bound, whole_bound(ascent.bound))
        return ascent

    def _over(self) -> bool:
        run = self.run
        proved = min(self.best, run.best_objective) <= max(self.bound, run.best_bound)
        return proved or run.expired() or run.lacks(_SUBMISSION_MARGIN * self.submission_seconds)

    def _spare_seconds(self) -> float:
        """The time left, less what it takes to submit a design and to sum it up."""
        return self.run.seconds_left - _SUBMISSION_MARGIN * self.submission_seconds

    def _side_run(self, share: float) -> Run:
        seconds = share * self._spare_seconds()
        return side_run(self.run, seconds, lambda: self.run.expired() and not self._in_grace())

    def _in_grace(self) -> bool:
        """Even when told to stop, finish a first construction that costs less than its recheck."""
        return time.monotonic() < self.grace_ends

    def _keep(self, plan: Plan, wavelengths: float) -> None:
        if wavelengths < self.best:
            self.best, self.pending = wavelengths, plan.copy()

    def _submit(self) -> Iterator[Design]:
        plan, self.pending = self.pending, None
        if plan is None or self.best > self.instance.max_wavelengths:
            return
        # The wait is limited, since a caller may leave a generator suspended with the lock.
        locked = self.instance.lightpaths > LARGE and rechecking.acquire(
            timeout=3 * self.submission_seconds
        )
        try:
            if self.best < self.run.best_objective:
                with self.timer:
                    yield to_design(self.instance, plan)
                # The first check may do one-time work, which the last will not have to repeat.
                self.submission_seconds = min(self.timer.seconds, 2 * self.submission_seconds)
        finally:
            if locked:
                rechecking.release()
