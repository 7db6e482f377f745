"""What the duals of the relaxation prove, however far they are from optimal.

Give each pair a potential at every node. A lightpath climbs its pair's potential from source to
target, and on a link it climbs at most the difference between the ends. A fiber pair holds W
lightpaths, so for any threshold m it serves at most W m + sum(requests x (difference - m)+) of
climb. Each added inequality, times its multiplier, adds to the climb and to the links' service.
If no affordable choice of fibers serves the whole climb, W wavelengths are too few.
"""

from typing import NamedTuple

import numpy as np

from wdmopt_formulations.shared.kernels import Array

ROUNDING = 1e-9
"""The allowance for errors of double precision, as a part of the size of a sum's terms."""


class Proof(NamedTuple):
    """What one set of duals says, in units of length."""

    needed: float
    served: float
    """The most that affordable fibers serve, with an allowance for rounding."""
    reduced_cost: Array

    @property
    def holds(self) -> bool:
        """Whether the wavelengths are too few."""
        return self.served < self.needed

    @property
    def progress(self) -> float:
        """About the least length over the budget. The proof holds once this exceeds 1."""
        return self.needed / self.served if self.served > 0 else 0.0


def best_purchase(
    service: Array, needed: float, length: Array, limits: tuple[Array, Array, Array], budget: float
) -> Proof:
    """A fractional knapsack. Any price of length would give a bound, and this takes the best.

    ``limits`` are each link's kept fibers, its fewest and its most.
    """
    kept, low, high = limits
    left, room = budget - length @ (low - kept), high - low
    if left < -ROUNDING * budget:
        return Proof(1.0, 0.0, np.zeros_like(service))
    paid = np.flatnonzero((length * room > 0) & (service > 0))
    worth = service[paid] / length[paid]
    order = np.argsort(-worth)
    critical = np.searchsorted((length * room)[paid[order]].cumsum(), left, side="right")
    price = worth[order[critical]] if critical < len(paid) else 0.0
    cost = price * length - service
    served = price * left + service @ low - cost.clip(max=0) @ room
    size = price * budget + np.abs(service) @ np.where(cost < 0, high, low)
    return Proof(needed, float(served + ROUNDING * size), cost)
