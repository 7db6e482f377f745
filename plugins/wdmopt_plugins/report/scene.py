"""The map as lines, markers and legends, for the page and the picture to draw alike."""

import heapq
import math
from collections import Counter
from functools import cached_property

import numpy as np

from wdmopt.toolkit import is_number
from wdmopt_plugins.report import answer, overlays
from wdmopt_plugins.report.changes import Changes
from wdmopt_plugins.report.conventions import Extras, title_of
from wdmopt_plugins.report.frame import Frame, Points
from wdmopt_plugins.report.labels import Labeler, shortened, text_width
from wdmopt_plugins.report.pens import FAINT, MARK_COLORS, RAMP, Pen, Stroke, View, shades
from wdmopt_plugins.report.plan import Plan

_MAX_ARCS, _MAX_ARROWS, _DEMANDS_PER_SITE, _UNBUILT_PER_SITE = 1200, 150, 3, 4
_PASS_THROUGH_RADIUS = 1.2


def arrow_of(stroke: Stroke) -> tuple[float, float, float]:
    """Where the arrowhead is, and its angle in degrees, clockwise from east."""
    line = stroke.lines[0]
    at = 2 * len(line) // 3
    (x, y), (dx, dy) = line[at], line[at + 1] - line[at - 1]
    return x, y, math.degrees(math.atan2(dy, dx))


