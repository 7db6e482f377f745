"""A smooth estimate of a topology's congestion, from logit routing at balancing prices.

Each lightpath has a price, and the prices average 1. A demand takes every walk to its target, with
a probability proportional to exp(-selectivity x the walk's price) / degree ** hops. The *score* is
what the traffic pays, by the logit model's soft minimum, plus the prices' entropy over
``sharpness``, per lightpath. It is concave in the prices, and its maximum tends to the congestion
as selectivity and sharpness grow. See Akamatsu (1996) for logit assignment over all walks.

The sums over walks solve linear equations, for 32 targets at once. Row ``block * size + v`` of a
matrix holds node v's entries for the targets of that block.
"""

import math
from typing import NamedTuple

import numpy as np

from wdmopt_formulations.logical_topology.search.logit.lanes import (
    WIDTH,
    Lanes,
    aligned_zeros,
    exp,
    least,
    load,
    log,
    most,
    store,
    total,
    zeros,
)
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64

_NO_WALK = 1e-24
"""The weight of a pair with no walk. With ``_MAX_EXPONENT`` it avoids subnormal numbers."""
_MAX_EXPONENT = 28.0
_SELECTIVITY = 2.6
_CURVATURE = 1.2
_MAX_LOAD = 4.0
_MAX_STEP = 1.5
_MIN_LOG_PRICE = -9.0
_MOMENTUM = 0.3
_MAX_ROUNDS = 12
_BACKTRACK = 0.6


class Smoothing(NamedTuple):
    """The logit model's settings.

    ``hop_cost`` keeps the sum over walks finite where prices are 0. ``curvature`` guesses how fast
    a load falls as its price rises, and so damps the steps.
    """

    hop_cost: float
    selectivity: float
    sharpness: float
    curvature: float
    sweeps: int


class Priced(State):
    """A topology with prices. Row v of ``head`` and ``entering`` holds v's targets and slots."""

    head: Array
    entering: Array
    price: Array
    log_price: Array


class Logit(State):
    """The traffic, in units of the expected congestion, and the last routing of it.

    ``walks`` sums the weights of the walks from a node to a target, and ``through`` is the traffic
    at a node for a target, over that sum. ``counts`` has the steps made, and those that overshot.
    """

    traffic: Array
    arrival: Array
    tail: Array
    real: Array
    weight: Array
    walks: Array
    supply: Array
    through: Array
    load: Array
    step: Array
    counts: Array


def smoothing_for(size: int, degree: int, sharpness: float) -> Smoothing:
    """A sweep carries the sums about two hops on, so these reach twice the usual distance."""
    sweeps = max(4, math.ceil(math.log(size, degree) + 0.3))
    return Smoothing(math.log(degree), _SELECTIVITY, sharpness, _CURVATURE, sweeps)


