import itertools
import random

import networkx as nx
import openpyxl
import pytest

import wdmopt
from tests.support import ROOT
from wdmopt import Link, Network, Node

NAMES = [
    "007",
    "NA",
    "na",
    "=1+1",
    "<script>",
    "$x^2$",
    " padded ",
    "東京",
    "1e5",
    "-",
    'a"b',
    "Total",
    "id",
]
SUFFIXES = [".json", ".graphml", ".xlsx"]


def random_network(seed):
    rng = random.Random(seed)

    def maybe(value):
        return value if rng.random() < 0.7 else None

    def extra():
        return rng.choice([{}, {"owner": "=A1", "ducts": [1, {"x": None}]}])

    ids = rng.sample(NAMES, rng.randint(1, 7))
    nodes = [
        Node(
            i,
            maybe(rng.choice(NAMES)),
            maybe((rng.uniform(-9, 9), rng.random())),
            maybe(rng.random()),
            extra(),
        )
        for i in ids
    ]
    links = [
        Link(a, b, maybe(rng.random() * 1e4), maybe(1234), rng.randint(1, 3), extra())
        for a, b in itertools.combinations(ids, 2)
        if rng.random() < 0.5
    ]
    pairs = [pair for pair in itertools.permutations(ids, 2) if rng.random() < 0.3]
    demands = {pair: rng.random() * 10 ** rng.randint(-20, 20) for pair in pairs}
    kind = rng.choice(["plane", "geographic"])
    return Network(
        nodes, links, demands, rng.choice(NAMES), kind, dict.fromkeys(pairs[:2], 2), extra()
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_reads_back_the_same(tmp_path, suffix):
    for seed in range(60):
        network = random_network(seed)
        wdmopt.write(network, tmp_path / f"network{suffix}")
        assert wdmopt.read(tmp_path / f"network{suffix}") == network, seed


def test_networkx_in_and_out():
    for network in map(random_network, range(20)):
        again = wdmopt.read(network.to_networkx())
        assert (again.nodes, again.demands) == (network.nodes, network.demands)
        assert nx.utils.graphs_equal(again.to_networkx(), network.to_networkx())


def test_other_programs_see_text_and_numbers(cli, tmp_path):
    network = Network((Node("=1+1", pos=(0, 0)), Node("007", pos=(3, 4))), (Link("=1+1", "007"),))
    wdmopt.write(network, tmp_path / "n.json")
    for name in ("n.xlsx", "n.graphml"):
        assert cli("inspect", tmp_path / "n.json", "-o", tmp_path / name).code == 0
    row = openpyxl.load_workbook(tmp_path / "n.xlsx")["links"][2][:3]
    assert [(cell.value, cell.data_type) for cell in row] == [("=1+1", "s"), ("007", "s"), (5, "n")]
    assert nx.read_graphml(tmp_path / "n.graphml").edges["=1+1", "007"]["dist"] == 5


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
def test_text_that_a_format_cannot_hold_is_refused(tmp_path, suffix):
    with pytest.raises(wdmopt.InputError, match="control character"):
        wdmopt.write(Network((Node("a\x07"),)), tmp_path / f"network{suffix}")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_stored_samples_open_whole(suffix):
    samples = ROOT / "tests" / "samples"
    assert wdmopt.read(samples / f"network{suffix}") == wdmopt.read(
        samples / "result-format-1.json"
    )
