import json
import random

import numpy as np
import pytest

import wdmopt
from tests.support import DATA, needs_data

MATRIX = [[0, 1.5, 1200], [3, 0, 0], [0.25, 4, 0]]
BARE = "0,1.5,1200\n3,0,0\n0.25,4,0\n"
LABELED = ",007,NA,Zürich\n007,0,1.5,1200\nNA,3,0,0\nZürich,0.25,4,0\n"


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        BARE.encode("utf-8-sig"),
        BARE.replace(",", "\t").encode("utf-16"),
        BARE.replace("\n", "\r"),
        BARE.replace("\n", ",\r\n\r\n"),
        BARE.replace(",", "  "),
        "0;1,5;1.200\n3;0;0\n0,25;4;0",
        'Traffic in 2026,,\n-,1.5,"1,200"\n3,,0\n.25,4e0,-\n',
        ",1,2,3\n1,0,1.5,1200\n2,3,0,0\n3,0.25,4,0\n",
    ],
)
def test_a_matrix_as_people_save_it(saved, content):
    network = wdmopt.read(saved(content))
    assert (network.ids, network.links) == (("1", "2", "3"), ())
    assert network.traffic.tolist() == MATRIX


@pytest.mark.parametrize(
    "content",
    [
        LABELED,
        LABELED.encode("cp1252"),
        "from/to,Zu\u0308rich,na,007\n007,1200,1.5,0\nNA,0,0,3\nZürich,0,4,0.25\n",
        ",007,NA,Zürich,Total\n007,0,1.5,1200,9\nNA,3,0,0,9\nZürich,0.25,4,0,9\nTotal,9,9,9,9",
        "007,NA,Zürich\n" + BARE,
    ],
)
def test_labels_stay_text(saved, content):
    network = wdmopt.read(saved(content))
    assert (network.ids, network.traffic.tolist()) == (("007", "NA", "Zürich"), MATRIX)


def test_a_blank_half_is_mirrored_and_a_zero_half_is_not(saved):
    mirrored = wdmopt.read(saved("0,1,2\n,0,3\n,,0\n"))
    assert mirrored.traffic.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "blank" in mirrored.notices[0]
    assert len(wdmopt.read(saved("0,1,2\n0,0,3\n0,0,0\n")).demands) == 3


def test_the_diagonal_is_dropped_with_a_notice(saved):
    assert "Dropped 12 in all" in wdmopt.read(saved("5,1\n2,7\n")).notices[0]


def test_traffic_joins_a_network_by_order_id_or_name(saved):
    record = {"nodes": [{"id": "x", "name": "Oslo"}, {"id": "y"}], "graph": {"demands": {}}}
    for content in ("0,5\n7,0\n", ",Y,oslo\nY,0,7\noslo,5,0\n"):
        assert wdmopt.read(record, traffic=saved(content)).demands == {("x", "y"): 5, ("y", "x"): 7}
    with pytest.raises(wdmopt.InputError, match=r"no node 'Osla'\. Did you mean 'Oslo'"):
        wdmopt.read(record, traffic=saved(",y,Osla\ny,0,7\nOsla,5,0\n"))
    with pytest.raises(wdmopt.InputError, match="3 x 3, but the network has 2 nodes"):
        wdmopt.read(record, traffic=saved(BARE))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "a.csv: The file is empty"),
        ("a.csv", "0,1,2\n3,0,4\n", "line 1 has 3 values, but the matrix has 2 rows"),
        ("a.csv", "0,1,2\n3,0,4\n5,6", "line 3 has 2 values"),
        ("a.csv", "0,1\n-2,0\n", "line 2, value 1: '-2' is negative"),
        ("a.csv", "0,nan\n1,0\n", "line 1, value 2: 'nan' is not a finite"),
        ("a.csv", "0,1,2\n3,0,x\n5,6,0\n", "line 2, value 3: 'x'"),
        ("a.csv", "0;1.200\n3;0\n", "decimal mark or a thousands separator"),
        ("a.csv", ",a,b\na,0,1\nc,1,0\n", "The row 'c' has no column"),
        ("a.json", '{"nodes": [\n{"id": 1}', "a.json: Not valid JSON at line 2"),
        ("a.json", '{"nodes": [], "nodes": []}', "'nodes' appears twice"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0", "No reader knows this format"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_name_the_place(saved, name, content, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.read(saved(content, name))


def test_the_content_wins_over_the_extension(saved):
    network = wdmopt.read("nsfnet-p2")
    assert wdmopt.read(saved(json.dumps(network.to_record()).encode("utf-16"), "n.csv")) == network


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_damaged_input_is_read_or_refused_but_never_crashes(saved, name):
    text = LABELED if name == "a.csv" else json.dumps(wdmopt.read(saved(LABELED)).to_record())
    rng, refused = random.Random(0), 0
    for _ in range(300):
        start = rng.randrange(len(text))
        patch = rng.choice(["", ",", "\n", '"', "-", "x", "[]", "null", ";", "1e999", "\0"])
        try:
            wdmopt.read(saved(text[:start] + patch + text[start + rng.choice([0, 1, 9]) :], name))
        except wdmopt.InputError:
            refused += 1
    assert refused > 100


@needs_data
@pytest.mark.parametrize("name", ["nsfnet-p1", "nsfnet-p2", "six-node", "eight-node"])
def test_the_examples_hold_the_papers_figures(name):
    printed = np.loadtxt(DATA / "paper-tables" / f"{name}.csv", delimiter=",")
    assert np.array_equal(wdmopt.read(name).traffic, printed)


@needs_data
def test_node_link_files_of_other_tools():
    networks = [wdmopt.read(path) for path in sorted((DATA / "nodelink").glob("*.json"))]
    assert [(len(n.nodes), len(n.links), n.coordinates) for n in networks] == [
        (12, 18, "geographic"),
        (14, 22, "geographic"),
    ]
