"""Every method against brute force, under every combination of options."""

import math
from dataclasses import replace

import pytest

import wdmopt
from tests.formulations.rwa.rwa_truth import OPTIONS, label, optimum, random_network, small_problem
from wdmopt import Run
from wdmopt_formulations.rwa import Rwa
from wdmopt_formulations.rwa.bounds.junctions import Junctions

every_combination = pytest.mark.parametrize("options", OPTIONS, ids=label)


def feasible_problems(options, count):
    first = 100 * OPTIONS.index(options)
    problems = (small_problem(seed, options) for seed in range(first, first + 100))
    feasible = (problem for problem in problems if optimum(problem) < math.inf)
    return [next(feasible) for _ in range(count)]


@every_combination
def test_search_finds_the_optimum(options):
    for problem in feasible_problems(options, 4):
        assert wdmopt.solve(problem, "search", iterations=20_000).objective == optimum(problem)


@every_combination
def test_no_bound_exceeds_the_optimum_and_the_dual_stays_under_its_lp(options):
    for problem in feasible_problems(options, 2):
        bounds = wdmopt.bounds(problem)
        assert bounds.pop("junctions", 1) <= optimum(problem)
        assert bounds["flow-lp"] <= bounds.pop("junction-lp", bounds["flow-lp"]) <= optimum(problem)
        assert set(bounds) == {"node-degree", "total-hops", "cuts", "flow-dual", "flow-lp"}
        assert max(bounds.values()) == bounds["flow-lp"] <= optimum(problem)


def test_junctions_never_exceed_the_optimum():
    for seed in range(25):
        network = random_network(seed, size=6, chords=1 + seed % 2, requests=9)
        problem = Rwa(network, duplex=True, routing="shortest")
        junctions = math.ceil(Junctions().compute(problem, Run()))
        assert junctions <= optimum(problem)


def test_junctions_beat_the_flows_on_a_star():
    """Lightpaths between five leaves are the edges of K5, whose chromatic index is 5."""
    star = wdmopt.problem("rwa", "graph:star:6", duplex=True, routing="shortest")
    leaves = replace(star.network, demands={p: 1 for p in star.requests if "0" not in p})
    bounds = wdmopt.bounds(replace(star, network=leaves))
    assert (bounds["flow-lp"], bounds["junctions"], bounds["junction-lp"]) == (4, 5, 5)


@every_combination
def test_constructions_honor_the_options(options):
    methods = ["first-fit", "bitset"]
    if not options["conversion"]:
        methods += ["largest-first", "smallest-last"]
    for problem in feasible_problems(options, 2):
        for method in methods:
            assert wdmopt.solve(problem, method).objective >= optimum(problem)


@pytest.mark.parametrize("options", [o for o in OPTIONS if o["max_length"]], ids=label)
def test_infeasibility_is_proved_exactly_when_it_holds(options):
    verdicts = set()
    for seed in range(12):
        problem = small_problem(seed, {**options, "max_length": (3, 5, 7, 9)[seed % 4]})
        infeasible = wdmopt.solve(problem, "first-fit").status == "infeasible"
        assert infeasible == (optimum(problem) == math.inf)
        verdicts.add(infeasible)
    assert verdicts == {False, True}


@pytest.mark.parametrize("options", [o for o in OPTIONS if not o["max_length"]][::3], ids=label)
def test_the_order_of_nodes_and_links_does_not_change_the_optimum(options):
    network = random_network(7, size=6, requests=8)
    turned = replace(network, nodes=network.nodes[::-1], links=network.links[::-1])
    results = [wdmopt.solve(Rwa(n, **options)) for n in (network, turned)]
    assert [result.status for result in results] == ["optimal", "optimal"]
    assert results[0].objective == results[1].objective
