"""``bounds``: bounds on their own, without a design."""

import math
import os
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.data.result import Progress, sign_of
from wdmopt.engine.cheap_bounds import is_cheap
from wdmopt.engine.coordinator import Coordinator, Limits
from wdmopt.engine.solver_log import empty_log_notice, start_log
from wdmopt.engine.state import SolveState
from wdmopt.interfaces.methods import Bound
from wdmopt.interfaces.problem import Problem, all_notices
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.interfaces.solver import Solver
from wdmopt.registry import selection


def bounds(
    problem: Problem,
    method: str | Bound[Any] | None = None,
    *,
    solver: str | Solver | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int = 1,
    options: Mapping[str, Any] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    log: str | os.PathLike[str] | None = None,
) -> dict[str, float]:
    """Compute bounds without a design: lower ones, or upper ones if the problem maximizes.

    Parameters
    ----------
    problem : Problem
        The instance.
    method : str or Bound, optional
        Default: every bound that takes the instance.
    solver : str or Solver, optional
        Default: the installed default solver.
    time_limit : float
        Seconds for all of them. One that is cut short gives what it had proved, and a notice.
    threads : int
        Cores for the solver.
    options : mapping, optional
        The options of ``method``.
    solver_options : mapping, optional
        The solver's own parameters, by its own names.
    on_progress : callable, optional
        Given each ``Progress`` and notice.
    log : path, optional
        A file for the solver's own log.

    Returns
    -------
    dict of str to float
        Each bound by name. Infinity (negative when maximizing) proves the instance infeasible.

    Raises
    ------
    InputError
        For a bad argument, or one that the method cannot honor.
    PluginError
        For a solver or plugin that cannot be used.
    """
    limits = Limits(time_limit=time_limit, threads=threads, solver_options=solver_options or {})
    chosen_solver = selection.choose_solver(solver, limits.solver_options)
    started = time.monotonic()

    def notice(text: str) -> None:
        if on_progress is not None:
            on_progress(Progress(time.monotonic() - started, None, None, text))

    if method is not None:
        chosen = [selection.choose_method(problem, method, options or {}, ("bounds",))]
    elif options:
        raise InputError(f"The option {next(iter(options))!r} needs a method to apply to.")
    else:
        chosen = selection.usable_methods(problem, "bounds", notice)
    selection.check_solver_use(chosen, chosen_solver, limits.solver_options, log)
    log_path = start_log(log)
    for text in all_notices(problem):
        notice(text)
    if reason := problem.obstacle():
        notice(reason)
        return {named.name: sign_of(problem.sense) * math.inf for named in chosen}
    values, essential = {}, method is not None
    for named in sorted(chosen, key=lambda named: not is_cheap(named)):
        state = SolveState(problem)
        state.started = started
        coordinator = Coordinator(state, limits, chosen_solver, on_progress, log=log_path)
        if coordinator.prepare([named], essential):
            coordinator.supervise(
                partial(coordinator.run_method, named, threads=limits.threads, essential=essential)
            )
        started = state.started
        state.close()
        coordinator.flush()
        if named.name not in coordinator.set_aside:
            values[named.name] = state.bound
        if state.reason:
            notice(state.reason)
        elif coordinator.interrupted or coordinator.cut_short or coordinator.seconds_left <= 0:
            notice(f"{named.name} was cut short. Its value holds, but more time may improve it.")
        if coordinator.interrupted:
            break
    if empty := empty_log_notice(log_path):
        notice(empty)
    return values
