"""The order in which methods get their turns: for one chosen method, and for ``auto``."""

import os
import time
from functools import partial

from wdmopt.engine.coordinator import Coordinator
from wdmopt.engine.selection import Named, usable_methods
from wdmopt.errors import InputError
from wdmopt.interfaces.methods import Bound, Formulation, Heuristic

_CHEAP_BOUND_SHARE = 0.25
# The part of the time limit after which even an improving search lends a core to the proof.
_FIRST_SEARCH_SHARE_ALONE = 0.5
_FIRST_SEARCH_SHARE_IN_COMPANY = 0.15


def _is_cheap(named: Named) -> bool:
    return isinstance(named.method, Bound) and named.method.cheap


def _take_cheap_bounds(coordinator: Coordinator, bounds: list[Named]) -> None:
    cheap = coordinator.prepare(filter(_is_cheap, bounds), essential=False)

    def lane() -> None:
        for named in cheap:
            if not coordinator.board.halt.is_set():
                coordinator.turn(named, share=_CHEAP_BOUND_SHARE, essential=False)

    coordinator.supervise(lane)


def _copies(coordinator: Coordinator, named: Named) -> int:
    concurrent = isinstance(named.method, Heuristic) and named.method.concurrent
    return min(coordinator.limits.threads, os.cpu_count() or 1) if concurrent else 1


def run_one(coordinator: Coordinator, named: Named) -> None:
    """The cheap bounds, so that the result carries one, and then the chosen method."""
    board = coordinator.board
    _take_cheap_bounds(coordinator, usable_methods(board.problem, "bounds", board.notice))
    if board.halt.is_set():
        return
    coordinator.prepare([named])
    coordinator.ensure_working_time()
    copies = _copies(coordinator, named)
    threads = coordinator.limits.threads // copies
    coordinator.supervise(
        *(partial(coordinator.turn, named, lane=lane, threads=threads) for lane in range(copies))
    )


class Auto:
    """Cheap bounds, then the search on every core. One core breaks off to attempt a proof."""

    def __init__(self, coordinator: Coordinator) -> None:
        self.coordinator, self.board = coordinator, coordinator.board
        self.problem = coordinator.problem
        self.bounds = self._usable("bounds")
        heuristics = self._usable("heuristics")
        self.searches = self._favorite(heuristics) or heuristics
        self.provers = self._choose_provers()
        if not self.searches and not self.provers:
            raise InputError(f"No installed method of {self.problem.name} takes this instance.")

    def run(self) -> None:
        _take_cheap_bounds(self.coordinator, self.bounds)
        if self.board.halt.is_set():
            return
        alone = len(self.searches) + len(self.provers) == 1
        self.searches = self.coordinator.prepare(self.searches, essential=alone)
        self.provers = self.coordinator.prepare(self.provers, essential=alone)
        self.coordinator.ensure_working_time()
        self.copies = _copies(self.coordinator, self.searches[0]) if len(self.searches) == 1 else 1
        companions = [partial(self._search, lane) for lane in range(1, self.copies)]
        self.coordinator.supervise(self._search_and_prove, *companions)

    def _usable(self, group: str) -> list[Named]:
        return usable_methods(self.problem, group, self.board.notice)

    def _share(self, named: Named) -> float:
        return min(1.0, named.method.share(self.problem))

    def _favorite(self, methods: list[Named]) -> list[Named]:
        return sorted((m for m in methods if self._share(m) > 0), key=self._share)[-1:]

    def _choose_provers(self) -> list[Named]:
        # How far a proof gets depends on the clock, which a repeatable run must not.
        if self.coordinator.limits.iterations is not None and self.searches:
            return []
        features = self.coordinator.solver.features
        models = [
            named
            for named in self._usable("formulations")
            if isinstance(named.method, Formulation)
            and named.method.needs(self.problem) in features
        ]
        strong = [named for named in self.bounds if not _is_cheap(named) and self._share(named) > 0]
        return [*sorted(strong, key=self._share), *self._favorite(models)]

    def _search(self, lane: int, yielding: bool = False) -> bool:
        """Run the heuristics in turn. True if they were cut short for the proof's sake."""
        cut_short = False
        for position, named in enumerate(self.searches):
            if self.coordinator.over:
                break
            until = partial(self._stalled, named, time.monotonic()) if yielding else None
            share = 1 / (len(self.searches) - position)
            essential = len(self.searches) == 1 and not self.provers
            self.coordinator.turn(named, lane=lane, share=share, until=until, essential=essential)
            cut_short |= until is not None and until()
        return cut_short

    def _stalled(self, named: Named, since: float) -> bool:
        """Whether the search has gone as long without a better design as it took to find it."""
        assert isinstance(named.method, Heuristic)
        now, board = time.monotonic(), self.board
        part = _FIRST_SEARCH_SHARE_ALONE if self.copies == 1 else _FIRST_SEARCH_SHARE_IN_COMPANY
        if now - since > part * self.coordinator.limits.time_limit:
            return True
        busy = max(0.0, board.improved_at - since)
        return now - since - busy > max(named.method.patience(self.problem), busy)

    def _search_and_prove(self) -> None:
        coordinator = self.coordinator
        cut_short = self._search(0, yielding=bool(self.provers))
        for named in self.provers:
            if coordinator.over:
                return
            last_chance = named is self.provers[-1] and not cut_short
            coordinator.turn(
                named,
                share=1.0 if last_chance else self._share(named),
                threads=coordinator.limits.threads - self.copies + 1,
                essential=not self.searches,
            )
        if cut_short:
            self._search(self.copies)
