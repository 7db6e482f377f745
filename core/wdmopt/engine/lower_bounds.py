"""``bounds``: bounds on their own, without a design."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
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
from wdmopt.registry.selection import Named

# A second attempt starts afresh, so it needs clearly more time than the first had.
_MIN_RETRY_RATIO = 1.5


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
        Seconds for all of them. The cheap ones go first, and each of the others gets an equal part
        of what is left. One that is cut short runs again if much time remains at the end, and
        otherwise gives what it had proved, and a notice.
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
    chosen.sort(key=lambda named: not is_cheap(named))
    values: dict[str, float] = {}
    essential, better = method is not None, min if problem.sense == "maximize" else max
    # Each comes with the seconds that were too few for it, or 0 at its first attempt.
    waiting = deque((named, 0.0) for named in sorted(chosen, key=partial(_auto_share, problem)))
    unfinished: set[str] = set()
    while waiting:
        named, too_few = waiting.popleft()
        state = SolveState(problem)
        state.started = started
        coordinator = Coordinator(state, limits, chosen_solver, on_progress, log=log_path)
        if too_few and coordinator.seconds_left <= _MIN_RETRY_RATIO * too_few:
            continue
        rivals = 0 if too_few or is_cheap(named) else sum(not seconds for _, seconds in waiting)
        spare = _compute(coordinator, named, 1 / (1 + rivals), essential)
        started = state.started
        if named.name not in coordinator.set_aside:
            values[named.name] = better(state.bound, values.get(named.name, state.bound))
        unfinished.discard(named.name)
        if state.reason:
            notice(state.reason)
        elif coordinator.interrupted or coordinator.cut_short or coordinator.seconds_left <= spare:
            unfinished.add(named.name)
            if rivals and spare:
                waiting.append((named, spare / rivals))
        if coordinator.interrupted:
            break
    for named in chosen:
        if named.name in unfinished:
            notice(f"{named.name} was cut short. Its value holds, but more time may improve it.")
    if empty := empty_log_notice(log_path):
        notice(empty)
    return {named.name: values[named.name] for named in chosen if named.name in values}


def _auto_share(problem: Problem, named: Named) -> float:
    """Those that ``auto`` gives the most time go last, and so get what the others leave."""
    if is_cheap(named):
        return -math.inf
    with suppress(Exception):  # The share only sets the order, so a fault in it stops nothing.
        return float(named.method.share(problem))
    return 0.0


def _compute(coordinator: Coordinator, named: Named, share: float, essential: bool) -> float:
    """Run a bound for a share of the time left. Returns the seconds that were kept for others."""
    spare = 0.0
    if coordinator.prepare([named], essential):
        spare, threads = (1 - share) * coordinator.seconds_left, coordinator.limits.threads
        coordinator.supervise(
            partial(
                coordinator.run_method, named, share=share, threads=threads, essential=essential
            )
        )
    coordinator.state.close()
    coordinator.flush()
    return spare
