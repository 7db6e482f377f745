"""The routing subproblem: the least congestion on a given topology.

A kernel balances the traffic nearly to the optimum, and an LP over its paths finishes the job.
This front imports neither, so that listing plugins stays quick.
"""

import functools
from collections.abc import Callable, Sequence

from wdmopt import Design, Network, Node, Run
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.topology import Lightpath, to_design

_MOST_DEMANDS_TIMES_NODES = 130_000_000
_MOST_LIGHTPATHS = 100_000


def refusal(instance: Instance) -> str | None:
    if int((instance.traffic > 0).sum()) * instance.size > _MOST_DEMANDS_TIMES_NODES:
        return "it is too large to route in memory. The limit is all-to-all among 500 nodes."
    if instance.ports.sum() > _MOST_LIGHTPATHS:
        return f"it allows more than {_MOST_LIGHTPATHS:,} lightpaths. Lower the degree."
    return None


@functools.cache
def tiny_instance() -> Instance:
    """Something to run the kernels on, which loads or compiles them."""
    network = Network(tuple(map(Node, "abc")), demands={("a", "b"): 1.0})
    return Instance(network, 1, None, "network", None, False)


def prepare(announce: Callable[[str], None]) -> None:
    from wdmopt_formulations.logical_topology.routing.router import Router
    from wdmopt_formulations.shared.kernels import announcing_compilation

    with announcing_compilation(announce):
        Router(tiny_instance()).route([Lightpath(0, 1)], Run())


def best_routing(instance: Instance, lightpaths: Sequence[Lightpath], run: Run) -> Design | None:
    """The optimal routing, or the best that time allowed. None if some demand has no way."""
    from wdmopt_formulations.logical_topology.routing.router import Router

    routed = Router(instance).route(lightpaths, run)
    if routed is None:
        return None
    if not routed.optimal:
        run.notice(
            "The routing LP did not finish. The routing is feasible, but maybe not the best."
        )
    return to_design(instance, lightpaths, routed.flows)
