"""The checks of heuristics, bounds and formulations, on one instance each."""

import copy
import math
from typing import Any

import numpy as np

from wdmopt.base import files
from wdmopt.base.errors import SolverError
from wdmopt.engine.certificates import check_certificate
from wdmopt.engine.state import exceeds, rounded_bound
from wdmopt.engine.tasks import able_solvers
from wdmopt.interfaces.methods import Formulation, Heuristic, Method
from wdmopt.interfaces.problem import Problem, recheck
from wdmopt.testing import trials
from wdmopt.testing.trials import Trial, Witnesses, require, try_out

_SHORT_LIMIT = 0.2
_SHORT_PATIENCE = 10.0  # Wide, so that a busy machine does not fail a sound method.


def designs_verify(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """Every design passes ``evaluate``, also when it is made from a start."""
    runs = [trials.in_full(method, problem)]
    if method.uses_start and (best := witnesses.best()):
        runs.append(try_out(method, problem, start=best[1].design))
    for design in (design for trial in runs for design in trial.designs):
        evaluation = recheck(problem, design)
        require(evaluation.feasible, f"A design is false: {next(iter(evaluation.violations), '')}")
    relaxed = isinstance(method, Formulation) and method.fidelity(problem) == "relaxation"
    return bool(runs[0].designs) or relaxed


def bounds_hold(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """No bound rules out a design of any method, and a certificate proves its bound."""
    trial = trials.in_full(method, problem)
    if trial.certificate is not None:
        stored = files.plain(trial.certificate)
        _, fault = check_certificate(problem, stored, trial.certified_bound)
        require(fault is None, str(fault))
    if isinstance(method, Heuristic) and trial.bound == -trial.sign * math.inf:
        return True
    known = [item for item in (witnesses.best(), ("it", trial)) if item and item[1].design]
    for name, other in known:
        _require_consistent(trial, "It", other, name)
    return bool(known)


def exact_models_agree(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """An exact model has the optimum that the other exact models have, on a second solver too."""
    assert isinstance(method, Formulation)
    if not trials.is_exact(method, problem):
        return True
    findings = [(named.name, trial) for named, trial in witnesses.findings(exact_only=True)]
    solved = False
    for solver in able_solvers(method.needs(problem))[:2]:
        try:
            own = trials.in_full(method, problem, solver)
        except SolverError:
            if solver.licensed:
                continue
            raise
        name = f"it, on {solver.name},"
        for other_name, other in findings:
            _require_consistent(own, name.capitalize(), other, other_name)
            _require_consistent(other, other_name, own, name)
        if own.ended_itself and math.isfinite(own.bound):
            bound = rounded_bound(problem, own.bound)
            met = own.design and not exceeds(own.objective, bound, problem.sense)
            require(
                met,
                f"The model's optimum is {own.bound:.9g}, but its design is worth "
                f"{own.objective:.9g}. Correct it, or declare it a relaxation.",
            )
        solved |= own.ended_itself
        findings.append((name, own))
    return solved


def _require_consistent(bounding: Trial, name: str, designing: Trial, other: str) -> None:
    bound = rounded_bound(bounding.problem, bounding.bound)
    claim = (
        "that no design exists" if bound == bounding.sign * math.inf else f"a bound of {bound:.9g}"
    )
    require(
        not (designing.design and exceeds(bound, designing.objective, bounding.sense)),
        f"{name} claims {claim}, but {other} has a design of {designing.objective:.9g}.",
    )


def seeds_repeat(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """With an iteration limit, one seed gives one outcome."""
    first, *others = (try_out(method, problem) for _ in range(3))
    for other in others:
        require(
            (first.design, first.bound) == (other.design, other.bound),
            "Two runs with one seed differ. Draw from run.rng alone, and do not ask the clock.",
        )
    return True


def inputs_stay_unchanged(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """It leaves the problem, its network, its own options and the start as they were."""
    original, options = copy.deepcopy(problem), files.plain(vars(method))
    best = witnesses.best() if method.uses_start else None
    start = files.plain(best[1].design) if best else None
    try_out(method, problem, start=start)
    require(start is None or (best and start == best[1].design), "It changed the start. Copy it.")
    require(
        options == files.plain(vars(method)), "It changed itself. Keep a run's state in locals."
    )
    require_same_problem(problem, original)
    return True


def require_same_problem(problem: Problem, original: Problem) -> None:
    """Raise AssertionError unless a used problem still equals a copy made before its use."""
    same = problem.network.to_record() == original.network.to_record()
    require(same and problem.parameters == original.parameters, "It changed the problem.")
    # What the problem has computed and kept, such as a matrix of distances, is an input too.
    for name, kept in list(vars(problem).items()):
        if hasattr(original, name):
            require(_alike(kept, getattr(original, name)), f"It changed problem.{name}. Copy it.")


def _alike(used: Any, fresh: Any, depth: int = 4) -> bool:
    if isinstance(used, np.ndarray):
        return np.array_equal(used, fresh, equal_nan=used.dtype.kind == "f")
    if isinstance(used, dict):  # It may have gained entries, as a cache does.
        return all(k in used and _alike(used[k], v, depth) for k, v in fresh.items())
    if isinstance(used, list | tuple):
        return len(used) == len(fresh) and all(
            _alike(a, b, depth) for a, b in zip(used, fresh, strict=True)
        )
    if isinstance(used, str | int | float | set | frozenset):
        return bool(used == fresh) or used != used
    parts = getattr(used, "__dict__", {}).items() if depth else ()
    return all(_alike(v, getattr(fresh, k), depth - 1) for k, v in parts if hasattr(fresh, k))


def limits_are_honored(method: Method[Any], problem: Problem, witnesses: Witnesses) -> bool:
    """It ends at a time limit, and at an iteration limit."""
    try_out(method, problem, iterations=None, time_limit=_SHORT_LIMIT, patience=_SHORT_PATIENCE)
    try_out(method, problem, iterations=2, patience=2 * _SHORT_PATIENCE)
    return True
