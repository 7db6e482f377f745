"""``verify``: recheck a result's claims from its record alone."""

import contextlib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from wdmopt import registry
from wdmopt.base import files
from wdmopt.base.errors import PluginError
from wdmopt.base.formatting import number
from wdmopt.data.elements import is_number
from wdmopt.data.result import OPTIMAL_GAP, Result, relative_gap
from wdmopt.engine.certificates import check_certificate
from wdmopt.engine.cheap_bounds import allowance, is_cheap
from wdmopt.engine.lower_bounds import bounds
from wdmopt.engine.state import exceeds
from wdmopt.interfaces.problem import Design, Problem, recheck, trivial_bound
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.io import reading
from wdmopt.registry import selection


@dataclass(frozen=True)
class Verification:
    """What a recheck found.

    Attributes
    ----------
    objective : float or None
        The design's, recomputed. None if it is not feasible.
    violations : tuple of str
        The rules that the design breaks, and the record's false claims.
    bound_recomputed : bool
        Whether the record's certificate or the cheap bounds reach the recorded bound.
    recomputed_bound : float or None
        How far they reach. What the recorded bound claims beyond this is taken on trust.
    certified_bound : float or None
        What the certificate alone proves, by code that no method shares. None without one.
    """

    objective: float | None
    violations: tuple[str, ...]
    bound_recomputed: bool = False
    recomputed_bound: float | None = None
    certified_bound: float | None = None

    @property
    def passed(self) -> bool:
        """Whether there are no violations."""
        return not self.violations


def verify(result: Result | str | os.PathLike[str]) -> Verification:
    """Recheck the design, objective, metrics, gap and status, and recompute the bound.

    The bound comes from the record's certificate. Where that falls short, the cheap bounds are run.

    Parameters
    ----------
    result : Result or path
        A result, or its file.

    Returns
    -------
    Verification
        A false claim is a violation, not an error.

    Raises
    ------
    InputError
        If the record cannot be read, or its problem is not installed.
    """
    if not isinstance(result, Result):
        result = Result.load(result)
    problem = pose_recorded(result)
    check, metrics = check_claims(problem, result)
    # The metric today takes a run of its own.
    known = {*metrics, *(["today"] if problem.baseline() is not None else [])}
    unknown = [key for key in result.metrics if key not in known and check.objective is not None]
    invented = (f"The record's metric {key} is wrong: the design has none." for key in unknown)
    return replace(check, violations=(*check.violations, *invented))


def pose_recorded(result: Result) -> Problem:
    """The instance that a result was made for, by whichever release."""
    problem_class = registry.load("problems", result.problem)
    network, parameters = problem_class.as_recorded(result.network, result.parameters)
    return reading.problem(result.problem, network, **parameters)


def check_claims(problem: Problem, result: Result) -> tuple[Verification, dict[str, Any]]:
    """Recheck all that a report shows. Also gives the recomputed metrics of a feasible design."""
    if result.design is None:
        absent = f"The result is {result.status}: it has no design to check."
        return Verification(None, (absent,)), {}
    evaluation = recheck(problem, result.design)
    if not evaluation.feasible or evaluation.objective is None:
        return Verification(None, evaluation.violations), {}
    metrics = files.plain(problem.metrics(result.design))
    violations = _false_claims(problem, result, evaluation.objective)
    if result.sense != problem.sense:
        violations.append(f"The record says to {result.sense}; the problem is to {problem.sense}.")
    violations += _false_metrics(problem, result.design, result.metrics, metrics)
    certified = None
    if (stored := result.certificate) is not None:
        certified, fault = check_certificate(problem, stored.get("data"), stored["bound"])
        violations += [fault] if fault else []
    if certified is not None and exceeds(certified, evaluation.objective, problem.sense):
        violations.append(f"The certificate's bound {number(certified)} rules the design out.")
    reached = certified if _reaches(certified, result) else _cheap_bound(problem, certified)
    check = Verification(
        evaluation.objective, tuple(violations), _reaches(reached, result), reached, certified
    )
    return check, metrics


def _reaches(value: float | None, result: Result) -> bool:
    if value is None or result.bound is None:
        return False
    return not exceeds(result.bound, value, result.sense)


def _false_claims(problem: Problem, result: Result, objective: float) -> list[str]:
    claims = []
    if result.objective is None or not math.isclose(result.objective, objective, rel_tol=1e-7):
        claims.append(f"The record's objective is {result.objective}; the design's is {objective}.")
    if result.bound is not None and exceeds(result.bound, objective, result.sense):
        side = "below" if result.sense == "maximize" else "above"
        claims.append(f"The bound {result.bound} lies {side} the design's objective {objective}.")
    gap = relative_gap(objective, result.bound, result.sense)
    if (gap is None) != (result.gap is None) or abs((gap or 0) - (result.gap or 0)) > OPTIMAL_GAP:
        claims.append(f"The record's gap is {result.gap}; objective and bound give {gap}.")
    if gap is not None and result.design is not None and result.bound is not None:
        gap = max(gap, problem.strict_gap(result.design, objective, result.bound))
    closed = gap is not None and gap <= OPTIMAL_GAP
    if result.status != "feasible" and not (result.status == "optimal" and closed):
        claims.append(f"The status is {result.status!r}, for a design with a gap of {gap}.")
    return claims


def _false_metrics(
    problem: Problem, design: Design, recorded: Mapping[str, Any], actual: Mapping[str, Any]
) -> list[str]:
    """A record may lack metrics that were added after it was made, but may not differ in any."""
    claimed = dict(files.plain(recorded))
    wrong = [key for key in claimed if key in actual and not _agree(claimed[key], actual[key])]
    if wrong:  # A plugin's metric that varies from call to call says nothing of the record.
        again = files.plain(problem.metrics(design))
        wrong = [key for key in wrong if _agree(again.get(key), actual.get(key))]
    return [
        f"The record's metric {key} is wrong: the design's is {actual[key]!r:.60}." for key in wrong
    ]


def _agree(claimed: Any, actual: Any) -> bool:
    if isinstance(claimed, dict) and isinstance(actual, dict):
        return claimed.keys() == actual.keys() and all(
            _agree(claimed[k], actual[k]) for k in actual
        )
    if isinstance(claimed, list) and isinstance(actual, list):
        return len(claimed) == len(actual) and all(map(_agree, claimed, actual))
    if is_number(claimed) and is_number(actual):
        return math.isclose(claimed, actual, rel_tol=1e-7, abs_tol=1e-12)
    return bool(claimed == actual)


def _cheap_bound(problem: Problem, known: float | None) -> float | None:
    """The best of the cheap bounds and a ``known`` one, if any is finite."""
    values = [trivial_bound(problem), *([] if known is None else [known])]
    for named in selection.usable_methods(problem, "bounds"):
        if is_cheap(named):
            with contextlib.suppress(PluginError):  # A broken bound says nothing of the record.
                seconds = min(DEFAULT_TIME_LIMIT, allowance(named, problem))
                values.extend(bounds(problem, named.name, time_limit=seconds).values())
    best = min(values) if problem.sense == "maximize" else max(values)
    return best if math.isfinite(best) else None
