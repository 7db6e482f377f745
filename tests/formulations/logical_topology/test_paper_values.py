"""Figures from Ramaswami and Sivarajan, Tables II, V and VI."""

import pytest

import wdmopt
from tests.support import SOLVERS

SIX_NODE_OPTIMA = {1: 7.077, 2: 2.042, 3: 1.183, 4: 0.887, 5: 0.710}


def pose(network, degree, **parameters):
    return wdmopt.problem("logical-topology", network, degree=degree, **parameters)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("degree", "optimum"), SIX_NODE_OPTIMA.items())
def test_all_solvers_prove_the_six_node_optima(solver, degree, optimum):
    result = wdmopt.solve(pose("six-node", degree), "aggregate", solver=solver, time_limit=300)
    assert (result.status, round(result.objective, 3)) == ("optimal", optimum)


@pytest.mark.parametrize(("degree", "optimum"), SIX_NODE_OPTIMA.items())
def test_search_finds_the_six_node_optima(degree, optimum):
    result = wdmopt.solve(pose("six-node", degree), "search", iterations=500_000)
    assert round(result.objective, 3) == optimum


@pytest.mark.parametrize(
    ("network", "values"),
    [
        ("six-node", {1: 5.692, 2: 1.673, 3: 0.974, 4: 0.657, 5: 0.475}),
        ("nsfnet-p2", {2: 144.17, 3: 79.52, 4: 55.60, 8: 23.00}),
    ],
)
def test_min_flow_tree(network, values):
    found = {d: wdmopt.bounds(pose(network, d), "min-flow-tree")["min-flow-tree"] for d in values}
    assert found == pytest.approx(values, abs=6e-4 if network == "six-node" else 6e-3)


@pytest.mark.parametrize(
    ("network", "degree", "printed"),
    [
        *(("nsfnet-p1", d, v) for d, v in {2: 126.18, 3: 84.53, 4: 63.43, 8: 31.72}.items()),
        *(("nsfnet-p2", d, v) for d, v in {2: 282.51, 3: 189.62, 4: 142.32, 8: 71.17}.items()),
    ],
)
def test_iterative_lp(network, degree, printed):
    problem = pose(network, degree)
    bounds = wdmopt.bounds(problem, "iterative-lp", time_limit=300)
    bounds |= wdmopt.bounds(problem, "node-traffic")
    assert bounds["iterative-lp"] == pytest.approx(printed, abs=0.01)
    assert bounds["node-traffic"] >= bounds["iterative-lp"] - 1e-6


@pytest.mark.parametrize(
    ("method", "network", "degree", "printed"),
    [
        ("mlda", "nsfnet-p2", 4, 155.97),
        ("mlda", "nsfnet-p2", 5, 129.97),
        ("mlda", "nsfnet-p2", 6, 97.48),
        ("hlda", "nsfnet-p1", 2, 155.21),
        ("hlda", "nsfnet-p1", 3, 84.58),
        ("tilda", "nsfnet-p2", 3, 233.49),
        ("tilda", "nsfnet-p2", 4, 210.85),
        ("tilda", "nsfnet-p2", 5, 115.41),
        ("tilda", "nsfnet-p1", 7, 44.14),
    ],
)
def test_the_papers_heuristics(method, network, degree, printed):
    result = wdmopt.solve(pose(network, degree, parallel=True), method)
    assert result.objective == pytest.approx(printed, abs=0.01)


def test_the_cells_marked_x():
    with pytest.raises(wdmopt.InputError, match="needs --degree 4"):
        wdmopt.solve(pose("nsfnet-p1", 3), "mlda")
    result = wdmopt.solve(pose("nsfnet-p1", 2), "tilda")
    assert (result.status, result.stop) == ("unknown", "finished")
    assert "cannot carry every demand" in result.notices[0]


@pytest.mark.parametrize(("network", "degree"), [("nsfnet-p1", 5), ("nsfnet-p2", 2)])
def test_auto_proves_what_the_paper_did_not_reach(network, degree):
    result = wdmopt.solve(pose(network, degree), iterations=100_000)
    assert result.status == "optimal"


def test_wavelength_bounds_of_section_iv():
    # Two nodes have two links; and 42 neighbors plus 14 nodes at two hops load 42 fibers with 70.
    metrics = wdmopt.solve(pose("nsfnet-p1", 4), "tilda").metrics
    assert (metrics["wavelength_bound_degree"], metrics["wavelength_bound_hops"]) == (2, 2)
    metrics = wdmopt.solve(pose("nsfnet-p1", 13), "tilda").metrics
    # All 182 pairs, at NSFNET's mean of 15/7 hops, need 390 hops on 42 fibers.
    assert (metrics["wavelength_bound_degree"], metrics["wavelength_bound_hops"]) == (7, 10)
    assert metrics["wavelengths"] >= 10
