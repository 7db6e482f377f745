"""Kernels that set up a trial: a copy of the routing with a move applied."""

import numpy as np

from wdmopt_formulations.fiber_budget.search.balancing import Routing
from wdmopt_formulations.shared.fiber_choice.moves import Links, Move
from wdmopt_formulations.shared.kernels import Array, inner_kernel


@inner_kernel
def copy_routing(origin: Routing, routing: Routing) -> None:
    """Slots that were being emptied become free."""
    for slot in range(len(origin.load)):
        routing.candidate[slot] = origin.candidate[slot] if origin.fibers[slot] else -1
        routing.fibers[slot], routing.load[slot] = origin.fibers[slot], origin.load[slot]
    for arc in range(len(origin.tail)):
        routing.tail[arc] = origin.tail[arc]
    for source in range(len(origin.flow)):
        flow, copy = origin.flow[source], routing.flow[source]
        for arc in range(len(flow)):
            copy[arc] = flow[arc]


@inner_kernel
def apply(links: Links, trial: Routing, move: Move, steps: int) -> bool:
    """False if a new link finds no free slot."""
    for step in range(steps):
        link, slot = move.link[step], 0
        wanted = link if links.fibers[link] else -1
        while slot < len(trial.load) and trial.candidate[slot] != wanted:
            slot += 1
        if slot == len(trial.load):
            return False
        trial.candidate[slot] = link
        trial.fibers[slot] += move.change[step]
        trial.tail[2 * slot], trial.tail[2 * slot + 1] = links.a[link], links.b[link]
    return True


@inner_kernel
def starves_cut(links: Links, move: Move, steps: int, side: Array, spare: Array) -> bool:
    """Whether a move takes more fibers from a known cut than it can spare.

    ``spare`` has two rows: the fibers to spare now, and room for those after the move.
    """
    before, after, starved = spare[0], spare[1], False
    for cut in range(len(before)):
        after[cut] = before[cut]
    for step in range(steps):
        here, there = side[links.a[move.link[step]]], side[links.b[move.link[step]]]
        change = np.int8(move.change[step])
        for cut in range(len(after)):
            after[cut] += change if here[cut] != there[cut] else np.int8(0)
    for cut in range(len(after)):
        starved |= after[cut] < 0
    return starved
