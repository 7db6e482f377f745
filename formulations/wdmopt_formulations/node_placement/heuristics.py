"""The heuristics ``tabu`` and ``evolutionary``. An iteration is one swap."""

import math
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wdmopt import Design, Heuristic, Run, parameter
from wdmopt_formulations.node_placement.compilation import compile_kernels
from wdmopt_formulations.node_placement.problem import NodePlacement

Positions = NDArray[np.int64]
Found = tuple[float, Positions]

_PAIRS_PER_CHUNK = 5_000_000
_SUBMISSION_SECONDS_PER_DEMAND = 2e-5
"""The pause between designs: many times what rechecking one takes."""


class _Placer(Heuristic[NodePlacement]):
    concurrent = True
    uses_start = True

    @abstractmethod
    def placements(self, problem: NodePlacement, start: Positions, run: Run) -> Iterator[Found]: ...

    def prepare(self, problem: NodePlacement, announce: Callable[[str], None]) -> None:
        compile_kernels(announce)

    def designs(self, problem: NodePlacement, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.node_placement.swaps import cost_of

        size = len(problem.distance)
        start = problem.positions_of(run.start) if run.start else run.rng.permutation(size)
        best, pending, due = math.inf, None, 0.0
        for cost, position in self.placements(problem, start, run):
            if cost < best * (1 - 1e-12):
                # A running cost keeps the rounding errors of the largest distances it has seen.
                exact = cost_of(problem.flow, problem.distance, position)
                if exact < best * (1 - 1e-12):
                    best, pending = exact, problem.design_of(position)
            if pending is not None and time.monotonic() >= due:
                yield pending
                pending = None
                due = time.monotonic() + _SUBMISSION_SECONDS_PER_DEMAND * len(
                    problem.network.demands
                )
        if pending is not None:
            yield pending


def improve(
    problem: NodePlacement, start: Positions, run: Run, tenure: float, steps: float
) -> Iterator[Found]:
    """Tabu search, or with no tenure a descent. Yields the best so far after each chunk."""
    from wdmopt_formulations.node_placement.swaps import Tabu

    tabu = Tabu(problem.flow, problem.distance, len(problem.network.nodes), start, run.rng)
    while True:
        chunk = int(
            min(steps, run.iterations_left, 1 + _PAIRS_PER_CHUNK // (400 + len(start) ** 2))
        )
        made = tabu.advance(tenure, chunk)
        run.count(max(made, 1))
        steps -= chunk
        yield tabu.cost, tabu.best.copy()
        if made < chunk or steps <= 0 or run.stopped():
            return


class RobustTabu(_Placer):
    """Robust tabu search, with a maintained table of swap deltas."""

    def placements(self, problem: NodePlacement, start: Positions, run: Run) -> Iterator[Found]:
        return improve(problem, start, run, tenure=len(start), steps=math.inf)


def _crossed(mother: Positions, father: Positions, rng: "np.random.Generator") -> Positions:
    """Each node takes a parent's position where that is still free, and else a random one."""
    child, free = np.full(len(mother), -1), set(range(len(mother)))
    parents = np.where(rng.random(len(mother)) < 0.5, (mother, father), (father, mother))
    for options in parents.tolist():
        for node in rng.permutation(np.flatnonzero(child < 0)).tolist():
            if options[node] in free:
                child[node] = options[node]
                free.remove(options[node])
    child[child < 0] = rng.permutation(sorted(free))
    return child


def _shaken(position: Positions, part: float, rng: "np.random.Generator") -> Positions:
    nodes = rng.choice(len(position), max(2, round(part * len(position))), replace=False)
    shaken = position.copy()
    shaken[nodes] = position[np.roll(nodes, 1)]
    return shaken


@dataclass(frozen=True)
class Evolutionary(_Placer):
    """An evolutionary algorithm, whose children descend to local optima."""

    population: int = parameter(40, minimum=2, help="How many placements are kept.")
    mutation_rate: float = parameter(
        0.3, minimum=0, help="The fraction of children that have one parent."
    )
    restart_after: int = parameter(
        2000, minimum=1, help="Children without a new best before a restart."
    )

    def tabu_settings(self, size: int, rng: "np.random.Generator") -> tuple[float, float]:
        """The tenure and the steps with which a child is improved."""
        return 0, math.inf

    def placements(self, problem: NodePlacement, start: Positions, run: Run) -> Iterator[Found]:
        rng, size = run.rng, len(start)
        members: list[Found] = []
        child, stale = start, 0
        while True:
            for found in improve(problem, child, run, *self.tabu_settings(size, rng)):
                yield found
            if run.stopped():
                return
            stale = stale + 1 if members and found[0] >= members[0][0] * (1 - 1e-12) else 0
            members = self._admit(members, found)
            if stale > self.restart_after:
                members, stale = [], 0
            if len(members) < self.population:
                child = rng.permutation(size)
                continue
            # The better of two draws, twice.
            mother, father = (members[min(rng.integers(len(members), size=2))][1] for _ in range(2))
            mutate = rng.random() < self.mutation_rate or mother is father
            child = (
                _shaken(mother, rng.uniform(0.1, 0.4), rng)
                if mutate
                else _crossed(mother, father, rng)
            )

    def _admit(self, members: list[Found], new: Found) -> list[Found]:
        """A newcomer competes with a near twin if it has one, so that the members stay varied."""
        for index, (cost, position) in enumerate(members):
            if (position != new[1]).mean() < 0.2:
                members = members[:index] + members[index + 1 :]
                new = new if new[0] < cost else (cost, position)
                break
        return sorted([*members, new], key=lambda member: member[0])[: self.population]
