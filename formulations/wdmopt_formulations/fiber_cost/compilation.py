"""One-time compilation, by running the kernels that an instance needs on a small network."""

from collections.abc import Callable

from wdmopt import Network, Node, Run
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.problem import FiberCost


def compile_routing(problem: FiberCost, announce: Callable[[str], None]) -> Instance:
    """Compile the routing. Returns the small instance, whose switch is linear if this one's is."""
    from wdmopt_formulations.fiber_cost.routing import Routing, quick_cost
    from wdmopt_formulations.shared.kernels import announcing_compilation

    network, linear = Network(tuple(map(Node, "abcdefghijkl"))), problem.switch.linear
    small = FiberCost(network, unit_length=True, fabric="linear" if linear else "2d").instance
    with announcing_compilation(announce):
        Routing(small, small.frame, Run(), max_passes=1)
        if not linear:
            quick_cost(small, small.frame, small.hops(small.frame), Run())
    return small


def compile_ascent(problem: FiberCost, announce: Callable[[str], None]) -> None:
    """Compile the dual ascent, and the routing of the designs that branching finds."""
    from wdmopt_formulations.fiber_cost.relaxation.dual import FIRST_STEPS, Dual
    from wdmopt_formulations.shared.kernels import announcing_compilation

    small = compile_routing(problem, announce)
    with announcing_compilation(announce):
        next(Dual(small).ascend(Run(), 1, FIRST_STEPS, 1))
