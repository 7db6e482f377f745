import copy
import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.support import network_of
from wdmopt_formulations.node_placement.shapes import Shape
from wdmopt_formulations.regular_topology import RegularTopology, catalog, walk
from wdmopt_formulations.regular_topology.bounds import ShapeBounds


def on_a_line(seed, size, **parameters):
    """Routes are unique here, and the wavelengths needed are the highest load."""
    traffic = np.random.default_rng(seed).random((size, size)) ** 4
    return RegularTopology(
        network_of(traffic, [(i, i + 1, 1) for i in range(size - 1)]), **parameters
    )


def optimum_on_a_line(problem, shape):
    traffic, size, best = problem.network.traffic, len(problem.network.nodes), math.inf
    crosspoints = 2 + (size - 2) * 1.5 * math.log2(3)
    for places in itertools.permutations(range(shape.size), size):
        arcs = [
            [places.index(p) for p in arc] for arc in shape.arcs.tolist() if set(arc) <= set(places)
        ]
        hops = np.where(np.eye(size), 0, np.inf)
        for a, b in arcs:
            hops[a, b] = 1
        for k in range(size):
            hops = np.minimum(hops, hops[:, [k]] + hops[[k], :])
        if np.isfinite(hops).all():
            load = Counter(
                (min(k, k + 1), a < b) for a, b in arcs for k in range(min(a, b), max(a, b))
            )
            cost = max(load.values()) * crosspoints + problem.transceiver_cost * shape.degree * size
            best = min(best, (traffic * hops).sum() / traffic.sum() * cost)
    return best


@pytest.mark.parametrize(("seed", "size", "alpha"), [(0, 2, 1), (1, 3, 10), (2, 4, 1), (3, 4, 100)])
def test_search_finds_each_familys_optimum_and_the_bounds_hold(seed, size, alpha):
    problem = on_a_line(seed, size, transceiver_cost=alpha)
    bounds, truth = ShapeBounds(problem), {}
    for family, shapes in problem.shapes.items():
        optima = [optimum_on_a_line(problem, shape) for shape in shapes]
        for shape, optimum in zip(shapes, optima, strict=True):
            assert max(bounds.quick(shape), bounds.close(shape)) <= optimum * (1 + 1e-9)
        if min(optima) < math.inf:
            truth[family] = min(optima)
    result = wdmopt.solve(problem, iterations=300_000, time_limit=300)
    assert result.objective == pytest.approx(min(truth.values()))
    assert all(
        row["objective"] >= truth[row["family"]] * (1 - 1e-9) for row in result.metrics["ranking"]
    )


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        (5, "shufflenet:2,2 de-bruijn:2,3 hypercube:3 manhattan:2,4 gemnet:1,5,2"),
        (13, "shufflenet:3,2 de-bruijn:2,4 hypercube:4 manhattan:4,4 gemnet:1,13,2"),
        (18, "shufflenet:3,2 de-bruijn:5,2 hypercube:5 manhattan:2,10 gemnet:2,9,3"),
        (32, "shufflenet:4,2 de-bruijn:2,5 hypercube:5 manhattan:4,8 gemnet:1,32,2"),
    ],
)
def test_the_papers_shapes(nodes, expected):
    shapes = wdmopt.problem("regular-topology", f"mesh:nodes={nodes}").shapes.values()
    assert " ".join(str(catalog.papers_shape(family)) for family in shapes) == expected


@pytest.mark.parametrize("routing", ["shortest", "any"])
def test_search_repeats_and_beats_two_stage_in_every_family(routing):
    problem = wdmopt.problem("regular-topology", "mesh:nodes=16,skew=10", routing=routing)
    methods = ("search", "search", "two-stage")
    ours, again, paper = (
        wdmopt.solve(problem, m, iterations=600_000, time_limit=300) for m in methods
    )
    assert ours.design == again.design
    assert ours.objective < paper.objective
    best = {row["family"]: row["objective"] for row in ours.metrics["ranking"]}
    assert all(best[row["family"]] <= row["objective"] for row in paper.metrics["ranking"])


