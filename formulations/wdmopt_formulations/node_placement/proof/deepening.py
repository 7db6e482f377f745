"""Rounds of branch and bound with rising targets. Each round that ends proves its target."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from wdmopt import Run
from wdmopt_formulations.shared.timing import is_timed

if TYPE_CHECKING:
    from wdmopt_formulations.node_placement.proof.tree import Tree

MAX_BRANCHING_NODES = 100
_FIRST_STEP = 0.004
_GROWTH = 4.0
"""How many times more work each round should be than the last."""
_MIN_GROWTH = 1.3
_SMALL_ROUND = 200
_PLANNED_SHARE = 0.6
"""Of the time left. A round that takes longer lowers its target, so as to end in time."""
_TIE = 1e-9


class Deepening(ABC):
    """``ceiling`` is the least value that a placement was found, or not refuted, to have."""

    def __init__(self, run: Run) -> None:
        self.run, self.ceiling, self._spent = run, math.inf, 0
        self._base = self._aim = self._seconds = 0.0

    @abstractmethod
    def floor(self) -> float:
        """The bound so far. It may leave out placements that are not below ``cutoff``."""

    @abstractmethod
    def deepen(self) -> None:
        """Raise ``floor`` to ``target``, unless the run stops first."""

    @property
    def cutoff(self) -> float:
        """A bound this high ends the proof."""
        return min(self.ceiling, self.run.best_objective) * (1 - _TIE)

    @property
    def target(self) -> float:
        """It can only fall within a round."""
        part = self.run.seconds_left / self._seconds if self._seconds else 1.0
        rise = (self._aim - self._base) * min(1.0, max(part, _TIE) / (1 - _PLANNED_SHARE))
        return min(self._base + rise, self.cutoff)

    def exhaust(
        self, tree: "Tree", unit: float, take: Callable[[NDArray[np.int64]], None]
    ) -> float:
        """Give ``take`` every placement whose cost x ``unit`` is below the target.

        Returns the target that this was done for, or 0 if the run stopped.
        """
        target = 0.0
        while not tree.finished:
            if self.run.stopped():
                return 0.0
            target, before = self.target, tree.spent
            if len(leaves := tree.advance(target / unit)):
                take(leaves)
            self.run.count(tree.spent - before)
        self._spent += tree.spent
        return min(target, self.target)

    def prove(self) -> float:
        """Make rounds until the optimum is proved, or no further one would end in time."""
        run, step, last_spent = self.run, _FIRST_STEP, 0
        while (bound := self.floor()) < self.cutoff and not run.stopped():
            run.report_bound(bound)
            started, self._spent = time.monotonic(), 0
            self._base, self._aim = bound, bound * (1 + step) or math.inf
            self._seconds = run.seconds_left if is_timed(run) else 0.0
            self.deepen()
            spent, growth = max(self._spent, 1), _GROWTH
            if is_timed(run) and spent > _SMALL_ROUND:
                affordable = _PLANNED_SHARE * run.seconds_left / (time.monotonic() - started + 1e-9)
                growth = affordable if affordable < 2 * _GROWTH else _GROWTH
                if growth < _MIN_GROWTH:
                    run.cut_short |= self.floor() < self.cutoff
                    break
            observed = max(spent / max(last_spent, _SMALL_ROUND), 1.01)
            step *= min(max(math.log(growth) / math.log(observed), 0.2), 2.0)
            last_spent = spent
        return min(self.floor(), self.cutoff)
