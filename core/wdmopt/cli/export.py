"""``wdmopt export``."""

from collections.abc import Callable
from pathlib import Path

import click

from wdmopt.base.input_guard import check_not_input
from wdmopt.cli.options import key_value_option
from wdmopt.cli.output import show, show_json, tell
from wdmopt.cli.problem_commands import ProblemCommands
from wdmopt.engine.models.building import build
from wdmopt.interfaces.problem import Problem, all_notices

_FIDELITIES = {
    "exact": "It is exact: its optimum is the problem's.",
    "relaxation": "It is a relaxation: its optimum is a bound, and may stand for no design.",
    "restriction": "It is a restriction: its optimum is a design, and no bound.",
    "neither": "Its optimum is no bound, and may stand for no design.",
}


def _options() -> list[click.Parameter]:
    return [
        click.Option(["--method"], required=True, metavar="NAME", help="The formulation."),
        key_value_option("--option", "options", "An option of the formulation."),
        click.Option(
            ["-o", "--output"], type=Path, required=True, metavar="FILE", help="A .lp or .mps file."
        ),
    ]


def _export(
    pose: Callable[[], Problem], method: str, options: dict[str, str], output: Path, as_json: bool
) -> None:
    """Write a formulation as an LP or MPS file."""
    from wdmopt.engine.models import exporting

    exporting.check_path(output)
    problem = pose()
    check_not_input(output)
    for notice in all_notices(problem):
        tell(f"Note: {notice}")
    model = build(problem, method, options=options)
    exporting.write_model(model, output)
    fidelity = model.formulation.fidelity(problem)
    if model.formulation.separates:
        tell(f"Note: {exporting.LACKS_LAZY_CONSTRAINTS}")
        fidelity = "neither" if fidelity == "restriction" else "relaxation"
    if as_json:
        show_json({"file": str(output), "method": method, "fidelity": fidelity})
    else:
        show([f"Saved {method} to {output}. {_FIDELITIES[fidelity]}"])


export = ProblemCommands("export", _export, _options)
