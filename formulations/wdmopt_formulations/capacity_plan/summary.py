"""Figures about a plan, and the lines that show it to people."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from wdmopt import Design
from wdmopt.toolkit import counted
from wdmopt_formulations.capacity_plan.audit import Audit, way_of
from wdmopt_formulations.capacity_plan.blocking import Reasons
from wdmopt_formulations.capacity_plan.instance import Instance
from wdmopt_formulations.capacity_plan.obstacles import Obstacles
from wdmopt_formulations.capacity_plan.plan import Plan
from wdmopt_formulations.capacity_plan.spectrum import Spectrum
from wdmopt_formulations.shared.connectivity import listed
from wdmopt_formulations.shared.planning.protection import exemption_lines, protection_words
from wdmopt_formulations.shared.wording import money, wrapped

_MAX_SITES_SHOWN = 12
_MAX_BLOCKED_SHOWN = 40


def gbps(amount: float) -> str:
    return f"{money(amount, '')} Gb/s"


def metrics(
    audit: Audit, instance: Instance, obstacles: Obstacles, design: Design, carrying_wins: bool
) -> dict[str, Any]:
    plan, lit = Plan.from_design(instance, design), len(instance.lit)
    bill, lightpaths = audit.bill(design, plan.chains), design["lightpaths"]
    spectrum = Spectrum(instance, plan.leases)
    for route, mode, slot in plan.lightpaths[lit:]:
        spectrum.take(instance.spans_of(route), slot, instance.modes[mode].width)
    carried = [(c, own) for c, own in zip(instance.circuits, plan.chains, strict=True) if own]
    ways = {
        (circuit.source, chain): way_of(circuit.source, chain, lightpaths)
        for circuit, own in carried
        for chain in own
    }
    joints = {
        frozenset(pair): stop
        for (_, chain), (_, stops) in ways.items()
        for pair, stop in zip(itertools.pairwise(chain), stops, strict=True)
        if min(pair) >= lit and not instance.grooming
    }
    modes = Counter(lightpath["mode"] for lightpath in lightpaths[lit:])
    working = [(circuit, ways[circuit.source, own[0]][0]) for circuit, own in carried]
    blocked = [number for number, own in enumerate(plan.chains) if not own]
    return {
        "cost": bill.money,
        "equipment_cost": bill.equipment,
        "lease_cost": bill.leases,
        "switching_cost": bill.switching,
        "carried": math.fsum(circuit.amount for circuit, _ in carried),
        "protected": math.fsum(circuit.amount for circuit, _ in carried if circuit.protected),
        "blocked": bill.blocked,
        "switched": bill.switched,
        "lightpaths": len(lightpaths) - lit,
        "transponders": 2 * (len(lightpaths) - lit),
        "transponders_by_mode": {
            m.name: 2 * modes[m.name] for m in instance.modes if modes[m.name]
        },
        "regenerators": len(joints),
        "regenerators_by_site": dict(Counter(sorted(joints.values())).most_common()),
        "new_leases": sorted(plan.leases),
        "highest_slot": max((p["slot"] + p["width"] - 1 for p in lightpaths), default=None),
        "fullest_link": _fullest(instance, spectrum),
        "blocked_services": Reasons(instance, obstacles, spectrum, carrying_wins).services(blocked),
        "unavoidable_risks": audit.protection.exemptions(w for c, w in working if c.protected),
        **audit.protection.plant.stretch(way for circuit, way in working if not circuit.kept),
    }


def _fullest(instance: Instance, spectrum: Spectrum) -> dict[str, Any] | None:
    used = [span for span, load in enumerate(spectrum.load) if load]
    if not used:
        return None
    span = max(used, key=lambda span: spectrum.load[span] / spectrum.fibers(span))
    source, target = (instance.network.ids[end] for end in instance.spans[span].ends)
    fibers, load = spectrum.fibers(span), spectrum.load[span]
    slots = fibers * instance.slots
    return {"source": source, "target": target, "fibers": fibers, "used": load, "slots": slots}


def describe(instance: Instance, figures: Mapping[str, Any]) -> list[str]:
    texts = [*_purchases(instance, figures), *_traffic(instance, figures)]
    lines = [line for text in texts for line in wrapped(text)]
    blocked = figures["blocked_services"]
    if blocked:
        services = counted(len({entry["service"] for entry in blocked}), "service")
        lines.append(f"Blocked: {gbps(figures['blocked'])} of {services}.")
    for entry in blocked[:_MAX_BLOCKED_SHOWN]:
        what = (
            f"{entry['service']} ({entry['source']} - {entry['target']}), {gbps(entry['amount'])}"
        )
        lines += [f"  {line}" for line in wrapped(f"{what}: {entry['explanation']}.")]
    if rest := Counter(entry["reason"] for entry in blocked[_MAX_BLOCKED_SHOWN:]):
        reasons = ", ".join(f"{reason} {count:,}" for reason, count in rest.most_common())
        lines.append(f"  {rest.total():,} more ({reasons}). The saved result lists them all.")
    return lines


def _purchases(instance: Instance, figures: Mapping[str, Any]) -> Iterator[str]:
    if by_mode := figures["transponders_by_mode"]:
        modes = ", ".join(f"{count:,} x {name}" for name, count in by_mode.items())
        yield (
            f"Equipment: {money(figures['equipment_cost'])} for "
            f"{counted(figures['transponders'], 'transponder')} ({modes}), on "
            f"{counted(figures['lightpaths'], 'new two-way lightpath')}."
        )
    else:
        yield "Equipment: nothing new."
    if instance.grooming:
        switched = f"{gbps(figures['switched'])} change lightpaths on their way"
        yield f"Switching: {money(figures['switching_cost'])} ({switched})."
    elif sites := [f"{site} {count}" for site, count in figures["regenerators_by_site"].items()]:
        count, named = figures["regenerators"], listed(sites, _MAX_SITES_SHOWN)
        yield f"Regenerators: {count:,} ({named}). Each is two of those transponders."
    else:
        yield "Regenerators: none."
    offers = instance.network.offers
    earlier = f" The earlier plan took {len(instance.taken)}." * bool(instance.taken)
    if leases := [offers[number] for number in figures["new_leases"]]:
        named = "; ".join(f"{o.source} - {o.target} at {money(o.cost or 0)}" for o in leases)
        taken = f"{len(leases)} of {counted(len(offers) - len(instance.taken), 'offer')}"
        yield f"Leases: {money(figures['lease_cost'])} for {taken} ({named}).{earlier}"
    elif open_offers := len(offers) - len(instance.taken):
        yield f"Leases: none of {counted(open_offers, 'offer')} taken.{earlier}"
    else:
        yield f"Leases: there are no {'more ' * bool(earlier)}offers.{earlier}"


def _traffic(instance: Instance, figures: Mapping[str, Any]) -> Iterator[str]:
    if link := figures["fullest_link"]:
        fibers = f" on {link['fibers']} fibers" * (link["fibers"] > 1)
        yield (
            f"Fullest fiber: {link['source']} - {link['target']}, with {link['used']:,} of "
            f"{link['slots']:,} slots{fibers} in use ({link['used'] / link['slots']:.0%})."
        )
    text = (
        f"Carried: {gbps(figures['carried'])}" + ", which is all" * (not figures["blocked"]) + "."
    )
    if kept := math.fsum(circuit.amount for circuit in instance.circuits if circuit.kept):
        text += f" {gbps(kept)} stay as the earlier plan has them."
    if figures["protected"]:
        unshared = protection_words(instance.disjoint, bool(instance.finder.groups))
        text += f" {gbps(figures['protected'])} have a backup that shares no {unshared}."
    yield text
    yield from exemption_lines(figures["unavoidable_risks"])
