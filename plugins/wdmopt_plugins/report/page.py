"""One self-contained web page."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable
from importlib import resources
from typing import Any

from wdmopt import Review
from wdmopt.toolkit import fewer_collections
from wdmopt_plugins.report import answer
from wdmopt_plugins.report.changes import Changes, changes_of
from wdmopt_plugins.report.columns import Table
from wdmopt_plugins.report.conventions import Extras, cost_split, figure, given, title_of
from wdmopt_plugins.report.limits import limits
from wdmopt_plugins.report.markup import Markup, tag
from wdmopt_plugins.report.page_charts import cost_chart, history_chart
from wdmopt_plugins.report.page_data import page_data
from wdmopt_plugins.report.page_map import label_plans, map_section
from wdmopt_plugins.report.plan import Plan
from wdmopt_plugins.report.scene import Scene
from wdmopt_plugins.report.tables import tables

_SCRIPTS = ("widgets", "picking", "map", "details", "grid", "tables")
_MAX_LIMITS_OPEN = 8
_SETTINGS = {"Gap": "Gap to stop at", "Time limit": "Time limit (s)"}
_GRID_HELP = "A cell is one wavelength on one fiber, and a white cell is free."
_SPECTRUM_HELP = "A row is one fiber, a block is one lightpath, and white is free."
_BELOW_MAP = ("Changes", "Failures", "Transponders by mode", "Bill of materials", "Offers")
_FAILURES_HELP = "Each row fails alone, with no rerouting. Pick one to see its routes and services."


@fewer_collections()
def page(review: Review) -> str:
    plan = Plan(review)
    extras, changes = Extras(plan), changes_of(plan)
    scene, lists = Scene(plan, extras, changes), tables(plan, extras, changes)
    labels = label_plans(scene)
    charts = [
        _section("Today and the design", _beside(plan, answer.comparison(plan), "Today")),
        _section(
            "Against the earlier plan", changes and _beside(plan, changes.figures(), "Earlier")
        ),
        _section("Cost split", cost_chart(plan)),
        _section("Design and bound over time", history_chart(plan)),
        _section("Figures", _figures(plan, extras.facts)),
    ]
    grid = [tag("p.note", _SPECTRUM_HELP if plan.slots else _GRID_HELP), tag("div", id="grid")]
    grid_title = "Spectrum by link" if plan.slots else "Wavelengths by link"
    sections = [(table.title, _list(plan, k, table)) for k, table in enumerate(lists)]
    has_design = review.result.design is not None
    body = [
        _opening(plan, extras, changes),
        _section(
            "Map" if has_design else "The input", map_section(scene, dict(labels["levels"])[1])
        ),
        (section for first in _BELOW_MAP for title, section in sections if title == first),
        tag("div.columns", charts),
        tag("noscript", tag("p.note", "Picking, the spectrum and the tables need scripts.")),
        _section(grid_title, grid if plan.capacity else None, "section.scripted"),
        (section for title, section in sections if title not in _BELOW_MAP),
        _about(plan, extras),
    ]
    return _document(answer.heading(plan), body, page_data(plan, lists) | {"labels": labels})


def _list(plan: Plan, number: int, table: Table) -> Markup | None:
    title = "Lightpaths: the channel list" if table.picks == "path" and plan.slots else table.title
    note = tag("p.note", _FAILURES_HELP) if table.picks == "failure" else None
    return _section(title, [note, tag("div", data_table=number)], "section.list.scripted")


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _document(title: str, body: Any, data: dict[str, Any]) -> str:
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser itself then refuses any request, and any script but this one.
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    policy += f"; script-src 'sha256-{digest}'"
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", Markup(_asset("page.css") + _asset("drawings.css") + _asset("print.css"))),
    ]
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    scripts = [
        tag("script", Markup(payload), type="application/json", id="data"),
        tag("script", Markup(script)),
    ]
    whole = tag("html", tag("head", head), tag("body", tag("main", body), scripts), lang="en")
    return f"<!DOCTYPE html>\n{whole}\n"


def _section(title: str, content: Any, selector: str = "section") -> Markup | None:
    return None if content is None else tag(selector, tag("h2", title), content)


def _opening(plan: Plan, extras: Extras, changes: Changes | None) -> Markup:
    verdict = plan.review.verdict
    finding, *faults = answer.assurance(plan)
    listed = tag("ul", (tag("li", fault) for fault in faults)) if faults else None
    check = tag(f"div.check.{verdict.replace(' ', '-')}", tag("p", finding), listed, id="check")
    texts = [*(changes.sentences() if changes else ()), *answer.paragraphs(plan, extras)]
    words = tag("div.words", (tag("p", text) for text in texts))
    tiles = [_tile(name, text) for name, text in answer.key_figures(plan)]
    return tag(
        "header",
        tag("h1", answer.heading(plan)),
        tag("p.question", answer.question(plan)),
        tag("p.headline" + ".alarm" * (verdict == "failed"), answer.headline(plan)),
        tag("div.answer", words, tag("dl.tiles", tiles) if tiles else None),
        check,
        _limits(plan),
    )


def _tile(name: str, text: str) -> Markup:
    """What follows a comma or a semicolon is a qualification, which the words give in full."""
    return tag("div", tag("dt", name), tag("dd", re.split("[,;] ", text)[0]))


def _limits(plan: Plan) -> Markup | None:
    if not (items := [tag("li", text) for text in limits(plan)]):
        return None
    shown, rest = items[:_MAX_LIMITS_OPEN], items[_MAX_LIMITS_OPEN:]
    more = tag("details", tag("summary", f"{len(rest):,} more"), tag("ul", rest)) if rest else None
    title = tag("p", tag("b", "What limits this answer"))
    return tag("div.check.limits", title, tag("ul", shown), more, id="limits")


def _beside(plan: Plan, figures: list[tuple[str, float, float]], other: str) -> Markup | None:
    if not figures:
        return None
    head = tag("tr", tag("td"), (tag("th.number", t) for t in (other, "Design", "Change")))
    rows = []
    for title, old, new in figures:
        cells = figure(plan, title, old), figure(plan, title, new), answer.change(old, new)
        rows.append(tag("tr", tag("th", title), (tag("td.number", cell) for cell in cells)))
    return tag("table.facts", tag("thead", head), rows, id=other.lower())


def _figures(plan: Plan, facts: dict[str, Any]) -> Markup | None:
    """Those that neither the comparison with today nor the cost split shows already."""
    split = cost_split(plan)
    charted = {title.partition(" (")[0] for title, _, _ in answer.comparison(plan)}
    charted |= set(map(title_of, split.parts if split else ()))
    pairs = ((title_of(key), figure(plan, key, value)) for key, value in facts.items())
    return _facts(pair for pair in pairs if pair[0] not in charted)


def _facts(pairs: Iterable[tuple[str, str]]) -> Markup | None:
    rows = [tag("tr", tag("th", title), tag("td", text)) for title, text in pairs]
    return tag("table.facts", rows) if rows else None


def _about(plan: Plan, extras: Extras) -> Markup:
    result = plan.result
    run = [
        ("Method", plan.review.run),
        *given({"solver": result.solver, "seed": str(result.seed)}),
        *((_SETTINGS.get(title, title), text) for title, text in given(result.settings)),
        ("Versions", ", ".join(f"{name} {version}" for name, version in result.versions.items())),
    ]
    notes = [tag("li", text) for text in answer.notes(plan, extras)]
    return tag(
        "footer",
        _section("Assumptions and notes", tag("ul", notes) if notes else None),
        tag(
            "div.columns",
            _section(
                "Parameters", _facts([("Problem", result.problem), *given(result.parameters)])
            ),
            _section("The run", _facts(run)),
            _section("Further figures", _figures(plan, extras.details)),
        ),
    )
