"""Annealing a placement for hops, together with its lightpaths' routes and wavelengths."""

import itertools

import numpy as np

from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.regular_topology.layout import Layout, count_hops, layout_of
from wdmopt_formulations.regular_topology.lightpaths import (
    Lightpaths,
    Plant,
    carry,
    choose,
    count_overflow,
    lay_all,
    list_arcs,
    reweigh,
)
from wdmopt_formulations.shared.fiber_graph import FiberGraph, Route, all_pairs
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import (
    Array,
    below,
    compact_kernel,
    inline_kernel,
    inner_kernel,
    int64,
    random_state,
    uniform,
)
from wdmopt_formulations.shared.metropolis import adapt_temperature, max_rise
from wdmopt_formulations.shared.swaps import swap_cost, swap_nodes, with_transpose

HOPS, OVERFLOW, BEST_HOPS, BEST_OVERFLOW = range(4)
_REROUTE_PROBABILITY = 0.15
_MAX_SPARE_PROBABILITY = 0.4
_NEARBY_PROBABILITY = 0.7
_NEARBY_NODES = 8
_MOVES_PER_REWEIGHING = 256
_MAX_RELIEF = 4.0
"""A swap seldom removes more overflow, so one whose hops outweigh this is not routed."""


class Progress(State):
    """The best placement with its choices, and the ``figures`` from HOPS to BEST_OVERFLOW."""

    best: Array
    best_choice: Array
    figures: Array
    temperature: Array
    random: Array


def shortest_steps(fibers: FiberGraph, routes: int = 1, any_route: bool = False) -> Array:
    """For ``Plant.toward``: shortest routes that break ties differently, or else short ones."""
    rng, tables = np.random.default_rng(0), {}
    for number in range(routes):
        noise = 1 + rng.random(len(fibers.head)) * (number if any_route else number > 0)
        # Links of no length count a little, or they could lead in a circle.
        length = noise if any_route else fibers.length + 1e-9 * (fibers.length.max() or 1) * noise
        spans = itertools.pairwise(fibers.first.tolist())
        onward = length + all_pairs(fibers.size, fibers.head, fibers.tail, length)[:, fibers.head]
        steps = np.column_stack([a + onward[:, a:b].argmin(axis=1) for a, b in spans])
        np.fill_diagonal(steps, 0)
        tables[steps.tobytes()] = steps
    return np.array(list(tables.values()))


@inline_kernel
def _exchange(layout: Layout, a: int, b: int) -> None:
    layout.position[a], layout.position[b] = layout.position[b], layout.position[a]
    layout.node_at[layout.position[a]], layout.node_at[layout.position[b]] = a, b


@inner_kernel
def _guess_rise(plant: Plant, layout: Layout, node: int, spare: int) -> float:
    """A low guess at the cost of a move to a spare position, which saves most recounts."""
    rise, here, apart = 0.0, layout.position[node], plant.apart
    for other in range(plant.flow.shape[1]):
        there = layout.position[other]
        rise += plant.flow[0, node, other] * (apart[spare, there] - apart[here, there])
        rise += plant.flow[1, node, other] * (apart[there, spare] - apart[there, here])
    return max(rise, 0.0) / 2


@compact_kernel
def anneal(
    plant: Plant,
    layout: Layout,
    paths: Lightpaths,
    progress: Progress,
    rate: float,
    penalty: float,
    moves: int,
) -> None:
    """Swap nodes, at the cost of their hops plus a penalty for each lightpath that overflows.

    A node swapped with itself only gets new routes and wavelengths.
    """
    state, random, moved = progress.figures, progress.random, paths.moved
    real, size, add, remove = plant.flow.shape[1], len(layout.position), int64(1), int64(-1)
    spare_probability = min(1.5 * (size - real) / size, _MAX_SPARE_PROBABILITY)
    _keep_if_best(plant, layout, paths, progress)
    for move in range(moves):
        if move % _MOVES_PER_REWEIGHING == 0:
            reweigh(plant)
        a = b = below(random, real)
        kind, rise = uniform(random), 0.0
        if kind < spare_probability:
            b = real + below(random, size - real)
            rise = _guess_rise(plant, layout, a, layout.position[b])
        elif kind < 1 - _REROUTE_PROBABILITY or len(plant.room) * len(plant.toward) == 1:
            nearby = uniform(random) < _NEARBY_PROBABILITY
            b = plant.nearby[a, below(random, min(_NEARBY_NODES, real - 1) if nearby else real - 1)]
            rise = swap_cost(plant.flow, layout.hops, a, b)
        allowed, accepted = max_rise(progress.temperature[0], random), 0.0
        if rise - penalty * _MAX_RELIEF * (state[OVERFLOW] > 0) <= allowed:
            count, overflow, laid = list_arcs(layout, paths, a, b), 0.0, 0
            for k in range(count):
                overflow += carry(plant, layout, paths, moved[k, 0], remove)
            _exchange(layout, a, b)
            while laid < count and rise + penalty * overflow <= allowed:
                choose(plant, layout, paths, moved[laid, 0], below(random, len(plant.room)))
                overflow += carry(plant, layout, paths, moved[laid, 0], add)
                laid += 1
            # A move to a spare position changes the paths, so it is priced last.
            if b >= real and rise + penalty * overflow <= allowed:
                rise = count_hops(plant.flow, layout, layout.trial_hops) - state[HOPS]
            if rise + penalty * overflow <= allowed:
                accepted = rise + penalty * overflow
                state[OVERFLOW] = count_overflow(plant)
                if b >= real:
                    state[HOPS] = count_hops(plant.flow, layout, layout.hops)
                elif a != b:
                    state[HOPS] += rise
                    swap_nodes(layout.hops, a, b)
                _keep_if_best(plant, layout, paths, progress)
            else:
                for k in range(laid):
                    carry(plant, layout, paths, moved[k, 0], remove)
                _exchange(layout, a, b)
                for k in range(count):
                    arc = moved[k, 0]
                    paths.choice[arc, 0], paths.choice[arc, 1] = moved[k, 1], moved[k, 2]
                    carry(plant, layout, paths, arc, add)
        adapt_temperature(progress.temperature, accepted, rate)


