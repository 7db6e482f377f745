"""The routes on which the search may open a lightpath."""

import itertools
from collections.abc import Iterable

import numpy as np

from wdmopt import Run
from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.shared.fiber_graph import Route
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array
from wdmopt_formulations.shared.planning.routes import Limits

_ROUTE_SEARCHES = 4000
_MAX_ROUTES_PER_PAIR = 16
_MAX_PAIRS = 200_000


def oriented(route: Route) -> Route:
    return route if route[0] < route[-1] else route[::-1]


def words_of(bit_sets: Iterable[int], instance: Instance) -> Array:
    """Sets of risks as rows of machine words."""
    words = (instance.finder.first_site + len(instance.regenerate)) // 64 + 1
    data = bytearray().join(bits.to_bytes(8 * words, "little") for bits in bit_sets)
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, words)


def candidate_routes(instance: Instance, known: Iterable[Route], run: Run) -> list[Route]:
    """The known routes, and for each pair within reach its shortest and some alternatives.

    They are sorted by their ends, and then by length.
    """
    finder, limits = instance.finder, {instance.modes[mode].limits for mode in instance.for_sale}
    loosest = Limits(*map(max, zip(*limits, strict=True))) if limits else Limits(-1)
    useful = np.array(instance.regenerate)
    useful[list(itertools.chain(*instance.pairs))] = True
    distance = finder.graph.distance
    near = np.triu(np.outer(useful, useful) & (distance <= min(loosest.length, 1e308)), 1)
    pairs = np.argwhere(near)[np.argsort(distance[near], kind="stable")][:_MAX_PAIRS].tolist()
    routes, count = set(map(oriented, known)), _ROUTE_SEARCHES // max(1, 2 * len(pairs))
    noisy = any(finder.noise) and any(limit.noise < np.inf for limit in limits)
    for rank, (a, b) in enumerate(pairs):
        if run.expired():
            break
        found = [finder.shortest(a, b, limit) for limit in (limits if noisy else [loosest])]
        if rank < _ROUTE_SEARCHES and (first := next(filter(None, found), None)):
            found.append(finder.partner(first, loosest))
            found.append((a, b) if (a, b) in instance.span_between else None)
            if count > 1:
                found += finder.k_shortest(a, b, min(count, _MAX_ROUTES_PER_PAIR), loosest)
        routes.update(filter(None, found))
    return sorted(routes, key=lambda route: (route[0], route[-1], finder.length(route), route))


class Catalog(State):
    """The routes and modes. Route r has the spans ``spans[start[r] : start[r + 1]]``."""

    first: Array
    """By pair of nodes: its first route. ``last`` is one past its last."""
    last: Array
    ends: Array
    start: Array
    spans: Array
    risks: Array
    allowed: Array
    """By route and mode: whether a new lightpath can have them."""
    unit: Array
    """By route: the least price of a Gb/s."""
    kind: Array
    """By pair of nodes: its row in ``kind_modes``, the modes that any of its routes allows."""
    kind_modes: Array
    rate: Array
    width: Array
    price: Array
    regenerate: Array

    @staticmethod
    def of(instance: Instance, routes: list[Route]) -> "Catalog":
        size, modes = len(instance.regenerate), instance.modes
        on_route = [instance.spans_of(route) for route in routes]
        start = np.cumsum([0, *map(len, on_route)])
        spans = np.fromiter(itertools.chain(*on_route), np.int64)
        ends = np.array([(route[0], route[-1]) for route in routes], np.int64)
        rate, price = np.array([m.rate for m in modes]), np.array([m.price for m in modes])
        loss = np.add.reduceat(np.array([s[1:3] for s in instance.spans])[spans], start[:-1])
        allowed = (loss[:, None] <= np.array([m.limits for m in modes])).all(axis=2)
        allowed &= price < np.inf
        unit = np.where(allowed, price / rate, np.inf).min(axis=1)
        first, last, kind = np.zeros((3, size, size), np.int32)
        pairs, lowest, counts = np.unique(ends, axis=0, return_index=True, return_counts=True)
        offered = np.vstack((np.zeros(len(modes), bool), np.logical_or.reduceat(allowed, lowest)))
        kind_modes, kinds = np.unique(offered, axis=0, return_inverse=True)
        for a, b in (pairs.T, pairs.T[::-1]):
            first[a, b], last[a, b], kind[a, b] = lowest, lowest + counts, kinds.ravel()[1:]
        protected = any(circuit.protected for circuit in instance.circuits)
        risks = list(map(instance.route_risks, routes)) if protected else []
        return Catalog(
            *(first, last, ends, start, spans, words_of(risks, instance), allowed),
            *(np.where(unit < np.inf, unit, 0.0), kind, np.ascontiguousarray(kind_modes), rate),
            np.array([min(mode.width, 2**40) for mode in modes]),
            *(price, np.array(instance.regenerate)),
        )
