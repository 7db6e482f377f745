"""The relaxation's first-order solution, as rows come and go and the links' ranges narrow."""

import bisect
import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

from wdmopt import Run
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation import primal_dual
from wdmopt_formulations.fiber_budget.relaxation.proof import ROUNDING, Proof, best_purchase
from wdmopt_formulations.shared.kernels import Array

_STEP = 0.35
_WEIGHT_ROUNDING = 2e-7
"""Weights are single-precision numbers, each off by at most this part of itself."""
_ENTERING_PER_NODE = 3
_ENTERING_COST, _LEAVING_COST = 0.01, 0.05
"""Reduced costs, as parts of a link's length plus the unit."""
_MAX_IDLE_CALLS = 2
_ROUNDS_PER_CALL = 5, 30
_MAX_WORK_PER_CALL = 2e8
_MOMENTUM = 0.7


class Relaxation:
    """Arrays by link cover ``candidates``. Row r is ``coefficient[:, r] @ z >= required[r]``."""

    def __init__(self, instance: Instance, wavelengths: int) -> None:
        links, self.wavelengths = instance.links, wavelengths
        self.candidates = usable = np.flatnonzero(instance.max_fibers)
        self.a, self.b = links.a[usable], links.b[usable]
        unit = _typical_length(instance)
        self.length, self.budget = links.length[usable] / unit, instance.budget / unit
        # No link has a use for more fibers than lightpaths.
        limits = np.minimum((links.kept, instance.max_fibers), instance.lightpaths)
        self.low, self.high = limits[:, usable].astype(np.float64)
        self.kept, self.built, self.mean_built = (self.low.copy() for _ in range(3))
        self.threshold = 0.9 * self.length.clip(max=self.budget)
        self.excess, self.climb = np.zeros_like(self.low), 0.0
        source, target = np.nonzero(instance.requests)
        self.count = instance.requests[source, target]
        self.ends = (source, np.arange(len(source))), (target, np.arange(len(source)))
        distance = (instance.distance / unit).clip(max=self.budget).astype(np.float32)
        self.potential = np.ascontiguousarray((distance[:, source] - distance[:, target]) / 2)
        self.supply = np.zeros_like(self.potential)
        self.supply[self.ends[0]], self.supply[self.ends[1]] = -1, 1
        self.working = np.flatnonzero(links.tree[usable])
        self.flow = np.zeros((len(self.working), len(source)), dtype=np.float32)
        self.coefficient = np.zeros((len(usable), 0), dtype=np.int8)
        self.required, self.multiplier, self.crossing, self.idle = np.zeros((4, 0))
        self.last_potential, self.last_multiplier = self.potential.copy(), self.multiplier
        self.spare, self.toll = np.zeros((2, instance.size))
        self.proof = self._prove(self.potential, self.toll, self.multiplier)
        work = 6 * instance.size * len(source)
        self.rounds = int(np.clip(_MAX_WORK_PER_CALL / work, *_ROUNDS_PER_CALL))
        """The steps that ``advance`` takes by default."""

    def copy(self) -> Self:
        """An independent copy. The arrays that are never written in place are shared."""
        other = copy.copy(self)
        for name in ("low", "high", "built", "threshold", "excess", "toll", "potential", "flow"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def advance(self, rounds: int | None = None) -> Proof:
        """Take steps on the links that look useful, and price all links at the mean duals."""
        self._choose_working_links()
        on, potential = self.working, self.potential
        fixed = self.a[on], self.b[on], self.length[on], self.low[on], self.high[on]
        threshold = (self.threshold - self._at_ends(self.toll))[on].clip(min=0)
        point = self.built[on], np.zeros(len(on)), threshold, self.flow
        links = primal_dual.WorkingLinks(*fixed, *point, self.coefficient[on].astype(np.float32))
        mean, imbalance = np.zeros((2, *potential.shape), dtype=np.float32)
        nodes = primal_dual.Nodes(self.spare, self.toll, *np.zeros((4, len(potential))))
        pairs = primal_dual.Pairs(self._weights(), self.supply, potential, mean, imbalance)
        by_row = np.zeros((5, len(self.required)), dtype=np.float32)
        by_row[:2] = self.required, self.multiplier
        rows = primal_dual.Rows(*by_row)
        primal_dual.iterate(links, pairs, nodes, rows, _STEP, rounds or self.rounds)
        self.built[on], self.threshold[on] = links.built, threshold + self._at_ends(self.toll)[on]
        self.mean_built = np.zeros_like(self.built)
        self.mean_built[on] = links.mean_built
        self.proof = self._prove(mean, nodes.mean_toll, rows.mean_multiplier)
        # The duals drift slowly in one direction for long, so they are carried further along it.
        carried = _MOMENTUM * (self.last_multiplier > 0)
        drift = carried * (rows.mean_multiplier - self.last_multiplier)
        self.multiplier = (rows.multiplier + drift).clip(min=0)
        potential += _MOMENTUM * (mean - self.last_potential)
        self.last_potential, self.last_multiplier = mean, rows.mean_multiplier
        self.idle = np.where(rows.mean_multiplier > 0, 0, self.idle + 1)
        self.keep_rows(self.idle <= _MAX_IDLE_CALLS)
        return self.proof

    def spent(self) -> float:
        """The new length of the mean point, as a part of the budget."""
        return float(self.length @ (self.mean_built - self.kept)) / (self.budget or 1.0)

    def ascend(self, rounds: int, run: Run) -> Iterator[int]:
        """Before there are rows or tolls: take steps, and pass the numbers that they rule out."""

        def possible(wavelengths: int) -> bool:
            service = self.threshold * (wavelengths / self.wavelengths) + self.excess
            return not self._best_purchase(service * (1 + _WEIGHT_ROUNDING), self.climb).holds

        for done in range(0, rounds, self.rounds):
            if run.expired():
                return
            if self.advance(min(self.rounds, rounds - done)).holds:
                higher = range(self.wavelengths, int(self.count.sum()))
                self.wavelengths += bisect.bisect_left(higher, True, key=possible)
                yield self.wavelengths

    def add_rows(self, coefficient: Array, required: Array, crossing: Array | None = None) -> None:
        """Add inequalities. ``crossing`` has the lightpaths across those that are cuts."""
        fresh = np.zeros(len(required))
        self.last_multiplier = np.append(self.last_multiplier, fresh)
        self.coefficient = np.hstack((self.coefficient, coefficient), dtype=np.int8)
        self.required = np.append(self.required, required)
        self.crossing = np.append(self.crossing, fresh - 1 if crossing is None else crossing)
        self.multiplier, self.idle = np.append(self.multiplier, fresh), np.append(self.idle, fresh)

    def keep_rows(self, chosen: Array) -> None:
        if not chosen.all():
            self.coefficient = np.compress(chosen, self.coefficient, axis=1)
            for name in ("required", "crossing", "multiplier", "idle", "last_multiplier"):
                setattr(self, name, getattr(self, name)[chosen])

    def fix_by_reduced_costs(self) -> None:
        """Narrow each link's range to what the last proof leaves, and drop the empty links."""
        cost, room = self.proof.reduced_cost, self.high - self.low
        margin = np.maximum(self.proof.served - self.proof.needed, 0.0)  # NaN must fix nothing.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            reach = np.fmin(np.floor(margin / np.abs(cost)), room)
        self.low = np.where(cost < 0, self.high - reach, self.low)
        self.high = np.where(cost > 0, self.low + reach, self.high)
        if (left := self.high > 0).mean() < 0.9:
            stays = left[self.working]
            self.working, self.flow = (left.cumsum() - 1)[self.working[stays]], self.flow[stays]
            self.proof = self.proof._replace(reduced_cost=cost[left])
            for name in _BY_LINK:
                setattr(self, name, getattr(self, name)[left])

    def _at_ends(self, by_node: Array) -> Array:
        return np.asarray(by_node[self.a] + by_node[self.b])

    def _weights(self) -> Array:
        return np.asarray(self.count / self.wavelengths, dtype=np.float32)

    def _choose_working_links(self) -> None:
        chosen = (self.built > 0) | (self.mean_built > 0) | (self.low > 0)
        cost = self.proof.reduced_cost / (self.length + 1)
        chosen[self.working] |= (cost < _LEAVING_COST)[self.working] & (self.high[self.working] > 0)
        near = np.flatnonzero(~chosen & (cost < _ENTERING_COST) & (self.high > 0))
        chosen[near[np.argsort(cost[near])[: _ENTERING_PER_NODE * len(self.potential)]]] = True
        stays = chosen[self.working]
        flow = np.zeros((np.count_nonzero(chosen), len(self.count)), dtype=np.float32)
        flow[(chosen.cumsum() - 1)[self.working[stays]]] = self.flow[stays]
        self.working, self.flow = np.flatnonzero(chosen), flow

    def _prove(self, potential: Array, toll: Array, multiplier: Array) -> Proof:
        weight, floor = self._weights(), self._at_ends(toll)
        primal_dual.measure_service(
            potential, weight, self.a, self.b, floor, self.threshold, self.excess
        )
        rise = potential[self.ends[1]].astype(np.float64) - potential[self.ends[0]]
        climb = rise * self.count / self.wavelengths
        self.climb = float(climb.sum() - ROUNDING * np.abs(climb).sum())
        multiplier = multiplier.astype(np.float64)
        service = self.threshold + self.excess + self._at_ends(toll * self.spare)
        service *= 1 + _WEIGHT_ROUNDING
        service += np.einsum("er,r->e", self.coefficient, multiplier)
        size = multiplier @ np.abs(self.required) + multiplier.sum() * self.high.sum()
        needed = self.climb + 2 * toll @ self.spare + multiplier @ self.required - ROUNDING * size
        return self._best_purchase(service, float(needed))

    def _best_purchase(self, service: Array, needed: float) -> Proof:
        limits = self.kept, self.low, self.high
        return best_purchase(service, needed, self.length, limits, self.budget)


_BY_LINK = (
    *("candidates", "a", "b", "length", "kept", "low", "high"),
    *("built", "mean_built", "threshold", "excess", "coefficient"),
)


def _typical_length(instance: Instance) -> float:
    """A guess at the mean length of a good design's links: the unit that the steps are set for."""
    links, budget = instance.links, instance.budget
    shortest = float(links.length[links.tree > 0].clip(max=budget).mean())
    spendable = min(budget, float(links.length @ (instance.max_fibers - links.kept)))
    return float(np.sqrt(shortest * max(shortest, spendable / instance.size))) or budget or 1.0
