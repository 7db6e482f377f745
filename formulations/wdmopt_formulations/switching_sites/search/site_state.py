"""A set of sites that can be edited, with each node's nearest two kept current."""

from typing import NamedTuple

from wdmopt_formulations.shared.kernels import Array, inline_kernel, inner_kernel, int64
from wdmopt_formulations.switching_sites.instance import Graph

NONE = -1
SITES, INNER_ARCS, UNCOVERED = range(3)
COST, TREE, BEST = range(3)


class SiteState(NamedTuple):
    is_site: Array
    sites: Array
    home: Array
    """Each node's lightest arc to a site, or NONE. ``fallback`` is the next."""
    fallback: Array
    inner_arcs: Array
    """One arc for each candidate link between sites, the lightest first."""
    penalty: Array
    least_penalty: Array
    counts: Array
    costs: Array
    best: Array
    group: Array
    arriving: Array
    offer: Array
    """Scratch: the arc between a node and the site being opened, else NONE."""


@inline_kernel
def access_price(graph: Graph, state: SiteState, node: int, arc: int) -> float:
    return float(state.penalty[node] if arc == NONE else graph.weight[arc])


@inner_kernel
def find_homes(graph: Graph, state: SiteState, node: int) -> None:
    state.home[node] = state.fallback[node] = NONE
    for arc in range(graph.first[node], graph.first[node + 1]):
        if state.is_site[graph.head[arc]]:
            if state.home[node] != NONE:
                state.fallback[node] = arc
                return
            state.home[node] = arc


@inner_kernel
def recount(graph: Graph, state: SiteState) -> None:
    """Add the cost up afresh, so that no rounding builds up, and keep the set if it is the best."""
    cost, uncovered = state.costs[TREE], 0
    for node in range(len(state.home)):
        if state.is_site[node]:
            cost += graph.site_cost[node]
        else:
            cost += access_price(graph, state, node, state.home[node])
            uncovered += state.home[node] == NONE
    state.costs[COST], state.counts[UNCOVERED] = cost, uncovered
    if not uncovered and cost < state.costs[BEST] * (1 - 1e-12):
        state.costs[BEST] = cost
        for node in range(len(state.home)):
            state.best[node] = state.is_site[node]


@inner_kernel
def list_arriving(graph: Graph, state: SiteState, opened: int, closed: int) -> int:
    count = 0
    if opened != NONE:
        for arc in range(graph.first[opened], graph.first[opened + 1]):
            if state.is_site[graph.head[arc]] and graph.head[arc] != closed:
                state.arriving[count] = arc
                count += 1
    return count


@inner_kernel
def close_site(graph: Graph, state: SiteState, site: int) -> None:
    state.is_site[site] = False
    state.counts[SITES] -= 1
    for position in range(state.counts[SITES]):
        if state.sites[position] == site:
            state.sites[position] = state.sites[state.counts[SITES]]
    kept = 0
    for position in range(state.counts[INNER_ARCS]):
        arc = state.inner_arcs[position]
        if graph.tail[arc] != site and graph.head[arc] != site:
            state.inner_arcs[kept] = arc
            kept += 1
    state.counts[INNER_ARCS] = kept
    for arc in range(graph.first[site], graph.first[site + 1]):
        node = graph.head[arc]
        if graph.twin[arc] == state.home[node] or graph.twin[arc] == state.fallback[node]:
            find_homes(graph, state, node)


@inner_kernel
def open_site(graph: Graph, state: SiteState, site: int) -> None:
    old, new = state.counts[INNER_ARCS], list_arriving(graph, state, site, int64(NONE))
    state.counts[INNER_ARCS] += new
    while new:
        if old and graph.link[state.inner_arcs[old - 1]] > graph.link[state.arriving[new - 1]]:
            old -= 1
            state.inner_arcs[old + new] = state.inner_arcs[old]
        else:
            new -= 1
            state.inner_arcs[old + new] = state.arriving[new]
    state.is_site[site] = True
    state.sites[state.counts[SITES]] = site
    state.counts[SITES] += 1
    for arc in range(graph.first[site], graph.first[site + 1]):
        node, back = graph.head[arc], graph.twin[arc]
        if state.home[node] == NONE or back < state.home[node]:
            state.home[node], state.fallback[node] = back, state.home[node]
        elif state.fallback[node] == NONE or back < state.fallback[node]:
            state.fallback[node] = back
