"""``wdmopt report``."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from wdmopt.base.errors import InputError
from wdmopt.base.input_guard import check_not_input
from wdmopt.cli.options import currency_option, debug_option
from wdmopt.cli.output import show, tell
from wdmopt.engine import reporting
from wdmopt.interfaces.problem import Problem

FORMATS_HELP = (
    "A page (.html), a map (.png, .svg, .pdf), lists (.xlsx) or a GIS layer (.geojson). Repeatable."
)


def check_reports(
    paths: Iterable[Path], record: Path | None, problem: Problem | None = None
) -> None:
    for path in paths:
        reporting.report_for(path, problem)
        if record is not None and path.resolve() == record.resolve():
            raise InputError(f"Cannot write {path}: the report would replace the result's record.")


@click.command(params=[currency_option(), debug_option()])
@click.argument("path", metavar="RESULT", type=Path)
@click.option(
    "-o",
    "--output",
    "outputs",
    type=Path,
    required=True,
    multiple=True,
    metavar="FILE",
    help=FORMATS_HELP,
)
@click.option("--against", type=Path, metavar="OLD", help="Show what changed since this result.")
def report(
    path: Path, outputs: tuple[Path, ...], against: Path | None, currency: str | None
) -> None:
    """Recheck a result, and write it as a page, a picture, a workbook or a GIS layer.

    A record that fails the recheck gets a report that says so, and exit code 1.
    """
    check_reports(outputs, path)
    for output in outputs:
        reporting.check_format(output, comparing=against is not None)
    result = reporting.with_currency(reporting.load_result(path), currency)
    earlier = None if against is None else reporting.load_result(against)
    check_not_input(*outputs)
    reviewed = reporting.review_against(result, earlier)
    check_reports(outputs, path, reviewed.problem)
    for output in outputs:
        reporting.write_review(reviewed, output)
        show([f"Wrote {output}."])
    if reviewed.verdict == "unchecked":
        tell(f"Note: The design was not rechecked. {reviewed.findings[0]}")
    elif reviewed.verdict == "failed":
        tell(f"The record failed its recheck, as the report says. {reviewed.findings[0]}")
        sys.exit(1)
