"""The logit search: its arithmetic against linear algebra, and its designs against the truth."""

import itertools

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.formulations.logical_topology import brute_force
from tests.support import network_of
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.search import Search
from wdmopt_formulations.logical_topology.search.driver import Driver
from wdmopt_formulations.logical_topology.search.logit import annealing, lanes, routing, walk
from wdmopt_formulations.logical_topology.search.starts import starting_topologies
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.shared.kernels import kernel, random_state


@kernel
def exchange_cost(state, a, b, v, x, new_a, new_b):
    return walk.exchange_cost(state, a, b, v, x, new_a, new_b)


def settled_walk(size, degree, moves):
    """A walk on random traffic whose congestion is near 1, with more sweeps than it needs."""
    rng = np.random.default_rng(size)
    traffic = rng.random((size, size)) * (1 - np.eye(size))
    traffic *= size * degree / traffic.sum() / np.emath.logn(degree, size)
    head = (np.arange(size)[:, None] + 1 + np.arange(degree) ** 2 * 3) % size
    candidates = walk.make_candidates(size, degree, rng)
    state = walk.make_walk(traffic, head, candidates, random_state(rng), False)
    smoothing = routing.smoothing_for(size, degree, 20.0)._replace(sweeps=30)
    walk.anneal(state, smoothing, 0.1 / head.size, moves)
    return traffic, state, smoothing


def inverse(head, weight):
    matrix = np.zeros((len(head), len(head)))
    np.add.at(matrix, (np.indices(head.shape)[0].ravel(), head.ravel()), weight)
    return np.linalg.inv(np.eye(len(head)) - matrix)


def rough_log(x):
    """Exact at the powers of 2, and straight between them."""
    mantissa, exponent = np.frexp(x)
    return (exponent + 2 * mantissa - 2) * np.log(2)


def paid(traffic, head, weight):
    green = inverse(head, weight)
    return -(traffic * np.log(green / np.diag(green))).sum()


@pytest.mark.parametrize(("size", "degree"), [(9, 2), (32, 2), (45, 3)])
def test_walks_loads_and_move_costs_match_dense_linear_algebra(size, degree):
    traffic, state, smoothing = settled_walk(size, degree, 3000)
    head, slots = state.present.head, size * degree
    assert (head.ravel()[state.present.entering] == np.arange(size)[:, None]).all()
    assert sorted(state.present.entering.ravel()) == list(range(slots))
    assert all(len({node, *row}) == degree + 1 for node, row in enumerate(head.tolist()))
    price = state.present.price[:slots].astype(float)
    assert price.mean() == pytest.approx(1, abs=1e-3)
    weight = np.exp(-smoothing.selectivity * price) / degree
    green = state.green.reshape(-1, size, lanes.WIDTH).swapaxes(0, 1).reshape(size, -1)[:, :size]
    assert green == pytest.approx(inverse(head, weight), rel=2e-3)

    # At the highest score, the prices are the soft maximum of the loads.
    before, nudges = paid(traffic, head, weight), np.exp(-1e-6 * np.eye(slots))
    loads = np.array([paid(traffic, head, weight * nudge) - before for nudge in nudges]) / 1e-6
    excess = loads - np.log(price) / smoothing.sharpness
    assert np.average((excess - np.average(excess, weights=price)) ** 2, weights=price) < 1e-3

    old, net_traffic = inverse(head, weight), traffic - np.diag(traffic.sum(axis=0))
    for a, b in itertools.islice(itertools.combinations(range(0, slots, degree), 2), 25):
        heads, weights = head.ravel().copy(), weight.copy()
        heads[[a, b]], weights[[a, b]] = heads[[b, a]], (0.05, 0.02)
        new = np.maximum(inverse(heads.reshape(head.shape), weights), walk._MIN_REMAINDER * old)
        change = (net_traffic * (rough_log(old) - rough_log(new))).sum()
        found = exchange_cost(state, a, b, int(heads[b]), int(heads[a]), 0.05, 0.02)
        assert found == pytest.approx(change, rel=0.02, abs=0.02)


def test_a_start_with_long_paths_does_not_stall_the_walk():
    size = 30
    traffic = (1 - np.eye(size)) / size / 2
    head = (np.arange(size)[:, None] + [-1, 1]) % size
    rng = np.random.default_rng(0)
    state = walk.make_walk(
        traffic, head, walk.make_candidates(size, 2, rng), random_state(rng), False
    )
    walk.anneal(state, routing.smoothing_for(size, 2, 20.0), 1e-3, 5000)
    graph = nx.DiGraph(dict(enumerate(state.present.head.tolist())))
    assert nx.average_shortest_path_length(graph) < 3.6  # The ring has 7.8.


@pytest.mark.parametrize("seed", range(4))
def test_a_challenge_succeeds_just_when_the_lp_is_below_the_record(seed):
    problem = brute_force.random_problem(seed, 9, degree=2)
    instance, rng = problem.instance, np.random.default_rng(seed)
    walker = Walker(Router(instance), rng)
    walker.go_to(list(starting_topologies(instance, rng))[1])
    plain = [(str(s), str(t), 1) for s, t, *_ in walker.lightpaths()]
    truth = brute_force.routing_optimum(problem.network, plain, brute_force.delay_limits(problem))
    truth /= instance.unit
    for factor in (0.9, 1 - 1e-5, 1 + 1e-5, 1.1):
        found, _ = walker.router.undercut(walker.layout.graph, factor * truth, wdmopt.Run())
        assert found == (pytest.approx(truth, rel=1e-3) if factor > 1 else np.inf)


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_proved_optimum(seed, parallel):
    traffic = np.random.default_rng(seed).random((7, 7)) ** (1 + 2 * seed)
    problem = wdmopt.problem("logical-topology", network_of(traffic), degree=2, parallel=parallel)
    assert annealing.applies(problem.instance)
    found = wdmopt.solve(problem, "search", iterations=300_000, time_limit=300, threads=1)
    proved = wdmopt.solve(problem, start=found, time_limit=300)
    assert proved.status == "optimal"
    assert found.objective == pytest.approx(proved.objective, rel=1e-6)


@pytest.mark.parametrize("limits", [{}, {"wavelengths": 3}])
def test_a_thread_goes_on_from_a_better_design_of_another(limits):
    problem = wdmopt.problem("logical-topology", "nsfnet-p1", degree=2, **limits)
    good = wdmopt.solve(problem, "search", iterations=10_000, time_limit=300, threads=1)
    run = wdmopt.Run(iterations=40)
    driver = Driver(problem.instance, run, Search())
    designs = driver.designs()
    assert problem.evaluate(next(designs)).objective > 1.05 * good.objective
    run.listener.design, run.listener.objective = good.design, good.objective
    list(designs)
    assert driver.walker.record * problem.instance.unit <= good.objective * (1 + 1e-9)
