"""Cuts and prices as a result stores them, by the user's node ids. ``audit`` reads them back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wdmopt import Certificate
from wdmopt_formulations.shared.routing.instance import RoutingInstance


def stored_price(price: float) -> float:
    """Ten digits, which change no bound that is rounded to a whole number."""
    return float(f"{price:.10g}")


def of_cut(instance: RoutingInstance, side: NDArray[Any]) -> Certificate:
    """The smaller side of a cut that is given as a mask of nodes."""
    side = ~side if 2 * side.sum() > len(side) else side
    linked = np.flatnonzero(side & (instance.graph.fibers_at > 0))
    return {"cut": [instance.ids[node] for node in linked]}


def of_node(instance: RoutingInstance, node: int) -> Certificate:
    """The cut around one node."""
    return of_cut(instance, np.arange(instance.size) == node)


def of_prices(instance: RoutingInstance, prices: NDArray[Any]) -> Certificate:
    """Prices by resource. Those of zero are left out."""
    graph, ids, rows = instance.graph, instance.ids, dict[str, dict[str, float]]()
    arcs = np.unique(instance.resource, return_index=True)[1]
    for resource in np.flatnonzero(prices > 0):
        tail, head = graph.tail[arcs[resource]], graph.head[arcs[resource]]
        rows.setdefault(ids[tail], {})[ids[head]] = stored_price(prices[resource])
    return {"prices": rows}


def of_hops(instance: RoutingInstance) -> Certificate:
    """The prices at which a route pays its number of hops."""
    return of_prices(instance, np.ones(len(instance.fibers)))
