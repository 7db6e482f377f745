"""``flow-balance`` and ``short-paths`` against optima that are known another way."""

import csv
import dataclasses
import itertools

import numpy as np
import pytest

import wdmopt
from tests.formulations.logical_topology import brute_force
from tests.formulations.logical_topology.test_against_brute_force import solved
from tests.support import DATA, needs_data, network_of, property_seeds
from wdmopt_formulations.logical_topology.bounds.flow_balance import FlowBalance
from wdmopt_formulations.logical_topology.bounds.path_relaxation import PathRelaxation
from wdmopt_formulations.logical_topology.bounds.short_paths import ShortPaths

DEPTHS = (1, 2, 3)
SLACK = 1 + 1e-7  # For the LP solver behind brute force.


def pose(traffic, links=(), **parameters):
    return wdmopt.problem("logical-topology", network_of(traffic, links), **parameters)


def short_paths(problem, **limits):
    return ShortPaths().compute(problem, wdmopt.Run(**limits))


def flow_balance(problem):
    return FlowBalance().compute(problem, wdmopt.Run())


def relax(problem, depth):
    return PathRelaxation(problem.instance, depth, unit=flow_balance(problem))


def best_of_rounds(relaxation, rounds):
    bounds = []
    for _ in range(rounds):
        relaxation.improve(50, lambda: False)
        bounds.append(relaxation.bound())
    return max(bounds)


def best_ring(traffic):
    """The optimum at degree 1, when the demands connect all nodes."""
    size = len(traffic)
    first, last, arc = np.ogrid[:size, :size, :size]
    crosses = (arc - first) % size < (last - first) % size
    rings = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])
    loads = np.einsum("rst,sta->ra", traffic[rings[:, :, None], rings[:, None, :]], crosses)
    return loads.max(axis=1).min()


def skewed_traffic(rng, size):
    return rng.random((size, size)) ** 2 * (rng.random((size, size)) < 0.8) * (1 - np.eye(size))


def test_flow_balance_adds_the_capacity_left_idle():
    """Node 1 gets 4 more than it sends, and node 3 gets 2 more."""
    traffic = [[0, 5, 0, 0], [0, 0, 1, 0], [0, 0, 0, 5], [3, 0, 0, 0]]
    assert flow_balance(pose(traffic, degree=1)) == (14 + 4 + 2) / 4 == best_ring(np.array(traffic))


def test_flow_balance_counts_the_trees_into_targets_too():
    traffic = np.zeros((4, 4))
    traffic[1:, 0] = 1
    assert flow_balance(pose(traffic, degree=1)) == (1 + 2 + 3 + 3) / 4


@pytest.mark.parametrize("index", [0, 1, 4, 7, 8])
def test_each_depth_lies_below_brute_force(index):
    problem, optimum = solved(index)
    assert flow_balance(problem) <= optimum * SLACK
    for depth in DEPTHS:
        assert 0 < best_of_rounds(relax(problem, depth), 5) <= optimum * SLACK


@pytest.mark.parametrize("seed", property_seeds(4))
def test_bounds_lie_below_the_best_ring(seed):
    traffic = skewed_traffic(np.random.default_rng(seed), 7)
    problem, optimum = pose(traffic, degree=1), best_ring(traffic)
    assert flow_balance(problem) < short_paths(problem) <= optimum


def held_to_a_topology(seed):
    """The bound at each depth when only one topology is allowed, over its true congestion."""
    rng, size, parallel = np.random.default_rng(seed), 8, seed % 2 == 1
    problem = pose(skewed_traffic(rng, size), degree=2, parallel=parallel)
    copies = np.roll(np.eye(size), 1, axis=1) + rng.permutation(np.eye(size))
    copies = np.minimum(copies, 1 + parallel) * (1 - np.eye(size))
    lightpaths = [
        (str(a), str(b), 0) for (a, b), n in np.ndenumerate(copies) for _ in range(int(n))
    ]
    congestion = brute_force.routing_optimum(problem.network, lightpaths, None)
    for depth in DEPTHS:
        relaxation = relax(problem, depth)
        relaxation._copies = copies
        relaxation._solver.limits[relaxation._copy_limits] = copies[problem.instance.joinable]
        yield best_of_rounds(relaxation, 10) / congestion


def test_every_topology_meets_the_rows():
    """Some come out tight, so a row that cut too deep would show."""
    assert 0.99 < max(ratio for seed in range(8) for ratio in held_to_a_topology(seed)) <= SLACK


@pytest.mark.parametrize("depth", DEPTHS)
def test_wrong_multipliers_prove_nothing_wrong(depth):
    """All rings are alike under uniform traffic, so the bound has no room to spare."""
    relaxation, optimum = relax(pose(np.ones((6, 6)), degree=1), depth), 15
    assert 0.999 * optimum < best_of_rounds(relaxation, 20) <= optimum
    rng, prices = np.random.default_rng(0), relaxation._solver.prices
    for noise in np.geomspace(1e-6, 10, 40):
        relaxation._solver.prices = prices * rng.lognormal(0, noise, len(prices))
        assert relaxation.bound() <= optimum


def test_the_bound_scales_with_the_traffic_and_ignores_pass_through_nodes():
    traffic = 1 + skewed_traffic(np.random.default_rng(0), 7)
    bound = short_paths(pose(traffic, degree=2))
    assert bound > 1.01 * pose(traffic, degree=2).instance.node_traffic_bound
    for factor in (1e-12, 1e12):
        assert short_paths(pose(traffic * factor, degree=2)) == pytest.approx(
            bound * factor, 0.01, 0
        )
    star = network_of(np.pad(traffic, (0, 1)), [(7, site, 1) for site in range(7)])
    hub = dataclasses.replace(star.nodes[7], pass_through=True)
    star = dataclasses.replace(star, nodes=(*star.nodes[:7], hub))
    problem = wdmopt.problem("logical-topology", star, degree=2)
    assert short_paths(problem) == pytest.approx(bound, 0.01)


@pytest.mark.parametrize(
    ("size", "parameters", "optimum"),
    [(2, {"degree": 1}, 1), (3, {"degree": 5}, 1), (3, {"degree": 10**9, "parallel": True}, 2e-9)],
)
def test_networks_with_no_need_of_transit(size, parameters, optimum):
    bound = short_paths(pose(np.ones((size, size)), **parameters))
    assert bound == pytest.approx(optimum, 1e-9, 0)


def test_without_time_it_gives_the_cheap_bounds():
    problem = pose(np.ones((9, 9)), degree=2)
    assert short_paths(problem, time_limit=0) == flow_balance(problem) == 9 * 16 / 18


def test_large_networks_are_left_out_of_auto_and_then_refused():
    method = ShortPaths()
    medium, large, huge = (pose(np.ones((size, size)), degree=3) for size in (100, 200, 400))
    assert method.share(medium) > 0 == method.share(large)
    assert method.refusal(large) is None
    assert "nonzeros" in method.refusal(huge)


@needs_data
@pytest.mark.parametrize("size", [5, 6, 7, 8, 9, 10, 11, 13])
def test_qoblib_is_bounded_within_15_percent(size):
    folder, name = DATA / "qoblib-network", f"network{size:02}"
    with (folder / "values.csv").open() as file:
        best = next(float(r["lowest_claim"]) for r in csv.DictReader(file) if r["instance"] == name)
    problem = wdmopt.problem("logical-topology", folder / f"{name}.csv", degree=2)
    assert 0.85 * best < short_paths(problem) <= best