def in_blocks(matrix: Array, fill: float = 0.0) -> Array:
    size = len(matrix)
    padded = np.pad(matrix, ((0, 0), (0, -size % WIDTH)), constant_values=fill)
    blocks = aligned_zeros(padded.size // WIDTH)
    blocks[:] = padded.reshape(size, -1, WIDTH).swapaxes(0, 1).ravel()
    return blocks


def make_logit(traffic: Array, degree: int) -> Logit:
    size, slots = len(traffic), len(traffic) * degree
    real, weight, loads, step = (aligned_zeros(math.ceil(slots / WIDTH)) for _ in range(4))
    real[:slots] = 1
    arrival = in_blocks(np.eye(size) + _NO_WALK, _NO_WALK)
    walks, supply, through = (aligned_zeros(len(arrival) // WIDTH) for _ in range(3))
    traffic = in_blocks(traffic)
    tail, counts = np.arange(slots, dtype=np.uint32) // degree, np.zeros(2, dtype=np.int64)
    return Logit(traffic, arrival, tail, real, weight, walks, supply, through, loads, step, counts)


def make_priced(head: Array) -> Priced:
    """With equal prices. Each node must be a head as often as ``head`` has columns."""
    price, log_price = (aligned_zeros(math.ceil(head.size / WIDTH)) for _ in range(2))
    price[: head.size] = 1
    entering = np.argsort(head.ravel(), kind="stable").reshape(head.shape)
    return Priced(head.astype(np.uint32), entering.astype(np.uint32), price, log_price)


@inner_kernel
def copy_priced(origin: Priced, copy: Priced) -> None:
    size, degree = origin.head.shape
    for node in range(size):
        for port in range(degree):
            copy.head[node, port] = origin.head[node, port]
            copy.entering[node, port] = origin.entering[node, port]
    for row in range(len(origin.price) // WIDTH):
        store(copy.price, row, load(origin.price, row))
        store(copy.log_price, row, load(origin.log_price, row))


@inline_kernel
def weight_at(price: Lanes, smoothing: Smoothing) -> Lanes:
    """A lightpath's factor in the weight of a walk. It takes a plain number too."""
    return exp(most(price * -smoothing.selectivity - smoothing.hop_cost, -_MAX_EXPONENT))


@inner_kernel
def score(logit: Logit, priced: Priced, smoothing: Smoothing, sweeps: int) -> float:
    """The score at the present prices, by Gauss-Seidel sweeps from ``logit.walks`` as it is."""
    head, weight, walks = priced.head, logit.weight, logit.walks
    size, degree = head.shape
    paid = spread = zeros()
    for row in range(len(weight) // WIDTH):
        price = load(priced.price, row)
        store(weight, row, weight_at(price, smoothing))
        spread = spread + price * load(priced.log_price, row)
    for top in range(0, len(walks) // WIDTH, size):
        for _ in range(sweeps):
            for node in range(size):
                slot = node * degree
                onward = load(logit.arrival, top + node)
                onward = onward + weight[np.uint64(slot)] * load(walks, top + head[node, 0])
                onward = onward + weight[np.uint64(slot + 1)] * load(walks, top + head[node, 1])
                for port in range(2, degree):
                    further = load(walks, top + head[node, port])
                    onward = onward + weight[np.uint64(slot + port)] * further
                # The cap ends a walk at its target.
                store(walks, top + node, least(onward, 1.0))
        for row in range(top, top + size):
            paid = paid - load(logit.traffic, row) * log(load(walks, row))
    return float(total(paid / smoothing.selectivity - spread / smoothing.sharpness)) / head.size


@inner_kernel
def _forget_walks(logit: Logit) -> None:
    for row in range(len(logit.walks) // WIDTH):
        store(logit.walks, row, load(logit.arrival, row))


@inner_kernel
def with_enough_sweeps(
    logit: Logit, priced: Priced, smoothing: Smoothing, tolerance: float
) -> Smoothing:
    """More sweeps if this topology's paths are long. Too few would give meaningless loads."""
    hop_cost, selectivity, sharpness, curvature, sweeps = smoothing
    _forget_walks(logit)
    value = score(logit, priced, smoothing, sweeps)
    while sweeps < len(priced.head):
        before, value = value, score(logit, priced, smoothing, int64(1))
        if before - value < tolerance:
            break
        sweeps += 1
    return Smoothing(hop_cost, selectivity, sharpness, curvature, sweeps)


@inline_kernel
def _route(logit: Logit, priced: Priced, sweeps: int) -> None:
    """Find the loads that belong to the last ``score``."""
    entering, weight, through, tail = priced.entering, logit.weight, logit.through, logit.tail
    size, degree = entering.shape
    for row in range(len(weight) // WIDTH):
        store(logit.load, row, zeros())
    for top in range(0, len(through) // WIDTH, size):
        for row in range(top, top + size):
            supply = load(logit.traffic, row) / load(logit.walks, row)
            store(logit.supply, row, supply)
            store(through, row, supply)
        for _ in range(sweeps):
            for back in range(size):
                end = np.uint64(size - 1 - back)
                row, a, b = top + size - 1 - back, entering[end, 0], entering[end, 1]
                arriving = weight[a] * load(through, top + tail[a])
                arriving = arriving + weight[b] * load(through, top + tail[b])
                for port in range(2, degree):
                    slot = entering[end, port]
                    arriving = arriving + weight[slot] * load(through, top + tail[slot])
                passing = 1.0 - load(logit.arrival, row)
                store(through, row, load(logit.supply, row) + passing * arriving)
        for node in range(size):
            here = load(through, top + node)
            for port in range(degree):
                onward = load(logit.walks, top + priced.head[node, port])
                logit.load[np.uint64(node * degree + port)] += total(here * onward)
    for row in range(len(weight) // WIDTH):
        store(logit.load, row, least(load(logit.load, row) * load(weight, row), _MAX_LOAD))


@inline_kernel
def _plan_step(logit: Logit, priced: Priced, smoothing: Smoothing, momentum: float) -> float:
    """A Newton step for the prices' logarithms, by the diagonal. Returns the gain it expects."""
    rows, softness = len(priced.price) // WIDTH, 1 / smoothing.sharpness
    pull = stiffness = gain = zeros()
    for row in range(rows):
        price = load(priced.price, row)
        response = price / (price * smoothing.curvature + softness)
        pull = pull + response * (load(logit.load, row) - load(priced.log_price, row) * softness)
        stiffness = stiffness + response
    level = total(pull) / total(stiffness)
    for row in range(rows):
        price = load(priced.price, row)
        excess = load(logit.load, row) - load(priced.log_price, row) * softness - level
        step = most(least(excess / (price * smoothing.curvature + softness), _MAX_STEP), -_MAX_STEP)
        gain = gain + step * excess * price
        store(logit.step, row, step + load(logit.step, row) * momentum)
    return float(total(gain)) / (2 * priced.head.size)


@inline_kernel
def _take_step(logit: Logit, priced: Priced, length: float, remembered: float) -> None:
    """Go ``length`` times the planned step, and scale the step to ``remembered`` times itself."""
    rows, prices = len(priced.price) // WIDTH, zeros()
    for row in range(rows):
        real, step = load(logit.real, row), load(logit.step, row)
        store(logit.step, row, step * remembered)
        log_price = most(load(priced.log_price, row) + step * length, _MIN_LOG_PRICE) * real
        price = exp(log_price) * real
        store(priced.log_price, row, log_price)
        store(priced.price, row, price)
        prices = prices + price
    factor = priced.head.size / total(prices)
    shift = math.log(factor)
    for row in range(rows):
        store(priced.price, row, load(priced.price, row) * factor)
        store(priced.log_price, row, load(priced.log_price, row) + shift)


@inner_kernel
def ascend(
    logit: Logit, priced: Priced, smoothing: Smoothing, threshold: float, tolerance: float
) -> float:
    """Move the prices toward the highest score, and return that.

    It stops once the score is seen to pass ``threshold``, or gains less than ``tolerance``.
    """
    _forget_walks(logit)
    highest, momentum, sweeps = -np.inf, 0.0, smoothing.sweeps
    for _ in range(_MAX_ROUNDS):
        value, sweeps = score(logit, priced, smoothing, sweeps), smoothing.sweeps - 2
        if value > threshold:
            return value
        if value < highest - tolerance:
            logit.counts[1] += 1
            gain, length, remembered, momentum = np.inf, -_BACKTRACK, 1 - _BACKTRACK, 0.0
        else:
            _route(logit, priced, smoothing.sweeps - 1)
            highest, gain = value, _plan_step(logit, priced, smoothing, momentum)
            if value + gain > threshold:
                return value + gain
            length, remembered, momentum = 1.0, 1.0, _MOMENTUM
        _take_step(logit, priced, length, remembered)
        if gain < tolerance:
            return value + gain
        logit.counts[0] += 1
    return highest
