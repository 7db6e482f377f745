"""The problem ``capacity-plan``."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from wdmopt import Design, Evaluation, InputError, Link, Network, Node, parameter
from wdmopt.toolkit import Mode, Offer, Service
from wdmopt_formulations.capacity_plan import equipment, penalty, summary
from wdmopt_formulations.capacity_plan.audit import Audit, chains_of
from wdmopt_formulations.capacity_plan.circuits import (
    Circuit,
    circuit_notices,
    circuits_of,
    services_of,
)
from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.capacity_plan.obstacles import Obstacles
from wdmopt_formulations.shared import requirements
from wdmopt_formulations.shared.planning.lit import require_room
from wdmopt_formulations.shared.planning.parameters import (
    WithLitChannels,
    WithMargin,
    WithProtection,
    WithShortening,
)
from wdmopt_formulations.shared.planning.plant import Plant

_DEFAULT_SLOTS = 384
_MAX_NODES = 2000
_MAX_HELD_SLOT = 100_000
_MAX_OBJECTIVE = 1e200
_HONORED = "fibers", "risks", "protection", "offers", "modes", "existing", "osnr", "regenerate"


@dataclass(frozen=True)
class CapacityPlan(WithShortening, WithMargin, WithLitChannels, WithProtection):
    """Choose transponders, regenerators and fiber leases that carry the traffic at least cost.

    Everything is two-way. A service is a number of circuits, each of which rides a chain of
    lightpaths or is blocked, so a plan always exists.

    Parameters
    ----------
    network : Network
        It needs traffic in Gb/s, and links or offers with their lengths.
    slots, port_rate, grooming, switch_cost, blocking_cost
        As the flags of the same names. A default that depends on the input is filled in.
    protection, disjoint, margin, first_frequency, shorten
        As the flags of the same names.

    Raises
    ------
    InputError
        If a parameter is out of range, or the network lacks what it needs.
    """

    name = "capacity-plan"
    objective_name = "cost"
    reads_services = True

    slots: int | None = parameter(
        None,
        help="Slots of 12.5 GHz on a fiber. Default: those of the input's band, else 384.",
        minimum=1,
        metavar="N",
    )
    port_rate: float = parameter(
        100.0, help="The rate of a circuit, unless its service has one.", above=0, metavar="GBPS"
    )
    grooming: bool = parameter(
        False, help="Let circuits change lightpaths at any site, and so share them."
    )
    switch_cost: float = parameter(
        0.0, help="With grooming, the cost of each Gb/s and change.", minimum=0, metavar="COST"
    )
    blocking_cost: float | None = parameter(
        None,
        help="The penalty for each Gb/s not carried. Default: so high that carrying always wins.",
        minimum=0,
        metavar="COST",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        network, slots = self.network, self.slots or self.band_slots or _DEFAULT_SLOTS
        object.__setattr__(self, "slots", slots)
        requirements.require_nodes(network, self.name, _MAX_NODES)
        possible = Network(network.nodes, equipment.possible_links(network))
        requirements.require_links(possible, self.name)
        requirements.require_traffic(network, self.name)
        if any(mode.reach is not None for mode in equipment.modes_for_sale(network)):
            requirements.require_lengths(possible, "The reach of a mode")
        equipment.require_prices(network)
        if self.switch_cost and not self.grooming:
            raise InputError("--switch-cost is paid only with --grooming. Add that, or drop it.")
        owned = Plant(equipment.built_links(network, equipment.taken_offers(network)))
        require_room(owned, self.lit, slots, duplex=True)
        widths = (mode.slots for mode in network.modes if mode.slots <= slots)
        if max((0, *widths, *(c.slot + c.width for c in self.lit))) > _MAX_HELD_SLOT:
            raise InputError(
                f"A mode or lit channel takes more than {_MAX_HELD_SLOT:,} slots. Check its unit."
            )
        if self.blocking_cost is None:
            object.__setattr__(self, "blocking_cost", self._scale.winning_cost)
        traffic = sum(circuit.amount for circuit in self.circuits)
        max_objective = self._scale.max_money + self.instance.blocking_cost * traffic
        requirements.require_summable(max_objective, _MAX_OBJECTIVE)

    @classmethod
    def samples(cls) -> Iterable[Self]:
        triangle = Network(
            tuple(map(Node, "abc")),
            tuple(Link(a, b, dist=400) for a, b in ("ab", "bc", "ca")),
            services=(Service("a", "c", 100, protection=1), Service("a", "b", 150)),
            offers=(Offer("a", "b", dist=400, cost=5),),
            modes=(Mode("100G", 100, 1, reach=900, cost=2), Mode("400G", 400, 2, 500, cost=3)),
        )
        return cls(triangle, slots=2), cls(triangle, slots=2, grooming=True)

    @property
    def honors(self) -> frozenset[str]:
        return frozenset({*_HONORED, "port"})

    @property
    def notices(self) -> tuple[str, ...]:
        return (
            *super().notices,
            *equipment.equipment_notices(self.network, self.instance.slots),
            *circuit_notices(self.network, self.circuits),
        )

    @cached_property
    def circuits(self) -> tuple[Circuit, ...]:
        """The circuits of each service in turn."""
        return circuits_of(self.network, self.port_rate, bool(self.protection))

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The modes for sale: the input's, else the built-in ones. Each has a cost."""
        return equipment.modes_for_sale(self.network)

    @property
    def carrying_wins(self) -> bool:
        """Whether the blocking cost is so high that no saving outweighs a circuit."""
        return self.instance.blocking_cost * self._scale.step > self._scale.max_money

    @cached_property
    def instance(self) -> Instance:
        """What the methods work on. ``evaluate`` does not use it."""
        return Instance(*self._rules, self.blocking_cost or 0.0)

    @cached_property
    def obstacles(self) -> Obstacles:
        """Tells which circuits no plan can carry."""
        return Obstacles(self.instance)

    @property
    def _rules(self) -> tuple[Network, Any, Any, int, float, str, bool, float]:
        given = self.network, self.circuits, self.lit, self.slots or 0, self.margin, self.disjoint
        return *given, self.grooming, self.switch_cost

    @cached_property
    def _audit(self) -> Audit:
        return Audit(*self._rules)

    @cached_property
    def _scale(self) -> penalty.Scale:
        return penalty.Scale.of(self.network, self.circuits, self.switch_cost)

    def evaluate(self, design: Design) -> Evaluation:
        violations, chains = self._audit.check(design)
        if violations:
            return Evaluation(None, violations)
        bill = self._audit.bill(design, chains)
        return Evaluation(bill.money + (self.blocking_cost or 0.0) * bill.blocked)

    def strict_gap(self, design: Design, objective: float, bound: float) -> float:
        if objective - bound > 0.5 * objective or not self.blocking_cost:
            return 0.0  # The ordinary gap says enough, and takes no pass over the design.
        bill = self._audit.bill(design, chains_of(self.circuits, design))
        unit = self.blocking_cost * self._scale.step
        return penalty.money_gap(bill.money, bill.blocked, objective, bound, unit)

    def headline(
        self, design: Design, metrics: Mapping[str, Any], bound: float | None
    ) -> list[tuple[str, str]] | None:
        cost, blocked, weight = metrics["cost"], metrics["blocked"], self.instance.blocking_cost
        if blocked and not self.carrying_wins:
            return penalty.weighted_rows(cost, blocked, weight, bound or 0.0)
        cost_bound = max(0.0, cost - (cost + weight * blocked - (bound or 0.0)))
        least = self._scale.least_blocked(bound or 0.0, weight) if blocked else 0.0
        if of_these := bool(blocked and cost and not cost_bound and not self.grooming):
            cost_bound = penalty.least_cost(self.instance, chains_of(self.circuits, design))
        return penalty.rows(cost, blocked, cost_bound, least, of_these)

    def progress(self, objective: float | None, bound: float | None) -> str | None:
        if max(objective or 0, bound or 0) <= self._scale.max_money or not self.carrying_wins:
            return None
        return self._scale.progress(objective, bound or 0.0, self.instance.blocking_cost)

    def metrics(self, design: Design) -> dict[str, Any]:
        wins = self.carrying_wins
        return summary.metrics(self._audit, self.instance, self.obstacles, design, wins)

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        return summary.describe(self.instance, metrics)

    def illustrate(self, design: Design) -> Design:
        fields = "name", "rate", "slots", "reach", "osnr", "cost"
        modes = equipment.known_modes(self.network).values()
        return {
            "modes": [{field: getattr(mode, field) for field in fields} for mode in modes],
            "services": [
                {"id": s.id, "source": s.source, "target": s.target, "amount": s.amount}
                | {"protection": int(self.protects(s))}
                for s in services_of(self.network)
            ],
        }
