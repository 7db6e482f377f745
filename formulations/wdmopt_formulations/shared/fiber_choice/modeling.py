"""The parts of a Pyomo model that every choice of links needs."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.shared.fiber_choice.candidates import Candidates


def new_model(name: str, links: Candidates, usable: NDArray[Any]) -> Any:
    """A model with the links that can be built, as the set ``links`` and as arcs."""
    import pyomo.environ as pyo

    model = pyo.ConcreteModel(name=name)
    model.links = pyo.Set(initialize=np.flatnonzero(usable).tolist())
    model.ends = {c: (int(links.a[c]), int(links.b[c])) for c in model.links}
    model.arcs = pyo.Set(initialize=[arc for e in model.ends.values() for arc in (e, e[::-1])])
    model.neighbors = defaultdict(list)
    for tail, head in model.arcs:
        model.neighbors[tail].append(head)
    return model


def add_connectivity(
    model: Any, links: Candidates, demand: NDArray[Any], fibers: Callable[[int], Any]
) -> None:
    """One path, or two disjoint ones, from node 0 to each node, unless the requests force that."""
    import pyomo.environ as pyo
    from scipy.sparse.csgraph import connected_components

    survivable, others = links.survivable, range(1, links.size)
    if not survivable and connected_components(demand)[0] == 1:
        return
    model.reach = reach = pyo.Var(others, model.arcs, bounds=(0, 1))

    def conservation(_: Any, target: int, node: int) -> Any:
        arriving = sum(
            reach[target, o, node] - reach[target, node, o] for o in model.neighbors[node]
        )
        return arriving == (1 + survivable) * (node == target)

    def only_if_built(_: Any, target: int, link: int) -> Any:
        a, b = model.ends[link]
        return reach[target, a, b] + reach[target, b, a] <= fibers(link)

    model.reached = pyo.Constraint(others, others, rule=conservation)
    model.reached_on_links = pyo.Constraint(others, model.links, rule=only_if_built)
