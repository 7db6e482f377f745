"""``wdmopt verify``."""

import sys

import click

from wdmopt.base.formatting import number
from wdmopt.cli.options import debug_option, json_option
from wdmopt.cli.output import show, show_json
from wdmopt.engine import verification
from wdmopt.engine.reporting import load_result
from wdmopt.engine.review import passed

_MAX_VIOLATIONS_SHOWN = 20


@click.command(params=[json_option(), debug_option()])
@click.argument("path", metavar="RESULT")
def verify(path: str, as_json: bool) -> None:
    """Recheck a saved result from its record alone."""
    result = load_result(path)
    check = verification.verify(result)
    if as_json:
        show_json({"passed": check.passed, **vars(check)})
    elif check.passed:
        trust = (
            "was recomputed, and holds"
            if check.bound_recomputed
            else "is taken on trust: it is the one that the run recorded, and was not recomputed"
        )
        review = passed(verification.pose_recorded(result), result, check, result.metrics)
        if rows := review.headline:
            figures = "; ".join(f"{label}: {text}" for label, text in rows)
            show([f"Passed. The design is feasible ({figures}).", f"The bound {trust}."])
        else:
            objective = number(check.objective)
            show([f"Passed. The design is feasible, and its objective is {objective}."])
            show([f"The bound {number(result.bound)} {trust}."])
        if finding := review.certificate_finding:
            show([finding])
        if "today" in result.metrics:
            show(
                ["The figures of today's network come from a run of their own, not repeated here."]
            )
    else:
        shown = check.violations[:_MAX_VIOLATIONS_SHOWN]
        show(["Failed.", *(f"  {violation}" for violation in shown)])
        if hidden := len(check.violations) - len(shown):
            show([f"  ... and {hidden} more; --json lists them all."])
    sys.exit(0 if check.passed else 1)
