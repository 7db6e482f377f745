"""The problem ``fiber-cost``."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

from wdmopt import Design, Evaluation, InputError, Network, Node, parameter
from wdmopt.toolkit import Pair
from wdmopt_formulations.fiber_cost import audit, obstacles, summary
from wdmopt_formulations.fiber_cost.fabric import PricedSwitches
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.fiber_cost.offers import Quotes, require_usable_offers
from wdmopt_formulations.shared.connectivity import weak_cut
from wdmopt_formulations.shared.fiber_choice.candidates import Candidates
from wdmopt_formulations.shared.fiber_choice.problem import FiberChoice
from wdmopt_formulations.shared.requests import RequestedLightpaths, Requests

_MAX_LIGHTPATHS = 10**12


@dataclass(frozen=True)
class FiberCost(RequestedLightpaths, PricedSwitches, FiberChoice):
    """Choose links at the least total of fiber and switching cost.

    Lightpaths take routes of fewest hops, and one port at each node on the way. After Guan and
    Chan (2009).

    Parameters
    ----------
    network : Network
        The sites, with positions or lengths, and their demands in lightpaths.
    fiber_cost : float
        The cost of a unit of length.
    unit_length : bool
        Whether every link counts 1.
    max_degree : int, optional
        The most links at a node.
    **others
        Those of ``PricedSwitches``, and the flags for requests and candidate links that
        docs/problems/fiber-cost.md lists.

    Raises
    ------
    InputError
        If a length is missing, a demand is no number of lightpaths, or parameters conflict.
    """

    name = "fiber-cost"
    objective_name = "cost"
    _max_nodes = 1000
    candidates: Literal["all", "input", "offers"] = parameter(  # type: ignore[assignment]
        "all",
        help="Build between any two nodes, only where the input has a link, or keep the input's "
        "links and add offers at their prices.",
    )
    fiber_cost: float = parameter(
        1.0, help="The cost of a unit of length, counted once per link.", minimum=0, metavar="A"
    )
    unit_length: bool = parameter(False, help="Every link counts 1, whatever its length.")
    max_degree: int | None = parameter(
        None, help="The most links at a node.", minimum=1, metavar="D"
    )

    def __post_init__(self) -> None:
        if self.quoted and isinstance(self.network, Network):
            require_usable_offers(self.network)
        super().__post_init__()
        if self.quoted and self.distances is not None:
            raise InputError("Offers have their own lengths. Drop --distances.")
        if self.unit_length and self.distances is not None:
            raise InputError("Give --unit-length or --distances, not both.")
        _ = self.requests, self._quotes  # Bad demands and offers are refused here, before any work.

    @classmethod
    def samples(cls) -> Iterable[Self]:
        network = Network(tuple(map(Node, "abc")))
        return [cls(network, unit_length=True), cls(network, unit_length=True, fabric="2d")]

    @property
    def honors(self) -> frozenset[str]:
        return frozenset(["fibers"] * self._keeps_links + ["offers"] * self.quoted)

    @property
    def quoted(self) -> bool:
        """Whether today's links stay and the offers are the candidates, at their prices."""
        return self.candidates == "offers"

    @cached_property
    def _quotes(self) -> Quotes:
        return Quotes(self.network.offers if self.quoted else (), self.fiber_cost, self.unit_length)

    @property
    def _keeps_links(self) -> bool:
        return self.keep_existing or self.quoted

    @property
    def _needs_lengths(self) -> bool:
        return not self.unit_length

    def _paths_needed(self) -> int:
        if not self.quoted:
            return super()._paths_needed()
        sites = self.network.without_pass_through()
        ends = {frozenset((link.source, link.target)) for link in sites.links}
        ends |= {frozenset((offer.source, offer.target)) for offer in sites.offers}
        return 1 + bool(self.protected and weak_cut(sites.ids, [(a, b) for a, b in ends], 2))

    def length(self, a: str, b: str) -> float | None:
        if not self.quoted:
            return super().length(a, b)
        fiber = self.existing.get((a, b)) or self._quotes.first(a, b)
        return None if fiber is None else 1.0 if self.unit_length else fiber.dist or 0.0

    def kept(self, a: str, b: str) -> int:
        return super().kept(a, b) + (len(self._quotes.taken(a, b)) if self.quoted else 0)

    def weight(self, a: str, b: str, length: float) -> float:
        if not self.quoted:
            return length
        return 0.0 if self.kept(a, b) else self._quotes.prices[self._quotes.open(a, b)[0]]

    def _max_fibers(self, a: str, b: str) -> int:
        return max(1, self.kept(a, b) + len(self._quotes.open(a, b)))

    def _kept_pairs(self) -> list[Pair]:
        return super()._kept_pairs() + [(o.source, o.target) for o in self._quotes.offers]

    def _leases(self, links: Sequence[Mapping[str, Any]]) -> list[int]:
        new = (self._quotes.new(k, self.kept(k["source"], k["target"])) for k in links)
        return sorted(index for indices in new for index in indices)

    @cached_property
    def requests(self) -> Requests:
        """The lightpaths of each ordered pair."""
        return self._read_requests(duplex=False, most=_MAX_LIGHTPATHS)

    @cached_property
    def instance(self) -> Instance:
        """The arrays that methods work on. ``evaluate`` does not use them."""
        limits = (self.fiber_cost, self.max_degree, self.unit_length, self.quoted)
        return Instance(Candidates(self), self.requests, self.switch, *limits)

    def _fiber_bill(self, links: Sequence[Mapping[str, Any]]) -> float:
        if self.quoted:
            return math.fsum(self._quotes.prices[index] for index in self._leases(links))
        ends = ((link["source"], link["target"]) for link in links)
        return self.fiber_cost * math.fsum(self.length(*e) or 0 for e in ends if not self.kept(*e))

    def _switching_bill(self, ports: Mapping[str, int]) -> float:
        return math.fsum(self.switch.cost(float(count)) for count in ports.values())

    def evaluate(self, design: Design) -> Evaluation:
        violations = list(self.link_violations(design["links"], parallel=False))
        if not violations:
            neighbors = audit.neighbors_of(self.network.ids, design["links"])
            violations += audit.route_violations(design, neighbors, self.requests)
            violations += [
                f"Node {node} has {len(others)} links; the limit is {self.max_degree}."
                for node, others in neighbors.items()
                if len(others) > (self.max_degree or math.inf)
            ]
        if violations:
            return Evaluation(None, tuple(violations))
        ports = audit.ports_of(design, self.requests)
        return Evaluation(self._fiber_bill(design["links"]) + self._switching_bill(ports))

    @property
    def integral(self) -> bool:
        prices = (*(self._quotes.prices if self.quoted else [self.fiber_cost]), self.switch.factor)
        whole = all(float(price).is_integer() for price in prices)
        return (self.unit_length or self.quoted) and self.switch.linear and whole

    @property
    def notices(self) -> tuple[str, ...]:
        if self.quoted:
            return (*super().notices, *self._quotes.notices(self.fiber_cost))
        if any(link.cost is not None for link in self.network.links):
            unused = "The links' own costs are not used: a link costs --fiber-cost x its length."
            return (*super().notices, unused)
        return super().notices

    def obstacle(self) -> str | None:
        return obstacles.obstacle(self.instance)

    def metrics(self, design: Design) -> dict[str, Any]:
        ports = audit.ports_of(design, self.requests)
        figures = {
            "fiber_cost": self._fiber_bill(design["links"]),
            "switching_cost": self._switching_bill(ports),
            "ports": {node: ports[node] for node in self.network.ids},
            **summary.topology_figures(self.instance, design["links"]),
        }
        if self.quoted:
            figures["leases"] = self._leases(design["links"])
        if self.network.links:
            figures["today"] = summary.today(self.instance, self.todays_links())
        return figures

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        lines = summary.describe(self.network, design, metrics)
        if self.quoted:
            taken = [(self.network.offers[i], self._quotes.prices[i]) for i in metrics["leases"]]
            lines[1:1] = summary.offer_lines(taken)
        return lines + self.scope_lines()
