"""The search for a spanner of bounded degree: a topology with a fast path for every demand.

Take a demand that the fixed lightpaths do not serve. Its path has a first and a last lightpath that
are still open, and few may qualify. The search branches on one of them, for the demand that has
the fewest in relation to how often it has caused a dead end.
"""

import numpy as np

from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, kernel, uniform

FOUND, IMPOSSIBLE, UNDECIDED = range(3)
_OPEN = 2**30
_NOISE = 0.3


class Spanner(State):
    """A partial topology. Side 0 follows the lightpaths, and side 1 is its mirror image."""

    delay: Array
    """By side and pair, as are ``is_open``, ``fixed`` and ``possible``."""
    limit: Array
    """Infinite for a pair without a demand."""
    failures: Array
    random: Array
    level: Array
    ends: Array
    free: Array
    closed_at: Array
    is_open: Array
    fixed: Array
    """The least delays over the fixed lightpaths."""
    possible: Array
    """The least delays if every open lightpath were there too."""
    need: Array
    options: Array


def make_spanner(
    delay: Array, limit: Array, ports: Array, failures: Array, random: Array
) -> Spanner:
    """The root of a search. ``delay`` is infinite where no lightpath can go."""
    size = len(ports)
    return Spanner(
        delay=np.array([delay, delay.T], dtype=float),
        limit=np.ascontiguousarray(limit),
        failures=failures,
        random=random,
        level=np.zeros(1, np.int64),
        ends=np.zeros((2, size * size), np.uint32),
        free=np.array([ports, ports]),
        closed_at=np.ascontiguousarray(np.where(np.isfinite(delay), _OPEN, -1)),
        is_open=np.zeros((2, size, size), bool),
        fixed=np.zeros((2, size, size)),
        possible=np.zeros((2, size, size)),
        need=np.zeros(size * size),
        options=np.zeros((2, size * size + 1), np.uint32),
    )


@inner_kernel
def _complete(delays: Array) -> None:
    """From direct delays on side 0 to least ones on both sides."""
    size = delays.shape[1]
    for stop in range(size):
        for source in range(size):
            first_leg = delays[0, source, stop]
            for target in range(size if first_leg < np.inf and source != stop else 0):
                via = first_leg + delays[0, stop, target]
                delays[0, source, target] = min(delays[0, source, target], via)
    for source in range(size):
        for target in range(size):
            delays[1, target, source] = delays[0, source, target]


@inline_kernel
def _measure(spanner: Spanner) -> None:
    size = len(spanner.limit)
    for tail in range(size):
        for head in range(size):
            has_ports = spanner.free[0, tail] > 0 and spanner.free[1, head] > 0
            is_open = has_ports and spanner.closed_at[tail, head] == _OPEN
            spanner.is_open[0, tail, head] = spanner.is_open[1, head, tail] = is_open
            spanner.fixed[0, tail, head] = without = 0.0 if tail == head else np.inf
            spanner.possible[0, tail, head] = spanner.delay[0, tail, head] if is_open else without
            spanner.need[tail * size + head] = 0.0
    for level in range(spanner.level[0]):
        tail, head = spanner.ends[0, level], spanner.ends[1, level]
        spanner.fixed[0, tail, head] = spanner.delay[0, tail, head]
        spanner.possible[0, tail, head] = spanner.delay[0, tail, head]
    _complete(spanner.fixed)
    _complete(spanner.possible)


@inline_kernel
def _list_options(spanner: Spanner, side: int, source: int, target: int, row: int) -> int:
    """Put the demand's possible first (or last) open lightpaths into a row, and count them."""
    size, count, limit = len(spanner.limit), 0, spanner.limit[source, target]
    start, end = (target, source) if side else (source, target)
    for near in range(size):
        so_far = spanner.fixed[side, start, near]
        if spanner.free[side, near] and so_far + spanner.possible[side, near, end] <= limit:
            for far in range(size):
                reached = so_far + spanner.delay[side, near, far]
                spanner.options[row, count] = far * size + near if side else near * size + far
                count += (
                    spanner.is_open[side, near, far]
                    & (reached < spanner.fixed[side, start, far])
                    & (reached + spanner.possible[1 - side, end, far] <= limit)
                )
    return count


@inline_kernel
def _choose(spanner: Spanner) -> int:
    """Put the lightpath to branch on into ``ends``, unless the node is decided."""
    size, lowest, best_count, row = len(spanner.limit), np.inf, 0, 0
    for source in range(size):
        for target in range(size):
            served = spanner.fixed[0, source, target] <= spanner.limit[source, target]
            for side in range(0 if served else 2):
                count = _list_options(spanner, side, source, target, row)
                if not count:
                    spanner.failures[source, target] += 1
                    return IMPOSSIBLE
                weight = (1 + spanner.failures[source, target]) / count
                for position in range(count):
                    spanner.need[spanner.options[row, position]] += weight
                if (count - 1) / weight < lowest:
                    lowest, best_count, row = (count - 1) / weight, count, 1 - row
    highest, level = 0.0, spanner.level[0]
    for position in range(best_count):
        pair = spanner.options[1 - row, position]
        need = spanner.need[pair] * (1 + _NOISE * uniform(spanner.random))
        if need > highest:
            highest, spanner.ends[0, level], spanner.ends[1, level] = (
                need,
                pair // size,
                pair % size,
            )
    return UNDECIDED if best_count else FOUND


@kernel
def explore(spanner: Spanner, nodes: int) -> int:
    """Go on for so many nodes of the tree. When FOUND, ``ends`` holds ``level`` lightpaths."""
    size = len(spanner.limit)
    for _ in range(nodes):
        _measure(spanner)
        outcome, level = _choose(spanner), spanner.level[0]
        if outcome == FOUND or (outcome == IMPOSSIBLE and level == 0):
            return outcome
        change = 1 if outcome == UNDECIDED else -1
        for tail in range(size if change < 0 else 0):
            for head in range(size):
                if spanner.closed_at[tail, head] >= level:
                    spanner.closed_at[tail, head] = _OPEN
        branch, spanner.level[0] = min(level, level + change), level + change
        tail, head = spanner.ends[0, branch], spanner.ends[1, branch]
        spanner.closed_at[tail, head] = branch
        spanner.free[0, tail] -= change
        spanner.free[1, head] -= change
    return UNDECIDED
