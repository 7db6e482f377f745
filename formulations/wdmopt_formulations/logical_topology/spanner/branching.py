"""The search for a spanner of bounded degree: a topology with a fast path for every demand.

Take a demand that the fixed lightpaths do not serve. Its path has a first and a last lightpath that
are still open, and few may qualify. The search branches on one of them, for the demand that has
the fewest in relation to how often it has caused a dead end. Where the options of several
demands all need the last ports of one site, it closes the lightpaths that leave too few for them.
"""

import numpy as np

from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, kernel, uniform

FOUND, IMPOSSIBLE, UNDECIDED, _NARROWED = range(4)
_OPEN = 2**30
_NOISE = 0.3
# A pair is packed as its tail above its head.
_BITS = 7
_SITE = 2**_BITS - 1
_MASK_BITS = 63


class Spanner(State):
    """A partial topology. Side 0 follows the lightpaths, and side 1 is its mirror image."""

    delay: Array
    """By side and pair, as are ``is_open``, ``fixed`` and ``possible``."""
    limit: Array
    """Infinite for a pair without a demand."""
    failures: Array
    blame: Array
    """How often each demand has ruled something out. A proof needs no other demands."""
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
    companions: Array
    """By side, site and partner: a mask of the second partners that would meet all claims."""
    claims: Array
    """By side, site and demand: whether the demand has narrowed the site's companions."""


def make_spanner(
    delay: Array, limit: Array, ports: Array, failures: Array, random: Array
) -> Spanner:
    """The root of a search among up to 128 nodes. ``delay`` is infinite where none can go."""
    size = len(ports)
    return Spanner(
        delay=np.array([delay, delay.T], dtype=float),
        limit=np.ascontiguousarray(limit),
        failures=failures,
        blame=np.zeros((size, size), np.int64),
        random=random,
        level=np.zeros(1, np.int64),
        ends=np.zeros((2, size * size), np.uint32),
        free=np.array([ports, ports]),
        closed_at=np.ascontiguousarray(np.where(np.isfinite(delay), _OPEN, -1)),
        is_open=np.zeros((2, size, size), bool),
        fixed=np.zeros((2, size, size)),
        possible=np.zeros((2, size, size)),
        need=np.zeros(size << _BITS),
        options=np.zeros((2, size * size + 1), np.uint32),
        companions=np.zeros((2, size, size), np.int64),
        claims=np.zeros((2, size, size, size), bool),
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
            spanner.need[tail << _BITS | head] = 0.0
            spanner.companions[0, tail, head] = spanner.companions[1, tail, head] = -1
            for target in range(size):
                spanner.claims[0, tail, head, target] = spanner.claims[1, tail, head, target] = 0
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
                spanner.options[row, count] = far << _BITS | near if side else near << _BITS | far
                count += (
                    spanner.is_open[side, near, far]
                    & (reached < spanner.fixed[side, start, far])
                    & (reached + spanner.possible[1 - side, end, far] <= limit)
                )
    return count


@inline_kernel
def _claim_ports(spanner: Spanner, source: int, target: int, row: int, count: int) -> None:
    """If a demand's options share an end with at most two free ports, one must go to it."""
    size = len(spanner.limit)
    for side in range(2):
        site, partners = spanner.options[row, 0] >> _BITS * (1 - side) & _SITE, 0
        shared = spanner.free[side, site] <= 2
        for position in range(count):
            pair = spanner.options[row, position]
            shared = shared and pair >> _BITS * (1 - side) & _SITE == site
            if not shared:
                break
            # Sites that share a bit are told apart less well, which only closes fewer lightpaths.
            partners |= 1 << (pair >> _BITS * side & _SITE) % _MASK_BITS
        others = partners if spanner.free[side, site] == 2 else 0
        for partner in range(size if shared else 0):
            before = spanner.companions[side, site, partner]
            if not partners >> partner % _MASK_BITS & 1 and before & others != before:
                spanner.companions[side, site, partner] = before & others
                spanner.claims[side, site, source, target] = True


@inline_kernel
def _close_unaffordable(spanner: Spanner) -> bool:
    """Close the lightpaths that would leave too few ports for the claims. True if any."""
    size, narrowed = len(spanner.limit), False
    for side in range(2):
        for site in range(size):
            closed = False
            for partner in range(size):
                if (
                    spanner.is_open[side, site, partner]
                    and not spanner.companions[side, site, partner]
                ):
                    tail, head = (partner, site) if side else (site, partner)
                    spanner.closed_at[tail, head] = spanner.level[0]
                    closed = narrowed = True
            for source in range(size if closed else 0):
                for target in range(size):
                    spanner.blame[source, target] += spanner.claims[side, site, source, target]
    return narrowed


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
                    spanner.blame[source, target] += 1
                    return IMPOSSIBLE
                _claim_ports(spanner, source, target, row, count)
                weight = (1 + spanner.failures[source, target]) / count
                for position in range(count):
                    spanner.need[spanner.options[row, position]] += weight
                if (count - 1) / weight < lowest:
                    lowest, best_count, row = (count - 1) / weight, count, 1 - row
    if _close_unaffordable(spanner):
        return _NARROWED
    highest, level = 0.0, spanner.level[0]
    for position in range(best_count):
        pair = spanner.options[1 - row, position]
        need = spanner.need[pair] * (1 + _NOISE * uniform(spanner.random))
        if need > highest:
            highest = need
            spanner.ends[0, level], spanner.ends[1, level] = pair >> _BITS, pair & _SITE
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
        if outcome == _NARROWED:
            continue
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
