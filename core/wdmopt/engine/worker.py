"""Runs solver-backed methods in another process.

Building a model cannot be interrupted, solvers overrun their limits, and their libraries print
and sometimes crash. A process can be silenced and killed. It is a plain subprocess, because
multiprocessing would run an unguarded user script a second time. Idle workers are reused, which
saves importing Pyomo again.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from wdmopt.errors import PluginError, describe
from wdmopt.interfaces.methods import Method
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.run import Run

_BOOT = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from wdmopt.engine.worker_process import main; main(sys.argv[1])"
)
_POLL_SECONDS = 0.02
_idle: list["_Worker"] = []
_idle_lock = threading.Lock()


def _surroundings() -> tuple[Any, ...]:
    """A worker serves only its own parent, and only while it would import the same plugins."""
    return os.getpid(), list(sys.path)


class _Worker:
    def __init__(self) -> None:
        self.surroundings = _surroundings()
        self.scratch = Path(tempfile.mkdtemp(prefix="wdmopt-"))
        with (self.scratch / "log").open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(self.scratch), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the parent, which stops it in order.
            )
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as stream, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self.messages.put(pickle.load(stream))
        self.messages.put(("died", None))

    def send(self, message: bytes | None) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError):  # A dead worker is reported by the listener.
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def death(self) -> PluginError:
        code = self.process.wait()
        last_words = (self.scratch / "log").read_text(errors="replace").strip()[-300:]
        return PluginError(f"Its process died with exit code {code}. {last_words}".strip())

    def kill(self) -> None:
        if self.surroundings[0] != os.getpid():  # Inherited through fork, so it is not ours.
            return
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            assert self.process.stdin is not None
            self.process.stdin.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


@atexit.register
def _dismiss_idle() -> None:
    while _idle:
        _idle.pop().kill()


def _hire() -> _Worker:
    with _idle_lock:
        while _idle:
            worker = _idle.pop()
            if worker.surroundings == _surroundings() and worker.process.poll() is None:
                return worker
            worker.kill()
    return _Worker()


def _job(method: Method[Any], problem: Problem, run: Run) -> bytes:
    import cloudpickle

    known = (run.best_design, run.best_objective, run.best_bound)
    shipped = ("seed", "iterations", "start", "solver", "solver_settings")
    arguments = {name: getattr(run, name) for name in shipped}
    deadline = time.monotonic() + run.seconds_left
    try:
        job = cloudpickle.dumps((method, problem, deadline, known, arguments))
    except Exception as error:
        raise PluginError(f"It cannot be pickled for its process: {describe(error)}") from error
    return pickle.dumps((Path.cwd(), dict(os.environ), job))


def perform_in_worker(
    method: Method[Any], problem: Problem, run: Run, grace: Callable[[], float]
) -> None:
    """Like ``perform``. The worker is killed ``grace()`` seconds after the run has expired."""
    job = _job(method, problem, run)
    worker = _hire()
    finished, error = False, None
    try:
        worker.send(job)
        finished, error = _relay(worker, run, grace)
    finally:
        if finished and error is None:
            with _idle_lock:
                _idle.append(worker)
        else:
            worker.kill()
    if error is not None:
        raise error


def _relay(worker: _Worker, run: Run, grace: Callable[[], float]) -> tuple[bool, Exception | None]:
    listener = run.listener
    handlers: dict[str, Callable[[Any], None]] = {
        "design": listener.offer,
        "bound": listener.raise_bound,
        "notice": listener.notice,
        "cut-short": lambda value: setattr(run, "cut_short", value),
    }
    expired_at = None
    while True:
        if expired_at is None and run.expired():
            expired_at = time.monotonic()
            worker.send(None)
        if expired_at is not None and time.monotonic() - expired_at > grace():
            return False, None
        try:
            kind, value = worker.messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if kind == "done":
            return True, value
        if kind == "died":
            return False, worker.death()
        handlers[kind](value)
