from collections import Counter

import pytest

import wdmopt


def test_sites_fill_a_square_of_area_n_and_repeat():
    network = wdmopt.read("random:nodes=400,seed=3")
    assert network == wdmopt.read("random:nodes=400,seed=3")
    assert network.nodes != wdmopt.read("random:nodes=400,seed=4").nodes
    assert 19.5 < max(x for node in network.nodes for x in node.pos) <= 20
    assert (network.links, network.demands) == ((), {})


def test_each_node_picks_its_destinations():
    network = wdmopt.read("random:nodes=9,destinations=4")
    assert Counter(source for source, _ in network.demands) == dict.fromkeys(network.ids, 4)
    assert network.nodes == wdmopt.read("random:nodes=9").nodes
    with pytest.raises(wdmopt.InputError, match="below the number of nodes"):
        wdmopt.read("random:nodes=4,destinations=4")
