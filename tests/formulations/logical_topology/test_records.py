"""The stored designs for QOBLIB: each passes verify, and is what the manual says it is."""

import re

import pytest

import wdmopt
from tests.benchmarks import qoblib
from tests.support import ROOT, needs_data

SIZES = range(5, 25)


def record(nodes):
    return wdmopt.Result.load(qoblib.RECORDS / f"network{nodes:02}.json")


def manual_row(nodes):
    """The November table, the lowest claim and our record."""
    text = (ROOT / "docs/reference/benchmarks.md").read_text().split("## `qoblib`")[1]
    return [
        float(cell.strip(" *"))
        for cell in re.search(rf"\n\| {nodes} \|(.*)", text)[1].split("|")[:3]
    ]


@pytest.mark.parametrize("nodes", SIZES)
def test_a_record_verifies_at_the_value_in_the_manual(nodes):
    check = wdmopt.verify(record(nodes))
    assert check.passed
    assert check.objective == pytest.approx(manual_row(nodes)[2], abs=qoblib.ROUNDING)


@needs_data
@pytest.mark.parametrize("nodes", SIZES)
def test_a_record_is_for_the_published_instance(nodes):
    result, posed = record(nodes), qoblib.pose(nodes)
    assert result.parameters == posed.parameters
    assert wdmopt.read(result).demands == posed.network.demands
    assert manual_row(nodes)[:2] == list(qoblib.published()[nodes])
