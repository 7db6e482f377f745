"""Which circuits no plan can carry, however much spectrum there is, and why."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wdmopt_formulations.capacity_plan.instance import NO_MODE, Instance
from wdmopt_formulations.shared.fiber_graph import Route
from wdmopt_formulations.shared.planning.pairs import shortest_pair
from wdmopt_formulations.shared.planning.routes import bits_of

_MAX_BRANCHINGS = 200

Modes = tuple[int, ...]


class Verdict(NamedTuple):
    """The ways that a circuit could take, or what stops it. With neither, it is not known."""

    ways: tuple[Route, ...] = ()
    reason: str | None = None
    """``rate``, ``no route``, ``reach``, ``bridge`` or ``protection``."""
    spans: tuple[int, ...] = ()
    """The spans to blame."""


class Obstacles:
    """Looks for ways that regenerate wherever they may, with every offer taken."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.finder = instance, instance.finder
        self._verdicts: dict[tuple[int, int, Modes, bool], Verdict] = {}
        self._trees: dict[tuple[int, Modes], dict[int, Route]] = {}
        self._lit: dict[int, list[tuple[Route, int]]] = {}
        for route, mode, _ in instance.lit:
            for way in (route, route[::-1]) if mode != NO_MODE else ():
                self._lit.setdefault(way[0], []).append((way, mode))
        self._usable = sorted(
            {lit.mode for lit in instance.lit}.union(instance.for_sale) - {NO_MODE}
        )

    def of(self, circuit: int) -> Verdict:
        """The verdict on a circuit that is not kept. Its ways start at the lower of its ends."""
        return self._verdict(circuit, self.instance.circuits[circuit].protected)

    def usual_ways(self, circuits: Sequence[int]) -> tuple[Route, ...]:
        """For the circuits of one pair: the shortest route on today's fiber, or the shortest two.

        If those are out of reach, it gives any that are not.
        """
        instance, finder, risks_of = self.instance, self.instance.own_finder, self.finder.risks_of
        source, target = sorted(instance.ends[circuits[0]])
        protected = [number for number in circuits if instance.circuits[number].protected]
        protected = [number for number in protected if not self.of(number).reason]
        if protected:
            calls = itertools.count()
            found = shortest_pair(
                finder, source, target, effort=20, expired=lambda: next(calls) > _MAX_BRANCHINGS
            )
            ways: tuple[Route, ...] = found.routes or ()
        else:
            ways = tuple(filter(None, [finder.shortest(source, target)]))
        amount = instance.circuits[(protected or circuits)[0]].amount
        modes = (instance.modes[mode] for mode in instance.for_sale)
        limits = [mode.limits for mode in modes if mode.rate >= amount]
        reached = all(any(instance.split(way, limit) for limit in limits) for way in ways)
        if ways and reached and not (protected and risks_of(ways[0]) & risks_of(ways[1])):
            return ways
        return next((v.ways for v in map(self.of, (*protected, *circuits)) if v.ways), ())

    def reaches(self, circuit: int) -> bool:
        """Whether it could be carried without a backup."""
        return bool(self._verdict(circuit, False).ways)

    def _verdict(self, circuit: int, protected: bool) -> Verdict:
        instance, amount = self.instance, self.instance.circuits[circuit].amount
        source, target = sorted(instance.ends[circuit])
        modes = tuple(mode for mode in self._usable if instance.modes[mode].rate >= amount)
        if (key := (source, target, modes, protected)) not in self._verdicts:
            self._verdicts[key] = self._judge(*key)
        return self._verdicts[key]

    def _judge(self, source: int, target: int, modes: Modes, protected: bool) -> Verdict:
        if not modes:
            return Verdict(reason="rate")
        first = self._way(source, target, modes, 0)
        if first is None:
            route = self.finder.shortest(source, target)
            if route is None:
                return Verdict(reason="no route")
            spans = self.instance.spans_of(route)
            longest = max(spans, key=lambda span: self.instance.spans[span].length)
            return Verdict(reason="reach", spans=(longest,))
        if not protected:
            return Verdict((first,))
        if second := self._way(source, target, modes, self.finder.risks_of(first)):
            return Verdict((first, second))
        spans = list(dict.fromkeys(self.instance.spans_of(first)))
        if bridges := [s for s in spans if not self.finder.shortest(source, target, avoid=1 << s)]:
            return Verdict(reason="bridge", spans=tuple(bridges))
        if needed := [s for s in spans if not self._way(source, target, modes, 1 << s)]:
            return Verdict(reason="reach", spans=tuple(needed))
        return self._branch(source, target, modes)

    def _branch(self, source: int, target: int, modes: Modes) -> Verdict:
        """A risk that two ways share is barred from one or from the other."""
        waiting, seen, risks_of = [(0, 0)], set[tuple[int, int]](), self.finder.risks_of
        while waiting and len(seen) < _MAX_BRANCHINGS:
            if (barred := waiting.pop()) in seen:
                continue
            seen.add(barred)
            one, other = (self._way(source, target, modes, avoid) for avoid in barred)
            if one is None or other is None:
                continue
            for way in (one, other):
                if partner := self._way(source, target, modes, risks_of(way)):
                    return Verdict((way, partner))
            bit = 1 << max(bits_of(risks_of(one) & risks_of(other)))
            for a, b in ((barred[0] | bit, barred[1]), (barred[0], barred[1] | bit)):
                waiting.append((min(a, b), max(a, b)))
        return Verdict() if waiting else Verdict(reason="protection")

    def _way(self, source: int, target: int, modes: Modes, avoid: int) -> Route | None:
        """A short way. Without grooming it keeps one of the modes."""
        by_reach = sorted(modes, key=lambda mode: -self.instance.modes[mode].limits.length)
        for group in [modes] if self.instance.grooming else [(mode,) for mode in by_reach]:
            if avoid:
                way = next((w for w in self._ways(source, group, avoid) if w[-1] == target), None)
            else:
                if (source, group) not in self._trees:
                    ways = list(self._ways(source, group, 0))
                    self._trees[source, group] = {way[-1]: way for way in reversed(ways)}
                way = self._trees[source, group].get(target)
            if way:
                return way
        return None

    def _ways(self, source: int, modes: Modes, avoid: int) -> Iterator[Route]:
        """Ways by length, at least one to each node that can be reached."""
        instance, finder = self.instance, self.finder
        limits = [instance.modes[m].limits for m in modes if instance.modes[m].price < math.inf]
        waiting: list[tuple[float, float, float, Route]] = [(0.0, 0.0, 0.0, (source,))]
        arrivals: dict[int, list[tuple[float, float]]] = {}
        while waiting:
            total, length, noise, way = heapq.heappop(waiting)
            node = way[-1]
            if fresh := instance.regenerate[node] or len(way) == 1:
                length = noise = 0.0
            earlier = arrivals.setdefault(node, [])
            if earlier and any(a <= length and b <= noise for a, b in earlier):
                continue
            earlier.append((length, noise))
            yield way
            for head, step, risks, arc in finder.out[node]:
                if risks & avoid or (head in arrivals and instance.regenerate[head]):
                    continue
                farther, louder = length + step, noise + finder.noise[arc]
                if any(farther <= limit.length and louder <= limit.noise for limit in limits):
                    heapq.heappush(waiting, (total + step, farther, louder, (*way, head)))
            for route, mode in self._lit.get(node, ()) if fresh else ():
                if mode in modes and not finder.all_risks(route) & avoid:
                    ridden = (*way, *route[1:])
                    heapq.heappush(waiting, (total + finder.length(route), math.inf, 0.0, ridden))
