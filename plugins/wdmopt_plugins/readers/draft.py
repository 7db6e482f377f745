"""A network as a reader gathers it, with each fault tied to its place in the file."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from wdmopt import InputError, Link, Network, Node
from wdmopt.toolkit import MAX_NODES, OPPOSITE_TOLERANCE, Pair, did_you_mean, geometry


class at:
    """Puts a place in the file before the errors raised within.

    It is a class since it is entered for every row, and a generator costs three times as much.
    """

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            raise InputError(f"{self._place}: {error}" if self._place else str(error)) from error


def number(text: Any, what: str) -> float:
    try:
        value = float(text)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {text!r:.40}.")
    return value


def after_notices(notices: list[str], network: Network) -> Network:
    """The network, with these notices before its own."""
    return replace(network, notices=(*notices, *network.notices)) if notices else network


def _about_equal(one: float | None, other: float | None) -> bool:
    return one is None or other is None or math.isclose(one, other, rel_tol=OPPOSITE_TOLERANCE)


@dataclass
class Draft:
    """Nodes come first. ``graph`` holds the attributes of the network record."""

    graph: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    edges: list[dict[str, Any]] = field(default_factory=list)
    demands: dict[Pair, float] = field(default_factory=dict)
    repeated_demands: int = 0

    def add_node(self, node: str, attributes: dict[str, Any]) -> None:
        if node in self.nodes:
            raise InputError(f"The node {node!r} is listed twice.")
        if len(self.nodes) == MAX_NODES:
            raise InputError(f"There are more nodes than the limit of {MAX_NODES:,}.")
        pos = Node(node, None, attributes.get("pos"), attributes.get("site_cost")).pos
        if pos and self.graph.get("coordinates") == "geographic" and not geometry.on_globe(pos):
            raise InputError(
                f"Node {node!r} has longitude {pos[0]:g} and latitude {pos[1]:g}, which is not on "
                "the globe. Are they swapped?"
            )
        self.nodes[node] = {**attributes, "id": node}

    def add_link(self, source: str, target: str, attributes: dict[str, Any]) -> None:
        self._check_ends(source, target)
        dist, cost, fibers = map(attributes.get, ("dist", "cost", "fibers"))
        Link(source, target, dist, cost, 1 if fibers is None else fibers)  # Checks the values.
        self.edges.append({**attributes, "source": source, "target": target})

    def add_demand(self, source: str, target: str, amount: float) -> None:
        self._check_ends(source, target)
        if amount < 0:
            raise InputError(f"The demand from {source!r} to {target!r} is negative: {amount:g}.")
        self.repeated_demands += (source, target) in self.demands
        self.demands[source, target] = self.demands.get((source, target), 0) + amount

    def _check_ends(self, *ends: str) -> None:
        for end in ends:
            if end not in self.nodes:
                raise InputError(f"There is no node {end!r}.{did_you_mean(end, self.nodes)}")

    def lists_both_ways(self) -> bool:
        """Whether some link has its opposite listed too, which makes the two one link."""
        lengths = {(edge["source"], edge["target"]): edge.get("dist") for edge in self.edges}
        return any(
            a != b and (b, a) in lengths and _about_equal(length, lengths[b, a])
            for (a, b), length in lengths.items()
        )

    def network(self, directed: bool | None) -> Network:
        """With ``directed`` None, links are one-way if each is listed in both directions."""
        nested: dict[str, dict[str, float]] = {}
        for (source, target), amount in self.demands.items():
            nested.setdefault(source, {})[target] = amount
        if self.repeated_demands:
            self.notices.append(
                f"{self.repeated_demands} repeated demand(s) were added to the first."
            )
        graph = {**self.graph, "demands": nested} if nested else self.graph
        record = {"directed": directed, "graph": graph, "nodes": list(self.nodes.values())}
        network = Network.from_record(record | {"edges": self.edges}, synonyms=False)
        return after_notices(self.notices, network)
