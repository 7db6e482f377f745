import dataclasses
import itertools

import numpy as np
import pytest

import wdmopt
from tests.formulations.fiber_budget import budget_truth
from tests.support import network_of, property_seeds
from wdmopt import Infeasible, Run
from wdmopt_formulations.fiber_budget import FiberBudget
from wdmopt_formulations.fiber_budget.bounds.branch_and_cut import BranchAndCut
from wdmopt_formulations.fiber_budget.bounds.branching import Brancher
from wdmopt_formulations.fiber_budget.bounds.flow_dual import FlowDual
from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation
from wdmopt_formulations.fiber_budget.relaxation.separation import Separator

OPTIONS = [{}, {"survivable": True}, {"keep_existing": True}, {"parallel": True}]


def all_cuts(instance):
    """By cut, the candidates and the lightpaths that cross it."""
    sides = np.array([(0, *bits) for bits in itertools.product((0, 1), repeat=instance.size - 1)])
    sides = sides[1:]
    crossing = ((sides @ instance.demand) * (1 - sides)).sum(axis=1)
    return sides[:, instance.links.a] ^ sides[:, instance.links.b], crossing


@pytest.mark.parametrize("seed", property_seeds(6))
def test_every_added_row_holds_for_every_topology_with_enough_fibers_on_its_cuts(seed):
    instance = budget_truth.random_problem(seed, 6, 9, True, survivable=seed % 3 == 2).instance
    across, crossing = all_cuts(instance)
    topologies = (np.arange(2**15)[:, None] >> np.arange(15)) & 1
    sizes, derived = topologies @ across.T, 0
    program, separator = Relaxation(instance, 1), Separator(instance, np.random.default_rng(seed))
    for wavelengths in (4, 5, 7, 9):
        enough = sizes >= np.maximum(np.ceil(crossing / wavelengths), 1 + instance.links.survivable)
        allowed = topologies[enough.all(axis=1)]
        separator.move_to(program, wavelengths)
        for _ in range(6):
            program.advance()
            separator.separate(program)
            assert (allowed @ program.coefficient >= program.required).all()
            derived += np.count_nonzero(program.crossing < 0)
    assert derived > 0


@pytest.mark.parametrize("seed", property_seeds(8))
def test_the_bound_is_at_most_the_optimum(seed):
    options = OPTIONS[seed % 4]
    size, stretch = (4, 1.9) if "parallel" in options else (5, 1.1 if seed % 4 == 2 else 1.9)
    problem = budget_truth.random_problem(
        100 + seed, size, stretch, True, conversion=True, **options
    )
    try:
        bound = BranchAndCut().compute(problem, Run(seed=seed))
    except Infeasible:
        bound = np.inf
    assert FlowDual(rounds=300).compute(problem, Run()) <= bound <= budget_truth.optimum(problem)


@pytest.mark.parametrize("seed", property_seeds(4))
def test_the_tree_keeps_a_design_that_spends_the_whole_budget(seed):
    problem = budget_truth.random_problem(seed, 8, 1.5, True, conversion=True, **OPTIONS[seed % 4])
    if seed % 4 == 1:
        problem = dataclasses.replace(problem, budget=1.4 * problem.budget)
    result = wdmopt.solve(problem, "search", iterations=300)
    instance = dataclasses.replace(problem, budget=result.metrics["new_length"]).instance
    brancher, root = Brancher(instance, Run(seed=seed)), Relaxation(instance, 1)
    brancher.separator.move_to(root, result.objective)
    assert not brancher.cuts_rule_out(root)
    assert not brancher.tree_rules_out(root)


def test_branching_rules_out_what_the_inequalities_cannot():
    problem = wdmopt.problem("fiber-budget", "random:nodes=9,seed=3", ratio=2, conversion=True)
    wavelengths = wdmopt.solve(problem, "search", iterations=300).objective
    needed_a_tree = 0
    for part in np.arange(1, 0.8, -0.02):
        instance = dataclasses.replace(problem, ratio=2 * part).instance
        brancher, root = Brancher(instance, Run()), Relaxation(instance, 1)
        brancher.separator.move_to(root, wavelengths)
        if brancher.cuts_rule_out(root):
            break
        needed_a_tree += brancher.tree_rules_out(root)
    assert needed_a_tree


def test_it_proves_a_backbone_on_which_flow_dual_leaves_two_wavelengths():
    network = wdmopt.read("topohub:sndlib/nobel-germany")
    capacity = np.mean(list(network.demands.values()))
    problem = wdmopt.problem("fiber-budget", network, channel_capacity=capacity)
    assert FlowDual().compute(problem, Run()) == 16
    assert BranchAndCut().compute(problem, Run(iterations=100)) == 18


def test_it_shows_that_protection_is_beyond_the_budget():
    """Two triangles give each node two links, but the budget buys only one link between them."""
    triangles = [(a + k, b + k, 1) for k in (0, 3) for a, b in ((0, 1), (1, 2), (0, 2))]
    network = network_of(np.triu(np.ones((6, 6)), 1).tolist(), [*triangles, (0, 3, 9), (1, 4, 9)])
    problem = FiberBudget(network, budget=20, candidates="input", protection=1)
    assert problem.obstacle() is None
    with pytest.raises(Infeasible):
        BranchAndCut().compute(problem, Run())


@pytest.mark.parametrize(("size", "candidates"), [(150, "all"), (300, "input")])
def test_a_large_network_with_one_demand_is_left_to_flow_dual(size, candidates):
    """The search for cuts cannot be interrupted, and its size does not depend on the demands."""
    nodes = tuple(wdmopt.Node(str(x), pos=(x, 0)) for x in range(size))
    links = tuple(wdmopt.Link(a.id, b.id) for a, b in itertools.pairwise(nodes))
    problem = FiberBudget(wdmopt.Network(nodes, links, {("0", "9"): 5}), candidates=candidates)
    assert BranchAndCut().refusal(problem)
    assert FlowDual().refusal(problem) is None
    assert FlowDual().share(problem) > 0


def test_prices_that_are_not_numbers_fix_no_link():
    program = Relaxation(budget_truth.random_problem(0, 6, 1.5).instance, 15)
    program.proof = program.advance()._replace(needed=np.nan)
    program.fix_by_reduced_costs()
    assert (program.low.sum(), program.high.sum()) == (0, 15)
