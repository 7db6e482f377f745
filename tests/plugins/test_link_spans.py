"""JSON links that list the spans between their amplifiers."""

import json

import pytest

import wdmopt

MILE = 1.609344
STRAIGHT = 5


def read(link, **top):
    nodes = [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": [3, 4]}]
    return wdmopt.read({"nodes": nodes, "links": [{"source": "a", "target": "b"} | link], **top})


def in_units(*units):
    return [{"length": 500, "length_units": unit} for unit in units]


@pytest.mark.parametrize(
    ("link", "km", "words"),
    [
        (
            {"spans": [{"length": 80, "loss": 16}, {"length": "70.5"}]},
            150.5,
            "sum of their 'spans'",
        ),
        ({"spans": [{"length_m": 80_000}, {"length_m": 500}]}, 80.5, "sum of their"),
        ({"fiberSegments": [{"Distance (mi)": 10}]}, 10 * MILE, "sum of their 'fiberSegments'"),
        ({"spans": in_units("m", "m")}, 1, "sum of their"),
        ({"span_lengths": [80, 70]}, 150, "sum of their"),
        ({"spans_m": [800, 700], "length": None}, 1.5, "sum of their"),
        ({"spans": [{"length": 80}], "weight": 3}, 80, "sum of their"),
        ({"spans": [{"length": 80}], "length_km": 90}, 90, "their 'spans' are not used"),
        ({"spans": [7, 8]}, STRAIGHT, "their 'spans' are not used"),
        ({"spans": [{"length": 80}, {"loss": 3}]}, STRAIGHT, "their 'spans' are not used"),
        ({"spans": [{"length": 80}, {"length": -3}]}, STRAIGHT, "their 'spans' are not used"),
        ({"spans": in_units("m", "km")}, STRAIGHT, "their 'spans' are not used"),
        ({"span_losses": [16, 14]}, STRAIGHT, "measured from the positions"),
    ],
)
def test_spans_give_the_length_or_a_notice(link, km, words):
    network = read(link)
    assert network.links[0].dist == pytest.approx(km)
    assert any(words in notice for notice in network.notices), network.notices


def test_a_unit_stated_once_holds_for_spans():
    assert read({"spans": [{"length": 800}, {"length": 700}]}, length_unit="m").links[0].dist == 1.5


@pytest.mark.parametrize("suffix", ["json", "graphml", "xlsx"])
def test_the_spans_are_kept_and_read_back(suffix, tmp_path):
    spans = [{"length": 80}, {"length": 70}]
    wdmopt.write(read({"spans": spans}), path := tmp_path / f"n.{suffix}")
    (link,) = wdmopt.read(path).links
    assert (link.dist, json.dumps(link.extra["spans"])) == (150, json.dumps(spans))
