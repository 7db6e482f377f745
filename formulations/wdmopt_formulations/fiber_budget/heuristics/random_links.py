"""The heuristic ``random``."""

from dataclasses import dataclass

import numpy as np

from wdmopt import Run, parameter
from wdmopt_formulations.fiber_budget.heuristics.construction import Construction
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.shared.fiber_choice.candidates import Fibers


@dataclass(frozen=True)
class RandomLinks(Construction):
    """The paper's baseline: links at random, whatever their length.

    Drawing ends when the next link would leave too little to connect the network.
    """

    links: int | None = parameter(None, help="Draw at most this many links.", minimum=0)

    def topology(self, instance: Instance, run: Run) -> Fibers:
        links = instance.links
        drawn = (links.frame if links.survivable else links.kept).copy()
        order, frame = run.rng.permutation(np.flatnonzero(drawn == 0)), np.flatnonzero(links.frame)

        def with_first(count: int) -> Fibers:
            fibers = drawn.copy()
            fibers[order[:count]] = 1
            return links.connected(fibers, frame)

        # One more drawn link never shortens the whole, so the limit can be found by halving.
        low, high = 0, len(order) if self.links is None else min(self.links, len(order))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (
                (middle, high) if instance.affords(with_first(middle)) else (low, middle - 1)
            )
        return with_first(low)
