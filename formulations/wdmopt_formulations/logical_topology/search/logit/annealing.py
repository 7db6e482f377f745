"""Drives the logit walk: sets its temperature, and routes its candidates exactly."""

import math

import numpy as np

from wdmopt import Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.search.logit.routing import Smoothing, smoothing_for
from wdmopt_formulations.logical_topology.search.logit.walk import (
    anneal,
    make_candidates,
    make_walk,
)
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.shared.kernels import random_state

_INSPECTION_SHARE = 0.15
_TEMPERATURE_EXPONENT = 0.25
"""The temperature goes with about this power of the rate of uphill moves."""
_MIN_SCALE, _FIRST_SCALE, _MAX_SCALE = 0.01, 0.11, 0.3
_MAX_OVERSHOOT_RATE = 0.05
_MAX_DAMPING = 3.0
_MAX_DEGREE = 6
"""Beyond it walks are so many that the score strays far from the congestion."""


def applies(instance: Instance) -> bool:
    """It needs room to exchange heads in, and any pair of sites must do as a lightpath."""
    sites, degree = np.count_nonzero(instance.ports), int(instance.ports.max())
    roomy = 2 <= degree <= _MAX_DEGREE and sites >= 2 * degree + 3
    return bool(roomy and not instance.limited and instance.joinable.sum() == sites * (sites - 1))


class LogitAnnealing:
    """Its nodes are the sites alone. Scores are in units of the record at the walk's start."""

    def __init__(self, walker: Walker, run: Run) -> None:
        self.walker, self.run, instance = walker, run, walker.instance
        self.sites = np.flatnonzero(instance.ports)
        size, degree = len(self.sites), int(instance.ports.max())
        self.slots = size * degree
        self.traffic = instance.traffic[np.ix_(self.sites, self.sites)] / instance.unit
        self.candidates = make_candidates(size, degree, run.rng)
        self.move_seconds = 6e-8 + size * math.ceil(size / 32) * (3e-9 + 1.5e-9 * degree)
        self._round_seconds = 5e-8 * np.count_nonzero(self.traffic) + 1e-8 * size * self.slots
        self._credit, self._scale, self._damping, self._unit = 0.0, _FIRST_SCALE, 1.0, 1.0

    def start(self, sharpness: float) -> None:
        """Begin a walk at the walker's topology, in which spare ports face each other."""
        walker = self.walker
        self.candidates.estimate[:] *= self._unit / walker.record
        self._unit = walker.record
        head = np.searchsorted(self.sites, walker.layout.graph.head).reshape(len(self.sites), -1)
        traffic, parallel = self.traffic / self._unit, walker.instance.parallel
        self._walk = make_walk(traffic, head, self.candidates, walker.random, parallel)
        self._smoothing = smoothing_for(*head.shape, sharpness)

    def anneal(self, uphill_rate: float, moves: int, adaptation: float) -> None:
        """Make a chunk of moves. ``adaptation`` is how far it may correct later temperatures.

        A temperature that followed the rate closely would heat the walk out of the best valleys.
        """
        temperature = self._scale * (uphill_rate * self.slots) ** _TEMPERATURE_EXPONENT / self.slots
        uphill = anneal(self._walk, self._damped(), temperature, moves)
        expected = uphill_rate * moves
        self._scale *= math.exp(adaptation * max(-1.0, (expected - uphill) / (expected + 2)))
        self._scale = min(max(self._scale, _MIN_SCALE), _MAX_SCALE)
        self._inspect(_INSPECTION_SHARE * moves * self.move_seconds)

    def finish(self) -> None:
        """Look at the best candidate even without credit, and leave the walker where this is."""
        self._inspect(0.0, forced=1)
        self.walker.go_to_heads(self.sites[self._walk.present.head].ravel())

    def _damped(self) -> Smoothing:
        """Shorten the price steps while many of them overshoot."""
        counts = self._walk.logit.counts
        steps, overshoots = counts.tolist()
        if steps > 20:
            self._damping *= 1.05 if overshoots > _MAX_OVERSHOOT_RATE * steps else 0.98
            self._damping, counts[:] = min(max(self._damping, 1.0), _MAX_DAMPING), 0
        return self._smoothing._replace(curvature=self._smoothing.curvature * self._damping)

    def _inspect(self, seconds: float, forced: int = 0) -> None:
        """Route the most promising candidates, for that many nominal seconds."""
        candidates = self.candidates
        self._credit = min(self._credit, 0.0) + seconds
        for rank, place in enumerate(np.argsort(candidates.estimate)):
            if (self._credit <= 0 and rank >= forced) or candidates.estimate[place] == math.inf:
                return
            key, candidates.estimate[place] = candidates.key[place], math.inf
            candidates.seen[key % len(candidates.seen)] = key
            self.walker.go_to_heads(self.sites[candidates.head[place]].ravel())
            self._credit -= self.walker.challenge(self.run) * self._round_seconds


def call_kernels() -> None:
    rng, head = np.random.default_rng(0), np.array([[1, 2], [2, 0], [0, 1]])
    walk = make_walk(1 - np.eye(3), head, make_candidates(3, 2, rng), random_state(rng), False)
    anneal(walk, smoothing_for(3, 2, 1.0), 1.0, 0)
