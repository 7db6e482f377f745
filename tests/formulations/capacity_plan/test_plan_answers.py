"""Plans whose right answers are known, and what their summaries say."""

from dataclasses import replace

import pytest

import wdmopt
from tests.formulations.capacity_plan.plan_cases import MODE, line, network, solve, summary
from tests.support import ROOT
from wdmopt import InputError
from wdmopt.toolkit import Channel, Mode, Offer, Service

PLANNING = ROOT / "tests" / "faults" / "planning"
RING = ["ab", "bc", "cd", "da"]


def figures(result, *keys):
    return tuple(result.metrics[key] for key in keys or ("cost", "blocked"))


@pytest.mark.parametrize("method", ["search", "first-fit"])
def test_a_full_fiber_blocks_traffic_until_an_offer_is_taken(method):
    short = solve(line(), method, slots=12)
    assert figures(short, "cost", "blocked", "transponders", "regenerators") == (16, 200, 8, 2)
    assert short.objective == 16 + 200 * short.parameters["blocking_cost"]
    assert "s1 (a - c), 200 Gb/s: no free spectrum on a - b." in summary(short)
    leased = solve(line(offers=[Offer("a", "b", cost=5)]), method, slots=12)
    assert figures(leased, "cost", "blocked", "lease_cost", "highest_slot") == (29, 0, 5, 11)
    assert leased.design["leases"] == [0]


def test_a_low_blocking_cost_is_traded_against_money():
    result = solve(line(offers=[Offer("a", "b", cost=5)]), slots=12, blocking_cost=0.05)
    assert (*figures(result), result.objective) == (16, 200, 26)
    assert "objective 26, the cost plus a weight of 0.05" in summary(result)
    result = solve(line(), blocking_cost=0.03)
    assert figures(result) == (16, 200)
    assert result.metrics["blocked_services"][0]["reason"] == "cost"


def test_a_large_penalty_does_not_make_a_costlier_plan_optimal():
    services = [Service("a", "b", 100), Service("a", "z", 1e4)]
    modes = [MODE, replace(MODE, name="costly", cost=2.001)]
    problem = wdmopt.problem("capacity-plan", network(["ab"], services, modes))
    best = wdmopt.solve(problem, iterations=10)
    worse = {**best.design, "lightpaths": [best.design["lightpaths"][0] | {"mode": "costly"}]}
    objective = problem.evaluate(worse).objective
    assert (objective - best.objective) / objective < 1e-6
    assert problem.strict_gap(worse, objective, best.objective) == pytest.approx(5e-4, rel=0.01)
    assert problem.strict_gap(best.design, best.objective, best.objective) < 1e-6
    rows = dict(problem.headline(best.design, best.metrics, best.objective))
    assert (rows["cost"], rows["blocked"]) == ("4", "10,000 Gb/s, and no plan blocks less")


@pytest.mark.parametrize(
    ("links", "service", "reason", "words"),
    [
        (["ab", ("bc", {"dist": 900})], Service("a", "c", 100), "reach", "b - c, 900 km"),
        ([*RING, "de"], Service("a", "e", 100, protection=1), "bridge", "the bridge d - e"),
        (["ab", "cd"], Service("a", "c", 100), "no route", "no links or offers join"),
        (["ab"], Service("a", "b", 800, port=800), "rate", "no mode carries a circuit of 800"),
        (
            ["ab", "bc", ("ac", {"dist": 900})],
            Service("a", "b", 100, protection=1),
            "reach",
            "no backup that avoids a - b",
        ),
        (
            [
                ("ab", {"risks": ("x", "y")}),
                ("ac", {"risks": ("x", "z")}),
                "cb",
                ("ad", {"risks": ("y", "z")}),
                "db",
            ],
            Service("a", "b", 100, protection=1),
            "protection",
            "no two routes exist",
        ),
    ],
)
def test_each_blocked_service_has_its_reason(links, service, reason, words):
    result = solve(network(links, [service]))
    (entry,) = result.metrics["blocked_services"]
    assert (entry["reason"], entry["amount"], result.metrics["cost"]) == (reason, service.amount, 0)
    assert words in summary(result)


def test_a_regenerator_may_stand_on_a_spur():
    result = solve(network(["ab", "bc", ("br", {"dist": 50})], [Service("a", "c", 100)], huts="b"))
    assert [p["route"] for p in result.design["lightpaths"]] == [list("abr"), list("rbc")]
    assert result.metrics["regenerators_by_site"] == {"r": 1}


def test_noise_and_the_margin_call_for_a_regenerator():
    noisy = network(
        [(pair, {"dist": 1, "osnr": 20}) for pair in ("ab", "bc")],
        [Service("a", "c", 100)],
        [replace(MODE, osnr=16.5)],
    )
    assert [solve(noisy, margin=margin).metrics["regenerators"] for margin in (0, 1)] == [0, 1]


def test_three_disjoint_routes_share_the_backups():
    links = [(pair, {"dist": 100}) for pair in ("ab", "ac", "cb", "ad", "db")]
    result = solve(network(links, [Service("a", "b", 600, protection=1)]))
    assert figures(result, "lightpaths", "blocked") == (3, 0)


