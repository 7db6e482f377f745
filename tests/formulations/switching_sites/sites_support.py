"""Small instances, and their optima by enumeration."""

import itertools
import math

import networkx as nx
import numpy as np

from wdmopt import Link, Network, Node, Run
from wdmopt.engine.tasks import perform
from wdmopt_formulations.switching_sites import SwitchingSites
from wdmopt_plugins.solvers.highs import Highs

VARIANTS = [(model, k) for model in ("linear", "quadratic") for k in (0, 1, 2)]


def network(site_costs, links):
    """From {"a": 5} and {"ab": 3}."""
    nodes = tuple(Node(node, site_cost=cost) for node, cost in site_costs.items())
    return Network(nodes, tuple(Link(a, b, cost=cost) for (a, b), cost in links.items()))


def design(sites, links):
    """From "ab" and "ab bc"."""
    return {
        "switching": list(sites),
        "links": [{"source": a, "target": b} for a, b in links.split()],
    }


def pairs(found):
    return {"".join(sorted(link["source"] + link["target"])) for link in found["links"]}


def random_problem(seed, size, switch_model="linear", protection=0):
    """Feasible. By seed, the costs are whole or not, and some or all of them are zero."""
    rng = np.random.default_rng([seed, size, protection])
    links = min(math.comb(size, 2), size + 4 + 2 * protection)
    while True:
        graph = nx.gnm_random_graph(size, links, seed=int(rng.integers(2**31)))
        if nx.is_k_edge_connected(graph, protection + 1):
            break

    def cost(most):
        return float(rng.uniform(0, most) if seed % 2 else rng.integers(0, most + 1))

    site_most, link_most = [(30, 10), (10, 10), (3, 1), (100, 5), (5, 0), (0, 9)][seed % 6]
    nodes = tuple(Node(str(node), site_cost=cost(site_most)) for node in graph)
    edges = tuple(Link(str(a), str(b), cost=cost(link_most)) for a, b in graph.edges)
    return SwitchingSites(
        Network(nodes, edges),
        port_cost=1 + cost(2),
        switch_model=switch_model,
        protection=protection,
    )


def brute_force(problem):
    """Every set of sites with every set of links, each as a bit mask. For 3 nodes or more."""
    links, ids, need = problem.network.links, problem.network.ids, problem.protection + 1

    def between(side, other):
        return sum(
            1 << bit
            for bit, link in enumerate(links)
            if {link.source, link.target} & side and {link.source, link.target} & other
        )

    subsets = np.arange(2 ** len(links))
    degrees = np.array([np.bitwise_count(subsets & between({v}, set(ids) - {v})) for v in ids], int)
    power = 2 if problem.switch_model == "quadratic" else 1
    cost = problem.port_cost * (degrees**power).sum(axis=0)
    cost = cost + sum(link.cost * (subsets >> bit & 1) for bit, link in enumerate(links))
    best, plausible = math.inf, subsets[degrees.min(axis=0) >= need]
    for sites in _subsets(ids):
        cuts = [between({v}, sites) for v in ids if v not in sites]
        cuts += [between(side, sites - side) for side in _subsets(sorted(sites)[1:])]
        feasible = plausible
        for cut in cuts:
            feasible = feasible[np.bitwise_count(feasible & cut) >= need]
            if not len(feasible):
                break
        else:
            rent = sum(node.site_cost for node in problem.network.nodes if node.id in sites)
            best = min(best, rent + cost[feasible].min())
    return best


def _subsets(items):
    return (set(c) for k in range(len(items)) for c in itertools.combinations(items, k + 1))


def alone(method, problem, **settings):
    """A method's last design's cost and its bound, with no other method to help it."""
    run = Run(solver=Highs(), **settings)
    perform(method, problem, run)
    if run.best_design is None:
        return None, run.best_bound
    evaluation = problem.evaluate(run.best_design)
    assert evaluation.feasible, evaluation.violations
    return evaluation.objective, run.best_bound
