"""Options that several commands share, and what acts on them."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from wdmopt.base import input_guard
from wdmopt.base.money import checked_currency
from wdmopt.cli.output import tell
from wdmopt.data.network import Network
from wdmopt.data.result import OPTIMAL_GAP
from wdmopt.interfaces.choices import MATRICES, reading_progress
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.io import reading

_SECONDS_BETWEEN_READING_LINES = 2.0


def debug_option() -> click.Option:
    return click.Option(["--debug"], is_flag=True, expose_value=False, help="Show tracebacks.")


def json_option() -> click.Option:
    return click.Option(
        ["--json", "as_json"], is_flag=True, help="Print JSON instead of a summary."
    )


def output_option(what: str) -> click.Option:
    return click.Option(["-o", "--output"], type=Path, metavar="FILE", help=f"Save {what}.")


def cluster_options() -> list[click.Parameter]:
    scheduler = "Run on this Dask scheduler's workers, such as tcp://HOST:8786."
    return [
        click.Option(["--workers"], type=int, metavar="N", help="Local runs at a time."),
        click.Option(["--scheduler"], metavar="ADDRESS", help=scheduler),
    ]


def input_parameters() -> list[click.Parameter]:
    """Their names are the arguments of ``read``."""
    traffic = "Replace the demands: a file, or uniform, random or gravity."
    direction = "Take traffic as written, or mirror it. Default: by the format."
    sheet = "The sheet or file that holds a kind of table, as in links=Routes. Repeatable."
    column = "The heading or number of a column, as in length=Span. Repeatable."
    existing = "Replace the lit channels: a table, or a result."
    equipment = "For a GNPy topology: take modes and band from this file, and compute the OSNR."
    directions = click.Choice(["one-way", "two-way"])
    return [
        click.Argument(["source"], metavar="INPUT"),
        click.Option(["--traffic"], metavar="FILE", help=traffic),
        click.Option(["--traffic-direction"], type=directions, help=direction),
        click.Option(["--largest-component"], is_flag=True, help="Drop all other connected parts."),
        click.Option(["--default-length"], type=float, metavar="L", help="For links with none."),
        click.Option(["--encoding"], metavar="NAME", help="Of text that is not Unicode: cp1250."),
        click.Option(["--sheet"], multiple=True, metavar="KIND=NAME", help=sheet),
        click.Option(["--column"], multiple=True, metavar="FIELD=NAME", help=column),
        click.Option(["--matrix"], type=click.Choice(MATRICES), help="What a matrix holds."),
        click.Option(["--modes"], metavar="FILE", help="Replace the transponder modes."),
        click.Option(["--existing"], metavar="FILE", help=existing),
        click.Option(["--equipment"], metavar="FILE", help=equipment),
    ]


def read_input(given: dict[str, Any]) -> Network:
    """Read, with a line on standard error every few seconds if the reader tells its progress."""
    next_at = 0.0

    def log(text: str) -> None:
        nonlocal next_at
        if time.monotonic() >= next_at:
            next_at = time.monotonic() + _SECONDS_BETWEEN_READING_LINES
            tell(text)

    token = reading_progress.set(log)
    try:
        return reading.read(**given)
    finally:
        reading_progress.reset(token)


def _key_values(context: click.Context, option: click.Parameter, items: Any) -> dict[str, str]:
    pairs = {}
    for item in items:
        key, equals, value = item.partition("=")
        if not key or not equals:
            raise click.BadParameter(f"expected K=V, not {item!r}.")
        pairs[key.strip()] = value.strip()
    return pairs


def key_value_option(flag: str, name: str, text: str) -> click.Option:
    return click.Option(
        [flag, name], multiple=True, metavar="K=V", callback=_key_values, help=f"{text} Repeatable."
    )


def time_limit_option() -> click.Option:
    return click.Option(
        ["--time-limit"],
        type=float,
        default=DEFAULT_TIME_LIMIT,
        show_default=True,
        metavar="S",
        help="Seconds, model building included.",
    )


def limit_options() -> list[click.Parameter]:
    iterations = "Stop after N steps. With one thread, the seed then fixes the design."
    gap = "Stop at this relative gap: 0.01 is 1%."
    return [
        time_limit_option(),
        click.Option(["--iterations"], type=int, metavar="N", help=iterations),
        click.Option(["--gap"], default=OPTIMAL_GAP, metavar="G", help=gap),
    ]


def method_options() -> list[click.Parameter]:
    return [
        key_value_option("--option", "options", "An option of the method."),
        click.Option(["--solver"], metavar="NAME", help="The solver; see 'wdmopt list'."),
        key_value_option("--solver-option", "solver_options", "A raw option of the solver."),
    ]


def check_solver_files(solver_options: Mapping[str, str]) -> None:
    """A solver's option may name a file to write, such as its log."""
    input_guard.check_not_input(*map(Path, solver_options.values()))


def alone_option() -> click.Option:
    text = "Give the method no bound, start or early stop from any other."
    return click.Option(["--alone"], is_flag=True, help=text)


def log_option() -> click.Option:
    return click.Option(["--log"], type=Path, metavar="FILE", help="Write the solver's own log.")


def rerun_outdated_option() -> click.Option:
    text = "Make the runs again that other plugin code or another version made."
    return click.Option(["--rerun-outdated"], is_flag=True, help=text)


def currency_option() -> click.Option:
    return click.Option(
        ["--currency"],
        metavar="CODE",
        callback=lambda _context, _option, text: None if text is None else checked_currency(text),
        help="Name this currency beside money, such as EUR or $. Nothing is converted.",
    )
