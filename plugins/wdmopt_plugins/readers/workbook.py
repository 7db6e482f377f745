"""Excel workbooks: .xlsx through openpyxl, and .xls through xlrd."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from wdmopt import InputError, Network
from wdmopt.toolkit import files
from wdmopt_plugins.readers.archives import ZIP_SIGNATURE, check_inflation
from wdmopt_plugins.readers.draft import Draft
from wdmopt_plugins.readers.gnpy.physical_layer import with_physical_layer
from wdmopt_plugins.readers.tables import TableReader, with_file_name
from wdmopt_plugins.readers.tabular.gnpy_sheets import gnpy_sheets
from wdmopt_plugins.readers.tabular.table import MAX_CELLS, Row, Table, number_text

OWN_SHEET = "wdmopt"
"""Marks a workbook of ours. Its first column holds the network's attributes as JSON."""
_OLE = b"\xd0\xcf\x11\xe0"
_FORMULA_WITHOUT_VALUE = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

Sheets = Iterator[tuple[str, Iterable[Iterable[Any]]]]


def _xlsx_sheets(data: bytes) -> Sheets:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_inflation("workbook", len(data), sum(m.file_size for m in archive.infolist()))
        for name in archive.namelist():
            if "worksheets/" in name and (
                cell := _FORMULA_WITHOUT_VALUE.search(archive.read(name))
            ):
                raise InputError(
                    f"The formula in cell {cell.group(1).decode()} has no stored value. "
                    "Open the workbook in a spreadsheet program and save it."
                )
    for sheet in openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True
    ).worksheets:
        sheet.reset_dimensions()  # The stated ones can be wrong, or enormous.
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(data: bytes) -> Sheets:
    import xlrd

    def values(sheet: Any, row: int) -> list[Any]:
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        odd = {xlrd.XL_CELL_ERROR: "#ERROR", xlrd.XL_CELL_DATE: "a date"}
        return [odd.get(kind, value) for kind, value in cells]

    for sheet in xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True
    ).sheets():
        yield sheet.name, [values(sheet, row) for row in range(sheet.nrows)]


def _text(value: Any, trim: bool) -> str:
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else str(value).strip() if trim else str(value)


def _tables(sheets: Sheets) -> list[Table]:
    listed, tables, count = list(sheets), [], 0
    trim = all(name != OWN_SHEET for name, _ in listed)
    for name, lines in listed:
        rows = []
        for line, values in enumerate(lines, start=1):
            cells = [_text(value, trim) for value in values]
            if (count := count + max(len(cells), 10)) > MAX_CELLS:
                raise InputError(f"The workbook has more cells than the limit of {MAX_CELLS:,}.")
            rows += [Row(line, cells)] if any(cells) else []
        width = max((len(row.cells) for row in rows), default=0)
        if width * len(rows) > MAX_CELLS:
            raise InputError(f"The sheet {name} spans more cells than the limit of {MAX_CELLS:,}.")
        padded = [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]
        tables.append(Table(padded, name, place=name, exact=not trim))
    return tables


class Workbook(TableReader):
    """Excel .xlsx or .xls: a planner's sheets, or GNPy's."""

    _is_gnpys = False

    def confidence(self, path: Path, head: str) -> float:
        if path.is_dir():
            return 0.0
        with path.open("rb") as file:
            if file.read(4) in (ZIP_SIGNATURE, _OLE):
                return 0.9
        return 0.05 if path.suffix.lower() in (".xlsx", ".xlsm", ".xls") else 0.0

    def read(self, path: Path) -> Network:
        network = super().read(path)
        if self.choices.equipment and self._is_gnpys:
            return with_physical_layer(network, path, self.choices)
        return network

    def tables(self, path: Path, draft: Draft) -> list[Table]:
        data = files.read_bytes(path)
        try:
            with warnings.catch_warnings(action="ignore"):  # They concern styles, which we ignore.
                tables = _tables(_xls_sheets(data) if data.startswith(_OLE) else _xlsx_sheets(data))
        except (InputError, ImportError):
            raise
        except Exception as error:  # The libraries raise all kinds on a damaged file.
            raise InputError(
                f"Not a whole Excel workbook ({error!s:.80}). Is it cut short?"
            ) from error
        own = (row.cells[0] for table in tables if table.title == OWN_SHEET for row in table.rows)
        draft.graph = files.parse_json("".join(own) or "{}")
        if not isinstance(draft.graph, dict):
            raise InputError(f"The sheet {OWN_SHEET} is damaged. Delete it.")
        others = [table for table in tables if table.title != OWN_SHEET]
        rest = gnpy_sheets(with_file_name(others, path), self.choices, draft)
        self._is_gnpys = bool(draft.nodes)
        return rest
