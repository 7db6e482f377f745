"""Checks a design against the requests, in plain Python that no method shares."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wdmopt.toolkit import Channel, counted
from wdmopt_formulations.rsa.requests import Request
from wdmopt_formulations.shared.planning.least_pair import LeastPairAudit
from wdmopt_formulations.shared.planning.plant import SLACK, Plant
from wdmopt_formulations.shared.planning.protection import ProtectionAudit
from wdmopt_formulations.shared.routing.audit.certificate import LoadAudit
from wdmopt_formulations.shared.routing.audit.routes import Demand

Lightpath = Mapping[str, Any]
Way = tuple[Lightpath, ...]
"""A working lightpath, and its backup if it has one."""


def slots_used(lightpaths: Sequence[Lightpath]) -> int:
    """The highest slot that is held, plus 1."""
    return int(max(lightpath["slot"] + lightpath["width"] for lightpath in lightpaths))


class RequestAudit:
    """The rules for new lightpaths that are known to follow links.

    They may come in any order, but a backup directly follows its working lightpath.
    """

    def __init__(
        self,
        protection: ProtectionAudit,
        requests: Sequence[Request],
        *,
        duplex: bool,
        shortest: bool,
    ) -> None:
        self.plant: Plant = protection.plant
        self.protection, self.requests = protection, requests
        self.duplex, self.shortest = duplex, shortest
        self.least_pairs = LeastPairAudit(protection)
        self.all_protected = all(request.protected for request in requests)
        self.wanted: dict[tuple[str, str], list[int]] = defaultdict(list)
        for number, request in enumerate(requests):
            self.wanted[self._pair(request.source, request.target)].append(number)

    def match(self, lightpaths: Sequence[Lightpath]) -> tuple[dict[int, Way], tuple[str, ...]]:
        """The way that serves each request, and the rules that are broken."""
        offered: dict[tuple[str, str], list[Way]] = defaultdict(list)
        for way in self._ways(lightpaths):
            offered[self._pair(way[0]["source"], way[0]["target"])].append(way)
        served, violations = dict[int, Way](), list[str]()
        for pair in {**self.wanted, **offered}:
            numbers, ways = self.wanted.get(pair, []), offered[pair]
            if len(ways) != len(numbers):
                has = counted(len(ways), "new working lightpath")
                violations.append(f"{pair[0]} -> {pair[1]} has {has} and needs {len(numbers)}.")
                continue
            fault = next(self._faults(numbers, ways), None)
            if fault and (reordered := self._reordered(numbers, ways)):
                ways, fault = reordered, None
            violations += [f"{pair[0]} -> {pair[1]}: {fault}."] if fault else []
            served.update(zip(numbers, ways, strict=True))
        return served, tuple(violations)

    def of_loads(self, lit: Sequence[Channel], slots: int | None) -> LoadAudit:
        """The check of a bound's certificate."""
        demands = []
        for request, count in Counter(r._replace(service=None) for r in self.requests).items():
            tiers = [tier for tier in request.tiers if slots is None or tier.width <= slots]
            ends = request.source, request.target
            demands.append(Demand(*ends, tiers or request.tiers, request.protected, count))
        widths = defaultdict(list)
        for channel in lit:
            for hop in itertools.pairwise(channel.route):
                widths[self._pair(*hop)].append(channel.width)
        return LoadAudit(
            protection=self.protection,
            demands=demands,
            lit={hop: (sum(held), len(held)) for hop, held in widths.items()},
            floor=max((channel.slot + channel.width for channel in lit), default=1),
            duplex=self.duplex,
            shortest=self.shortest,
        )

    def _pair(self, source: str, target: str) -> tuple[str, str]:
        return (target, source) if self.duplex and target < source else (source, target)

    def _ways(self, lightpaths: Sequence[Lightpath]) -> list[Way]:
        ways: list[Way] = []
        for lightpath in lightpaths:
            if ways and lightpath.get("backup", self.all_protected and len(ways[-1]) == 1):
                ways[-1] += (lightpath,)
            else:
                ways.append((lightpath,))
        return ways

    def _faults(self, numbers: Sequence[int], ways: Sequence[Way]) -> Iterator[str]:
        for number, way in zip(numbers, ways, strict=True):
            if fault := self._fault(self.requests[number], way):
                yield fault

    def _reordered(self, numbers: Sequence[int], ways: Sequence[Way]) -> list[Way] | None:
        """The ways in an order in which each serves its request, if there is one."""
        import networkx as nx

        requests = [self.requests[number] for number in numbers]
        named = {way[0]["service"]: way for way in ways if way[0].get("service") is not None}
        rest = [way for way in ways if way[0].get("service") is None]
        if len(named) + len(rest) < len(ways):
            return None
        needs = Counter(r._replace(service=None) for r in requests if r.service not in named)
        graph = nx.DiGraph()
        graph.add_nodes_from(("requests", "ways"))
        graph.add_edges_from(("requests", need, {"capacity": n}) for need, n in needs.items())
        for need, (at, way) in itertools.product(needs, enumerate(rest)):
            if not self._fault(need, way):
                graph.add_edges_from([(need, at), (at, "ways")], capacity=1)
        total, flow = nx.maximum_flow(graph, "requests", "ways")
        if total < needs.total():
            return None
        given = {need: [rest[at] for at, used in flow[need].items() if used] for need in needs}
        found = [named.get(r.service) or given[r._replace(service=None)].pop() for r in requests]
        return None if any(self._faults(numbers, found)) else found

    def _fault(self, request: Request, way: Way) -> str | None:
        if len(way) != 1 + request.protected or way[0].get("backup"):
            needs = "one backup, right after it" if request.protected else "no backup"
            return f"the working lightpath of {request.label} must have {needs}"
        routes, ends = [], self._pair(request.source, request.target)
        for lightpath in way:
            route, own = lightpath["route"], lightpath.get("service")
            if self._pair(route[0], route[-1]) != ends or own not in (None, request.service):
                return f"a lightpath in the place of {request.label} belongs to another"
            if fault := self._width_fault(request, self.plant.length(route), lightpath["width"]):
                return fault
            routes.append(route if route[0] == request.source else route[::-1])
        if request.protected and (fault := self.protection.fault(*routes)):
            return fault
        if self.shortest and request.protected:
            return self.least_pairs.fault(*routes)
        if self.shortest:
            length, least = self.plant.length(routes[0]), self.plant.distance(*ends)
            if length > least * SLACK:
                return f"the route has length {length:g}, and the shortest has {least:g}"
        return None

    def _width_fault(self, request: Request, length: float, width: int) -> str | None:
        """A length that is within rounding of a reach may count as on either side of it."""
        for reach, needed in request.tiers:
            if length <= reach * SLACK and width == needed:
                return None
            if length <= reach:
                return f"a route of length {length:g} needs the width {needed}, not {width}"
        return f"a route has length {length:g}, beyond the reach of {request.tiers[-1].reach:g}"