def test_auxiliary_nodes_carry_nothing(cli):
    arguments = ("solve", "regular-topology", "nsfnet-p1", "--families", "de-bruijn,hypercube")
    arguments += ("--max-degree", 2, "--iterations", 20_000)
    record = cli(*arguments, "--json").json
    metrics = record["metrics"]
    assert (metrics["topology"], metrics["auxiliary_nodes"]) == ("de-bruijn:2,4", 2)
    graph = nx.DiGraph((path["source"], path["target"]) for path in record["design"]["lightpaths"])
    demands = wdmopt.read("nsfnet-p1").demands
    hops = sum(amount * nx.shortest_path_length(graph, *pair) for pair, amount in demands.items())
    assert (
        metrics["paper_mean_hops"]
        < metrics["mean_hops"]
        == pytest.approx(hops / sum(demands.values()))
    )
    assert "de-bruijn:2,4" in cli(*arguments).out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(topology="gemnet:1,99,2"), "not among the allowed"),
        (lambda d: d["lightpaths"].pop(), "lightpath"),
        (lambda d: d["alternatives"][0]["lightpaths"].pop(), "In an alternative"),
        (lambda d: d["placement"].update({"0": d["placement"]["1"]}), "share a position"),
        (
            lambda d: d.update(topology="hypercube:3", placement={"0": 0, "1": 1, "2": 6, "3": 7}),
            "no path",
        ),
    ],
)
def test_evaluate_catches_each_broken_rule(change, message):
    problem = on_a_line(0, 4)
    design = copy.deepcopy(wdmopt.solve(problem, "two-stage").design)
    change(design)
    assert message in problem.evaluate(design).violations[0]


def test_the_walks_incremental_state_matches_a_recomputation():
    problem, rng = wdmopt.problem("regular-topology", "mesh:nodes=14"), np.random.default_rng(0)
    bounds, shape = ShapeBounds(problem), Shape.parse("gemnet:1,16,3")
    shared = (bounds.flow, bounds.fibers, walk.shortest_steps(bounds.fibers), shape)
    walker = walk.Walk(*shared, rng.permutation(16), rng)
    walker.aim_at(2)
    for _ in range(10):
        walker.advance(0.1, 500)
        fresh = walk.Walk(*shared, walker.layout.position, rng)
        fresh.aim_at(2)
        assert (walker.plant.room == fresh.plant.room).all()
        assert walker.state[:2] == pytest.approx(fresh.state[:2])
        placement = dict(zip(problem.network.ids, walker.layout.position.tolist(), strict=False))
        assert fresh.state[walk.HOPS] == pytest.approx(
            problem.mean_hops(problem.lightpath_ends(shape, placement))
        )


def test_bad_and_impossible_instances():
    with pytest.raises(wdmopt.InputError, match="needs fiber links"):
        wdmopt.problem("regular-topology", "eight-node")
    with pytest.raises(wdmopt.InputError, match="Did you mean 'gemnet'"):
        on_a_line(0, 4, families=["gemnt"])
    with pytest.raises(wdmopt.InputError, match="no link joins node '2'"):
        RegularTopology(network_of(np.ones((3, 3)), [(0, 1, 1)]))
    assert "within --max-degree" in wdmopt.solve(on_a_line(0, 5, max_degree=1)).reason


def test_the_generator_follows_the_paper():
    even, skewed = (wdmopt.read(f"mesh:nodes=30,seed=1,skew={skew}") for skew in (1, 100))
    graph = nx.Graph((link.source, link.target) for link in even.links)
    assert {degree for _, degree in graph.degree} == {2, 3, 4}
    assert even.links == skewed.links
    raised = [pair for pair, amount in skewed.demands.items() if amount != even.demands[pair]]
    assert (len({s for s, _ in raised}), len({t for _, t in raised}), len(raised)) == (3, 27, 27)
