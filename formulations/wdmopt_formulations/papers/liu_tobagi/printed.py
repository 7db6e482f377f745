"""The values that Liu and Tobagi print. Those of figures are what their text says of them."""

from typing import NamedTuple


class Fit(NamedTuple):
    """A power of the number of nodes: a N^e."""

    factor: float
    exponent: float

    def at(self, nodes: int) -> float:
        return float(self.factor * nodes**self.exponent)


# Table I, by the fiber-to-node ratio f. Its columns for L are f and 1 by definition.
WAVELENGTH_FIT = {
    1: Fit(0.27, 1.76),
    1.5: Fit(0.15, 1.73),
    2: Fit(0.12, 1.69),
    2.5: Fit(0.10, 1.66),
    3: Fit(0.09, 1.64),
    3.5: Fit(0.08, 1.61),
    4: Fit(0.07, 1.60),
}
CAPACITY_FIT = {
    1: Fit(0.27, 2.76),
    1.5: Fit(0.23, 2.73),
    2: Fit(0.23, 2.69),
    2.5: Fit(0.24, 2.66),
    3: Fit(0.26, 2.64),
    3.5: Fit(0.28, 2.61),
    4: Fit(0.28, 2.60),
}
RATIOS = tuple(WAVELENGTH_FIT)
MIN_CORRELATION = 0.99

# Table II, and its traffic in section IV-E.
SPARSE_EXPONENT = {1: 1.78, 1.5: 1.74, 2: 1.65, 2.5: 1.64, 3: 1.62, 3.5: 1.58, 4: 1.59}
DESTINATIONS = 4

# Figures 3 and 4, in sections IV-A and IV-B.
LINKS_PER_NODE = 4
RANDOM_EXPONENT = 2.8
MAX_TIMES_THE_BOUND = 2

# Figure 6, in section IV-B: its highest point is near this many wavelengths.
PEAK_RATIO, PEAK_NODES, PEAK_WAVELENGTHS = 1, 500, 20_000

# Figure 7, in section IV-C: what wavelength continuity costs in percent. One range is for f > 2.
CONTINUITY_COST: dict[float, str] = {1: "up to 9", 2: "up to 7", 3: "under 5", 4: "under 5"}

# Figure 8, in section IV-D: the range of the utilization in percent, at f = 1 and above f = 2.5.
LEAN_UTILIZATION = (40, 70)
AMPLE_UTILIZATION = (70, 80)
AMPLE_ABOVE = 2.5

# Level 3's backbone and Figure 11, in section V. Utilization is in percent.
LEVEL_3_NODES = 56
LEVEL_3_TODAY = {"links": 63, "wavelengths": 374, "utilization": 55}
LEVEL_3_REDESIGNED = {"links": 73, "wavelengths": 363}
LEVEL_3_UTILIZATION = (50, 80)
