"""The kernel that anneals on the logit score, and collects the topologies worth an exact look."""

import math

import numpy as np

from wdmopt_formulations.logical_topology.search.logit.lanes import (
    ROUGH_LOG_UNIT,
    WIDTH,
    aligned_zeros,
    least,
    load,
    log,
    most,
    rough_log_ratio,
    store,
    total,
    zeros,
)
from wdmopt_formulations.logical_topology.search.logit.routing import (
    Logit,
    Priced,
    Smoothing,
    ascend,
    copy_priced,
    in_blocks,
    make_logit,
    make_priced,
    score,
    weight_at,
    with_enough_sweeps,
)
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import (
    Array,
    below,
    compact_kernel,
    inline_kernel,
    inner_kernel,
    int64,
    uniform,
)

_LANES = np.uint64(WIDTH)
_NEIGHBOR_INFLUENCE = 0.27
_MIN_REMAINDER = 1e-4
"""The least fraction of a pair's walks that a move is taken to leave; rounding hides the rest."""
_MIN_ESCAPE = 0.05
"""The least probability, as it is taken, that a walk from a node never returns."""
_TOLERANCE = 0.06
"""The gain, in temperatures, below which an ascent ends."""
_MIN_GAIN = 2.0
"""The gain, in temperatures, that an ascent from the first prices nearly always makes."""
_ENTROPY_FACTOR = 0.5
_MAX_CANDIDATES = 32
_MAX_SEEN = 1 << 16


class Candidates(State):
    """The topologies with the lowest estimates of congestion. That of an empty place is infinite.

    ``seen`` is a hash table of those that need no second look, and ``code`` makes its keys.
    """

    head: Array
    estimate: Array
    key: Array
    seen: Array
    code: Array


class Walk(State):
    """``green`` is the inverse of I - W, for the weights W of the present topology.

    ``net_traffic`` has on its diagonal minus what a node receives. ``out_price`` and ``in_price``
    sum the prices at a node, and ``visits`` is the diagonal of ``green``.
    """

    logit: Logit
    present: Priced
    trial: Priced
    candidates: Candidates
    green: Array
    net_traffic: Array
    weight: Array
    out_price: Array
    in_price: Array
    visits: Array
    random: Array
    parallel: bool


def make_candidates(size: int, degree: int, rng: np.random.Generator) -> Candidates:
    return Candidates(
        head=np.zeros((_MAX_CANDIDATES, size, degree), dtype=np.uint32),
        estimate=np.full(_MAX_CANDIDATES, np.inf),
        key=np.zeros(_MAX_CANDIDATES, dtype=np.uint64),
        seen=np.zeros(_MAX_SEEN, dtype=np.uint64),
        code=rng.integers(2**63, size=(size, size), dtype=np.uint64),
    )


def make_walk(
    traffic: Array, head: Array, candidates: Candidates, random: Array, parallel: bool
) -> Walk:
    logit = make_logit(traffic, head.shape[1])
    return Walk(
        logit,
        make_priced(head),
        make_priced(head),
        candidates,
        green=in_blocks(np.zeros_like(traffic)),
        net_traffic=in_blocks(traffic - np.diag(traffic.sum(axis=0))),
        weight=np.zeros_like(logit.weight),
        out_price=np.zeros(len(head), dtype=np.float32),
        in_price=np.zeros(len(head), dtype=np.float32),
        visits=aligned_zeros(math.ceil(len(head) / WIDTH)),
        random=random,
        parallel=parallel,
    )


@inline_kernel
def _entry(matrix: Array, size: int, node: int, target: int) -> float:
    row, lane = np.uint64(target) // _LANES * np.uint64(size), np.uint64(target) % _LANES
    entry: float = matrix[(row + np.uint64(node)) * _LANES + lane]
    return entry


