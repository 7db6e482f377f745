"""The order of the search without grooming: the ideal plan, then prices, packing and moves."""

import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterator
from typing import NamedTuple

from wdmopt import Design, Run
from wdmopt_formulations.capacity_plan.heuristics import FirstFit
from wdmopt_formulations.capacity_plan.instance import NO_SLOT
from wdmopt_formulations.capacity_plan.packing import with_slots
from wdmopt_formulations.capacity_plan.pairs.floor import least_objective_at, pair_floors
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.capacity_plan.problem import CapacityPlan
from wdmopt_formulations.capacity_plan.search.balancing import Balancer
from wdmopt_formulations.capacity_plan.search.layout import Bundle, Layout
from wdmopt_formulations.capacity_plan.search.moves import Moves
from wdmopt_formulations.capacity_plan.search.replanning import Replanner, Style
from wdmopt_formulations.shared.timing import SubmissionTimer, is_timed

_BALANCING_SHARE = 0.45
_PACKINGS, _SWEEPS_PER_PACKING = 4, 2
_PRICE_DISCOUNT = 0.7
"""Prices that leave room for gaps are too high for a bound, which counts every slot."""
_MIN_MOVES = 40
_OFFER_SHARE = 0.4
_EXACT_TRIES, _MANY_PAIRS = 200, 2000


class Settings(NamedTuple):
    """The options of ``Search``."""

    sweeps: int
    fill: float
    packing_steps: int


class Incumbent(NamedTuple):
    objective: float
    bundles: list[Bundle]
    leases: list[int]
    leased: list[int]


