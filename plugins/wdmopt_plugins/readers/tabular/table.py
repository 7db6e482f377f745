"""Rows of cells, and the numbers in them as people write them."""

import math
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass

from wdmopt import InputError

BLANKS = {"", "-", "--", "\u2013", "\u2014"}
NOT_APPLICABLE = {"n/a", "na", "n.a.", "none", "null"}
TOTALS = {"total", "totals", "sum", "grand total", "subtotal", "sub-total"}
MAX_CELLS = 20_000_000
_GROUP_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows that are not empty."""

    rows: list[Row]
    title: str
    """The name of its sheet, file or variable."""
    delimiter: str = ""
    place: str = ""
    """What messages call it, where the input has several."""
    comments: tuple[Row, ...] = ()
    """The comment lines above the rows, each as one cell."""
    exact: bool = False
    """We wrote it, so its title is its kind and it has no totals, whatever its sites are called."""
    bare: bool = False
    """It is an array of numbers, so none of them is a label."""
    file: str = ""
    """The name of its file, if it is the only sheet or variable there."""

    @property
    def names(self) -> list[str]:
        return [self.title, self.file] if self.file else [self.title]

    @property
    def of_place(self) -> str:
        return f" of {self.place}" if self.place else ""


def flag(name: str, key: str, value: str) -> str:
    """A flag as the user would type it."""
    return f"--{name} {shlex.quote(f'{key}={value}')}"


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def is_text(cell: str) -> bool:
    spelled_number = cell.lower().lstrip("+-") in ("nan", "inf", "infinity", "\u221e")
    return cell not in BLANKS and not spelled_number and not is_numeric(cell)


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """The cell's value, or None if it is no finite number with this decimal mark."""
    text = cell
    if not _PLAIN.fullmatch(text) or (decimal_mark == "," and "." in text):
        text = _GROUP_SPACES.sub("", cell).replace("\u2212", "-")
        if decimal_mark == ",":
            text = text.translate(_SWAP_MARKS)
        if _GROUPED.fullmatch(text):
            text = text.replace(",", "")
        if not _PLAIN.fullmatch(text):
            return None
    return value if math.isfinite(value := float(text)) else None


def is_numeric(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The mark that the (line, cell) pairs show. "1,234" alone does not show it."""
    evidence = {".": 0, ",": 0}
    doubtful = None
    for line, cell in cells:
        if "." not in cell and "," not in cell:
            continue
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
