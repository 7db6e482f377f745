"""Rechecking a result before it is shown to people."""

from typing import Any

from wdmopt.base.errors import InputError, NotInstalledError, PluginError
from wdmopt.data.result import Result, summarize
from wdmopt.engine.verification import Verification, check_claims, pose_recorded
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.review import Review, Verdict


def just_solved(problem: Problem, result: Result) -> Review:
    """The review of what ``solve`` has just returned, and so has checked."""
    verdict: Verdict = "no design" if result.design is None else "verified"
    return Review(result, problem, verdict, result.metrics)


def review(result: Result) -> Review:
    """Recheck a result of unknown origin, and recompute its metrics if it passes."""

    def without_problem(verdict: Verdict, finding: str) -> Review:
        if result.design is None:
            return Review(result, None, "no design", {})
        metrics = result.metrics if verdict == "unchecked" else {}
        return Review(result, None, verdict, metrics, (finding,))

    try:
        problem = pose_recorded(result)
    except NotInstalledError:
        return without_problem("unchecked", f"The problem {result.problem!r} is not installed.")
    except PluginError as error:
        return without_problem("unchecked", str(error))
    except InputError as error:
        return without_problem("failed", f"The record poses no valid problem: {error}")
    if result.design is None:
        return Review(result, problem, "no design", {})
    check, metrics = check_claims(problem, result)
    if not check.passed:
        return Review(result, problem, "failed", {}, check.violations)
    metrics |= _baseline_outcome(problem, result)
    return passed(problem, result, check, metrics)


def passed(
    problem: Problem, result: Result, check: Verification, metrics: dict[str, Any]
) -> Review:
    """The review of a result that has passed its recheck."""
    return Review(
        result,
        problem,
        "verified",
        metrics,
        bound_recomputed=check.bound_recomputed,
        recomputed_bound=check.recomputed_bound,
        certified_bound=check.certified_bound,
    )


def _baseline_outcome(problem: Problem, result: Result) -> dict[str, Any]:
    """The one metric that takes a run of its own, and so comes from the record."""
    today = result.metrics.get("today")
    whole = isinstance(today, dict) and {"status", "objective", "bound"} <= today.keys()
    return {"today": today} if whole and problem.baseline() is not None else {}


@summarize.register
def _summarize(result: Result) -> str:
    return "\n".join(review(result).lines())
