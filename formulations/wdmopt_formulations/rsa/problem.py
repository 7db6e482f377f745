"""The problem ``rsa``."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

from wdmopt import Certificate, Design, Evaluation, InputError, Link, Network, Node, parameter
from wdmopt.toolkit import Service, counted
from wdmopt_formulations.rsa import obstacles, summary
from wdmopt_formulations.rsa.audit import RequestAudit, slots_used
from wdmopt_formulations.rsa.instance import Instance
from wdmopt_formulations.rsa.modulations import DEFAULT, as_text, read_modulations
from wdmopt_formulations.rsa.requests import Request, read_requests
from wdmopt_formulations.shared.planning.lit import lit_lightpaths, lit_violations, require_room
from wdmopt_formulations.shared.planning.parameters import (
    WithLitChannels,
    WithProtection,
    WithShortening,
)
from wdmopt_formulations.shared.planning.plant import Plant
from wdmopt_formulations.shared.planning.protection import ProtectionAudit
from wdmopt_formulations.shared.planning.spectrum import spectrum_violations
from wdmopt_formulations.shared.requirements import (
    require_lengths,
    require_links,
    shortest_route_notices,
)

_MAX_LIT_SLOT = 100_000


@dataclass(frozen=True)
class Rsa(WithShortening, WithLitChannels, WithProtection):
    """Give every request a route and a block of slots, using the fewest slots of 12.5 GHz.

    The requests are the services, else the demands. A width is given, or follows from the amount
    in Gb/s and the modulation that reaches along the route.

    Parameters
    ----------
    network : Network
        It needs links and traffic and, wherever a reach applies, the links' lengths.
    slots, guard, duplex, routing, max_length, protection, disjoint, first_frequency, shorten
        As the flags of the same names.
    modulations : str or path
        As the flag. A file is read once, and this attribute then holds its table as text.

    Raises
    ------
    InputError
        If a parameter is out of range, or the network lacks what it needs.
    """

    name = "rsa"
    objective_name = "slots"
    objective_floor = 1.0
    reads_services = True

    slots: int | None = parameter(
        None,
        help="The slots that a fiber has. Default: the input's band, or no limit.",
        minimum=1,
        metavar="N",
    )
    guard: int = parameter(
        1, help="Slots added to each width that follows from an amount.", minimum=0, metavar="N"
    )
    modulations: str = parameter(
        DEFAULT,
        help="A CSV or JSON file of name, bits and reach, or the table as NAME:BITS:REACH,...",
        metavar="FILE",
    )
    duplex: bool = parameter(
        False, help="Two-way lightpaths. Without services, a pair gets the larger of its demands."
    )
    routing: Literal["any", "shortest"] = parameter(
        "any", help="Allow any route, or only shortest ones."
    )
    max_length: float | None = parameter(
        None, help="The greatest length of any route.", above=0, metavar="KM"
    )

    def __post_init__(self) -> None:
        if isinstance(source := vars(self)["modulations"], os.PathLike):
            object.__setattr__(self, "modulations", os.fspath(source))
        super().__post_init__()
        if self.slots is None:
            object.__setattr__(self, "slots", self.band_slots)
        object.__setattr__(self, "modulations", as_text(read_modulations(self.modulations)))
        require_links(self.network, self.name)
        if any(request.tiers[0].reach < math.inf for request in self.requests):
            require_lengths(self.network, "A reach (of a modulation, a service or --max-length)")
        require_room(self._audit.plant, self.lit, self.slots, duplex=self.duplex)
        for channel in self.lit:
            if channel.slot + channel.width > _MAX_LIT_SLOT:
                raise InputError(
                    f"The lit channel {channel.label} ends beyond slot {_MAX_LIT_SLOT:,}, far "
                    "outside any fiber's bands. Correct its slot or width."
                )

    @classmethod
    def samples(cls) -> Iterable[Self]:
        links = tuple(Link(*ends, 400) for ends in itertools.pairwise("abca"))
        services = Service("a", "b", 400), Service("a", "c", 100, protection=1)
        return (cls(Network(tuple(map(Node, "abc")), links, services=services)),)

    @property
    def honors(self) -> frozenset[str]:
        return frozenset({"fibers", "risks", "protection", "existing", "slots", "reach"})

    @cached_property
    def requests(self) -> tuple[Request, ...]:
        """Each has a ``source``, a ``target``, ``tiers``, ``protected`` and its ``service`` id."""
        return read_requests(
            self.network,
            read_modulations(self.modulations),
            guard=self.guard,
            duplex=self.duplex,
            max_length=self.max_length,
            protect_all=bool(self.protection),
        )

    @cached_property
    def instance(self) -> Instance:
        """The arrays that methods work on. ``evaluate`` does not use them."""
        rules: dict[str, Any] = {"disjoint": self.disjoint, "slots": self.slots, **self._rules}
        return Instance(self.network, self.requests, self.lit, **rules)

    @cached_property
    def _audit(self) -> RequestAudit:
        protection = ProtectionAudit(Plant(self.network.links), self.disjoint)
        return RequestAudit(protection, self.requests, **self._rules)

    @property
    def _rules(self) -> dict[str, bool]:
        return {"duplex": self.duplex, "shortest": self.routing == "shortest"}

    def in_order(self, design: Design) -> list[Mapping[str, Any]]:
        """Sort the new lightpaths of a design as its ``requests`` are.

        Parameters
        ----------
        design : Design
            A feasible design.

        Returns
        -------
        list of dict
            Each request's working lightpath, followed by its backup if it has one.
        """
        served = self._audit.match(design["lightpaths"][len(self.lit) :])[0]
        return [lightpath for number in sorted(served) for lightpath in served[number]]

    def evaluate(self, design: Design) -> Evaluation:
        lightpaths, plant = design["lightpaths"], self._audit.plant
        violations = (
            tuple(lit_violations(lit_lightpaths(self.lit), lightpaths))
            or tuple(spectrum_violations(plant, lightpaths, self.slots, duplex=self.duplex))
            or self._audit.match(lightpaths[len(self.lit) :])[1]
        )
        return Evaluation(None, violations) if violations else Evaluation(slots_used(lightpaths))

    def certified_bound(self, certificate: Certificate, claimed: float) -> float:
        return self._audit.of_loads(self.lit, self.slots).bound(certificate, claimed)

    @property
    def integral(self) -> bool:
        return True

    @property
    def notices(self) -> tuple[str, ...]:
        notices = [*super().notices]
        if self.routing == "shortest":
            notices += shortest_route_notices(self.network)
        pairs = {(row.source, row.target) for row in self.network.services if not row.slots}
        if self.duplex and (both := sum((b, a) in pairs for a, b in pairs) // 2):
            notices.append(
                f"Services are listed in both directions for {counted(both, 'pair')}. With "
                "--duplex each row gets a two-way lightpath of its own."
            )
        if len(self._given_widths) == len(self.requests) and (
            self.guard != Rsa.guard or self.modulations != DEFAULT
        ):
            notices.append("Every width is given, so --guard and --modulations have no effect.")
        return tuple(notices)

    @property
    def _given_widths(self) -> set[str | None]:
        return {service.id for service in self.network.services if service.slots}

    def obstacle(self) -> str | None:
        return obstacles.obstacle(self.instance)

    def metrics(self, design: Design) -> dict[str, Any]:
        lightpaths, lit = design["lightpaths"], len(self.lit)
        table = read_modulations(self.modulations)
        assert self.first_frequency is not None
        return {
            **summary.route_metrics(self._audit, lightpaths[lit:], table, self._given_widths),
            "lit_channels": lit,
            **summary.spectrum_metrics(self._audit, lightpaths, self.slots, self.first_frequency),
        }

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        return summary.describe(metrics, self._audit, self.disjoint)

    def illustrate(self, design: Design) -> Design:
        table = read_modulations(self.modulations)
        return summary.illustration(self.network, self._audit, design, len(self.lit), table)
