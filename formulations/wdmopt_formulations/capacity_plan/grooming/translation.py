"""The way from a plan to the arrays of the search, and back."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.capacity_plan.grooming import state, walk
from wdmopt_formulations.capacity_plan.grooming.catalog import (
    Catalog,
    candidate_routes,
    oriented,
    words_of,
)
from wdmopt_formulations.capacity_plan.grooming.slots import Slots
from wdmopt_formulations.capacity_plan.instance import Lightpath
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.shared.kernels import Array, random_state

_SPARE_HOPS = 8
_SPARE_SLOTS = 2048


class Snapshot(NamedTuple):
    """The route, mode and slot of each lightpath, and the chain and hops of each way."""

    paths: Array
    chains: Array
    hops: Array

    @staticmethod
    def of(g: state.Groomer) -> "Snapshot":
        rows = np.column_stack((g.paths.route, g.paths.mode, g.paths.slot))
        return Snapshot(rows, g.ways.chain.copy(), g.ways.hops.copy())


class Translation:
    """Numbers the routes and ways of one problem. ``start`` is the given plan in those terms."""

    def __init__(self, problem: CapacityPlan, plan: Plan, circuits: list[int], run: Run) -> None:
        self.instance = instance = problem.instance
        self.routes = candidate_routes(instance, (path.route for path in plan.lightpaths), run)
        self.lit = [number for number, spare in enumerate(instance.spare) if spare > 0]
        self.ways = [
            (c, copy) for c in circuits for copy in range(1 + instance.circuits[c].protected)
        ]
        self.rng = run.rng
        if not self.routes:
            return
        self.catalog = Catalog.of(instance, self.routes)
        number = {route: position for position, route in enumerate(self.routes)}
        rows = [(number[oriented(route)], mode, slot) for route, mode, slot in plan.lightpaths]
        self._fixed = np.array(rows[: len(instance.lit)], np.int64).reshape(-1, 3)
        self._fixed[:, 1] = [channel.width for channel in instance.channels]
        used = {n for own in plan.chains for chain in own for n in chain if n >= len(instance.lit)}
        order = [*self.lit, *sorted(used)]
        position = {old: new for new, old in enumerate(order)}
        longest = max((len(chain) for own in plan.chains for chain in own), default=0)
        room = max(longest, min(len(instance.regenerate) - 1, longest + _SPARE_HOPS))
        chains, hops = (
            np.zeros((len(self.ways), room), np.int64),
            np.zeros(len(self.ways), np.int64),
        )
        for way, (circuit, copy) in enumerate(self.ways):
            if own := plan.chains[circuit]:
                chain = [position[n] for n in self._turned(circuit, own[copy])]
                chains[way, : len(chain)], hops[way] = chain, len(chain)
        self.start = Snapshot(
            np.array([rows[n] for n in order], np.int64).reshape(-1, 3), chains, hops
        )
        widest = max((instance.modes[mode].width for mode in instance.for_sale), default=1)
        highest = max((path.slot for path in plan.lightpaths), default=0) + widest
        highest = max(highest, *self._fixed[:, 1:].sum(axis=1).tolist(), 0)
        self._slots = min(instance.slots, highest + max(_SPARE_SLOTS, 16 * widest))
        self._describe_ways()

    def _turned(self, circuit: int, chain: tuple[int, ...]) -> tuple[int, ...]:
        """The search leads every chain from the lower of its ends."""
        source, target = self.instance.ends[circuit]
        return chain if source < target else chain[::-1]

    def _describe_ways(self) -> None:
        instance, groups, numbers = self.instance, dict[tuple[int, int, float, int], int](), []
        partners = []
        for way, (number, copy) in enumerate(self.ways):
            circuit, ends = instance.circuits[number], instance.ends[number]
            key = min(ends), max(ends), circuit.amount, circuit.protected + copy
            numbers.append(groups.setdefault(key, len(groups)))
            partners.append(way + 1 - 2 * copy if circuit.protected else -1)
        self._numbers = np.array(numbers), np.array(partners)
        exempt = (instance.finder.exempt(a, b) if role else 0 for a, b, _, role in groups)
        ends_of = np.array([key[:2] for key in groups], np.int64)
        self._groups = (
            ends_of,
            np.array([key[2] for key in groups], float),
            words_of(exempt, instance),
        )
        self._amounts = self._groups[1][numbers]

    def groomer(self, snapshot: Snapshot) -> state.Groomer:
        """A state of the search that holds a snapshot."""
        instance, (paths, chains, hops) = self.instance, snapshot
        in_use = paths[:, 1] != state.DARK
        chains = np.ascontiguousarray(np.append(np.cumsum(in_use) - 1, 0)[chains])
        count = int(in_use.sum())
        count += min(chains.size * 2, count + 2 * len(hops) + 256)  # Room for new lightpaths.
        old_hops, moved, moved_at, new_hops = np.zeros((4, len(hops)), np.int64)
        ways = state.Ways(
            *(*self._numbers, 0 * chains, new_hops, 0 * chains, old_hops, moved, moved_at),
            *(*self._groups, np.zeros(len(self._groups[1]))),
        )
        counts, settings = np.zeros(9, np.int64), np.zeros(10)
        counts[[state.ITERATION, state.FREE, state.WAITING]] = 1, count, len(hops)
        counts[state.LIT], counts[state.CROWDED] = (
            len(self.lit),
            min(s.fibers for s in instance.spans) == 0,
        )
        settings[[state.SWITCH_COST, state.BLOCKING_COST]] = (
            instance.switch_cost,
            instance.blocking_cost,
        )
        settings[state.CHEAPEST_UNIT] = self.catalog.unit.min()
        g = state.Groomer(
            self.catalog,
            Slots.of(instance, self.catalog, self._slots),
            state.Lightpaths.empty(count, len(instance.regenerate), chains.size),
            ways,
            state.Scratch.of(self.catalog, len(hops)),
            np.zeros(len(self.routes)),
            *(settings, counts, random_state(self.rng)),
        )
        walk.load(g, self._fixed, paths[in_use], chains, hops)
        g.paths.capacity[: len(self.lit)] = [instance.spare[number] for number in self.lit]
        return g

    def totals(self, g: state.Groomer) -> Array:
        """The money and the blocked traffic, added up afresh."""
        modes, hops, slots = g.paths.mode[len(self.lit) :], g.ways.hops, g.slots
        money = self.catalog.price[modes[modes != state.DARK]].sum()
        money += slots.offers[np.arange(slots.offers.shape[1]) < slots.leased[:, None]].sum()
        money += self.instance.switch_cost * (self._amounts * (hops - 1).clip(0)).sum()
        blocked = (hops == 0) & (g.ways.partner < np.arange(len(hops)))
        return np.array([money, math.fsum(self._amounts[blocked].tolist())])

    def plan(self, snapshot: Snapshot, leased: Array) -> Plan:
        """The plan of a snapshot, with so many offers taken on each span."""
        instance, (paths, chains, hops) = self.instance, snapshot
        plan, position = Plan.empty(instance), dict(enumerate(self.lit))
        for number, (route, mode, slot) in enumerate(paths.tolist()):
            if number >= len(self.lit) and mode != state.DARK:
                position[number] = len(plan.lightpaths)
                plan.lightpaths.append(Lightpath(self.routes[route], mode, slot))
        for (circuit, _), row, count in zip(self.ways, chains.tolist(), hops.tolist(), strict=True):
            if count:
                chain = self._turned(circuit, tuple(position[n] for n in row[:count]))
                plan.chains[circuit] += (chain,)
        taken = (span.offers[:count] for span, count in zip(instance.spans, leased, strict=True))
        plan.leases = list(itertools.chain(*taken))
        return plan
