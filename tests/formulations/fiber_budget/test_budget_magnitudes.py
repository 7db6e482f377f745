"""Huge, tiny, zero and tied lengths."""

import itertools
import math

import numpy as np
import pytest

import wdmopt
from tests.formulations.fiber_budget.budget_truth import optimum
from tests.formulations.rwa.method_claims import assert_no_false_claim, claims
from tests.support import network_of, property_seeds
from wdmopt_formulations.fiber_budget import FiberBudget

MODELS = ["pair-flow", "continuity", "source-flow"]


def extreme_problem(seed):
    rng = np.random.default_rng(seed)
    unit, parallel = float(rng.choice([1, 1, 1e-6, 1e8])), bool(rng.random() < 0.3)
    size = 3 if parallel else 4
    pairs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.9]
    pairs = sorted({(0, 1), *pairs})
    lengths = rng.choice([0, 1e-6, 1, 1, 2, 3, 1e4, 1e8], len(pairs)).tolist()
    keep_existing = bool(rng.random() < 0.2)
    fibers = rng.choice([1, 1, 2, 10**8 if keep_existing else 1], len(pairs)).tolist()
    links = [(*pair, unit * d, k) for pair, d, k in zip(pairs, lengths, fibers, strict=True)]
    traffic = np.triu(rng.integers(3, size=(size, size)), 1)
    traffic[0, size - 1] = 2
    # The lengths of some of the links, so that the best design often spends all of the budget.
    budget = sum(length * int(rng.choice([0, 1, 1, 1, 2])) for length in lengths)
    return FiberBudget(
        network_of(traffic.tolist(), links),
        budget=unit * budget,
        candidates="input",
        parallel=parallel,
        keep_existing=keep_existing,
        conversion=bool(rng.random() < 0.4),
        survivable=bool(rng.random() < 0.3),
    )


@pytest.mark.magnitudes
@pytest.mark.parametrize("seed", property_seeds(18))
def test_no_method_makes_a_false_claim(seed):
    problem = extreme_problem(seed)
    methods = {
        "heuristics": ["search", "topo-f", "random"],
        "bounds": ["capacity", "node-degree", "flow-dual", "cut-flow", "branch-and-cut"],
        "formulations": [MODELS[seed % 3]],
    }
    assert_no_false_claim(problem, optimum(problem), methods, seed)


def square(far, fibers=1, **parameters):
    links = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 3, far, fibers)]
    traffic = np.triu(np.ones((4, 4)), 1).tolist()
    return FiberBudget(network_of(traffic, links), candidates="input", **parameters)


@pytest.mark.parametrize("far", [1e4, 1e8, 1e30])
def test_the_dual_does_not_overflow_on_a_far_link(far):
    assert claims(square(far), "bounds", "flow-dual")[0] <= 3 == optimum(square(far))


@pytest.mark.parametrize("method", MODELS)
def test_a_budget_that_cuts_off_a_node_is_infeasible(method):
    problem = FiberBudget(
        network_of([[0] * 3] * 3, [(0, 1, 1), (1, 2, 10)]), budget=5, candidates="input"
    )
    assert wdmopt.solve(problem, method).status == "infeasible"


@pytest.mark.parametrize("method", ["continuity", "source-flow"])
@pytest.mark.parametrize("parameters", [{"budget": 5}, {"budget": 0.5, "keep_existing": True}])
def test_a_far_link_leaves_the_models_their_proof(method, parameters):
    problem = square(1e8, 10**8, **parameters)
    bound, objective = claims(problem, "formulations", method)
    assert math.ceil(bound - 1e-6) == objective == optimum(problem)


def test_a_long_kept_link_hides_no_overspending():
    problem = square(1e12, budget=0.5, keep_existing=True, parallel=True)
    design = wdmopt.solve(problem, "topo-f", iterations=10).design
    design["links"][0]["fibers"] += 1
    assert "The new fiber is 1 long" in problem.evaluate(design).violations[0]
