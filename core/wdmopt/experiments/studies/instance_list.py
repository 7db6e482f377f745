"""A CSV file with a row for each instance: its input, its parameters and its best known value."""

import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wdmopt.base import files
from wdmopt.base.errors import InputError, blaming

_INPUT_HEADINGS = ("input", "file", "instance", "name")
_BEST_HEADINGS = ("best_known", "best", "bks")


@dataclass(frozen=True)
class ListedInstance:
    """``cells`` are those of the other columns that are not empty."""

    where: str
    input: str
    name: str | None
    best_known: float | None
    cells: dict[str, str]


def check_best_known(value: Any) -> float | None:
    if value in (None, "", "-"):
        return None
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"best_known must be a number, not {value!r}.")
    return number


def read_instance_list(path: Path) -> list[ListedInstance]:
    with blaming(path):
        text = files.read_text(path)[0].lstrip()
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        try:
            rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
            header, lines = next(rows, []), list(rows)
        except csv.Error as error:
            raise InputError(f"Not a CSV file: {error}.") from error
        header = [re.sub(r"[\s-]+", "_", heading.strip().lower()) for heading in header]
        if twice := [heading for heading in header if heading and header.count(heading) > 1]:
            raise InputError(f"Two columns are headed {twice[0]}.")
        if not set(header) & set(_INPUT_HEADINGS):
            raise InputError(f"It needs a column headed input. It has: {', '.join(header)}.")
    listed = []
    for number, line in enumerate(lines, start=2):
        where, cells = f"{path}, row {number}", [cell.strip() for cell in line]
        if delimiter == ";":  # Where that separates cells, a comma marks decimals.
            cells = [re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", cell) for cell in cells]
        if any(cells[len(header) :]):
            raise InputError(f"{where}: It has more cells than headings. Quote text with commas.")
        if row := {key: cell for key, cell in zip(header, cells, strict=False) if cell}:
            with blaming(where):
                listed.append(_listed(where, row))
    if not listed:
        raise InputError(f"{path} lists no instance.")
    return listed


def _listed(where: str, row: dict[str, str]) -> ListedInstance:
    source = next((row[heading] for heading in _INPUT_HEADINGS if heading in row), None)
    if source is None:
        raise InputError("It names no input.")
    best = next((row[heading] for heading in _BEST_HEADINGS if heading in row), None)
    others = {k: v for k, v in row.items() if k not in (*_INPUT_HEADINGS, *_BEST_HEADINGS)}
    return ListedInstance(where, source, row.get("name"), check_best_known(best), others)
