"""Runs methods under one clock, while the caller's thread watches."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from wdmopt.base import parameters
from wdmopt.base.errors import (
    ContradictionError,
    Infeasible,
    InputError,
    PluginError,
    SolverError,
    describe,
    set_aside,
)
from wdmopt.base.parameters import parameter
from wdmopt.data.result import OPTIMAL_GAP, Progress
from wdmopt.engine.interrupts import insisting_on_interrupts
from wdmopt.engine.state import SolveState
from wdmopt.engine.tasks import perform
from wdmopt.engine.worker import perform_in_worker
from wdmopt.interfaces.problem import Certificate, Design
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT, Listener, Run
from wdmopt.interfaces.solver import Solver, SolverSettings
from wdmopt.registry.selection import Named

_log = logging.getLogger(__name__)
THREAD_NAME = "wdmopt-method"
_HEARTBEAT_SECONDS = 0.25
_MIN_WORKING_SECONDS = 0.2
_GRACE_AFTER_INTERRUPT = 2.0
_GRACE_FOR_STATISTICS = 0.3
_GRACE_FOR_LOG = 2.0


@dataclass(frozen=True)
class Limits:
    """The validated settings of one run."""

    time_limit: float = parameter(DEFAULT_TIME_LIMIT, help="Seconds.", above=0)
    iterations: int | None = parameter(None, help="Steps of the method.", minimum=1)
    seed: int = parameter(0, help="Seed of all randomness.", minimum=0)
    threads: int = parameter(1, help="Cores.", minimum=1)
    gap: float = parameter(OPTIMAL_GAP, help="Relative gap that is good enough.", minimum=0)
    solver_options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        parameters.validate(self)


class _MethodListener(Listener):
    """Signs one method's findings with its name."""

    def __init__(self, state: SolveState, name: str, until: Callable[[], bool] | None) -> None:
        self._state, self._name, self._until = state, name, until
        self.sense = state.problem.sense

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._state, attribute)

    def halted(self) -> bool:
        return self._state.halt.is_set() or (self._until is not None and self._until())

    def offer(self, design: Design) -> None:
        self._state.offer(design, self._name)

    def raise_bound(self, value: float) -> None:
        self._state.raise_bound(value, self._name)

    def certify(self, value: float, certificate: Certificate) -> None:
        self._state.certify(value, certificate, self._name)

    def notice(self, text: str) -> None:
        self._state.notice(text)

    def measure(self, key: str, value: Any) -> None:
        self._state.measure(key, value)


