"""What the paper's heuristics share: place lightpaths, then solve the routing LP."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.logical_topology import compilation, routing
from wdmopt_formulations.logical_topology.problem import LogicalTopology
from wdmopt_formulations.logical_topology.topology import Topology


class Construction(Heuristic[LogicalTopology]):
    """A heuristic that places lightpaths, and leaves the traffic to the routing LP."""

    @abstractmethod
    def place(self, topology: Topology, run: Run) -> None:
        """Add the lightpaths.

        Parameters
        ----------
        topology : Topology
            Empty at first. Its ``add`` refuses a lightpath that breaks a limit.
        run : Run
            The limits, and the random numbers.
        """

    def refusal(self, problem: LogicalTopology) -> str | None:
        return routing.refusal(problem.instance)

    def prepare(self, problem: LogicalTopology, announce: Callable[[str], None]) -> None:
        compilation.compile_kernels(problem.instance, announce)

    def designs(self, problem: LogicalTopology, run: Run) -> Iterator[Design]:
        topology = Topology(problem.instance)
        self.place(topology, run)
        if not topology.lightpaths:
            return
        design = routing.best_routing(problem.instance, topology.lightpaths, run)
        if design is None:
            how = "within the delay limit" if problem.instance.delayed else "at all"
            run.notice(f"This method's topology cannot carry every demand {how}. Try auto.")
        else:
            yield design


def fill_at_random(topology: Topology, rng: "np.random.Generator") -> None:
    """Add lightpaths drawn evenly from those that still fit, until none does."""
    pairs = np.argwhere(topology.instance.joinable).tolist()
    while pairs:
        drawn = int(rng.integers(len(pairs)))
        if not topology.add(*pairs[drawn]):
            pairs[drawn] = pairs[-1]
            pairs.pop()
