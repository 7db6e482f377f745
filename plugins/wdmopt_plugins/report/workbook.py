"""The lists to build from, as an Excel workbook."""

import re
from collections.abc import Iterator
from typing import Any

from wdmopt import InputError, Review
from wdmopt.toolkit import is_number
from wdmopt_plugins.report import answer
from wdmopt_plugins.report.changes import Changes, changes_of
from wdmopt_plugins.report.columns import Column, Table, titled
from wdmopt_plugins.report.conventions import UNITS, Extras, given, is_money, shown, title_of
from wdmopt_plugins.report.limits import limits
from wdmopt_plugins.report.plan import Plan
from wdmopt_plugins.report.spectrum import spectrum_table
from wdmopt_plugins.report.tables import filled, tables
from wdmopt_plugins.writers.sheets import MAX_CHARACTERS, MAX_ROWS, Sheet, encode_sheets
from wdmopt_plugins.writers.xml_text import spelled_out

_MAX_TITLE_LENGTH = 27  # Excel takes 31, and openpyxl numbers a title that repeats.
_SEPARATED = "[>=1000]#,##0;General"
_FORMATS = {"percent": "0%", "money": _SEPARATED}


def workbook(review: Review) -> bytes:
    plan = Plan(review)
    extras, changes = Extras(plan), changes_of(plan)
    summary = [list(map(_fitted, row)) for row in _summary(plan, extras, changes)]
    found = tables(plan, extras, changes) + filled([spectrum_table(plan)])
    lists = [_sheet(plan, table) for table in found]
    return encode_sheets([Sheet("Summary", summary, [None, _SEPARATED]), *lists])


def _summary(plan: Plan, extras: Extras, changes: Changes | None) -> Iterator[tuple[str, Any]]:
    result, review = plan.result, plan.review
    yield "Report", answer.heading(plan)
    yield "Answer", answer.headline(plan)
    yield from (("Recheck", text) for text in answer.assurance(plan))
    yield from (("Limit", text) for text in limits(plan))
    yield from (("In words", text) for text in answer.paragraphs(plan, extras))
    yield from (("Changes", text) for text in (changes.sentences() if changes else ()))
    figures: dict[str, Any] = {}
    if review.verdict != "failed":
        yield "Status", result.status
        figures[plan.outcome[0]] = None if result.objective is None else plan.outcome[1]
        if plan.penalized and review.headline:
            figures |= {label: text for label, text in review.headline if label not in figures}
        else:
            figures |= {review.bound_name: result.bound, "gap": result.gap}
    for title, before, after in changes.figures() if changes else ():
        figures[f"earlier plan: {title.lower()}"] = before
        figures[f"change: {title.lower()}"] = after - before
    figures |= {f"today: {title.lower()}": now for title, now, _ in answer.comparison(plan)}
    for key, value in (figures | extras.facts | extras.details).items():
        name = plan.objective_name if key == review.bound_name else key.rpartition(": ")[2]
        unit = review.currency if is_money(name) else UNITS.get(name, "")
        title = titled(title_of(key), unit * is_number(value))
        yield title, value if value is None or is_number(value) else shown(value)
    yield from ((f"Parameter: {title.lower()}", text) for title, text in given(result.parameters))
    yield "Method", plan.review.run
    yield from (("Note", text) for text in answer.notes(plan, extras))


def _fitted(value: Any) -> Any:
    return spelled_out(value)[:MAX_CHARACTERS] if isinstance(value, str) else value


def _spelled(plan: Plan, column: Column) -> Iterator[Column]:
    """Sites by name, and by id as well where that differs."""
    names, ids = plan.names, plan.network.ids
    if column.kind == "site":
        yield column._replace(values=[names[site] for site in column.values])
        if tuple(names) != ids:
            yield Column(f"{column.title} id", "text", [ids[site] for site in column.values])
    elif column.kind == "route":
        routes = (route and " > ".join(names[site] for site in route) for route in column.values)
        yield column._replace(values=list(routes))
    else:
        yield column


def _sheet(plan: Plan, table: Table) -> Sheet:
    columns = [spelled for column in table.columns for spelled in _spelled(plan, column)]
    if len(columns[0].values) >= MAX_ROWS:
        raise InputError(f"{table.title} has more rows than a sheet holds. Write a page instead.")
    rows = list(zip(*(map(_fitted, (c.title, *c.values)) for c in columns), strict=True))
    formats = [_FORMATS.get(column.kind) for column in columns]
    title = re.sub(r"[\\/*?:\[\]']", " ", spelled_out(table.title))[:_MAX_TITLE_LENGTH]
    return Sheet(title, rows, formats, filtered=True)
