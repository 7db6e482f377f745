"""``wdmopt compare``."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from wdmopt.base.errors import InputError
from wdmopt.base.input_guard import check_not_input
from wdmopt.cli.options import alone_option, check_solver_files, key_value_option, limit_options
from wdmopt.cli.output import show, study_display, tell
from wdmopt.cli.problem_commands import ProblemCommands
from wdmopt.interfaces.problem import Problem, all_notices
from wdmopt.io import charts


def _names(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",") if name.strip()]


def _seeds(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None or text.strip().isdecimal():
        return text and int(text)
    try:
        return [int(item) for item in _names(context, option, text) or ()]
    except ValueError:
        raise click.BadParameter(
            f"expected a count such as 3, or a list such as 1,5,9; not {text!r}."
        ) from None


def _options() -> list[click.Parameter]:
    from wdmopt.experiments.comparisons import comparison

    methods = "Bounds too. Default: auto and all others that take the instance."
    formats = click.Choice(list(comparison.FORMATS))
    saved = "Save the table as .json, .csv, .md, .tex or .txt. Repeatable."
    logs = "Write each run's solver log: a.log gives a-METHOD-SOLVER-SEED.log."
    return [
        click.Option(["--methods"], metavar="A,B", callback=_names, help=methods),
        click.Option(["--solvers"], metavar="X,Y", callback=_names, help="See 'wdmopt list'."),
        click.Option(["--seeds"], metavar="N|A,B", callback=_seeds, help="A count, or a list."),
        click.Option(["--seed"], type=int, metavar="N", help="One seed. Default: 0."),
        key_value_option("--option", "options", "METHOD.K=V, or K=V for all that have it."),
        key_value_option("--solver-option", "solver_options", "SOLVER.K=V, a raw option."),
        *limit_options(),
        click.Option(["--threads"], default=1, metavar="N", help="Cores for each run. Default: 1."),
        click.Option(["--workers"], default=1, metavar="N", help="Runs at a time. Default: 1."),
        alone_option(),
        click.Option(["--log"], type=Path, metavar="FILE", help=logs),
        click.Option(["--format", "shown_as"], type=formats, help="What to print. Default: table."),
        click.Option(["-o", "--output"], type=Path, multiple=True, metavar="FILE", help=saved),
        click.Option(["--plot"], type=Path, metavar="FILE", help="Save the convergence plot."),
    ]


def _compare(
    pose: Callable[[], Problem],
    output: tuple[Path, ...],
    plot: Path | None,
    shown_as: str | None,
    as_json: bool,
    seed: int | None,
    seeds: Any,
    **settings: Any,
) -> None:
    """Run methods x solvers x seeds under equal limits, each in its own process."""
    from wdmopt.engine.bound_runs import BOUND_ONLY
    from wdmopt.experiments.comparisons import comparison, running

    if seed is not None and seeds is not None:
        raise InputError("Give --seed or --seeds, not both.")
    if as_json and shown_as not in (None, "json"):
        raise InputError(f"Give --json or --format {shown_as}, not both.")
    for path in output:
        comparison.check_path(path)
    if plot is not None:
        charts.check_path(plot)
    problem = pose()
    check_not_input(*output, plot)
    check_solver_files(settings["solver_options"])
    for notice in all_notices(problem):
        tell(f"Note: {notice}")
    with study_display() as on_progress:
        seeds = [seed or 0] if seeds is None else seeds
        found = running.compare(problem, seeds=seeds, on_progress=on_progress, **settings)
    shown_as = "json" if as_json else shown_as or "table"
    show([found.text(shown_as).rstrip("\n")])
    if shown_as in ("json", "csv"):
        for text in found.contradictions:
            tell(f"Contradiction: {text}")
    for path in filter(None, (*output, plot)):
        found.save(path)
    answers = (run.bound if BOUND_ONLY in run.settings else run.design for run in found.runs)
    if not found.contradictions and any(answer is not None for answer in answers):
        sys.exit(0)
    unusable = {run.stop for run in found.runs} == {"failed"} and not found.contradictions
    sys.exit(3 if unusable else 1)


compare = ProblemCommands("compare", _compare, _options)
