import itertools
import math

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.formulations import magnitudes
from tests.formulations.fiber_cost import cost_truth
from tests.formulations.fiber_cost.test_cost_against_brute_force import CASES, LINEAR, solved
from tests.formulations.fiber_cost.test_cost_magnitudes import extreme_problem
from tests.support import property_seeds
from wdmopt import Infeasible, Run
from wdmopt_formulations.fiber_cost.bounds import flow_dual
from wdmopt_formulations.fiber_cost.branching import routes, tree
from wdmopt_formulations.fiber_cost.branching.symmetry import Symmetry
from wdmopt_formulations.fiber_cost.closed_forms import Switch
from wdmopt_formulations.fiber_cost.relaxation.cuts import thin_cuts
from wdmopt_formulations.fiber_cost.relaxation.dual import FIRST_STEPS, Dual
from wdmopt_formulations.fiber_cost.routing import Routing
from wdmopt_formulations.fiber_cost.search import hop_counts, node_moves
from wdmopt_formulations.fiber_cost.tangent import secants


def branch_from_nothing(problem):
    """With no search before it, a node that is wrongly dropped loses the optimum."""
    run = Run()
    branching = tree.Branching(problem, run, *flow_dual.first_ascent(problem, run, 100))
    *_, design = branching.designs()
    return problem.evaluate(design).objective, run.best_bound


@pytest.mark.parametrize("index", range(len(CASES)))
def test_branching_alone_finds_and_proves_the_optimum(index):
    problem, optimum = solved(index)
    assert branch_from_nothing(problem) == pytest.approx((optimum, optimum), rel=1e-9)


@pytest.mark.magnitudes
@pytest.mark.parametrize("seed", property_seeds(30))
def test_branching_is_exact_on_extreme_numbers(seed):
    problem = extreme_problem(seed)
    optimum = cost_truth.optimum(problem)
    if optimum < math.inf:
        assert branch_from_nothing(problem) == pytest.approx((optimum, optimum), rel=1e-9)
    elif not problem.obstacle():
        with pytest.raises(Infeasible):
            branch_from_nothing(problem)


@pytest.mark.parametrize("yield_exponent", [0, 1e-6, 1e-3])
@pytest.mark.parametrize("fabric", ["3d", "multistage", "2d"])
def test_a_secant_stays_below_the_cost_at_any_number_of_ports(fabric, yield_exponent):
    switch = Switch(fabric, yield_exponent=yield_exponent)
    levels = np.geomspace(1, 1e12, 200).round()
    slopes, offsets = secants(switch, levels)
    for factor in (0.5, 0.99, 1 - 1e-5, 1, 1 + 5e-7, 1 + 1e-5, 1.01, 2):
        ports = np.ceil(factor * levels)
        assert (offsets + slopes * ports <= switch.cost(ports) * (1 + 1e-12)).all()


@pytest.mark.parametrize(
    ("weights", "parameters"),
    [
        ((1, 1, 1, 1, 1), {"fabric": "2d", "fiber_cost": 40}),
        ((1, 1, 1, 2, 2), {"fabric": "2d", "fiber_cost": 130, "survivable": True}),
        ((1, 1, 1, 1, 1, 1), {"fiber_cost": 3, "max_degree": 3}),
        ((3, 1, 1, 1, 2, 2), {"fiber_cost": 9, "survivable": True}),
    ],
)
def test_interchangeable_nodes_lose_no_optimum(weights, parameters):
    ids = dict(zip("abcdef", weights, strict=False))
    demands = {(s, t): ids[s] for s, t in itertools.permutations(ids, 2)}
    network = wdmopt.Network(tuple(map(wdmopt.Node, ids)), demands=demands)
    problem = wdmopt.problem("fiber-cost", network, unit_length=True, **parameters)
    optimum = cost_truth.optimum(problem)
    assert branch_from_nothing(problem) == pytest.approx((optimum, optimum), rel=1e-9)


def test_an_orbit_shrinks_as_links_are_decided():
    instance = wdmopt.problem("fiber-cost", nx.empty_graph(5), unit_length=True).instance
    link, symmetry = instance.links.between, Symmetry(instance)
    lower, upper = np.zeros(10, dtype=bool), np.ones(10, dtype=bool)
    assert symmetry.orbit(link[0, 1], lower, upper).all()
    lower[link[0, 1]] = True
    assert set(np.flatnonzero(symmetry.orbit(link[0, 2], lower, upper))) == set(link[:2, 2:].flat)
    upper[link[1, 4]] = False
    assert set(np.flatnonzero(symmetry.orbit(link[0, 2], lower, upper))) == set(link[0, 2:4])


