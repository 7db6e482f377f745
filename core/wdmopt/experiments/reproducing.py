"""A paper's exhibits: choosing them, and showing them as tables and pictures."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from wdmopt.base import files
from wdmopt.base.errors import InputError, did_you_mean
from wdmopt.base.formatting import number
from wdmopt.data.network import is_number
from wdmopt.interfaces.paper import Bench, Cell, Curves, Exhibit, Paper
from wdmopt.io import charts, curves, tables

_STYLES: dict[str, dict[str, Any]] = {
    "printed": {"linestyle": "", "marker": "o", "markerfacecolor": "none", "markersize": 9},
    "reproduced": {"linestyle": "-"},
    "auto": {"linestyle": "--"},
}
_MAX_INLINE_REMARK_LENGTH = 24


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")


def choose_exhibits(paper: Paper, names: Sequence[str]) -> dict[str, Callable[[Bench], Exhibit]]:
    """Those named, as ``Table II`` or ``table-ii``, or else all."""
    exhibits = paper.exhibits()
    for name in names:
        if _slug(name) not in map(_slug, exhibits):
            raise InputError(
                f"There is no exhibit {name!r}.{did_you_mean(name, exhibits)} "
                f"There are: {', '.join(exhibits)}."
            )
    wanted = set(map(_slug, names or exhibits))
    return {name: compute for name, compute in exhibits.items() if _slug(name) in wanted}


def _cells(exhibit: Exhibit) -> tuple[list[str], list[list[Cell]]]:
    rows = [[*r.keys, r.printed, r.reproduced, r.auto, r.remark] for r in exhibit.rows]
    return [*exhibit.keys, *_STYLES, "remark"], files.plain(rows)


def to_record(name: str, exhibit: Exhibit) -> dict[str, Any]:
    header, rows = _cells(exhibit)
    listed = [dict(zip(header, row, strict=True)) for row in rows]
    return {"name": name, "title": exhibit.title, "rows": listed, "notes": list(exhibit.notes)}


def to_text(name: str, exhibit: Exhibit) -> str:
    """Long remarks become numbered notes, so that the table keeps its width."""
    header, rows = _cells(exhibit)
    footnotes: dict[str, str] = {}
    for row in rows:
        if len(remark := str(row[-1])) > _MAX_INLINE_REMARK_LENGTH:
            row[-1] = footnotes.setdefault(remark, f"[{len(footnotes) + 1}]")
    header[-1] = "remark" if any(row[-1] for row in rows) else ""
    notes = [*(f"{mark} {remark}" for remark, mark in footnotes.items()), *exhibit.notes]
    return f"{name}. {exhibit.title}\n{tables.terminal(header, rows, notes)}"


def save(name: str, exhibit: Exhibit, folder: Path) -> None:
    files.write(folder / f"{_slug(name)}.csv", tables.csv_text(*_cells(exhibit)))
    if exhibit.picture is None:
        return
    with charts.drawing() as figure:
        if isinstance(exhibit.picture, Curves):
            _draw_curves(figure, f"{name}. {exhibit.title}", exhibit, exhibit.picture)
        else:
            exhibit.picture(figure)
        charts.save(figure, folder / f"{_slug(name)}.png")


def _label(key: str, value: Cell) -> str:
    return value if isinstance(value, str) else f"{key} {number(value)}"


def _draw_curves(figure: Any, title: str, exhibit: Exhibit, picture: Curves) -> None:
    points: dict[tuple[str, str, str], list[tuple[Any, float]]] = defaultdict(list)
    for row in exhibit.rows:
        keys = dict(zip(exhibit.keys, row.keys, strict=True))
        x = keys.pop(picture.x)
        panel = _label(picture.panels, keys.pop(picture.panels)) if picture.panels else ""
        series = ", ".join(_label(key, value) for key, value in keys.items() if value is not None)
        for column in _STYLES:
            if is_number(x) and is_number(y := getattr(row, column)):
                points[panel, series, column].append((x, y))
    panels: dict[str, list[curves.Curve]] = defaultdict(list)
    for (panel, series, column), found in points.items():
        panels[panel].append(curves.Curve(series, sorted(found), style=_STYLES[column]))
    drawn = {column for _, _, column in points}
    figure.set_size_inches(curves.figure_size(len(panels) or 1))
    curves.draw_panels(
        figure,
        panels,
        title=title,
        x_label=picture.x,
        y_label=picture.y_label,
        log_x=picture.log_x,
        log_y=picture.log_y,
        styles={column: style for column, style in _STYLES.items() if column in drawn},
    )
