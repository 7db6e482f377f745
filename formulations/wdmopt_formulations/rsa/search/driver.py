"""Lowers the number of slots step by step, and decides when a design is worth submitting."""

import math
import time
from collections.abc import Iterator

from wdmopt import Design, Run
from wdmopt_formulations.rsa.packing.ejection import Ejection, Settings
from wdmopt_formulations.rsa.problem import Rsa
from wdmopt_formulations.rsa.routing.designs import (
    Plan,
    read_plan,
    reference_plan,
    room_for,
    spots_in,
)
from wdmopt_formulations.rsa.routing.prices import known_ascent
from wdmopt_formulations.rsa.routing.router import Router
from wdmopt_formulations.rsa.search.guide import Guide
from wdmopt_formulations.rsa.spots import to_design
from wdmopt_formulations.shared.side_runs import side_run, whole_bound
from wdmopt_formulations.shared.timing import SubmissionTimer

_SECONDS_PER_CALL = 0.02
_SUBMISSION_MARGIN = 1.5
# Steps per request that a thread has to catch up with another, before it takes up that design.
_STEPS_TO_CATCH_UP = 50


class Driver:
    """One thread's search."""

    def __init__(
        self, problem: Rsa, run: Run, settings: Settings, routes: int, overlap: float
    ) -> None:
        self.problem, self.instance, self.run = problem, problem.instance, run
        self.settings, self.routes, self.overlap = settings, routes, overlap
        self.best, self.bound = math.inf, self.instance.floor
        self.pending: Plan | None = None
        self.timer, self.steps_per_call = SubmissionTimer(), 20

    def designs(self) -> Iterator[Design]:
        instance, run = self.instance, self.run
        router = Router.of(instance, run)
        plan = read_plan(self.problem, run.start) if run.start else reference_plan(instance, run)
        if router is None or plan is None:
            return
        self._keep(plan)
        yield from self._submit()
        if not self._over() and (ascent := known_ascent(instance, self._side_run(0.3))):
            self.bound = max(self.bound, whole_bound(ascent.best.bound))
            ascent.best.report(instance, run)
            guide = Guide(router, ascent, plan, self.routes, self._side_run(0.3))
            plan = min(guide.plan, guide.construct(run) or guide.plan, key=lambda plan: plan.slots)
            self._keep(plan)
            yield from self._descend(guide, plan)
            while not self._over() and run.iterations_left > 0 and run.best_design:
                self._keep(plan := read_plan(self.problem, run.best_design))
                guide = Guide(router, ascent, plan, self.routes, self._side_run(0.3))
                yield from self._descend(guide, guide.plan)
        yield from self._submit()
        ended = run.cut_short or not run.seconds_left or not run.iterations_left
        if ended and run.best_design is None and self.best > (instance.slots or math.inf):
            run.notice(
                f"The search got down to {self.best:,} slots, and a fiber has {instance.slots:,}."
            )

    def _descend(self, guide: Guide, plan: Plan) -> Iterator[Design]:
        """Until the run is over, or this thread stays behind another."""
        instance, run, placed = self.instance, self.run, plan.placed
        room = room_for(instance, plan.slots)
        search = Ejection(
            guide.options, guide.costs(self.overlap), room, placed, run.rng, self.settings
        )
        goal, steps = plan.slots, 0
        while not self._over() and run.iterations_left > 0:
            if run.best_objective < self.best and steps > _STEPS_TO_CATCH_UP * len(instance.kind):
                return
            known = int(min(self.best, run.best_objective))
            if goal >= known:
                goal, steps = known - self._stride(known, steps), 0
                search.aim_at(goal)
            steps += self._advance(search)
            if not len(search.waiting):
                slots = max(instance.lit_top, int(placed.tops(guide.options).max()))
                self._keep(Plan(guide.options, placed, slots))
            if self.timer.due:
                yield from self._submit()

    def _stride(self, known: int, steps: int) -> int:
        """Thousands of slots are shed several at a time, while that comes easily."""
        if steps > len(self.instance.kind):
            return 1
        return max(1, min(known // 200, (known - self.bound) // 8))

    def _advance(self, search: Ejection) -> int:
        started = time.monotonic()
        taken = search.advance(int(min(self.steps_per_call, self.run.iterations_left)))
        self.run.count(taken)
        if time.monotonic() - started > _SECONDS_PER_CALL:
            self.steps_per_call = max(1, self.steps_per_call // 2)
        elif taken == self.steps_per_call:
            self.steps_per_call *= 2
        return taken

    def _over(self) -> bool:
        run = self.run
        proved = min(self.best, run.best_objective) <= max(self.bound, run.best_bound)
        hopeless = self.bound > (self.instance.slots or math.inf)
        late = run.expired() or run.lacks(_SUBMISSION_MARGIN * self.timer.seconds)
        return proved or hopeless or late

    def _side_run(self, share: float) -> Run:
        return side_run(self.run, share * self.run.seconds_left)

    def _keep(self, plan: Plan) -> None:
        if plan.slots < self.best:
            self.best, self.pending = plan.slots, plan._replace(placed=plan.placed.copy())

    def _submit(self) -> Iterator[Design]:
        plan, self.pending = self.pending, None
        if plan and plan.slots < min(
            self.run.best_objective, (self.instance.slots or math.inf) + 1
        ):
            with self.timer:
                yield to_design(self.instance, spots_in(self.instance, plan))
