"""``solve``: from a problem to a verified result."""

import contextlib
import functools
import logging
import os
import platform
import threading
from collections.abc import Callable, Mapping
from importlib import metadata
from typing import Any, cast

from wdmopt.base import files, parameters
from wdmopt.base.errors import InputError, describe
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.base.machine import available_cores
from wdmopt.data.result import OPTIMAL_GAP, Progress, Result, Status, Stop
from wdmopt.engine import plans
from wdmopt.engine.checkpoints import Checkpoints
from wdmopt.engine.coordinator import Coordinator, Limits
from wdmopt.engine.interrupts import uninterrupted
from wdmopt.engine.models import building
from wdmopt.engine.refining import refine
from wdmopt.engine.solver_log import empty_log_notice, start_log
from wdmopt.engine.state import SolveState
from wdmopt.interfaces.methods import Formulation, Heuristic
from wdmopt.interfaces.problem import Design, Problem, all_notices, caveats, recheck
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.interfaces.solver import Solver
from wdmopt.registry import selection

_BASELINE_SHARE = 0.1
_SOLVER_FIGURES = ("bound", "root_bound", "nodes", "simplex_iterations", "cuts")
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
            tell, lambda: _result(coordinator, named, today, alone), on_checkpoint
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
        return _result(coordinator, named, today, alone)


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


def _status(state: SolveState) -> Status:
    if state.reason is not None:
        return "infeasible"
    if state.design is None:
        return "unknown"
    return "optimal" if state.is_within(OPTIMAL_GAP) else "feasible"


def _stop(coordinator: Coordinator, status: Status, is_model: bool) -> Stop:
    if status in ("optimal", "infeasible"):
        return "proved"
    if coordinator.interrupted:
        return "interrupted"
    if coordinator.state.settled:
        return "gap"
    if limit := coordinator.state.measures.get("limit") if is_model else None:
        return cast(Stop, limit)
    if coordinator.used_iterations:
        return "iterations"
    limits = coordinator.limits
    if coordinator.seconds_left <= 0.05 * limits.time_limit:
        return "time-limit"
    if coordinator.cut_short:
        return "iterations" if is_model and limits.iterations else "time-limit"
    return "finished"


def _result(
    coordinator: Coordinator, named: selection.Named | None, today: dict[str, Any], alone: bool
) -> Result:
    state, problem, solver = coordinator.state, coordinator.problem, coordinator.solver
    with state.lock:
        final, design, history = state.progress(), state.design, list(state.history)
        status, certificate = _status(state), state.certificate_record()
    is_model = named is not None and isinstance(named.method, Formulation)
    settings = parameters.values_of(coordinator.limits)
    settings["options"] = parameters.values_of(named.method) if named else {}
    if alone:
        settings["alone"] = True
    return Result(
        problem=problem.name,
        parameters=files.plain(problem.parameters),
        method=named.name if named else "auto",
        solver=solver.name if named is None or named.method.uses_solver else None,
        seed=settings.pop("seed"),
        status=status,
        stop=_stop(coordinator, status, is_model),
        objective=final.objective,
        bound=final.bound,
        gap=final.gap,
        seconds=final.seconds,
        sense=problem.sense,
        bound_by=state.bound_source,
        reason=state.reason,
        notices=list(state.notices),
        caveats=list(caveats(problem)),
        set_aside={name: describe(error) for name, error in dict(coordinator.set_aside).items()},
        settings=files.plain(settings),
        model=_model_figures(state) if is_model or (named and state.measures) else None,
        metrics={} if design is None else files.plain(problem.metrics(design) | today),
        history=history,
        versions=dict(_versions(solver.package)),
        network=problem.network,
        design=design,
        certificate=certificate,
    )


def _model_figures(state: SolveState) -> dict[str, Any]:
    built_at = state.measured_at.get("build_seconds")
    figures = {
        "build_seconds": state.measures.get("build_seconds"),
        "solve_seconds": None if built_at is None else max(0.0, state.seconds - built_at),
        **{key: state.measures.get(key) for key in _SOLVER_FIGURES},
    }
    return dict(files.plain(figures))


@functools.cache
def _versions(solver_package: str | None) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in filter(None, ("wdmopt", "numpy", "pyomo", solver_package)):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "unknown"
    return versions
