"""Steering the ascent, and the bound that its prices prove."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmopt import Run
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.relaxation.ascent import Data, Point, Work, ascend
from wdmopt_formulations.fiber_cost.relaxation.cuts import thin_cuts
from wdmopt_formulations.fiber_cost.relaxation.vectors import aligned_zeros, padded
from wdmopt_formulations.fiber_cost.tangent import secants
from wdmopt_formulations.shared.timing import fraction_done, geometric

Mask = NDArray[np.bool_]
Snapshot = tuple[NDArray[Any], ...]

FIRST_STEPS = 0.05, 0.0005
_BLOCKED = 1e12
"""The price of passing through a route's own end, in the kernels' unit."""
_MAX_COST = 1e8
_SOFTNESS_PER_PAIR = 4.0
_CUTS_PER_NODE = 3
_MIN_VIOLATION = 0.03
_ROUNDS_PER_CHUNK = 30
_WORK_PER_CHUNK = 2e8
_LEVEL_STEP = 0.1
_PRICES_PER_BATCH = 40_000
_ROUNDING_ERROR = 1e-13


class Proof(NamedTuple):
    """No design within the limits costs less than ``bound``.

    One that goes against the sign of a candidate's reduced cost pays that much more.
    """

    bound: float
    reduced_cost: NDArray[np.float64]


class Dual:
    """The prices. ``lower`` and ``upper`` are the links that must and may be built."""

    def __init__(self, instance: Instance, known: float = math.inf) -> None:
        self.instance, links, size = instance, instance.links, instance.size
        self.lower, self.upper = links.kept > 0, np.ones(len(links.kept), dtype=bool)
        self._order = np.lexsort((links.b, links.a))  # Neighbors in it share cached prices.
        self._own_ports = instance.demand.sum(axis=1)
        self._level = self._own_ports + self._own_ports.mean() / 2
        """The ports at which each node's switch is priced by a line."""
        self._cost = instance.capped_cost(known)
        slope = float(secants(instance.switch, self._level)[0].mean())
        scale = slope * (instance.demand + 0.3 * instance.demand.mean())
        scale += 6 * _short_link_cost(instance, self._cost) / size**2
        scale += not scale.any()
        self._unit = float(scale.mean())
        self._data = self._make_data(scale / self._unit)
        self._make_state()

    def _make_data(self, scale: NDArray[np.float64]) -> Data:
        links, size, order = self.instance.links, self.instance.size, self._order
        demand, pair_scale, sharpness = (aligned_zeros(size, padded(size)) for _ in range(3))
        demand[:, :size] = self.instance.demand / self.instance.demand.max(initial=1)
        pair_scale[:, :size], sharpness[:, :size] = scale, 1 / scale
        tree_sharpness = np.ones(padded(size), dtype=np.float32)
        tree_sharpness[:size] = 1 / (scale.mean(axis=1) * math.sqrt(size))
        cost = np.minimum(self._cost[order] / self._unit, _MAX_COST)
        limits = self.lower[order], self.upper[order]
        scales = pair_scale, sharpness, tree_sharpness
        return Data(
            links.a[order], links.b[order], cost, *limits, demand, aligned_zeros(size), *scales
        )

    def _make_state(self) -> None:
        instance, size, count = self.instance, self.instance.size, len(self._order)
        width, cuts = padded(size), padded(_CUTS_PER_NODE * size)
        self._point = point = Point(
            leaving=aligned_zeros(size, size, width),
            entering=aligned_zeros(size, size, width),
            reaching=aligned_zeros(size, width),
            cut_price=aligned_zeros(cuts),
            cut_side=aligned_zeros(size, cuts),
            built=np.zeros(count),
            direction=aligned_zeros(count, 2, width),
        )
        self._work = work = Work(
            last_arc_gain=aligned_zeros(size, size, width),
            last_arc_flow=aligned_zeros(size, size, width),
            leaving_flow=aligned_zeros(size, size, width),
            entering_flow=aligned_zeros(size, size, width),
            leaving_velocity=aligned_zeros(size, size, width),
            entering_velocity=aligned_zeros(size, size, width),
            unreached=aligned_zeros(size, width),
            reaching_velocity=aligned_zeros(size, width),
            crossing=aligned_zeros(cuts),
            min_crossing=aligned_zeros(cuts),
            max_crossing=aligned_zeros(cuts),
            transit=np.zeros(size),
            choice=aligned_zeros(2, width),
            idle=np.zeros(count, dtype=np.int64),
        )
        v, t, s = np.ogrid[:size, :size, :width]
        self._blocked = (v == t) | (v == s) | (s == t) | (s >= size)
        self._set_slopes()
        quarter = self._data.slope[:, None, None] * self._data.demand / 4
        point.leaving[:] = point.entering[:] = np.where(self._blocked, _BLOCKED, quarter)
        work.last_arc_gain[:] = -_BLOCKED
        point.cut_side[:, :size] = np.eye(size)
        work.min_crossing[:size] = 1 + instance.links.survivable
        work.max_crossing[:], work.max_crossing[:size] = count, instance.max_degree

    def _set_slopes(self) -> None:
        slope = secants(self.instance.switch, self._level)[0]
        self._data.slope[:] = slope * self.instance.demand.max(initial=1) / self._unit

    @property
    def built(self) -> NDArray[np.float64]:
        """An estimate of each candidate's x in the LP."""
        built = np.empty(len(self._order))
        built[self._order] = self._point.built
        return np.asarray(built.clip(self.lower, self.upper))

    def cuts_allow(self, upper: Mask) -> bool:
        """Whether these candidates are enough for the cuts found so far."""
        links, sides = self.instance.links, self._point.cut_side
        crossing = (sides[links.a[upper]] != sides[links.b[upper]]).sum(axis=0)
        return bool((crossing >= self._work.min_crossing).all())

    def snapshot(self) -> Snapshot:
        return tuple(array.copy() for array in self._resumable())

    def restore(self, snapshot: Snapshot) -> None:
        for array, saved in zip(self._resumable(), snapshot, strict=True):
            array[:] = saved
        work = self._work
        flows = work.last_arc_flow, work.leaving_flow, work.entering_flow, work.unreached
        velocities = work.leaving_velocity, work.entering_velocity, work.reaching_velocity
        for array in (*flows, *velocities, work.idle):
            array.fill(0)
        work.crossing[:] = work.min_crossing
        self._set_slopes()

    def _resumable(self) -> list[NDArray[Any]]:
        return [*_arrays(self._point), self._work.min_crossing, self._level]

    def ascend(
        self, run: Run, rounds: int, steps: tuple[float, float], proofs: int
    ) -> Iterator[Proof]:
        """Take ``rounds`` ever smaller steps, or fewer if the time runs out.

        It yields ``proofs`` times, evenly spread, and looks for new cuts in between.
        """
        data, work, size = self._data, self._work, self.instance.size
        data.lower[:], data.upper[:] = self.lower[self._order], self.upper[self._order]
        chunk = int(
            np.clip(_WORK_PER_CHUNK / (len(data.cost) + size) / size**2, 1, _ROUNDS_PER_CHUNK)
        )
        seconds, done, given, progress = run.seconds_left, 0, 0, 0.0
        while progress < 1:
            count, step = min(chunk, rounds - done), geometric(steps, progress)
            work.transit[:] = 0
            ascend(data, self._point, work, step, _SOFTNESS_PER_PAIR * size**2 * step, count)
            if not self.instance.switch.linear:
                transit = work.transit.clip(0) / count * self.instance.demand.max()
                rate = _LEVEL_STEP * math.sqrt(step / FIRST_STEPS[0])
                self._level += rate * (self._own_ports + transit - self._level)
                self._set_slopes()
            done += count
            progress = 1.0 if run.expired() else fraction_done(done / rounds, run, seconds)
            if progress * proofs >= given + 1:
                given = int(progress * proofs)
                yield self.proof()
                if progress < 1:
                    self._add_cuts()

    def _add_cuts(self) -> None:
        """Thin cuts take the places of those that have no price."""
        point, links, size = self._point, self.instance.links, self.instance.size
        need = 1 + links.survivable
        weights = np.where(links.between >= 0, self.built[links.between], 0)
        free = (size + np.flatnonzero(point.cut_price[size:] == 0)).tolist()
        free.sort(key=self._work.min_crossing.__getitem__, reverse=True)
        for side in thin_cuts(weights, need - _MIN_VIOLATION):
            if (
                free
                and 1 < side.sum() < size - 1
                and not (side == point.cut_side.T).all(axis=1).any()
            ):
                cut = free.pop()
                point.cut_side[:, cut] = side
                self._work.min_crossing[cut] = self._work.crossing[cut] = need

    def proof(self) -> Proof:
        """What the present prices prove. It works in double precision, and trusts no kernel."""
        instance, point, size = self.instance, self._point, self.instance.size
        a, b = instance.links.a, instance.links.b
        slope, offset = secants(instance.switch, self._level)
        leaving, entering, reaching, cut_price = (
            self._unit * array.astype(np.float64)
            for array in (point.leaving, point.entering, point.reaching, point.cut_price)
        )
        leaving, entering, reaching = leaving[..., :size], entering[..., :size], reaching[:, :size]
        reaching = reaching * (1 - np.eye(size))
        # Restore the sum of each pair's four prices, which single precision only came near.
        paid = leaving + entering
        entering += (slope[:, None, None] * instance.demand - paid - paid.transpose(0, 2, 1)) / 2
        blocked = self._blocked[..., :size]
        leaving[blocked] = entering[blocked] = np.inf
        gain = reaching - leaving - entering.transpose(0, 2, 1)
        usable, batch = np.flatnonzero(self.upper), 1 + _PRICES_PER_BATCH // size**2
        tails, heads = np.append(a[usable], b[usable]), np.append(b[usable], a[usable])
        for first in range(0, len(tails), batch):
            u, v = tails[first : first + batch], heads[first : first + batch]
            price = entering[v]
            price += leaving[u]
            gain[u, v] -= np.einsum("ats->as", np.minimum(price, 0, out=price))
        earned = np.maximum(gain[a, b], gain[b, a]).clip(0).sum(axis=1)
        earned += reaching[a, b] + reaching[b, a]
        earned += (point.cut_side[a] != point.cut_side[b]) @ cut_price
        reduced_cost = self._cost - earned
        crossing = np.where(cut_price > 0, self._work.min_crossing, self._work.max_crossing)
        terms = np.concatenate(
            [
                reduced_cost[self.lower | (self.upper & (reduced_cost < 0))],
                reaching.ravel(),
                cut_price * crossing,
                slope * self._own_ports + offset,
            ]
        )
        return Proof(float(terms.sum() - _ROUNDING_ERROR * np.abs(terms).sum()), reduced_cost)


def _arrays(point: Point) -> list[NDArray[Any]]:
    return [getattr(point, name) for name in Point.__annotations__]


def _short_link_cost(instance: Instance, cost: NDArray[np.float64]) -> float:
    """The median over the nodes of their cheapest candidate that is not free."""
    between = instance.links.between
    cheapest = np.where((between >= 0) & (cost[between] > 0), cost[between], np.inf).min(axis=1)
    return float(np.median(cheapest[cheapest < np.inf])) if cost.any() else 0.0
