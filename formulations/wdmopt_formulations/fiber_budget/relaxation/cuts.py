"""Rounded cuts: at least ceil(lightpaths / wavelengths) fibers join the two sides of any cut."""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.cut_kernels import CutSearch, find_cuts
from wdmopt_formulations.shared.kernels import Array, random_state

_HASH_BUCKETS = 1 << 13


class Cuts(NamedTuple):
    """For each cut, the nodes on one side, the lightpaths across it and the fibers it lacks."""

    side: Array
    crossing: Array
    shortfall: Array

    def take(self, chosen: Array | slice) -> "Cuts":
        return Cuts(self.side[chosen], self.crossing[chosen], self.shortfall[chosen])

    def coefficients(self, a: Array, b: Array) -> Array:
        """By link and cut, 1 where the link crosses."""
        by_node = np.ascontiguousarray(self.side.T)
        return np.asarray(by_node[a] ^ by_node[b])


class CutFinder:
    """A heuristic search for cuts, in a whole or a fractional topology."""

    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self.rng, self.size, self.min_links = rng, instance.size, 1 + instance.links.survivable
        self.demand = instance.demand.astype(np.float64)
        self.single_nodes = np.eye(self.size, dtype=np.int8)
        # With codes that cancel out, both sides of a cut have the same hash.
        self.codes = rng.integers(1, 2**62, self.size)
        self.codes[0] = np.bitwise_xor.reduce(self.codes[1:])
        self.random = random_state(rng)

    def required(self, crossing: Array, wavelengths: float) -> Array:
        """The fibers that cuts with these lightpaths across them need."""
        return np.asarray(np.maximum(-(-crossing // wavelengths), self.min_links))

    def starts(self, sides: Array, count: int) -> Array:
        """This many single nodes and as many of the given sides, in random order."""
        starts = self.single_nodes[self.rng.permutation(self.size)[:count]]
        if len(sides):
            starts = np.vstack((starts, sides[self.rng.integers(len(sides), size=count)]))
        return starts[self.rng.permutation(len(starts))]

    def find(
        self,
        topology: tuple[Array, ...],
        wavelengths: float,
        starts: Array,
        floor: float,
        limit: int,
    ) -> Cuts:
        """Up to ``limit`` cuts that lack more than ``floor`` fibers, the worst first.

        ``topology`` holds the links' two ends and their fibers.
        """
        a, b, built = topology
        fibers = np.zeros_like(self.demand)
        fibers[a, b] = fibers[b, a] = built
        found = Cuts(np.zeros((limit, self.size), dtype=np.int8), *np.zeros((2, limit)))
        changes = np.ones(self.size), self.demand.sum(axis=1), fibers.sum(axis=1)
        tabu, seen = (np.zeros(count, dtype=np.int64) for count in (self.size, _HASH_BUCKETS))
        search = CutSearch(
            self.demand, fibers, *found, *changes, tabu, self.codes, seen, self.random
        )
        count = find_cuts(search, starts, float(wavelengths), self.min_links, floor)
        return found.take(np.argsort(-found.shortfall[:count], kind="stable"))
