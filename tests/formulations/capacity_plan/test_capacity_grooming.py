import dataclasses
import itertools

import numpy as np
import pytest

import wdmopt
from tests.formulations.capacity_plan import plan_cases
from wdmopt import Link, Network, Node, Run, registry
from wdmopt.engine.tasks import perform
from wdmopt.toolkit import Mode, Offer, Service
from wdmopt_formulations.capacity_plan import grooming
from wdmopt_formulations.capacity_plan.bounds.grooming_lp import GroomingLp
from wdmopt_formulations.capacity_plan.grooming import state, walk
from wdmopt_formulations.capacity_plan.grooming.translation import Snapshot, Translation
from wdmopt_formulations.capacity_plan.models import Exact, NoSlots, hops
from wdmopt_formulations.capacity_plan.plan import Plan

MODES = (Mode("100G", 100, 4, 2000, cost=10), Mode("400G", 400, 6, 700, cost=21))


def wheel(size=10, **parameters):
    """A ring with chords and offers, and small services of which some are protected."""
    rng, ids = np.random.default_rng(size), "abcdefghijklmn"[:size]
    ring = [Link(a, b, float(rng.integers(100, 400))) for a, b in itertools.pairwise(ids + "a")]
    links = (*ring, Link("a", "e", 500, risks=("duct",)), Link("c", "g", 450, risks=("duct",)))
    services = tuple(
        Service(a, b, float(rng.choice([10, 25, 60])), port=10, protection=int(rng.random() < 0.2))
        for a, b in itertools.combinations(ids, 2)
    )
    nodes = tuple(Node(node, regenerate=node != "d") for node in ids)
    offers = (Offer("a", "b", 300, 30), Offer("b", "f", 300, 15))
    network = Network(nodes, links, services=services, offers=offers, modes=MODES)
    return wdmopt.problem("capacity-plan", network, **parameters)


def line(*offers, **parameters):
    return wdmopt.problem("capacity-plan", plan_cases.line(offers=offers), slots=12, **parameters)


@pytest.mark.parametrize("method", ["exact", "no-slots"])
@pytest.mark.parametrize("penalty", [None, 1e7])
@pytest.mark.parametrize("groomed", [False, True])
def test_the_line_by_hand_is_proved_whatever_the_penalty(method, penalty, groomed):
    for offers, cost, blocked in (((), 16, 200), ((Offer("a", "b", 400, 5),), 29, 0)):
        result = wdmopt.solve(line(*offers, blocking_cost=penalty, grooming=groomed), method)
        figures = result.status, result.metrics["cost"], result.metrics["blocked"]
        assert figures == ("optimal", cost, blocked)


def test_cuts_force_the_blocking_or_the_offer_on_the_line():
    blocked = line(grooming=True)
    assert wdmopt.bounds(blocked)["cuts"] == pytest.approx(200 * blocked.blocking_cost + 16)
    assert wdmopt.bounds(line(Offer("a", "b", 400, 5)))["pair-cover"] == pytest.approx(29)


@pytest.mark.parametrize("slots", [384, 10])
def test_the_changes_that_the_walk_adds_up_match_the_recheck(slots):
    problem = wheel(grooming=True, switch_cost=0.01, slots=slots, blocking_cost=3.0)
    instance, circuits = problem.instance, list(range(len(problem.circuits)))
    translation = Translation(problem, Plan.empty(instance), circuits, Run())
    g = translation.groomer(translation.start)
    g.settings[[state.TEMPERATURE, state.SMOOTHING]] = 5.0, 0.3
    totals = translation.totals(g)
    for _ in range(10):
        walk.anneal(g, totals, 100, 100)
        evaluation = problem.evaluate(
            translation.plan(Snapshot.of(g), g.slots.leased).design(instance)
        )
        assert evaluation.violations == ()
        assert totals @ [1, 3.0] == pytest.approx(evaluation.objective)
    assert (totals[walk.BLOCKED] > 0) == (slots == 10)


@pytest.mark.parametrize("slots", [384, 40])
def test_grooming_is_cheaper_than_none_repeats_and_comes_near_its_bound(slots):
    plain = wdmopt.solve(wheel(slots=slots), "search", iterations=200, threads=1)
    problem = wheel(slots=slots, grooming=True)
    first, again = (
        list(grooming.improve(problem, Run(iterations=4000), plain.design)) for _ in "12"
    )
    costs = [problem.evaluate(design).objective for design in first]
    assert first == again
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < 0.7 * plain.objective
    assert 0.6 * costs[-1] < GroomingLp(rounds=500).compute(problem, Run()) < costs[-1]


@pytest.mark.parametrize("groomed", [False, True])
@pytest.mark.parametrize(("limit", "value"), [("_MAX_ROUTES", 2), ("MAX_PATTERNS", 0)])
def test_the_relaxation_holds_where_routes_or_fillings_are_too_many(
    monkeypatch, limit, value, groomed
):
    ring = tuple(Link(a, b, 400) for a, b in itertools.pairwise("abcda"))
    services = (Service("a", "d", 130, port=70, protection=1), Service("b", "d", 160, port=60))
    network = Network(tuple(map(Node, "abcd")), ring, services=services, modes=MODES)
    problem = wdmopt.problem("capacity-plan", network, grooming=groomed)
    known = wdmopt.solve(problem, "search", iterations=500, threads=1).objective
    monkeypatch.setattr(hops, limit, value)
    problem, run = dataclasses.replace(problem), Run(solver=registry.load("solvers", "highs")())
    perform(NoSlots(), problem, run)
    assert "no-slots" in Exact().refusal(problem)
    assert 0.5 * known < run.best_bound <= known * (1 + 1e-9)
    assert problem.evaluate(run.best_design).objective < 3 * known
