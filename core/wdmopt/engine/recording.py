"""From the state of a run to its result."""

import functools
import platform
from importlib import metadata
from typing import Any, cast

from wdmopt.base import files, parameters
from wdmopt.base.errors import describe
from wdmopt.data.result import OPTIMAL_GAP, Result, Status, Stop
from wdmopt.engine.coordinator import Coordinator
from wdmopt.engine.state import SolveState
from wdmopt.interfaces.methods import Formulation
from wdmopt.interfaces.problem import caveats
from wdmopt.registry import selection

_SOLVER_FIGURES = ("bound", "root_bound", "nodes", "simplex_iterations", "cuts")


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


def result_of(
    coordinator: Coordinator, named: selection.Named | None, today: dict[str, Any], alone: bool
) -> Result:
    """``named`` is None for ``auto``, and ``today`` holds the baseline's metrics."""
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
        versions=dict(versions_of(solver.package)),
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
def versions_of(solver_package: str | None) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in filter(None, ("wdmopt", "numpy", "pyomo", solver_package)):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "unknown"
    return versions
