"""A study in a screenful."""

from typing import Any

from wdmopt.base.formatting import counted, number, percent
from wdmopt.experiments.studies.analysis import Analysis, Cell, label_of
from wdmopt.experiments.studies.grid import Grid
from wdmopt.io import tables

_MAX_CELLS = 40
_MAX_FITS = 8


def digest(grid: Grid, analysis: Analysis, ran: int) -> str:
    names, objective_name = analysis.swept or ["input", "method"], grid.problem_class.objective_name
    cells = [cell for cell in analysis.cells.values() if cell.counts["runs"]]
    measures = ["objective", "gap", "seconds"]
    if any(contender.is_bound for contender in grid.contenders):
        measures.insert(1, "bound")
    if analysis.with_best_known:
        measures.insert(-1, "gap_to_best")
    header = [*names, "runs", "designs", "optimal", objective_name, "+-95%"]
    header += (measure.replace("_", " ") for measure in measures[1:])
    shown = cells[:_MAX_CELLS]
    rows = [[*map(cell.factors.get, names), *_figures(cell, measures)] for cell in shown]
    fits = [fit for fit in analysis.fits if fit["measure"] == "objective"]
    hidden = len(cells) - len(shown)
    notes = [f"... and {hidden:,} more rows in means.csv."] if hidden else []
    if any(cell.count(measure) and cell.missing(measure) for cell in shown for measure in measures):
        notes.append("(n of m): A mean over only some of the runs, so not comparable with others.")
    notes += (_fit_line(fit, objective_name, analysis.swept) for fit in fits[:_MAX_FITS])
    notes += (f"{counted(n, 'run')} failed: {error}" for error, n in analysis.errors.most_common())
    notes += (f"Contradiction: {text}" for text in analysis.contradictions)
    notes += (f"Note: {text}" for text in (*grid.notices, *analysis.surprises))
    if 0 < analysis.with_best_known < (instances := analysis.totals[0].instances):
        lacking = instances - analysis.with_best_known
        notes.append(f"Note: No best known value for {lacking:,} of {instances:,} instances.")
    if any(item.solved_unaided < item.solved for item in analysis.totals):
        notes.append("Note: Some runs were ended by another method's bound. --alone prevents that.")
    notes += analysis.outdated.warnings
    notes.append(
        f"{analysis.stored:,} of {counted(analysis.total, 'run')} stored: {ran:,} made now"
        + (f", {analysis.failed:,} failed. --retry makes those again." if analysis.failed else ".")
        + (" The same command resumes." if analysis.stored < analysis.total else "")
    )
    return tables.terminal(header, rows, notes)


def _figures(cell: Cell, measures: list[str]) -> list[Any]:
    margin = cell.tally("objective").margin
    objective, *others = (_mean(cell, measure) for measure in measures)
    return [
        cell.counts["runs"],
        cell.counts["optimal"] + cell.counts["feasible"],
        cell.counts["optimal"],
        objective,
        None if margin is None else float(f"{round(margin, 12):.3g}"),
        *others,
    ]


def _mean(cell: Cell, measure: str) -> str | None:
    if not (count := cell.count(measure)):
        return None
    mean = cell.tally(measure).mean
    text = f"{mean:.3f}" if measure == "seconds" else number(mean)
    if measure.startswith("gap"):
        text = percent(mean).replace("under ", "<")
    return f"{text} ({count} of {cell.counts['planned']})" if cell.missing(measure) else text


def _fit_line(fit: dict[str, Any], objective_name: str, swept: list[str]) -> str:
    law = f"{fit['coefficient']:.4g} x {fit['against']}^{fit['exponent']:.3f}"
    where = label_of(fit, swept)
    return f"{objective_name} = {law} (R2 {fit['r_squared']:.3f})" + (
        f" for {where}" if where else ""
    )
