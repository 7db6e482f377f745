"""The reproduction of Nittayawan and Runggeratigul, against what they print."""

import itertools
import statistics

import numpy as np
import pytest

import wdmopt
from tests.formulations.papers.exhibit_support import FailingBench, by_keys
from wdmopt.experiments import reproducing
from wdmopt.experiments.bench import InProcessBench
from wdmopt_formulations.node_placement.shapes import Shape
from wdmopt_formulations.papers.nittayawan_runggeratigul import (
    NittayawanRunggeratigul,
    costs,
    hops,
    means,
    printed,
    setting,
    stages,
    wavelengths,
)


class CountingBench(InProcessBench):
    """Ends each run by its steps and not by the clock, and runs a repeated case once."""

    def __init__(self):
        super().__init__()
        self.results = {}

    def solve(self, cases):
        for case in cases:
            if case.key not in self.results:
                limits = {"iterations": min(case.iterations or 300, 300), "time_limit": 30}
                self.results[case.key] = wdmopt.solve(case.pose(), **case.settings | limits)
            yield self.results[case.key]


@pytest.fixture(scope="module")
def bench():
    return CountingBench()


def test_two_way_skews_what_clients_send_and_nothing_else():
    even, one_way, two_way = (
        wdmopt.read(f"mesh:nodes=25,seed=3,servers=2,{rest}")
        for rest in ("skew=1", "skew=10", "skew=10,two-way=true")
    )
    served = one_way.traffic != even.traffic
    assert sorted(served.sum(axis=1))[-3:] == [0, 11, 12]
    assert np.allclose(two_way.traffic, np.where(served | served.T, 10, 1) * even.traffic)
    assert two_way.links == even.links
    by_default, stated = (wdmopt.read(f"mesh:nodes=25,skew=10{s}") for s in ("", ",servers=3"))
    assert by_default.demands == stated.demands
    with pytest.raises(wdmopt.InputError, match="fewer than the 5 nodes"):
        wdmopt.read("mesh:nodes=5,servers=5")


def test_the_legible_costs_are_in_the_columns_that_table_1_implies():
    checked = 0
    for (nodes, skew, low, family), cost in printed.HOPS_X_COST.items():
        for high in (alpha for alpha in printed.TRANSCEIVER_COSTS if alpha > low):
            if higher := printed.HOPS_X_COST.get((nodes, skew, high, family)):
                degree = Shape.parse(setting.shapes_of(family, nodes)[0]).degree
                implied = (higher - cost) / ((high - low) * degree * nodes)
                assert implied == pytest.approx(printed.MEAN_HOPS[nodes, skew, family], rel=0.015)
                checked += 1
    assert checked > 25


def test_table_1_is_matched_at_eight_nodes_but_for_one_cell(bench):
    rows = by_keys(hops.table_1(bench, [8]))
    assert "misprinted" in rows.pop((8, 100, "hypercube")).remark
    for row in rows.values():
        assert row.auto == row.reproduced == pytest.approx(row.printed, rel=0.03)


def test_table_1_is_matched_with_two_servers(bench):
    rows = hops.table_1(bench, [16]).rows
    assert all(0.94 < row.reproduced / row.printed < 1.02 for row in rows)


@pytest.mark.parametrize("nodes", [18, 25, 32])
def test_the_manhattan_shapes_are_those_of_table_1(bench, nodes):
    wanted = stages.trials(nodes, 1, *setting.shapes_of("manhattan", nodes), 2)
    mean = statistics.mean(
        r.objective for r in stages.place(bench, wanted, "evolutionary").values()
    )
    assert mean == pytest.approx(printed.MEAN_HOPS[nodes, 1, "manhattan"], rel=0.03)


def test_the_evolutionary_algorithm_finds_the_optimum_as_in_table_a1(bench):
    rows = by_keys(hops.table_a1(bench, [5, 8]))
    for nodes in (5, 8):
        optimum = rows[nodes, "optimum"]
        assert rows[nodes, "mean hops"].reproduced == optimum.reproduced
        assert optimum.reproduced == pytest.approx(optimum.printed, rel=0.02)


def test_table_a2_is_within_sampling_error(bench):
    rows = wavelengths.table_a2(bench, [5, 8]).rows
    assert len(rows) == 4
    assert all(row.auto <= row.reproduced and not row.remark for row in rows)


def test_enumeration_needs_three_wavelengths_for_an_odd_cycle_of_conflicts():
    routes = [[node % 5 for node in range(start, start + 3)] for start in range(5)]
    assert wavelengths.fewest_wavelengths([{"route": route} for route in routes]) == 3
    assert wavelengths.fewest_wavelengths([{"route": route} for route in routes[1:]]) == 2
    assert wavelengths.fewest_wavelengths([{"route": [0, 1]}, {"route": [1, 0]}]) == 1


def test_table_3_is_matched_at_eight_nodes(bench):
    rows = costs.by_family(bench, 10, [8]).rows
    legible = [row for row in rows if row.printed]
    assert len(legible) == 6
    assert all(row.reproduced == pytest.approx(row.printed, rel=0.15) for row in legible)
    for _, group in itertools.groupby(rows, lambda row: row.keys[1]):
        assert "least" in min(group, key=lambda row: row.reproduced).remark


def test_auxiliary_nodes_take_wavelengths(bench):
    trial = stages.Trial(13, 1, "hypercube:4", 0)
    placed = stages.place(bench, [trial], "evolutionary")
    # Of the 64 arcs, only those between the two nodes of one site need no lightpath.
    assert 64 - 2 * 3 <= stages.color(bench, placed)[trial].metrics["lightpaths"] <= 64


def test_the_sparse_gemnet_beats_manhattan_as_in_table_5(bench):
    rows = by_keys(costs.table_5(bench, [(25, 10)]))
    for alpha in printed.TRANSCEIVER_COSTS:
        assert rows[25, 10, alpha, "gemnet"].remark.endswith("least")
    for row in (rows[25, 10, 100, family] for family in ("gemnet", "manhattan")):
        assert row.reproduced == pytest.approx(row.printed, rel=0.1)


def test_only_differences_beyond_the_sampling_error_are_remarked_on():
    sample = [1.9, 2.0, 2.1] * 3
    remarks = [means.deviation(sample, value, 0.01) for value in (1.6, 1.95, 2.5, None)]
    assert remarks == ["25% above", "", "20% below", ""]


def test_full_poses_the_papers_sample_and_failed_runs_leave_blanks():
    bench = FailingBench(full=True)
    for name, compute in NittayawanRunggeratigul().exhibits().items():
        exhibit = compute(bench)
        assert all(row.reproduced is None and row.auto is None for row in exhibit.rows)
        assert max(map(len, reproducing.to_text(name, exhibit).splitlines())) <= 100
    for problem in ("node-placement", "regular-topology"):
        assert len({case.input for case in bench.cases if case.problem == problem}) == 7 * 3 * 10
    assert all(case.pose().name == case.problem for case in bench.cases[::101])
