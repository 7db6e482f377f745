"""The heuristic ``known``: generalized Moore graphs that can be written down."""

import itertools
import math
from collections.abc import Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.regular_fiber.problem import RegularFiber

Edges = list[tuple[int, int]]
# Cubic graphs as a ring with chords, in LCF notation: McGee's, and Tutte and Coxeter's.
_CHORDS = {24: (12, 7, -7), 30: (-13, -9, 7, -7, 9, 13)}


def circulant(size: int, degree: int) -> Edges:
    """Each node is linked to its nearest on a ring, and at an odd degree to its opposite."""
    ring = [(v, (v + step) % size) for v in range(size) for step in range(1, degree // 2 + 1)]
    return ring + [(v, v + size // 2) for v in range(size // 2 * (degree % 2))]


def _projective_plane(order: int) -> Edges:
    """Points and lines over a prime field, each point linked to its lines. Order 2 is Heawood's."""
    triples = itertools.product(range(order), repeat=3)
    points = [p for p in triples if next(filter(None, p), 0) == 1]
    return [
        (i, len(points) + j)
        for (i, point), (j, line) in itertools.product(enumerate(points), repeat=2)
        if sum(a * b for a, b in zip(point, line, strict=True)) % order == 0
    ]


def moore_graph(size: int, degree: int) -> Edges | None:
    import networkx as nx

    order = degree - 1
    if degree <= 2 or 2 * degree >= size - 1:  # A ring; or so dense that any two nodes share a neighbor.
        return circulant(size, degree)
    if (size, degree) == (10, 3):
        return list(nx.petersen_graph().edges)
    if (size, degree) == (50, 7):
        return list(nx.hoffman_singleton_graph().edges)
    if degree == 3 and size in _CHORDS:
        return list(nx.LCF_graph(size, _CHORDS[size], size // len(_CHORDS[size])).edges)
    prime = all(order % divisor for divisor in range(2, math.isqrt(order) + 1))
    if prime and size == 2 * (order**2 + order + 1):
        return _projective_plane(order)
    return None


class Known(Heuristic[RegularFiber]):
    """The cheapest generalized Moore graph that is known in closed form."""

    def designs(self, problem: RegularFiber, run: Run) -> Iterator[Design]:
        for degree in sorted(problem.moore_costs, key=problem.moore_costs.__getitem__):
            if edges := moore_graph(problem.size, degree):
                yield problem.design_of(edges)
                return
        run.notice("No generalized Moore graph of this size and degree is built in. Try auto.")