class Coordinator:
    def __init__(
        self,
        state: SolveState,
        limits: Limits,
        solver: Solver,
        on_progress: Callable[[Progress], None] | None,
        stop: threading.Event | None = None,
        log: Path | None = None,
    ) -> None:
        self.log = log
        self.awaits_statistics = False
        self.stop = stop or threading.Event()
        self.state, self.limits, self.solver = state, limits, solver
        self.problem = state.problem
        self.interrupted = False
        self.overtime = 0.0
        self.used_iterations = False
        self.cut_short = False
        self.set_aside: dict[str, BaseException] = {}
        self.on_progress = on_progress or (lambda progress: None)
        self._errors: list[BaseException] = []

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.limits.time_limit + self.overtime - self.state.seconds)

    @property
    def over(self) -> bool:
        return self.seconds_left <= 0 or self.state.halt.is_set()

    def grace(self) -> float:
        """How long a method may take to submit its last design."""
        if self._errors:
            return 0.05
        if self.state.settled and self.log:  # A log ends with the solver's summary.
            return _GRACE_FOR_LOG
        if self.state.settled:
            return _GRACE_FOR_STATISTICS if self.awaits_statistics else 0.05
        return _GRACE_AFTER_INTERRUPT if self.interrupted else 0.3 + 0.05 * self.limits.time_limit

    def prepare(self, methods: Iterable[Named], essential: bool = True) -> list[Named]:
        """Do the methods' one-time work, with the clock stopped for what they announce.

        Returns those that are ready.
        """
        ready: list[Named] = []
        announced: list[str] = []

        def announce(text: str) -> None:
            if not announced:
                # The caller hears of progress on its own thread only.
                in_method_thread = threading.current_thread().name == THREAD_NAME
                tell = self.state.events.put if in_method_thread else self.on_progress
                tell(Progress(0.0, None, None, text, preparing=True))
            announced.append(text)

        started = time.monotonic()
        for named in methods:
            with self.guarding(named, essential), insisting_on_interrupts():
                named.method.prepare(self.problem, announce)
                ready.append(named)
        if announced:
            _log.info("Compiled in %.1f s", time.monotonic() - started)
            self.state.started += time.monotonic() - started
        return ready

    def ensure_working_time(self) -> None:
        """Loading libraries can use up a very short limit before any method has begun."""
        least = min(self.limits.time_limit, _MIN_WORKING_SECONDS)
        if self.seconds_left < least:
            self.overtime = self.state.seconds + least - self.limits.time_limit

    def run_method(
        self,
        named: Named,
        *,
        thread_index: int = 0,
        share: float = 1.0,
        threads: int = 1,
        until: Callable[[], bool] | None = None,
        essential: bool = True,
    ) -> None:
        """Run one method for a share of the remaining time, or until told."""
        run = self._run_for(named, thread_index, share, threads, until)
        _log.info("%s starts, with %.3g s and seed %d", named.name, run.time_limit, run.seed)
        with self.guarding(named, essential):
            if named.method.uses_solver:
                perform_in_worker(named.method, self.problem, run, self.grace)
            else:
                perform(named.method, self.problem, run)
        _log.info("%s ends at %.2f s", named.name, self.state.seconds)
        self.used_iterations |= run.iterations_left <= 0
        self.cut_short |= run.cut_short

    def set_aside_method(self, name: str, error: BaseException) -> None:
        _log.debug("%s failed", name, exc_info=error)
        self.set_aside[name] = error
        self.state.notice(set_aside(name, error))

    @contextmanager
    def guarding(self, named: Named, essential: bool) -> Iterator[None]:
        """Name the method in its failures. One that is not essential is only set aside."""
        try:
            yield
        except Infeasible as proof:
            self.state.declare_infeasible(str(proof), named.name)
        except ContradictionError:
            raise
        except (Exception, SystemExit) as error:
            if not essential:
                self.set_aside_method(named.name, error)
            elif self.interrupted:  # A signal to the whole job can end a worker. Keep the design.
                _log.info("%s ended during the interrupt: %s", named.name, describe(error))
            elif isinstance(error, SolverError | InputError):
                raise
            else:
                raise PluginError(f"{named.name} failed: {describe(error)}") from error

    def _run_for(
        self,
        named: Named,
        thread_index: int,
        share: float,
        threads: int,
        until: Callable[[], bool] | None,
    ) -> Run:
        limits = self.limits
        derived = np.random.SeedSequence([limits.seed, thread_index]).generate_state(1)
        seed = int(derived[0]) if thread_index else limits.seed
        return Run(
            seed=seed,
            time_limit=self.seconds_left * share,
            iterations=limits.iterations,
            start=self.state.design if named.method.uses_start else None,
            solver=self.solver if named.method.uses_solver else None,
            solver_settings=SolverSettings(
                threads=threads,
                seed=seed,
                # Solvers define the gap in slightly different ways, so aim a little inside it.
                gap=limits.gap * (0.1 if limits.gap <= OPTIMAL_GAP else 1 / (1 + limits.gap)),
                node_limit=limits.iterations,
                options=limits.solver_options,
                log=self.log,
            ),
            listener=_MethodListener(self.state, named.name, until),
        )

    def supervise(self, *jobs: Callable[[], object], seconds: float = math.inf) -> None:
        """Run each job on a thread, reporting progress from this one, where Ctrl-C arrives.

        After ``seconds`` it returns without them.
        """
        if self.stop.is_set():
            self.interrupt()
        if self.interrupted:
            return
        finished = [threading.Event() for _ in jobs]
        for job, event in zip(jobs, finished, strict=True):
            threading.Thread(None, self._guard, THREAD_NAME, (job, event), daemon=True).start()
        over_since, deadline = math.inf, time.monotonic() + seconds
        try:
            while not all(event.is_set() for event in finished):
                try:
                    if self.stop.is_set():
                        self.interrupt()
                    if (waiting := deadline - time.monotonic()) <= 0:
                        break
                    if self.over:
                        over_since = min(over_since, time.monotonic())
                    if time.monotonic() - over_since > max(self.grace(), 0.3) + 0.2:
                        break
                    self._report_next(0.02 if self.over else min(waiting, _HEARTBEAT_SECONDS))
                except KeyboardInterrupt:
                    if self.interrupted:
                        break
                    self.interrupt()
        except BaseException:
            self.state.halt.set()
            raise
        if self._errors:
            raise self._errors[0]

    def interrupt(self) -> None:
        self.interrupted = True
        self.state.halt.set()

    def flush(self) -> None:
        while not self.state.events.empty():
            self._report_next(0)

    def _report_next(self, wait: float) -> None:
        try:
            event = self.state.events.get(timeout=min(wait, self.seconds_left + 0.02))
        except queue.Empty:
            event = None if self.over else self.state.progress()
        if event is not None:
            self.on_progress(event)

    def _guard(self, job: Callable[[], object], finished: threading.Event) -> None:
        try:
            job()
        except BaseException as error:
            self._errors.append(error)
            self.state.halt.set()
        finally:
            finished.set()
            self.state.events.put(None)
