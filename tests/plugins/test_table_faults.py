"""The tables of tests/faults/reading give the results that its index states."""

import json
import re
import shlex

import pytest

import wdmopt
from tests.support import ROOT
from wdmopt.experiments.studies.grid import Grid

TRAFFIC = {(0, 2): 3, (1, 3): 2, (3, 0): 4}


@pytest.fixture(autouse=True)
def _among_the_faults(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "faults" / "reading")


def by_rank(network, values):
    """Pairs by the rank of their ends' names, whether those are Alder to Dunes or numbers."""
    ranked = sorted(network.nodes, key=lambda node: node.name or node.id)
    rank = {node.id: position for position, node in enumerate(ranked)}
    return {(rank[a], rank[b]): value for (a, b), value in values.items()}


def lengths(network):
    found = by_rank(network, {(link.source, link.target): link.dist for link in network.links})
    return {tuple(sorted(pair)): length for pair, length in found.items()}


@pytest.mark.parametrize(
    "name",
    [
        *("distances_km.csv", "sites_and_distance_sheet.xlsx", "length_in_meters.csv"),
        *("bench_workbook.xlsx", "computed_length", "weight_length", "id_and_unknown_ends.csv"),
        *("plain_edges.txt", "count_header_edges.txt", "count_then_matrix.txt", "indexed"),
        *("spaced_header.txt", "extra_sheet.xlsx", "extra_sheet2.xlsx", "operator_workbook.xlsx"),
        *("distance_and_traffic_sheets.xlsx", "u_v_headings.csv", "inf_matrix.csv", "lengths.mat"),
    ],
)
def test_the_ring_in_every_form(name):
    network = wdmopt.read(name)
    assert len(network.nodes) == 4
    assert lengths(network) == pytest.approx({(0, 1): 190, (1, 2): 230, (2, 3): 260, (0, 3): 280})
    with_traffic = name in ("extra_sheet.xlsx", "distance_and_traffic_sheets.xlsx")
    assert by_rank(network, network.demands) == (TRAFFIC if with_traffic else {})


@pytest.mark.parametrize(
    ("name", "traffic"),
    [
        ("zero_corner.csv", None),
        ("pandas_header.csv", None),
        ("na_diagonal.csv", None),
        ("city_node_a_node_z.xlsx", None),
        ("numbered_links.csv", "bare_traffic.txt"),
        ("numbered_links.csv", "pandas_header.csv"),
        ("numbered.gml", "same_names_other_ids.json"),
        ("topology.n2p", "traffic_by_position.n2p"),
        ("links.csv", "traffic.npy"),
        ("links.csv", "extra_sheet.xlsx"),
    ],
)
def test_the_traffic_in_every_form(name, traffic):
    network = wdmopt.read(name, traffic=traffic)
    assert (len(network.nodes), by_rank(network, network.demands)) == (4, TRAFFIC)


@pytest.mark.parametrize(
    ("name", "nodes", "links", "total", "demands"),
    [
        ("adjacency.txt", 4, 4, 0, 0),
        ("links_with_bandwidth.csv", 4, 4, 0, 0),
        ("three_links.txt", 3, 3, 295, 0),
        ("requests.csv", 4, 0, 0, 3),
        ("city_node_a_node_z.xlsx", 4, 10, 1260, 3),
        ("gnpy_untyped_ring.xlsx", 4, 4, 286, 0),
    ],
)
def test_counts(name, nodes, links, total, demands):
    network = wdmopt.read(name)
    assert (len(network.nodes), sum(link.fibers for link in network.links)) == (nodes, links)
    assert (sum(link.dist or 0 for link in network.links), len(network.demands)) == (total, demands)


