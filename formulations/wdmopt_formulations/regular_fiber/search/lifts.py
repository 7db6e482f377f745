"""Annealing among regular graphs with a cyclic symmetry.

The graph is ``order`` copies of a small base. Each base node has ``degree`` darts, and dart d is
joined to ``mate[d]``, ``shift[d]`` copies further on. A dart that is its own mate leads halfway
round. By symmetry, hops need counting only from the base nodes.
"""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.regular_fiber.heuristics import Edges
from wdmopt_formulations.shared.bits import count_ones
from wdmopt_formulations.shared.kernels import (
    Array,
    below,
    inner_kernel,
    kernel,
    random_state,
    uniform,
)
from wdmopt_formulations.shared.metropolis import adapt_temperature, max_rise

TOTAL, BEST = range(2)
_SHIFT_PROBABILITY = 0.3


class Lift(NamedTuple):
    """``neighbors[v]`` are those of node v = base node x order + copy."""

    mate: Array
    shift: Array
    neighbors: Array
    reach: Array
    order: int


class State(NamedTuple):
    best: Array
    """The ``neighbors`` of the best simple, connected graph."""
    hops: Array
    """Indexed by TOTAL and BEST."""
    moore_total: float
    """The fewest hops conceivable, which end the walk."""
    temperature: Array
    random: Array


@inner_kernel
def _join(lift: Lift, dart: int, mate: int, shift: int) -> None:
    order, degree = lift.order, lift.neighbors.shape[1]
    shift = order // 2 if dart == mate else shift
    for here, there, step in ((dart, mate, shift), (mate, dart, (order - shift) % order)):
        lift.mate[here], lift.shift[here] = there, step
        tail, head, slot = here // degree * order, there // degree * order, here % degree
        for copy in range(order):
            onward = copy + step
            lift.neighbors[tail + copy, slot] = head + (
                onward if onward < order else onward - order
            )


@kernel
def total_hops(lift: Lift, cutoff: float) -> tuple[float, bool]:
    """Hops from the base nodes to all nodes, and whether the graph is simple and connected.

    An unreachable node counts as very far. Past the cutoff the count is given up.
    """
    size, degree = lift.neighbors.shape
    bases, total, sound = size // lift.order, 0.0, True
    for first in range(0, bases, 64):
        roots, near, wider = min(64, bases - first), lift.reach[0], lift.reach[1]
        for node in range(size):
            near[node] = 0
        for root in range(roots):
            near[(first + root) * lift.order] = np.uint64(1) << np.uint64(root)
        reached = roots
        while reached < roots * size:
            total += roots * size - reached
            if total > cutoff:
                return np.inf, False
            count = 0
            for node in range(size):
                bits = near[node]
                for slot in range(degree):
                    bits |= near[lift.neighbors[node, slot]]
                wider[node], count = bits, count + count_ones(bits)
            if reached == roots and count < roots * (degree + 1):  # A loop or a double link.
                total, sound = total + size * (roots * (degree + 1) - count), False
            if count == reached:
                total, sound = total + size * (roots * size - reached), False
                break
            reached, near, wider = count, wider, near
    return total, sound


@kernel
def anneal(lift: Lift, state: State, rate: float, moves: int) -> None:
    best, hops, moore_total, temperature, random = state
    darts, order = len(lift.mate), lift.order
    for _ in range(moves):
        a, c = below(random, darts), below(random, darts)
        b, d, shift_a, shift_c = lift.mate[a], lift.mate[c], lift.shift[a], lift.shift[c]
        if c in (a, b) or (order > 1 and uniform(random) < _SHIFT_PROBABILITY):
            _join(lift, a, b, below(random, order))
        else:
            # a-b and c-d become a-c and b-d. A dart that was its own mate passes that on.
            shift = below(random, order)
            _join(lift, a, c, shift)
            if a != b and c != d:
                _join(lift, b, d, (shift + shift_c - shift_a + order) % order)
            elif a != b or c != d:
                _join(lift, b if a != b else d, b if a != b else d, shift)
        threshold = hops[TOTAL] + max_rise(temperature[0], random)
        total, sound = total_hops(lift, threshold)
        adapt_temperature(temperature, total - hops[TOTAL] if total <= threshold else 0.0, rate)
        if total > threshold:
            _join(lift, a, b, shift_a)
            _join(lift, c, d, shift_c)
            continue
        hops[TOTAL] = total
        if sound and total < hops[BEST]:
            hops[BEST] = total
            for node in range(len(best)):
                for slot in range(best.shape[1]):
                    best[node, slot] = lift.neighbors[node, slot]
            if total <= moore_total:
                return


def _random_darts(darts: int, order: int, rng: np.random.Generator) -> tuple[Array, Array]:
    # A few darts of an even order may lead halfway round; an odd number of darts needs one.
    halves = darts % 2 + (2 * int(rng.integers(2)) if order % 2 == 0 and darts > 8 else 0)
    mate, shift = np.arange(darts), np.full(darts, order // 2)
    ends = rng.permutation(darts)[halves:].reshape(2, -1)
    mate[ends], shift[ends[0]] = ends[::-1], rng.integers(order, size=ends.shape[1])
    shift[ends[1]] = -shift[ends[0]] % order
    return mate, shift


def _darts_around(
    core: Edges, size: int, degree: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The edges of ``core`` among these nodes, and the other darts joined at random."""
    mate, taken = np.full(size * degree, -1), [0] * size
    for a, b in core:
        if max(a, b) < size:
            darts = [a * degree + taken[a], b * degree + taken[b]]
            mate[darts], taken[a], taken[b] = darts[::-1], taken[a] + 1, taken[b] + 1
    ends = rng.permutation(np.flatnonzero(mate < 0)).reshape(2, -1)
    mate[ends] = ends[::-1]
    return mate, np.zeros_like(mate)


class LiftWalk:
    """A walk from a random graph, or at order 1 from one built around a ``core``."""

    def __init__(
        self,
        size: int,
        degree: int,
        order: int,
        rng: np.random.Generator,
        core: Edges | None = None,
    ) -> None:
        self.pairs = size // order * (size - 1)
        if core is None:
            mate, shift = _random_darts(size // order * degree, order, rng)
        else:
            mate, shift = _darts_around(core, size, degree, rng)
        copies = (np.arange(order)[None, :, None] + shift.reshape(-1, 1, degree)) % order
        neighbors = (mate.reshape(-1, 1, degree) // degree * order + copies).reshape(size, degree)
        reach = np.zeros((2, size), dtype=np.uint64)
        self.lift = Lift(mate, shift, neighbors.astype(np.uint32), reach, order)
        total, sound = total_hops(self.lift, np.inf)
        self.best, self.state = (
            self.lift.neighbors.copy(),
            np.array([total, total if sound else np.inf]),
        )
        floor = float(round(closed_forms.moore_hops(size, degree) * self.pairs))
        self._state = State(self.best, self.state, floor, np.array([2.0]), random_state(rng))

    @property
    def hops(self) -> float:
        """The mean hops of the best graph; infinite until one is simple and connected."""
        return float(self.state[BEST] / self.pairs)

    @property
    def perfect(self) -> bool:
        return bool(self.state[BEST] <= self._state.moore_total)

    def advance(self, uphill_rate: float, moves: int) -> None:
        anneal(self.lift, self._state, uphill_rate, moves)

    def edges(self) -> Edges:
        return [(v, w) for v, row in enumerate(self.best.tolist()) for w in row if v < w]
