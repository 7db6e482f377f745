import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.support import network_of, property_seeds
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.regular_topology import RegularTopology, walk
from wdmopt_formulations.regular_topology.bounds import ShapeBounds
from wdmopt_formulations.regular_topology.proof import bound, coloring
from wdmopt_formulations.regular_topology.proof.bound import BranchAndBound
from wdmopt_formulations.regular_topology.proof.loads import Loads
from wdmopt_formulations.regular_topology.ranking import Ranking
from wdmopt_formulations.regular_topology.search import Search


def tiny(seed):
    """Four sites on a random tree with chords, tied lengths, and perhaps a pass-through node."""
    rng, size = np.random.default_rng(seed), 4 + (seed % 3 == 0)
    first = size - 4
    pairs = {(int(rng.integers(first, node)), node) for node in range(first + 1, size)}
    pairs |= {pair for pair in itertools.combinations(range(first, size), 2) if rng.random() < 0.2}
    pairs |= {(0, 1), (0, 2)} if first else set()
    links = [(*pair, int(rng.integers(1, 3)), 1 + (rng.random() < 0.2)) for pair in sorted(pairs)]
    traffic = rng.random((4, 4)) ** 3 * (rng.random((4, 4)) < 0.8) + np.eye(4, k=1) / 100
    network = network_of(np.pad(traffic, (first, 0)), links)
    if first:
        passed = replace(network.nodes[0], pass_through=True)
        network = replace(network, nodes=(passed, *network.nodes[1:]))
    cost = float(rng.choice([0, 1, 10, 1000]))
    return RegularTopology(network, transceiver_cost=cost, routing=["shortest", "any"][seed % 2])


def allowed_routes(problem, source, target):
    graph = nx.Graph((k.source, k.target, {"dist": k.dist}) for k in problem.network.links)
    if problem.routing == "shortest":
        return list(nx.all_shortest_paths(graph, source, target, weight="dist"))
    return list(nx.all_simple_paths(graph, source, target))


def fits(problem, ends, wavelengths, used=None):
    if not ends:
        return True
    fibers = {frozenset((k.source, k.target)): k.fibers for k in problem.network.links}
    for route, w in itertools.product(allowed_routes(problem, *ends[0]), range(wavelengths)):
        more = (used or Counter()) + Counter((hop, w) for hop in itertools.pairwise(route))
        free = all(count <= fibers[frozenset(hop)] for (hop, _), count in more.items())
        if free and fits(problem, ends[1:], wavelengths, more):
            return True
    return False


def optimum(problem):
    """Every set of lightpaths on every number of wavelengths, cheapest first."""
    sites = problem.network.sites
    graphs = {
        (
            shape.degree,
            tuple(sorted(problem.lightpath_ends(shape, dict(zip(sites, p, strict=True))))),
        )
        for shape in itertools.chain(*problem.shapes.values())
        for p in itertools.permutations(range(shape.size), len(sites))
    }
    hops = {ends: problem.mean_hops(ends) for _, ends in graphs if ends}
    candidates = sorted(
        (hops[ends] * problem.node_cost(degree, w), w, ends)
        for degree, ends in graphs
        for w in range(1, len(ends) + 1)
    )
    return next(value for value, w, ends in candidates if fits(problem, ends, w))


@pytest.mark.parametrize("seed", property_seeds(6))
def test_the_proof_ends_at_the_optimum_by_itself(seed, monkeypatch):
    problem, run = tiny(seed), wdmopt.Run()
    truth = optimum(problem)
    assert wdmopt.bounds(problem, "every-shape")["every-shape"] <= truth * (1 + 1e-12)
    assert BranchAndBound().compute(problem, run) == pytest.approx(truth, rel=1e-8)
    assert problem.evaluate(run.best_design).objective == pytest.approx(truth, rel=1e-8)
    result = wdmopt.solve(problem, time_limit=300)
    assert (result.status, result.objective) == ("optimal", pytest.approx(truth))
    with monkeypatch.context() as patch:  # Every shape is split by the positions taken.
        patch.setattr(bound, "worth_listing", lambda root, _: len(root.distance) > len(root.flow))
        assert BranchAndBound().compute(problem, wdmopt.Run()) == pytest.approx(truth, rel=1e-8)
    for limit in ("_MAX_STEPS", "_MAX_ROUTE_STEPS"):  # What is left undecided is not refuted.
        with monkeypatch.context() as patch:
            patch.setattr(coloring, limit, 2)
            assert BranchAndBound().compute(problem, wdmopt.Run()) <= truth * (1 + 1e-12)


def test_a_proof_that_is_cut_short_holds():
    problem = wdmopt.problem("regular-topology", "mesh:nodes=7,seed=2")
    result = wdmopt.solve(problem, time_limit=300)
    assert result.status == "optimal"
    for iterations in (1, 30, 300, 3000):
        proved = BranchAndBound().compute(problem, wdmopt.Run(iterations=iterations))
        assert 0 < proved <= result.objective * (1 + 1e-12)


