"""Runs solver-backed methods in another process.

Building a model cannot be interrupted, solvers overrun their limits, and their libraries print
and sometimes crash.
"""

import contextlib
import functools
import gc
import importlib
import sys
import time
from collections.abc import Callable, Hashable
from typing import Any
from weakref import WeakKeyDictionary

from wdmopt.base import files
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.data.result import Sense, sign_of
from wdmopt.engine.child import Channel
from wdmopt.engine.processes import Pool, Process
from wdmopt.engine.tasks import perform
from wdmopt.interfaces.methods import Method
from wdmopt.interfaces.problem import Certificate, Design, Problem
from wdmopt.interfaces.run import Listener, Run

_POLL_SECONDS = 0.02
_SHIPPED = ("seed", "iterations", "start", "solver", "solver_settings")
_workers = Pool()
_warmed: WeakKeyDictionary[Process, set[Hashable]] = WeakKeyDictionary()


def perform_in_worker(
    method: Method[Any], problem: Problem, run: Run, grace: Callable[[], float]
) -> None:
    """Like ``perform``. The worker is left ``grace()`` seconds after the run has expired."""
    listener = run.listener
    handlers: dict[str, Callable[[Any], None]] = {
        "design": listener.offer,
        "bound": listener.raise_bound,
        "certificate": lambda item: listener.certify(*item),
        "notice": listener.notice,
        "measure": lambda item: listener.measure(*item),
    }
    known = (run.best_design, run.best_objective, run.best_bound, listener.certified_bound)
    arguments = {name: getattr(run, name) for name in _SHIPPED}
    with _workers.lend() as worker:
        worker.call(
            _perform, method, problem, time.monotonic() + run.seconds_left, known, arguments
        )
        expired_at, starting = None, worker.calls == 1
        while expired_at is None or time.monotonic() - expired_at <= grace():
            if expired_at is None and run.expired():
                expired_at = time.monotonic()
                worker.ask_to_stop()
            if message := worker.receive(_POLL_SECONDS):
                (kind, value), starting = message, False
                if kind == "done":
                    run.cut_short = value
                    return
                handlers[kind](value)
        # One that was called off, or is only slow to start, is worth keeping.
        worker.ending = run.seconds_left > 0 or starting


def warm_up(
    key: Hashable, package: str | None, methods: list[Method[Any]], problem: Problem
) -> None:
    """Have a worker ready with its libraries loaded, so that no timed run pays for that."""
    with _workers.lend() as worker:
        if key in _warmed.setdefault(worker, set()):
            worker.reusable = True
            return
        _warmed[worker].add(key)
        worker.call(_load, package, methods, problem)
        while not worker.receive(1):
            pass


def _load(_: Channel, package: str | None, methods: list[Method[Any]], problem: Problem) -> None:
    load_pyomo()
    load_libraries(package)
    prepare_quietly(methods, problem, lambda text: None)


@functools.cache
def load_pyomo() -> None:
    """Import Pyomo in a worker process, in half the usual time."""
    if "scipy" not in sys.modules:
        from pyomo.common import dependencies

        # This hook would import most of SciPy, which loads its parts on first use anyway.
        with contextlib.suppress(AttributeError):
            dependencies.scipy_available._callback = None
    with fewer_collections():
        importlib.import_module("pyomo.environ")
        gc.freeze()  # These objects live as long as the process.


def load_libraries(*modules: str | None) -> None:
    for module in filter(None, ("scipy.sparse.csgraph", *modules)):
        with contextlib.suppress(ImportError):  # Whatever needs it says so, with the remedy.
            importlib.import_module(module)


def prepare_quietly(
    methods: list[Method[Any]], problem: Problem, announce: Callable[[str], None]
) -> None:
    for method in methods:
        with contextlib.suppress(Exception, SystemExit):  # solve meets it again, and names it.
            method.prepare(problem, announce)


class _Relay(Listener):
    def __init__(self, channel: Channel, sense: Sense) -> None:
        super().__init__(sense)
        self._channel, self._sign = channel, sign_of(sense)

    def halted(self) -> bool:
        return self._channel.stop.is_set()

    def offer(self, design: Design) -> None:
        self._channel.send("design", files.plain(design))

    def raise_bound(self, value: float) -> None:
        if not self._sign * value <= self._sign * self.bound:
            self.bound = value
            self._channel.send("bound", float(value))

    def certify(self, value: float, certificate: Certificate) -> None:
        self.certified_bound = value
        self._channel.send("certificate", (float(value), files.plain(certificate)))

    def notice(self, text: str) -> None:
        self._channel.send("notice", text)

    def measure(self, key: str, value: Any) -> None:
        self._channel.send("measure", (key, value))


def _perform(
    channel: Channel,
    method: Method[Any],
    problem: Problem,
    deadline: float,
    known: tuple[Design | None, float, float, float],
    arguments: dict[str, Any],
) -> bool:
    load_pyomo()
    relay = _Relay(channel, problem.sense)
    relay.design, relay.objective, relay.bound, relay.certified_bound = known
    run = Run(**arguments, time_limit=deadline - time.monotonic(), listener=relay)
    perform(method, problem, run)
    return run.cut_short
