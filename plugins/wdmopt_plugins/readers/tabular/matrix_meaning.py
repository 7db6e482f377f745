"""Whether a matrix holds traffic, lengths or adjacency, and its numbers as that."""

import re
from typing import NamedTuple

from wdmopt import InputError
from wdmopt.toolkit import synonyms
from wdmopt_plugins.readers.tabular import titles
from wdmopt_plugins.readers.tabular.matrix import Square
from wdmopt_plugins.readers.tabular.table import flag

Entries = dict[tuple[int, int], float]
_HUGE = re.compile(r"9{4,}|10{4,}")
_MIN_RATIO_TO_NEXT_LONGEST = 10


class Verdict(NamedTuple):
    meaning: str
    """One of traffic, lengths and adjacency."""
    named: bool
    """Whether words say so, and not only the numbers."""


def verdict_on(square: Square) -> Verdict:
    """Words count before numbers, and the corner cell before the title."""
    for text in (*square.captions, *square.table.names):
        subjects = {"traffic", "lengths"}.intersection(titles.subjects(text))
        if len(subjects) == 1:
            return Verdict(subjects.pop(), True)
        if not subjects and titles.names_structure(text) and square.is_symmetric():
            unmeasured = square.is_binary() or titles.names_capacity(text)
            return Verdict("adjacency" if unmeasured else "lengths", True)
    sparse = square.counted and not square.is_complete() and square.off_diagonal()
    if (square.has_infinity or sparse) and square.is_symmetric():
        return Verdict("adjacency" if square.is_binary() else "lengths", False)
    return Verdict("traffic", False)


def guess_notice(square: Square, verdict: Verdict, alone: bool) -> str:
    """``alone`` is false if there are other matrices, among which ``--matrix`` cannot choose."""
    what = f"The matrix in {square.table.title}"
    if verdict.meaning != "traffic":
        other = "lengths" if verdict.meaning == "adjacency" else "adjacency"
        cause = "by its name or heading" if verdict.named else "since it is symmetric and has gaps"
        traffic = "--matrix traffic" if alone else flag("sheet", "traffic", square.table.title)
        overrides = f"--matrix {other} or {traffic} overrides."
        return f"{what} is read as {verdict.meaning}, {cause}. {overrides}"
    if square.is_symmetric() and square.is_binary():
        return (
            f"{what} is read as traffic, though it is symmetric and all 0 or 1. If it says which "
            "nodes are linked, give --matrix adjacency; --matrix traffic confirms."
        )
    if any(map(titles.names_another_quantity, square.table.names)):
        return (
            f"{what} is read as traffic, though it is named for something else. If its entries "
            "are links, give --matrix lengths or --matrix adjacency; --matrix traffic confirms."
        )
    return f"{what} is read as traffic, since nothing says otherwise. --matrix lengths overrides."


def traffic_of(square: Square, notices: list[str]) -> Entries:
    if square.no_traffic:
        raise InputError(f"{square.no_traffic} If the matrix holds lengths, give --matrix lengths.")
    entries, size = square.off_diagonal(), len(square)
    if not square.has_blank_half() and (blanks := size * (size - 1) - len(entries)):
        notices.append(f"{blanks} blank cell(s) off the diagonal are read as no entry.")
    if diagonal := sum(square.values[i][i] or 0 for i in range(size)):
        notices.append(f"Dropped {diagonal:g} in all on the diagonal, from nodes to themselves.")
    if square.labels and _has_targets_first(square.captions[0] if square.captions else ""):
        notices.append(f"By its corner cell, {square.captions[0]!r}, a column is the source.")
        entries = {(j, i): amount for (i, j), amount in entries.items()}
    return _converted(entries, square, "rate", notices)


def _has_targets_first(corner: str) -> bool:
    """A corner cell names the rows, and then the columns."""
    ends = [synonyms.meaning(part, "traffic") for part in corner.split("\\")]
    return [end and end.field for end in ends] == ["target", "source"]


def distances_of(square: Square, notices: list[str]) -> Entries:
    """Every entry, zeros included, in km."""
    return _converted(square.off_diagonal(), square, "length", notices)


def links_of(
    square: Square, meaning: str, notices: list[str]
) -> dict[tuple[int, int], float | None]:
    """Each linked pair once, with its length. A zero or a blank is no link."""
    entries = {pair: value for pair, value in square.off_diagonal().items() if value}
    *others, largest = sorted(set(entries.values())) or [0.0]
    if (
        others
        and largest >= _MIN_RATIO_TO_NEXT_LONGEST * others[-1]
        and _HUGE.fullmatch(f"{largest:.0f}")
    ):
        notices.append(f"The length {largest:g}{square.table.of_place} is read as no link.")
        entries = {pair: value for pair, value in entries.items() if value != largest}
    if meaning == "lengths":
        entries = _converted(entries, square, "length", notices)
    elif set(entries.values()) - {1}:
        notices.append("The matrix only says which nodes are linked; its numbers are not used.")
    links: Entries = {}
    for (i, j), value in entries.items():
        links[min(i, j), max(i, j)] = max(value, entries.get((j, i), value))
    if not square.is_symmetric():
        notices.append(
            f"The matrix in {square.table.title} is not symmetric. A pair with an entry either "
            "way is one link"
            + ", with the larger of its lengths." * (meaning == "lengths")
            + "." * (meaning != "lengths")
        )
    if len(square) > 3 and 2 * len(links) == len(square) * (len(square) - 1):
        notices.append(f"Every pair of nodes in {square.table.title} has an entry, and so a link.")
    return {pair: links[pair] if meaning == "lengths" else None for pair in sorted(links)}


def _converted(entries: Entries, square: Square, quantity: str, notices: list[str]) -> Entries:
    named = (titles.unit_factor(text, quantity) for text in (*square.captions, *square.table.names))
    factor = next(filter(None, named), 1.0)
    if factor == 1:
        return entries
    what, unit = ("Lengths", "km") if quantity == "length" else ("Amounts", "Gb/s")
    notices.append(f"{what}{square.table.of_place} were converted to {unit}.")
    return {pair: value * factor for pair, value in entries.items()}
