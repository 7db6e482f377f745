"""A model's size and the value of its LP relaxation, as built: before any cuts or presolve."""

import pickle
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from wdmopt.base.errors import SolverError, WdmoptError
from wdmopt.engine.child import Channel
from wdmopt.engine.isolation import adopt, await_answer, environment_for
from wdmopt.engine.models.building import build
from wdmopt.engine.processes import Pool, pickled
from wdmopt.engine.worker import load_pyomo
from wdmopt.interfaces.methods import Formulation
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.run import Run
from wdmopt.interfaces.solver import SolverSettings
from wdmopt.registry import selection

_MAX_PLAIN_MAGNITUDE = 1e5


def measure_apart(
    pool: Pool, pose: Callable[[], Problem], settings: Mapping[str, Any], plugins: bytes
) -> dict[str, Any]:
    """What could be found within the time limit of a run's ``settings``, in another process."""
    limits = SolverSettings(time_limit=settings["time_limit"], threads=settings["threads"])
    try:
        with pool.lend(environment_for(limits.threads)) as process:
            job = pickled((pose, settings["method"], settings.get("options", {})))
            process.call(_measure, plugins, job, limits)
            found: dict[str, Any] = await_answer(process, limits.time_limit)
            return found
    except WdmoptError:  # The runs of the same model fail too, and say why.
        return {}


def _measure(
    channel: Channel, plugins: bytes, job: bytes, settings: SolverSettings
) -> dict[str, Any]:
    load_pyomo()
    import pyomo.environ as pyo

    adopt(plugins)
    pose, method, options = pickle.loads(job)
    problem = pose()
    formulation = selection.choose_method(problem, method, options, ("formulations",)).method
    assert isinstance(formulation, Formulation)
    formulation.prepare(problem, lambda text: channel.send("compiling", None))
    channel.send("started", None)
    deadline = time.monotonic() + settings.time_limit
    model = build(problem, formulation)
    matrix = _matrix_form(model)
    used = _used_variables(model) if matrix is None else matrix.columns
    integers = [variable for variable in used if variable.is_integer()]
    rows = sum(1 for _ in model.component_data_objects(pyo.Constraint, active=True))
    size = {"variables": len(used), "integers": len(integers), "constraints": rows}
    if formulation.needs(problem) == "miqp" or deadline <= time.monotonic():
        return size
    value = None if matrix is None else _plain_relaxation(matrix, deadline)
    if value is None and deadline > time.monotonic():
        value = _relaxation_by_solver(model, integers, deadline, settings)
    return size | (
        {} if value is None else {"relaxation": value * formulation.objective_unit(problem)}
    )


def _matrix_form(model: Any) -> Any:
    """The model as min c x with A x <= rhs, or None unless it is linear."""
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    with suppress(Exception):
        return LinearStandardFormCompiler().write(model)
    return None


def _used_variables(model: Any) -> list[Any]:
    import pyomo.environ as pyo
    from pyomo.core.expr.visitor import identify_variables

    expressions = [row.body for row in model.component_data_objects(pyo.Constraint, active=True)]
    expressions += (o.expr for o in model.component_data_objects(pyo.Objective, active=True))
    used = {id(v): v for e in expressions for v in identify_variables(e, include_fixed=False)}
    return list(used.values())


def _plain_relaxation(matrix: Any, deadline: float) -> float | None:
    """The LP value straight from the matrix, or None if it needs a solver plugin's scaling.

    This halves the time of measuring, which a study of many small models notices.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    rhs = np.array(matrix.rhs, float)
    magnitudes = np.abs(np.concatenate([matrix.A.data, matrix.c.data, rhs]))
    magnitudes = magnitudes[magnitudes > 0]
    if len(matrix.objectives) != 1 or not matrix.columns or not matrix.rows:
        return None
    if max(magnitudes.max(initial=1), 1 / magnitudes.min(initial=1)) > _MAX_PLAIN_MAGNITUDE:
        return None
    lower, upper = np.array([variable.bounds for variable in matrix.columns], float).T
    found = milp(
        matrix.c.toarray()[0],
        constraints=LinearConstraint(matrix.A, ub=rhs),
        bounds=Bounds(
            np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
        ),
        options={"time_limit": max(0.0, deadline - time.monotonic())},
    )
    if not found.success:
        return None
    return float(matrix.objectives[0].sense * (found.fun + matrix.c_offset[0]))


def _relaxation_by_solver(
    model: Any, integers: list[Any], deadline: float, settings: SolverSettings
) -> float | None:
    import pyomo.environ as pyo

    for variable in integers:
        bounds = variable.bounds
        variable.domain, variable.bounds = pyo.Reals, bounds
    try:
        solver, seconds = selection.choose_solver(None, {}), deadline - time.monotonic()
        outcome = Run(solver=solver, time_limit=seconds, solver_settings=settings).solve(model)
    except SolverError:
        return None
    return outcome.objective if outcome.stop == "optimal" else None
