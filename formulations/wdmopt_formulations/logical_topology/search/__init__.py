"""The heuristic ``search``, our own. docs/problems/logical-topology.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Run
from wdmopt_formulations.logical_topology import compilation, routing
from wdmopt_formulations.logical_topology.effort import is_provable
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.search.options import Options


class Search(Options):
    """Anneal over exchanges of lightpaths' heads; an iteration is one exchange."""

    def refusal(self, problem: LogicalTopology) -> str | None:
        return routing.refusal(problem.instance)

    def runs_concurrently(self, problem: LogicalTopology) -> bool:
        """On a small network one copy soon has the optimum, and the proof needs the cores."""
        return problem.instance.limited or not is_provable(problem.instance)

    def patience(self, problem: LogicalTopology) -> float:
        return min(3.0, (problem.instance.size / 9) ** 4)

    def prepare(self, problem: LogicalTopology, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.logical_topology.search.driver import call_kernels

        compilation.compile_kernels(problem.instance, announce, call_kernels)

    def designs(self, problem: LogicalTopology, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.logical_topology.search.driver import Driver

        return Driver(problem.instance, run, self).designs()
