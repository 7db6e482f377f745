"""Tables as text: for a terminal, CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TextIO

from wdmopt.base.formatting import number

Rows = Sequence[Sequence[Any]]
_WIDTH = 100
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMERIC = re.compile(r"[-+<]?[\d,.]+(e[-+]\d+)?%?( \(\d+ of \d+\))?")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
} | {character: f"\\{character}" for character in "&%$#_{}"}


def cell_text(cell: Any) -> str:
    if isinstance(cell, int) and not isinstance(cell, bool):
        return f"{cell:,}" if abs(cell) >= 10_000 else str(cell)
    return number(cell) if cell is None or isinstance(cell, float) else " ".join(str(cell).split())


def seconds(value: float | None) -> str | None:
    """To the hundredth, or finer where that would show a time as zero."""
    if value is None:
        return None
    return f"{value:.2f}" if value >= 0.01 else f"{value:.3f}" if value >= 0.001 else "<0.001"


def _holds_numbers(cells: list[str]) -> bool:
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) >= len(cells)


def _prepared(
    header: Sequence[str], rows: Rows, escape: Callable[[str], str] = str
) -> tuple[list[list[str]], list[bool]]:
    """All lines as text, and which columns mostly hold numbers."""
    body = [list(map(cell_text, row)) for row in rows]
    numeric = [
        _holds_numbers([line[column] for line in body if line[column] not in ("", "-")])
        for column in range(len(header))
    ]
    return [list(map(escape, line)) for line in (header, *body)], numeric


def terminal(header: Sequence[str], rows: Rows, notes: Sequence[str] = ()) -> str:
    lines, numeric = _prepared(header, rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    ]
    text += (textwrap.fill(note, _WIDTH, subsequent_indent="  ") for note in notes)
    return "\n".join(text) + "\n"


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text)


def escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def markdown(header: Sequence[str], rows: Rows, notes: Sequence[str] = ()) -> str:
    lines, numeric = _prepared(header, rows, escape_markdown)
    lines.insert(1, ["---:" if right else "---" for right in numeric])
    table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return table + "".join(f"\n{escape_markdown(cell_text(note))}\n" for note in notes)


def latex(header: Sequence[str], rows: Rows, notes: Sequence[str] = ()) -> str:
    """A ``tabular`` that needs no package."""
    lines, numeric = _prepared(header, rows, escape_latex)
    head, *body = (" & ".join(line) + r" \\" for line in lines)
    columns = "".join("r" if right else "l" for right in numeric)
    text = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    text += [r"\end{tabular}", *(f"\n{escape_latex(cell_text(note))}" for note in notes)]
    return "\n".join(text) + "\n"


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""

    def guarded(row: Sequence[Any]) -> list[Any]:
        return [f"'{c}" if isinstance(c, str) and c.startswith(_FORMULA_STARTS) else c for c in row]

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(guarded(header))
    writer.writerows(map(guarded, rows))


def csv_text(header: Sequence[str], rows: Rows) -> str:
    stream = io.StringIO()
    write_csv(stream, header, rows)
    return stream.getvalue()


def notebook_html(text: str) -> str:
    """Text as a notebook should show it: aligned, and with no dollar sign taken for math."""
    return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</pre>'
