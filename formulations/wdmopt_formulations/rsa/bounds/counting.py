"""The bounds ``node-degree``, ``total-hops`` and ``cuts``. Each takes a request's least width."""

from collections.abc import Callable

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.rsa import compilation
from wdmopt_formulations.rsa.instance import Instance
from wdmopt_formulations.rsa.obstacles import busiest_site, shortfall
from wdmopt_formulations.rsa.problem import Rsa
from wdmopt_formulations.shared.routing import certificates

_MAX_NAMED = 4


def within_limit(instance: Instance, load: float, place: str = "some fiber") -> float:
    """The bound ``load``. Raises Infeasible if that is more than a fiber has."""
    if reason := shortfall(instance, load, place):
        raise Infeasible(reason)
    return load


def named(names: list[str]) -> str:
    """The first few, for a message."""
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(names[:_MAX_NAMED]) + more


class NodeDegree(Bound[Rsa]):
    """A node's lightpaths must fit on its own fibers, and so must the widest one alone."""

    def compute(self, problem: Rsa, run: Run) -> float:
        instance = problem.instance
        node, load = busiest_site(instance)
        load = max(load, instance.floor)
        run.report_bound(load, certificates.of_node(instance.routing, node))
        return load


class TotalHops(Bound[Rsa]):
    """Width times fewest hops, over all lightpaths, must fit on all fibers."""

    def compute(self, problem: Rsa, run: Run) -> float:
        instance = problem.instance
        slots = instance.graph.hops[instance.source, instance.target] @ instance.least_slots
        mean = float((slots + instance.lit_load.sum()) / instance.fibers.sum(dtype=float))
        run.report_bound(mean, certificates.of_hops(instance.routing))
        return mean


class Cuts(Bound[Rsa]):
    """The widths that leave a set of nodes must fit on the fibers that leave it."""

    def prepare(self, problem: Rsa, announce: Callable[[str], None]) -> None:
        compilation.prepare(announce, compilation.cuts)

    def compute(self, problem: Rsa, run: Run) -> float:
        from wdmopt_formulations.shared.routing.cuts import limiting_cut

        instance = problem.instance
        cut, ids = limiting_cut(instance.routing, run), instance.ids
        crossing = (
            hop for hop in instance.graph.arc_between if cut.side[hop[0]] > cut.side[hop[1]]
        )
        links = named([f"{ids[a]} - {ids[b]}" for a, b in crossing])
        load = within_limit(instance, cut.load, f"the cut {links}")
        run.report_bound(load, certificates.of_cut(instance.routing, cut.side))
        return load
