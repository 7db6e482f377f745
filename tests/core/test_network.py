import dataclasses
import json

import networkx as nx
import pytest

import wdmopt

DEMO = {
    "directed": False,
    "multigraph": False,
    "graph": {"name": "demo", "coordinates": "plane", "demands": {"a": {"b": 2.5}}, "year": 1996},
    "nodes": [
        {"id": "a", "name": "Depot", "pos": [0, 0], "site_cost": 200, "owner": "=1+1"},
        {"id": "b", "pos": [3, 4]},
    ],
    "edges": [{"source": "a", "target": "b", "dist": 5.2, "cost": 40, "fibers": 1, "duct": 7}],
}


def record(nodes=("a", "b"), edges=(), **graph):
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    return {"graph": graph, "nodes": nodes, "edges": list(edges)}


def edge(source="a", target="b", **attributes):
    return {"source": source, "target": target, **attributes}


def test_the_record_round_trips_with_unknown_attributes():
    assert json.loads(json.dumps(wdmopt.read(DEMO).to_record())) == DEMO


def test_networks_cannot_be_changed():
    network = wdmopt.read(DEMO)
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.name = "other"
    with pytest.raises(TypeError):
        network.demands["b", "a"] = 1
    with pytest.raises(ValueError, match="read-only"):
        network.traffic[0, 1] = 1


def test_lengths_come_from_positions_and_are_never_invented():
    placed = [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": [0, 90]}]
    assert wdmopt.read(record(placed, [edge()])).links[0].dist == 90
    on_globe = wdmopt.read(record(placed, [edge()], coordinates="geographic"))
    assert on_globe.links[0].dist == pytest.approx(10_007.6, abs=0.1)
    assert wdmopt.read(record(edges=[edge()])).links[0].dist is None


def test_degrees_are_recognized_by_their_keys_or_by_the_lengths():
    named = [{"id": "a", "longitude": 1, "latitude": 2}, {"id": "b"}]
    assert wdmopt.read(record(named)).coordinates == "geographic"
    placed = [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": [0, 1]}]
    assert wdmopt.read(record(placed, [edge(dist=120)])).coordinates == "geographic"
    assert wdmopt.read(record(placed, [edge(dist=1.2)])).coordinates == "plane"


def test_both_spellings_and_numeric_ids():
    data = {"graph": {"demands": {"1": {"2": 3}}}, "nodes": [{"id": 1}, {"id": 2}]}
    networks = [wdmopt.read({**data, key: [edge(1, 2)]}) for key in ("links", "edges")]
    assert networks[0] == networks[1]
    assert (networks[0].links[0].source, networks[0].demands) == ("1", {("1", "2"): 3})


def test_parallel_links_and_loops_are_noticed():
    network = wdmopt.read(nx.MultiGraph([(0, 1), (1, 0), (1, 1)]))
    assert [link.fibers for link in network.links] == [2]
    assert len(network.notices) == 2
    assert [link.fibers for link in wdmopt.read(nx.DiGraph([(0, 1), (1, 0)])).links] == [1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "Not a node-link network"),
        (record([]), "no nodes"),
        (record(["a", "a"]), "Two nodes have the id 'a'"),
        (record([{"name": "a"}]), r'nodes\[0\] has no "id"'),
        (record(["Boston", "b"], [edge("Bostn")]), "no node 'Bostn'. Did you mean 'Boston'"),
        (record(edges=[edge(dist=-1)]), "dist must be a finite number, zero or more, not -1"),
        (record(edges=[edge(dist="far")]), "not 'far'"),
        (record(edges=[edge(fibers=0.5)]), "fibers must be a whole number"),
        (record(demands={"a": {"b": float("nan")}}), "Demand 'a' -> 'b' must be a finite"),
        (record(demands={"a": {"c": 1}}), "no node 'c'"),
        (record(demands=[1]), "graph.demands must be an object"),
        (record([{"id": "a", "pos": [1]}]), "pos must be two numbers"),
        (record([{"id": "a", "pos": [47, -122]}], coordinates="geographic"), "swapped"),
        (record(coordinates="polar"), "plane or geographic"),
        (42, "Cannot read a network from"),
        ("nsfnet-p3", "no such file.*Did you mean 'nsfnet-p"),
    ],
)
def test_bad_networks_name_the_cause(data, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read(data)
