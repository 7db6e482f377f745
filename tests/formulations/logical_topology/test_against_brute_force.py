import dataclasses
import functools
import math

import numpy as np
import pytest

import wdmopt
from tests.formulations.logical_topology import brute_force

PAIR = {"delay_basis": "pair"}
CASES = [
    (0, 5, {"degree": 1}),
    (1, 4, {"degree": 2}),
    (0, 4, {"degree": 2, "parallel": True}),
    (4, 5, {"degree": 1, "delay_factor": 2.0}),
    (4, 4, {"degree": 2, "delay_factor": 1.0}),
    (1, 4, {"degree": 2, "delay_factor": 1.5, **PAIR}),
    (7, 4, {"degree": 2, "delay_factor": 1.2, "parallel": True}),
    (7, 4, {"degree": 2, "wavelengths": 1}),
    (8, 4, {"degree": 2, "wavelengths": 1, "parallel": True}),
    (9, 4, {"degree": 2, "wavelengths": 1, "delay_factor": 1.3}),
    (10, 4, {"degree": 2, "wavelengths": 2}),
    (11, 5, {"degree": 1, "delay_factor": 1.2}),
]


@functools.cache
def solved(index):
    seed, size, parameters = CASES[index]
    problem = brute_force.random_problem(seed, size, **parameters)
    return problem, brute_force.optimum(problem)


def value(result):
    return math.inf if result.objective is None else result.objective


@pytest.fixture(params=range(len(CASES)))
def case(request):
    return solved(request.param)


def test_search_finds_the_optimum_and_auto_proves_it(case):
    problem, optimum = case
    assert value(wdmopt.solve(problem, "search", iterations=100_000)) == pytest.approx(optimum)
    result = wdmopt.solve(problem, time_limit=120)
    assert (result.stop, value(result)) == ("proved", pytest.approx(optimum))
    assert result.notices == []


def test_formulations_are_what_they_claim(case):
    problem, optimum = case
    exact = {"all-routes"} if problem.wavelengths else {"disaggregate"}
    exact |= set() if problem.wavelengths or problem.delay_factor else {"aggregate"}
    for method in exact | {"aggregate", "disaggregate"}:
        result = wdmopt.solve(problem, method, time_limit=120)
        assert (result.bound or 0) <= optimum * (1 + 1e-6)
        assert value(result) >= optimum * (1 - 1e-6)
        if method in exact:
            assert (result.stop, value(result)) == ("proved", pytest.approx(optimum))


def test_bounds_lie_below_and_heuristics_above(case):
    problem, optimum = case
    assert max(wdmopt.bounds(problem).values()) <= optimum * (1 + 1e-6)
    for method in ("hlda", "tilda", "lplda", "rlda"):
        assert value(wdmopt.solve(problem, method)) >= optimum * (1 - 1e-6)


def test_branch_and_bound_is_exact_but_for_a_wavelength_limit(case):
    problem, optimum = case
    (bound,) = wdmopt.bounds(problem, "branch-and-bound", time_limit=120).values()
    assert bound <= optimum
    assert problem.wavelengths or bound == pytest.approx(optimum)


def test_relabeling_and_rescaling_leave_the_optimum(case):
    problem, optimum = case
    network, factor = problem.network, 1e9 if problem.degree == 1 else 1e-7
    shuffled = dataclasses.replace(
        network,
        nodes=[network.nodes[i] for i in np.random.default_rng(0).permutation(len(network.nodes))],
        demands={pair: amount * factor for pair, amount in network.demands.items()},
    )
    result = wdmopt.solve(dataclasses.replace(problem, network=shuffled), time_limit=120)
    assert (result.stop, value(result) / factor) == ("proved", pytest.approx(optimum))


def test_each_option_changes_some_optimum():
    """Else the cases above would pass with the option ignored."""
    defaults = {
        "parallel": False,
        "delay_factor": None,
        "delay_basis": "network",
        "wavelengths": None,
    }
    for index, dropped in zip((2, 6, 5, 7), defaults, strict=True):
        problem, optimum = solved(index)
        plain = dataclasses.replace(problem, **{dropped: defaults[dropped]})
        assert brute_force.optimum(plain) != pytest.approx(optimum)
