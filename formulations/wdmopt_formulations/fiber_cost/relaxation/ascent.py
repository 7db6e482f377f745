"""Kernels of the dual ascent: Nesterov's method, with each choice smoothed around its average.

Arrays over ``[v, t, s]`` concern the route from s to t at the node v; s is padded to vectors.
"""

from typing import Any

import numpy as np

from wdmopt_formulations.fiber_cost.relaxation.vectors import (
    WIDTH,
    load,
    maximum,
    minimum,
    store,
    total,
)
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, kernel

_MOMENTUM = np.float32(0.93)
# A choice goes from 0 to 1 over this many steps of the prices that decide it.
_SMOOTHING = 4.0
_AVERAGING = 0.05
_CUT_STEP = 0.03
_MAX_SKIPPED_ROUNDS = 8
_MIN_BUILT = 1e-3
# Keeps decaying numbers above the denormal range, where arithmetic is many times slower.
_TINY = np.float32(1e-15)


class Data(State):
    """The instance, with the candidates sorted by their ends."""

    a: Array
    b: Array
    cost: Array
    lower: Array
    upper: Array
    """The limits on each candidate's x."""
    demand: Array
    slope: Array
    """The price of a port at each node."""
    pair_scale: Array
    pair_sharpness: Array
    """The size of a pair's prices, and its inverse."""
    tree_sharpness: Array


class Point(State):
    """All that an ascent needs to resume."""

    leaving: Array
    entering: Array
    """A pair's four prices at a node add up to what its lightpaths pay for their ports there."""
    reaching: Array
    """``[v, s]``: the reward to the tree of s for reaching v."""
    cut_price: Array
    cut_side: Array
    """``[v, k]``: 1 if v lies inside the cut k. The first cuts are those around single nodes."""
    built: Array
    """The running average of x."""
    direction: Array
    """``[e, 0 or 1, s]``: the running average of y / x, from a to b and from b to a."""


class Work(State):
    """Flows, which are the dual's gradient, and the velocities of the prices."""

    last_arc_gain: Array
    """``[u, v, s]``: what the tree of s gains on the arc from u to v for the route to v itself."""
    last_arc_flow: Array
    leaving_flow: Array
    entering_flow: Array
    leaving_velocity: Array
    entering_velocity: Array
    unreached: Array
    reaching_velocity: Array
    crossing: Array
    min_crossing: Array
    max_crossing: Array
    transit: Array
    """The lightpaths through each node, summed over the rounds."""
    choice: Array
    idle: Array
    """For each candidate, the rounds since it was last of use."""


@inline_kernel
def _push(prices: Array, velocities: Array, at: tuple[int, ...], force: Any) -> Any:
    """One step of Nesterov's method. Returns the new price."""
    velocities[at] = _MOMENTUM * velocities[at] + force + _TINY
    prices[at] += _MOMENTUM * velocities[at] + force
    return prices[at]


@inner_kernel
def _move_route_prices(data: Data, point: Point, work: Work, step: float) -> None:
    """Raise each of a pair's four prices at a node by its flow's excess over their mean."""
    leaving, entering, size = point.leaving, point.entering, len(data.slope)
    plane = size * leaving.shape[2]
    for v in range(size):
        transit = np.float32(0)
        for t in range(size):
            for s in range(t):
                if s == v or t == v:
                    continue
                last, first = work.last_arc_flow[v, t, s], work.last_arc_flow[v, s, t]
                out = work.leaving_flow[v, t, s] + last
                into = work.entering_flow[v, t, s] + first
                back_out = work.leaving_flow[v, s, t] + first
                back_in = work.entering_flow[v, s, t] + last
                mean = (out + into + back_out + back_in) * np.float32(0.25)
                transit += mean * data.demand[t, s]
                rate = np.float32(step) * data.pair_scale[t, s]
                # From here on the four names stand for the prices.
                out = _push(leaving, work.leaving_velocity, (v, t, s), rate * (out - mean))
                into = _push(entering, work.entering_velocity, (v, t, s), rate * (into - mean))
                back_out = _push(
                    leaving, work.leaving_velocity, (v, s, t), rate * (back_out - mean)
                )
                back_in = data.slope[v] * data.demand[t, s] - out - into - back_out
                entering[v, s, t] = back_in
                work.last_arc_gain[v, t, s] = point.reaching[t, s] - out - back_in
                work.last_arc_gain[v, s, t] = point.reaching[s, t] - back_out - into
        work.transit[v] += transit
        for at in range(v * plane, (v + 1) * plane, WIDTH):
            store(work.last_arc_flow, at, 0)
            store(work.leaving_flow, at, 0)
            store(work.entering_flow, at, 0)


