"""Delimited text as spreadsheets save it: rows of trimmed cells, and the numbers in them."""

import csv
import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from wdmopt import InputError

BLANKS = {"", "-", "--", "\u2013", "\u2014"}
TOTALS = {"total", "totals", "sum", "grand total"}
_DELIMITERS = "\t;|,"
_GROUP_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows that are not empty."""

    rows: list[Row]
    delimiter: str = ""
    name: str = ""
    """The sheet or file, where there are several."""
    exact: bool = False
    """We wrote it, so it has no totals and is no matrix, whatever its sites are called."""


def parse_table(text: str, name: str = "") -> Table:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ").rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?.*\n', text, flags=re.IGNORECASE):
        delimiter, text = declared.group(1), "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    lines = io.StringIO(text)
    source = (line.strip(" \n") + "\n" for line in lines) if delimiter == " " else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}.") from error
    return Table([row for row in rows if any(row.cells)], delimiter, name)


def _delimiter(text: str) -> str:
    """The first mark that most lines hold outside quotes. Commas come last: numbers have them."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text).split("\n") if line.strip()]
    for mark in _DELIMITERS:
        if 2 * sum(mark in line for line in lines) >= max(len(lines), 1):
            return mark
    return " "


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """The cell's value, or None if it is no finite number with this decimal mark."""
    text = _GROUP_SPACES.sub("", cell).replace("\u2212", "-")
    if decimal_mark == ",":
        text = text.translate(_SWAP_MARKS)
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def is_numeric(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The mark that the (line, cell) pairs show. "1,234" alone does not show it."""
    evidence = {".": 0, ",": 0}
    doubtful = None
    for line, cell in cells:
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        if (point is None) != (comma is None):
            evidence["." if comma is None else ","] += 1
        elif point != comma and (delimiter == ";" or "," in cell):
            doubtful = doubtful or (line, cell)
    if doubtful and not any(evidence.values()):
        raise InputError(
            f"line {doubtful[0]}: {doubtful[1]!r} could have a decimal mark or a thousands "
            "separator, and no other number settles it. Add a fourth decimal, or drop the mark."
        )
    return "," if evidence[","] > evidence["."] else "."
