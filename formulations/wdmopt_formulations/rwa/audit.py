"""Checks a design against the requests, in plain Python that no method shares."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from wdmopt.toolkit import Channel, Pair
from wdmopt_formulations.rwa.grid import covered
from wdmopt_formulations.rwa.listing import Lightpaths, backups_among, by_pair
from wdmopt_formulations.shared.planning.least_pair import LeastPairAudit
from wdmopt_formulations.shared.planning.plant import SLACK, Plant
from wdmopt_formulations.shared.planning.protection import ProtectionAudit
from wdmopt_formulations.shared.requests import Requests
from wdmopt_formulations.shared.routing.audit.certificate import LoadAudit
from wdmopt_formulations.shared.routing.audit.routes import Demand


def highest_wavelength(lightpaths: Lightpaths, conversion: bool) -> int:
    """Find the highest wavelength in use, counted from 0.

    Parameters
    ----------
    lightpaths : sequence of dict
        Those of a feasible design.
    conversion : bool
        Whether each has a list of wavelengths.

    Returns
    -------
    int
    """
    wavelengths = (lightpath["wavelength"] for lightpath in lightpaths)
    highest = max(map(max, wavelengths) if conversion else wavelengths)
    for lit in itertools.takewhile(lambda lightpath: lightpath.get("existing"), lightpaths):
        lowest = lit["wavelength"][0] if conversion else lit["wavelength"]
        highest = max(highest, lowest + lit.get("wavelength_count", 1) - 1)
    return int(highest)


def lit_wavelengths(lit: Sequence[Channel], spacing: float, duplex: bool) -> dict[Pair, list[int]]:
    """On each hop, each wavelength as often as lit channels hold the fullest of its slots."""
    slots, taken = Counter[tuple[Pair, int]](), defaultdict[Pair, Counter[int]](Counter)
    for channel in lit:
        hops = [
            (b, a) if duplex and b < a else (a, b) for a, b in itertools.pairwise(channel.route)
        ]
        slots.update(itertools.product(hops, range(channel.slot, channel.slot + channel.width)))
    for (hop, slot), count in slots.items():
        for wavelength in covered(slot, 1, spacing):
            taken[hop][wavelength] = max(taken[hop][wavelength], count)
    return {hop: list(counts.elements()) for hop, counts in taken.items()}


class RouteAudit:
    """The rules on routes that are known to follow links."""

    def __init__(
        self,
        plant: Plant,
        requests: Requests,
        backups: Requests,
        *,
        duplex: bool,
        shortest: bool,
        max_length: float | None,
        disjoint: str,
    ) -> None:
        self.plant, self.requests, self.backups = plant, requests, backups
        self.duplex, self.shortest, self.max_length = duplex, shortest, max_length
        self.protection = ProtectionAudit(plant, disjoint)
        self._least_pair = LeastPairAudit(self.protection)

    def violations(self, lightpaths: Lightpaths) -> Iterator[str]:
        listed = by_pair(lightpaths, self.requests, self.duplex)
        limited = self.shortest or self.max_length is not None
        marked = any("backup" in lightpath for lightpath in lightpaths)
        for pair in {**self.requests, **listed}:
            numbers, backups = listed.get(pair, []), self.backups.get(pair, 0)
            if len(numbers) != (needed := self.requests.get(pair, 0) + backups):
                yield f"{pair[0]} -> {pair[1]} has {len(numbers)} lightpath(s) and needs {needed}."
            elif limited or backups or marked:
                for fault in dict.fromkeys(self._faults(lightpaths, numbers, pair, backups)):
                    yield f"{pair[0]} -> {pair[1]}: {fault}."

    def of_loads(self, lit: dict[Pair, list[int]], conversion: bool) -> LoadAudit:
        """The check of a bound's certificate, given the ``lit_wavelengths``."""
        tiers, demands = [(self.max_length or math.inf, 1)], []
        for pair, count in self.requests.items():
            backups = self.backups.get(pair, 0)
            kinds = (True, backups), (False, count - backups)
            demands += [Demand(*pair, tiers, protected, n) for protected, n in kinds if n]
        return LoadAudit(
            protection=self.protection,
            demands=demands,
            lit={hop: (len(held), max(Counter(held).values())) for hop, held in lit.items()},
            floor=1 + max(map(max, lit.values()), default=0),
            duplex=self.duplex,
            shortest=self.shortest,
            pairs_fibers=self.duplex and not conversion,
        )

    def _faults(
        self, lightpaths: Lightpaths, numbers: list[int], pair: Pair, backups: int
    ) -> Iterator[str]:
        seconds = backups_among(lightpaths, numbers, backups)
        if len(seconds) != backups:
            yield f"there are {len(seconds)} backup(s), and it needs {backups}"
            return
        if any(later - earlier < 2 for earlier, later in itertools.pairwise((-1, *seconds))):
            yield "a backup must come after its own working lightpath"
            return
        routes = [tuple(lightpaths[number]["route"]) for number in numbers]
        routes = [route if route[0] == pair[0] else route[::-1] for route in routes]
        for route in dict.fromkeys(routes):
            if fault := self.plant.reach_fault(route, self.max_length):
                yield f"a route {fault}"
        # Of two lightpaths with no marks, the shorter is the working one.
        marked = backups and lightpaths[numbers[seconds[0]]].get("backup")
        check = self.protection.fault if marked else self.protection.sharing_fault
        for both in dict.fromkeys((routes[at - 1], routes[at]) for at in seconds):
            if fault := check(*both) or (self._least_pair.fault(*both) if self.shortest else None):
                yield fault
        if self.shortest:
            paired, least = {*seconds, *(at - 1 for at in seconds)}, self.plant.distance(*pair)
            for route in dict.fromkeys(r for at, r in enumerate(routes) if at not in paired):
                if (length := self.plant.length(route)) > least * SLACK:
                    yield f"the routing has length {length:g}, and the shortest has {least:g}"
