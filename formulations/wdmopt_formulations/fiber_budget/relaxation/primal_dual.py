"""Kernels of the primal-dual hybrid gradient method (Chambolle and Pock) for the relaxation.

    minimize  sum of length(e) built(e)
              flow(., k) carries one unit between the ends of pair k         potential(node, k)
              sum over k of weight(k) |flow(e, k)| <= built(e)               threshold(e)
              sum over e of coefficient(e, r) built(e) >= required(r)        multiplier(r)
              load of v's links <= fibers at v + spare(v) (fibers at v - 2)    toll(v)
              |flow(e, k)| <= built(e),  low(e) <= built(e) <= high(e)

A pair's weight is its lightpaths over the wavelengths. A node's spare is the part of one fiber that
its own lightpaths leave free: with just one fiber it passes nothing on, so that part stays empty.
The last line is kept exactly in each step.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from wdmopt_formulations.shared.kernel_cache import cache_on_disk
from wdmopt_formulations.shared.kernels import Array

F = TypeVar("F", bound=Callable[..., Any])
_single: Any = np.float32
_ZERO = _single(0)
_THRESHOLD_STEP = 0.5
_THRESHOLD_TRIALS = 4


def _summing_kernel(function: F) -> F:
    """A kernel that may add in any order, without which its sums would not be vectorized."""
    flags = {"reassoc", "contract", "nsz"}
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    compiled = numba.njit(nogil=True, fastmath=flags, **options)(function)
    cache_on_disk(compiled)
    return cast(F, compiled)


class WorkingLinks(NamedTuple):
    """The links that may be built in part. The others stay empty."""

    a: Array
    b: Array
    length: Array
    low: Array
    high: Array
    built: Array
    mean_built: Array
    threshold: Array
    flow: Array
    coefficient: Array


class Pairs(NamedTuple):
    weight: Array
    supply: Array
    potential: Array
    mean_potential: Array
    imbalance: Array


class Nodes(NamedTuple):
    spare: Array
    toll: Array
    mean_toll: Array
    degree: Array
    overload: Array
    riding: Array
    """The weight of the pairs on a node's links. It scales the toll's step."""


class Rows(NamedTuple):
    required: Array
    multiplier: Array
    mean_multiplier: Array
    activity: Array
    overlap: Array
    """How strongly the links of a row respond to all multipliers. It scales the row's step."""


