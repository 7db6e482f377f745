"""The files that a study ends with: tables and pictures."""

import io
import itertools
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from wdmopt.base import files
from wdmopt.base.input_guard import check_not_input
from wdmopt.experiments.runs.details import MODEL_FIGURES, apart_from
from wdmopt.experiments.runs.store import FILE_NAME, Row, Store, distinct
from wdmopt.experiments.studies.analysis import Analysis, Cell, label_of
from wdmopt.experiments.studies.grid import Grid
from wdmopt.experiments.studies.performance import MEASURES, metrics_of
from wdmopt.io import charts, curves, tables
from wdmopt.io.grouped_tables import GroupedTable

_PANELS_PER_PICTURE = 9
_MAX_PICTURES_PER_SWEEP = 4
_MAX_CURVES_PER_PANEL = 10
_LOG_SPAN = 20
_TABLES = ("runs.csv", "means.csv", "fits.csv", "totals.csv", "table.md", "table.tex")
_PICTURE_SUFFIXES = (".png", ".pdf")
_DETAILS = ("bound_by", "best_known", "gap_to_best")
_FEWER_RUNS = "a mean over fewer runs"


def check_folder(folder: Path) -> None:
    """Refuse before the runs to replace or remove one of the study's own inputs."""
    check_not_input(*(folder / name for name in (*_TABLES, FILE_NAME)), *_optional_files(folder))


def _optional_files(folder: Path) -> list[Path]:
    drawn = (path for end in _PICTURE_SUFFIXES for path in folder.glob(f"curves-*-by-*{end}"))
    return [*drawn, *(folder / f"profiles{end}" for end in (".csv", *_PICTURE_SUFFIXES))]


def flat_record(row: Row, factors: Mapping[str, Any], taken: Container[str]) -> dict[str, Any]:
    """A run as ``runs.csv`` has it. ``taken`` are the names of all factors."""
    first = {name: row[name] for name in ("status", "stop", *MEASURES)}
    details = apart_from(taken, {name: row[name] for name in _DETAILS} | row["model"])
    last = {name: row[name] for name in ("error", "run")}
    return {**factors, **first, **metrics_of(row), **details, **last}


def totals_of(analysis: Analysis) -> list[dict[str, Any]]:
    named = zip(analysis.full_labels, analysis.totals, strict=True)
    return [{"contender": label} | totals.to_record() for label, totals in named]


def write_all(
    grid: Grid, store: Store, analysis: Analysis, table: GroupedTable, folder: Path
) -> list[str]:
    """Returns the names of the files. Pictures of a narrower or another grid are removed."""
    _write_runs(grid, store, analysis, folder / "runs.csv")
    _write_records(folder / "means.csv", analysis.means, ["measure", "mean"])
    _write_records(folder / "fits.csv", analysis.fits, ["measure", "against", "exponent"])
    _write_records(folder / "totals.csv", totals_of(analysis), [])
    for name, text in (("table.md", table.markdown()), ("table.tex", table.latex())):
        files.write(folder / name, text.encode(errors="backslashreplace"))
    names = list(_TABLES)
    for stale in _optional_files(folder):
        stale.unlink(missing_ok=True)
    if profiles := analysis.profiles:
        header = ["measure", "contender", "ratio", "share"]
        _write_csv(folder / "profiles.csv", header, profiles.rows())
        names += ("profiles.csv", *_save(profiles.draw(), folder, "profiles"))
    labels = {"objective": grid.problem_class.objective_name, "gap": "gap, percent"}
    bounds = ["bound"] * any(contender.is_bound for contender in grid.contenders)
    for x in analysis.numeric_sweeps:
        for measure in ("objective", *bounds, "gap", "seconds"):
            names += _draw_sweep(analysis, x, measure, labels.get(measure, measure), folder)
    return names


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with files.replacing(path) as file:
        stream = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
        tables.write_csv(stream, header, rows)
        stream.detach()


