"""Chooses the degree and the symmetry of each walk."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from wdmopt import Design
from wdmopt_formulations.regular_fiber.heuristics import Edges, circulant, cores, moore_graph
from wdmopt_formulations.regular_fiber.problem import RegularFiber
from wdmopt_formulations.shared.annealing import Annealer

# A graph built around a core is good already, so its walk is this much colder at each end.
_CORE_FACTORS = (0.075, 0.15)
_WORTH_BUILDING = 1.1
_FIRST_BASE_NODES = 8
_WORK_PER_CHUNK = 3e6

Choice = tuple[int, int]
"""A degree, and the order of the symmetry; or, from 0 down, which core to build around."""


def improving_designs(
    problem: RegularFiber, annealer: Annealer, exploration: float
) -> Iterator[Design]:
    """A known graph, then the outcome of each walk that beats the last."""
    size, floors, run = problem.size, problem.moore_costs, annealer.run
    best, first = math.inf, min(floors, key=floors.__getitem__)
    for degree in sorted(floors, key=floors.__getitem__):
        if floors[degree] <= _WORTH_BUILDING * floors[first] and (
            edges := moore_graph(size, degree)
        ):
            best = floors[degree]
            yield from annealer.submit(partial(problem.design_of, edges))
            break
    outcomes: dict[Choice, float] = {}
    effort: dict[Choice, float] = {}
    shortest = min(annealer.options.first_moves, annealer.options.max_moves)
    while not annealer.finished():
        hopeful = [d for d, floor in floors.items() if floor < min(best, run.best_objective)]
        if not hopeful:
            return
        choice = _choose(size, hopeful, floors, outcomes, exploration, run.rng)
        effort[choice] = annealer.longer(effort[choice]) if choice in effort else shortest
        hops, edges = _walk(size, *choice, effort[choice], annealer)
        cost = problem.cost(choice[0], hops) if edges else math.inf
        outcomes[choice] = min(cost, outcomes.get(choice, math.inf))
        if cost < best:
            best = cost
            yield from annealer.submit(partial(problem.design_of, edges))
    if min(best, run.best_objective) == math.inf:
        yield problem.design_of(circulant(size, first))


def _choose(
    size: int,
    degrees: list[int],
    floors: dict[int, float],
    outcomes: dict[Choice, float],
    exploration: float,
    rng: "np.random.Generator",
) -> Choice:
    """The most promising degree not yet tried; else mostly the choices that did best."""
    degrees = sorted(degrees, key=floors.__getitem__)
    tried = sorted((c for c in outcomes if c[0] in degrees), key=outcomes.__getitem__)
    untried = [degree for degree in degrees if all(degree != choice[0] for choice in tried)]
    orders = [order for order in range(1, size + 1) if size % order == 0]
    if untried and (not tried or rng.random() < 0.5):
        return untried[0], min(orders, key=lambda o: abs(math.log(size / o / _FIRST_BASE_NODES)))
    degree, order = tried[min(int(rng.geometric(0.5)), len(tried)) - 1]
    for core in range(0, -len(cores(size, degree)), -1):
        if (degree, core) not in outcomes:
            return degree, core
        orders.append(core)
    return degree, int(rng.choice(orders)) if rng.random() < exploration else order


def _walk(
    size: int, degree: int, order: int, effort: float, annealer: Annealer
) -> tuple[float, Edges]:
    from wdmopt_formulations.regular_fiber.search.lifts import LiftWalk

    run, options = annealer.run, annealer.options
    core = cores(size, degree)[-order] if order <= 0 else None
    walk = LiftWalk(size, degree, max(order, 1), run.rng, core)
    moves = min(effort * len(walk.lift.mate), run.iterations_left)
    max_chunk = _WORK_PER_CHUNK / (size * degree * (1 + size // max(order, 1) // 64))
    start, end = _CORE_FACTORS if core else (1, 1)
    ends = (start * options.start_temperature, end * options.end_temperature)
    for rate, chunk in annealer.cool(moves, max(annealer.seconds(1 / 3), 0.05), max_chunk, ends):
        walk.advance(rate, chunk)
        if walk.perfect:
            break
    return walk.hops, walk.edges() if walk.hops < math.inf else []
