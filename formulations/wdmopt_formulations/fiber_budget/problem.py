"""The problem ``fiber-budget``."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from wdmopt import Design, Evaluation, InputError, Link, Network, Node, parameter
from wdmopt_formulations.fiber_budget import audit, obstacles, summary
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.spacing import node_spacing
from wdmopt_formulations.rwa import Rwa, requests_in
from wdmopt_formulations.shared.fiber_choice.candidates import Candidates
from wdmopt_formulations.shared.fiber_choice.problem import FiberChoice
from wdmopt_formulations.shared.planning.parameters import WithShortening
from wdmopt_formulations.shared.requests import RequestedLightpaths, Requests


@dataclass(frozen=True)
class FiberBudget(WithShortening, RequestedLightpaths, FiberChoice):
    """Choose links within a total length, so that the lightpaths need the fewest wavelengths.

    Lightpaths are duplex. With neither --budget nor --ratio, the budget is the input's own fiber
    length, and the design is set beside today's network. After Liu and Tobagi.

    Parameters
    ----------
    network : Network
        It needs positions, or links with lengths.
    budget, ratio, conversion, parallel, channel_capacity, lightpaths, shorten
        As the flags of the same names.
    candidates, distances, keep_existing, protection, survivable
        Where links may go, likewise.

    Raises
    ------
    InputError
        If a parameter is out of range, or the network lacks what it needs.
    """

    name = "fiber-budget"
    objective_name = "wavelengths"
    objective_floor = 1.0

    budget: float | None = parameter(
        None, help="The most fiber length to lay.", minimum=0, metavar="LENGTH"
    )
    ratio: float | None = parameter(
        None, help="A budget of F x N x sqrt(bounding-box area / N).", above=0, metavar="F"
    )
    conversion: bool = parameter(False, help="Let a lightpath change wavelength at each node.")
    parallel: bool = parameter(False, help="Let several fiber pairs join one pair of nodes.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.budget is not None and self.ratio is not None:
            raise InputError("Give --budget or --ratio, not both.")
        _ = self.requests, self.allowed_length  # Bad input is refused here, before any work.

    @classmethod
    def samples(cls) -> Iterable[Self]:
        line = Network(tuple(Node(str(x), pos=(x, 0)) for x in range(3)))
        return cls(line, budget=3), cls(line, budget=3, conversion=True)

    @property
    def honors(self) -> frozenset[str]:
        return frozenset({"fibers"})

    @cached_property
    def allowed_length(self) -> float:
        """The budget, whichever way it was given."""
        if self.budget is not None:
            return self.budget
        if self.ratio is None:
            if not self.network.links:
                raise InputError(
                    "The network has no links to take a budget from. Give --budget or --ratio."
                )
            return self._total(self.network.links)
        if not (spacing := node_spacing(self.network)):
            lacking = "a node has no position" if spacing is None else "they lie on a line"
            raise InputError(
                f"--ratio needs the area that the nodes cover, but {lacking}. Use --budget."
            )
        return self.ratio * len(self.network.nodes) * spacing

    @cached_property
    def requests(self) -> Requests:
        """The duplex lightpaths that each pair asks for."""
        return self._read_requests(duplex=True)

    @cached_property
    def instance(self) -> Instance:
        """The arrays that methods work on. ``evaluate`` does not use them."""
        return Instance(Candidates(self), self.requests, self.allowed_length, self.parallel)

    def rwa_on(self, links: Iterable[Mapping[str, Any]]) -> Rwa:
        """The routing and wavelength assignment that a design's links leave to solve.

        Parameters
        ----------
        links : iterable of dict
            Candidates, each with ``source``, ``target`` and ``fibers``.

        Returns
        -------
        Rwa
        """
        ends = ((link["source"], link["target"], link["fibers"]) for link in links)
        built = tuple(Link(a, b, self.length(a, b), fibers=fibers) for a, b, fibers in ends)
        network = Network(self.network.nodes, built, lightpaths=self.requests)
        return Rwa(network, duplex=True, conversion=self.conversion)

    def _total(self, links: Iterable[Link]) -> float:
        return math.fsum(
            link.fibers * (self.length(link.source, link.target) or 0) for link in links
        )

    @cached_property
    def _kept_length(self) -> float:
        return self._total(self.network.links) if self.keep_existing else 0.0

    def evaluate(self, design: Design) -> Evaluation:
        if violations := tuple(self.link_violations(design["links"], self.parallel)):
            return Evaluation(None, violations)
        rwa = self.rwa_on(design["links"])
        if excess := audit.budget_violations(self, rwa.network.links, self.allowed_length):
            return Evaluation(None, tuple(excess))
        return rwa.evaluate(design)

    @property
    def integral(self) -> bool:
        return True

    @property
    def notices(self) -> tuple[str, ...]:
        notices = [*super().notices, *self._traffic_notices(duplex=True)]
        if self.budget is None and self.ratio is None:
            notices.append(f"The budget is the input's own fiber length, {self.allowed_length:g}.")
        return tuple(notices)

    def obstacle(self) -> str | None:
        return obstacles.obstacle(self.instance)

    def baseline(self) -> Rwa | None:
        if not self.keep_existing and (self.budget is not None or self.ratio is not None):
            return None
        return replace(self.rwa_on(self.todays_links()), shorten=False)

    def metrics(self, design: Design) -> dict[str, Any]:
        figures = summary.metrics(self.rwa_on(design["links"]), design, node_spacing(self.network))
        laid = figures["length"] - self._kept_length
        return {"budget": self.allowed_length, "new_length": max(0.0, laid), **figures}

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        today = len(self.network.links), self._total(self.network.links)
        return summary.describe(self.network, design, metrics, *today) + self.scope_lines()

    def illustrate(self, design: Design) -> Design:
        by_pair = requests_in(design["lightpaths"], self.requests, {}, duplex=True)
        return {"circuits": self._circuits(by_pair, duplex=True)}
