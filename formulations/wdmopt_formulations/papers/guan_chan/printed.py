"""The values and settings that Guan and Chan (2009) print."""

from typing import NamedTuple


class MooreGraph(NamedTuple):
    """A row of Table II, with its wavelengths with conversion and without."""

    input: str | None
    degree: int
    diameter: int
    converted: int
    continuous: int | str


def _ring(nodes: int) -> MooreGraph:
    wavelengths = (nodes**2 - 1) // 8
    return MooreGraph(f"graph:ring:{nodes}", 2, nodes // 2, wavelengths, wavelengths)


# The table covers every complete graph and odd ring. These sizes are our choice.
TABLE_II = {
    "complete, 8 nodes": MooreGraph("graph:complete:8", 7, 1, 1, 1),
    **{f"ring, {nodes} nodes": _ring(nodes) for nodes in (5, 7, 11)},
    "Petersen": MooreGraph("graph:petersen", 3, 2, 5, 5),
    "Hoffman-Singleton": MooreGraph("graph:hoffman-singleton", 7, 2, 13, "<= 14"),
    "degree 57": MooreGraph(None, 57, 2, 113, "<= 114"),
}

# Wavelengths by (nodes, degree). The table has the same with conversion and without.
TABLE_IV = {
    (6, 3): 3, (8, 3): 4, (14, 3): 10,
    (6, 4): 2, (7, 4): 2, (8, 4): 3, (9, 4): 3, (10, 4): 4, (11, 4): 4, (12, 4): 5, (13, 4): 5,
}  # fmt: skip

TABLE_V_QUANTITIES = ("nodes", "highest degree", "least degree", "mean degree", "fibers", "ports")
TABLE_V = {"Petersen": (10, 3, 3, 3, 30, 240), "Heawood": (14, 3, 3, 3, 52, 560)}

# Figure 5. Its text has OEO switches cheaper below the first rate, in Gb/s, and OXCs above the
# second.
SWITCHING_NODES, SWITCHING_FIBER_COST, OXC_PORT_COST, OEO_PORT_COST = 50, 20, 1, 7.5
CROSSOVER_RANGE = (1, 10)

# Figures 10 to 12, whose port cost is 1.
MIN_DEGREE, MEAN_DEGREE, MAX_DEGREE, IRREGULAR_FIBER_COST = 3, 4, 6, 40
RANDOM_NETWORKS = 4000

# Figure 17.
GREEDY_NODES, GREEDY_PORT_COST, GREEDY_CASES = 7, 2, 500
GREEDY_OPTIMAL_PERCENT, GREEDY_WORST_PERCENT = 25, 5

NO_FIGURES = "Our copy of the paper has no figures, so printed holds only what its text states."
