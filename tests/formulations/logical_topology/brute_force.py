"""The true optimum of tiny instances, by enumeration. It shares no code with wdmopt's methods."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
from scipy.optimize import linprog

import wdmopt
from tests.support import network_of


def random_problem(seed, size, **parameters):
    """A random tree with a chord on odd seeds, and skewed traffic with some zeros."""
    rng = np.random.default_rng(seed)
    traffic = np.round(10 * rng.random((size, size)) ** 3, 1)
    traffic[0, size - 1] += 1
    ends = {(int(rng.integers(i)), i) for i in range(1, size)}
    ends |= {(0, size - 1)} if seed % 2 else set()
    links = [(a, b, int(rng.integers(1, 6))) for a, b in sorted(ends)]
    return wdmopt.problem("logical-topology", network_of(traffic, links), **parameters)


def fiber_graph(network):
    graph = nx.Graph()
    graph.add_nodes_from(network.ids)
    for link in network.links:
        graph.add_edge(link.source, link.target, weight=link.dist, fibers=link.fibers)
    return graph


def delay_limits(problem):
    if problem.delay_factor is None:
        return None
    shortest = dict(nx.all_pairs_dijkstra_path_length(fiber_graph(problem.network)))
    longest = max(max(row.values()) for row in shortest.values())
    return {
        (s, t): problem.delay_factor
        * (shortest[s][t] if problem.delay_basis == "pair" else longest)
        for s, t in problem.network.demands
    }


def routing_optimum(network, lightpaths, limits):
    """The paper's routing LP over (source, target, delay) lightpaths, one commodity a pair."""
    pairs, arcs, nodes = list(network.demands), len(lightpaths), network.ids
    incidence = np.array([[(a == v) - (b == v) for a, b, _ in lightpaths] for v in nodes])
    each = np.eye(len(pairs))
    supply = [network.demands[s, t] * ((v == s) - (v == t)) for s, t in pairs for v in nodes]
    upper = [np.hstack((np.tile(np.eye(arcs), len(pairs)), -np.ones((arcs, 1))))]
    most = [0.0] * arcs
    if limits:
        upper.append(np.pad(np.kron(each, [d for *_, d in lightpaths]), ((0, 0), (0, 1))))
        most += [network.demands[pair] * limits[pair] for pair in pairs]
    equal = np.pad(np.kron(each, incidence), ((0, 0), (0, 1)))
    cost = [0] * (arcs * len(pairs)) + [1]
    solved = linprog(cost, np.vstack(upper), most, equal, supply)
    return solved.fun if solved.status == 0 else math.inf


def _choices(problem, graph):
    """Every possible lightpath as (source, target, delay, hops, wavelength)."""
    for s, t in itertools.permutations(problem.network.ids, 2):
        if problem.wavelengths is None:
            delay = nx.dijkstra_path_length(graph, s, t) if graph.edges else 0
            yield from [(s, t, delay, (), None)] * (problem.degree if problem.parallel else 1)
            continue
        for route in nx.all_simple_paths(graph, s, t):
            hops, delay = tuple(itertools.pairwise(route)), nx.path_weight(graph, route, "weight")
            copies = min(graph.edges[hop]["fibers"] for hop in hops) if problem.parallel else 1
            yield from [(s, t, delay, hops, w) for w in range(problem.wavelengths)] * copies


def _maximal_topologies(problem):
    """Another lightpath never hurts, so only topologies with no room for one are tried."""
    graph = fiber_graph(problem.network)
    choices, room = [], {}
    for s, t, delay, hops, wavelength in _choices(problem, graph):
        needs = {("out", s): problem.degree, ("in", t): problem.degree}
        needs["pair", s, t] = problem.degree if problem.parallel else 1
        needs |= {(hop, wavelength): graph.edges[hop]["fibers"] for hop in hops}
        room |= needs
        choices.append(((s, t, delay if problem.delay_factor else 0), list(needs)))
    used, found = Counter(), set()

    def fits(needs):
        return all(used[key] < room[key] for key in needs)

    def extend(position, chosen):
        if not any(fits(needs) for _, needs in choices):
            found.add(tuple(sorted(chosen)))
        for index in range(position, len(choices)):
            lightpath, needs = choices[index]
            if fits(needs):
                used.update(needs)
                extend(index + 1, [*chosen, lightpath])
                used.subtract(needs)

    extend(0, [])
    return found


def optimum(problem):
    """The least congestion, or infinity if there is no design."""
    limits = delay_limits(problem)
    return min(routing_optimum(problem.network, t, limits) for t in _maximal_topologies(problem))
