"""The circuits that the traffic asks for, and which of them an earlier plan has placed."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from wdmopt import InputError, Network
from wdmopt.toolkit import EARLIER_PLAN, Service, counted

MAX_CIRCUITS = 200_000
STEPS_PER_GBPS = 1000
_ROUNDING = 1e-12
_ROW_ID = re.compile(r"s\d+'*")

Chain = tuple[int, ...]
"""Positions in a design's lightpaths, in order from the service's source."""


class Circuit(NamedTuple):
    """A part of a service that is never split.

    Attributes
    ----------
    service, source, target : str
        The id of its service, and those of its ends.
    amount : float
        In Gb/s.
    protected : bool
        Whether it needs a backup.
    kept : tuple of chains
        The working chain and any backup on which an earlier plan has it. Empty if it is free.
    """

    service: str
    source: str
    target: str
    amount: float
    protected: bool
    kept: tuple[Chain, ...] = ()


def common_step(amounts: Iterable[float]) -> float:
    """The greatest common divisor of amounts with up to three decimals, or else 0."""
    steps = [amount * STEPS_PER_GBPS for amount in amounts]
    if all(1 <= s < 1e15 and math.isclose(s, round(s), rel_tol=1e-12) for s in steps):
        return math.gcd(*map(round, steps)) / STEPS_PER_GBPS
    return 0.0


def services_of(network: Network) -> list[Service]:
    """Those with traffic, else one for each pair with a demand: the larger of its directions."""
    if network.services:
        return [service for service in network.services if service.amount]
    services: dict[frozenset[str], Service] = {}
    names: set[str] = set()
    for (source, target), amount in network.demands.items():
        if (ends := frozenset((source, target))) not in services:
            name = f"{source}-{target}"
            while name in names:
                name += "'"
            names.add(name)
            larger = max(amount, network.demands.get((target, source), 0.0))
            services[ends] = Service(source, target, larger, name)
    return list(services.values())


def circuits_of(network: Network, port_rate: float, protect_all: bool) -> tuple[Circuit, ...]:
    """Each service's circuits in turn."""
    services = services_of(network)
    counts = [
        max(1, math.ceil(min((s.amount or 0) / (s.port or port_rate), 1e18) * (1 - _ROUNDING)))
        for s in services
    ]
    if sum(counts) > MAX_CIRCUITS:
        raise InputError(
            f"The traffic makes {sum(counts):,} circuits, and the limit is {MAX_CIRCUITS:,}. "
            "Amounts are read as Gb/s: check their unit, or raise --port-rate."
        )
    by_service = []
    for service, count in zip(services, counts, strict=True):
        port, amount = service.port or port_rate, service.amount or 0.0
        last = amount if count == 1 else min(port, float(f"{amount - (count - 1) * port:.12g}"))
        protected = bool(protect_all or service.protection)
        full = Circuit(service.id or "", service.source, service.target, port, protected)
        by_service.append([*[full] * (count - 1), full._replace(amount=last)])
    if plan := network.extra.get(EARLIER_PLAN):
        try:
            _keep_unchanged(network, by_service, plan)
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"The earlier plan's circuits are damaged ({error!r}).") from error
    return tuple(circuit for circuits in by_service for circuit in circuits)


def circuit_notices(network: Network, circuits: Sequence[Circuit]) -> Iterator[str]:
    if idle := sum(service.amount is None for service in network.services):
        yield f"The plan leaves out {counted(idle, 'service')} with slots but no amount in Gb/s."
    if not network.services and any(
        network.demands.get((t, s), 0) != amount for (s, t), amount in network.demands.items()
    ):
        yield "Everything is two-way, so a pair gets the larger of its two demands."
    if (plan := network.extra.get(EARLIER_PLAN)) and plan["circuits"]:
        earlier = sum(circuit["working"] is not None for circuit in plan["circuits"])
        kept = sum(bool(circuit.kept) for circuit in circuits)
        text = (
            f"Of the earlier plan's {counted(earlier, 'circuit')}, {kept:,} keep their lightpaths."
        )
        yield text + " The services of the others have changed or gone." * (kept < earlier)


def _keep_unchanged(
    network: Network, by_service: list[list[Circuit]], plan: Mapping[str, Any]
) -> None:
    """A service is unchanged if it has the same id, ends, circuits and protection.

    An id that only tells a row, such as ``s7``, need not be the same: rows move.
    """
    rows = defaultdict(list)
    for row in plan["circuits"]:
        rows[row["service"]].append(row)
    named = {service["id"] for service in plan["services"]}
    earlier: dict[tuple[Any, ...], dict[str, list[Any]]] = defaultdict(dict)
    for name, listed in rows.items():
        if carried := [row for row in listed if row["working"] is not None]:
            ends = _chain_ends(network, carried[0]["working"])
            amounts = tuple(sorted(row["amount"] for row in listed))
            earlier[frozenset(ends), amounts, carried[0]["backup"] is not None][name] = carried
    for same_id in (True, False):
        for circuits in by_service:
            name, source, target, _, protected, _ = circuits[0]
            amounts = tuple(sorted(circuit.amount for circuit in circuits))
            alike = earlier.get((frozenset((source, target)), amounts, protected), {})
            if any(circuit.kept for circuit in circuits):
                continue
            for other in alike:
                by_row = other not in named or _ROW_ID.fullmatch(other)
                if other == name if same_id else by_row:
                    _keep(network, circuits, alike.pop(other))
                    break


def _keep(network: Network, circuits: list[Circuit], rows: list[Any]) -> None:
    waiting = defaultdict(list)
    for row in reversed(rows):
        waiting[row["amount"]].append(row)
    for number, circuit in enumerate(circuits):
        if waiting[circuit.amount]:
            row = waiting[circuit.amount].pop()
            chains = [tuple(row[key]) for key in ("working", "backup") if row[key] is not None]
            kept = tuple(
                chain if _chain_ends(network, chain)[0] == circuit.source else chain[::-1]
                for chain in chains
            )
            circuits[number] = circuit._replace(kept=kept)


def _chain_ends(network: Network, chain: Sequence[int]) -> tuple[str, str]:
    hops = [(network.existing[number].source, network.existing[number].target) for number in chain]
    for start in hops[0]:
        node: str | None = start
        for a, b in hops:
            node = b if node == a else a if node == b else None
        if node is not None and node != start:
            return start, node
    raise ValueError(f"the chain {list(chain)} is broken")
