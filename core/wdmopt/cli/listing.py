"""``wdmopt list``."""

from typing import Any

import click

from wdmopt import registry
from wdmopt.base import files, parameters
from wdmopt.base.errors import describe
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.cli.options import debug_option, json_option
from wdmopt.cli.output import show, show_json
from wdmopt.cli.summaries import summary_of
from wdmopt.registry.selection import METHOD_GROUPS

Row = dict[str, Any]


@click.command("list", params=[json_option(), debug_option()])
@fewer_collections()
def list_plugins(as_json: bool) -> None:
    """List the problems, methods, solvers, named inputs, file formats and papers."""
    catalog = {
        group: [_row(group, entry) for entry in registry.entries(group)]
        for group in registry.INTERFACES
    }
    if as_json:
        show_json(files.plain(catalog))
    else:
        show(_text(catalog))


def _row(group: str, entry: registry.Entry) -> Row:
    row: Row = {"name": entry.name, "package": entry.package, "summary": "", "options": {}}
    reason = entry.error and str(entry.error)
    try:
        if entry.plugin:
            row |= _details(group, entry.plugin)
            is_solver = group == "solvers" and not entry.plugin.is_family
            reason = entry.plugin().unavailable() if is_solver else None
    except Exception as error:
        reason = f"{entry.name} from {entry.package} is faulty: {describe(error)}"
    return row | {"usable": not reason, "reason": reason}


def _details(group: str, plugin: Any) -> Row:
    declared = parameters.declared(plugin)
    options = {item.name: None if item.required else item.default for item in declared}
    details: Row = {"summary": summary_of(plugin), "options": options}
    if group == "solvers":
        details |= {"features": sorted(plugin.features), "default": plugin.is_default}
    return details


def _line(label: str, row: Row, with_options: bool = False) -> str:
    text = row["summary"] if row["usable"] else f"UNUSABLE: {row['reason']}"
    if row["usable"] and row.get("features"):
        text += f" [{', '.join(row['features'])}]{' (default)' if row['default'] else ''}"
    if with_options and row["options"]:
        text += f" [{', '.join(f'{key}={value}' for key, value in row['options'].items())}]"
    return f"{label:<33} {text}"


def _text(catalog: dict[str, list[Row]]) -> list[str]:
    methods: dict[str, list[str]] = {}
    for group in METHOD_GROUPS:
        for row in catalog[group]:
            problem, _, name = row["name"].partition(".")
            label = f"    {group.removesuffix('s'):<11} {name}"
            methods.setdefault(problem, []).append(_line(label, row, with_options=True))
    lines = ["Problems"]
    for row in catalog["problems"]:
        lines += [_line(f"  {row['name']}", row), *methods.pop(row["name"], [])]
    for problem, orphans in methods.items():
        lines += [f"  {problem} (not installed)", *orphans]
    for title, group in (
        ("Solvers", "solvers"),
        ("Readers", "readers"),
        ("Writers", "writers"),
        ("Inputs", "sources"),
        ("Reports", "reports"),
        ("Papers", "papers"),
    ):
        lines += [title, *(_line(f"  {row['name']}", row) for row in catalog[group])]
    return lines
