import dataclasses
import functools
import math

import pytest

import wdmopt
from tests.formulations.fiber_budget import budget_truth
from tests.support import SOLVERS

CASES = [
    (0, 5, 1.0, {}),
    (1, 5, 1.8, {}),
    (2, 5, 2.4, {"conversion": True}),
    (3, 4, 2.2, {"skewed": True}),
    (3, 4, 2.2, {"skewed": True, "parallel": True}),
    (4, 4, 1.8, {"skewed": True, "parallel": True, "conversion": True}),
    (5, 5, 0.9, {"keep_existing": True}),
    (6, 5, 1.9, {"survivable": True}),
    (7, 5, 1.45, {"survivable": True}),
    (8, 4, 1.2, {"skewed": True, "keep_existing": True, "survivable": True, "parallel": True}),
]


@functools.cache
def solved(index):
    *arguments, parameters = CASES[index]
    problem = budget_truth.random_problem(*arguments, **parameters)
    return problem, budget_truth.optimum(problem)


def value(result):
    return math.inf if result.objective is None else result.objective


@pytest.fixture(params=range(len(CASES)))
def case(request):
    return solved(request.param)


def test_every_method_stays_on_its_side_of_the_optimum(case):
    problem, optimum = case
    assert max(wdmopt.bounds(problem).values()) <= optimum
    for method in ("topo-f", "random"):
        assert value(wdmopt.solve(problem, method, iterations=500)) >= optimum
    assert value(wdmopt.solve(problem, "search", iterations=3000)) == optimum

    exact = {"source-flow"}
    if not problem.parallel:
        exact.add("pair-flow" if problem.conversion else "continuity")
    for method in ("auto", "pair-flow", "continuity", "source-flow"):
        result = wdmopt.solve(problem, method, time_limit=120)
        assert (result.bound or 0) <= optimum <= value(result)
        if method in exact or method == "auto":
            assert (result.stop, value(result)) == ("proved", optimum)


def test_relabeling_leaves_the_optimum(case):
    problem, optimum = case
    network = dataclasses.replace(problem.network, nodes=problem.network.nodes[::-1])
    assert value(wdmopt.solve(dataclasses.replace(problem, network=network))) == optimum


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", ["pair-flow", "source-flow"])
def test_the_solvers_agree(solver, method):
    problem = budget_truth.random_problem(2, 5, 1.5, conversion=True)
    result = wdmopt.solve(problem, method, solver=solver)
    assert (result.status, result.objective) == ("optimal", budget_truth.optimum(problem))