def _write_records(path: Path, records: list[dict[str, Any]], empty_header: list[str]) -> None:
    _write_csv(
        path, list(records[0]) if records else empty_header, ([*r.values()] for r in records)
    )


def _write_runs(grid: Grid, store: Store, analysis: Analysis, path: Path) -> None:
    metrics = (name for name in analysis.measures if name.startswith("metric_"))
    details = apart_from(analysis.columns, dict.fromkeys((*_DETAILS, *MODEL_FIGURES)))
    header = [*analysis.columns, "status", "stop", *MEASURES, *metrics, *details, "error", "run"]
    found = ((factors, store.row(case.key)) for case, factors in distinct(grid.cases()))
    merged = (flat_record(row, given, analysis.columns) | given for given, row in found if row)
    _write_csv(path, header, ([row.get(name) for name in header] for row in merged))


def _save(figure: Any, folder: Path, stem: str) -> list[str]:
    names = [stem + suffix for suffix in _PICTURE_SUFFIXES]
    for name in names:
        charts.save(figure, folder / name)
        figure.set_layout_engine(None)  # The layout stands, and takes longer than the drawing.
    return names


def _curve(label: str, cells: list[Cell], x: str, measure: str) -> curves.Curve:
    """A mean is marked if it lacks some of its runs, or has fewer than others on its curve."""
    scale = 100 if measure == "gap" else 1
    means = [cell.tally(measure).mean for cell in cells]
    ends = (cell.interval(measure) or (y, y) for cell, y in zip(cells, means, strict=True))
    counts = [cell.count(measure) for cell in cells]
    full = [max(cell.counts["planned"], *counts) for cell in cells]
    return curves.Curve(
        label,
        [(cell.factors[x], scale * mean) for cell, mean in zip(cells, means, strict=True)],
        [(scale * low, scale * high) for low, high in ends],
        {at: f"{n} of {full[at]}" for at, n in enumerate(counts) if n < full[at]},
    )


def _draw_sweep(analysis: Analysis, x: str, measure: str, y_label: str, folder: Path) -> list[str]:
    """A curve for each contender and a panel for each setting, or all settings in one panel."""
    others = [name for name in analysis.swept if name != x]
    in_legend = [name for name in others if name in analysis.contender_names]
    all_series = analysis.series(x)
    if not in_legend and len(all_series) <= _MAX_CURVES_PER_PANEL:
        in_legend = others
    panels: dict[str, list[curves.Curve]] = defaultdict(list)
    for cells in all_series:
        if found := [cell for cell in cells if cell.count(measure)]:
            factors = cells[0].factors
            title = label_of(factors, (name for name in others if name not in in_legend))
            panels[title].append(_curve(label_of(factors, in_legend), found, x, measure))
    names: list[str] = []
    waiting = iter(panels.items())
    for position in range(_MAX_PICTURES_PER_SWEEP):
        if not (page := dict(itertools.islice(waiting, _PANELS_PER_PICTURE))):
            break
        xs, ys = zip(*(p for found in page.values() for c in found for p in c.points), strict=True)
        marked = any(curve.caveats for found in page.values() for curve in found)
        number = f"-{position + 1}" if position else ""
        stem = f"curves-{measure}-by-{re.sub(r'[^A-Za-z0-9]+', '-', x)}{number}"
        with charts.drawing(*curves.figure_size(len(page))) as figure:
            curves.draw_panels(
                figure,
                page,
                title=f"Mean {y_label.partition(',')[0]}, with 95% confidence intervals",
                x_label=x.replace("_", " "),
                y_label=y_label,
                log_x=_spans_decades(xs),
                log_y=_spans_decades(ys),
                styles={_FEWER_RUNS: curves.HOLLOW | {"marker": "o"}} if marked else None,
            )
        names += _save(figure, folder, stem)
    return names


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > _LOG_SPAN * min(values)
