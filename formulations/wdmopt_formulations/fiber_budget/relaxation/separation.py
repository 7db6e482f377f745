"""Adds to the relaxation the inequalities that its present point violates."""

import numpy as np

from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.cuts import CutFinder
from wdmopt_formulations.fiber_budget.relaxation.parity import zero_half
from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation
from wdmopt_formulations.shared.kernels import Array

_MIN_SHORTFALL = 0.04
_MAX_SLACK = 0.6
"""Cuts with up to this much fiber to spare still serve to derive others."""
_CUTS_PER_NODE = 80
_ELIMINATIONS = 2


class Separator:
    """Each search for cuts starts from those that the last one found."""

    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self.finder, self.rng, self.size = CutFinder(instance, rng), rng, instance.size
        self.sides = self.finder.single_nodes

    def separate(self, program: Relaxation) -> None:
        """Add rounded cuts and zero-half inequalities."""
        finder, size, level = self.finder, self.size, program.wavelengths
        starts = finder.starts(self.sides, size)
        topology = program.a, program.b, program.mean_built
        cuts = finder.find(topology, level, starts, -_MAX_SLACK, _CUTS_PER_NODE * size)
        self.sides = cuts.side[: 4 * size]
        coefficient = cuts.coefficients(program.a, program.b)
        required = finder.required(cuts.crossing, level)
        rows = np.hstack((program.coefficient, coefficient)), np.append(program.required, required)
        limit = size // 2 + 4
        violated = np.count_nonzero(cuts.shortfall > _MIN_SHORTFALL)
        chosen = self._new(program, coefficient[:, :violated], required[:violated])[:limit]
        program.add_rows(coefficient[:, chosen], required[chosen], cuts.crossing[chosen])
        for _ in range(_ELIMINATIONS):
            halved, least = zero_half(program, *rows, limit, self.rng)
            chosen = self._new(program, halved, least)
            program.add_rows(halved[:, chosen], least[chosen])

    def move_to(self, program: Relaxation, wavelengths: int) -> None:
        """Change the number of wavelengths. Only the cuts carry over, rounded anew."""
        program.keep_rows(program.crossing >= 0)
        program.wavelengths = wavelengths
        program.spare = (1 - self.finder.demand.sum(axis=1) / wavelengths).clip(min=0)
        program.toll *= program.spare > 0
        program.required = self.finder.required(program.crossing, wavelengths)

    def _new(self, program: Relaxation, coefficient: Array, required: Array) -> Array:
        """The rows that the program lacks, by a hash."""
        code = self.rng.integers(2**40, size=len(coefficient))
        known = np.einsum("er,e->r", program.coefficient, code) + program.required
        return np.flatnonzero(~np.isin(np.einsum("er,e->r", coefficient, code) + required, known))


def warm_up(instance: Instance) -> None:
    program = Relaxation(instance, 1)
    program.advance()
    Separator(instance, np.random.default_rng(0)).separate(program)