@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
def test_a_convex_fabric_ends_proved(method):
    problem, optimum = solved(len(LINEAR) + 2)
    result = wdmopt.solve(problem, method, time_limit=600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_a_routing_that_is_given_up_proves_no_more_than_is_true(monkeypatch):
    monkeypatch.setattr(routes, "_MAX_LOAD_ENTRIES", 0)
    for index in range(len(LINEAR), len(CASES)):
        problem, optimum = solved(index)
        result = wdmopt.solve(problem, "branch-and-bound", iterations=100)
        magnitudes.assert_no_false_claim(result, optimum)


@pytest.mark.parametrize("fabric", ["2d", "multistage"])
def test_exact_routes_match_enumeration(fabric):
    problem = cost_truth.random_problem(3, 6, fabric=fabric)
    ids, links, improved = problem.network.ids, problem.instance.links, 0
    for graph in (nx.cycle_graph(ids), nx.Graph(["12", "23", "45", "56", "14", "25", "36"])):
        fibers = links.fibers_of([{"source": a, "target": b, "fibers": 1} for a, b in graph.edges])
        routing = Routing(problem.instance, fibers, Run(), max_passes=1)
        least = cost_truth._best_routing(problem, graph)
        improved += routing.cost > least * (1 + 1e-9)
        assert routes.route_exactly(routing, math.inf, Run()) == pytest.approx(least)
        assert problem.metrics(routing.design())["switching_cost"] == pytest.approx(least)
    assert improved


@pytest.mark.parametrize("index", [1, 2, 4, len(LINEAR) + 3])
def test_any_prices_bound_each_topology(index):
    """The bound plus the reduced costs that a topology goes against is at most its cost."""
    (problem, _), rng = solved(index), np.random.default_rng(index)
    instance, dual = problem.instance, Dual(problem.instance)
    proofs = list(dual.ascend(Run(), 300, FIRST_STEPS, 3))
    for array in (dual._point.leaving, dual._point.entering, dual._point.reaching):
        array += rng.normal(0.01, 0.01, array.shape)
    proofs.append(dual.proof())
    near = rng.random((150, len(instance.cost))) < 0.05 + 0.9 * dual.built
    topologies = [built for built in np.unique(near, axis=0) if instance.allows(built * 1)]
    assert topologies
    for built in topologies:
        cost = instance.cost @ built + Routing(instance, built * 1, Run(), max_passes=3).cost
        for bound, reduced in proofs:
            assert bound + abs(reduced) @ (built == (reduced > 0)) <= cost * (1 + 1e-9)


def test_the_bound_counts_protection_and_beats_the_flows_of_pairs(monkeypatch):
    def bound(protection):
        problem = wdmopt.problem(
            "fiber-cost", "metro:nodes=12", fiber_cost=99, protection=protection
        )
        return flow_dual.FlowDual(rounds=600).compute(problem, Run())

    unprotected, protected = bound(0), bound(1)
    monkeypatch.setattr(flow_dual, "MAX_NODES_FOR_TREES", 0)
    assert 0.75 * unprotected < bound(0) < 0.95 * unprotected < 0.95 * protected


def test_twelve_protected_nodes_are_proved_in_few_nodes_and_repeatably():
    problem = wdmopt.problem(
        "fiber-cost", "topohub:sndlib/polska", channel_capacity=150, protection=1, fiber_cost=0.2
    )
    first, again = (wdmopt.solve(problem, "branch-and-bound", iterations=500) for _ in range(2))
    assert (first.status, first.design) == ("optimal", again.design)


def test_the_thinnest_cut_is_found():
    rng = np.random.default_rng(0)
    for _ in range(10):
        weights = np.triu(rng.random((7, 7)) * (rng.random((7, 7)) < 0.6), 1)
        weights += weights.T
        sides = [np.array([False, *rest]) for rest in itertools.product([False, True], repeat=6)]
        least = min(weights[side][:, ~side].sum() for side in sides[1:])
        found = [weights[side][:, ~side].sum() for side in thin_cuts(weights, least + 0.3)]
        assert min(found) == pytest.approx(least)
        assert max(found) < least + 0.3


def test_an_exchange_changes_the_hops_as_foreseen():
    instance = wdmopt.problem("fiber-cost", "metro:nodes=8", protection=1).instance
    matrix = instance.hops(instance.frame)
    hops = hop_counts.make_hops(matrix, instance.demand)
    for a, b in itertools.combinations(range(8), 2):
        order = [{a: b, b: a}.get(node, node) for node in range(8)]
        added = instance.total_ports(matrix[order][:, order]) - instance.total_ports(matrix)
        assert node_moves.hops_added_by_exchange.py_func(hops, a, b) == added
