"""Deciding by backtracking whether a few lightpaths fit on some wavelengths."""

from typing import NamedTuple

from wdmopt_formulations.shared.fiber_graph import SLACK, FiberGraph, Route

_MAX_ROUTE_STEPS = 5000
_MAX_STEPS = 100_000


class Verdict(NamedTuple):
    """Each lightpath's route and wavelength if they fit. With none, whether that is proved."""

    lightpaths: list[tuple[Route, int]] | None
    certain: bool


class Coloring:
    """It keeps the allowed routes of the pairs that it has seen."""

    def __init__(self, fibers: FiberGraph, shortest: bool) -> None:
        self.fibers, self.shortest = fibers, shortest
        self._routes: dict[tuple[int, int], tuple[dict[int, Route], bool]] = {}

    def _allowed(self, source: int, target: int) -> tuple[dict[int, Route], bool]:
        """The routes by their fibers as bits, fewest links first, and whether they are all."""
        if (source, target) not in self._routes:
            fibers, left = self.fibers, self.fibers.distance[target].tolist()
            limit = left[source] * SLACK if self.shortest else float("inf")
            found: dict[int, Route] = {}
            queue: list[tuple[Route, float, int]] = [((source,), 0.0, 0)]
            for route, length, bits in queue:
                if route[-1] == target:
                    found[bits] = route
                    continue
                arcs = range(fibers.first[route[-1]], fibers.first[route[-1] + 1])
                for arc in arcs if len(queue) < _MAX_ROUTE_STEPS else ():
                    head, onward = int(fibers.head[arc]), length + fibers.length[arc]
                    if head not in route and onward + left[head] <= limit:
                        queue.append(((*route, head), onward, bits | 1 << arc))
            self._routes[source, target] = found, len(queue) < _MAX_ROUTE_STEPS
        return self._routes[source, target]

    def decide(self, ends: list[tuple[int, int]], wavelengths: int) -> Verdict:
        """Lay the lightpath with the fewest choices first. Unused wavelengths are all alike."""
        routes = [self._allowed(*pair)[0] for pair in ends]
        room = [self.fibers.fibers.tolist() for _ in range(wavelengths)]
        full, steps = [0] * wavelengths, 0
        laid: dict[int, tuple[Route, int]] = {}

        def carry(route: Route, wavelength: int, count: int) -> None:
            for arc in self.fibers.arcs_of(route):
                room[wavelength][arc] -= count
                full[wavelength] &= ~(1 << arc)
                full[wavelength] |= (room[wavelength][arc] == 0) << arc

        def complete(used: int) -> bool:
            nonlocal steps
            colors = range(min(used + 1, wavelengths))
            choices = {
                index: [(r, w) for bits, r in options.items() for w in colors if not bits & full[w]]
                for index, options in enumerate(routes)
                if index not in laid
            }
            if not choices:
                return True
            steps += sum(len(routes[index]) for index in choices) * len(colors)
            index = min(choices, key=lambda index: len(choices[index]))
            for route, wavelength in choices[index]:
                if steps > _MAX_STEPS:
                    break
                laid[index] = route, wavelength
                carry(route, wavelength, 1)
                if complete(max(used, wavelength + 1)):
                    return True
                carry(route, wavelength, -1)
            laid.pop(index, None)
            return False

        if len(ends) ** 2 <= _MAX_STEPS and complete(0):
            return Verdict([laid[index] for index in range(len(ends))], True)
        listed = all(self._allowed(*pair)[1] for pair in ends)
        return Verdict(None, listed and max(steps, len(ends) ** 2) <= _MAX_STEPS)
