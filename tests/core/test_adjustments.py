import networkx as nx
import pytest

import wdmopt
from tests.support import network_of

SPLIT = network_of(
    [[0, 1, 0, 5], [3, 0, 0, 0], [2, 0, 0, 0], [0, 0, 0, 0]], [(0, 1, 4), (1, 2, None)]
)


def test_errors_name_the_way_out_and_it_works(cli, tmp_path):
    wdmopt.write(SPLIT, path := tmp_path / "split.json")
    arguments = ("solve", "rwa", path)
    assert "'3'" in cli(*arguments).out
    assert "--largest-component" in cli(*arguments).out
    arguments += ("--largest-component", "--max-length", 20)
    assert "--default-length" in cli(*arguments).err
    record = cli(*arguments, "--default-length", 7, "--json").json
    assert [edge["dist"] for edge in record["network"]["edges"]] == [4, 7]
    assert "Dropped 1 node(s) ('3') with their links, and 1 demand(s)" in record["notices"][0]


def test_two_way_traffic_takes_the_larger_amount():
    traffic = wdmopt.read(SPLIT, traffic_direction="two-way").traffic
    assert (traffic == traffic.T).all()
    assert traffic[0].tolist() == [0, 3, 2, 5]


def test_generated_traffic():
    star = nx.star_graph(4)
    assert set(wdmopt.read(star, traffic="uniform").demands.values()) == {1}
    first, again, other = (wdmopt.read(star, traffic=f"random:seed={s}") for s in (1, 1, 2))
    assert first == again != other
    assert wdmopt.read(star, traffic="gravity").traffic[1].tolist() == [5, 0, 1, 1, 1]
    nx.set_node_attributes(star, {0: 1, 1: 1, 2: 1, 3: 1, 4: 6}, "population")
    assert wdmopt.read(star, traffic="gravity").traffic[1].tolist() == [1, 0, 1, 1, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"traffic": "gravity"}, "needs a population at every node, or else links"),
        ({"traffic": "uniform:3"}, "Only random traffic takes a seed"),
        ({"traffic_direction": "both"}, "one-way or two-way"),
        ({"default_length": -1}, "zero or more"),
        ({"largest_component": True}, "needs links"),
        ({"encoding": "klingon"}, "No encoding is named"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read("six-node", **options)


def test_limits_on_the_number_of_nodes():
    with pytest.raises(wdmopt.InputError, match="the limit is 100,000"):
        wdmopt.read({"nodes": [{"id": i} for i in range(100_001)]})
    with pytest.raises(wdmopt.InputError, match="up to 10,000 nodes"):
        wdmopt.problem("rwa", nx.path_graph(10_001))
