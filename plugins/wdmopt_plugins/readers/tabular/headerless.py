"""Lists without headings, such as ``a b 190`` for each link, perhaps after lines of counts."""

import re
from dataclasses import replace
from itertools import takewhile

from wdmopt import InputError
from wdmopt.toolkit import MAX_NODES, Choices, in_numbered_order, synonyms
from wdmopt_plugins.readers.tabular import titles
from wdmopt_plugins.readers.tabular.columns import Listing, as_typed
from wdmopt_plugins.readers.tabular.table import Row, Table, flag, is_numeric, is_text

_PLACEHOLDER = re.compile(r"(var|col|column|field|unnamed:|v|x)[ _]?\d+", re.IGNORECASE)
_MAX_SLOTS = 64


def without_counts(rows: list[Row]) -> tuple[list[int], list[Row]]:
    """Split off the first lines, if they count the nodes or links that follow."""
    counts: list[int] = []
    width = sum(map(bool, rows[-1].cells))
    for position, row in enumerate(rows[:3]):
        cells = " ".join(row.cells).split()
        whole = row.cells[0] and all(cell.isdecimal() and len(cell) < 10 for cell in cells)
        if not whole or len(cells) >= width or len(counts) + len(cells) > 2:
            rest = rows[position:]
            triangle = len(rest) > 1 and len(rest[0].cells) < width
            return ([], rows) if triangle else (counts, rest)
        counts += map(int, cells)
    return [], rows


def headerless(table: Table, kind: str, choices: Choices, sure: bool) -> Listing | None:
    """The table as pairs of ``kind``, or None. Unless ``sure``, it must not look like a matrix."""
    rows = table.rows
    if all(_PLACEHOLDER.fullmatch(cell) for cell in rows[0].cells if cell):
        rows, sure = rows[1:], True
    if table.delimiter == "\t" and rows and len({sum(map(bool, r.cells)) for r in rows[2:]}) == 1:
        rows = [Row(row.line, list(filter(None, row.cells))) for row in rows]
    prose = list(takewhile(lambda row: _is_prose(row, rows[-1]), rows))
    table, rows = (
        replace(table, comments=(*table.comments, *map(_joined, prose))),
        rows[len(prose) :],
    )
    counts, rows = without_counts(rows) if rows else ([], rows)
    if not rows or not _is_data(rows):
        return None
    if not counts:
        counts, rows = _counts_among_pairs(rows)
    width = max(
        len(row.cells) - row.cells[::-1].index(next(filter(None, row.cells[::-1]))) for row in rows
    )
    if header := _commented_header(table, width):
        listing = Listing(table, kind, header, rows, choices)
        if listing.has("source") and listing.has("target"):
            return _counted(listing, counts)
    header = Row(0, [str(number + 1) for number in range(width)])
    shared = sure or not {row.cell(1) for row in rows}.isdisjoint(row.cell(2) for row in rows)
    first = int(width > 3 and shared and _counts_rows(rows) and _are_pairs(rows, 1))
    presumed = {"source": first, "target": first + 1} if width > 1 else {"source": 0}
    listing = Listing(table, kind, header, rows, choices, presumed)
    named = any(column.choice for columns in listing.candidates.values() for column in columns)
    if not named and (kind not in ("links", "traffic", "offers") or not _are_pairs(rows, first)):
        return None
    if not (sure or named or _is_no_matrix(rows, first, width)):
        return None
    listing = replace(listing, presumed=presumed | _presumed_figures(listing, first + 2))
    listing.notices = [_guess(listing, len(rows) == width and not sure)]
    listing.notices += [f"Skipped line {row.line}, which is text above the list." for row in prose]
    return _counted(listing, counts)


def _is_prose(row: Row, last: Row) -> bool:
    """A title above rows of numbers, with too few words to be their headings."""
    filled, numbers = ([cell for cell in r.cells if cell] for r in (row, last))
    return (
        len(filled) < len(numbers) and any(map(is_text, filled)) and all(map(is_numeric, numbers))
    )


def _joined(row: Row) -> Row:
    return Row(row.line, [" ".join(row.cells)])


def _is_data(rows: list[Row]) -> bool:
    """A first row is a header if it has text above numbers, or names that no other row has."""
    first, rest = rows[0], rows[1:]
    if rest and any(is_text(c) and is_numeric(rest[-1].cell(i)) for i, c in enumerate(first.cells)):
        return False
    below = {cell for row in rest for cell in row.cells[:3]}
    return any(map(is_numeric, first.cells)) or not below.isdisjoint(first.cells[:2])


