import copy
import itertools

import networkx as nx
import numpy as np
import pytest

import wdmopt
from wdmopt import Network, Node
from wdmopt_formulations.fiber_cost import FiberCost
from wdmopt_formulations.fiber_cost.search import walk

SQUARE = Network(
    tuple(Node(n, pos=p) for n, p in zip("abcd", [(0, 0), (3, 0), (3, 4), (0, 4)], strict=True)),
    demands={("a", "c"): 2, ("b", "a"): 1},
)
DESIGN = {
    "links": [{"source": a, "target": b, "fibers": 1} for a, b in ("ab", "bc", "cd", "da")],
    "routes": [
        {"source": "a", "target": "c", "route": ["a", "d", "c"]},
        {"source": "b", "target": "a", "route": ["b", "a"]},
    ],
}


@pytest.mark.parametrize(
    ("parameters", "cost"),
    [
        ({"fiber_cost": 2, "port_cost": 10}, 28 + 80),
        ({"unit_length": True, "fabric": "2d"}, 4 + 9 + 1 + 4 + 4),
        ({"fabric": "3d", "yield_exponent": 0.5}, 14 + 3**1.5 + 1 + 2 * 2**1.5),
        ({"fabric": "multistage"}, 14 + 3 * np.log2(3) + 4),
        ({"fabric": "oeo", "data_rate": 40, "utilization": 0.5}, 14 + 8 * 8),
    ],
)
def test_each_fabric_is_priced(parameters, cost):
    assert FiberCost(SQUARE, **parameters).evaluate(DESIGN).objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("change", "parameters", "message"),
    [
        ({"route": ["b", "c", "d", "a"]}, {}, "has 3 hops, where 1 would do"),
        ({"route": ["b", "d", "a"]}, {}, "not built"),
        ({"route": ["b"]}, {}, "does not join its ends"),
        ({"source": "d"}, {}, "from b to a has no route"),
        ({}, {"max_degree": 1}, "the limit is 1"),
    ],
)
def test_evaluate_catches_each_broken_rule(change, parameters, message):
    design = copy.deepcopy(DESIGN)
    design["routes"][1].update(change)
    assert message in " ".join(FiberCost(SQUARE, **parameters).evaluate(design).violations)


@pytest.mark.parametrize(
    ("graph", "ports", "fibers"),
    [
        (nx.petersen_graph, 240, 30),
        (nx.heawood_graph, 560, 42),
        (nx.hoffman_singleton_graph, 7000, 350),
    ],
)
def test_ports_of_the_moore_graphs(graph, ports, fibers):
    result = wdmopt.solve(wdmopt.problem("fiber-cost", graph(), unit_length=True), "existing")
    metrics = result.metrics
    assert (metrics["total_ports"], sum(metrics["ports"].values())) == (ports, ports)
    assert result.objective == metrics["today"]["objective"] == ports + fibers / 2
    assert metrics["section_vi"]["lower_bound"] == pytest.approx(result.objective)
    assert metrics["section_vi"]["upper_bound"] > result.objective
    assert "all-to-all" in result.notices[0]
    assert {link.dist for link in wdmopt.read(result).links} == {None}


def test_the_upper_bound_is_only_an_estimate_for_a_chain_of_cliques():
    chain = nx.disjoint_union_all([nx.complete_graph(4)] * 6)
    chain.add_edges_from((4 * i + 3, 4 * i + 4) for i in range(5))
    result = wdmopt.solve(wdmopt.problem("fiber-cost", chain, unit_length=True), "existing")
    assert result.metrics["mean_hops"] == pytest.approx(4.62, abs=0.005)
    assert "upper_bound" not in result.metrics["section_vi"]
    assert result.metrics["section_vi"]["upper_estimate"] < result.objective


