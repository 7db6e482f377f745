"""Looks for affordable links that give every cut its fibers, at a given number of wavelengths.

The cuts are too many to list. Each topology that satisfies the known ones is searched for more.
"""

import numpy as np

from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.cuts import CutFinder, Cuts
from wdmopt_formulations.fiber_budget.relaxation.primal_dual import measure_service
from wdmopt_formulations.fiber_budget.search import covering
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers
from wdmopt_formulations.shared.kernels import Array, random_state

_ROWS_PER_NODE = 30
_MAX_GUESSES = 40
_STEPS_PER_HALVING = 60
_CUTS_PER_FIND = 10
_STEPS_PER_FIND = 20
"""What a search for cuts counts as."""


class CoverSearch:
    """The links are chosen ``among`` some candidates, which include those of ``start``."""

    def __init__(
        self, instance: Instance, among: Array, start: Fibers, rng: np.random.Generator
    ) -> None:
        links, capacity = instance.links, _ROWS_PER_NODE * instance.size
        self.instance, self.among, self.rng = instance, among, rng
        self.a, self.b, self.finder = links.a[among], links.b[among], CutFinder(instance, rng)
        # The kernel divides by lengths, so none may be zero.
        length = links.length[among] / (instance.budget or 1.0)
        length = np.where(instance.max_fibers[among] > links.kept[among], length, 0) + 1e-15
        limits = np.minimum((links.kept, instance.max_fibers, start), instance.lightpaths)
        low, high, fibers = np.take(limits, among, axis=1).astype(np.float64)
        self.budget = 1 + float(length @ low) - 1e-10
        gain, loss = np.zeros((2, len(among)), dtype=np.float32)
        by_link = length, low, high, fibers, np.full(len(among), -9), gain, loss
        matrix = np.zeros((capacity, len(among)), dtype=np.float32)
        largest, slack, weight = np.zeros((3, capacity), dtype=np.float32)
        violated_at, listed = np.zeros((2, capacity), dtype=np.int64)
        by_row = largest, slack, weight, violated_at, listed
        self.cover = covering.Cover(*by_link, matrix, matrix.T.copy(), *by_row, random_state(rng))
        self.side = np.zeros((capacity, instance.size), dtype=np.int8)
        self.is_cut, self.crossing = np.ones(capacity, dtype=bool), np.zeros(capacity)
        """A cut's lightpaths. For a guess, what it requires times the wavelengths."""
        self.wavelengths, self.rows, self.step = instance.lightpaths, 0, 1

    def aim_at(self, wavelengths: int) -> None:
        """Change the number of wavelengths. Cuts are rounded anew, and guesses are scaled."""
        cover, rows = self.cover, slice(self.rows)
        self.wavelengths, crossing = wavelengths, self.crossing[rows]
        required = self.finder.required(crossing, wavelengths)
        required = np.where(self.is_cut[rows], required, crossing / wavelengths)
        cover.slack[rows] = np.einsum("re,e->r", cover.by_row[rows], cover.fibers) - required

    def advance(self, steps: int) -> Fibers | None:
        """A topology in which no cut was found to lack fibers, if these steps reach one."""
        last = self.step + steps
        while self.step < last:
            self.step = covering.search(
                self.cover, self.rows, self.budget, self.step, last, _STEPS_PER_HALVING
            )
            if self.step == last:
                break
            self.step += _STEPS_PER_FIND
            if not len((cuts := self._violated_cuts()).side):
                fibers = self.instance.links.kept.copy()
                fibers[self.among] += (self.cover.fibers - self.cover.low).astype(np.int64)
                return fibers
            required = self.finder.required(cuts.crossing, self.wavelengths)
            rows = self._add(cuts.coefficients(self.a, self.b).T, required)
            self.side[rows], self.crossing[rows], self.is_cut[rows] = cuts.side, cuts.crossing, True
        return None

    def demand_more(self, distance: Array, toll: Array, lack: float) -> None:
        """Add a row that asks for more than the present links serve, by the part ``lack``.

        ``distance`` and ``toll`` are the prices of a routing that needs too many wavelengths. The
        row has the form of the relaxation's proofs, but it is only a guess.
        """
        cover, (source, target) = self.cover, np.nonzero(self.instance.requests)
        weight = (self.instance.requests[source, target] / self.wavelengths).astype(np.float32)
        distance = distance + (toll[:, None] - toll) / 2  # Half the toll at either end.
        across = distance[self.a, self.b]
        unit = across @ cover.fibers / cover.fibers.sum()
        potential = (distance[:, source] - distance[:, target]) / (2 * unit)
        potential = np.ascontiguousarray(potential, dtype=np.float32)
        threshold, (floor, excess) = 0.85 * across / unit, np.zeros((2, len(across)))
        for _ in range(3):
            measure_service(potential, weight, self.a, self.b, floor, threshold, excess)
        # An odd node gains a passage from a new link, and loses none with an old one.
        tolls = np.where(cover.fibers > 0, -1, 1) * (toll[self.a] + toll[self.b]) / (2 * unit)
        service = (threshold + excess + tolls).clip(min=0)
        self._add_guess(service, service @ cover.fibers * (1 + lack))

    def demand_other(self) -> None:
        """Add a row that asks for any link beyond the present ones."""
        self._add_guess(1.0 * (self.cover.fibers == 0), 1.0)

    def _add_guess(self, service: Array, required: float) -> None:
        guesses = np.flatnonzero(~self.is_cut)
        oldest = guesses[np.argsort(self.cover.violated_at[guesses])[:1]]
        rows = self._add(service[None], required, oldest if len(guesses) >= _MAX_GUESSES else None)
        self.crossing[rows], self.is_cut[rows] = required * self.wavelengths, False

    def _violated_cuts(self) -> Cuts:
        size, cover, rows = self.instance.size, self.cover, slice(self.rows)
        tight = self.side[rows][(cover.slack[rows] <= 0) & self.is_cut[rows]]
        starts = self.finder.starts(tight, size)
        topology = self.a, self.b, cover.fibers
        cuts = self.finder.find(topology, self.wavelengths, starts, 0.5, 3 * _CUTS_PER_FIND)
        return cuts.take(slice(None, None, 3))

    def _add(self, coefficient: Array, required: Array | float, rows: Array | None = None) -> Array:
        """In a full pool, the rows replace those that have gone longest without a violation."""
        cover, count = self.cover, len(coefficient)
        if rows is None and self.rows + count <= len(cover.slack):
            rows, self.rows = np.arange(self.rows, self.rows + count), self.rows + count
        elif rows is None:
            rows = np.argpartition(cover.violated_at[: self.rows], count)[:count]
        cover.by_row[rows], cover.by_link[:, rows] = coefficient, coefficient.T
        cover.largest[rows], cover.weight[rows] = coefficient.max(axis=1), 1
        cover.slack[rows] = coefficient @ cover.fibers - required
        cover.violated_at[rows] = self.step
        return rows
