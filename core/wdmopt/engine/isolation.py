"""A whole ``solve`` in a process of its own, where a crash or a hang costs only that run."""

import contextlib
import json
import pickle
import threading
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wdmopt import registry
from wdmopt.base.errors import ContradictionError, PluginError, WdmoptError, describe
from wdmopt.data.network import is_number
from wdmopt.data.result import Result
from wdmopt.engine import solving, worker
from wdmopt.engine.bound_runs import BOUND_ONLY, find_any_method, is_bound, run_bound
from wdmopt.engine.cheap_bounds import is_cheap
from wdmopt.engine.child import Channel
from wdmopt.engine.coordinator import THREAD_NAME
from wdmopt.engine.processes import Pool, Process, pickled
from wdmopt.interfaces.methods import Method
from wdmopt.interfaces.problem import Problem
from wdmopt.registry import selection

FIGURES = ("status", "stop", "objective", "bound", "gap", "seconds")
_SETUP_SECONDS = 120.0
_COMPILATION_SECONDS = 600.0
_SLACK_SECONDS = 10.0
_STRAGGLER_SECONDS = 0.5
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_prepared: dict[tuple[Any, ...], list[Method[Any]]] = {}
_adopted: list[bytes] = []


@dataclass(frozen=True)
class Outcome:
    """A run's result, or why it has none."""

    figures: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    """The result's metrics that are plain numbers."""
    record: bytes | None = None
    error: str | None = None
    contradiction: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    """The result's ``model`` and ``bound_by``, and whether the method is a bound."""
    measured: dict[str, Any] | None = None
    """The model's size and LP value, if they were asked for."""


def unpack(record: bytes) -> Result:
    return Result.from_record(json.loads(zlib.decompress(record)))


def registered_plugins() -> bytes:
    """What ``register`` was given, for another process to adopt."""
    return pickled(registry.registered)


def adopt(plugins: bytes) -> None:
    if _adopted != [plugins]:
        registry.registered.clear()
        registry.registered.update(pickle.loads(plugins))
        _adopted[:] = [plugins]


def environment_for(threads: int) -> dict[str, str]:
    return dict.fromkeys(_THREAD_VARIABLES, str(threads))


def solve_apart(
    pool: Pool,
    pose: Callable[[], Problem],
    settings: Mapping[str, Any],
    plugins: bytes,
    *,
    keep_record: bool = True,
) -> Outcome:
    """``solve(pose(), **settings)``. Loading and compiling come before the clock starts."""
    try:
        with pool.lend(environment_for(settings["threads"])) as process:
            process.call(_solve, plugins, pickled((pose, settings)), keep_record)
            answer: tuple[Outcome, bool] = await_answer(process, settings["time_limit"])
            outcome, process.reusable = answer
            return outcome
    except WdmoptError as error:
        return Outcome(error=str(error))


def await_answer(process: Process, time_limit: float) -> Any:
    """What a call returns. It says ``started`` when its time limit begins to count."""
    working = 1.5 * time_limit + _SLACK_SECONDS
    allowances = {"compiling": _COMPILATION_SECONDS, "started": working}
    allowed = _SETUP_SECONDS + working
    while message := process.receive(min(allowed, threading.TIMEOUT_MAX)):
        if message[0] == "done":
            return message[1]
        allowed = allowances[message[0]]
    raise PluginError(f"It hung: its process was killed after {allowed:.0f} s without an answer.")


def _solve(channel: Channel, plugins: bytes, job: bytes, keep_record: bool) -> tuple[Outcome, bool]:
    """The outcome, and whether this process is fit for another run."""
    adopt(plugins)
    try:
        pose, settings = pickle.loads(job)
        problem = pose()
        _prepare(channel, problem, settings)
        channel.send("started", None)

        def on_progress(progress: Any) -> None:
            if progress.preparing:
                channel.send("compiling", None)

        method = settings["method"]
        bounding = method != "auto" and is_bound(find_any_method(problem.name, method)[1])
        run: Callable[..., Result] = run_bound if bounding else solving.solve
        outcome = _outcome(run(problem, on_progress=on_progress, **settings), keep_record)
    except Exception as error:
        outcome = Outcome(
            error=describe(error), contradiction=isinstance(error, ContradictionError)
        )
    return outcome, _threads_ended()


def _prepare(channel: Channel, problem: Problem, settings: Mapping[str, Any]) -> None:
    """Load the kernels and the solver, which the first run of a process would be charged for."""
    method, solver = settings["method"], settings["solver"]
    alone, kind = settings.get("alone", False), method if isinstance(method, str) else type(method)
    key: Any = (problem.name, kind, str(solver), alone)
    if key not in _prepared:
        methods = _methods_at_work(problem, method, settings["options"], alone)
        worker.load_libraries()
        worker.prepare_quietly(methods, problem, lambda text: channel.send("compiling", None))
        _prepared[key] = [item for item in methods if item.uses_solver]
    # With an iteration limit, auto leaves its models and slow bounds out.
    if _prepared[key] and not (method == "auto" and settings["iterations"]):
        package = selection.choose_solver(solver, {}).package
        with contextlib.suppress(PluginError):  # As above, solve names what is at fault.
            worker.warm_up(key, package, _prepared[key], problem)


def _methods_at_work(
    problem: Problem, method: Any, options: Mapping[str, Any], alone: bool
) -> list[Method[Any]]:
    if method == "auto":
        groups = selection.METHOD_GROUPS
        return [named.method for g in groups for named in selection.usable_methods(problem, g)]
    found = find_any_method(problem.name, method)[1]
    chosen = selection.choose_method(problem, found, options, selection.METHOD_GROUPS).method
    bounds = [] if alone or is_bound(found) else selection.usable_methods(problem, "bounds")
    return [*(named.method for named in bounds if is_cheap(named)), chosen]


def _outcome(result: Result, keep_record: bool) -> Outcome:
    return Outcome(
        {name: getattr(result, name) for name in FIGURES},
        {name: value for name, value in result.metrics.items() if is_number(value)},
        zlib.compress(json.dumps(result.to_record()).encode(), 3) if keep_record else None,
        details={
            "model": result.model,
            "bound_by": result.bound_by,
            BOUND_ONLY: BOUND_ONLY in result.settings,
        },
    )


def _threads_ended() -> bool:
    """A method that ignored its limit would go on taking a core from later runs."""
    deadline = time.monotonic() + _STRAGGLER_SECONDS
    methods = [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]
    for thread in methods:
        thread.join(max(0.0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in methods)
