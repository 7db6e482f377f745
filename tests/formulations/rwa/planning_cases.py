"""Small instances with risk groups, services, lit channels and a limit, solved by brute force."""

import functools
import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np

from tests.formulations.planning import planning_truth as truth
from tests.formulations.rwa.rwa_truth import random_network
from wdmopt.toolkit import Channel, Service
from wdmopt_formulations.rwa import Rwa


def planning_problem(seed):
    """Each option is drawn by itself, so it occurs alone and with every other."""
    rng = np.random.default_rng(seed)
    network = random_network(seed, chords=int(rng.integers(2, 4)), requests=4)
    links = [
        replace(link, risks=tuple(group for group in "xy" if rng.random() < 0.25))
        for link in network.links
    ]
    services = [
        Service(*pair, 1, protection=int(rng.random() < 0.5))
        for pair, amount in network.demands.items()
        for _ in range(int(amount))
    ]
    graph, lit = truth.graph_of(network), []
    for slot in (0, 3, 6)[: rng.choice([0, 0, 2, 3])]:
        routes = list(nx.all_simple_paths(graph, *rng.choice(network.ids, 2, False).tolist(), 3))
        route = routes[rng.integers(len(routes))]
        lit.append(Channel(route[0], route[-1], tuple(route), slot, int(rng.integers(1, 4))))
    problem = Rwa(
        replace(network, links=links, services=services, existing=lit),
        duplex=rng.random() < 0.5,
        conversion=rng.random() < 0.3,
        routing="shortest" if rng.random() < 0.25 else "any",
        max_length=9 if rng.random() < 0.25 else None,
        protection=int(rng.random() < 0.15),
        disjoint=["link", "risk", "risk", "node"][rng.integers(4)],
        spacing=[50, 100][rng.integers(2)],
    )
    return replace(problem, wavelengths=3) if rng.random() < 0.25 else problem


class Truth:
    """It uses nothing of the product but the parameters."""

    def __init__(self, problem):
        self.problem, self.graph = problem, truth.graph_of(problem.network)
        slots, self.lit = Counter(), Counter()
        for channel in problem.network.existing:
            block = range(channel.slot, channel.slot + channel.width)
            slots.update(itertools.product(self.hops(channel.route), block))
        for (hop, slot), count in slots.items():
            self.lit |= {(hop, int(slot * 12.5 // problem.spacing)): count}
        self.floor = 1 + max((wavelength for _, wavelength in self.lit), default=0)

    def hops(self, route):
        return [tuple(sorted(h)) if self.problem.duplex else h for h in itertools.pairwise(route)]

    def length(self, *routes):
        return sum(truth.length_of(self.graph, route) for route in routes)

    def requests(self):
        """The ends of each request, and its number of routes."""
        total, protected = Counter(), Counter()
        for service in self.problem.network.services:
            total[service.source, service.target] += 1
            protected[service.source, service.target] += self.problem.protects(service)
        for counts in (total, protected) if self.problem.duplex else ():
            for s, t in [pair for pair in counts if pair[0] > pair[1]]:
                counts[t, s] = max(counts[t, s], counts.pop((s, t)))
        return [(pair, 1 + (n < protected[pair])) for pair in total for n in range(total[pair])]

    def bundles(self, ends, copies):
        problem = self.problem
        routes = map(tuple, nx.all_simple_paths(self.graph, *ends))
        bundles = [
            bundle
            for bundle in itertools.combinations(routes, copies)
            if copies == 1 or truth.are_disjoint(self.graph, *bundle, problem.disjoint)
        ]
        if problem.routing == "shortest":
            least = min((self.length(*bundle) for bundle in bundles), default=0)
            bundles = [bundle for bundle in bundles if self.length(*bundle) == least]
        return [b for b in bundles if max(map(self.length, b)) <= (problem.max_length or math.inf)]

    def cells(self, route, wavelength):
        return [(hop, 0 if self.problem.conversion else wavelength) for hop in self.hops(route)]

    def has_room(self, used, cells, wavelengths):
        times = wavelengths if self.problem.conversion else 1
        return all(used[c] < times * self.graph.edges[c[0]]["link"].fibers for c in cells)

    def lit_cells(self):
        return Counter(cell for hop, w in self.lit.elements() for cell in self.cells(hop, w))

    @functools.cached_property
    def optimum(self):
        requests = sorted(itertools.starmap(self.bundles, self.requests()), key=len)
        sizes = range(self.floor, 1 + (self.problem.wavelengths or 20)) if all(requests) else ()
        return next((size for size in sizes if self._fits(requests, size)), math.inf)

    def _fits(self, requests, size):
        @functools.cache
        def place(routes, position, taken, opened):
            if not routes:
                return position == len(requests) or any(
                    place(bundle, position + 1, taken, opened) for bundle in requests[position]
                )
            for w in range(1 if self.problem.conversion else min(size, opened + 1)):
                cells = self.cells(routes[0], w)
                if self.has_room(Counter(taken), cells, size) and place(
                    routes[1:], position, tuple(sorted((*taken, *cells))), max(opened, w + 1)
                ):
                    return True
            return False

        return place((), 0, tuple(self.lit_cells().elements()), self.floor if self.lit else 0)

    def shorter_moves(self, lightpaths, wavelengths):
        """The lightpaths that have a shorter route which is allowed and free."""
        new = [path for path in lightpaths if not path.get("existing")]
        held = [Counter(self.cells(path["route"], path["wavelength"])) for path in new]
        used, partners = sum(held, self.lit_cells()), {}
        for number in (number for number, path in enumerate(new) if path.get("backup")):
            partners |= {number: new[number - 1]["route"], number - 1: new[number]["route"]}

        @functools.cache
        def routes_between(source, target):
            return [(r, self.length(r)) for r in nx.all_simple_paths(self.graph, source, target)]

        for number, path in enumerate(new):
            others, partner = used - held[number], partners.get(number)
            shorter_than = self.length(path["route"]) - 1e-6
            for route, length in routes_between(path["source"], path["target"]):
                if length >= shorter_than:
                    continue
                if partner and not truth.are_disjoint(
                    self.graph, route, partner, self.problem.disjoint
                ):
                    continue
                if any(
                    self.has_room(others, self.cells(route, w), wavelengths)
                    for w in range(wavelengths)
                ):
                    yield path
