import dataclasses
import itertools
import re

import networkx as nx
import numpy as np
import pytest

import wdmopt
from tests.formulations.logical_topology import brute_force
from wdmopt_formulations.logical_topology.spanner.driver import decide


def design_for(problem, seed=0):
    run = wdmopt.Run(seed=seed)
    decide(problem, run)
    assert problem.evaluate(run.best_design).feasible
    return run.best_design


def with_named_demands(problem, proof):
    named = re.findall(r"'(\w+)' to '(\w+)'", str(proof.value))
    network = dataclasses.replace(problem.network, demands=dict.fromkeys(named, 1.0))
    return dataclasses.replace(problem, network=network)


def least_factor(problem):
    """The smallest delay factor that some topology meets."""
    limits = brute_force.delay_limits(dataclasses.replace(problem, delay_factor=1))
    delay = dict(nx.all_pairs_dijkstra_path_length(brute_force.fiber_graph(problem.network)))
    ids, factors = problem.network.ids, []
    # With loops for unused ports, every topology is one permutation for each port.
    orders = itertools.permutations(range(len(ids)))
    direct = np.array([[delay[s][t] for t in ids] for s in ids], dtype=float)
    ports = np.array(list(itertools.combinations_with_replacement(orders, problem.degree)))
    lit = (np.eye(len(ids))[ports].sum(axis=1) + np.eye(len(ids))) > 0
    least = np.where(lit, direct, np.inf)
    for stop in range(len(ids)):
        least = np.minimum(least, least[:, :, stop, None] + least[:, None, stop, :])
    for (s, t), limit in limits.items():
        factors.append(least[:, ids.index(s), ids.index(t)] / limit)
    return np.max(factors, axis=0).min()


@pytest.mark.parametrize("seed", range(16))
def test_it_finds_the_least_factor_that_brute_force_does(seed):
    size, degree = [(5, 2), (7, 1)][seed // 2 % 2]
    basis = "network" if seed % 8 > 5 else "pair"
    problem = brute_force.random_problem(
        seed, size, degree=degree, delay_factor=1, delay_basis=basis
    )
    factor = float(least_factor(problem))
    design_for(dataclasses.replace(problem, delay_factor=factor), seed)
    with pytest.raises(wdmopt.Infeasible) as proof:
        design_for(dataclasses.replace(problem, delay_factor=factor * 0.9999))
    if "all of these demands" in str(proof.value):
        assert least_factor(with_named_demands(problem, proof)) > factor * 0.9999


@pytest.mark.parametrize("name", ["nsfnet-p1", "nsfnet-p2"])
def test_nsfnet_is_infeasible_for_a_reason_that_holds(name):
    problem = wdmopt.problem("logical-topology", name, degree=2, delay_factor=1)
    with pytest.raises(wdmopt.Infeasible, match="all of these demands") as proof:
        design_for(problem)
    with pytest.raises(wdmopt.Infeasible):
        design_for(with_named_demands(problem, proof))
    factor = float(re.search(r"([\d.]+) can be met", str(proof.value))[1])
    design_for(dataclasses.replace(problem, delay_factor=factor))


def test_auto_ends_with_the_proof():
    problem = wdmopt.problem("logical-topology", "nsfnet-p1", degree=2, delay_factor=1)
    assert wdmopt.solve(problem, time_limit=120, threads=1).status == "infeasible"


def test_under_a_wavelength_limit_its_design_fits():
    limits = {"degree": 3, "delay_factor": 1.2, "wavelengths": 2}
    design = design_for(wdmopt.problem("logical-topology", "nsfnet-p1", **limits))
    assert {lightpath["wavelength"] for lightpath in design["lightpaths"]} == {0, 1}