class Driver:
    def __init__(self, problem: CapacityPlan, run: Run, settings: Settings) -> None:
        self.instance, self.run, self.settings = problem.instance, run, settings
        self.layout = layout = Layout(problem)
        self.replanner = Replanner(problem, layout)
        self.balancer = Balancer(layout, self.replanner, run)
        self.problem, self.balancer.fill = problem, [settings.fill] * len(self.instance.spans)
        self.moves = Moves(layout, self.replanner, run, [0.0] * len(layout.pairs))
        self.best = Incumbent(math.inf, layout.bundles, [], layout.spectrum.leased)
        self._submitted, self._timer = math.inf, SubmissionTimer()
        self._on_offers = 0

    def designs(self, start: Design | None, rounds: float = math.inf) -> Iterator[Design]:
        """Better and better plans. ``start`` must have no grooming."""
        layout, run = self.layout, self.run
        if start is not None:
            self._consider(start)
            self._submitted = self.best.objective
        if self.replanner.modes:
            yield from self._construct()
            # Where spectrum is short, the ideal plan can lose more than the plain one does.
            if (self.moves.crowded or self.best.leases) and len(layout.pairs) < _MANY_PAIRS:
                self._consider(FirstFit.design(self.problem, run))
            floors = pair_floors(self.instance, self.problem.obstacles, run)
            self.moves.floors = [floors.get(pair, 0.0) for pair in layout.pairs]
        for number in itertools.count():
            if run.stopped() or number >= rounds or not self.replanner.modes:
                break
            if not (yield from self._round(number)):
                break
        self._record()
        yield from self._submit(now=True)

    def _consider(self, design: Design) -> None:
        self.layout.restore(self.layout.bundles_of(Plan.from_design(self.instance, design)))
        self._record()

    def _construct(self) -> Iterator[Design]:
        """Each pair's cheapest chains as if spectrum were free, and then as many as fit."""
        layout, instance = self.layout, self.instance
        layout.clear(slotted=False)
        direct = {
            frozenset((instance.lit[n].route[0], instance.lit[n].route[-1])) for n in instance.idle
        }
        order = sorted(range(len(layout.pairs)), key=lambda p: {*layout.pairs[p]} not in direct)
        deadline = self.run.seconds_left * (1 - _BALANCING_SHARE) if is_timed(self.run) else -1
        for pair in order:
            if self.run.expired() or self.run.seconds_left < deadline:
                break
            lead = layout.kept[pair][0].course.mode if layout.kept[pair] else None
            style = Style(0.0, lead=lead, tries=_EXACT_TRIES if len(order) < _MANY_PAIRS else 10)
            layout.bundles[pair] = self.replanner.replan(pair, (), style)
        spectrum = layout.spectrum
        loads = enumerate(spectrum.load)
        overfull = any(load > spectrum.fibers(span) * instance.slots for span, load in loads)
        self.moves.crowded = bool(self._pack(0 if overfull else self.settings.packing_steps))
        self._record()
        yield from self._submit(now=True)

    def _round(self, number: int) -> Generator[Design, None, bool]:
        """Start again from the best plan or from new prices, and improve. False if nothing can."""
        layout, moves = self.layout, self.moves
        if moves.crowded and number % 2 == 0:
            yield from self._rebalance(number)
        else:
            layout.restore(self.best.bundles)
        moves.lease_cost = layout.settle_leases()
        for guidance in (1.0, 0.3, 0.0, 0.0) if moves.crowded else (0.0,):
            moves.guidance = guidance
            needy = [pair for pair in range(len(layout.pairs)) if moves.excess(pair)]
            if not needy and not moves.lease_cost:
                self._record()
                return False
            yield from self._improve(needy, max(_MIN_MOVES, len(needy)) * (1 + number // 2))
        spans = range(len(self.instance.spans))
        widest = max(mode.width for mode in self.instance.modes)
        moves.crowded |= any(
            layout.users[span] and layout.spectrum.first_free([span], 2 * widest) == NO_SLOT
            for span in spans
        )
        return True

    def _improve(self, needy: list[int], count: int) -> Iterator[Design]:
        layout, moves, draw = self.layout, self.moves, self.moves.random
        least = self.instance.blocking_cost * min(c.amount for c in self.instance.circuits) / 2
        blocked = [
            pair for pair in needy if layout.bundles[pair].blocked and moves.excess(pair) > least
        ]
        for step in range(count):
            if self.run.stopped():
                break
            if layout.offered and (not needy or self._on_offers <= _OFFER_SHARE * moves.replanned):
                self._on_offers -= moves.replanned
                kept = moves.change_offers(needy)
                self._on_offers += moves.replanned
            elif not needy:
                break
            else:
                pair = draw.choice(blocked if blocked and draw.random() < 0.5 else needy)
                kept = (moves.crowded or moves.excess(pair) > 0) and moves.improve(pair)
            if kept and (len(layout.pairs) < 100 or step % 50 == 0):
                self._record()
                yield from self._submit()
        self._record()
        yield from self._submit()

    def _rebalance(self, number: int) -> Iterator[Design]:
        """Set prices and pack, and again with more room where the packing lost lightpaths.

        Later calls start from the best plan, perhaps with other offers.
        """
        layout, balancer, run, draw = self.layout, self.balancer, self.run, self.moves.random
        leased, sweeps = None, self.settings.sweeps
        balancer.fill = [(fill + self.settings.fill) / 2 for fill in balancer.fill]
        if number:
            leased, sweeps = list(self.best.leased), 1 + sweeps // 5
            for span in draw.sample(layout.offered, min(len(layout.offered), draw.randrange(3))):
                leased[span] = draw.randint(0, len(self.instance.spans[span].offers))
        until = run.seconds_left * (1 - _BALANCING_SHARE) if is_timed(run) else -1

        def go_on() -> bool:
            return not run.stopped() and run.seconds_left > until

        ideal, packed = self.best.bundles, []
        for attempt in range(_PACKINGS):
            layout.bundles = ideal
            balancer.balance(leased, _SWEEPS_PER_PACKING if attempt else sweeps, go_on)
            ideal, loads = layout.bundles, layout.spectrum.load
            lost = self._pack(self.settings.packing_steps)
            packed.append((self._record(), layout.bundles))
            yield from self._submit()
            if attempt == 0 and not self.instance.grooming:
                self._report_bounds(any(bundle.blocked for bundle in ideal))
            if not lost or not go_on():
                break
            balancer.leave_gaps(loads, lost)
        layout.restore(min(packed, key=lambda entry: entry[0])[1])

    def _report_bounds(self, overloaded: bool) -> None:
        """Where traffic gave way, the prices also tell how much must, once they are to scale."""
        prices, ratio = (
            self.balancer.scarcity(),
            self.instance.blocking_cost / self.balancer.penalty,
        )
        for factor in (_PRICE_DISCOUNT, 1.0, *[ratio] * (overloaded and ratio > 1)):
            if any(prices) and not self.run.expired():
                scaled = [factor * price for price in prices]
                self.run.report_bound(least_objective_at(self.problem, scaled, self.run))

    def _pack(self, steps: int) -> Counter[int]:
        """Give the layout slots, and replan the pairs that lose a chain.

        Returns, by span, the slots of the lightpaths that were lost.
        """
        layout, instance, run = self.layout, self.instance, self.run
        leased = layout.spectrum.leased
        leases = [n for span in layout.offered for n in instance.spans[span].offers[: leased[span]]]
        ideal = layout.plan(layout.bundles, leases)
        lit = len(instance.lit)
        ideal.lightpaths[lit:] = [p._replace(slot=NO_SLOT) for p in ideal.lightpaths[lit:]]
        plan = with_slots(instance, ideal, run, steps * len(ideal.lightpaths))
        layout.restore(layout.bundles_of(plan))
        short = [pair for pair, bundle in enumerate(layout.bundles) if bundle.blocked]
        hops = instance.finder.graph.hops
        for pair in sorted(short, key=lambda pair: hops[layout.pairs[pair]]):
            if run.expired():
                break
            held = layout.bundles[pair].chains
            style = Style(lead=held[0].course.mode if held else self.replanner.modes[0])
            after = self.replanner.replan(pair, held, style)
            layout.bundles[pair] = after
        lost = Counter[int]()
        for route, mode, slot in plan.lightpaths[lit:]:
            if slot == NO_SLOT:
                lost.update(dict.fromkeys(instance.spans_of(route), instance.modes[mode].width))
        return lost

    def _record(self) -> float:
        layout = self.layout
        if not layout.slotted:
            layout.restore(layout.bundles)
        money = layout.settle_leases() + math.fsum(bundle.money for bundle in layout.bundles)
        blocked = math.fsum(bundle.blocked for bundle in layout.bundles)
        if (objective := money + self.instance.blocking_cost * blocked) < self.best.objective:
            spectrum = layout.spectrum
            self.best = Incumbent(
                objective, list(layout.bundles), spectrum.leases(), spectrum.leased[:]
            )
        return objective

    def _submit(self, now: bool = False) -> Iterator[Design]:
        due = now or self._timer.due or not is_timed(self.run)
        if self.best.objective < self._submitted and due:
            self._submitted = self.best.objective
            with self._timer:
                yield self.layout.plan(self.best.bundles, self.best.leases).design(self.instance)