class Scene:
    def __init__(self, plan: Plan, extras: Extras, changes: Changes | None = None) -> None:
        self.plan = plan
        size = len(plan.names)
        self.radius = 5.0 if size <= 30 else 4.2 if size <= 80 else 3.2 if size <= 500 else 2.2
        self.marks = {
            "Switching site" if key == "switching" else f"In {title_of(key).lower()}": sites
            for key, sites in list(extras.marks.items())[: len(MARK_COLORS)]
        }
        self.texts = list(map(shortened, plan.names))
        places = extras.by_site.get("placement", [])
        places = places if all(map(is_number, places)) else []
        if places:
            self.texts = [f"{text} [{k}]" for text, k in zip(self.texts, places, strict=True)]
        is_site = plan.network.is_site.tolist()
        self.texts = [text * shown for text, shown in zip(self.texts, is_site, strict=True)]
        self.radii = [self.radius if shown else _PASS_THROUGH_RADIUS for shown in is_site]
        pairs = plan.ends or [(path.source, path.target) for path in plan.paths]
        widths = list(map(text_width, self.texts))
        self.frame = Frame(plan.network, pairs, widths, None if plan.links else places)
        self.notes = list(self.frame.notes)
        if places:
            self.notes.append("A site's position in the topology is in brackets.")
        self.views = self._views(is_placement=bool(places))
        if changes and plan.links:
            self.views.insert(
                0, overlays.changed(changes, self.frame, self._weight(len(plan.links)))
            )

    def mark_color(self, site: int) -> str | None:
        groups = zip(MARK_COLORS, self.marks.values(), strict=False)
        return next((color for color, sites in groups if site in sites), None)

    @cached_property
    def labeler(self) -> Labeler:
        degrees = Counter(site for ends in self.plan.ends for site in ends)
        order = sorted(range(len(self.texts)), key=lambda s: (not self.mark_color(s), -degrees[s]))
        lines = [line for view in self.views for stroke in view.strokes for line in stroke.lines]
        return Labeler(self.frame.points, self.frame.height, self.texts, self.radius, lines, order)

    def _views(self, is_placement: bool) -> list[View]:
        plan, views = self.plan, []
        # Here the choice of lightpaths is the design. Elsewhere they are given, and fill the map.
        if plan.paths and (plan.flows or is_placement or not plan.routed):
            views.append(self._lightpaths())
        elif plan.network.demands and not plan.builds_links and (is_placement or not plan.links):
            views.append(self._demands())
        if plan.routed or plan.builds_links or not views:
            views.append(self._fibers())
        if answer.today(plan) is not None and plan.builds_links and plan.network.links:
            views[-1:] = [views[-1]._replace(title="Design"), self._today()]
        if new := overlays.whats_new(plan, self.frame, self._weight(len(plan.links))):
            views.append(new)
        return views

    @staticmethod
    def _weight(lines: int) -> float:
        return 1.0 if lines <= 100 else 0.85 if lines <= 500 else 0.6

    def _fibers(self) -> View:
        plan, weight = self.plan, self._weight(len(self.plan.links))
        if plan.routed:
            pens, legend = shades(plan.loads, weight)
            title = f"{plan.load_name} on a link" + ("" if plan.two_way else ", busier direction")
        else:
            pen = Pen(RAMP[3], 2.2 * weight)
            pens, legend, title = [pen] * len(plan.links), [("Link", pen)] * bool(plan.links), ""
        strokes = [
            Stroke(self.frame.link_lines(*ends), pen, ("link", link))
            for link, (ends, pen) in enumerate(zip(plan.ends, pens, strict=True))
        ]
        unbuilt = [e for e in map(plan.ends_of, plan.network.links) if e not in plan.link_at]
        if 0 < len(unbuilt) <= _UNBUILT_PER_SITE * len(plan.names) and answer.today(plan) is None:
            legend.append(("Not built", FAINT))
            strokes += [Stroke(self.frame.link_lines(*ends), FAINT) for ends in unbuilt]
        bands = overlays.bands(plan, weight)
        legend += [(text, pen) for text, pen, _ in bands]
        strokes = [*overlays.drawn(self.frame, bands), *_thin_first(strokes)]
        return View("Fibers", title, legend, strokes)

    def _today(self) -> View:
        plan, weight = self.plan, self._weight(len(self.plan.network.links))
        kept, dropped = Pen("#5b6775", 2.2 * weight), Pen("#c0392b", 1.6 * weight, True)
        strokes = []
        for ends in map(plan.ends_of, plan.network.links):
            link = plan.link_at.get(ends)
            style = (dropped, None) if link is None else (kept, ("link", link))
            strokes.append(Stroke(self.frame.link_lines(*ends), *style))
        legend = [("Kept", kept), ("Dropped", dropped)]
        return View("Today", "Today's links", legend, _thin_first(strokes))

    def _lightpaths(self) -> View:
        plan = self.plan
        count = min(len(plan.paths), _MAX_ARCS)
        weight = 0.6 * self._weight(count)
        if plan.traffic:
            (pens, legend), title = shades(plan.traffic, weight), f"Traffic on a {plan.path_noun}"
        else:
            pen = Pen(RAMP[2], 2.8 * weight)
            pens, legend, title = [pen] * len(plan.paths), [(plan.path_noun.capitalize(), pen)], ""
        loads = plan.traffic or [0] * len(plan.paths)
        drawn = heapq.nlargest(count, range(len(loads)), key=loads.__getitem__)
        if count < len(loads):
            self.notes.append(f"{count:,} of the {len(loads):,} {plan.path_noun}s are drawn.")
        arrows = count <= _MAX_ARROWS and not plan.two_way
        strokes = [
            Stroke(self._arc(*plan.paths[k][:2]), pens[k], ("path", k), arrows) for k in drawn[::-1]
        ]
        if plan.routed:
            legend.append(("Fiber link", FAINT))
            strokes[:0] = [
                Stroke(self.frame.link_lines(*ends), FAINT, ("link", link))
                for link, ends in enumerate(plan.ends)
            ]
        return View(plan.paths_title, title, legend, strokes)

    def _demands(self) -> View:
        demands, index = self.plan.network.demands, self.plan.network.index
        limit = min(_DEMANDS_PER_SITE * len(index), _MAX_ARROWS)
        drawn = heapq.nlargest(limit, demands, key=demands.__getitem__)[::-1]
        pens, legend = shades([demands[pair] for pair in drawn], 0.7)
        strokes = [
            Stroke(self._arc(index[source], index[target]), pen, arrow=True)
            for (source, target), pen in zip(drawn, pens, strict=True)
        ]
        title = f"The {len(drawn)} largest demands" if len(drawn) < len(demands) else "Demand"
        return View("Traffic", title, legend, strokes)

    def _arc(self, source: int, target: int) -> list[Points]:
        """It bends to its right, so that the two directions of a pair stay apart."""
        along, arcs = np.linspace(0, 1, 13)[:, None], []
        for start, end in self.frame.segments(source, target):
            dx, dy = end - start
            bend = min(0.35, 130 / max(math.hypot(dx, dy), 1)) * np.array([-dy, dx])
            arcs.append(start + along * (end - start) + along * (1 - along) * bend)
        return arcs


def _thin_first(strokes: list[Stroke]) -> list[Stroke]:
    return sorted(strokes, key=lambda stroke: (not stroke.pen.dashed, stroke.pen.width))
