"""The far side of a worker: runs the jobs that arrive on standard input."""

import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
import time
import traceback
from typing import Any, BinaryIO

from wdmopt import files
from wdmopt.engine.tasks import perform
from wdmopt.errors import PluginError, WdmoptError, describe
from wdmopt.interfaces.problem import Design
from wdmopt.interfaces.run import Listener, Run


class _Relay(Listener):
    def __init__(self, channel: BinaryIO, stop: threading.Event) -> None:
        super().__init__()
        self._channel, self._stop = channel, stop
        self._lock = threading.Lock()

    def send(self, kind: str, value: Any) -> None:
        with self._lock:
            self._channel.write(pickle.dumps((kind, value)))
            self._channel.flush()

    def halted(self) -> bool:
        return self._stop.is_set()

    def offer(self, design: Design) -> None:
        self.send("design", files.plain(design))

    def raise_bound(self, value: float) -> None:
        if not value <= self.bound:
            self.bound = value
            self.send("bound", float(value))

    def notice(self, text: str) -> None:
        self.send("notice", text)


def _run_job(payload: bytes, relay: _Relay) -> None:
    folder, environment, job = pickle.loads(payload)
    # Licenses and log files are found as the parent would find them now.
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    method, problem, deadline, known, arguments = pickle.loads(job)
    relay.design, relay.objective, relay.bound = known
    run = Run(**arguments, time_limit=deadline - time.monotonic(), listener=relay)
    perform(method, problem, run)
    relay.send("cut-short", run.cut_short)


def _portable(error: Exception) -> WdmoptError:
    """A foreign exception may not survive pickling, so only its words travel."""
    ours = isinstance(error, WdmoptError) and type(error).__module__ == WdmoptError.__module__
    portable = error if ours and isinstance(error, WdmoptError) else PluginError(describe(error))
    portable.add_note("In the worker process:\n" + "".join(traceback.format_exception(error)))
    return portable


def main(scratch: str) -> None:
    # Solver libraries print banners to the real standard output, so messages take a copy of it.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    tempfile.tempdir = scratch
    jobs: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        stop = threading.Event()
        try:
            while True:
                payload = pickle.load(sys.stdin.buffer)
                if payload is None:
                    stop.set()
                else:
                    stop = threading.Event()
                    jobs.put((payload, stop))
        finally:  # The parent is gone, perhaps killed.
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        payload, stop = jobs.get()
        relay = _Relay(channel, stop)
        try:
            _run_job(payload, relay)
            relay.send("done", None)
        except Exception as error:
            relay.send("done", _portable(error))
