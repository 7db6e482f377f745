"""Prices on resources. Any prices prove a bound, and good ones also guide the search."""

import math
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.rsa.instance import Instance
from wdmopt_formulations.rsa.packing.options import Options
from wdmopt_formulations.rsa.routing.router import Router
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, inner_kernel, kernel
from wdmopt_formulations.shared.routing import certificates

ROUNDS = 14
_SHARPNESS = 5.0, 600.0
_GUIDING_SHARPNESS = 150
_PASSES, _TRIES = 12, 8
_TIE_BREAK = 1e-9


class Dual(NamedTuple):
    """What some prices prove."""

    bound: float
    prices: Array
    """For a slot of each resource. One slot on all fibers costs 1."""
    least: Array
    """By kind: no option costs less."""

    def report(self, instance: Instance, run: Run) -> None:
        """Publish the bound, with the prices as its certificate."""
        run.report_bound(self.bound, lambda: certificates.of_prices(instance.routing, self.prices))


class Ascent(NamedTuple):
    """A fractional routing that comes near the least highest load."""

    best: Dual
    guide: Array
    """Smoother prices, which also warn of resources that are nearly full."""
    options: Options
    flow: Array
    """By option: how many requests take it."""


def price_out(router: Router, prices: Array, tries: int, run: Run) -> tuple[Dual, Options]:
    """Every design pays at least the cheapest options, and at most for all slots of all fibers."""
    instance = router.instance
    # Among free routes, the search should meet the short ones first.
    prices = prices + _TIE_BREAK * (prices @ instance.fibers) / instance.fibers / len(prices)
    prices /= prices @ instance.fibers
    options, least = router.cheapest(prices, tries, run)
    return Dual(float(least @ instance.count + prices @ instance.lit_load), prices, least), options


def known_ascent(instance: Instance, run: Run) -> Ascent | None:
    """The instance's ascent. One that an earlier run cut short goes on from there."""
    memo, router = instance.memo, Router.of(instance, run)
    ascent, done = memo.get("ascent", (None, 0))
    if router is None or (ascent := ascent or _start(router, run)) is None:
        return None
    while done < ROUNDS and not run.expired():
        sharpness = np.geomspace(*_SHARPNESS, ROUNDS)[done]
        ascent, done = _round(router, ascent, float(sharpness), run), done + 1
        ascent.best.report(instance, run)
    if done >= memo.get("ascent", (None, 0))[1]:
        memo["ascent"] = ascent, done
    return Ascent(*ascent)


def _start(router: Router, run: Run) -> Ascent | None:
    instance = router.instance
    if (options := router.shortest(1, run)) is None:
        return None
    flow = np.zeros(len(options))
    flow[options.first_of_kind(len(instance.kinds))[:-1]] = instance.count
    prices = 1 / instance.fibers / len(instance.fibers)
    return Ascent(Dual(0.0, prices, np.zeros(len(instance.kinds))), prices, options, flow)


def _round(router: Router, ascent: Ascent, sharpness: float, run: Run) -> Ascent:
    instance, options, flow = router.instance, ascent.options, ascent.flow.copy()
    prices = _balance(instance, options, flow, sharpness)
    dual, cheapest = price_out(router, prices, _TRIES, run)
    used = np.flatnonzero(flow)
    options, moved = Options.joined(options.take(used), cheapest).distinct()
    flow = np.bincount(moved[: len(used)], flow[used], len(options))
    best = dual if dual.bound > ascent.best.bound else ascent.best
    return Ascent(
        best, dual.prices if sharpness <= _GUIDING_SHARPNESS else ascent.guide, options, flow
    )


class _Loads(State):
    """By resource. A price grows exponentially with the load."""

    load: Array
    """Slots per fiber."""
    per_fiber: Array
    price: Array
    change: Array


def _balance(instance: Instance, options: Options, flow: Array, sharpness: float) -> Array:
    """Spread the flow over the options to lower a smooth maximum of the loads. Returns prices."""
    option, resource, width = options.entries()
    slots = np.bincount(resource, width * flow[option], len(instance.fibers)) + instance.lit_load
    load, first = slots / instance.fibers, options.first_of_kind(len(instance.kinds))
    loads = _Loads(load, 1 / instance.fibers, np.zeros(len(load)), np.zeros(len(load)))
    total = np.zeros(len(load))
    for sweep in range(_PASSES):
        rate, top = sharpness / load.max(), load.max()
        loads.price[:] = np.exp(rate * (load - top)) * loads.per_fiber
        _shift_flows(options, first, flow, loads, rate)
        if 2 * sweep >= _PASSES:
            total += loads.price / (loads.price @ instance.fibers)
    return total


@inner_kernel
def _add_change(options: Options, loads: _Loads, option: int, sign: float) -> float:
    """Add ``sign`` times an option's slots to ``change``, and return what it costs."""
    cost = 0.0
    for block in range(options.first_block[option], options.first_block[option + 1]):
        for hop in range(options.first_hop[block], options.first_hop[block + 1]):
            resource = options.resource[options.arcs[hop]]
            loads.change[resource] += sign * options.width[block]
            cost += options.width[block] * loads.price[resource]
    return cost


@kernel
def _shift_flows(options: Options, first: Array, flow: Array, loads: _Loads, rate: float) -> None:
    """Move flow to each kind's cheapest option by a Newton step, as in traffic assignment."""
    arcs, first_hop, first_block = options.arcs, options.first_hop, options.first_block
    for kind in range(len(first) - 1):
        cheapest, least = first[kind], math.inf
        for option in range(first[kind], first[kind + 1]):
            cost = _add_change(options, loads, option, 0.0)
            if cost < least:
                cheapest, least = option, cost
        for option in range(first[kind], first[kind + 1]):
            if option == cheapest or flow[option] == 0:
                continue
            gain = _add_change(options, loads, option, -1.0)
            gain -= _add_change(options, loads, cheapest, 1.0)
            curvature, step = 1e-300, flow[option]
            for one in (option, cheapest):
                for arc in arcs[first_hop[first_block[one]] : first_hop[first_block[one + 1]]]:
                    resource = options.resource[arc]
                    slope = rate * loads.change[resource] * loads.per_fiber[resource]
                    curvature += slope * loads.change[resource] * loads.price[resource]
                    step = min(step, 2 / slope) if slope > 0 else step
            step = max(0.0, min(step, gain / curvature))
            flow[option] -= step
            flow[cheapest] += step
            for one in (option, cheapest):
                for arc in arcs[first_hop[first_block[one]] : first_hop[first_block[one + 1]]]:
                    resource = options.resource[arc]
                    rise = step * loads.change[resource] * loads.per_fiber[resource]
                    if rise != 0:
                        loads.load[resource] += rise
                        loads.price[resource] *= math.exp(rate * rise)
                    loads.change[resource] = 0.0
