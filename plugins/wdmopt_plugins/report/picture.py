"""The map as a matplotlib figure, with a panel for each view."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import Normal, Stroke
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from wdmopt import Review
from wdmopt.toolkit import charts, counted
from wdmopt_plugins.report import answer, labels
from wdmopt_plugins.report.changes import changes_of
from wdmopt_plugins.report.conventions import Extras
from wdmopt_plugins.report.frame import WIDTH
from wdmopt_plugins.report.limits import design_limits
from wdmopt_plugins.report.pens import GRATICULE, INK, MARK_COLORS, Pen, View
from wdmopt_plugins.report.plan import Plan
from wdmopt_plugins.report.scene import Scene, arrow_of
from wdmopt_plugins.writers.xml_text import spelled_out

_PIXELS_PER_INCH = 100
_POINT = 72 / _PIXELS_PER_INCH
_MARGIN, _HEAD, _PANEL_TITLE, _LEGEND, _NOTE_LINE = 16, 62, 22, 52, 14
_MAX_STACKED_HEIGHT, _MAX_LIMITS = 480, 4
_MUTED, _ALARM = "#5b6775", "#b3261e"
_DASHES = (0, (4, 3))
_ARROWHEAD = np.array([6, -5 + 4j, -5 - 4j])


class _Label(Text):
    """Text on a halo. With a path effect on the text itself, an SVG would hold only outlines."""

    def draw(self, renderer: Any) -> None:
        halo: Any = Stroke(linewidth=2.4, foreground="white")
        # Agg spaces plain text a little differently from its halo.
        passes = [[halo, Normal()]] if isinstance(renderer, RendererAgg) else [[halo], []]
        for effects in passes:
            self.set_path_effects(effects)
            super().draw(renderer)


def picture(review: Review) -> Any:
    plan = Plan(review)
    changes = changes_of(plan)
    scene = Scene(plan, Extras(plan), changes)
    views = scene.views[:2]
    columns = len(views) if scene.frame.height > _MAX_STACKED_HEIGHT else 1
    scale = 1.0 if columns == 1 else 0.8
    sides, notes = scene.labeler.place(scale), list(scene.notes)
    notes[:0] = [*(changes.sentences() if changes else ()), *design_limits(plan)[:_MAX_LIMITS]]
    if hidden := sides.count(None):
        notes.append(f"There is no room for {counted(hidden, 'label')}.")
    wide, high = WIDTH * scale, scene.frame.height * scale
    above = _PANEL_TITLE * (len(views) > 1)
    row_height = above + high + _LEGEND
    total_width = columns * (wide + _MARGIN) + _MARGIN
    note_lines = textwrap.wrap(" ".join(notes), int(total_width / 6))
    notes_top = _HEAD + len(views) // columns * row_height
    total_height = notes_top + _NOTE_LINE * len(note_lines) + _MARGIN / 2
    with charts.drawing(total_width / _PIXELS_PER_INCH, total_height / _PIXELS_PER_INCH) as figure:
        figure.set_layout_engine("none")  # The labels were placed for exactly this scale.

        def write(down: float, text: str, **style: Any) -> None:
            place = _MARGIN / total_width, 1 - down / total_height
            figure.text(*place, spelled_out(text), va="baseline", **style)

        color = _ALARM if review.verdict == "failed" else _MUTED
        title = answer.heading(plan)
        write(28, title, size=min(13, total_width / len(title)), weight="bold", color=INK)
        write(49, answer.headline(plan), size=10.5, color=color)
        for row, line in enumerate(note_lines):
            write(notes_top + _NOTE_LINE * (row + 0.7), line, size=7.5, color=_MUTED)
        for position, view in enumerate(views):
            row, column = divmod(position, columns)
            left = (_MARGIN + column * (wide + _MARGIN)) / total_width
            bottom = 1 - (_HEAD + row * row_height + above + high) / total_height
            axes = figure.add_axes((left, bottom, wide / total_width, high / total_height))
            _draw_lines(axes, scene, view, scale)
            _draw_sites(axes, scene, sides)
            _draw_legend(axes, scene, view)
            if above:
                axes.set_title(view.title, loc="left", size=10, weight="bold", color=INK, pad=5)
    return figure


def _draw_lines(axes: Any, scene: Scene, view: View, scale: float) -> None:
    frame = scene.frame
    axes.set(xlim=(0, WIDTH), ylim=(frame.height, 0), aspect="equal", xticks=[], yticks=[])
    axes.set_facecolor("#fafcfd")
    axes.spines[:].set(visible=True, color="#d8dee5", linewidth=0.6)
    axes.add_collection(LineCollection(frame.graticule, colors=GRATICULE, linewidths=0.5))
    drawn = [(line, stroke.pen) for stroke in view.strokes for line in stroke.lines]
    if drawn:
        lines = LineCollection(
            [line for line, _ in drawn],
            colors=[pen.color for _, pen in drawn],
            linewidths=[pen.width * _POINT for _, pen in drawn],
            linestyles=[_DASHES if pen.dashed else "solid" for _, pen in drawn],
        )
        axes.add_collection(lines)
    directed, heads = [stroke for stroke in view.strokes if stroke.arrow], []
    for x, y, angle in map(arrow_of, directed):
        corners = complex(x, y) + _ARROWHEAD / scale * np.exp(1j * np.radians(angle))
        heads.append(np.column_stack((corners.real, corners.imag)))
    colors = [stroke.pen.color for stroke in directed]
    axes.add_collection(PolyCollection(heads, facecolors=colors, linewidths=0, zorder=2))
    if frame.scale_bar:
        (length, text), y = frame.scale_bar, frame.height - 10
        axes.plot([12, 12, 12 + length, 12 + length], [y - 4, y, y, y - 4], color=_MUTED, lw=0.8)
        axes.text(12 + length / 2, y - 4, text, ha="center", size=7.5, color=_MUTED)


def _marker(scene: Scene, color: str | None) -> dict[str, Any]:
    shape = {"marker": "s" if color else "o", "markersize": 2 * scene.radius * _POINT}
    return {**shape, "linestyle": "", "markerfacecolor": color or "white", "markeredgecolor": INK}


def _draw_sites(axes: Any, scene: Scene, sides: list[int | None]) -> None:
    points, is_site = scene.frame.points, scene.plan.network.is_site
    for color in (None, *MARK_COLORS):
        if sites := [
            site for site in np.flatnonzero(is_site).tolist() if scene.mark_color(site) == color
        ]:
            axes.plot(*points[sites].T, zorder=3, **_marker(scene, color))
    for (x, y), text, side in zip(points, scene.texts, sides, strict=True):
        if side is not None:
            dx, dy = labels.offset(side, scene.radius)
            beside = offset_copy(axes.transData, axes.figure, dx * _POINT, -dy * _POINT, "points")
            label = _Label(x, y, text, color=INK, size=labels.FONT_SIZE * _POINT, zorder=4)
            align = ("right", "center", "left")[labels.SIDES[side][0] + 1]
            label.set(ha=align, va="center_baseline", transform=beside)
            axes.add_artist(label)


def _sample(pen: Pen) -> Line2D:
    style: Any = _DASHES if pen.dashed else "solid"
    return Line2D([], [], color=pen.color, linewidth=pen.width * _POINT, linestyle=style)


def _draw_legend(axes: Any, scene: Scene, view: View) -> None:
    entries = [(text, _sample(pen)) for text, pen in view.legend]
    for text, color in zip(scene.marks, MARK_COLORS, strict=False):
        entries.append((spelled_out(text), Line2D([], [], **_marker(scene, color))))
    if entries:
        axes.legend(
            [handle for _, handle in entries],
            [text for text, _ in entries],
            title=view.legend_title or None,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            ncols=len(entries),
            alignment="left",
            fontsize=8,
            title_fontsize=8.5,
            borderpad=0,
            borderaxespad=0.7,
            handlelength=1.6,
            handletextpad=0.6,
            columnspacing=1.3,
        )
