"""The bound ``pair-lp``."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wdmopt import Run
from wdmopt_formulations.rwa.bounds.limited import RwaBound
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.rwa.problem import Rwa
from wdmopt_formulations.rwa.routing.limit import certify
from wdmopt_formulations.shared.planning.pairs import shortest_pair
from wdmopt_formulations.shared.routing import certificates
from wdmopt_formulations.shared.side_runs import whole_bound

Column = tuple[int, tuple[int, ...]]
"""A pair, and the resources that the routes of one of its requests use."""

_MAX_ROUNDS = 200
_MAX_PAIRS_IN_AUTO = 3000
# Resources that cost nothing would leave the search for a pair with countless ties.
_MIN_PRICE = 1e-4


class PairLp(RwaBound):
    """The flow LP over whole pairs of routes, which heeds risk groups and sites."""

    cheap = False

    def refusal(self, problem: Rwa) -> str | None:
        if not problem.instance.has_risks:
            return "it needs protection, and risk groups or --disjoint node. Use flow-lp."
        return None

    def share(self, problem: Rwa) -> float:
        return 0.14 if len(problem.instance.source) <= _MAX_PAIRS_IN_AUTO else 0.0

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        import scipy.optimize  # noqa: F401

        super().prepare(problem, announce)

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        """Column generation. Any prices prove a bound, so none rests on the LP's accuracy."""
        instance, best = problem.instance, problem.objective_floor
        fibers, columns = instance.useful_fibers, dict[Column, None]()
        even = price = 1 / len(fibers) / fibers
        for _ in range(_MAX_ROUNDS):
            if (priced := _cheapest(instance, price, run)) is None:
                break
            paid, offered = priced
            if (proved := float((paid + price @ instance.lit_load) / (price @ fibers))) > best:
                best = certify(instance, proved, certificates.of_prices(instance, price), run)
            if columns.keys() >= set(offered):
                break
            columns |= dict.fromkeys(offered)
            solved = _least_load(instance, list(columns), run)
            if solved is None or whole_bound(solved[0]) <= whole_bound(best):
                break
            price = solved[1] + _MIN_PRICE * even
        return float(best)


def _cheapest(instance: Instance, price: Any, run: Run) -> tuple[float, list[Column]] | None:
    """The least that all requests pay, and their routes. None if some pair gets none."""
    finder, paid, columns = instance.finder.weighted(price[instance.resource]), 0.0, []
    for pair, ends in enumerate(
        zip(instance.source.tolist(), instance.target.tolist(), strict=True)
    ):
        routes: Any
        if instance.copies[pair] > 1:
            found = shortest_pair(finder, *ends, expired=run.expired)
            routes, cost = found.routes, found.least
        else:
            route = finder.shortest(*ends)
            routes, cost = route and [route], finder.remaining(ends[1])[ends[0]]
        if not routes or run.expired():
            return None
        paid += instance.count[pair] * cost
        arcs = [arc for route in routes for arc in instance.graph.arcs_of(route)]
        columns.append((pair, tuple(sorted(instance.resource[arcs].tolist()))))
    return paid, columns


def _least_load(instance: Instance, columns: list[Column], run: Run) -> tuple[float, Any] | None:
    """The LP over these columns, whose last variable is the load, and its prices."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack

    size, fibers = len(columns), instance.useful_fibers
    uses = np.array([(r, number) for number, (_, used) in enumerate(columns) for r in used]).T
    loads = coo_array((np.ones(uses.shape[1]), tuple(uses)), shape=(len(fibers), size))
    owners = [pair for pair, _ in columns], np.arange(size)
    outcome = linprog(
        np.append(np.zeros(size), 1),
        A_ub=hstack((loads, coo_array(-fibers[:, None]))),
        b_ub=-instance.lit_load,
        A_eq=coo_array((np.ones(size), owners), shape=(len(instance.count), size + 1)),
        b_eq=instance.count,
        options={"time_limit": min(max(run.seconds_left, 0.01), 1e6)},
    )
    return (outcome.fun, (-outcome.ineqlin.marginals).clip(min=0)) if outcome.success else None