def test_a_family_that_always_strands_a_demand_is_proved_infeasible():
    """No three positions of shufflenet:2,2 all reach each other."""
    line = network_of(np.ones((3, 3)), [(0, 1, 1), (1, 2, 1)])
    result = wdmopt.solve(RegularTopology(line, families="shufflenet"), time_limit=300)
    assert result.status == "infeasible"
    assert "Allow more families" in result.reason


def test_a_split_that_is_cut_short_keeps_the_whole_shape():
    line = network_of(np.ones((3, 3)), [(0, 1, 1), (1, 2, 1)])
    proof = bound._Proof(RegularTopology(line), wdmopt.Run(time_limit=0))
    before = list(proof.shapes)
    proof._split(before[0], proof._climb(before[0], math.inf))
    assert proof.shapes == before


def test_an_island_of_pass_through_nodes_changes_no_load():
    ring = [(i, (i + 1) % 5, 1 + 4 * (i == 0)) for i in range(5)]
    whole = network_of(np.pad(np.ones((5, 5)), (0, 2)), [*ring, (5, 6, 1)])
    nodes = [replace(node, pass_through=i > 4) for i, node in enumerate(whole.nodes)]
    fibers = ShapeBounds(RegularTopology(replace(whole, nodes=nodes))).fibers
    assert Loads(fibers, 5, shortest=True).need[0, 1, 0] == 4


def test_loads_that_fit_may_still_need_another_wavelength():
    """On a ring of five, the lightpaths to the next node but one conflict in an odd cycle."""
    ring = network_of(np.ones((5, 5)), [(i, (i + 1) % 5, 1) for i in range(5)])
    fibers, ends = ShapeBounds(RegularTopology(ring)).fibers, [(i, (i + 2) % 5) for i in range(5)]
    assert coloring.Coloring(fibers, shortest=True).decide(ends, 2) == (None, True)
    assert coloring.Coloring(fibers, shortest=True).decide(ends, 3).lightpaths
    assert coloring.Coloring(fibers, shortest=False).decide(ends, 2).lightpaths


@pytest.mark.parametrize("routing", ["shortest", "any"])
def test_a_lightpath_needs_its_fewest_links_and_a_fiber_out_of_its_source(routing):
    problem = wdmopt.problem("regular-topology", "nsfnet-p1", routing=routing)
    bounds = ShapeBounds(problem)
    need, room = Loads(bounds.fibers, 14, routing == "shortest").limits(3)
    assert room[0] == 3 * 2 * len(problem.network.links)
    for source in range(1, 14):
        routes = allowed_routes(problem, bounds.ids[source], bounds.ids[0])
        assert need[source, 0, 0] == min(map(len, routes)) - 1
        leaving = np.delete(need[source], source, axis=0).min(axis=0) > 0
        assert room[leaving].min() <= 3 * bounds.fibers.fibers_at[source]


@pytest.mark.parametrize("routing", ["shortest", "any"])
def test_a_colored_walk_keeps_count_and_gives_a_feasible_design(routing):
    problem = wdmopt.problem("regular-topology", "mesh:nodes=14", routing=routing)
    bounds, shape, rng = (
        ShapeBounds(problem),
        Shape.parse("manhattan:4,4"),
        np.random.default_rng(0),
    )
    toward = walk.shortest_steps(bounds.fibers, 4, routing == "any")
    walker = walk.Walk(bounds.flow, bounds.fibers, toward, shape, rng.permutation(16), rng)
    walker.aim_at(2, colored=True)
    for penalty in (0.001, 0.01, 0.1):
        walker.advance(0.03, 5000, penalty, stranded=8)
        assert walker.state[walk.OVERFLOW] == -walker.plant.room.clip(max=0).sum()
    ranking = Ranking(problem)
    routed = [([bounds.ids[v] for v in route], w) for route, w in walker.lightpaths()]
    assert ranking.add_routed(shape, walker.best, routed)
    figures = problem.figures(ranking.design())
    assert figures["wavelengths"] <= 2
    assert figures["mean_hops"] == pytest.approx(walker.state[walk.BEST_HOPS])


def test_a_thread_takes_over_the_best_design_of_another():
    problem = wdmopt.problem("regular-topology", "mesh:nodes=16,skew=10")
    good, run = wdmopt.solve(problem, "search", iterations=300_000), wdmopt.Run(iterations=100)
    alone = [*Search().designs(problem, wdmopt.Run(iterations=100))][-1]
    run.listener.offer(good.design)
    shared = [*Search().designs(problem, run)][-1]
    assert problem.evaluate(shared).objective <= good.objective
    assert good.objective < problem.evaluate(alone).objective < math.inf
