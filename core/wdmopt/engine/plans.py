"""The order in which methods run: for one chosen method, and for ``auto``."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from wdmopt.base.errors import InputError, SolverError
from wdmopt.base.machine import available_cores, available_memory
from wdmopt.engine.cheap_bounds import is_cheap, take_cheap_bounds
from wdmopt.engine.coordinator import Coordinator
from wdmopt.interfaces.methods import Bound, Formulation, Heuristic
from wdmopt.registry.selection import Named, usable_methods

# The part of the time limit after which even an improving search lends a core to the proof.
_FIRST_SEARCH_SHARE_ALONE = 0.5
_FIRST_SEARCH_SHARE_IN_COMPANY = 0.15
# So many copies of a search run whatever the memory, and start at once.
_FIRST_COPIES = 4
_MEMORY_SHARE_OF_COPIES = 0.5
_MAX_WAITING_SHARE = 0.1
_COPIES_PER_PROOF = 4


def _is_bound(named: Named) -> bool:
    return isinstance(named.method, Bound)


def _copies(coordinator: Coordinator, named: Named) -> int:
    method = named.method
    if not isinstance(method, Heuristic) or not method.runs_concurrently(coordinator.problem):
        return 1
    room = _MEMORY_SHARE_OF_COPIES * available_memory()
    fitting = max(_FIRST_COPIES, room / max(1.0, method.memory(coordinator.problem)))
    return int(min(coordinator.limits.threads, available_cores(), fitting))


def _as_copy(coordinator: Coordinator, thread_index: int, job: Callable[[], object]) -> None:
    """Later copies wait for a first design, since many that build one in Python only delay it."""
    state = coordinator.state
    if thread_index >= _FIRST_COPIES:
        deadline = time.monotonic() + _MAX_WAITING_SHARE * coordinator.seconds_left
        while state.design is None and time.monotonic() < deadline and not state.halt.wait(0.02):
            pass
        if coordinator.over:
            return
    job()


class _Stall:
    """Tells a search to make way for the proof, and remembers that it did."""

    def __init__(self, coordinator: Coordinator, search: Heuristic[Any], copies: int) -> None:
        self._coordinator, self._search, self._copies = coordinator, search, copies
        self._since = time.monotonic()
        self.happened = False

    def __call__(self) -> bool:
        self.happened = self.happened or self._is_stalled()
        return self.happened

    def _is_stalled(self) -> bool:
        """Whether the search has gone as long without a better design as it took to find it."""
        state, spent = self._coordinator.state, time.monotonic() - self._since
        alone = self._copies == 1 or state.design is None
        part = _FIRST_SEARCH_SHARE_ALONE if alone else _FIRST_SEARCH_SHARE_IN_COMPANY
        if spent > part * self._coordinator.limits.time_limit:
            return True
        busy = max(0.0, state.improved_at - self._since)
        return spent - busy > max(self._search.patience(state.problem), busy)


def run_one(coordinator: Coordinator, named: Named, alone: bool) -> None:
    """The cheap bounds, so that the result carries one, and then the chosen method."""
    state = coordinator.state
    if not alone:
        bounds = usable_methods(state.problem, "bounds", on_failure=coordinator.set_aside_method)
        take_cheap_bounds(coordinator, bounds)
    if state.halt.is_set():
        return
    coordinator.prepare([named])
    coordinator.awaits_statistics = isinstance(named.method, Formulation)
    coordinator.ensure_working_time()
    copies = _copies(coordinator, named)
    threads = coordinator.limits.threads // copies
    run = partial(coordinator.run_method, named, threads=threads)
    coordinator.supervise(
        *(partial(_as_copy, coordinator, i, partial(run, thread_index=i)) for i in range(copies))
    )


class Auto:
    """Cheap bounds, then the search on every core. Up to one core in four breaks off to prove.

    When a method is set aside, the next best of its kind takes its place.
    """

    def __init__(self, coordinator: Coordinator) -> None:
        self.coordinator, self.state = coordinator, coordinator.state
        self.problem = coordinator.problem
        self.shares: dict[int, float] = {}
        self.bounds = self._usable("bounds")
        self.heuristics = self._usable("heuristics")
        self.searches = self._choose_searches()
        # How far a proof gets depends on the clock, which a repeatable run must not.
        repeatable = coordinator.limits.iterations is not None and bool(self.searches)
        self.models = [] if repeatable else self._usable("formulations")
        strong = (
            [] if repeatable else [b for b in self.bounds if not is_cheap(b) and self._share(b)]
        )
        self.provers = [*sorted(strong, key=self._share), *self._favorite(self.models)]
        if not self.searches and not self.provers:
            raise InputError(f"No installed method of {self.problem.name} takes this instance.")
        self.alone = len(self.heuristics) + len(strong) + len(self.models) == 1

    def run(self) -> None:
        take_cheap_bounds(self.coordinator, self.bounds)
        if self.state.halt.is_set():
            return
        self.searches = self._prepared(self._choose_searches)
        self.provers = self.coordinator.prepare(filter(_is_bound, self.provers), self.alone)
        self.provers += self._prepared(partial(self._favorite, self.models))
        self.coordinator.ensure_working_time()
        self.copies = _copies(self.coordinator, self.searches[0]) if len(self.searches) == 1 else 1
        self.proofs = max(1, min(len(self.provers), self.copies // _COPIES_PER_PROOF))
        self.coordinator.supervise(
            *(
                partial(_as_copy, self.coordinator, index, partial(self._work, index))
                for index in range(self.copies)
            )
        )

    def _work(self, thread_index: int) -> None:
        if thread_index < self.proofs:
            self._search_and_prove(thread_index, self.provers[thread_index :: self.proofs])
        else:
            self._search(thread_index)

    def _usable(self, group: str) -> list[Named]:
        usable, features = [], self.coordinator.solver.features
        for named in usable_methods(
            self.problem, group, on_failure=self.coordinator.set_aside_method
        ):
            with self.coordinator.guarding(named, essential=False):
                method = named.method
                if not isinstance(method, Formulation) or method.needs(self.problem) in features:
                    self.shares[id(named)] = max(0.0, min(1.0, method.share(self.problem)))
                    usable.append(named)
        return usable

    def _share(self, named: Named) -> float:
        return self.shares[id(named)]

    def _sound(self, methods: list[Named]) -> list[Named]:
        return [named for named in methods if named.name not in self.coordinator.set_aside]

    def _favorite(self, methods: list[Named]) -> list[Named]:
        return sorted(filter(self._share, self._sound(methods)), key=self._share)[-1:]

    def _choose_searches(self) -> list[Named]:
        return self._favorite(self.heuristics) or self._sound(self.heuristics)

    def _prepared(self, choose: Callable[[], list[Named]]) -> list[Named]:
        """Choose again until something is ready, or nothing is left."""
        while chosen := choose():
            if ready := self.coordinator.prepare(chosen, self.alone):
                return ready
            if self._sound(chosen):  # Its preparation has proved the instance infeasible.
                break
        return []

    def _search(self, thread_index: int, yielding: bool = False) -> bool:
        """Run the heuristics in turn. True if they were cut short for the proof's sake."""
        cut_short, searches = False, self._sound(self.searches)
        for position, named in enumerate(searches):
            if self.coordinator.over:
                break
            assert isinstance(named.method, Heuristic)
            until = _Stall(self.coordinator, named.method, self.copies) if yielding else None
            share = 1 / (len(searches) - position)
            self.coordinator.run_method(
                named, thread_index=thread_index, share=share, until=until, essential=self.alone
            )
            cut_short |= until is not None and until.happened
        return cut_short

    def _search_and_prove(self, thread_index: int, provers: list[Named]) -> None:
        """Search until that stalls, run the provers in turn, and search in what they leave."""
        coordinator = self.coordinator
        cut_short = self._search(thread_index, yielding=bool(provers))
        while (
            thread_index == 0
            and self.searches
            and not self._sound(self.searches)
            and not coordinator.over
        ):
            self.searches = self._prepared(self._choose_searches)
            cut_short = self._search(thread_index, yielding=bool(provers))
        while provers and not coordinator.over:
            named = provers.pop(0)
            # Where proofs run side by side, the search has cores enough without this one.
            keeps_time_back = provers or (cut_short and self.proofs == 1)
            coordinator.run_method(
                named,
                share=self._share(named) if keeps_time_back else 1.0,
                threads=1 + (coordinator.limits.threads - self.copies) // self.proofs,
                essential=self.alone or (not self.heuristics and self.models == [named]),
            )
            failure = coordinator.set_aside.get(named.name)
            # A solver that refused one model, for its license say, would refuse the next.
            if failure and not _is_bound(named) and not isinstance(failure, SolverError):
                provers += self._prepared(partial(self._favorite, self.models))
        if cut_short:
            self._search(self.copies + thread_index)