def _counts_rows(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return in_numbered_order(firsts) is not None or (
        len(set(firsts)) == len(firsts) and firsts[0][-1:].isdigit() and is_text(firsts[0])
    )


def _are_pairs(rows: list[Row], first: int) -> bool:
    """Whether two columns hold nodes: both whole numbers or both names, and mostly different."""
    pairs = [(row.cell(first), row.cell(first + 1)) for row in rows]
    ends = {end for pair in pairs for end in pair}
    numbers = all(end.isdecimal() for end in ends)
    names = all(any(is_text(pair[side]) for pair in pairs) for side in (0, 1))
    return (numbers or names) and "" not in ends and 2 * sum(a == b for a, b in pairs) < len(pairs)


def _is_no_matrix(rows: list[Row], first: int, width: int) -> bool:
    """Near a matrix's shape, it takes a connected network with a cycle or numbered nodes."""
    pairs = [(row.cell(first), row.cell(first + 1)) for row in rows]
    ids = list({end for pair in pairs for end in pair})
    if any(map(is_text, ids)) or len(rows) > width + 1:
        return True
    body = rows[-width:]
    diagonal = (row.cell(i) for i, row in enumerate(body))
    if len(rows) > 1 and all(not cell.strip("0.-") for cell in diagonal):
        return False
    reached = set(pairs[0])
    for _ in pairs:
        reached.update(*(pair for pair in pairs if not reached.isdisjoint(pair)))
    simple = all(a != b for a, b in pairs) and len({frozenset(p) for p in pairs}) == len(pairs)
    likely = in_numbered_order(ids) is not None or len(ids) <= len(pairs)
    return width <= 6 and simple and len(reached) == len(ids) and likely


def _counts_among_pairs(rows: list[Row]) -> tuple[list[int], list[Row]]:
    """``4 5`` above links without lengths looks like one of them, but for what it says of them."""
    cells = [cell for row in rows for cell in row.cells if cell]
    if len(cells) != 2 * len(rows) or len(rows) < 2:
        return [], rows
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return [], rows
    nodes, links, *ends = map(int, cells)
    highest, listed = max(ends), len(rows) - 1
    counted = nodes >= max(highest, len(set(ends))) and listed in (links, 2 * links, links / 2)
    cut_short = nodes >= highest and links > max(nodes + 1, listed) and links > highest + 2
    return ([nodes, links], rows[1:]) if counted or cut_short else ([], rows)


def _commented_header(table: Table, width: int) -> Row | None:
    for comment in table.comments[-1:]:
        text = comment.cells[0].lstrip("#%/ ")
        for separator in (r"\s*\t\s*", r"\s*[,;|]\s*", r"\s{2,}", r"\s+(?![(\[])"):
            if len(cells := re.split(separator, text)) == width:
                return Row(comment.line, cells)
    return None


def _presumed_figures(listing: Listing, start: int) -> dict[str, int]:
    """A length or an amount; or, as spectrum benchmarks list them, a few slots and a reach."""
    figures = [i for i in range(start, len(listing.header.cells)) if listing.holds_numbers(i)]
    if listing.kind != "traffic":
        return {"dist": figures[0]} if figures else {}
    if start == 3 and figures == [3, 4]:
        widths, reaches = listing.cells(3), listing.cells(4)
        small = all(cell.isdecimal() and 0 < int(cell[:9]) <= _MAX_SLOTS for cell in widths)
        if small and all(len(cell) > 2 for cell in reaches):
            return {"id": 0, "slots": 3, "reach": 4}
    return {"amount": figures[0]} if figures else {}


def _guess(listing: Listing, square: bool) -> str:
    table = listing.table
    columns = sorted((c[0].index + 1, as_typed(name)) for name, c in listing.candidates.items())
    if listing.kind not in ("links", "traffic"):
        return f"{table.title} has no headings, so its first row is data too."
    other = "links" if listing.kind == "traffic" else "traffic"
    overrides = "--matrix traffic" if square else flag("sheet", other, table.title)
    return (
        f"{table.title} has no headings, so it is read as {listing.kind} with the columns "
        f"{', '.join(f'{name}={number}' for number, name in columns)}. "
        f"--column {columns[-1][1]}=NUMBER or {overrides} overrides."
    )


def _counted(listing: Listing, counts: list[int]) -> Listing:
    """Check the counts, and list the numbered nodes in order, with those that have no link."""
    rows, labels = len(listing.rows), listing.labels()
    listing = _with_unit(listing)
    if len(counts) == 2 and rows not in (counts[1], 2 * counts[1], counts[1] / 2):
        raise InputError(
            f"The first lines announce {counts[1]:,} rows, but {rows:,} follow. "
            "Is the file cut short?"
        )
    if len(counts) == 1 and counts[0] == rows:
        counts = []
    if not all(label.isdecimal() and len(label) < 10 for label in labels):
        return listing
    if counts:
        first = 0 if "0" in labels else 1
        if counts[0] > MAX_NODES:
            raise InputError(f"There are more nodes than the limit of {MAX_NODES:,}.")
        if len(labels) > counts[0]:
            raise InputError(f"The first line announces {counts[0]:,} nodes, but more are named.")
        announced = {str(number) for number in range(first, first + counts[0])}
        labels = announced if labels <= announced else labels
    listing.numbered = tuple(sorted(labels, key=int))
    return listing


def _with_unit(listing: Listing) -> Listing:
    """The comments may name the unit of lengths that have no heading."""
    if "dist" not in listing.presumed:
        return listing
    for text in (*(comment.cells[0] for comment in listing.table.comments), listing.table.title):
        if titles.unit_factor(text, "length") not in (None, 1):
            headings = list(listing.header.cells)
            unit = synonyms.chosen(text, "links", "dist").unit
            headings[listing.presumed["dist"]] += f" ({unit})"
            return replace(listing, header=Row(0, headings))
    return listing
