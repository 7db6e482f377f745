import itertools

import numpy as np
import pytest

import wdmopt
from tests.support import network_of, property_seeds
from wdmopt_formulations.node_placement import NodePlacement, Shape
from wdmopt_formulations.node_placement.proof import levels
from wdmopt_formulations.node_placement.proof.ascent import Ascent
from wdmopt_formulations.node_placement.proof.bound import BranchAndBound
from wdmopt_formulations.node_placement.proof.symmetry import symmetries
from wdmopt_formulations.node_placement.proof.tree import Tree

SHAPES = ["gemnet:1,7,2", "manhattan:2,4", "hypercube:3", "gemnet:2,3,2", None]


def instance(seed):
    """Traffic that is one-way, mixed or returned, on a shape or on any distances."""
    rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    distance = Shape.parse(shape).hops() if shape else rng.integers(9, size=(7, 7)) * 1.0
    np.fill_diagonal(distance, 0)
    size = int(rng.integers(4, 7))
    flow = rng.random((size, size)) ** 3 * (rng.random((size, size)) < 0.8)
    np.fill_diagonal(flow, 0)
    flow = [np.triu(flow), flow, flow + flow.T][seed % 3]
    return flow / flow.sum(), distance


def every_placement(flow, distance):
    placed = np.array(list(itertools.permutations(range(len(distance)), len(flow))))
    apart = distance[placed[:, :, None], placed[:, None, :]]
    return placed, apart, (flow * apart).sum(axis=(1, 2))


@pytest.mark.parametrize("seed", property_seeds(15))
def test_the_bounds_hold_and_branching_ends_at_the_optimum(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(levels, "_MAX_LEVELS", 6)  # Distances are then rounded down.
    flow, distance = instance(seed)
    problem = NodePlacement(network_of(flow), distances=distance)
    optimum, bounds = every_placement(flow, distance)[2].min(), wdmopt.bounds(problem)
    assert max(bounds.values()) <= optimum * (1 + 1e-12)
    assert Ascent(flow, distance).climb(lambda _: False) <= optimum * (1 + 1e-12)
    run = wdmopt.Run()
    assert BranchAndBound().compute(problem, run) == pytest.approx(optimum, rel=1e-8)
    assert problem.evaluate(run.best_design).objective == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize("seed", property_seeds(15))
def test_a_pass_finds_just_the_placements_below_its_target_and_within_its_limits(seed):
    flow, distance = instance(seed)
    need = np.random.default_rng(seed).integers(3, size=(*flow.shape, 4)).astype(np.int16)
    need[np.diag_indices(len(flow))] = 0
    placed, apart, costs = every_placement(flow, distance)
    loads = np.einsum("pij,ijs->ps", apart == 1, need)
    room, target = np.quantile(loads, 0.8, axis=0).astype(int), np.quantile(costs, 0.2) + 1e-9
    root = Ascent(flow, distance)
    root.climb(lambda _: False)
    tree, found = Tree(root, (need, room)), set()
    while not tree.finished:
        for leaf in tree.advance(target):
            found |= set(map(tuple, root.symmetries[:, leaf[: len(flow)]].tolist()))
    wanted = placed[(costs < target) & (loads <= room).all(axis=1)]
    assert found == set(map(tuple, wanted.tolist()))


@pytest.mark.parametrize(
    ("shape", "count"), [("hypercube:4", 384), ("de-bruijn:3,2", 6), ("shufflenet:2,3", 24)]
)
def test_all_symmetries_are_found(shape, count):
    assert len(symmetries(Shape.parse(shape).hops())) == count


def test_round_trips_beat_gilmore_lawler_on_one_way_arcs():
    traffic = 1 + np.random.default_rng(0).random((24, 24))
    problem = NodePlacement(network_of(traffic + traffic.T), topology="shufflenet:2,3")
    classic, projected = (wdmopt.bounds(problem, m)[m] for m in ("gilmore-lawler", "projection"))
    assert projected > 1.01 * classic
    assert Ascent(problem.flow, problem.distance).climb(lambda _: False) > 1.01 * classic


def test_twelve_nodes_are_proved():
    problem = wdmopt.problem("node-placement", "topohub:sndlib/polska", topology="gemnet:3,4,2")
    assert wdmopt.solve(problem, time_limit=300).status == "optimal"
