"""The rows of a listing as records: numbers in wdmopt's units, names, and yes or no."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from wdmopt import InputError
from wdmopt.toolkit import files, folded, synonyms, units
from wdmopt_plugins.readers.attributed import other_attributes
from wdmopt_plugins.readers.draft import at
from wdmopt_plugins.readers.tabular import stated_units
from wdmopt_plugins.readers.tabular.columns import TEXT, YES_OR_NO, Column, Listing, as_typed
from wdmopt_plugins.readers.tabular.table import (
    BLANKS,
    NOT_APPLICABLE,
    TOTALS,
    Row,
    decimal_mark,
    parse_number,
)

Record = tuple[str, dict[str, Any], dict[str, Any]]
"""A row's place, its fields, and its other attributes."""

_WITH_UNIT = re.compile(r"[$\u20ac\u00a3]? ?([^a-zA-Z\u00b0]*\d) ?(\D{0,20})")
_CURRENCIES = {"", "eur", "usd", "gbp"}
_CONVERTED = {"dist": "Lengths", "reach": "Reaches", "amount": "Amounts", "rate": "Rates"}
_SCALES = {"k": 1e3, "keur": 1e3, "kusd": 1e3, "thousand": 1e3, "thousands": 1e3}
_SCALES |= {"m": 1e6, "meur": 1e6, "musd": 1e6, "million": 1e6, "millions": 1e6}


def records(
    listing: Listing, columns: Mapping[str, list[Column]], notices: list[str]
) -> Iterator[Record]:
    """Columns of unknown meaning are kept as text, under ``column HEADING``."""
    table = listing.table
    numeric = {
        name: stated_units.with_stated_unit(listing, column)
        for name, (column, *_) in columns.items()
        if name not in TEXT and name not in YES_OR_NO
    }
    by_row = stated_units.unit_columns(listing, columns)
    used = {**columns, "units": [replace(numeric[n], index=i) for n, i in by_row.items()]}
    used = {name: found for name, found in used.items() if found}
    cells = ((row.line, row.cell(c.index)) for row in listing.rows for c in numeric.values())
    if listing.header.line and listing.header.line > table.rows[0].line:
        notices.append(f"Skipped the text above line {listing.header.line}{table.of_place}.")
    listing.note_unused(used, notices)
    notices += stated_units.doubts(listing, columns)
    notices += [
        f"{_CONVERTED[name]}{table.of_place} have the unit in {listing.header.cells[index]!r}."
        for name, index in by_row.items()
    ]
    with at(table.place):
        mark = decimal_mark(cells, table.delimiter)
        factors = {name: _factor(listing, column, notices) for name, column in numeric.items()}
    unused = {index: f"column {listing.header.cells[index]}" for index in listing.unused(used)}
    for row in listing.rows:
        place = f"{table.place}, line {row.line}".removeprefix(", ")
        if not table.exact and _is_total(row, columns, last=row is listing.rows[-1]):
            notices.append(f"Skipped the totals in {place}.")
            continue
        with at(place):
            if any(row.cells[len(listing.header.cells) :]):
                raise InputError(f"The row has more cells than the header: {row.cells[-1]!r}.")
            record = _fields(row, columns, factors, mark, by_row)
            others = {key: cell for index, key in unused.items() if (cell := row.cell(index))}
            if "attributes" in record:
                others |= other_attributes(record.pop("attributes"))
        yield place, record, others


def names_in(cell: str) -> list[str]:
    """The names in a cell. Those that hold separators themselves come as a JSON list."""
    if cell.startswith('["'):
        names = files.parse_json(cell)
        if all(isinstance(name, str) for name in names):
            return list(names)
    return [name for name in synonyms.names(cell) if folded(name) not in NOT_APPLICABLE]


