"""The certificates of rwa and rsa: their check against brute force, and what bounds store."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import wdmopt
from tests.formulations.planning.planning_truth import random_network
from tests.formulations.rsa import rsa_truth
from tests.formulations.rwa.planning_cases import Truth, planning_problem
from tests.support import ROOT, network_of, property_seeds
from wdmopt import Infeasible, Run, registry
from wdmopt.engine.certificates import check_certificate
from wdmopt.engine.tasks import perform
from wdmopt.toolkit import Service
from wdmopt_formulations.rsa import Rsa
from wdmopt_formulations.rwa import Rwa
from wdmopt_formulations.shared.planning.plant import Plant
from wdmopt_formulations.shared.planning.protection import ProtectionAudit
from wdmopt_formulations.shared.routing.audit.pairs import PricedPairs
from wdmopt_formulations.shared.routing.audit.routes import Demand, PricedRoutes

SAMPLE = ROOT / "tests" / "samples" / "result-format-1-certificate.json"
BOUNDS = {
    "rwa": "node-degree total-hops lit-channels cuts flow-dual flow-lp junction-lp pair-lp",
    "rsa": "node-degree total-hops cuts flow-dual path-lp",
}


def random_prices(plant, rng):
    """Many are zero, as the best prices are."""
    return {
        a: {b: float(rng.choice([0, 0, 1, rng.random()])) for b in row}
        for a, row in plant.lengths.items()
    }


def small_instances(seed):
    """Each with its optimum."""
    rwa, rsa = planning_problem(seed), rsa_truth.random_problem(seed, **rsa_truth.combined(seed))
    found = (rwa, Truth(rwa).optimum), (rsa, rsa_truth.optimum(rsa))
    return [(problem, optimum) for problem, optimum in found if not problem.obstacle()]


@pytest.mark.parametrize("seed", property_seeds(30))
def test_a_request_pays_for_its_cheapest_allowed_way(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng, 7, 5, groups=3)
    plant = Plant(network.links)
    routes = PricedRoutes(plant, random_prices(plant, rng))
    for disjoint, routing in itertools.product(("link", "risk", "node"), ("any", "shortest")):
        ends = rng.choice(network.ids, 2, replace=False).tolist()
        service = Service(*ends, 37.5, protection=1, reach=[None, 12][rng.integers(2)])
        rules = {"disjoint": disjoint, "routing": routing, "modulations": "a:3:4,b:2:8,c:1"}
        problem = Rsa(replace(network, services=(service,)), **rules)
        demand = Demand(*ends, problem.requests[0].tiers, True, 1)

        def least(service, problem=problem):
            ways = rsa_truth.ways_of(problem, service)
            costs = (sum(width * routes.price(route) for route, width in way) for way in ways)
            return min(costs, default=math.inf)

        pairs, cost = PricedPairs(ProtectionAudit(plant, disjoint), routes), least(service)
        ranges = list(pairs.ranges(demand, routing == "shortest"))
        assert all(low - 1e-9 <= cost <= high + 1e-9 for low, high in ranges)
        assert ranges[-1][0] == pytest.approx(cost)
        longest = plant.distance(*ends) if routing == "shortest" else math.inf
        alone = least(replace(service, protection=0))
        assert routes.cheapest(demand, longest)[0] == pytest.approx(alone)


@pytest.mark.parametrize("seed", property_seeds(25))
def test_each_bound_has_a_certificate_and_none_proves_too_much(seed):
    rng = np.random.default_rng(seed)
    for problem, optimum in small_instances(seed):
        for name in BOUNDS[problem.name].split():
            method = registry.load("bounds", f"{problem.name}.{name}")()
            run = Run(solver=registry.load("solvers", "highs")())
            try:
                if method.refusal(problem):
                    continue
                perform(method, problem, run)
            except Infeasible:
                continue
            if run.best_bound > 1:
                stored = json.loads(json.dumps(run.listener.certificate))
                assert check_certificate(problem, stored, run.best_bound)[1] is None, name
                assert problem.certified_bound(stored, 1000) <= optimum + 1e-6, name
        side = [node for node in problem.network.ids if rng.random() < 0.5]
        assert problem.certified_bound({"cut": side}, 1000) <= optimum


def test_the_prices_of_passing_a_node_prove_what_no_link_does():
    """Three duplex lightpaths between the tips of a star clash in pairs."""
    star = network_of([[0, 1, 1, 0], [0, 0, 1, 0], [0] * 4, [0] * 4], [(n, 3, 1) for n in range(3)])
    problem, run = Rwa(star, duplex=True), Run(solver=registry.load("solvers", "highs")())
    perform(registry.load("bounds", "rwa.junction-lp")(), problem, run)
    assert run.listener.certificate == {"prices": {}, "transit": {"3": 1}}
    assert problem.certified_bound(run.listener.certificate, 9) == 3
    with pytest.raises(ValueError, match="without conversion"):
        replace(problem, conversion=True).certified_bound(run.listener.certificate, 9)


@pytest.mark.parametrize("problem", [Rwa, Rsa])
def test_a_proved_result_verifies_as_proved(problem):
    path = network_of([[0, 3, 2], [0, 0, 4], [0, 0, 0]], [(0, 1, 1), (1, 2, 1)])
    result = wdmopt.solve(problem(path), iterations=1000)
    check = wdmopt.verify(result)
    assert (result.status, check.passed, check.certified_bound) == ("optimal", True, result.bound)


@pytest.mark.parametrize("routing", ["any", "shortest"])
def test_a_check_that_gives_up_passes_with_the_bound_that_it_reached(routing, monkeypatch):
    """The routes by 1 and by 2 share a duct, so each request needs the priced way by 3."""
    links = [(0, 1, 1), (1, 4, 1), (0, 2, 1), (2, 4, 1), (0, 3, 5), (3, 4, 5)]
    network = network_of(np.zeros((5, 5)), links)
    ducted = [
        replace(k, risks=("duct",)) if i in (0, 2) else k for i, k in enumerate(network.links)
    ]
    network = replace(network, links=tuple(ducted), lightpaths={("0", "4"): 4})
    problem = Rwa(network, protection=1, disjoint="risk", routing=routing)
    data = {"prices": {"0": {"3": 2, "1": 1, "2": 1}}}
    assert check_certificate(problem, data, 3) == (3, None)
    assert check_certificate(problem, data, 4)[1] == "The certificate proves a bound of 3, not 4."
    record = wdmopt.solve(problem, iterations=1000).to_record()
    record["certificate"] = {"bound": 3, "by": "pair-lp", "data": data}
    monkeypatch.setattr("wdmopt_formulations.shared.routing.audit.pairs._MAX_BRANCHINGS", 0)
    check = wdmopt.verify(wdmopt.Result.from_record(record))
    assert (check.passed, check.certified_bound) == (True, 2)


def verified(data):
    record = json.loads(SAMPLE.read_text(encoding="utf-8"))
    record["certificate"]["data"] = data or record["certificate"]["data"]
    return wdmopt.verify(wdmopt.Result.from_record(record))


def test_the_stored_prices_still_prove_their_bound():
    check = verified(None)
    assert check.passed
    assert check.certified_bound == check.objective


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"prices": {"0": {"1": 1}}}, "The certificate proves a bound of 5, not 19"),
        ({"prices": {}}, "The certificate proves a bound of 1, not"),
        ({"prices": {"0": {"1": -1}}}, "a number of at least 0, not -1"),
        ({"prices": {"0": {"1": True}}}, "a number of at least 0, not True"),
        ({"prices": {"0": {"0": 1}}}, "where there is no link"),
        ({"prices": {"0": {"1": 1}, "1": {"0": 1}}}, "twice"),
        ({"prices": [1]}, "by node and neighbor"),
        ({"prices": {}, "transit": {"x": 1}}, "'x' is no node"),
        ({"cut": "0"}, "must list the nodes"),
        ({"cut": [["0"]]}, "is no node"),
        ({"duals": 1}, 'either "cut" or "prices"'),
    ],
)
def test_changed_prices_fail(data, message):
    [violation] = verified(data).violations
    assert message in violation