@inner_kernel
def _move_other_prices(data: Data, point: Point, work: Work, step: float, softness: float) -> None:
    for v in range(len(data.slope)):
        for s in range(len(data.slope)):
            force = step * work.unreached[v, s] / data.tree_sharpness[s]
            _push(point.reaching, work.reaching_velocity, (v, s), force)
            work.unreached[v, s] = s != v
    for cut in range(len(point.cut_price)):
        price = point.cut_price[cut] - _CUT_STEP * softness * work.crossing[cut]
        too_few = price + _CUT_STEP * softness * work.min_crossing[cut]
        too_many = price + _CUT_STEP * softness * work.max_crossing[cut]
        point.cut_price[cut] = too_few if too_few > 0 else too_many if too_many < 0 else 0.0
        work.crossing[cut] = 0


@inner_kernel
def _reduced_cost(data: Data, point: Point, work: Work, link: int, sharpness: float) -> float:
    """Let each tree choose its direction on a link, and charge their gains against its cost."""
    u, v, width = data.a[link], data.b[link], point.leaving.shape[2]
    plane, cuts = len(data.slope) * width, len(point.cut_price)
    at_u, at_v, gain = u * plane, v * plane, maximum(0, 0)
    for s in range(0, width, WIDTH):
        forward = load(work.last_arc_gain, at_u + v * width + s)
        back = load(work.last_arc_gain, at_v + u * width + s)
        for t in range(s, plane, width):
            price = load(point.leaving, at_u + t) + load(point.entering, at_v + t)
            back_price = load(point.leaving, at_v + t) + load(point.entering, at_u + t)
            forward, back = forward - minimum(price, 0), back - minimum(back_price, 0)
        at, slope = 2 * link * width + s, load(data.tree_sharpness, s) * sharpness
        mean, back_mean = load(point.direction, at), load(point.direction, at + width)
        wish, back_wish = mean + forward * slope, back_mean + back * slope
        # The nearest point at which both directions together take at most the whole link.
        even = minimum(maximum((wish - back_wish + 1) * 0.5, 0), 1)
        taken, back_taken = (
            maximum(minimum(wish, even), 0),
            maximum(minimum(back_wish, 1 - even), 0),
        )
        gain = gain + taken * forward + back_taken * back
        store(work.choice, s, taken)
        store(work.choice, width + s, back_taken)
        store(point.direction, at, mean + (taken - mean) * _AVERAGING + _TINY)
        store(
            point.direction, at + width, back_mean + (back_taken - back_mean) * _AVERAGING + _TINY
        )
    for cut in range(0, cuts, WIDTH):
        apart = load(point.cut_side, u * cuts + cut) - load(point.cut_side, v * cuts + cut)
        gain = gain + apart * apart * load(point.cut_price, cut)
    return float(data.cost[link] - total(gain) - point.reaching[u, v] - point.reaching[v, u])


@inner_kernel
def _add_flows(
    data: Data, point: Point, work: Work, link: int, built: float, sharpness: float
) -> None:
    """Add the flows on a link whose trees have just chosen."""
    u, v, width = data.a[link], data.b[link], point.leaving.shape[2]
    plane, cuts = len(data.slope) * width, len(point.cut_price)
    for cut in range(0, cuts, WIDTH):
        apart = load(point.cut_side, u * cuts + cut) - load(point.cut_side, v * cuts + cut)
        store(work.crossing, cut, load(work.crossing, cut) + apart * apart * built)
    for direction in range(2):
        work.unreached[v, u] -= built
        at_u, at_v = u * plane, v * plane
        for s in range(0, width, WIDTH):
            taken = load(work.choice, direction * width + s) * built
            if total(taken) == 0:
                continue
            store(work.last_arc_flow, at_u + v * width + s, taken)
            store(work.unreached, v * width + s, load(work.unreached, v * width + s) - taken)
            for t in range(s, plane, width):
                price = load(point.leaving, at_u + t) + load(point.entering, at_v + t)
                wish = 0.5 - price * load(data.pair_sharpness, t) * sharpness
                flow = taken * maximum(minimum(wish, 1), 0)
                store(work.leaving_flow, at_u + t, load(work.leaving_flow, at_u + t) + flow)
                store(work.entering_flow, at_v + t, load(work.entering_flow, at_v + t) + flow)
        u, v = v, u


@kernel
def ascend(data: Data, point: Point, work: Work, step: float, softness: float, rounds: int) -> None:
    """A link goes from unbuilt to built as its reduced cost falls by ``softness``."""
    sharpness = 1 / (_SMOOTHING * step)
    for _ in range(rounds):
        _move_other_prices(data, point, work, step, softness)
        _move_route_prices(data, point, work, step)
        for link in range(len(data.cost)):
            work.idle[link] += 1
            idle = work.idle[link]
            if data.upper[link] == 0 or (idle > _MAX_SKIPPED_ROUNDS and idle % _MAX_SKIPPED_ROUNDS):
                continue
            built = point.built[link] - _reduced_cost(data, point, work, link, sharpness) / softness
            built = 1.0 if built > 1 or data.lower[link] else built if built > 0 else 0.0
            point.built[link] += _AVERAGING * (built - point.built[link]) + _TINY
            if built > 0 or point.built[link] > _MIN_BUILT:
                work.idle[link] = 0
            if built > 0:
                _add_flows(data, point, work, link, built, sharpness)
