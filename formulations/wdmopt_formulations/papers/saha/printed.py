"""The values that Saha, Manley and Deogun print."""

from collections.abc import Sequence
from typing import NamedTuple

COST_RANGES = {"low": (20, 60), "medium": (50, 100), "high": (200, 250)}
PORT_COSTS = (5, 15, 30)


class Mix(NamedTuple):
    """The ranges of the site and link costs, and the paper's chi."""

    site_cost: str
    link_cost: str
    port_cost: int


class Line(NamedTuple):
    mix: Mix
    optimum: int
    heuristic: int
    error: float
    """In percent."""


class Table(NamedTuple):
    variant: str
    """linear, quadratic or protected."""
    alpha: float
    beta: float
    lines: Sequence[Line]


def _lines(*rows: tuple[str, str, int, int, int, float]) -> list[Line]:
    return [Line(Mix(*row[:3]), *row[3:]) for row in rows]


TABLES = {
    "Table 1": Table(
        "linear",
        0.5,
        0.9,
        _lines(
            ("high", "low", 5, 857, 857, 0.0),
            ("low", "medium", 5, 763, 763, 0.0),
            ("low", "high", 5, 2078, 2078, 0.0),
            ("high", "high", 5, 2476, 2476, 0.0),
            ("low", "low", 15, 657, 679, 3.34),
            ("medium", "low", 15, 763, 803, 5.24),
            ("high", "medium", 15, 1344, 1355, 0.81),
            ("low", "high", 15, 2258, 2258, 0.0),
            ("medium", "high", 15, 2380, 2440, 2.52),
            ("high", "high", 15, 2656, 2656, 0.0),
            ("low", "low", 30, 927, 949, 2.37),
            ("high", "low", 30, 1307, 1322, 1.14),
            ("low", "medium", 30, 1213, 1227, 1.15),
            ("low", "high", 30, 2528, 2528, 0.0),
            ("high", "high", 30, 2926, 2926, 0.0),
        ),
    ),
    "Table 2": Table(
        "linear",
        0.6,
        1.0,
        _lines(
            ("high", "low", 5, 1033, 1068, 3.38),
            ("low", "medium", 5, 778, 778, 0.0),
            ("medium", "medium", 5, 901, 903, 0.22),
            ("low", "high", 5, 2132, 2132, 0.0),
            ("low", "low", 15, 648, 671, 3.54),
            ("low", "medium", 15, 958, 958, 0.0),
            ("medium", "medium", 15, 1081, 1083, 0.18),
            ("high", "medium", 15, 1521, 1556, 2.30),
            ("low", "high", 15, 2312, 2312, 0.0),
            ("high", "high", 15, 2852, 2863, 0.38),
            ("low", "low", 30, 918, 941, 2.50),
            ("low", "medium", 30, 1228, 1353, 10.17),
            ("medium", "medium", 30, 1351, 1353, 0.14),
            ("medium", "high", 30, 2582, 2693, 4.29),
            ("high", "high", 30, 3122, 3133, 0.35),
        ),
    ),
    "Table 3": Table(
        "linear",
        0.7,
        0.8,
        _lines(
            ("low", "low", 5, 463, 551, 19.00),
            ("medium", "medium", 5, 864, 869, 0.57),
            ("high", "medium", 5, 1169, 1174, 0.42),
            ("low", "high", 5, 2109, 2113, 0.18),
            ("low", "low", 15, 623, 745, 19.58),
            ("medium", "low", 15, 643, 768, 19.44),
            ("medium", "medium", 15, 1044, 1049, 0.47),
            ("high", "medium", 15, 1349, 1354, 0.37),
            ("high", "high", 15, 2630, 2646, 0.60),
            ("low", "low", 30, 893, 1035, 15.90),
            ("high", "low", 30, 1234, 1353, 9.64),
            ("low", "medium", 30, 1237, 1271, 2.74),
            ("high", "medium", 30, 1619, 1624, 0.30),
            ("medium", "high", 30, 2579, 2611, 1.24),
            ("high", "high", 30, 2900, 2916, 0.55),
        ),
    ),
    "Table 4": Table(
        "quadratic",
        0.6,
        1.0,
        _lines(
            ("medium", "medium", 5, 874, 996, 13.95),
            ("low", "high", 5, 2263, 2387, 5.47),
            ("high", "high", 5, 2678, 2730, 1.94),
            ("high", "low", 15, 1673, 1714, 2.45),
            ("high", "medium", 15, 1478, 1578, 6.76),
            ("medium", "high", 15, 2785, 2921, 4.88),
            ("high", "high", 15, 2934, 3012, 2.65),
            ("medium", "low", 30, 1823, 1967, 7.89),
            ("high", "low", 30, 2393, 2434, 1.71),
            ("high", "high", 30, 3578, 3689, 3.10),
        ),
    ),
    "Table 5": Table(
        "quadratic",
        0.5,
        0.9,
        _lines(
            ("low", "medium", 5, 931, 954, 2.47),
            ("low", "high", 5, 2242, 2278, 1.60),
            ("low", "low", 15, 1065, 1279, 20.6),
            ("low", "medium", 15, 1366, 1486, 8.78),
            ("high", "medium", 15, 1594, 1741, 9.22),
            ("low", "high", 15, 2667, 2711, 1.64),
            ("high", "high", 15, 2834, 2878, 1.55),
            ("low", "low", 30, 1688, 1868, 16.64),
            ("medium", "medium", 30, 2007, 2105, 4.88),
            ("low", "high", 30, 3265, 3298, 1.01),
        ),
    ),
    "Table 6": Table(
        "quadratic",
        0.7,
        0.8,
        _lines(
            ("low", "medium", 5, 917, 996, 8.61),
            ("low", "high", 5, 2268, 2365, 4.27),
            ("medium", "high", 5, 2345, 2545, 8.52),
            ("medium", "low", 15, 1150, 1378, 19.82),
            ("low", "medium", 15, 1367, 1542, 12.80),
            ("low", "high", 15, 2707, 3017, 11.45),
            ("medium", "high", 15, 2978, 3149, 5.74),
            ("medium", "low", 30, 1775, 1975, 13.82),
            ("high", "medium", 30, 2317, 2563, 10.61),
            ("medium", "high", 30, 3578, 3641, 1.76),
        ),
    ),
    "Table 7": Table(
        "protected",
        0.5,
        0.9,
        _lines(
            ("low", "low", 5, 947, 993, 4.85),
            ("medium", "low", 15, 1279, 1305, 2.03),
            ("high", "low", 15, 1463, 1533, 4.78),
            ("low", "high", 30, 2819, 2917, 3.47),
            ("high", "high", 30, 3599, 3801, 5.61),
        ),
    ),
}

SHARES_WITHIN = {"linear": {0: 16, 2: 54, 5: 86}, "quadratic": {8: 68}}
"""Section 5: the percentage of all 81 cases whose error is at most so many percent."""
MAX_ERROR = {"linear": 19.58, "quadratic": 20.6}
MIN_ERROR = {"linear": 0.0, "quadratic": 1.01}
