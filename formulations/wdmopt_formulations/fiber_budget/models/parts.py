"""The parts that the models share: flows of lightpaths, and the rule that links connect."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wdmopt_formulations.fiber_budget.instance import Instance

Arc = tuple[int, int]


class Commodity(NamedTuple):
    """Lightpaths from one node, with the number for each target."""

    source: int
    counts: dict[int, int]


def by_source(instance: Instance) -> list[Commodity]:
    return [
        Commodity(source, {target: count for target, count in enumerate(row) if count})
        for source, row in enumerate(instance.requests.tolist())
        if any(row)
    ]


def by_pair(instance: Instance) -> list[Commodity]:
    return [Commodity(s, {t: n}) for s, counts in by_source(instance) for t, n in counts.items()]


def new_model(instance: Instance) -> Any:
    """A model with the links that can be built, as the set ``links`` and as arcs."""
    import pyomo.environ as pyo

    model, links = pyo.ConcreteModel(name="fiber-budget"), instance.links
    model.links = pyo.Set(initialize=np.flatnonzero(instance.most).tolist())
    model.ends = {c: (int(links.a[c]), int(links.b[c])) for c in model.links}
    model.arcs = pyo.Set(initialize=[arc for e in model.ends.values() for arc in (e, e[::-1])])
    model.neighbors = defaultdict(list)
    for tail, head in model.arcs:
        model.neighbors[tail].append(head)
    return model


def spending(instance: Instance, fibers: Callable[[int], Any], model: Any) -> Any:
    """The length of all fibers less the kept ones, as a part of the budget."""
    links, scale = instance.links, instance.budget or 1.0
    return sum(float(links.length[c] / scale) * fibers(c) for c in model.links)


def add_flows(
    model: Any, size: int, commodities: Sequence[Commodity], layers: int, whole: bool = True
) -> None:
    """Equation (4), once for each layer of wavelengths. Defines ``carried[link, layer]``."""
    import pyomo.environ as pyo

    model.commodity_list, goods = tuple(commodities), range(len(commodities))
    model.layers = pyo.RangeSet(0, layers - 1)
    domain = pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals
    requests = [(k, target) for k in goods for target in commodities[k].counts]
    model.flow = flow = pyo.Var(
        goods,
        model.layers,
        model.arcs,
        domain=domain,
        bounds=lambda _, k, w, i, j: (0, sum(commodities[k].counts.values())),
    )
    model.served = served = pyo.Var(requests, model.layers, domain=domain)

    def conservation(_: Any, k: int, w: int, node: int) -> Any:
        if node == commodities[k].source:
            return pyo.Constraint.Skip
        arriving = sum(flow[k, w, o, node] - flow[k, w, node, o] for o in model.neighbors[node])
        return arriving == (served[k, node, w] if node in commodities[k].counts else 0)

    def carried(_: Any, link: int, w: int) -> Any:
        a, b = model.ends[link]
        return sum(flow[k, w, a, b] + flow[k, w, b, a] for k in goods)

    model.conservation = pyo.Constraint(goods, model.layers, range(size), rule=conservation)
    model.all_served = pyo.Constraint(
        requests,
        rule=lambda _, k, t: sum(served[k, t, w] for w in model.layers) == commodities[k].counts[t],
    )
    model.carried = pyo.Expression(model.links, model.layers, rule=carried)


def add_connectivity(model: Any, instance: Instance, fibers: Callable[[int], Any]) -> None:
    """One path, or two disjoint ones, from node 0 to each node, unless the requests force that."""
    import pyomo.environ as pyo
    from scipy.sparse.csgraph import connected_components

    survivable, others = instance.links.survivable, range(1, instance.size)
    if not survivable and connected_components(instance.demand)[0] == 1:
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
