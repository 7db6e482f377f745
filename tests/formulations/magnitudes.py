"""What the property tests on extreme numbers ask of every method and bound."""

import wdmopt
from tests.support import INSTALLED_SOLVERS

SOLVERS = INSTALLED_SOLVERS


def extreme(rng, never=0.25):
    """A small whole number, so that ties are common, or else 0, 1e-6 or 1e8."""
    special = [0.0, 1e-6, 1e8]
    return float(rng.choice([*special, rng.integers(1, 5)], p=[0.1, 0.1, never, 0.8 - never]))


def assert_no_false_claim(result, optimum):
    """The optimum is infinite where no design exists."""
    if result.status == "infeasible":
        assert optimum == float("inf")
    if result.bound is not None:
        assert result.bound <= optimum * (1 + 1e-6)
    if result.objective is not None:
        assert result.objective >= optimum * (1 - 1e-9)
    if result.status == "optimal":
        assert result.objective <= optimum * (1 + 2e-6)


def assert_bounds_hold(problem, optimum, solver=None):
    for name, value in wdmopt.bounds(problem, solver=solver).items():
        assert value <= optimum * (1 + 1e-6), name
