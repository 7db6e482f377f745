"""The bound ``branch-and-bound``, our own: exact on small networks, and it needs no solver."""

from collections.abc import Callable

from wdmopt import Bound, Run
from wdmopt_formulations.logical_topology import compilation
from wdmopt_formulations.logical_topology.effort import is_promising, is_provable
from wdmopt_formulations.logical_topology.problem import LogicalTopology

_MAX_NODES_UNDER_DELAY_LIMIT = 100


class BranchAndBound(Bound[LogicalTopology]):
    """Branch on lightpaths: for the optimum of a small network, or to meet a tight delay limit."""

    cheap = False

    def refusal(self, problem: LogicalTopology) -> str | None:
        instance = problem.instance
        if instance.delayed and instance.size > _MAX_NODES_UNDER_DELAY_LIMIT:
            return f"it stops at {_MAX_NODES_UNDER_DELAY_LIMIT} nodes."
        if not instance.delayed and not is_promising(instance):
            return "there are too many topologies. At degree 2 it takes up to 11 sites."
        return None

    def share(self, problem: LogicalTopology) -> float:
        instance = problem.instance
        # Under a wavelength limit it solves a relaxation, so all-routes and the search need time.
        if is_provable(instance) and instance.wavelengths is None:
            return 0.95
        if is_promising(instance):
            return 0.5
        # On a larger network it returns as soon as there is a design.
        return 0.8 if instance.delayed else 0.0

    def prepare(self, problem: LogicalTopology, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.logical_topology.enumeration import driver
        from wdmopt_formulations.logical_topology.spanner import driver as spanner

        if problem.instance.delayed:
            compilation.compile_kernels(problem.instance, announce, spanner.call_kernels)
        if is_promising(problem.instance):
            compilation.compile_kernels(problem.instance, announce, driver.call_kernels)

    def compute(self, problem: LogicalTopology, run: Run) -> float:
        from wdmopt_formulations.logical_topology.enumeration.driver import Driver
        from wdmopt_formulations.logical_topology.spanner.driver import decide

        instance = problem.instance
        if instance.delayed:
            decide(problem, run)
        if is_promising(instance):
            return Driver(instance, run).prove()
        return instance.node_traffic_bound
