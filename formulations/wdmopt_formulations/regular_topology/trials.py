"""Which shape gets the search's next walk, and on how many wavelengths."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.regular_topology.bounds import ShapeBounds

_MIN_PENALTY, _MAX_PENALTY = 0.33, 30.0
_PENALTY_RISE_PER_OVERFLOW, _MAX_PENALTY_RISE, _PENALTY_FALL = 0.1, 1.8, 0.8
_HOPS_PER_WAVELENGTH_SAVED = 1.05
_FIRST_STRANDED, _MAX_STRANDED, _STRANDED_RISE = 2.0, 1e9, 8.0
_CONTENDING_BOUND = 0.85
"""A shape whose bound is above this part of the best objective seldom wins."""
_OPTIMISM = 0.25
_RANK_POWER = 1.5
_OVERFLOW_PRICE = 4.0
"""In penalties: about what it takes in hops to remove an overflow."""


@dataclass(eq=False)
class Trial:
    """A shape on a number of wavelengths, with what its walks have shown."""

    shape: Shape
    wavelengths: int
    effort: float
    """The moves of its next walk, per position squared."""
    moves: float = 0.0
    penalty: float = _MIN_PENALTY
    """For a lightpath that overflows, in mean hops x nodes."""
    stranded: float = _FIRST_STRANDED
    """The hops that a demand without a path counts, beyond the shape's longest path."""
    estimate: float = math.inf
    """Of the objective, by the last walk."""
    objective: float = math.inf
    position: Any = None
    """The placement that had that objective, or else the last."""

    @property
    def promise(self) -> float:
        """The objective to hope for. A longer walk gains the most over a short one."""
        return min(self.estimate, self.objective) / (1 + _OPTIMISM / math.sqrt(self.effort))


class Trials:
    """The shapes and wavelengths that were tried, and the shapes that wait."""

    def __init__(self, bounds: ShapeBounds, family_best: Callable[[str], float]) -> None:
        self.bounds, self.family_best = bounds, family_best
        self.tried: dict[tuple[Shape, int], Trial] = {}
        self._hops: dict[Shape, float] = {}
        self._untried = [
            sorted(shapes, key=bounds.quick) for shapes in bounds.problem.shapes.values()
        ]

    def cost(self, shape: Shape, wavelengths: int) -> float:
        return self.bounds.problem.node_cost(shape.degree, wavelengths)

    def _bound(self, shape: Shape, wavelengths: int) -> float:
        if shape not in self._hops:
            self._hops[shape] = self.bounds.hops(shape)
        return self._hops[shape] * self.cost(shape, wavelengths)

    def _could_win(self, shape: Shape, wavelengths: int) -> bool:
        return self._bound(shape, wavelengths) < self.family_best(shape.family) * (1 - 1e-9)

    def new_shape(self, rng: "np.random.Generator", in_random_family: bool) -> Shape | None:
        """The next shape that could be the best of a random family, or else the best of all."""
        best = min(map(self.family_best, self.bounds.problem.shapes))
        waiting = [shapes for shapes in self._untried if shapes]
        for index in map(int, rng.permutation(len(waiting))):
            shapes = waiting[index]
            limit = (
                self.family_best(shapes[0].family) if in_random_family else _CONTENDING_BOUND * best
            )
            for shape in shapes:
                if self.bounds.quick(shape) >= limit:
                    break
                if self._bound(shape, self.bounds.wavelengths(shape)) < limit * (1 - 1e-9):
                    shapes.remove(shape)
                    return shape
        return None

    def most_due(self, family_rate: float) -> Trial | None:
        """The trial that is furthest behind its part of the moves, of those that could still win.

        The parts fall with a trial's rank, among all and in its family.
        """
        trials = [trial for key, trial in self.tried.items() if self._could_win(*key)]
        families, ranks = {trial.shape.family for trial in trials}, Counter[str]()
        parts = {}
        for rank, trial in enumerate(sorted(trials, key=lambda trial: trial.promise), 1):
            ranks[trial.shape.family] += 1
            in_family = ranks[trial.shape.family] ** -_RANK_POWER / len(families)
            parts[trial] = max(1 - family_rate, 0) * rank**-_RANK_POWER + family_rate * in_family
        return min(
            parts, key=lambda t: (t.moves + t.effort * t.shape.size**2) / parts[t], default=None
        )

    def get(self, shape: Shape, wavelengths: int, effort: float) -> Trial:
        return self.tried.setdefault((shape, wavelengths), Trial(shape, wavelengths, effort))

    def note(self, trial: Trial, position: Any, hops: float, overflow: float) -> None:
        """Record a walk. Open a trial on a wavelength less if it fitted, or else on one more."""
        shape, cost = trial.shape, self.cost(trial.shape, trial.wavelengths)
        if hops == math.inf:
            trial.stranded = min(trial.stranded * _STRANDED_RISE, _MAX_STRANDED)
            return
        rise = min(1 + _PENALTY_RISE_PER_OVERFLOW * overflow, _MAX_PENALTY_RISE)
        factor = rise if overflow else _PENALTY_FALL
        trial.penalty = min(max(trial.penalty * factor, _MIN_PENALTY), _MAX_PENALTY)
        trial.estimate = (
            hops + _OVERFLOW_PRICE * trial.penalty * overflow / len(self.bounds.flow)
        ) * cost
        if not overflow and trial.estimate < trial.objective:
            trial.objective, trial.position = trial.estimate, position
        elif trial.objective == math.inf:
            trial.position = position
        other = trial.wavelengths + (1 if overflow else -1)
        if other >= self.bounds.wavelengths(shape) and (shape, other) not in self.tried:
            hops *= 1 if overflow else _HOPS_PER_WAVELENGTH_SAVED
            opened = self.get(shape, other, trial.effort / 2)
            opened.stranded = trial.stranded
            opened.estimate, opened.position = hops * self.cost(shape, other), position