@pytest.mark.parametrize(
    ("name", "traffic", "notice"),
    [
        ("xy_sites.csv", None, "plane.*--column longitude=X --column latitude=Y"),
        ("weight_length", None, "'weight' of edges.csv is read as the length"),
        ("extra_sheet.xlsx", None, "Skipped Prices"),
        ("extra_sheet2.xlsx", None, "Skipped Equipment"),
        ("zero_corner.csv", None, "read as traffic.*--matrix lengths"),
        ("topology.n2p", "traffic_by_position.n2p", "matched by position"),
    ],
)
def test_notices(name, traffic, notice):
    assert re.search(notice, "\n".join(wdmopt.read(name, traffic=traffic).notices))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("inspect foreign_headings.csv", "'Origem', 'Destino'.*From and To.*--column source="),
        ("inspect no_source_column.csv", "no source column"),
        ("inspect numbered.gml --traffic no_demands.gml", "holds no demands"),
        ("inspect numbered.gml --traffic links.csv", "holds links, and no demands"),
        ("inspect links.csv --traffic distances_km.csv", "holds lengths.*--matrix traffic"),
        ("solve logical-topology distances_km.csv --degree 2", "traffic|demands"),
        ("inspect links.csv --matrix lengths", "--matrix lengths has no effect"),
        ("inspect six-node --sheet links=A", "--sheet links=A has no effect"),
        ("inspect extra_sheet.xlsx --sheet links=Lnks", "Did you mean 'Links'"),
        ("inspect links.csv --column length=Span", "no column 'Span'.*'Length \\(km\\)'"),
        ("inspect links.csv --column lenght=To", "Did you mean 'length'"),
        ("inspect links.csv --column Span", "takes KEY=NAME"),
    ],
)
def test_refusals_name_the_cause(cli, command, message):
    ran = cli(*shlex.split(command))
    assert ran.code == 2
    assert re.search(message, ran.err)


@pytest.mark.parametrize(
    ("arguments", "links", "demands"),
    [
        (
            "foreign_headings.csv --column source=Origem --column target=Destino "
            "--column 'length=Distância (km)'",
            4,
            0,
        ),
        ("foreign_headings.csv --column source=1 --column target=2 --column amount=3", 0, 4),
        ("operator_workbook.xlsx --sheet sites=Node_List --column 'id=Plan name'", 4, 0),
        ("links_with_bandwidth.csv --column amount=bandwidth", 0, 4),
        ("plain_edges.txt --sheet traffic=plain_edges.txt", 0, 4),
        ("three_links.txt --matrix traffic", 0, 6),
        ("distances_km.csv --matrix traffic", 0, 8),
        ("bare_traffic.txt --matrix adjacency", 3, 0),
        ("links.csv --traffic distances_km.csv --matrix traffic", 4, 8),
        ("distance_and_traffic_sheets.xlsx --sheet traffic=Distances", 0, 8),
        ("extra_sheet.xlsx --sheet traffic=none", 4, 0),
        ("gnpy_two_routes.xlsx --sheet links=Links", 4, 0),
    ],
)
def test_flags_settle_it(cli, arguments, links, demands):
    record = json.loads(cli("inspect", *shlex.split(arguments), "--json").out)
    found = sum(map(len, record["graph"]["demands"].values()))
    assert (len(record["edges"]), found) == (links, demands)


def test_two_chains_of_a_gnpy_workbook_are_two_routes():
    network = wdmopt.read("gnpy_two_routes.xlsx")
    assert (network.sites, network.ids[2]) == (("Alder", "Cedar"), "Dunes")
    assert sorted(link.dist for link in network.links) == [72, 73, 141]


def test_a_study_names_sheets_columns_and_matrices():

    def networks(source, reading):
        study = {"problem": "rwa", "inputs": source, "reading": reading}
        return [case.pose().network for case, _ in Grid.load(study).cases()]

    ends = {"source": "Origem", "target": "Destino"}
    for column in (ends, ["source=Origem", "target=Destino"]):
        assert [len(n.links) for n in networks("foreign_headings.csv", {"column": column})] == [4]
    swept = networks("links.csv", {"column": [{"length": "3"}, {"length": "none"}]})
    assert [network.links[0].dist for network in swept] == [190, None]
    swept = networks("distances_km.csv", {"matrix": ["lengths", "adjacency"]})
    assert [network.links[0].dist for network in swept] == [190, None]
    named = networks("extra_sheet.xlsx", {"sheet": {"traffic": "none"}})
    assert not named[0].demands


def test_a_matrix_with_its_labels_on_the_right_is_not_taken_for_links_from_a_to_b(tmp_path):
    (path := tmp_path / "m.csv").write_text("C,B,A,\n1000,40.5,0,A\n5,0,25,B\n0,0,10,C\n")
    with pytest.raises(wdmopt.InputError, match="row labels last"):
        wdmopt.read(path)
