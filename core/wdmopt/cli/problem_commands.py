"""A subcommand for each problem, with a flag for each of its parameters."""

import inspect
from collections.abc import Callable
from typing import Any

import click

from wdmopt import registry
from wdmopt.base import parameters
from wdmopt.base.errors import PluginError
from wdmopt.cli.options import debug_option, input_parameters, json_option, read_input
from wdmopt.cli.summaries import list_in_help, prose_of
from wdmopt.cli.verbosity import verbose_option
from wdmopt.io import reading

_CLICK_TYPES: dict[type, Any] = {int: click.INT, float: click.FLOAT}
_YIELDING_FLAGS = {"--sheet", "--column", "--matrix", "--modes", "--existing", "--equipment"}
"""Words so common that a problem may have a parameter of that name, which then has the flag."""


def _flag(item: parameters.Parameter) -> click.Option:
    # The prefix keeps a problem's parameter apart from the command's own arguments.
    name = f"problem_{item.name}"
    if item.kind is bool:
        switch = f"{item.flag}/--no-{item.flag[2:]}" if item.default is True else item.flag
        return click.Option(
            [switch, name], is_flag=True, default=item.default is True, help=item.help
        )
    default: dict[str, Any] = {} if item.required else {"default": item.default}
    return click.Option(
        [item.flag, name],
        type=click.Choice(item.choices) if item.choices else _CLICK_TYPES.get(item.kind, str),
        required=item.required,
        show_default=True,
        metavar=item.metavar,
        help=item.help,
        **default,
    )


class ProblemCommands(click.Group):
    """A command with one subcommand for each installed problem.

    ``action`` gets a function that poses the problem, so that it can check its own arguments
    before the input is read.
    """

    def __init__(
        self, name: str, action: Callable[..., None], options: Callable[[], list[click.Parameter]]
    ) -> None:
        super().__init__(
            name,
            help=inspect.getdoc(action),
            params=[debug_option()],
            subcommand_metavar="PROBLEM INPUT [OPTIONS]",
        )
        self._action, self._options = action, options

    def list_commands(self, ctx: click.Context) -> list[str]:
        return registry.names("problems")

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        list_in_help(formatter, "problems")

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        problem_class = registry.load("problems", cmd_name)
        declared = parameters.declared(problem_class)
        own = {item.flag for item in declared} & _YIELDING_FLAGS
        inputs = [option for option in input_parameters() if own.isdisjoint(option.opts)]
        common = [*inputs, *self._options(), verbose_option(), json_option(), debug_option()]
        if taken := {item.flag for item in declared} & {flag for p in common for flag in p.opts}:
            raise PluginError(f"{cmd_name} declares {min(taken)}, which the command itself uses.")

        def run(**arguments: Any) -> None:
            values = {item.name: arguments.pop(f"problem_{item.name}") for item in declared}
            given = {str(item.name): arguments.pop(str(item.name)) for item in inputs}
            self._action(
                lambda: reading.problem(cmd_name, read_input(given), **values), **arguments
            )

        flags = [*map(_flag, declared), *common]
        return click.Command(cmd_name, params=flags, callback=run, help=prose_of(problem_class))
