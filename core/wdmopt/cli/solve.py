"""``wdmopt solve``."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from wdmopt.base import files, input_guard
from wdmopt.base.errors import InputError, WdmoptError
from wdmopt.base.money import in_currency
from wdmopt.cli.options import (
    alone_option,
    check_solver_files,
    currency_option,
    limit_options,
    log_option,
    method_options,
    output_option,
)
from wdmopt.cli.output import progress_display, show, show_json, tell
from wdmopt.cli.problem_commands import ProblemCommands
from wdmopt.cli.report import FORMATS_HELP, check_reports
from wdmopt.data.result import Result
from wdmopt.engine import reporting, review, solving
from wdmopt.engine.interrupts import uninterrupted
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.review import Review


def _options() -> list[click.Parameter]:
    method_help = "auto (the default), or a heuristic or formulation; see 'wdmopt list'."
    threads_help = "Cores to use. Default: all, or 1 with --iterations."
    return [
        click.Option(["--method"], default="auto", metavar="NAME", help=method_help),
        *method_options(),
        *limit_options(),
        click.Option(["--seed"], default=0, metavar="N", help="Seed of all randomness."),
        click.Option(["--threads"], type=int, metavar="N", help=threads_help),
        click.Option(["--start"], metavar="RESULT", help="Start from this result's design."),
        alone_option(),
        log_option(),
        output_option("the result record, or the report that the extension names"),
        click.Option(
            ["--report", "reports"], type=Path, multiple=True, metavar="FILE", help=FORMATS_HELP
        ),
        currency_option(),
    ]


def _solve(
    pose: Callable[[], Problem],
    output: Path | None,
    reports: tuple[Path, ...],
    as_json: bool,
    currency: str | None,
    **settings: Any,
) -> None:
    """Find a design, recheck it, and bound how far from optimal it can be."""
    as_report = output is not None and reporting.names_report(output)
    record = None if as_report else output
    if output is not None:
        files.check_writable(output)
    check_reports(reports, output)
    problem = pose()
    check_reports([*reports, output] if output and as_report else reports, record, problem)
    if settings["start"] is not None:
        settings["start"] = Result.load(settings["start"])
    input_guard.check_not_input(*reports, log := settings["log"])
    if log and log.resolve() in [path.resolve() for path in (output, *reports) if path]:
        raise InputError(
            f"Cannot write the log to {log}: the result goes there. Name another file."
        )
    check_solver_files(settings["solver_options"])
    if record is not None:
        input_guard.release(record)
    input_guard.check_not_input(output)

    def save(result: Result) -> Review | None:
        """Returns the recheck, if the output is a report and so needed one."""
        if record is not None:
            result.save(record)
        elif output is not None:
            reporting.write_review(reviewed := review.review(result), output)
            return reviewed
        return None

    def save_checkpoint(result: Result) -> None:
        try:
            save(reporting.with_currency(result, currency))
        except WdmoptError as error:  # The disk may have room again by the end.
            tell(f"Note: The best design so far was not saved. {error}")

    with progress_display() as on_progress, in_currency(currency or ""):
        checkpoint = save_checkpoint if output and not files.is_stream(output) else None
        result = solving.solve(
            problem, on_progress=on_progress, on_checkpoint=checkpoint, **settings
        )
    result = reporting.with_currency(result, currency)
    try:
        with uninterrupted():
            reviewed = save(result)
    finally:
        if as_json:
            show_json(result.to_record())
        else:
            show(review.just_solved(problem, result).lines())
    if not as_json and result.design is not None:
        show([f"Saved to {output}." if output else "Add -o FILE to save the whole design."])
    for path in reports:
        reviewed = reviewed or review.review(result)
        reporting.write_review(reviewed, path)
        if not as_json:
            show([f"Wrote {path}."])
    sys.exit(1 if result.design is None else 0)


solve = ProblemCommands("solve", _solve, _options)
