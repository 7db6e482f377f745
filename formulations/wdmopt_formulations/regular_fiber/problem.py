"""The problem ``regular-fiber``."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from wdmopt import Design, Evaluation, InputError, Network, Node, parameter
from wdmopt_formulations.fiber_cost import PricedSwitches, closed_forms
from wdmopt_formulations.regular_fiber import audit, obstacles, summary
from wdmopt_formulations.shared.requirements import require_nodes

_MAX_NODES = 2000


@dataclass(frozen=True)
class RegularFiber(PricedSwitches):
    """Choose a degree and a regular graph of least cost, for uniform traffic.

    Only the input's number of nodes matters. The cost is equation (7) of Guan and Chan (2009).

    Parameters
    ----------
    network : Network
    fiber_cost : float
        The cost of a one-way fiber.
    lightpaths : int
        The lightpaths of each ordered pair.
    degree, max_degree : int, optional
        The number of links at each node, or the most.
    **others
        Those of ``fiber_cost.PricedSwitches``.

    Raises
    ------
    InputError
        If there are not 2 to 2,000 nodes, or parameters conflict.
    """

    name = "regular-fiber"
    objective_name = "cost"
    honors = frozenset[str]()

    fiber_cost: float = parameter(1.0, help="The cost of a one-way fiber.", minimum=0, metavar="A")
    lightpaths: int = parameter(1, help="Lightpaths for each ordered pair.", minimum=1, metavar="T")
    degree: int | None = parameter(None, help="Fix the degree.", minimum=1, metavar="D")
    max_degree: int | None = parameter(
        None, help="The most links at a node.", minimum=1, metavar="D"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "network", self.network.without_pass_through())
        require_nodes(self.network, self.name, _MAX_NODES)
        if self.degree and self.max_degree and self.degree > self.max_degree:
            raise InputError(f"--degree {self.degree} is above --max-degree {self.max_degree}.")
        if self.lightpaths > 10**12:
            raise InputError("--lightpaths is too large to add up.")

    @classmethod
    def samples(cls) -> Iterable[Self]:
        return [cls(Network(tuple(Node(str(node)) for node in range(12))), degree=3)]

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.network.nodes)

    def cost(self, degree: int, hops: float) -> float:
        """Equation (7).

        Parameters
        ----------
        degree : int
        hops : float
            The graph's mean hops.

        Returns
        -------
        float
        """
        prices = (self.fiber_cost, self.switch, self.lightpaths)
        return closed_forms.network_cost(self.size, degree, hops, *prices)

    @cached_property
    def moore_costs(self) -> dict[int, float]:
        """The least conceivable cost of each degree that a connected graph can have."""
        size = self.size
        return {
            degree: self.cost(degree, closed_forms.moore_hops(size, degree))
            for degree in range(min(2, size - 1), min(size - 1, self.max_degree or size) + 1)
            if self.degree in (None, degree) and size * degree % 2 == 0
        }

    def design_of(self, links: Iterable[Iterable[int]]) -> Design:
        """Write a graph as a design.

        Parameters
        ----------
        links : iterable of pairs of int
            The ends of each link, as positions in ``network.ids``.

        Returns
        -------
        Design
        """
        ids, ends = self.network.ids, sorted(map(sorted, links))
        return {"links": [{"source": ids[a], "target": ids[b], "fibers": 1} for a, b in ends]}

    def evaluate(self, design: Design) -> Evaluation:
        neighbors = audit.neighbors_of(self.network, design)
        if fault := audit.degree_violation(design, neighbors, self.degree, self.max_degree):
            return Evaluation(None, (fault,))
        if figures := audit.hop_figures(neighbors):
            return Evaluation(self.cost(len(neighbors[0]), figures[0]))
        return Evaluation(None, ("The links do not connect all nodes.",))

    @property
    def notices(self) -> tuple[str, ...]:
        if self.network.demands:
            return (
                *super().notices,
                "The demands are not used: traffic is uniform, by --lightpaths.",
            )
        return super().notices

    def obstacle(self) -> str | None:
        return (
            None
            if self.moore_costs
            else obstacles.no_degree(self.size, self.degree, self.max_degree)
        )

    def metrics(self, design: Design) -> dict[str, Any]:
        neighbors = audit.neighbors_of(self.network, design)
        return summary.metrics(neighbors, self.fiber_cost, self.switch, self.lightpaths)

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        return summary.describe(self.network, design, metrics)
