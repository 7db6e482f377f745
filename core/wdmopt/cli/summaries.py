"""What ``--help`` and ``list`` say of a plugin, taken from its docstring."""

import inspect
import re

import click

from wdmopt import registry
from wdmopt.base.garbage_collection import fewer_collections


def prose_of(plugin: type) -> str:
    """The docstring up to its first NumPy section, since the flags have their own help."""
    return re.split(r"^.+\n-{3,}$", inspect.cleandoc(plugin.__doc__ or ""), flags=re.M)[0].strip()


def summary_of(plugin: type) -> str:
    return inspect.cleandoc(plugin.__doc__ or "").partition("\n")[0]


@fewer_collections()
def list_in_help(formatter: click.HelpFormatter, group: str) -> None:
    with formatter.section(group.capitalize()):
        entries = registry.entries(group)
        formatter.write_dl([(e.name, str(e.error or summary_of(e.plugin))) for e in entries])
