import networkx as nx
import pytest

import wdmopt


@pytest.mark.parametrize(
    ("name", "nodes", "links", "diameter"),
    [
        ("petersen", 10, 15, 2),
        ("Heawood", 14, 21, 3),
        ("hoffman-singleton", 50, 175, 2),
        ("k33", 6, 9, 2),
        ("line:6", 6, 5, 5),
        ("ring:11", 11, 11, 5),
        ("star:5", 5, 4, 2),
        ("complete:5", 5, 10, 1),
        ("bipartite:2,4", 6, 8, 2),
        ("grid:3,4", 12, 17, 5),
        ("torus:3,4", 12, 24, 3),
    ],
)
def test_graphs_have_their_known_shape(name, nodes, links, diameter):
    network = wdmopt.read(f"graph:{name}")
    graph = nx.Graph((link.source, link.target) for link in network.links)
    assert network.ids == tuple(map(str, range(nodes)))
    assert (len(network.links), nx.diameter(graph), len(network.demands)) == (links, diameter, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph", "one of: petersen.*ring:N"),
        ("graph:peterson", "Did you mean 'petersen'"),
        ("graph:petersen:3", "takes no size"),
        ("graph:ring", "graph:ring:N"),
        ("graph:ring:2", "from 3"),
        ("graph:torus:4x4", "graph:torus:R,C"),
        ("graph:complete:4000", "too large"),
    ],
)
def test_a_bad_name_or_size_is_explained(text, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read(text)
