import itertools
import math

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.formulations import magnitudes
from tests.formulations.fiber_cost.cost_truth import _best_routing
from wdmopt import Link, Network, Node
from wdmopt.toolkit import TAKEN, Offer

LINE = (Link("a", "b", cost=7), Link("b", "c"))


def on_a_line(*offers, **parameters):
    network = Network(tuple(map(Node, "abc")), LINE, offers=offers)
    return wdmopt.problem("fiber-cost", network, candidates="offers", **parameters)


def optimum(problem):
    network, best = problem.network, math.inf
    for chosen in itertools.product((0, 1), repeat=len(network.offers)):
        taken = list(itertools.compress(network.offers, chosen))
        graph = nx.empty_graph(network.ids)
        graph.add_edges_from((k.source, k.target) for k in (*network.links, *taken))
        if nx.edge_connectivity(graph) > problem.protected and all(
            degree <= (problem.max_degree or 9) for _, degree in graph.degree
        ):
            best = min(best, sum(offer.cost for offer in taken) + _best_routing(problem, graph))
    return best


@pytest.mark.parametrize("seed", range(8))
def test_every_method_and_bound_against_brute_force(seed):
    rng, pairs = np.random.default_rng(seed), list(itertools.combinations("abcde", 2))
    prices = [magnitudes.extreme(rng, 0.1) * 3 for _ in range(7)]
    offers = [Offer(*pairs[rng.integers(10)], float(rng.integers(9)), price) for price in prices]
    links = tuple(Link(*pair, 5.0) for pair in ("ab", "bc", "de")[: 1 + seed % 3])
    demands = {pair: int(rng.integers(1, 5)) for pair in pairs}
    network = Network(tuple(map(Node, "abcde")), links, demands, offers=tuple(offers))
    options = [{}, {"protection": 1}, {"max_degree": 3}, {"fabric": "2d", "port_cost": 0.1}]
    problem = wdmopt.problem("fiber-cost", network, candidates="offers", **options[seed % 4])
    truth = optimum(problem)
    exact = ["hop-indexed"] * problem.switch.linear
    for method in ("search", "greedy", "branch-and-bound", *exact):
        result = wdmopt.solve(problem, method, iterations=5000)
        magnitudes.assert_no_false_claim(result, truth)
        if method != "greedy":
            assert (result.objective or math.inf) == pytest.approx(truth)
    if truth < math.inf:
        magnitudes.assert_bounds_hold(problem, truth)


def test_the_cheapest_offer_of_a_pair_is_taken_and_named():
    problem = on_a_line(
        Offer("a", "c", cost=1.75), Offer("c", "a", cost=1.5), Offer("a", "b", 1, 0)
    )
    result = wdmopt.solve(problem)
    assert (result.status, result.objective, result.metrics["leases"]) == ("optimal", 13.5, [1])
    assert "Offers taken: c-a (1.5)" in str(problem.describe(result.design, result.metrics))
    assert wdmopt.solve(problem, "existing").objective == 14


def test_an_offer_beside_a_link_is_one_more_fiber_and_no_protection():
    offers = Offer("a", "b", cost=2), Offer("b", "c", cost=3)
    assert wdmopt.solve(on_a_line(*offers, protection=1)).status == "infeasible"
    problem = on_a_line(*offers)
    design = wdmopt.solve(problem).design
    design["links"][0]["fibers"] = 2
    assert problem.evaluate(design).objective == 14 + 2
    design["links"][0]["fibers"] = 3
    assert "more than are on offer" in problem.evaluate(design).violations[0]


def test_a_taken_offer_stays_and_an_unpriced_one_goes_by_length():
    assert wdmopt.solve(on_a_line(Offer("a", "c", cost=9, extra={TAKEN: True}))).objective == 12
    problem = on_a_line(Offer("a", "c", dist=4), fiber_cost=0.25)
    assert wdmopt.solve(problem).objective == 13
    assert "1 offer with no cost" in problem.notices[-1]


@pytest.mark.parametrize(("offers", "words"), [((), "has none"), ((Offer("a", "c"),), "a cost")])
def test_missing_offers_and_prices_are_refused(offers, words):
    with pytest.raises(wdmopt.InputError, match=words):
        on_a_line(*offers)


def test_ignored_costs_and_offers_are_caveats_that_pass_along_a_chain():
    network = Network(tuple(map(Node, "abc")), LINE, offers=(Offer("a", "c", cost=1),))
    result = wdmopt.solve(wdmopt.problem("fiber-cost", network, unit_length=True))
    assert "the costs of 1 link; 1 offer" in str(wdmopt.read(result).notices)
    assert "offer" not in str(wdmopt.solve(on_a_line(*network.offers)).caveats)


def test_the_summary_says_that_a_second_route_is_left_out():
    rows = [("a", "b", 1), ("a", "b", 2), ("b", "c", 1), ("b", "c", 2), ("a", "c", 50)]
    edges = [{"source": a, "target": b, "dist": dist} for a, b, dist in rows]
    for used, said in ((edges, True), (edges[::2], False)):
        network = {"nodes": [{"id": node} for node in "abc"], "edges": used}
        result = wdmopt.solve(
            wdmopt.problem("fiber-cost", network, candidates="input", protection=1)
        )
        rebuilt = wdmopt.problem("fiber-cost", result.network, **result.parameters)
        assert ("one route" in str(rebuilt.describe(result.design, result.metrics))) == said
