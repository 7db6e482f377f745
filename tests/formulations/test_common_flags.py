"""One idea has one flag, and one message, in every problem that has the idea."""

from dataclasses import replace

import networkx as nx
import pytest

import wdmopt
from wdmopt import InputError, Run
from wdmopt_formulations.rwa.bounds.flow_dual import FlowDual

SITES = "random:nodes=7,seed=1"
UNPRICED = "waxman:nodes=7,seed=1,link_cost=none"
CHOOSING_LINKS = [("fiber-budget", {"ratio": 1.6}), ("fiber-cost", {"fiber_cost": 500})]


def solved(name, source, **parameters):
    return wdmopt.solve(wdmopt.problem(name, source, **parameters), iterations=300)


@pytest.mark.parametrize(("name", "others"), CHOOSING_LINKS)
def test_protection_is_survivable(name, others):
    protected = solved(name, SITES, protection=1, **others)
    assert protected.design == solved(name, SITES, survivable=True, **others).design
    assert not nx.has_bridges(wdmopt.read(protected).to_networkx())
    assert wdmopt.verify(protected).passed


@pytest.mark.parametrize("flags", [{"protection": 1}, {"protection": 1, "survivable": True}])
def test_the_recheck_heeds_protection(flags):
    tree = solved("fiber-cost", SITES, fiber_cost=500, protection=0).design
    violations = wdmopt.problem("fiber-cost", SITES, **flags).evaluate(tree).violations
    assert "must survive any cut" in violations[0]


def test_fiber_cost_is_link_cost():
    one, other, both = (
        solved("switching-sites", UNPRICED, **flags)
        for flags in ({"fiber_cost": 3}, {"link_cost": 3}, {"fiber_cost": 3, "link_cost": 3})
    )
    assert one.objective == other.objective == both.objective
    assert one.objective > solved("switching-sites", UNPRICED).objective
    assert wdmopt.verify(one).passed
    default = wdmopt.problem("switching-sites", UNPRICED)
    assert (default.link_cost, replace(default, link_cost=0).link_cost) == (1, 0)


def test_the_command_line_takes_either_spelling_and_refuses_a_contradiction(cli):
    command = ("bound", "switching-sites", UNPRICED, "--method", "counting", "--json")
    assert cli(*command, "--fiber-cost", 0).json == cli(*command, "--link-cost", 0).json
    assert cli(*command, "--fiber-cost", 2, "--link-cost", 1).code == 2
    assert cli("bound", "fiber-cost", SITES, "--survivable", "--protection", 0).code == 2


@pytest.mark.parametrize(
    ("name", "others", "pairs"),
    [
        ("rwa", {}, 182),
        ("rwa", {"duplex": True}, 91),
        ("fiber-cost", {}, 182),
        ("fiber-budget", {}, 91),
    ],
)
def test_lightpaths_multiplies_all_to_all_traffic(name, others, pairs):
    network = replace(wdmopt.read("nsfnet-p1"), demands={})
    problem = wdmopt.problem(name, network, lightpaths=3, **others)
    assert list(problem.requests.values()) == [3] * pairs
    assert "gets 3 lightpaths" in problem.notices[0]
    with pytest.raises(InputError, match="with no demands"):
        wdmopt.problem(name, "nsfnet-p1", lightpaths=3, channel_capacity=10, **others)
    with pytest.raises(InputError, match="Lower --lightpaths"):
        wdmopt.problem(name, network, lightpaths=10**12, **others)


def test_max_degree_limits_regular_fiber():
    free = solved("regular-fiber", "random:nodes=10", fiber_cost=0.5)
    limited = solved("regular-fiber", "random:nodes=10", fiber_cost=0.5, max_degree=3)
    assert (free.metrics["degree"], limited.metrics["degree"], limited.status) == (9, 3, "optimal")
    problem = wdmopt.problem("regular-fiber", "random:nodes=10", max_degree=3)
    assert "the limit is 3" in problem.evaluate(free.design).violations[0]
    assert "cannot connect" in solved("regular-fiber", "random:nodes=10", max_degree=1).reason


def test_every_flow_dual_takes_rounds():
    problem = wdmopt.problem("rwa", "nsfnet-p1", channel_capacity=10)
    few, many = (FlowDual(rounds=rounds).compute(problem, Run()) for rounds in (1, 600))
    assert 0 < few < many <= wdmopt.bounds(problem, "flow-lp")["flow-lp"]
    with pytest.raises(InputError, match="not both"):
        FlowDual(rounds=9, effort=2)


@pytest.mark.parametrize(
    ("name", "source", "parameters", "message"),
    [
        ("fiber-cost", SITES, {"protection": 2}, "0 or 1"),
        ("fiber-budget", SITES, {"ratio": 2, "protection": 0, "survivable": True}, "contradicts"),
        ("switching-sites", UNPRICED, {"fiber_cost": 0, "link_cost": 1}, "they differ"),
        ("regular-fiber", SITES, {"degree": 4, "max_degree": 3}, "above --max-degree"),
        ("fiber-cost", "random:nodes=2001", {}, "takes 2 to 1,000 nodes, not 2,001"),
        ("regular-topology", "nsfnet-p1", {"transceiver_cost": 1e200}, "costs are too large"),
        ("switching-sites", SITES, {}, "needs fiber links"),
        ("node-placement", SITES, {"topology": "hypercube:3"}, "uniform, random or gravity"),
    ],
)
def test_refusals(name, source, parameters, message):
    with pytest.raises(InputError, match=message):
        wdmopt.problem(name, source, **parameters)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("logical-topology", {"degree": 2}),
        ("rwa", {"routing": "shortest"}),
        ("regular-topology", {}),
    ],
)
def test_shortest_routes_without_lengths_come_with_a_notice(name, parameters):
    network = wdmopt.read("graph:petersen", traffic="uniform")
    assert "fewest hops" in wdmopt.problem(name, network, **parameters).notices[0]


def test_figures_of_the_input_that_play_no_part_come_with_a_notice():
    priced = wdmopt.problem("fiber-cost", "waxman:nodes=5")
    assert "own costs are not used" in priced.notices[-1]
    link = priced.network.links[0]
    for length, expected in ((link.dist, False), (2 * link.dist, True)):
        notices = replace(priced, distances={link.target: {link.source: length}}).notices
        assert any("keeps its own" in notice for notice in notices) == expected


def test_switching_sites_lists_its_links_as_the_others_do(cli):
    assert "links: 1-" in cli("solve", "switching-sites", UNPRICED, "--iterations", 300).out


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (("Oslo", "Bergen"), "Oslo-Bergen"),
        (("Oslo", "Mo i Rana"), "Oslo - Mo i Rana"),
        (("Oslo", "Oslo"), "0-1"),
    ],
)
def test_links_are_listed_by_their_sites_names_where_those_differ(names, shown):
    nodes = tuple(wdmopt.Node(str(i), name=name, pos=(i, 0)) for i, name in enumerate(names))
    problem = wdmopt.problem("fiber-cost", wdmopt.Network(nodes))
    result = wdmopt.solve(problem, "greedy")
    assert f"links: {shown}" in problem.describe(result.design, result.metrics)
