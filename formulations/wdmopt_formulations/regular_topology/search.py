"""The heuristic ``search``, our own. docs/problems/regular-topology.md explains how it works."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from wdmopt import Design, Run, parameter
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.regular_topology.bounds import ShapeBounds
from wdmopt_formulations.regular_topology.compilation import compile_kernels
from wdmopt_formulations.regular_topology.heuristics import two_stages
from wdmopt_formulations.regular_topology.problem import RegularTopology
from wdmopt_formulations.regular_topology.ranking import Ranking
from wdmopt_formulations.regular_topology.trials import Trial, Trials
from wdmopt_formulations.shared.annealing import Annealer, AnnealingSearch
from wdmopt_formulations.shared.timing import geometric

_CHUNK = 10_000
_ROUTES = 6
_MAX_COLORED = 8
"""On more wavelengths a walk limits only the loads, and ``rwa`` does the coloring."""
_REHEAT_PROBABILITY = 0.3
_PENALTY_TEMPERATURE, _PENALTY_POWER = 0.01, 0.35
_MIN_PATIENCE, _PATIENCE_PER_NODE_CUBED = 0.25, 5e-4


@dataclass(frozen=True)
class Search(AnnealingSearch[RegularTopology]):
    """Try every shape that could win, and weigh wavelengths; an iteration tries one swap."""

    size_units = ("position squared", "position squared")

    start_temperature: float = 0.03
    end_temperature: float = 0.001
    first_moves: float = 10.0
    max_moves: float = 1000.0
    growth: float = 2.0
    new_shape_rate: float = parameter(
        0.6, minimum=0, help="The fraction of walks that try a new shape, while one could win."
    )
    family_rate: float = parameter(
        0.25, minimum=0, help="The fraction of the work that is spread over the families."
    )

    def prepare(self, problem: RegularTopology, announce: Callable[[str], None]) -> None:
        compile_kernels(announce, with_search=True)

    def patience(self, problem: RegularTopology) -> float:
        # A small network is settled by the proof, and on a large one improvements are far apart.
        return _MIN_PATIENCE + _PATIENCE_PER_NODE_CUBED * len(problem.network.sites) ** 3

    def designs(self, problem: RegularTopology, run: Run) -> Iterator[Design]:
        ranking = two_stages(problem, run)
        walks = _Walks(ranking, self, run)
        walks.adopt(run.start)
        while True:
            trial = None if run.stopped() else walks.choose()
            walks.adopt(run.best_design)
            if ranking.changed and (trial is None or walks.annealer.due):
                yield from walks.annealer.submit(ranking.design)
            if trial is None:
                return
            walks.walk(trial)


class _Walks:
    """Makes the walks of one thread, and ranks what they find."""

    def __init__(self, ranking: Ranking, options: Search, run: Run) -> None:
        from wdmopt_formulations.regular_topology.walk import shortest_steps

        self.ranking, self.options, self.run = ranking, options, run
        self.bounds, self.annealer = ShapeBounds(ranking.problem), Annealer(options, run)
        self.any_route = ranking.problem.routing == "any"
        self.toward = shortest_steps(self.bounds.fibers, _ROUTES, self.any_route)
        self.trials = Trials(self.bounds, ranking.objective)
        self._adopted: Design | None = None

    def adopt(self, design: Design | None) -> None:
        """Take over what another thread or method has found, and go on from there."""
        if design is None or design is self._adopted:
            return
        self._adopted, problem, changed = design, self.ranking.problem, self.ranking.changed
        for item in self.ranking.adopt(design):
            shape, figures = Shape.parse(item["topology"]), problem.figures(item)
            taken = [item["placement"][site] for site in problem.network.sites]
            position = np.append(taken, np.setdiff1d(np.arange(shape.size), taken))
            trial = self.trials.get(shape, figures["wavelengths"], self.options.first_moves)
            self.trials.note(trial, position, figures["mean_hops"], 0)
        if design is self.run.best_design:
            self.ranking.changed = changed  # It needs no submitting.

    def choose(self) -> Trial | None:
        """None when no shape can improve on the best of its family."""
        rng, options = self.run.rng, self.options
        trial = self.trials.most_due(options.family_rate)
        if (trial is None or rng.random() < options.new_shape_rate) and (
            shape := self.trials.new_shape(rng, trial is None or rng.random() < options.family_rate)
        ):
            wavelengths = max(self.bounds.wavelengths(shape), self._likely_wavelengths(shape))
            return self.trials.get(shape, wavelengths, options.first_moves)
        return trial

    def _likely_wavelengths(self, shape: Shape) -> int:
        """As many as the mean fiber would carry with the nodes placed at random."""
        fibers, size = self.bounds.fibers, len(self.bounds.flow)
        lightpaths = len(shape.arcs) * (size / shape.size) ** 2
        return math.ceil(float(lightpaths * fibers.hops[:size, :size].mean() / fibers.fibers.sum()))

    def walk(self, trial: Trial) -> None:
        from wdmopt_formulations.regular_topology.walk import BEST_HOPS, BEST_OVERFLOW, Walk

        run, shape, bounds, options = self.run, trial.shape, self.bounds, self.options
        start = run.rng.permutation(shape.size) if trial.position is None else trial.position
        walk = Walk(bounds.flow, bounds.fibers, self.toward, shape, start, run.rng)
        walk.aim_at(trial.wavelengths, colored := trial.wavelengths <= _MAX_COLORED)
        moves = min(trial.effort * shape.size**2, run.iterations_left)
        trial.effort, trial.moves = self.annealer.longer(trial.effort), trial.moves + moves
        hot, cold = options.start_temperature, options.end_temperature
        if trial.position is not None and run.rng.random() < _REHEAT_PROBABILITY:
            hot = geometric((hot, cold), run.rng.uniform(0.1, 0.5))
        seconds = max(self.annealer.seconds(0.3), 0.01)
        longest = walk.apart.max()
        for rate, chunk in self.annealer.cool(moves, seconds, _CHUNK, (hot, cold)):
            # Faults are cheap while it is hot, so that the nodes can move.
            strictness = _PENALTY_TEMPERATURE / rate
            penalty = strictness**_PENALTY_POWER * trial.penalty / len(bounds.flow)
            walk.advance(rate, chunk, penalty, longest + strictness * trial.stranded)
        hops, overflow = walk.state[BEST_HOPS], walk.state[BEST_OVERFLOW]
        self.trials.note(trial, walk.best, hops, overflow)
        # Routes that the walk does not know may avoid the overflow.
        wavelengths = trial.wavelengths + (overflow > 0 and not self.any_route)
        record = self.ranking.objective(shape.family) * (1 - 1e-9)
        if hops * self.trials.cost(shape, wavelengths) < record:
            routed = (([bounds.ids[v] for v in route], w) for route, w in walk.lightpaths())
            if overflow or not colored or not self.ranking.add_routed(shape, walk.best, routed):
                self.ranking.add(shape, walk.best, run)
