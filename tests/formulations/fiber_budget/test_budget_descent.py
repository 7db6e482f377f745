import math

import numpy as np
import pytest

import wdmopt
from tests.formulations.fiber_budget.test_budget_branch_and_cut import OPTIONS, all_cuts
from tests.support import network_of
from wdmopt import Run
from wdmopt.toolkit import Listener
from wdmopt_formulations.fiber_budget import FiberBudget
from wdmopt_formulations.fiber_budget.heuristics.topo_f import TopoF
from wdmopt_formulations.fiber_budget.relaxation.cuts import CutFinder
from wdmopt_formulations.fiber_budget.search import Search, walk
from wdmopt_formulations.fiber_budget.search.cover import CoverSearch
from wdmopt_formulations.fiber_budget.search.descent import Descent
from wdmopt_formulations.fiber_budget.search.driver import Driver
from wdmopt_formulations.shared.annealing import Annealer


def pose(nodes, ratio=2, **parameters):
    return wdmopt.problem("fiber-budget", f"random:nodes={nodes},seed=2", ratio=ratio, **parameters)


def test_the_covers_gains_and_losses_match_a_recomputation():
    instance = pose(12, parallel=True).instance
    start, among = TopoF().topology(instance, Run()), np.arange(len(instance.links.a))
    search = CoverSearch(instance, among, start, np.random.default_rng(0))
    search.aim_at(7)  # Out of reach, so that the search goes on.
    search.demand_more(instance.distance, np.zeros(instance.size), 0.02)
    for _ in range(5):
        assert search.advance(500) is None
        search.advance(7)
    cover, rows = search.cover, slice(search.rows)
    slack = cover.slack[rows].copy()
    search.aim_at(7)
    assert slack == pytest.approx(cover.slack[rows], abs=1e-2)

    def penalty(slack):
        return (-slack).clip(min=0) @ cover.weight[rows]

    columns = cover.by_link[:, rows]
    assert cover.gain == pytest.approx(penalty(slack) - penalty(slack + columns), abs=0.05)
    assert cover.loss == pytest.approx(penalty(slack - columns) - penalty(slack), abs=0.05)
    assert cover.length @ cover.fibers <= search.budget


@pytest.mark.parametrize("options", [*OPTIONS[:2], {"parallel": True, "survivable": True}])
def test_a_descent_gives_every_cut_its_fibers_and_beats_topo_f(options):
    instance = pose(11, **options).instance
    descent, start = Descent(instance, True, Run()), TopoF().topology(instance, Run())
    fibers, wavelengths = descent.lowest(start, instance.lightpaths, 5000, math.inf)
    across, crossing = all_cuts(instance)
    assert (wavelengths * (across @ fibers) >= crossing).all()
    assert instance.affords(fibers)
    assert instance.links.weak_cut(fibers) is None
    assert wavelengths < descent.routed(start).peak()


@pytest.mark.parametrize(("conversion", "wavelengths"), [(False, 30), (True, 20)])
def test_a_node_with_three_links_passes_one_lightpath_a_wavelength(conversion, wavelengths):
    traffic = [[0, 0, 0, 0], [0, 0, 10, 10], [0, 0, 0, 10], [0, 0, 0, 0]]
    star = network_of(traffic, [(0, 1, 1), (0, 2, 1), (0, 3, 1)])
    problem = FiberBudget(star, candidates="input", conversion=conversion)
    routed = Descent(problem.instance, not conversion, Run()).routed(problem.instance.links.tree)
    assert routed.peak() == pytest.approx(wavelengths)
    assert wdmopt.solve(problem, iterations=50).objective == wavelengths


def test_a_walk_keeps_the_score_of_odd_nodes_and_the_fibers_of_watched_cuts():
    instance, rng = pose(14, 1.5).instance, np.random.default_rng(0)
    walker = walk.Walk(instance, TopoF().topology(instance, Run()), rng, continuity=True)
    walker.route(25, Run())
    walker.watch_cuts(CutFinder(instance, rng))
    side, links, now = walker.arrays.side, instance.links, walker.now
    across, start = side[links.a] ^ side[links.b], walker.links.fibers.copy()
    walker.advance(0.05, 200)
    change = walker.links.fibers - start
    assert change.any()
    assert across.size
    assert walker.arrays.spare[0].tolist() == (change @ across).tolist()
    assert (change @ across >= 0).all()

    heads = now.tail[np.arange(len(now.tail)) ^ 1]
    passing = np.bincount(heads, now.flow.sum(axis=0), 14) - instance.demand.sum(axis=1) / 2
    degrees, sharpness = links.degrees(walker.links.fibers), walker.state[walk.SHARPNESS]
    odd = (degrees % 2 == 1) & (degrees > 1)
    by_node = np.exp(sharpness * passing[odd] / (degrees[odd] // 2)) @ (degrees[odd] // 2)
    total = np.exp(sharpness * now.load[now.fibers > 0]).sum() + by_node
    assert odd.any()
    assert walker.state[walk.SCORE] == pytest.approx(np.log(total) / sharpness, rel=1e-5)


def test_a_thread_goes_on_from_the_better_design_of_another():
    problem = pose(14)
    other = wdmopt.solve(problem, "search", iterations=600)
    listener = Listener()
    listener.design, listener.objective = other.design, other.objective
    driver = Driver(problem, Annealer(Search(), Run(iterations=1, listener=listener)), (30, 40))
    list(driver.designs())
    assert driver.best.wavelengths == other.objective
    assert wdmopt.solve(problem, "topo-f", iterations=500).objective > other.objective
