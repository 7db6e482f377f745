"""Where the sites lie on the map. One unit is a pixel at natural size, and y points down."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt import Link, Network
from wdmopt.toolkit import COURSE, counted, is_number
from wdmopt_plugins.report import projection
from wdmopt_plugins.report.layout import Pairs, completed, laid_out, on_circle

Points = NDArray[np.float64]
WIDTH = 800.0
_MAX_HEIGHT, _MIN_HEIGHT, _SMALL_HEIGHT = 720.0, 220.0, 480.0
_MARGIN, _MAX_MARGIN = 40.0, 120.0
_SPREAD, _FEW_SITES = 7.0, 20


class Frame:
    """Both axes have one scale, and the sides leave room for labels of ``label_widths``.

    Given an ``order``, sites with no positions go on a circle in that order.
    """

    def __init__(
        self,
        network: Network,
        pairs: Pairs,
        label_widths: Sequence[float],
        order: Sequence[Any] | None,
    ) -> None:
        self.notes: list[str] = []
        self.graticule: list[Points] = []
        self.scale_bar: tuple[float, str] | None = None
        self._period, self._label_widths = 0.0, np.array(label_widths)
        self._courses: dict[tuple[int, int], Points] = {}
        size = len(network.nodes)
        known = {site: node.pos for site, node in enumerate(network.nodes) if node.pos}
        if not known:
            self._fit(on_circle(order) if order else laid_out(size, pairs))
            self.notes.append("The network has no positions, so this is an automatic layout.")
            return
        given, globe = np.array(list(known.values())), None
        if network.coordinates == "geographic":
            ends = [(known[a][0], known[b][0]) for a, b in pairs if a in known and b in known]
            globe = projection.choose(given, ends)
            given = globe.project(given)
        courses = {
            (network.index[link.source], network.index[link.target]): (
                globe.project(course) if globe else course
            )
            for link in network.links
            if len(course := course_of(link))
        }
        self._fit(completed(size, dict(zip(known, given, strict=True)), pairs), *courses.values())
        if missing := size - len(known):
            self.notes.append(
                f"An automatic layout places {counted(missing, 'site')} with no position."
            )
        self._part_coincident()
        if globe:
            self._period = globe.period * self._scale
            step, lines = globe.graticule(max(WIDTH, self.height) / self._scale)
            self.graticule = list(map(self._placed, lines))
            self.notes.append(f"{globe.name}; the grid is {step:g}\N{DEGREE SIGN}.")
        for (a, b), course in courses.items():
            line = np.vstack((self.points[a], self._placed(course), self.points[b]))
            if not self._period or abs(np.diff(line[:, 0])).max() <= self._period / 2:
                self._courses[a, b], self._courses[b, a] = line, line[::-1]
        if not self._period and np.ptp(given, axis=0).any():
            length = round_below(WIDTH / 5 / self._scale)
            self.scale_bar = length * self._scale, f"{length:,g} {'km' if globe else 'units'}"

    def _fit(self, positions: Points, *courses: Points) -> None:
        extent = np.vstack((positions, *courses))
        max_height = _SMALL_HEIGHT if len(positions) <= _FEW_SITES else _MAX_HEIGHT
        self._center = extent.min(axis=0) / 2 + extent.max(axis=0) / 2
        wide, high = np.ptp(extent, axis=0)
        x = positions[:, 0] - self._center[0]
        left, right = (
            np.clip(
                self._label_widths[side * x >= 0.4 * wide].max(initial=0) + 14,
                _MARGIN,
                _MAX_MARGIN,
            )
            for side in (-1, 1)
        )
        crowding = max(wide / (WIDTH - left - right), high / (max_height - 2 * _MARGIN))
        self._scale = float(1 / crowding) if crowding > 1e-300 else 1.0
        self._center[0] += (right - left) / 2 / self._scale
        self.height = float(max(_MIN_HEIGHT, round(high * self._scale + 2 * _MARGIN)))
        self.points = self._placed(positions)

    def _placed(self, positions: Points) -> Points:
        offsets = (positions - self._center) * (self._scale, -self._scale)
        return np.array(offsets + np.array([WIDTH, self.height]) / 2)

    def _part_coincident(self) -> None:
        at = defaultdict(list)
        for site, (x, y) in enumerate(self.points.round(2).tolist()):
            at[x, y].append(site)
        crowds = [sites for sites in at.values() if len(sites) > 1]
        for sites in crowds:
            self.points[sites] += min(_SPREAD * math.sqrt(len(sites) / 2), 30) * on_circle(sites)
        if crowds:
            self.notes.append("Sites at one position are drawn slightly apart.")

    def link_lines(self, a: int, b: int) -> list[Points]:
        """A link along its own course, if the input gave one, and else straight."""
        return [self._courses[a, b]] if (a, b) in self._courses else self.segments(a, b)

    def segments(self, a: int, b: int) -> list[Points]:
        """One line, or two where the short way leaves one side of the world for the other."""
        start, end = self.points[a], self.points[b]
        if not self._period or abs(end[0] - start[0]) <= self._period / 2:
            return [np.array([start, end])]
        shift = (math.copysign(self._period, end[0] - start[0]), 0)
        return [np.array([start, end - shift]), np.array([start + shift, end])]


def course_of(link: Link) -> Points:
    """The positions between a link's ends. An attribute of another shape gives none."""
    course = link.extra.get(COURSE)
    valid = isinstance(course, list) and all(
        isinstance(point, list | tuple) and len(point) == 2 and all(map(is_number, point))
        for point in course
    )
    return np.array(course if course and valid else [], dtype=float).reshape(-1, 2)[1:-1]


def round_below(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that is at most ``value``."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((step * power for step in (1, 2, 5) if step * power <= value), default=power)