def _is_total(row: Row, columns: Mapping[str, list[Column]], last: bool) -> bool:
    """Above the last row it takes a missing end, since a site may be called Total."""
    ends = [row.cell(columns[end][0].index) for end in ("source", "target") if end in columns]
    if len(ends) == 2 and all(ends):
        return False
    return (last or len(ends) == 2) and folded(next(filter(None, row.cells))) in TOTALS


def _factor(listing: Listing, column: Column, notices: list[str]) -> float:
    name, where = column.meaning.field, listing.table.of_place
    try:
        factor = column.meaning.factor
    except InputError as error:
        remedy = f"{listing.flag(name, column.index)} takes the numbers as they are."
        raise InputError(f"{error} Or {remedy}") from None
    if name == "cost" and listing.kind != "links":
        # Offers and modes are added up in one sum, so "kEUR" in one of them matters.
        aside = synonyms.words("".join(re.split(r"[(\[]", column.heading)[1:]))
        factor = _SCALES.get(aside[0], 1.0) if aside else 1.0
        notices += [f"{column.heading!r}{where} was multiplied by {factor:,.0f}."] * (factor != 1)
    elif factor != 1 and name in _CONVERTED:
        unit = "km" if column.meaning.quantity == "length" else "Gb/s"
        notices.append(f"{_CONVERTED[name]}{where} were converted to {unit}.")
    elif column.choice and name in _CONVERTED and not column.meaning.unit and "(" in column.heading:
        notices.append(f"{column.heading!r}{where} names no known unit, so it is taken as it is.")
    return factor


def _fields(
    row: Row,
    columns: Mapping[str, list[Column]],
    factors: Mapping[str, float],
    mark: str,
    by_row: Mapping[str, int],
) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, (column, *further) in columns.items():
        cell = row.cell(column.index)
        if name == "risks":
            found = (risk for c in (column, *further) for risk in names_in(row.cell(c.index)))
            record |= {name: risks} if (risks := list(dict.fromkeys(found))) else {}
        elif name in TEXT:
            record |= {name: cell} if cell else {}
        elif cell in BLANKS:
            continue
        elif name in YES_OR_NO:
            record[name] = _yes_or_no(cell, column)
        elif (value := parse_number(cell, mark)) is not None:
            unit = row.cell(by_row[name]) if name in by_row else ""
            stated = _with_unit(f"{cell} {unit}", column, 1, mark) if unit else None
            record[name] = value * factors[name] if stated is None else stated
        elif folded(cell) not in NOT_APPLICABLE:
            record[name] = _with_unit(cell, column, factors[name], mark)
    return record


def _yes_or_no(cell: str, column: Column) -> int:
    name = column.meaning.field
    try:
        if name == "regenerate" and cell.isdecimal():
            return bool(cell.strip("0"))
        if name == "protection" and cell.isdecimal() and len(cell) < 10:
            return int(cell)
        return synonyms.truth(cell, column.heading)
    except InputError as error:
        raise InputError(f"{error} --column {as_typed(name)}=none leaves the column out.") from None


def _with_unit(cell: str, column: Column, factor: float, mark: str) -> float:
    """A cell such as ``190 km``, ``100G`` or ``8.1 W``. Its unit overrules the heading's."""
    match, name = _WITH_UNIT.fullmatch(cell), column.meaning.field
    if match and (value := parse_number(match[1], mark)) is not None:
        unit = "".join(synonyms.words(match[2])).replace("ge", "gbe")
        sides = {"longitude": {"e": 1, "w": -1}, "latitude": {"n": 1, "s": -1}}.get(name)
        if sides and (unit in sides or match[2] == "\u00b0"):
            return value * sides.get(unit, 1)
        if not sides and unit in (known := units.FACTORS.get(column.meaning.quantity, {})):
            return value * known[unit]
        if name.endswith("cost") and unit in _CURRENCIES and "%" not in cell:
            return value * factor
    raise InputError(f"{column.heading} must be a finite number like 1{mark}5, not {cell!r}.")
