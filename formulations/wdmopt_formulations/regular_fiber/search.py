"""The heuristic ``search``, our own. docs/regular-fiber.md explains how it works."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.regular_fiber.known import Edges, circulant, cores, moore_graph
from wdmopt_formulations.regular_fiber.problem import RegularFiber
from wdmopt_formulations.shared.pacing import cooling

# The part of all moves that go uphill, at a walk's start and end.
_FROM_RANDOM, _FROM_A_CORE = (0.004, 0.0002), (0.0003, 0.00003)
_MOVES_A_DART = 100
_MOST_MOVES_A_DART = 20_000
_WORTH_BUILDING = 1.1
_GROWTH = 1.6
_EXPLORATION = 0.35
_FIRST_BASE_NODES = 8
_WORK_A_CHUNK = 3e6

Choice = tuple[int, int]
"""A degree, and the order of the symmetry; or, from 0 down, which core to build around."""


class Search(Heuristic[RegularFiber]):
    """Known graphs, then annealing with a cyclic symmetry; an iteration tries one change."""

    concurrent = True

    def share(self, problem: RegularFiber) -> float:
        return 1.0

    def prepare(self, problem: RegularFiber, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.regular_fiber.lifts import LiftWalk
        from wdmopt_formulations.shared.kernels import announcing_compilation

        with announcing_compilation(announce):
            LiftWalk(4, 2, 1, Run().rng).advance(0.0, 0)

    def designs(self, problem: RegularFiber, run: Run) -> Iterator[Design]:
        size, floors = problem.size, problem.moore_costs
        best, first = math.inf, min(floors, key=floors.__getitem__)
        for degree in sorted(floors, key=floors.__getitem__):
            if floors[degree] <= _WORTH_BUILDING * floors[first] and (
                edges := moore_graph(size, degree)
            ):
                best = floors[degree]
                yield problem.design_of(edges)
                break
        outcomes: dict[Choice, float] = {}
        effort: dict[Choice, float] = {}
        while not run.stopped():
            hopeful = [d for d, floor in floors.items() if floor < min(best, run.best_objective)]
            if not hopeful:
                return
            choice = _choose(size, hopeful, floors, outcomes, run.rng)
            effort[choice] = min(_GROWTH * effort.get(choice, _MOVES_A_DART), _MOST_MOVES_A_DART)
            hops, edges = _walk(size, *choice, effort[choice], run)
            cost = problem.cost(choice[0], hops) if edges else math.inf
            outcomes[choice] = min(cost, outcomes.get(choice, math.inf))
            if cost < best:
                best = cost
                yield problem.design_of(edges)
        if min(best, run.best_objective) == math.inf:
            yield problem.design_of(circulant(size, first))


def _choose(
    size: int,
    degrees: list[int],
    floors: dict[int, float],
    outcomes: dict[Choice, float],
    rng: np.random.Generator,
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
    return degree, int(rng.choice(orders)) if rng.random() < _EXPLORATION else order


def _walk(size: int, degree: int, order: int, effort: float, run: Run) -> tuple[float, Edges]:
    from wdmopt_formulations.regular_fiber.lifts import LiftWalk

    core = cores(size, degree)[-order] if order <= 0 else None
    walk = LiftWalk(size, degree, max(order, 1), run.rng, core)
    moves = min(effort * len(walk.lift.mate), run.iterations_left)
    most = _WORK_A_CHUNK / (size * degree * (1 + size // max(order, 1) // 64))
    seconds = math.inf if run.iterations is not None else max(run.seconds_left / 3, 0.05)
    for rate, chunk in cooling(run, _FROM_A_CORE if core else _FROM_RANDOM, moves, seconds, most):
        walk.advance(rate, chunk)
        if walk.perfect:
            break
    return walk.hops, walk.edges() if walk.hops < math.inf else []
