"""Kernels that exchange lightpaths' heads, and keep or undo the exchange.

Every transmitter always faces one receiver, so degrees need no checks. A slot stays dark when it
faces its own node, repeats a lightpath, or finds no free wavelength.
"""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.logical_topology.routing.pricing import CHEAP, grow_tree
from wdmopt_formulations.logical_topology.routing.state import Scratch
from wdmopt_formulations.logical_topology.search.layout import Layout, Plant
from wdmopt_formulations.shared.kernels import Array, below, inner_kernel, int64, uniform

MOST_SLOTS = 4
_THREE_WAY_CHANCE = 0.35
_RELAY_CHANCE = 0.4
_GO_DARKER_CHANCE = 0.05


class Move(NamedTuple):
    """``slots`` lists what the move touches; ``changed`` marks the same slots."""

    slots: Array
    changed: Array
    random: Array
    temperature: Array


@inner_kernel
def _occupy(layout: Layout, plant: Plant, slot: int, channels: int) -> None:
    if layout.graph.lit[slot]:
        for hop in range(layout.hops[slot]):
            plant.free[layout.wavelength[slot], layout.route[slot, hop]] -= channels


@inner_kernel
def copy_slot(origin: Layout, layout: Layout, slot: int) -> None:
    layout.graph.head[slot], layout.graph.lit[slot] = (
        origin.graph.head[slot],
        origin.graph.lit[slot],
    )
    layout.graph.delay[slot] = origin.graph.delay[slot]
    layout.wavelength[slot], layout.hops[slot] = origin.wavelength[slot], origin.hops[slot]
    for hop in range(origin.hops[slot]):
        layout.route[slot, hop] = origin.route[slot, hop]


@inner_kernel
def _light(layout: Layout, plant: Plant, slot: int, scratch: Scratch, random: Array) -> None:
    graph = layout.graph
    source, target = int64(graph.tail[slot]), int64(graph.head[slot])
    if source == target or plant.shortest_delay[source, target] == np.inf:
        return
    if not plant.parallel:
        for other in range(graph.first[source], graph.first[source + 1]):
            if graph.lit[other] and graph.head[other] == target:
                return
    if plant.free.shape[0] == 0:
        graph.lit[slot], graph.delay[slot] = True, plant.shortest_delay[source, target]
        return
    fibers, weight, colors = plant.fibers, plant.weight, plant.free.shape[0]
    # Mostly the thriftiest route, or under a delay limit the fastest; now and then a detour.
    by_length, noise = (
        plant.delayed and uniform(random) < 0.7,
        0.1 if uniform(random) < 0.8 else 4.0,
    )
    for arc in range(len(weight)):
        weight[arc] = (fibers.delay[arc] if by_length else 1.0) * (1 + noise * uniform(random))
        fibers.lit[arc] = True
    grow_tree(fibers, weight, source, scratch, CHEAP)
    ideal, best, first = scratch.distance[CHEAP, target], np.inf, below(random, colors)
    for turn in range(colors):
        color = (first + turn) % colors
        for arc in range(len(weight)):
            fibers.lit[arc] = plant.free[color, arc] > 0
        grow_tree(fibers, weight, source, scratch, CHEAP)
        if scratch.distance[CHEAP, target] < best:
            best, hops, delay, node = scratch.distance[CHEAP, target], 0, 0.0, target
            while node != source:
                last = scratch.parent[CHEAP, node]
                layout.route[slot, hops] = last
                hops, delay, node = (
                    hops + 1,
                    delay + fibers.delay[last],
                    int64(fibers.tail[last]),
                )
            graph.lit[slot], graph.delay[slot] = True, delay
            layout.wavelength[slot], layout.hops[slot] = color, hops
            if best <= ideal:
                break
    _occupy(layout, plant, slot, int64(1))


@inner_kernel
def settle(layout: Layout, kept: Layout, plant: Plant, move: Move, count: int, keep: bool) -> None:
    """Make ``layout`` and its copy ``kept`` agree again, on the new state or on the old."""
    for slot in move.slots[:count]:
        move.changed[slot] = False
        if keep:
            copy_slot(layout, kept, slot)
        else:
            _occupy(layout, plant, slot, int64(-1))
            copy_slot(kept, layout, slot)
            _occupy(layout, plant, slot, int64(1))


@inner_kernel
def propose(layout: Layout, plant: Plant, move: Move, scratch: Scratch) -> tuple[int, bool]:
    """Rotate the heads of two or three slots. Returns the slots touched, and whether to go on."""
    graph, slots, random = layout.graph, move.slots, move.random
    rotated = 3 if uniform(random) < _THREE_WAY_CHANCE else 2
    count = 0
    for turn in range(rotated + 1):
        slot = below(random, len(graph.head))
        # One more slot keeps its head, but gets a new route or another chance to be lit.
        relay = not graph.lit[slot] or (plant.free.shape[0] > 0 and uniform(random) < _RELAY_CHANCE)
        if not move.changed[slot] and (turn < rotated or relay):
            slots[count], move.changed[slot] = slot, True
            count += 1
        if turn == rotated - 1:
            for position in range(1, count):
                a, b = slots[position - 1], slots[position]
                graph.head[a], graph.head[b] = graph.head[b], graph.head[a]
    if count == 2 and plant.free.shape[0] == 0:
        a, b = slots[0], slots[1]
        if graph.tail[a] == graph.tail[b] or graph.head[a] == graph.head[b]:
            return count, False
    darker = 0
    for slot in slots[:count]:
        darker += graph.lit[slot]
        _occupy(layout, plant, slot, int64(-1))
        graph.lit[slot], layout.hops[slot] = False, 0
    first = below(random, count)
    for turn in range(count):
        slot = slots[(first + turn) % count]
        _light(layout, plant, slot, scratch, random)
        darker -= graph.lit[slot]
    return count, darker <= 0 or uniform(random) < _GO_DARKER_CHANCE