@inner_kernel
def _keep_if_best(plant: Plant, layout: Layout, paths: Lightpaths, progress: Progress) -> None:
    state = progress.figures
    if (state[OVERFLOW], state[HOPS]) < (state[BEST_OVERFLOW], state[BEST_HOPS]):
        for source in range(plant.flow.shape[1]):
            for target in range(plant.flow.shape[1]):
                stranded = layout.hops[0, source, target] == layout.stranded[0]
                if stranded and plant.flow[0, source, target] > 0:
                    return
        state[BEST_OVERFLOW], state[BEST_HOPS] = state[OVERFLOW], state[HOPS]
        for node in range(len(layout.position)):
            progress.best[node] = layout.position[node]
        for arc in range(len(paths.choice)):
            for field in range(2):
                progress.best_choice[arc, field] = paths.choice[arc, field]


class Walk:
    """Of the placements that strand no demand, ``best`` has the least overflow, then fewest hops.

    While there is none, its figures are infinite.
    """

    def __init__(
        self,
        flow: Array,
        fibers: FiberGraph,
        toward: Array,
        shape: Shape,
        start: Array,
        rng: np.random.Generator,
    ) -> None:
        self.flow, self.fibers, self.toward = flow, fibers, toward
        self.apart = shape.hops()
        self.layout, arcs = layout_of(shape, len(flow), start), shape.arcs
        order = np.argsort(arcs.ravel(), kind="stable")
        at, touching = arcs.ravel()[order], np.full((shape.size, 2 * shape.degree), -1)
        touching[at, np.arange(len(at)) - np.searchsorted(at, at)] = order // 2
        choice, moved = np.zeros_like(arcs), np.zeros((4 * shape.degree, 3), dtype=np.int64)
        self.paths = Lightpaths(arcs, touching, choice, moved)
        self.best, self.state = start.copy(), np.zeros(4)
        temperature = np.array([0.1 / len(flow)])
        self.progress = Progress(
            self.best, choice.copy(), self.state, temperature, random_state(rng)
        )

    def aim_at(self, wavelengths: int, colored: bool = False) -> None:
        """Call it once, before the first move. Unless ``colored``, only the loads are limited."""
        real, fibers = len(self.flow), self.fibers
        room = np.tile(fibers.fibers, (wavelengths, 1))
        room = room if colored else room.sum(axis=0, keepdims=True)
        nearby = np.argsort(fibers.hops[:real, :real], axis=1, kind="stable")[:, 1:].copy()
        self.plant = Plant(
            with_transpose(self.flow),
            self.apart,
            nearby,
            self.toward,
            fibers.head,
            room,
            np.ones(len(fibers.head)),
        )
        overflow = lay_all(self.plant, self.layout, self.paths)
        hops = count_hops(self.plant.flow, self.layout, self.layout.hops)
        self.state[:] = hops, overflow, np.inf, np.inf

    def advance(
        self, uphill_rate: float, moves: int, penalty: float = 0.01, stranded: float = 1000
    ) -> None:
        """``penalty`` is in mean hops, for each lightpath too many on a fiber.

        A demand without a path counts about ``stranded`` hops. Were that forbidding, a shape with
        many spare positions would keep the first set of positions that is connected.
        """
        self.layout.stranded[0] = int(stranded) + 0.5
        self.state[HOPS] = count_hops(self.plant.flow, self.layout, self.layout.hops)
        anneal(self.plant, self.layout, self.paths, self.progress, uphill_rate, penalty, moves)

    def lightpaths(self) -> list[tuple[Route, int]]:
        """The routes and wavelengths that go with ``best``."""
        found = []
        ends = np.argsort(self.best)[self.paths.ends].tolist()
        for (source, target), (route, wavelength) in zip(
            ends, self.progress.best_choice.tolist(), strict=True
        ):
            if max(source, target) < len(self.flow):
                nodes = [source]
                while nodes[-1] != target:
                    nodes.append(int(self.fibers.head[self.toward[route, target, nodes[-1]]]))
                found.append((tuple(nodes), wavelength))
        return found
