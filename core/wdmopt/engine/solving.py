"""``solve``: from a problem to a verified result."""

import contextlib
import logging
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.base.machine import available_cores
from wdmopt.data.result import OPTIMAL_GAP, Progress, Result
from wdmopt.engine import plans
from wdmopt.engine.checkpoints import Checkpoints
from wdmopt.engine.coordinator import Coordinator, Limits
from wdmopt.engine.interrupts import uninterrupted
from wdmopt.engine.models import building
from wdmopt.engine.recording import result_of
from wdmopt.engine.refining import refine
from wdmopt.engine.solver_log import empty_log_notice, start_log
from wdmopt.engine.state import SolveState
from wdmopt.interfaces.methods import Formulation, Heuristic
from wdmopt.interfaces.problem import Design, Problem, all_notices, recheck
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.interfaces.solver import Solver
from wdmopt.registry import selection

_BASELINE_SHARE = 0.1
_log = logging.getLogger(__name__)


@fewer_collections()
def solve(
    problem: Problem,
    method: str | Heuristic[Any] | Formulation[Any] = "auto",
    *,
    solver: str | Solver | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    iterations: int | None = None,
    gap: float = OPTIMAL_GAP,
    seed: int = 0,
    threads: int | None = None,
    start: Result | Design | str | os.PathLike[str] | None = None,
    options: Mapping[str, Any] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_checkpoint: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    alone: bool = False,
    log: str | os.PathLike[str] | None = None,
) -> Result:
    """Find a design, recheck it, and bound how far from optimal it can be.

    Parameters
    ----------
    problem : Problem
        The instance.
    method : str, Heuristic, Formulation or Pyomo model
        ``auto``, a heuristic or formulation by name or as an object, or a model from ``build``.
    solver : str or Solver, optional
        Default: the installed default solver.
    time_limit : float
        Seconds, model building included and one-time compilation left out.
    iterations : int, optional
        Steps of a heuristic, or branch-and-bound nodes of a formulation.
    gap : float
        Stop once the relative gap is this small.
    seed : int
        With ``iterations`` and one thread, it fixes the design.
    threads : int, optional
        Default: the available cores, or one with ``iterations``.
    start : Result, Design or path, optional
        A feasible design to improve on.
    options : mapping, optional
        The method's options.
    solver_options : mapping, optional
        The solver's own parameters, by its own names.
    on_progress : callable, optional
        Given a ``Progress`` several times a second, on the calling thread.
    on_checkpoint : callable, optional
        Given the best ``Result`` so far: after ten seconds, and then at most once a minute.
    stop : threading.Event, optional
        Set it, from any thread, to end the run as Ctrl-C does.
    alone : bool
        Give the method no bound, start or early stop from any other, for a fair comparison.
        The result's bound is then the method's own.
    log : path, optional
        A file for the solver's own log.

    Returns
    -------
    Result
        Infeasibility, a limit and Ctrl-C all give one.

    Raises
    ------
    InputError
        For a bad argument, or one that the method cannot honor.
    PluginError
        For a solver or plugin that cannot be used.
    ContradictionError
        If a method claims a bound above a verified design.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Problem, not {problem!r}. Make one with wdmopt.problem.")
    limits = Limits(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads if threads is not None else 1 if iterations else available_cores(),
        gap=gap,
        solver_options=dict(solver_options or {}),
    )
    state = SolveState(problem, limits.gap)
    chosen_solver = selection.choose_solver(solver, limits.solver_options)
    coordinator = Coordinator(state, limits, chosen_solver, on_progress, stop)
    if alone and method == "auto":
        raise InputError("auto combines several methods, so it cannot run alone. Name a method.")
    named = _checked_method(coordinator, method, options or {}, start is not None, log)
    for notice in all_notices(problem):
        state.notice(notice)
    if start is not None:
        state.offer(_start_design(problem, start), "start")
    coordinator.log = start_log(log)
    today: dict[str, Any] = {}
    tell = coordinator.on_progress
    if on_checkpoint is not None:
        coordinator.on_progress = Checkpoints(
            tell, lambda: result_of(coordinator, named, today, alone), on_checkpoint
        )
    _log.info("Solving %s on %r with %s", problem.name, problem.network, limits)
    try:
        if reason := problem.obstacle():
            state.declare_infeasible(reason, problem.name)
        else:
            today = {} if alone else _solve_baseline(coordinator)
            if named is None:
                plans.Auto(coordinator).run()
            else:
                plans.run_one(coordinator, named, alone)
    except KeyboardInterrupt:
        coordinator.interrupt()
    finally:
        state.close()
        coordinator.on_progress = tell
    with contextlib.suppress(KeyboardInterrupt):
        if not alone:
            refine(coordinator)
    with uninterrupted():
        if empty := empty_log_notice(coordinator.log):
            state.notice(empty)
        coordinator.flush()
        if named and isinstance(named.method, building.GivenModel):
            named.method.load(state.measures)
        return result_of(coordinator, named, today, alone)


def _solve_baseline(coordinator: Coordinator) -> dict[str, Any]:
    """The metrics that describe today's network, if the problem has one."""
    baseline, state, limits = coordinator.problem.baseline(), coordinator.state, coordinator.limits
    if baseline is None:
        return {}

    def pass_on_announcements(progress: Progress) -> None:
        if progress.preparing:
            coordinator.on_progress(progress)

    before = state.seconds
    result = solve(
        baseline,
        time_limit=_BASELINE_SHARE * limits.time_limit,
        iterations=limits.iterations,
        seed=limits.seed,
        threads=limits.threads,
        on_progress=pass_on_announcements,
        stop=coordinator.stop,
    )
    state.started += state.seconds - before - result.seconds  # Compilation is not counted.
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    return {"today": {key: getattr(result, key) for key in ("status", "objective", "bound")}}


def _checked_method(
    coordinator: Coordinator, method: Any, options: Mapping[str, Any], has_start: bool, log: object
) -> selection.Named | None:
    """The chosen method, or None for ``auto``. Whatever it cannot honor is refused here."""
    problem, solver = coordinator.problem, coordinator.solver
    if method == "auto":
        if options:
            raise InputError(f"auto has no option {next(iter(options))!r}. Name a method with it.")
        return None
    if building.is_pyomo_model(method):
        if options:
            raise InputError("A model is built already. Give the options to build instead.")
        given = building.GivenModel(problem, method)
        named = selection.Named(given.name, given)
    else:
        named = selection.choose_solving_method(problem, method, options)
    if has_start and not named.method.uses_start:
        raise InputError(f"{named.name} cannot start from a given design. Drop the start.")
    selection.check_solver_use([named], solver, coordinator.limits.solver_options, log)
    if isinstance(named.method, Formulation):
        selection.require_feature(solver, named.method.needs(problem), named.name)
        if has_start:
            selection.require_feature(solver, "warm-start", "A start")
    return named


def _start_design(problem: Problem, start: Result | Design | str | os.PathLike[str]) -> Design:
    if isinstance(start, str | os.PathLike):
        start = Result.load(start)
    if isinstance(start, Result):
        if start.problem != problem.name or start.design is None:
            raise InputError(
                f"The start must hold a design for {problem.name}. "
                f"It is a result of {start.problem} with status {start.status}."
            )
        start = start.design
    evaluation = recheck(problem, start)
    if not evaluation.feasible:
        raise InputError(f"The start is not feasible here: {evaluation.violations[0]}")
    return start