@inner_kernel
def _arrive(walk: Walk, smoothing: Smoothing) -> None:
    """Prepare ``exchange_cost`` for the present topology, which was the last to be scored."""
    logit, present = walk.logit, walk.present
    size, degree = present.head.shape
    score(logit, present, smoothing, smoothing.sweeps - 2)
    for node in range(size):
        returning = leaving = entering = 0.0
        for port in range(degree):
            slot = np.uint64(node * degree + port)
            walk.weight[slot] = logit.weight[slot]
            back = _entry(logit.walks, size, int64(present.head[node, port]), int64(node))
            returning += logit.weight[slot] * back
            leaving += present.price[slot]
            entering += present.price[present.entering[node, port]]
        walk.out_price[node], walk.in_price[node] = leaving, entering
        walk.visits[node] = 1 / most(1 - returning, _MIN_ESCAPE)
    for block in range(len(walk.green) // (WIDTH * size)):
        visits = load(walk.visits, block)
        for row in range(block * size, (block + 1) * size):
            store(walk.green, row, load(logit.walks, row) * visits)


@inline_kernel
def exchange_cost(walk: Walk, a: int, b: int, v: int, x: int, new_a: float, new_b: float) -> float:
    """The fall in the traffic's log weight if slots a and b exchange their heads v and x.

    They get the weights ``new_a`` and ``new_b``. That changes two rows of W, so the Woodbury
    identity gives the new inverse in one pass.
    """
    green, size = walk.green, len(walk.out_price)
    u, w = int64(walk.logit.tail[a]), int64(walk.logit.tail[b])
    old_a, old_b = walk.weight[a], walk.weight[b]
    vu, vw = _entry(green, size, v, u), _entry(green, size, v, w)
    xu, xw = _entry(green, size, x, u), _entry(green, size, x, w)
    aa, ab = 1 - new_a * xu + old_a * vu, old_a * vw - new_a * xw
    ba, bb = old_b * xu - new_b * vu, 1 - new_b * vw + old_b * xw
    scale, gain = 1 / (aa * bb - ab * ba), zeros()
    for top in range(0, len(green) // WIDTH, size):
        from_v, from_x = load(green, top + v) * scale, load(green, top + x) * scale
        via_a, via_b = from_x * new_a - from_v * old_a, from_v * new_b - from_x * old_b
        from_u, from_w = via_a * bb - via_b * ab, via_b * aa - via_a * ba
        for node in range(size):
            old = load(green, top + node)
            new = old + _entry(green, size, node, u) * from_u
            new = most(new + _entry(green, size, node, w) * from_w, old * _MIN_REMAINDER)
            gain = gain + load(walk.net_traffic, top + node) * rough_log_ratio(new, old)
    return float(total(gain) * -ROUGH_LOG_UNIT)


@inline_kernel
def _exchange_heads(walk: Walk, smoothing: Smoothing, allowance: float) -> bool:
    """Make the trial a random exchange, unless its score at first prices rises past allowance."""
    present, trial, tail = walk.present, walk.trial, walk.logit.tail
    slots, degree = len(tail), present.head.shape[1]
    a, b = np.uint64(below(walk.random, slots)), np.uint64(below(walk.random, slots))
    u, w = tail[a], tail[b]
    port_a, port_b = a - u * np.uint64(degree), b - w * np.uint64(degree)
    v, x = present.head[u, port_a], present.head[w, port_b]
    useless = (u == w) | (v == x) | (u == x) | (w == v)
    if not walk.parallel:
        for port in range(degree):
            useless |= (present.head[u, port] == x) | (present.head[w, port] == v)
    if useless:
        return False
    # A new lightpath is likely to be busy if the others at its two ends are.
    old_a, old_b = present.price[a], present.price[b]
    lean = walk.out_price[u] - walk.out_price[w] + walk.in_price[x] - walk.in_price[v]
    mean = (old_a + old_b) / 2
    lean = most(least(lean * _NEIGHBOR_INFLUENCE / (degree - 1), 0.8 * mean), -0.8 * mean)
    price_a, price_b = mean + lean, mean - lean
    log_a, log_b = log(price_a), log(price_b)
    spread = price_a * log_a + price_b * log_b
    spread -= old_a * present.log_price[a] + old_b * present.log_price[b]
    weight_a = weight_at(price_a, smoothing)
    weight_b = weight_at(price_b, smoothing)
    cost = exchange_cost(walk, int64(a), int64(b), int64(v), int64(x), weight_a, weight_b)
    if not cost / smoothing.selectivity - spread / smoothing.sharpness <= allowance * slots:
        return False
    copy_priced(present, trial)
    trial.head[u, port_a], trial.head[w, port_b] = x, v
    trial.price[a], trial.price[b] = price_a, price_b
    trial.log_price[a], trial.log_price[b] = log_a, log_b
    for port in range(degree):
        if trial.entering[v, port] == a:
            trial.entering[v, port] = b
        if trial.entering[x, port] == b:
            trial.entering[x, port] = a
    return True


@inline_kernel
def _nominate(walk: Walk, sharpness: float) -> None:
    """Keep the present topology if its estimate is among the lowest.

    The estimate is the mean load weighted by price, raised the more the prices are uneven.
    """
    present, candidates, weighted = walk.present, walk.candidates, zeros()
    for row in range(len(present.price) // WIDTH):
        uneven = load(present.log_price, row) * (_ENTROPY_FACTOR / sharpness)
        weighted = weighted + load(present.price, row) * (load(walk.logit.load, row) + uneven)
    estimate, worst = total(weighted) / present.head.size, 0
    for place in range(len(candidates.estimate)):
        if candidates.estimate[place] > candidates.estimate[worst]:
            worst = place
    if estimate >= candidates.estimate[worst]:
        return
    size, degree = present.head.shape
    key = np.uint64(0)
    for node in range(size):
        for port in range(degree):
            key += candidates.code[node, present.head[node, port]]
    known = candidates.seen[key % np.uint64(len(candidates.seen))] == key
    for place in range(len(candidates.key)):
        known |= candidates.key[place] == key
    if not known:
        candidates.estimate[worst], candidates.key[worst] = estimate, key
        for node in range(size):
            for port in range(degree):
                candidates.head[worst, node, port] = present.head[node, port]


@compact_kernel
def anneal(walk: Walk, smoothing: Smoothing, temperature: float, moves: int) -> int:
    """Returns how many moves were accepted and clearly uphill."""
    logit, tolerance, uphill = walk.logit, _TOLERANCE * temperature, 0
    smoothing, value = with_enough_sweeps(logit, walk.present, smoothing, tolerance), np.inf
    for move in range(moves + 1):
        rise = -temperature * log(1.000001 - uniform(walk.random))
        if move == 0:
            copy_priced(walk.present, walk.trial)
        elif not _exchange_heads(walk, smoothing, rise - _MIN_GAIN * temperature):
            continue
        new = ascend(logit, walk.trial, smoothing, value + rise, tolerance)
        if new <= value + rise:
            uphill += new > value + 0.1 * temperature
            value = new
            copy_priced(walk.trial, walk.present)
            _nominate(walk, smoothing.sharpness)
            _arrive(walk, smoothing)
    return uphill
