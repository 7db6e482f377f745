"""Lowers the wavelengths that a topology needs for fractional routes, one number after another."""

import math
import time
from functools import cached_property

import numpy as np

from wdmopt import Run
from wdmopt_formulations.fiber_budget.counting import min_wavelengths
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.cuts import CutFinder
from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation
from wdmopt_formulations.fiber_budget.search.cover import CoverSearch
from wdmopt_formulations.fiber_budget.search.walk import Walk
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers
from wdmopt_formulations.shared.kernels import Array

_RANKING_ROUNDS = 240
_CANDIDATES_PER_LINK = 2.2, 3.6
_SHARPNESS, _FINE_SHARPNESS = 100, (200, 300, 400, 400, 400, 400)
_CLOSE_CALL = 1.006
_TOLERANCE = 1.0012
"""A balanced routing needs about this many times the wavelengths of the best one."""
_MIN_STRIDE = 1 / 300
_STEPS_PER_CALL = 1000
_STEPS_PER_ROUTING = 400


class Descent:
    """Runs ``CoverSearch``, and routes each topology that passes its cuts."""

    def __init__(self, instance: Instance, continuity: bool, run: Run) -> None:
        self.instance, self.continuity, self.run = instance, continuity, run
        self.returned: set[bytes] = set()

    @cached_property
    def finder(self) -> CutFinder:
        return CutFinder(self.instance, self.run.rng)

    @cached_property
    def _ranking(self) -> tuple[Array, int]:
        """The candidates by their reduced costs in the relaxation, and how many that builds."""
        program = Relaxation(self.instance, min_wavelengths(self.instance))
        list(program.ascend(_RANKING_ROUNDS, self.run))
        built = program.mean_built.clip(max=1)
        order = np.argsort(program.proof.reduced_cost / (program.length + 1) - built)
        return program.candidates[order], max(self.instance.size, int(built.sum()))

    def candidates(self, start: Fibers) -> Array:
        """The links of ``start``, and a random number of the most promising others."""
        ranked, built = self._ranking
        count = int(built * self.run.rng.uniform(*_CANDIDATES_PER_LINK))
        return np.union1d(ranked[:count], np.flatnonzero(start))

    def walk_at(self, fibers: Fibers) -> Walk:
        return Walk(self.instance, fibers, self.run.rng, self.continuity)

    def routed(self, fibers: Fibers) -> Walk:
        """A walk that stands at the topology, with its load well balanced."""
        walk = self.walk_at(fibers)
        walk.route(_SHARPNESS, self.run)
        for sharpness in _FINE_SHARPNESS:
            whole = math.floor(peak := walk.peak())
            if _TOLERANCE * whole < peak < _CLOSE_CALL * whole:
                walk.balance(sharpness)
        return walk

    def lowest(
        self, start: Fibers, goal: int, patience: float, seconds: float
    ) -> tuple[Fibers, int] | None:
        """The best new topology that needs at most ``goal`` wavelengths, with what it needs.

        The search ends after ``patience`` steps without a better one. ``start`` must be affordable.
        """
        run, deadline, best = self.run, time.monotonic() + seconds, None
        search = CoverSearch(self.instance, self.candidates(start), start, run.rng)
        search.aim_at(goal)
        last = search.step + patience
        while search.step < last and time.monotonic() < deadline and not run.expired():
            if (fibers := search.advance(_STEPS_PER_CALL)) is None:
                continue
            search.step += _STEPS_PER_ROUTING
            if self.instance.links.weak_cut(fibers) or not self.instance.affords(fibers):
                search.demand_other()
                continue
            walk = self.routed(fibers)
            needed = walk.peak() / _TOLERANCE
            if needed > goal or fibers.tobytes() in self.returned:
                lack = max(walk.peak() / goal, _CLOSE_CALL) - 1
                search.demand_more(walk.now.distance, walk.now.toll, lack)
                continue
            best, last = (fibers, math.ceil(needed)), search.step + patience
            goal = math.ceil(needed) - max(1, int(_MIN_STRIDE * needed))
            if goal < max(1, run.best_bound):
                break
            search.aim_at(goal)
        if best:
            self.returned.add(best[0].tobytes())
        return best


def warm_up(instance: Instance) -> None:
    descent = Descent(instance, True, Run())
    descent.lowest(instance.links.frame, instance.lightpaths, 1, math.inf)
    descent.routed(instance.links.frame).watch_cuts(descent.finder)
