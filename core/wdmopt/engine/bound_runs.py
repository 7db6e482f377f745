"""One bound run as a method is: by itself, timed, and with its value unrounded."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from wdmopt.base import files, parameters
from wdmopt.base.errors import InputError
from wdmopt.data.result import Progress, Result, Stop
from wdmopt.engine.coordinator import Coordinator, Limits
from wdmopt.engine.recording import versions_of
from wdmopt.engine.solver_log import start_log
from wdmopt.engine.state import SolveState
from wdmopt.interfaces.methods import Bound
from wdmopt.interfaces.problem import Problem, all_notices, caveats
from wdmopt.interfaces.solver import Solver
from wdmopt.registry import selection

BOUND_ONLY = "bound_only"
"""The key in ``Result.settings`` that marks the run of a bound."""


def find_any_method(problem_name: str, method: Any) -> tuple[str, Any]:
    """Like ``selection.find_method``. A bound yields its name to a heuristic or formulation."""
    with suppress(InputError):
        return selection.find_method(problem_name, method, selection.SOLVING_GROUPS)
    return selection.find_method(problem_name, method, selection.METHOD_GROUPS)


def is_bound(method: Any) -> bool:
    return issubclass(method if isinstance(method, type) else type(method), Bound)


class _UnroundedState(SolveState):
    """Holds what the bound itself says: neither rounded, nor lifted to the problem's floor."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.bound = -self._sign * math.inf

    def raise_bound(self, value: float, source: str) -> None:
        if not math.isfinite(value):
            super().raise_bound(value, source)
            return
        with self.lock:
            if self._sign * value > self._sign * self.bound and not self._closed:
                self.bound, self.bound_source = float(value), source
                self._changed(source)


def run_bound(
    problem: Problem,
    method: str | Bound[Any],
    *,
    solver: str | Solver | None,
    options: Mapping[str, Any],
    on_progress: Callable[[Progress], None],
    alone: bool = False,
    log: str | None = None,
    **given_limits: Any,
) -> Result:
    """A result without a design. It takes the keywords of ``solve``, and is always alone."""
    limits = Limits(**given_limits)
    chosen_solver = selection.choose_solver(solver, limits.solver_options)
    named = selection.choose_method(problem, method, options, ("bounds",))
    state = _UnroundedState(problem)
    coordinator = Coordinator(state, limits, chosen_solver, on_progress, log=start_log(log))
    if reason := problem.obstacle():
        state.declare_infeasible(reason, problem.name)
    elif coordinator.prepare([named]):
        state.started = time.monotonic()
        coordinator.supervise(partial(coordinator.run_method, named, threads=limits.threads))
    state.close()
    final = state.progress()
    settings = parameters.values_of(limits)
    settings["options"] = parameters.values_of(named.method)
    return Result(
        problem=problem.name,
        parameters=files.plain(problem.parameters),
        method=named.name,
        solver=chosen_solver.name if named.method.uses_solver else None,
        seed=settings.pop("seed"),
        status="infeasible" if state.reason else "unknown",
        stop=_stop(coordinator),
        objective=None,
        bound=final.bound,
        gap=None,
        seconds=final.seconds,
        sense=problem.sense,
        bound_by=state.bound_source,
        reason=state.reason,
        notices=[*all_notices(problem), *state.notices],
        caveats=list(caveats(problem)),
        settings=files.plain(settings | {BOUND_ONLY: True}),
        metrics={},
        history=list(state.history),
        versions=dict(versions_of(chosen_solver.package)),
        network=problem.network,
        design=None,
    )


def _stop(coordinator: Coordinator) -> Stop:
    if coordinator.state.reason:
        return "proved"
    if coordinator.used_iterations:
        return "iterations"
    return "time-limit" if coordinator.cut_short or coordinator.seconds_left <= 0 else "finished"
