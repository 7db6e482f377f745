import copy

import numpy as np
import pytest

import wdmopt
from tests.support import network_of
from wdmopt_formulations.logical_topology import LogicalTopology

LINE = network_of([[0, 2, 4], [0, 0, 1], [0, 0, 0]], [(0, 1, 1), (1, 2, 3)])
DESIGN = {
    "lightpaths": [
        {"source": "0", "target": "1", "route": ["0", "1"], "wavelength": 0},
        {"source": "1", "target": "2", "route": ["1", "2"], "wavelength": 0},
        {"source": "0", "target": "2", "route": ["0", "1", "2"], "wavelength": 1},
        {"source": "2", "target": "1", "route": ["2", "1"], "wavelength": 0},
    ],
    "flows": [
        {"source": "0", "target": "1", "lightpaths": [0], "amount": 2},
        {"source": "1", "target": "2", "lightpaths": [1], "amount": 1},
        {"source": "0", "target": "2", "lightpaths": [2], "amount": 3},
        {"source": "0", "target": "2", "lightpaths": [0, 1], "amount": 1},
    ],
}


def violations(part, index, change, **parameters):
    design = copy.deepcopy(DESIGN)
    design[part][index].update(change)
    problem = LogicalTopology(LINE, **{"degree": 2, **parameters})
    return " ".join(problem.evaluate(design).violations)


def test_a_valid_design_is_priced():
    problem = LogicalTopology(LINE, degree=2, wavelengths=2, delay_factor=1, delay_basis="pair")
    assert problem.evaluate(DESIGN) == wdmopt.Evaluation(3)
    metrics = problem.metrics(DESIGN)
    assert (metrics["mean_hops"], metrics["mean_delay"]) == pytest.approx((8 / 7, 3))


@pytest.mark.parametrize(
    ("part", "index", "change", "parameters", "message"),
    [
        ("lightpaths", 0, {}, {"degree": 1}, "2 lightpaths go out of 0"),
        ("lightpaths", 0, {}, {"degree": 1}, "2 lightpaths go into 2"),
        ("lightpaths", 0, {}, {"wavelengths": 1}, "only 1 are allowed"),
        ("lightpaths", 2, {"wavelength": 0}, {}, "Wavelength 0 is used 2 times"),
        ("lightpaths", 2, {"wavelength": None}, {}, "no whole number"),
        ("lightpaths", 2, {"route": ["0", "2"]}, {}, "no link"),
        ("lightpaths", 2, {"route": ["0", "1"]}, {}, "no route from its source"),
        ("lightpaths", 2, {"target": "1", "route": ["0", "1"]}, {}, "without --parallel"),
        ("lightpaths", 3, {"target": "9"}, {}, "two nodes of the network"),
        ("flows", 0, {"amount": 1.999}, {}, "Flows carry 1.999 from 0 to 1"),
        ("flows", 0, {"amount": -2}, {}, "the amount -2"),
        ("flows", 0, {"amount": float("nan")}, {}, "the amount nan"),
        ("flows", 0, {"lightpaths": []}, {}, "do not lead"),
        ("flows", 0, {"lightpaths": [-4]}, {}, "do not lead"),
        ("flows", 3, {"lightpaths": [1, 0]}, {}, "do not lead"),
        ("flows", 0, {"lightpaths": [2, 3]}, {"delay_factor": 1.5}, "mean delay from 0 to 1 is 7"),
    ],
)
def test_evaluate_catches_each_broken_rule(part, index, change, parameters, message):
    assert message in violations(part, index, change, **parameters)


@pytest.mark.parametrize(
    ("network", "parameters", "message"),
    [
        (network_of(np.zeros((3, 3))), {}, "no traffic"),
        ("six-node", {"delay_factor": 2}, "--delay-factor needs fiber links"),
        ("six-node", {"wavelengths": 2}, "--wavelengths needs fiber links"),
        (network_of(np.ones((2, 2)), [(0, 1, None)]), {"delay_factor": 2}, "needs lengths"),
        (LINE, {"delay_basis": "pair"}, "means nothing without --delay-factor"),
        (LINE, {"delay_basis": "hops"}, "one of network, pair"),
        (LINE, {"degree": 1.5}, "whole number"),
        (LINE, {"degre": 1}, "Did you mean 'degree'"),
    ],
)
def test_bad_instances_are_refused(network, parameters, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.problem("logical-topology", network, **{"degree": 2, **parameters})


@pytest.mark.parametrize(
    ("network", "parameters", "message"),
    [
        (network_of(np.ones((3, 3)), [(0, 1, 1)]), {}, "from '0' to '2', but no fiber route"),
        ("nsfnet-p1", {"delay_factor": 0.9}, "above the delay limit of 4050"),
        ("nsfnet-p1", {"delay_factor": 1, "delay_basis": "pair"}, "only on a direct lightpath"),
        ("nsfnet-p1", {"delay_factor": 2, "degree": 1}, "one path must pass every target"),
    ],
)
def test_impossible_instances_say_why(network, parameters, message):
    problem = wdmopt.problem("logical-topology", network, **{"degree": 2, **parameters})
    result = wdmopt.solve(problem)
    assert (result.status, result.stop, result.bound) == ("infeasible", "proved", None)
    assert message in result.reason


@pytest.mark.parametrize("method", ["auto", "aggregate", "disaggregate", "hlda", "lplda"])
def test_silent_and_isolated_nodes_do_no_harm(method):
    traffic = np.zeros((5, 5))
    traffic[0, 1] = traffic[3, 2] = 6
    network = network_of(traffic, [(0, 1, 0), (2, 3, 1)])
    result = wdmopt.solve(LogicalTopology(network, degree=3, parallel=True), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2))


def test_a_second_fiber_carries_each_wavelength_again():
    for fibers, congestion in ((1, 6), (2, 3)):
        network = network_of([[0, 6], [0, 0]], [(0, 1, 1, fibers)])
        result = wdmopt.solve(LogicalTopology(network, degree=4, wavelengths=1, parallel=True))
        assert (result.status, result.objective) == ("optimal", pytest.approx(congestion))


def test_without_links_there_are_no_routes_and_a_huge_degree_is_fine():
    result = wdmopt.solve(LogicalTopology(wdmopt.read("six-node"), degree=10**20))
    assert (result.status, round(result.objective, 3)) == ("optimal", 0.710)
    assert {(p["route"], p["wavelength"]) for p in result.design["lightpaths"]} == {(None, None)}


def test_fiber_capacity_proves_the_one_wavelength_optimum():
    problem = wdmopt.problem("logical-topology", "nsfnet-p1", degree=4, wavelengths=1)
    bound = wdmopt.bounds(problem, "fiber-capacity")["fiber-capacity"]
    assert wdmopt.solve(problem, "mlda").objective == pytest.approx(bound)