def test_an_unavoidable_duct_is_named():
    links = [("ab", {"risks": ("gate",)}), "bc", "cd", ("da", {"risks": ("gate",)})]
    result = solve(network(links, [Service("a", "c", 100)]), protection=1)
    assert figures(result) == (16, 0)
    assert "Not protected against the risk group gate" in summary(result)


def test_a_lit_channel_with_a_mode_is_part_of_a_chain():
    lit = [Channel("b", "a", ("b", "a"), 3, 6, "400G"), Channel("b", "c", ("b", "c"), 0, 2)]
    result = solve(network(["ab", "bc"], [Service("a", "c", 300)], existing=lit))
    assert figures(result, "cost", "transponders") == (4, 2)
    assert [c["working"] for c in result.design["circuits"]] == [[0, 2]] * 3
    assert result.design["lightpaths"][2]["slot"] == 2


def test_demands_become_two_way_services_of_whole_circuits():
    source = replace(line(), services=(), demands={("a", "c"): 130, ("c", "a"): 250.5}, modes=())
    result = solve(source)
    assert [c["amount"] for c in result.design["circuits"]] == [100, 100, 50.5]
    assert any("only illustrative" in notice for notice in result.notices)


def test_what_the_plan_leaves_out_or_assumes_is_said():
    services = [Service("a", "c", 100), Service("a", "b", slots=4)]
    source = network([("ab", {"osnr": 30}), "bc"], services, [replace(MODE, osnr=10)])
    notices = wdmopt.problem("capacity-plan", source).notices
    assert "The plan leaves out 1 service with slots but no amount in Gb/s." in notices
    assert "Links or offers with no OSNR (1 here) are taken to add no noise." in notices


def test_the_last_pass_shortens_a_detour():
    links = [(pair, {"dist": 100}) for pair in ("ab", "bc", "ca")]
    problem = wdmopt.problem("capacity-plan", network(links, [Service("a", "b", 100)]))
    start = wdmopt.solve(problem, iterations=1).design
    start["lightpaths"][0]["route"] = list("acb")
    result = wdmopt.solve(problem, start=start, iterations=1)
    assert result.design["lightpaths"][0]["route"] == list("ab")


def next_year(tmp_path, first, services, **parameters):
    first.save(tmp_path / "first.json")
    source = wdmopt.read(
        replace(first.network, services=services, demands={}), existing=tmp_path / "first.json"
    )
    return solve(source, **parameters)


def test_next_year_keeps_chains_and_leases_and_fills_their_spare_room(tmp_path):
    first = solve(line(offers=[Offer("a", "b", cost=5)]), slots=12)
    second = next_year(tmp_path, first, [Service("c", "a", 200), Service("a", "c", 1000)], slots=12)
    assert (*figures(second), second.design["leases"]) == (0, 0, [0])
    assert "Leases: there are no more offers. The earlier plan took 1." in summary(second)
    kept = [circuit["working"] for circuit in second.design["circuits"][2:]]
    assert kept == [circuit["working"] for circuit in first.design["circuits"]]
    grown = next_year(tmp_path, first, [Service("a", "c", 1500)], slots=12)
    assert figures(grown) == (8, 0)


def test_the_operators_two_years(cli, tmp_path):
    saved = tmp_path / "2026.json"
    first = cli(
        "solve", "capacity-plan", PLANNING / "operator-2026.xlsx", "--iterations", 1500, "-o", saved
    )
    second = cli(
        *("solve", "capacity-plan", PLANNING / "operator-2027.xlsx"),
        *("--existing", saved, "--iterations", 300),
    )
    for run in (first, second):
        assert run.code == 0
        for words in ("lower bound", " x 400G", "Regenerators:", "Leases:", "Fullest fiber:"):
            assert words in run.out
    baseline = solve(PLANNING / "operator-2026.xlsx", "first-fit")
    assert wdmopt.Result.load(saved).objective < baseline.objective
    assert "16,120 Gb/s stay as the earlier plan has them" in " ".join(second.out.split())


def test_the_example_has_every_table_and_survives_a_workbook(cli, tmp_path):
    assert cli("inspect", "operator", "-o", tmp_path / "mine.xlsx").code == 0
    example, copy = wdmopt.read("operator"), wdmopt.read(tmp_path / "mine.xlsx")
    for table in ("nodes", "links", "services", "offers", "modes", "existing"):
        assert getattr(copy, table) == getattr(example, table) != ()
    result = solve(copy, "auto")
    assert (result.status, result.metrics["blocked"]) == ("optimal", 0)
    assert all(figures(result, "regenerators", "lease_cost", "protected"))


@pytest.mark.parametrize(
    ("source", "parameters", "words"),
    [
        (line(), {"switch_cost": 1}, "only with --grooming"),
        (line(), {"port_rate": 1e-3}, "1,000,000 circuits"),
        (line(offers=[Offer("a", "b")]), {}, "has no price"),
        (line(offers=[Offer("a", "c", cost=1)]), {}, "needs lengths"),
        (line(existing=[Channel("a", "b", ("a", "b"), 10, 4)]), {"slots": 12}, "Raise --slots"),
        (line(modes=[Mode("x", 100, 1, cost=1e250)]), {}, "too large to add up"),
        (replace(line(), services=(), demands={}), {}, "needs traffic"),
    ],
)
def test_bad_input_is_refused(source, parameters, words):
    with pytest.raises(InputError, match=words):
        wdmopt.problem("capacity-plan", source, **parameters)
