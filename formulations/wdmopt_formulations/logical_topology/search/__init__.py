"""The heuristic ``search``, our own. docs/logical-topology.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.logical_topology import routing
from wdmopt_formulations.logical_topology.problem import LogicalTopology


class Search(Heuristic[LogicalTopology]):
    """Anneal over exchanges of lightpaths' heads; an iteration is one exchange."""

    concurrent = True
    uses_start = True

    def refusal(self, problem: LogicalTopology) -> str | None:
        return routing.refusal(problem.instance)

    def share(self, problem: LogicalTopology) -> float:
        return 1.0

    def patience(self, problem: LogicalTopology) -> float:
        return min(3.0, (problem.instance.size / 9) ** 4)

    def prepare(self, problem: LogicalTopology, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.logical_topology.search.driver import warm_up
        from wdmopt_formulations.shared.kernels import announcing_compilation

        with announcing_compilation(announce):
            warm_up()

    def designs(self, problem: LogicalTopology, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.logical_topology.search.driver import Driver

        return Driver(problem.instance, run).designs()