def test_todays_network_stands_beside_the_design(cli):
    arguments = ("solve", "fiber-cost", "nsfnet-p1", "--channel-capacity", 10, "--fabric", "2d")
    ran = cli(*arguments, "--iterations", 2000, "--json").json
    assert ran["objective"] < ran["metrics"]["today"]["objective"]
    assert "21 links cost 22,700" in cli(*arguments, "--method", "greedy").out


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"yield_exponent": 0.1}, "applies only with --fabric 3d"),
        ({"fabric": "2d", "data_rate": 40}, "applies only with --fabric oeo"),
        ({"fabric": "oeo", "utilization": 2}, "at most 1"),
        ({"unit_length": True, "distances": {}}, "not both"),
        ({"fiber_cost": 1e300}, "too large"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(wdmopt.InputError, match=message):
        FiberCost(SQUARE, **parameters)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"max_degree": 1}, "cannot connect 5 nodes"),
        ({"max_degree": 3, "keep_existing": True}, "'0' has 4 existing links"),
        ({"max_degree": 3, "candidates": "input"}, "no design"),
        ({"survivable": True, "candidates": "input"}, "cannot survive a cut"),
    ],
)
def test_impossible_instances_say_why(parameters, message):
    problem = wdmopt.problem("fiber-cost", nx.star_graph(4), unit_length=True, **parameters)
    result = wdmopt.solve(problem)
    assert result.status == "infeasible"
    assert message in result.reason


def test_greedy_is_the_papers_algorithm():
    problem = wdmopt.problem("fiber-cost", "metro:nodes=12,seed=1", fiber_cost=3)
    network, complete, costs = problem.network, nx.Graph(), []
    complete.add_weighted_edges_from((*p, network.distance(*p)) for p in network.demands)
    graph = nx.minimum_spanning_tree(complete)
    for _ in itertools.count():
        hops = dict(nx.all_pairs_shortest_path_length(graph))
        ports = sum(n * (hops[s][t] + 1) for (s, t), n in network.demands.items())
        costs.append(3 * graph.size("weight") + ports)
        merits = {
            (s, t): n * hops[s][t] / network.distance(s, t)
            for (s, t), n in network.demands.items()
            if hops[s][t] > 1
        }
        if not merits:
            break
        pair = max(merits, key=merits.get)
        graph.add_edge(*pair, weight=network.distance(*pair))
    assert wdmopt.solve(problem, "greedy").objective == pytest.approx(min(costs))


@pytest.mark.parametrize("options", [{"fiber_cost": 50}, {"survivable": True, "max_degree": 3}])
def test_incremental_hop_counts_match_a_recomputation(options):
    instance = wdmopt.problem("fiber-cost", "metro:nodes=25", **options).instance
    walker, seen = walk.Walk(instance, instance.frame, np.random.default_rng(0), 1.0), set()
    for _ in range(30):
        walker.advance(0.05, 300)
        fibers = walker.links.fibers
        seen.add(fibers.tobytes())
        assert (walker.hops.matrix == instance.hops(fibers)).all()
        assert instance.links.weak_cut(fibers) is None
        assert walker.state[walk.SWITCHING] == instance.total_ports(instance.hops(fibers))
        assert walker.state[walk.FIBER] == pytest.approx(instance.cost @ fibers)
        excess = (instance.links.degrees(fibers) - instance.max_degree).clip(0).sum()
        assert walker.state[walk.EXCESS] == excess
    assert len(seen) > 20


@pytest.mark.parametrize("prices", [{"fiber_cost": 20}, {"fabric": "2d", "fiber_cost": 9000}])
def test_search_repeats_and_beats_greedy(prices):
    problem = wdmopt.problem("fiber-cost", "metro:nodes=20", **prices)
    found, again = (wdmopt.solve(problem, iterations=40_000) for _ in range(2))
    assert found.design == again.design
    assert found.objective < 0.97 * wdmopt.solve(problem, "greedy").objective


def test_the_generator_follows_the_paper():
    network = wdmopt.read("metro:nodes=30,seed=2")
    assert network == wdmopt.read("metro:nodes=30,seed=2")
    assert (len(network.demands), set(network.demands.values())) == (870, {1, 2, 3, 4, 5, 6})
    assert 18 < max(x for node in network.nodes for x in node.pos) <= 20
