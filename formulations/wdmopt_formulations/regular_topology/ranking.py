"""The best design found in each family."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.regular_topology.problem import RegularTopology
from wdmopt_formulations.rwa.entry import assign

_RWA_STEPS_PER_LIGHTPATH = 20


class Ranking:
    """``changed`` says whether it has improved since ``design`` was last called."""

    def __init__(self, problem: RegularTopology) -> None:
        self.problem = problem
        self.best: dict[str, tuple[float, Design]] = {}
        self.changed = False

    def objective(self, family: str) -> float:
        return self.best[family][0] if family in self.best else math.inf

    def _placement(self, position: Any) -> dict[str, int]:
        return dict(zip(self.problem.network.sites, map(int, position), strict=False))

    def add(
        self,
        shape: Shape,
        position: Any,
        run: Run,
        methods: Sequence[Heuristic[Any] | None] = (None,),
    ) -> None:
        """Give a placement its RWA by the best of ``methods``, where None is ``rwa``'s search."""
        problem, placement = self.problem, self._placement(position)
        ends = problem.lightpath_ends(shape, placement)
        if (hops := problem.mean_hops(ends)) == math.inf:
            return
        rwa, steps = problem.rwa_for(ends), _RWA_STEPS_PER_LIGHTPATH * len(ends)
        tries = (assign(rwa, run, method=method, iterations=steps) for method in methods)
        if found := min(filter(None, tries), key=lambda found: found.wavelengths, default=None):
            objective = hops * problem.node_cost(shape.degree, found.wavelengths)
            design = {"topology": str(shape), "placement": placement, **found.design}
            self._keep(shape.family, objective, design)

    def add_routed(
        self, shape: Shape, position: Any, lightpaths: Iterable[tuple[list[str], int]]
    ) -> bool:
        """Take a placement with each lightpath's route and wavelength. False if infeasible."""
        design = {
            "topology": str(shape),
            "placement": self._placement(position),
            "lightpaths": [
                {"source": route[0], "target": route[-1], "route": route, "wavelength": wavelength}
                for route, wavelength in lightpaths
            ],
        }
        if (objective := self.problem.evaluate(design).objective) is not None:
            self._keep(shape.family, objective, design)
        return objective is not None

    def adopt(self, design: Design) -> list[Design]:
        """Take in a whole design. Returns those of it and its alternatives that are the best."""
        better = []
        for item in (design, *design.get("alternatives", ())):
            figures = self.problem.figures(item)
            alone = {key: value for key, value in item.items() if key != "alternatives"}
            if self._keep(figures["family"], figures["objective"], alone):
                better.append(alone)
        return better

    def _keep(self, family: str, objective: float, design: Design) -> bool:
        if better := objective < self.objective(family) * (1 - 1e-12):
            self.best[family], self.changed = (objective, design), True
        return better

    def design(self) -> Design:
        winner, *others = (design for _, design in sorted(self.best.values(), key=lambda b: b[0]))
        self.changed = False
        return {**winner, "alternatives": others}
