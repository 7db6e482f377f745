import networkx as nx
import numpy as np
import pytest

import wdmopt
from wdmopt_formulations.fiber_cost import closed_forms as forms

FIGURE_15 = [6, 5, 1, 2, 4, 3, 2, 1, 2, 1, 1, 2]


@pytest.mark.parametrize(
    "graph", [nx.petersen_graph(), nx.heawood_graph(), nx.cycle_graph(8), nx.complete_graph(2)]
)
def test_moore_hops_are_those_of_the_graphs(graph):
    found = forms.moore_hops(len(graph), graph.degree[0])
    assert found == pytest.approx(nx.average_shortest_path_length(graph))


def test_the_other_families():
    one_sided = nx.DiGraph([(v, (v + step) % 11) for v in range(11) for step in (1, 2, 3)])
    assert forms.nearest_neighbor_hops(11, 3) == nx.average_shortest_path_length(one_sided)
    assert forms.nearest_neighbor_hops(24, 3) == pytest.approx(4.35, abs=0.005)
    assert forms.hamilton_hops(11, 2) == nx.average_shortest_path_length(nx.cycle_graph(11))
    with pytest.raises(wdmopt.InputError, match="cannot connect"):
        forms.moore_hops(5, 1)


def test_switch_sizes_and_costs_of_the_petersen_graph():
    hops, switch = forms.moore_hops(10, 3), forms.Switch(port_cost=2)
    assert forms.oxc_ports(10, hops, lightpaths=2) == pytest.approx(48)
    assert forms.oeo_ports(10, hops, forms.Switch(data_rate=2.5, utilization=0.5)) == pytest.approx(
        12
    )
    arguments = (10, 3, hops, 40, switch, 2)
    assert forms.network_cost(*arguments) == pytest.approx(2160)
    assert forms.normalized_cost(*arguments) == pytest.approx(216)
    assert forms.normalized_cost_per_traffic(*arguments) == pytest.approx(108)


def test_the_crossover_is_where_the_two_best_costs_meet():
    optical = forms.Switch("3d", yield_exponent=0.2)
    rate = forms.crossover_rate(50, 20, optical, forms.Switch("oeo", 7.5))
    electronic = forms.best_degree(50, 20, forms.Switch("oeo", 7.5, data_rate=rate))[1]
    assert electronic == pytest.approx(forms.best_degree(50, 20, optical)[1])
    assert forms.crossover_rate(50, 20, forms.Switch(), forms.Switch("oeo", 7.5)) == pytest.approx(
        4 / 3
    )


def test_table_ii():
    shapes = [(9, 1), (2, 5), (3, 2), (7, 2), (57, 2)]
    assert [forms.moore_load(*shape) for shape in shapes] == [1, 15, 5, 13, 113]
    assert forms.moore_wavelengths(7, 2) == (13, 14)


def test_the_flow_trees_of_figure_15():
    assert forms.min_flow_tree_ports(FIGURE_15, 3) == 2 * 15 + 3 * 12 + 4 * 3
    assert forms.min_flow_tree_ports(FIGURE_15, 3, directed=True) == 2 * 15 + 3 * 15
    assert forms.max_flow_tree_ports(FIGURE_15, 3) == 2 * 3 + 3 * 5 + 4 * 7 + 5 * 15


def test_the_costs_of_section_vi_enclose_a_real_graph():
    graph = nx.random_regular_graph(4, 20, seed=1)
    cost = 40 * 80 + 380 * (nx.average_shortest_path_length(graph) + 1)
    costs = forms.irregular_costs(20, 3, 4, 6, 40)
    assert costs["lower"] < costs["moore_estimate"] <= cost < costs["nearest_neighbor_estimate"]
    assert costs["nearest_neighbor_estimate"] < costs["hamilton_estimate"] < costs["upper"]
    trees = forms.flow_tree_costs(1 - np.eye(20), 3, 4, 6, 40)
    assert trees == pytest.approx((costs["lower"], costs["upper"]))
    hop_ratio = forms.nearest_neighbor_hops(10**6, 3) / forms.moore_hops(10**6, 30)
    assert forms.cost_ratio(10**6, 3, 30) == pytest.approx(hop_ratio, rel=0.15)
