"""``wdmopt bound``."""

import math
import sys
from collections.abc import Callable
from typing import Any

import click

from wdmopt.base import files
from wdmopt.base.formatting import number
from wdmopt.cli.options import check_solver_files, log_option, method_options, time_limit_option
from wdmopt.cli.output import progress_display, show, show_json
from wdmopt.cli.problem_commands import ProblemCommands
from wdmopt.data.result import sign_of
from wdmopt.engine import lower_bounds
from wdmopt.interfaces.problem import Problem


def _options() -> list[click.Parameter]:
    return [
        click.Option(["--method"], metavar="NAME", help="One bound. Default: all that apply."),
        *method_options(),
        time_limit_option(),
        click.Option(["--threads"], default=1, metavar="N", help="Cores for the solver."),
        log_option(),
    ]


def _bound(pose: Callable[[], Problem], as_json: bool, **settings: Any) -> None:
    """Compute bounds: values that no design can beat."""
    problem = pose()
    check_solver_files(settings["solver_options"])
    with progress_display() as on_progress:
        values = lower_bounds.bounds(problem, on_progress=on_progress, **settings)
    sign = sign_of(problem.sense)
    infeasible = sign * math.inf in values.values()
    if as_json:
        show_json({"bounds": files.plain(values), "infeasible": infeasible})
    else:
        width = max(map(len, values), default=0)
        rows = [
            f"  {name:<{width}}  {'infeasible' if sign * value == math.inf else number(value)}"
            for name, value in sorted(values.items(), key=lambda item: -sign * item[1])
        ]
        kind = "Lower" if sign > 0 else "Upper"
        show([f"{kind} bounds on {problem.objective_name} for {problem.network.name}", *rows])
    sys.exit(1 if infeasible or not values else 0)


bound = ProblemCommands("bound", _bound, _options)
