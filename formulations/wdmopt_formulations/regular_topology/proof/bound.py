"""The bound ``branch-and-bound``."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.node_placement.entry import MAX_BRANCHING_NODES, Ascent, Deepening
from wdmopt_formulations.regular_topology.bounds import ShapeBounds
from wdmopt_formulations.regular_topology.compilation import compile_proof
from wdmopt_formulations.regular_topology.problem import RegularTopology
from wdmopt_formulations.regular_topology.proof.coloring import Coloring
from wdmopt_formulations.regular_topology.proof.loads import Loads
from wdmopt_formulations.regular_topology.proof.subsets import subsets, worth_listing
from wdmopt_formulations.regular_topology.ranking import Ranking

_LISTING_SECONDS = 1.0
_MIN_COST_RATIO = 1.02
"""Once a further wavelength raises the cost by less, all higher numbers are one case."""


@dataclass(eq=False)
class _Cases:
    """One shape's placements, by their wavelengths. The case ``last`` also has all higher ones."""

    shape: Shape
    first: int
    last: int
    hops: float
    root: Ascent | None = None
    taken: Any = None
    """If given, only the placements on these positions, which are ``distance`` apart."""
    distance: Any = None
    proved: dict[int, float] = field(default_factory=dict)


class _Proof(Deepening):
    def __init__(self, problem: RegularTopology, run: Run) -> None:
        super().__init__(run)
        self.problem, self.bounds, self.ranking = problem, ShapeBounds(problem), Ranking(problem)
        self.coloring = Coloring(self.bounds.fibers, problem.routing == "shortest")
        shapes = (shape for shapes in problem.shapes.values() for shape in shapes)
        self.shapes = [self._cases(shape) for shape in shapes]

    def _cases(self, shape: Shape) -> _Cases:
        first = last = self.bounds.wavelengths(shape)
        cost, lightpaths = partial(self.problem.node_cost, shape.degree), shape.size * shape.degree
        while last < lightpaths and cost(last + 1) >= _MIN_COST_RATIO * cost(last):
            last += 1
        return _Cases(shape, first, last, self.bounds.trees.least_hops(shape.degree))

    @cached_property
    def _loads(self) -> Loads:
        return Loads(self.bounds.fibers, len(self.bounds.flow), self.coloring.shortest)

    def _floors(self, cases: _Cases) -> Iterator[tuple[int, float]]:
        """Each number of wavelengths with its bound."""
        for wavelengths in range(cases.first, cases.last + 1):
            unsplit = cases.hops * self.problem.node_cost(cases.shape.degree, wavelengths)
            yield wavelengths, max(unsplit, cases.proved.get(wavelengths, 0.0))

    def _floor(self, cases: _Cases) -> float:
        return min(floor for _, floor in self._floors(cases))

    def floor(self) -> float:
        return min(map(self._floor, self.shapes), default=math.inf)

    def climb(self) -> None:
        """Give the shape of the lowest bound its dual ascent, until that shape has had it."""
        self.shapes.sort(key=self._floor)
        lowest = math.inf
        for cases in self.shapes:
            if self._floor(cases) >= lowest or self.run.expired():
                return
            self._climb(cases, lowest)
            lowest = min(lowest, self._floor(cases))

    def _climb(self, cases: _Cases, target: float) -> Ascent:
        cost = self.problem.node_cost(cases.shape.degree, cases.first)
        if cases.root is None:
            distance = cases.shape.hops() if cases.taken is None else cases.distance
            cases.root = Ascent(self.bounds.flow, distance)
            if cases.taken is None:
                cases.hops = max(cases.hops, self.bounds.hops(cases.shape))
        hops = cases.root.climb(
            lambda hops: max(hops, cases.hops) * cost >= target or self.run.expired()
        )
        cases.hops = max(cases.hops, hops)
        return cases.root

    def deepen(self) -> None:
        from wdmopt_formulations.node_placement.proof.tree import Tree

        for cases in sorted(self.shapes, key=self._floor):
            if self._floor(cases) >= self.target or self.run.stopped():
                return
            root, spent = self._climb(cases, self.target), 0
            for wavelengths, floor in self._floors(cases):
                if floor < self.target and not self.run.stopped():
                    limited = wavelengths < cases.last
                    tree = Tree(root, self._loads.limits(wavelengths) if limited else None)
                    cost = self.problem.node_cost(cases.shape.degree, wavelengths)
                    take = partial(self._take, cases, wavelengths, limited)
                    cases.proved[wavelengths] = max(floor, self.exhaust(tree, cost, take))
                    spent += tree.spent
            if worth_listing(root, spent) and self.run.seconds_left > _LISTING_SECONDS:
                self._split(cases, root)

    def _split(self, cases: _Cases, root: Ascent) -> None:
        """By the positions taken. Their hops are then true, where the shape's are too few."""
        enough = self.cutoff / self.problem.node_cost(cases.shape.degree, cases.first)
        if (listed := subsets(root, enough, self.run.expired)) is None:
            return
        self.shapes.remove(cases)
        for taken, distance, hops in listed:
            part = replace(cases, root=None, taken=taken, distance=distance)
            part.hops, part.proved = max(hops, cases.hops), dict(cases.proved)
            self.shapes.append(part)

    def _take(self, cases: _Cases, wavelengths: int, limited: bool, leaves: Any) -> None:
        """Settle whole placements, by their hops without the auxiliary nodes and their RWA."""
        from wdmopt_formulations.regular_topology.layout import count_all_hops, layout_of

        shape, flow, means = cases.shape, self.bounds.flow, np.zeros(len(leaves))
        if cases.taken is not None:
            spare = np.setdiff1d(np.arange(shape.size), cases.taken)
            leaves = np.hstack((cases.taken[leaves], np.tile(spare, (len(leaves), 1))))
        count_all_hops(flow[None], layout_of(shape, len(flow), leaves[0]), leaves, means)
        for row in np.argsort(means):
            if means[row] * self.problem.node_cost(shape.degree, wavelengths) >= self.cutoff:
                return
            self._settle(shape, leaves[row], wavelengths, limited)

    def _settle(self, shape: Shape, position: Any, wavelengths: int, limited: bool) -> None:
        ids, arcs = self.bounds.ids, np.argsort(position)[shape.arcs]
        ends = list(map(tuple, arcs[arcs.max(axis=1) < len(self.bounds.flow)].tolist()))
        hops = self.problem.mean_hops([(ids[a], ids[b]) for a, b in ends])
        while (objective := hops * self.problem.node_cost(shape.degree, wavelengths)) < self.cutoff:
            if self.run.expired():
                self.ceiling = objective
                return
            lightpaths, certain = self.coloring.decide(ends, wavelengths)
            if lightpaths is not None:
                self._offer(shape, position, [([ids[v] for v in r], w) for r, w in lightpaths])
            if lightpaths is not None or not certain:
                self.ceiling = objective
            if limited:
                return
            wavelengths += 1

    def _offer(self, shape: Shape, position: Any, lightpaths: list[tuple[list[str], int]]) -> None:
        if self.ranking.add_routed(shape, position, lightpaths):
            if self.run.best_design is not None:
                self.ranking.adopt(self.run.best_design)
            self.run.listener.offer(self.ranking.design())


class BranchAndBound(Bound[RegularTopology]):
    """Branch on placements in the shapes of lowest bound, for each number of wavelengths."""

    cheap = False

    def refusal(self, problem: RegularTopology) -> str | None:
        if len(problem.network.sites) > MAX_BRANCHING_NODES:
            return f"there are more than {MAX_BRANCHING_NODES} nodes."
        return None

    def share(self, problem: RegularTopology) -> float:
        return 0.9

    def prepare(self, problem: RegularTopology, announce: Callable[[str], None]) -> None:
        compile_proof(announce)

    def compute(self, problem: RegularTopology, run: Run) -> float:
        proof = _Proof(problem, run)
        proof.climb()
        if (bound := proof.prove()) == math.inf:
            raise Infeasible(
                "Every placement leaves a demand without a path, as auxiliary nodes are never "
                "built. Allow more families."
            )
        return bound
