"""The lightpaths that a model may choose from."""

from typing import NamedTuple

from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.shared.fiber_graph import Route


class Candidate(NamedTuple):
    source: int
    target: int
    delay: float
    copies: int = 1
    route: Route | None = None


def bundled_candidates(instance: Instance) -> list[Candidate]:
    """One a pair, standing for all its parallel copies. Only an LP may bundle them so."""
    nodes = range(instance.size)
    return [
        Candidate(i, j, float(instance.shortest_delay[i, j]), copies)
        for i in nodes
        for j in nodes
        if (copies := instance.copies(i, j))
    ]


def single_candidates(instance: Instance) -> list[Candidate]:
    """One for each possible lightpath, on its shortest route (the paper's remark 2)."""
    bundles = bundled_candidates(instance)
    return [bundle._replace(copies=1) for bundle in bundles for _ in range(bundle.copies)]


def count_candidates(instance: Instance) -> int:
    return int(instance.joinable.sum()) * (int(instance.ports.max()) if instance.parallel else 1)
