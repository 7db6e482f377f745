"""The rules that a design must meet, checked with no code of the methods."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from wdmopt import Design, Network

Pair = tuple[str, str]
_MOST_NAMED = 6


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more


def weak_cut(nodes: Sequence[str], links: Sequence[Pair], need: int) -> str | None:
    """A description of a cut with fewer than ``need`` links, if the graph has one."""
    if len(nodes) < 2:
        return None
    side = _weak_side(nodes, links, need)
    if side is None:
        return None
    if 2 * len(side) > len(nodes):
        side = set(nodes) - side
    crossing = [f"{a!r} - {b!r}" for a, b in links if (a in side) != (b in side)]
    names = f"node{'s' * (len(side) > 1)} {_listed([repr(n) for n in nodes if n in side])}"
    if not crossing:
        return f"no link joins {names} to the rest"
    verb = "joins" if len(crossing) == 1 else "join"
    return f"only {counted(len(crossing), 'link')} ({_listed(crossing)}) {verb} {names} to the rest"


def _weak_side(nodes: Sequence[str], links: Sequence[Pair], need: int) -> set[str] | None:
    from scipy.sparse import csgraph, csr_array

    index = {node: position for position, node in enumerate(nodes)}
    ends = np.array([index[end] for link in links for end in link], dtype=np.int32).reshape(-1, 2)
    arcs = (ends.ravel(), ends[:, ::-1].ravel())
    graph = csr_array((np.ones(ends.size, dtype=np.int32), arcs), shape=(len(nodes),) * 2)
    degree = np.diff(graph.indptr)
    if int(degree.min()) < need:
        return {nodes[degree.argmin()]}
    reached = csgraph.breadth_first_order(graph, 0, return_predecessors=False)
    if len(reached) < len(nodes):
        return {nodes[node] for node in reached}
    if need == 1:
        return None
    # A cut below the least degree has a node of every dominating set on each side (Matula).
    dominated = np.zeros(len(nodes), dtype=bool)
    for node in range(len(nodes)):
        if dominated[node]:
            continue
        dominated[graph.indices[graph.indptr[node] : graph.indptr[node + 1]]] = True
        if node and (flow := csgraph.maximum_flow(graph, 0, node)).flow_value < need:
            residual = (graph - flow.flow) > 0
            reached = csgraph.breadth_first_order(residual, 0, return_predecessors=False)
            return {nodes[node] for node in reached}
    return None


def listing_violations(
    network: Network, candidates: dict[frozenset[str], float], design: Design
) -> list[str]:
    """Whether the design lists known sites and candidate links, each once."""
    if not isinstance(design["switching"], list | tuple):
        return ["switching must be a list of node ids."]
    violations = []
    for site, count in Counter(design["switching"]).items():
        if site not in network.index:
            violations.append(f"The switching site {site!r} is not a node of the network.")
        elif count > 1:
            violations.append(f"The switching site {site!r} is listed twice.")
    seen = set()
    for link in design["links"]:
        ends = frozenset((link["source"], link["target"]))
        label = f"Link {link['source']!r} - {link['target']!r}"
        if ends not in candidates:
            violations.append(f"{label} is not among the candidates.")
        elif ends in seen:
            violations.append(f"{label} is listed twice.")
        elif link.get("fibers", 1) != 1:
            violations.append(f"{label} must have 1 fiber pair, not {link['fibers']!r}.")
        seen.add(ends)
    return violations


def connection_violations(network: Network, design: Design, need: int) -> list[str]:
    """Whether each pair has ``need`` link-disjoint paths that pass through switching sites only."""
    links = [(link["source"], link["target"]) for link in design["links"]]
    if len(network.nodes) <= 2:  # No path has an inner node, so nothing needs to switch.
        cut = weak_cut(network.ids, links, need)
        return [f"Each pair needs {counted(need, 'path')}, but {cut}."] if cut else []
    sites = set(design["switching"])
    homes = Counter(a for link in links for a, b in (link, link[::-1]) if b in sites)
    violations = [
        f"Node {node!r} has {counted(homes[node], 'link')} to switching sites, and needs {need}."
        for node in network.ids
        if node not in sites and homes[node] < need
    ]
    backbone = [link for link in links if sites.issuperset(link)]
    if cut := weak_cut(design["switching"], backbone, need):
        violations.append(
            f"The switching sites need {counted(need, 'link')} across every cut, but {cut} of them."
        )
    return violations
