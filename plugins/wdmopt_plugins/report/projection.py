"""From longitudes and latitudes to a flat map, whichever side of the date line they are on."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
_KM_PER_DEGREE = 111.195
_MAX_REGION_RADIUS = 40.0
"""Degrees from the middle. Up to here, the azimuthal projection stretches by less than 9%."""
_GRID_STEPS = (30, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)


class Projection(ABC):
    """Gives km east and north of ``middle``. A map that wraps repeats after ``period``."""

    name: str
    period = 0.0

    def __init__(self, middle: tuple[float, float]) -> None:
        self.middle = middle

    @abstractmethod
    def project(self, degrees: Points) -> Points: ...

    def graticule(self, extent: float) -> tuple[float, list[Points]]:
        """The step in degrees, and the meridians and parallels for a map ``extent`` km across."""
        reach = min(extent / _KM_PER_DEGREE, 179.9 if self.period else 75)
        step = next((s for s in _GRID_STEPS if 4 * s <= reach), _GRID_STEPS[-1])
        lon, lat = self.middle
        stretch = max(math.cos(math.radians(min(90, abs(lat) + reach / 2))), 0.05)
        wide = min(reach / stretch, 179.9)
        west, east, south, north = (
            lon - wide,
            lon + wide,
            max(lat - reach, -90),
            min(lat + reach, 90),
        )

        def marks(low: float, high: float) -> Points:
            return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float) * step

        lines = [np.linspace((x, south), (x, north), 24) for x in marks(west, east)]
        lines += [np.linspace((west, y), (east, y), 48) for y in marks(south, north)]
        return step, list(map(self.project, lines))


class Azimuthal(Projection):
    name = "Azimuthal equidistant projection"

    def project(self, degrees: Points) -> Points:
        lon, lat = np.radians(degrees - (self.middle[0], 0)).T
        sin, cos = math.sin(tilt := math.radians(self.middle[1])), math.cos(tilt)
        east, north = np.cos(lat) * np.sin(lon), cos * np.sin(lat) - sin * np.cos(lat) * np.cos(lon)
        ahead = sin * np.sin(lat) + cos * np.cos(lat) * np.cos(lon)
        km = np.degrees(np.arctan2(np.hypot(east, north), ahead)) * _KM_PER_DEGREE
        bearing = np.arctan2(east, north)
        return np.column_stack((km * np.sin(bearing), km * np.cos(bearing)))


class Cylindrical(Projection):
    name = "Equirectangular projection"

    def __init__(self, middle: tuple[float, float]) -> None:
        super().__init__(middle)
        self.period = 360 * _KM_PER_DEGREE * math.cos(math.radians(min(abs(middle[1]), 60)))

    def project(self, degrees: Points) -> Points:
        lon, lat = (degrees - self.middle).T
        return np.column_stack((_signed(lon) / 360 * self.period, lat * _KM_PER_DEGREE))


def _signed(angle: Points) -> Points:
    return (angle + 180) % 360 - 180


def choose(degrees: Points, link_ends: Sequence[tuple[float, float]]) -> Projection:
    """The world is cut at the widest gap between sites, preferring one that no link crosses."""
    longitudes = np.unique(degrees[:, 0] % 360)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    starts, ends = np.array(link_ends, dtype=float).reshape(-1, 2).T
    spans = _signed(ends - starts)
    widest_first = np.argsort(-gaps, kind="stable")[:20]
    cut = widest_first[0]
    for gap in widest_first:
        offsets = _signed(longitudes[gap] + gaps[gap] / 2 - starts)
        if not ((offsets * spans > 0) & (abs(offsets) < abs(spans))).any():
            cut = gap
            break
    latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
    middle = (float(longitudes[cut] + gaps[cut] / 2 + 180), float(latitude))
    regional = Azimuthal(middle)
    farthest = np.hypot(*regional.project(degrees).T).max() / _KM_PER_DEGREE
    return regional if farthest <= _MAX_REGION_RADIUS else Cylindrical(middle)
