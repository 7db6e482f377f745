"""The problem ``rwa``."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

from wdmopt import Certificate, Design, Evaluation, Link, Network, Node, parameter
from wdmopt.toolkit import Pair, counted
from wdmopt_formulations.rwa import audit, grid, obstacles
from wdmopt_formulations.rwa.backups import Earlier, earlier_lightpaths, for_services, merged
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.rwa.listing import requests_in
from wdmopt_formulations.rwa.summary import Summary
from wdmopt_formulations.shared.lightpath_audit import lightpath_violations
from wdmopt_formulations.shared.planning.lit import lit_violations, require_room
from wdmopt_formulations.shared.planning.parameters import (
    WithLitChannels,
    WithProtection,
    WithShortening,
)
from wdmopt_formulations.shared.planning.plant import Plant
from wdmopt_formulations.shared.requests import RequestedLightpaths, Requests
from wdmopt_formulations.shared.requirements import (
    require_lengths,
    require_links,
    shortest_route_notices,
)


@dataclass(frozen=True)
class Rwa(WithShortening, WithLitChannels, WithProtection, RequestedLightpaths):
    """Give every requested lightpath a route and a wavelength, using the fewest wavelengths.

    The requests are the lightpaths of a result, else the demands, else all pairs of nodes. A link
    of k fibers carries each wavelength k times in each direction. Lit channels stay where they are.

    Parameters
    ----------
    network : Network
        It needs links, and with ``max_length`` their lengths.
    channel_capacity, lightpaths, duplex, conversion, routing, max_length, protection, disjoint
        As the flags of the same names.
    wavelengths, spacing, first_frequency, shorten
        Likewise.

    Raises
    ------
    InputError
        If a parameter is out of range, the network lacks what it needs, or the lit channels do
        not fit.
    """

    name = "rwa"
    objective_name = "wavelengths"
    objective_floor = 1.0
    follows_band = False

    duplex: bool = parameter(
        False, help="Two-way lightpaths. A pair gets the larger of its two demands."
    )
    conversion: bool = parameter(False, help="Let a lightpath change wavelength at each node.")
    routing: Literal["any", "shortest"] = parameter(
        "any", help="Allow any route, or only shortest ones."
    )
    max_length: float | None = parameter(
        None, help="Optical reach: the greatest length of a route.", above=0, metavar="KM"
    )
    wavelengths: int | None = parameter(
        None, help="The system's limit: the most wavelengths on a fiber.", minimum=1, metavar="W"
    )
    spacing: float = parameter(
        50.0, help="The width of a wavelength. It places the lit channels.", above=0, metavar="GHZ"
    )

    def __post_init__(self) -> None:
        if isinstance(self.network, Network) and self._earlier.duplex:
            object.__setattr__(self, "duplex", True)
        super().__post_init__()
        require_links(self.network, self.name)
        if self.max_length is not None:
            require_lengths(self.network, "--max-length")
        _ = self.requests  # Bad demands are refused here, before any work.
        if self.lit:
            grid.require_on_grid(self.lit, self.spacing, self.wavelengths)
            require_room(self._audit.plant, self.lit, None, duplex=self.duplex)

    @classmethod
    def as_recorded(
        cls, network: Network, parameters: Mapping[str, Any]
    ) -> tuple[Network, Mapping[str, Any]]:
        """A record with no ``disjoint`` was made without risks, services and lit channels."""
        if "disjoint" in parameters:
            return network, parameters
        return replace(network, services=(), existing=()), {**parameters, "disjoint": "link"}

    @classmethod
    def samples(cls) -> Iterable[Self]:
        triangle = Network(
            tuple(map(Node, "abc")), tuple(Link(*ends) for ends in ("ab", "bc", "ca"))
        )
        return cls(triangle), cls(triangle, conversion=True, protection=1)

    @property
    def honors(self) -> frozenset[str]:
        # --disjoint settles the risks. A result's lightpaths are not the services.
        by_service = self.protection or self.backups or not self._from_result
        return frozenset({"fibers", "risks", "existing", *["protection"] * bool(by_service)})

    @cached_property
    def _earlier(self) -> Earlier:
        if self._from_result:
            return earlier_lightpaths(self.network)
        return Earlier(False, {})

    @cached_property
    def requests(self) -> Requests:
        """How many lightpaths each pair asks for, backups aside."""
        requests, earlier = self._read_requests(self.duplex), self._earlier
        if earlier.duplex or earlier.backups:
            working = Counter(self.network.lightpaths) - Counter(earlier.backups)
            return merged(self.network, working, self.duplex, earlier.duplex)
        return requests

    @cached_property
    def backups(self) -> Requests:
        """How many of a pair's requests are protected, for the pairs that have some."""
        if self.protection:
            return self.requests
        if self._from_result:
            return merged(self.network, self._earlier.backups, self.duplex, self._earlier.duplex)
        return for_services(self.network, self.requests, self.channel_capacity, self.duplex)

    @cached_property
    def instance(self) -> Instance:
        """The arrays that methods work on. ``evaluate`` does not use them."""
        return Instance(
            self.network,
            self.requests,
            self.backups,
            self.lit,
            conversion=self.conversion,
            spacing=self.spacing,
            wavelengths=self.wavelengths,
            **self._rules,
        )

    @cached_property
    def _audit(self) -> audit.RouteAudit:
        plant = Plant(self.network.links)
        return audit.RouteAudit(plant, self.requests, self.backups, **self._rules)

    @cached_property
    def _lit_wavelengths(self) -> dict[Pair, list[int]]:
        return audit.lit_wavelengths(self.lit, self.spacing, self.duplex)

    @property
    def _summary(self) -> Summary:
        return Summary(self._audit, self._lit_wavelengths, self.conversion, self.wavelengths)

    @property
    def _rules(self) -> dict[str, Any]:
        return {
            "duplex": self.duplex,
            "shortest": self.routing == "shortest",
            "max_length": self.max_length,
            "disjoint": self.disjoint,
        }

    def evaluate(self, design: Design) -> Evaluation:
        lightpaths = design["lightpaths"]
        lit = grid.lit_entries(self.lit, self.spacing, self.conversion)
        on_fibers = lightpath_violations(
            self.network,
            lightpaths,
            self.wavelengths,
            duplex=self.duplex,
            conversion=self.conversion,
            first=len(lit),
            lit=self._lit_wavelengths,
        )
        for found in (
            lit_violations(lit, lightpaths),
            on_fibers,
            self._audit.violations(lightpaths),
        ):
            if violations := tuple(found):
                return Evaluation(None, violations)
        highest = audit.highest_wavelength(lightpaths[len(lit) :], self.conversion)
        return Evaluation(1 + max([highest, *map(max, self._lit_wavelengths.values())]))

    def certified_bound(self, certificate: Certificate, claimed: float) -> float:
        loads = self._audit.of_loads(self._lit_wavelengths, self.conversion)
        return loads.bound(certificate, claimed)

    @property
    def integral(self) -> bool:
        return True

    @property
    def notices(self) -> tuple[str, ...]:
        notices = [*super().notices, *self._traffic_notices(self.duplex)]
        if self._earlier.duplex:
            notices.append("The result's lightpaths are two-way, and they stay so.")
        if count := sum(self._earlier.backups.values()):
            notices.append(f"The result has {counted(count, 'protected request')}, which stay so.")
        if self.routing == "shortest":
            notices += shortest_route_notices(self.network)
        if self.lit and not self.duplex:
            notices.append("Without --duplex, a lit channel holds only its own direction.")
        if self.conversion and not self.network.is_site.all():
            notices.append("With --conversion, a wavelength may change at pass-through nodes too.")
        return tuple(notices)

    def obstacle(self) -> str | None:
        return obstacles.obstacle(self.instance)

    def metrics(self, design: Design) -> dict[str, Any]:
        return self._summary.metrics(design["lightpaths"])

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        return self._summary.describe(metrics, self.disjoint)

    def illustrate(self, design: Design) -> Design:
        by_pair = requests_in(design["lightpaths"], self.requests, self.backups, self.duplex)
        return {"circuits": self._circuits(by_pair, self.duplex)}
