import itertools

import networkx as nx
import numpy as np
import pytest

import wdmopt


def graph_of(network):
    graph = nx.Graph((link.source, link.target) for link in network.links)
    graph.add_nodes_from(network.ids)
    return graph


def test_the_seed_fixes_the_network_and_costs_leave_the_topology_alone():
    network = wdmopt.read("waxman:nodes=12,seed=3")
    assert network.name == "waxman:nodes=12,seed=3"
    assert network.links == wdmopt.read("waxman: seed = 3, nodes=12,").links
    assert network.links != wdmopt.read("waxman:nodes=12,seed=4").links
    repriced = wdmopt.read("waxman:nodes=12,seed=3,site-cost=none,link_cost=high")
    assert graph_of(repriced).edges == graph_of(network).edges


def test_links_follow_waxmans_probability_at_every_distance():
    network = wdmopt.read("waxman:nodes=200,alpha=0.3,beta=0.7,connectivity=0")
    graph, pairs = graph_of(network), list(itertools.combinations(network.ids, 2))
    lengths = np.array([network.distance(*pair) for pair in pairs])
    linked = np.array([graph.has_edge(*pair) for pair in pairs])
    chance = 0.7 * np.exp(-lengths / (0.3 * lengths.max()))
    for band in np.array_split(np.argsort(lengths), 5):
        assert abs(linked[band].sum() - chance[band].sum()) < 4 * np.sqrt(chance[band].sum())


@pytest.mark.parametrize(
    ("level", "low", "high"), [("low", 20, 60), ("medium", 50, 100), ("high", 200, 250)]
)
def test_costs_fill_the_papers_ranges(level, low, high):
    network = wdmopt.read(f"waxman:nodes=60,site_cost={level},link_cost={level}")
    assert {link.cost for link in network.links} == set(range(low, high + 1))
    assert {node.site_cost for node in network.nodes} <= set(range(low, high + 1))


def test_costs_can_be_left_to_the_problem():
    network = wdmopt.read("waxman:nodes=5,site_cost=none,link_cost=none")
    assert {node.site_cost for node in network.nodes} == {k.cost for k in network.links} == {None}
    assert all(k.dist == pytest.approx(network.distance(k.source, k.target)) for k in network.links)


@pytest.mark.parametrize("connectivity", [1, 2, 3])
def test_it_draws_until_the_graph_is_connected_enough(connectivity):
    for seed in range(5):
        network = wdmopt.read(f"waxman:nodes=10,connectivity={connectivity},seed={seed}")
        assert nx.edge_connectivity(graph_of(network)) >= connectivity


def test_one_and_two_nodes():
    assert [len(wdmopt.read(f"waxman:nodes={n}").links) for n in (1, 2)] == [0, 1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("waxman", "needs nodes"),
        ("waxman:20", "key=value"),
        ("waxman:node=5", "Did you mean 'nodes'"),
        ("waxman:nodes=5,nodes=6", "nodes twice"),
        ("waxman:nodes=five", "whole number"),
        ("waxman:nodes=0", "at least 1"),
        ("waxman:nodes=1000000", "at most 5000"),
        ("waxman:nodes=5,alpha=0", "above 0"),
        ("waxman:nodes=5,beta=2", "at most 1"),
        ("waxman:nodes=5,site_cost=dear", "one of low, medium, high"),
        ("waxman:nodes=5,connectivity=5", "below the number of nodes"),
        ("waxman:nodes=9,beta=0.001", "Raise alpha or beta"),
    ],
)
def test_bad_settings_are_named(source, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read(source)
