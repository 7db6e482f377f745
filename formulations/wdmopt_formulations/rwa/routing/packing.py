"""Giving lightpaths the lowest free wavelength, 64 wavelengths to a machine word."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.rwa.routing.rerouting import (
    MOST_TOLL,
    TAG_BITS,
    ban_partner,
    cheapest_route,
    fill_corridor,
    set_route,
)
from wdmopt_formulations.rwa.routing.state import HOP, Graph, Guide, Plan, Scratch
from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64, kernel

_AT_ONCE = 1000
_SLACK = 3 * HOP // 2


class Spectrum(NamedTuple):
    free: Array
    """Bit b of free[k, r] says that resource r has room on wavelength 64 k + b."""
    first_open: Array
    """Each resource's first word that has a free bit."""
    used: Array
    """By resource and wavelength."""
    tolls: Array
    reached: Array

    @staticmethod
    def empty(graph: Graph) -> "Spectrum":
        resources = len(graph.fibers)
        return Spectrum(
            np.full((1, resources), -1, np.int64),
            np.zeros(resources, np.int64),
            np.zeros((resources, 64), np.int32),
            np.zeros((resources, 64), np.int32),
            np.zeros(len(graph.distance), np.int64),
        )

    def doubled(self) -> "Spectrum":
        return self._replace(
            free=np.vstack((self.free, np.full_like(self.free, -1))),
            used=np.hstack((self.used, np.zeros_like(self.used))),
            tolls=np.hstack((self.tolls, np.zeros_like(self.tolls))),
        )


def pack(instance: Instance, plan: Plan, order: Array, run: Run) -> bool:
    """Place the lightpaths of ``order`` on their routes, around those that have a wavelength.

    False if the run expired first.
    """
    graph = Graph.of(instance)
    order = np.concatenate((np.flatnonzero(plan.wavelength >= 0), order))
    return _in_batches(graph, plan, order, run, partial(_pack_fixed, graph, plan))


def pack_guided(instance: Instance, plan: Plan, guide: Guide, run: Run) -> bool:
    """Place all lightpaths, dearest first, each on the nearly cheapest route that fits lowest."""
    graph = Graph.of(instance)
    order = np.argsort(-guide.away[plan.source, plan.target], kind="stable")
    place = partial(_pack_moving, graph, guide, plan, Scratch.of(graph), _SLACK)
    return _in_batches(graph, plan, order, run, place)


def _in_batches(
    graph: Graph, plan: Plan, order: Array, run: Run, place: Callable[[Spectrum, Array], int]
) -> bool:
    spectrum, order = Spectrum.empty(graph), order.astype(np.int64)
    while plan.wavelength.max() >= 64 * len(spectrum.free):
        spectrum = spectrum.doubled()
    while len(order):
        if run.expired():
            return False
        batch = order[:_AT_ONCE]
        if (placed := place(spectrum, batch)) < len(batch):
            spectrum = spectrum.doubled()
        order = order[placed:]
    return True


def longest_first(plan: Plan) -> Array:
    return np.argsort(-plan.hops, kind="stable")


@inline_kernel
def _lowest_bit(word: int) -> int:
    bit = 0
    while not (word >> bit) & 1:
        bit += 1
    return bit


@inner_kernel
def _place(graph: Graph, plan: Plan, spectrum: Spectrum, path: int) -> bool:
    """Occupy the lightpath's wavelength, or else its route's lowest. False if none is free."""
    route, words = plan.arcs[path, : plan.hops[path]], len(spectrum.free)
    word = 0
    for arc in route:
        word = max(word, spectrum.first_open[graph.resource[arc]])
    while plan.wavelength[path] < 0:
        if word == words:
            return False
        free = int64(-1)
        for arc in route:
            free &= spectrum.free[word, graph.resource[arc]]
        if free:
            plan.wavelength[path] = 64 * word + _lowest_bit(free)
        word += 1
    wavelength = plan.wavelength[path]
    for arc in route:
        resource = graph.resource[arc]
        spectrum.used[resource, wavelength] += 1
        if spectrum.used[resource, wavelength] == graph.fibers[resource]:
            spectrum.tolls[resource, wavelength] = MOST_TOLL << TAG_BITS
            spectrum.free[wavelength >> 6, resource] &= ~(1 << (wavelength & 63))
            word = spectrum.first_open[resource]
            while word < words and not spectrum.free[word, resource]:
                word += 1
            spectrum.first_open[resource] = word
    return True


@kernel
def _pack_fixed(graph: Graph, plan: Plan, spectrum: Spectrum, order: Array) -> int:
    for placed in range(len(order)):
        if not _place(graph, plan, spectrum, order[placed]):
            return placed
    return len(order)


@kernel
def _pack_moving(
    graph: Graph,
    guide: Guide,
    plan: Plan,
    scratch: Scratch,
    slack: int,
    spectrum: Spectrum,
    order: Array,
) -> int:
    reached, route, word, last_ends = spectrum.reached, scratch.route[0], 0, (-1, -1)
    for placed in range(len(order)):
        path = order[placed]
        ends = plan.source[path], plan.target[path]
        # What was full for a pair's last lightpath is full for its next.
        word, last_ends = word if ends == last_ends else 0, ends
        limit = ban_partner(graph, plan, scratch, path, int64(1))
        nodes, arcs = fill_corridor(graph, guide, plan, scratch, path, limit, slack)
        while word < len(spectrum.free):
            for node in scratch.settled[:nodes]:
                reached[node] = 0
            reached[ends[0]] = -1
            for arc in scratch.corridor[:arcs]:
                free = spectrum.free[word, graph.resource[arc]]
                reached[graph.head[arc]] |= reached[graph.tail[arc]] & free
            if reached[ends[1]]:
                layer = 64 * word + _lowest_bit(reached[ends[1]])
                hops, cost = cheapest_route(
                    graph, guide, plan, scratch, path, spectrum.tolls, layer, limit, 0.0, route
                )
                if cost < MOST_TOLL:
                    set_route(plan, path, route, hops)
                break
            word += 1
        ban_partner(graph, plan, scratch, path, int64(0))
        if not _place(graph, plan, spectrum, path):
            return placed
    return len(order)
