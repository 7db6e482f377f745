"""Places the sites' labels so that none covers another label or a site, and few cover a line."""

import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wdmopt_plugins.report.frame import WIDTH, Points

FONT_SIZE = 11.5
SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
"""Where a label may stand, best first."""
_MAX_LENGTH, _MAX_LINES = 28, 4000
_CELL, _MAX_SITES_PER_CELL = 48, 16
_HALF_HEIGHT = 0.56 * FONT_SIZE
_CLEARANCE, _AMBIGUITY_COST = 6, 25
"""A label within so many pixels of another site could be taken for that site's."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def shortened(name: str) -> str:
    line = " ".join(name.split())
    return line if len(line) <= _MAX_LENGTH else line[: _MAX_LENGTH - 1] + "\N{HORIZONTAL ELLIPSIS}"


def text_width(text: str) -> float:
    """In DejaVu Sans or a little over. Most other fonts are narrower."""

    def em(letter: str) -> float:
        if letter in "mwMW%@" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        if letter in "iljtfrI.,:;'()- ":
            return 0.37
        return 0.64 if letter.islower() or letter.isdigit() else 0.78

    return FONT_SIZE * sum(map(em, text))


def offset(side: int, radius: float) -> tuple[float, float]:
    """From the site to the label's anchor: its near end or its center, at half its height."""
    across, down = SIDES[side]
    gap = (radius + 4) * (0.75 if across and down else 1)
    return across * gap, down * (gap + _HALF_HEIGHT)


class _Boxes:
    """Boxes by the site that they belong to, in a grid that finds neighbors quickly."""

    def __init__(self) -> None:
        self._boxes: dict[int, Box] = {}
        self._near: defaultdict[tuple[int, int], set[int]] = defaultdict(set)

    def put(self, site: int, box: Box) -> None:
        self._boxes[site] = box
        for cell in _cells(box):
            self._near[cell].add(site)

    def count_near(self, x: float, y: float) -> int:
        return len(self._near[int(x // _CELL), int(y // _CELL)])

    def meeting(self, box: Box) -> set[int]:
        return {s for cell in _cells(box) for s in self._near[cell] if box.meets(self._boxes[s])}


class Labeler:
    """``order`` lists the sites from the most important. Sizes are in pixels at any scale."""

    def __init__(
        self,
        points: Points,
        height: float,
        texts: Sequence[str],
        radius: float,
        lines: Sequence[Points],
        order: Sequence[int],
    ) -> None:
        self._points, self._height, self._radius, self._order = points, height, radius, order
        self._widths = list(map(text_width, texts))
        ink = np.zeros((int(WIDTH) + 1, int(height) + 1))
        for line in lines[:_MAX_LINES]:
            for start, end in itertools.pairwise(line):
                dots = np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / 2)).astype(int)
                dots = dots[((dots >= 0) & (dots < ink.shape)).all(axis=1)]
                ink[dots[:, 0], dots[:, 1]] += 1
        self._ink_before = np.pad(ink.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    def place(self, scale: float) -> list[int | None]:
        """Each label's side when a unit is ``scale`` pixels, or None where there is no room."""
        options, labels = self._options(scale), _Boxes()
        sides: list[int | None] = [None] * len(options)

        def settle(site: int, keeping_clear: Box | None = None) -> bool:
            for side, box in options[site]:
                if labels.meeting(box) <= {site} and not (
                    keeping_clear and box.meets(keeping_clear)
                ):
                    sides[site] = side
                    labels.put(site, box)
                    return True
            return False

        for site in self._order:
            if not settle(site):
                for _, box in options[site]:  # One label in the way may have another place.
                    if len(blockers := labels.meeting(box)) == 1 and settle(blockers.pop(), box):
                        settle(site)
                        break
        return sides

    def _options(self, scale: float) -> list[list[tuple[int, Box]]]:
        """For each site, the sides that are on the map and clear of all sites, best first."""
        points, markers = (self._points * scale).tolist(), _Boxes()
        for site, (x, y) in enumerate(points):
            markers.put(site, Box(x, y, x, y).grown(self._radius + 0.5))
        options = []
        for site, (x, y) in enumerate(points):
            ranked = []
            crowded = markers.count_near(x, y) > _MAX_SITES_PER_CELL
            for side, box in enumerate(() if crowded else self._boxes(site, x, y)):
                inside = box.right <= WIDTH * scale and box.bottom <= self._height * scale
                if inside and min(box) >= 0 and not markers.meeting(box):
                    neighbors = len(markers.meeting(box.grown(_CLEARANCE)) - {site})
                    cost = self._ink(box, scale) + _AMBIGUITY_COST * neighbors + side / 4
                    ranked.append((cost, side, box))
            options.append([(side, box) for _, side, box in sorted(ranked)])
        return options

    def _boxes(self, site: int, x: float, y: float) -> Iterator[Box]:
        width = self._widths[site]
        for side, (across, _) in enumerate(SIDES):
            dx, dy = offset(side, self._radius)
            left = x + dx + (across - 1) * width / 2
            yield Box(left, y + dy - _HALF_HEIGHT, left + width, y + dy + _HALF_HEIGHT)

    def _ink(self, box: Box, scale: float) -> float:
        left, top, right, bottom = (int(edge / scale) for edge in box)
        total, right, bottom = self._ink_before, right + 1, bottom + 1
        return float(
            total[right, bottom] - total[left, bottom] - total[right, top] + total[left, top]
        )


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return itertools.product(range(left, right + 1), range(top, bottom + 1))
