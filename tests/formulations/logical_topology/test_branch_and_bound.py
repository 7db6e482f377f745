import dataclasses
import itertools
import math

import numpy as np
import pytest

import wdmopt
from tests.formulations.logical_topology import brute_force
from tests.support import network_of
from wdmopt_formulations.logical_topology import effort
from wdmopt_formulations.logical_topology.enumeration import BranchAndBound
from wdmopt_formulations.logical_topology.enumeration.branching import explore
from wdmopt_formulations.logical_topology.enumeration.driver import Driver
from wdmopt_formulations.logical_topology.enumeration.targets import Pass, next_target
from wdmopt_formulations.logical_topology.enumeration.tree import OPEN, make_tree
from wdmopt_formulations.logical_topology.models.aggregate import Aggregate


def prove(problem, **limits):
    """The bound, and the congestion of the last design that it submitted."""
    run = wdmopt.Run(**limits)
    try:
        bound = BranchAndBound().compute(problem, run)
    except wdmopt.Infeasible:
        bound = math.inf
    return bound, problem.evaluate(run.best_design).objective if run.best_design else math.inf


def uniform(size, **parameters):
    return wdmopt.problem("logical-topology", network_of(1 - np.eye(size)), **parameters)


@pytest.mark.parametrize(
    ("seed", "size", "parameters"),
    [
        (1, 5, {"degree": 3}),
        (2, 3, {"degree": 4, "parallel": True}),
        (3, 6, {"degree": 1}),
    ],
)
def test_it_agrees_with_the_milp_and_prunes_no_optimum(seed, size, parameters):
    problem = brute_force.random_problem(seed, size, **parameters)
    truth = wdmopt.solve(problem, "aggregate", time_limit=120)
    assert truth.status == "optimal"
    run = wdmopt.Run()
    run.listener.objective = truth.objective * (1 + 1e-4)
    assert BranchAndBound().compute(problem, run) == pytest.approx(truth.objective, rel=2e-6)
    assert problem.evaluate(run.best_design).objective == pytest.approx(truth.objective, rel=2e-6)


@pytest.mark.parametrize(
    "parameters", [{"degree": 1}, {"degree": 2}, {"degree": 2, "parallel": True}]
)
def test_it_reaches_every_maximal_topology_below_the_cutoff(parameters):
    problem = brute_force.random_problem(5, 4, **parameters)
    index = problem.instance.index
    congestions = {
        tuple(sorted((index[s], index[t]) for s, t, _ in topology)): brute_force.routing_optimum(
            problem.network, topology, None
        )
        for topology in brute_force._maximal_topologies(problem)
    }
    cutoffs = np.quantile([c for c in congestions.values() if c < math.inf], [0, 0.3, 1, 1])
    for cutoff, threads in zip(cutoffs, (1, 2, 1, 3), strict=True):
        driver, reached = Driver(problem.instance, wdmopt.Run()), []
        driver.threads = threads
        driver._route = lambda pairs, reached=reached: reached.append(pairs) or True
        assert driver._rule_out(cutoff * 1.0001)
        assert len(set(reached)) == len(reached)
        assert {pairs for pairs, c in congestions.items() if c <= cutoff} <= set(reached)


def test_pass_through_nodes_and_separate_parts():
    traffic = np.zeros((7, 7))
    for source, target in itertools.permutations((0, 2, 3, 4), 2):
        traffic[source, target] = 1 + source + 2 * target
    traffic[5, 6] = 9
    network = network_of(traffic, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (5, 6, 1)])
    nodes = [dataclasses.replace(n, pass_through=i == 1) for i, n in enumerate(network.nodes)]
    problem = wdmopt.problem(
        "logical-topology", dataclasses.replace(network, nodes=nodes), degree=2
    )
    truth = wdmopt.solve(problem, "aggregate", time_limit=120).objective
    assert prove(problem) == pytest.approx((truth, truth))


@pytest.mark.parametrize("seed", range(12))
def test_all_traffic_on_one_lightpath_is_feasible_however_its_sum_rounds(seed):
    traffic = np.zeros((5, 5))
    traffic[1:, 0] = np.random.default_rng(seed).integers(1, 10, 4) / 10
    for way in (traffic, traffic.T):
        problem, run = wdmopt.problem("logical-topology", network_of(way), degree=1), wdmopt.Run()
        run.listener.objective = traffic.sum()
        assert BranchAndBound().compute(problem, run) == pytest.approx(traffic.sum())


def test_prices_stay_finite_far_below_the_cutoff():
    """An infinite price would pass for a demand that is cut off."""
    instance = uniform(2, degree=100, parallel=True).instance
    tree = make_tree(instance)
    Driver(instance, wdmopt.Run())._aim(tree, 2 / 100)
    assert explore(tree, 10**6, 0, OPEN)
    assert np.isfinite(tree.price).all()


def test_cut_short_it_leaves_a_valid_bound_that_rises_with_the_work():
    traffic = np.random.default_rng(0).integers(1, 20, (7, 7)) * (1 - np.eye(7))
    problem = wdmopt.problem("logical-topology", network_of(traffic), degree=2)
    bound, optimum = prove(problem)
    assert prove(problem, iterations=1)[0] < prove(problem, iterations=10_000)[0] < bound
    assert bound == pytest.approx(optimum)


def test_auto_proves_seven_nodes_with_it():
    traffic = np.random.default_rng(1).integers(1, 20, (7, 7)) ** 2 * (1 - np.eye(7))
    problem = wdmopt.problem("logical-topology", network_of(traffic), degree=2)
    result = wdmopt.solve(problem, time_limit=120, threads=1)
    assert (result.status, result.notices) == ("optimal", [])
    assert "branch-and-bound" in {step["by"] for step in result.history}


def test_the_number_of_topologies_decides_who_gets_time():
    assert effort.topology_digits(uniform(8, degree=2).instance) == pytest.approx(
        math.log10(22_040_361), abs=0.3
    )
    shares = [BranchAndBound().share(uniform(size, degree=2)) for size in (10, 11, 12)]
    assert shares[0] > shares[1] > shares[2] == 0
    assert "too many topologies" in BranchAndBound().refusal(uniform(12, degree=2))
    assert BranchAndBound().refusal(uniform(3, degree=10**9, parallel=True))
    assert Aggregate().share(uniform(8, degree=2)) > Aggregate().share(uniform(9, degree=2)) == 0


def test_targets_follow_the_growth_of_the_work():
    passes = [Pass(100, 1e4), Pass(102, 5e4)]
    assert next_target(passes, 0, 200, math.inf) == pytest.approx(102 * 1.02)
    assert next_target(passes, 0, 105, math.inf) == 105
    assert 102 < next_target(passes, 0, 105, 2e5) < 102 * 1.02
    assert next_target(passes, 0, 105, 5e4) is None
    assert next_target(passes, 150, 200, 1e7) is None