@_summing_kernel
def iterate(
    links: WorkingLinks, pairs: Pairs, nodes: Nodes, rows: Rows, step: float, rounds: int
) -> None:
    """Take this many steps, and add each one's point to the means."""
    weight, multiplier, tau, part = pairs.weight, rows.multiplier, _single(step), 1 / rounds
    activity, overlap = rows.activity, rows.overlap
    for _ in range(rounds):
        for link in range(len(links.a)):
            flow, coefficient = links.flow[link], links.coefficient[link]
            a, b = links.a[link], links.b[link]
            here, there = pairs.potential[a], pairs.potential[b]
            reward, engaged = _ZERO, _ZERO
            for row in range(len(multiplier)):
                reward += coefficient[row] * multiplier[row]
                engaged += abs(coefficient[row])
            before = built = links.built[link]
            threshold = links.threshold[link] + nodes.toll[a] + nodes.toll[b]
            service = threshold + nodes.toll[a] * nodes.spare[a] + nodes.toll[b] * nodes.spare[b]
            shrink, cost = _single(step * threshold), step * (links.length[link] - service - reward)
            for _ in range(2):  # Newton's method, for the projection on |flow| <= built.
                level, excess, slope = _single(shrink + built), _ZERO, _ZERO
                for pair in range(len(weight)):
                    beyond = abs(flow[pair] + tau * (there[pair] - here[pair])) - level
                    share = weight[pair] if beyond > 0 else _ZERO
                    excess, slope = excess + share * beyond, slope + share
                wanted = built - (cost + built - before - excess) / (1 + slope)
                last, built = built, min(max(wanted, links.low[link]), links.high[link])
                if built == last:
                    break
            if built == 0 and before == 0:
                continue
            limit, load, ahead = _single(built), _ZERO, _single(2 * built - before)
            leaving, arriving = pairs.imbalance[a], pairs.imbalance[b]
            riding = _single(1)
            for pair in range(len(weight)):
                old = flow[pair]
                pushed = old + tau * (there[pair] - here[pair])
                size = abs(pushed) - shrink
                size = size if size > 0 else _ZERO
                size = size if size < limit else limit
                flow[pair] = new = size if pushed > 0 else -size
                load += weight[pair] * (size + size - abs(old))
                riding += weight[pair] if size > 0 else _ZERO
                leaving[pair] += new + new - old
                arriving[pair] -= new + new - old
            links.built[link] = built
            links.mean_built[link] += part * built
            links.threshold[link] = max(
                0.0, links.threshold[link] + _THRESHOLD_STEP * (load - ahead) / (step * riding)
            )
            for node in (a, b):
                nodes.degree[node] += 1
                nodes.overload[node] += load - (1 + nodes.spare[node]) * ahead
                nodes.riding[node] += riding
            response = engaged * _single(1.0 if built != before else 0.2)
            for row in range(len(multiplier)):
                activity[row] += coefficient[row] * ahead
                overlap[row] += abs(coefficient[row] * response)
        for node in range(len(nodes.degree)):
            potential, mean = pairs.potential[node], pairs.mean_potential[node]
            imbalance, supply = pairs.imbalance[node], pairs.supply[node]
            sigma = _single(1 / (step * (nodes.degree[node] + 2)))
            if nodes.spare[node] > 0:
                overload = nodes.overload[node] + 2 * nodes.spare[node]
                change = _THRESHOLD_STEP * overload / (step * (nodes.riding[node] + 2))
                nodes.toll[node] = max(0.0, nodes.toll[node] + change)
                nodes.mean_toll[node] += part * nodes.toll[node]
            nodes.degree[node], nodes.overload[node], nodes.riding[node] = 0, 0, 0
            for pair in range(len(weight)):
                potential[pair] += sigma * (imbalance[pair] + supply[pair])
                mean[pair] += _single(part) * potential[pair]
                imbalance[pair] = 0
        for row in range(len(multiplier)):
            shortfall = rows.required[row] - activity[row]
            multiplier[row] = max(0.0, multiplier[row] + shortfall / (step * (overlap[row] + 10)))
            rows.mean_multiplier[row] += part * multiplier[row]
            activity[row], overlap[row] = 0, 0


@_summing_kernel
def measure_service(
    potential: Array,
    weight: Array,
    a: Array,
    b: Array,
    floor: Array,
    threshold: Array,
    excess: Array,
) -> None:
    """Improve each link's threshold, down to ``floor``, and sum the weighted rises beyond it."""
    for link in range(len(a)):
        here, there = potential[a[link]], potential[b[link]]
        level = threshold[link] = max(threshold[link], floor[link])
        change, least = 0.03 * level + 0.01, np.inf
        for _ in range(_THRESHOLD_TRIALS):
            rounded, total, above = _single(level), _ZERO, _ZERO
            for pair in range(len(weight)):
                beyond = abs(there[pair] - here[pair]) - rounded
                share = weight[pair] if beyond > 0 else _ZERO
                total, above = total + share * beyond, above + share
            if level + total < least:
                least, threshold[link] = level + total, level
            level, change = max(floor[link], level + (change if above > 1 else -change)), change / 2
        # This sum is part of a proof, so it is taken in double precision.
        level, exact = threshold[link], 0.0
        for pair in range(len(weight)):
            rise = abs(np.float64(there[pair]) - np.float64(here[pair])) - level
            exact += weight[pair] * rise if rise > 0 else 0.0
        excess[link] = exact
