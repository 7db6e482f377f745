"""The services: how each is carried, and what each failure does to them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from wdmopt.toolkit import counted
from wdmopt_plugins.report.columns import Column, Table, some, titled, with_own
from wdmopt_plugins.report.conventions import amount, shown
from wdmopt_plugins.report.plan import Plan

_MAX_IDS, _MAX_PAIRS = 300, 20


def traffic_title(plan: Plan, name: str) -> str:
    unit = plan.carried.unit if plan.carried else "traffic"
    return titled(name, "" if unit == "traffic" else unit)


def traffic_text(plan: Plan, value: float) -> str:
    unit = plan.carried.unit if plan.carried else "Gb/s"
    if unit in ("lightpaths", "routes"):
        return counted(round(value), unit[:-1])
    return f"traffic of {amount(value)}" if unit == "traffic" else f"{amount(value)} {unit}"


def blocked_entries(plan: Plan) -> list[dict[str, Any]]:
    found = plan.review.metrics.get("blocked_services")
    entries = found if isinstance(found, list) else []
    return [e for e in entries if isinstance(e, dict) and {"service", "amount"} <= e.keys()]


def reason_of(entry: dict[str, Any]) -> str:
    return str(entry.get("explanation") or entry.get("reason") or "no reason is recorded")


def circuits_by_service(plan: Plan) -> list[list[Any]]:
    """Empty for each service where the problem takes only their sums."""
    by_id = defaultdict(list)
    for circuit in plan.carried.circuits if plan.carried else ():
        by_id[circuit.service].append(circuit)
    return [by_id[service.id or ""] for service in plan.services]


def service_table(plan: Plan) -> Table:
    services, index = plan.services, plan.network.index
    circuits = circuits_by_service(plan)

    def columns() -> Iterator[Column]:
        yield Column("Service", "text", [service.id for service in services])
        yield Column("From", "site", [index[service.source] for service in services])
        yield Column("To", "site", [index[service.target] for service in services])
        yield Column("Amount (Gb/s)", "number", [service.amount for service in services])
        yield Column("Port (Gb/s)", "number", [service.port for service in services])
        asked = [None if s.protection is None else shown(bool(s.protection)) for s in services]
        yield Column("Protected", "text", asked)
        yield Column("Slots", "number", [service.slots for service in services])
        yield Column(titled("Reach", plan.length_unit), "number", [s.reach for s in services])
        if any(circuits):
            yield from _routing_columns(plan, circuits)

    return Table("Services", "service", list(with_own(columns(), [s.extra for s in services])))


def _routing_columns(plan: Plan, circuits: list[list[Any]]) -> Iterator[Column]:
    if any(circuit.backup for own in circuits for circuit in own):
        backed = [shown(any(c.backup for c in own)) if own else None for own in circuits]
        yield Column("Has backup", "text", backed)
    if any(not circuit.working for own in circuits for circuit in own):
        reasons = defaultdict(list)
        for entry in blocked_entries(plan):
            reasons[str(entry["service"])].append(reason_of(entry))
        blocked = [math.fsum(c.amount for c in own if not c.working) for own in circuits]
        yield Column(traffic_title(plan, "Blocked"), "number", blocked)
        why = ["; ".join(reasons[service.id or ""]) or None for service in plan.services]
        yield Column("Why blocked", "text", why)
    for role in ("working", "backup"):
        chains = [list(dict.fromkeys(tuple(getattr(c, role)) for c in own)) for own in circuits]
        texts = [some([" + ".join(map(str, c)) for c in own if c]) for own in chains]
        lengths = [
            max(filter(None, (_length(plan, c) for c in own)), default=None) for own in chains
        ]
        yield Column(f"{role.capitalize()} lightpaths", "text", texts, minor=True)
        yield Column(titled(f"Longest {role} way", plan.length_unit), "number", lengths)


def _length(plan: Plan, chain: Sequence[int]) -> float | None:
    lengths = [length for path in chain if (length := plan.lengths[path]) is not None]
    return sum(lengths) if len(lengths) == len(chain) else None


def failure_table(plan: Plan) -> Table:
    found, limit = plan.failures, _MAX_IDS if plan.services else _MAX_PAIRS

    def unless_none(title: str, values: list[Any]) -> Column:
        return Column(title, "number", values if any(values) else [])

    columns = [
        Column("Kind", "text", [failure.kind for failure in found]),
        Column("Name", "text", failure_names(plan)),
        Column(traffic_title(plan, "Lost"), "number", [failure.lost for failure in found]),
        unless_none("Of which ends there", [failure.ending or None for failure in found]),
        Column(traffic_title(plan, "Switched"), "number", [failure.switched for failure in found]),
        unless_none("Lit channels cut", [len(failure.lit_channels) for failure in found]),
        Column("Services lost", "text", [some(f.lost_services, limit) for f in found], True),
        Column(
            "Services switched", "text", [some(f.switched_services, limit) for f in found], True
        ),
    ]
    return Table("Failures", "failure", columns)


def failure_names(plan: Plan) -> list[str]:
    return [
        failure.name
        if failure.kind == "risk group"
        else plan.name_of(*failure.links[0] if failure.kind == "link" else [failure.name])
        for failure in plan.failures
    ]


def worst_cut(plan: Plan) -> str:
    """A sentence on the link or the risk group whose failure loses most."""
    named = zip(plan.failures, failure_names(plan), strict=True)
    cuts = [(failure, name) for failure, name in named if failure.kind != "site"]
    if not cuts or not any(failure.lost or failure.switched for failure, _ in cuts):
        return ""
    failure, name = cuts[0]
    if not failure.lost:
        groups = " or risk group" * any(failure.kind != "link" for failure, _ in cuts)
        lit = ", lit channels aside" * any(failure.lit_channels for failure, _ in cuts)
        return f"All traffic that is carried survives the failure of any one link{groups}{lit}."
    loss = traffic_text(plan, failure.lost)
    return f"With no rerouting, the worst single cut ({failure.kind} {name}) would lose {loss}."
