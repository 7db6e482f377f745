"""The answer in words."""

import inspect
import math
from typing import Any

from wdmopt.toolkit import TAKEN, counted, is_number, percent
from wdmopt_plugins.report import limits, services
from wdmopt_plugins.report.conventions import Extras, amount, cost_split, figure, listed, title_of
from wdmopt_plugins.report.plan import Plan, fiber_length

_MAX_FINDINGS = 10
_ACRONYM_LENGTH = 3


def heading(plan: Plan) -> str:
    problem = plan.result.problem
    is_acronym = len(problem) <= _ACRONYM_LENGTH
    title = problem.upper() if is_acronym else title_of(problem)
    return f"{title} for {plan.network.name or 'the network'}"


def question(plan: Plan) -> str:
    problem = plan.review.problem
    return inspect.cleandoc(type(problem).__doc__ or "").partition("\n")[0] if problem else ""


def headline(plan: Plan) -> str:
    """The outcome in one line. Only a verified design is called optimal."""
    result, verdict = plan.result, plan.review.verdict
    if verdict == "failed":
        return "This record failed its recheck"
    if result.design is None or result.objective is None:
        return "No design can exist" if result.status == "infeasible" else "No design was found"
    name, outcome = plan.outcome
    value = _valued(plan, outcome, name)
    if verdict == "unchecked":
        quality = ", by the record (not rechecked)"
    elif plan.penalized:
        blocked = limits.blocked(plan)
        quality = f", with {amount(blocked)} Gb/s blocked" if blocked else ", penalties included"
        quality *= bool(blocked) or name == "objective"
    elif result.status == "optimal":
        quality = ", which is optimal"
    else:
        quality = "" if result.gap is None else f", with at most {_gap(result.gap)} left to gain"
    return value[:1].upper() + value[1:] + quality


def paragraphs(plan: Plan, extras: Extras) -> list[str]:
    result = plan.result
    if result.design is None:
        return _without_design(plan)
    if plan.review.verdict == "failed":
        claimed = "no objective" if result.objective is None else _valued(plan, result.objective)
        return [f"The record claims {claimed}. Do not build from it: solve the problem again."]
    what = " ".join(filter(None, (_designed(plan, extras), _costs(plan), _busiest(plan))))
    texts = what, _quality(plan), services.worst_cut(plan), _against_today(plan)
    return list(filter(None, texts))


def key_figures(plan: Plan) -> list[tuple[str, str]]:
    """The objective, the bound and the gap, or what the problem shows in their place."""
    result, name = plan.result, plan.objective_name
    if result.design is None or result.objective is None or plan.review.verdict == "failed":
        return []
    if plan.penalized and plan.review.headline:
        return [(title_of(label), text) for label, text in plan.review.headline]
    rows = [(title_of(name), figure(plan, name, result.objective))]
    if result.bound is not None:
        rows.append((title_of(plan.review.bound_name), figure(plan, name, result.bound)))
    rows.append(("Gap", percent(result.gap)))
    if is_number(before := (today(plan) or {}).get("objective")):
        return [*rows, ("Today", figure(plan, name, before))]
    return [*rows, ("Status", result.status)]


def assurance(plan: Plan) -> list[str]:
    """What the recheck found: a sentence, and then any faults."""
    review = plan.review
    if review.verdict == "verified":
        bound = (
            f"The {review.bound_name} was recomputed too."
            if review.bound_recomputed
            else f"The {review.bound_name} is taken on trust from the record."
        )
        if finding := review.certificate_finding:
            bound += f" {finding}"
        if "status" in (today(plan) or {}):
            bound += " Today's figure comes from a run of its own, and is taken on trust."
        rules = "every rule" + " within the limits below" * bool(limits.limits(plan))
        return [f"Verified: the design obeys {rules}, and its objective was recomputed. {bound}"]
    if review.verdict == "unchecked":
        return [f"The design was not rechecked. {review.findings[0]} All figures are the record's."]
    if review.verdict == "no design":
        return ["With no design to recheck, this outcome is taken on trust from the record."]
    faults = list(review.findings[:_MAX_FINDINGS])
    if hidden := len(review.findings) - len(faults):
        faults.append(f"... and {hidden:,} more, which wdmopt verify --json lists.")
    return ["The recheck failed. What follows is what the record holds, faults included.", *faults]


def notes(plan: Plan, extras: Extras) -> list[str]:
    """The notices that are not among the limits at the top."""
    told = set(limits.limits(plan))
    texts = [text for text in limits.texts_of(plan.result.notices) if text not in told]
    if extras.left_out:
        texts.append(f"The record also holds {listed(extras.left_out)}, not shown here.")
    return texts


def today(plan: Plan) -> dict[str, Any] | None:
    found = plan.review.metrics.get("today")
    return found if isinstance(found, dict) else None


def comparison(plan: Plan) -> list[tuple[str, float, float]]:
    """Each figure that is known of both: its title, today's value and the design's."""
    now = today(plan)
    if now is None:
        return []
    pairs = {plan.review.objective_name: (now.get("objective"), plan.result.objective)}
    split = cost_split(plan)
    pairs |= {key: (now.get(key), part) for key, part in (split.parts if split else {}).items()}
    if plan.builds_links:
        length = f"length ({plan.length_unit})" if plan.length_unit else "length"
        pairs["links"] = len(plan.network.links), len(plan.links)
        pairs[length] = fiber_length(plan.network.links), fiber_length(plan.links)
    for key in now:
        if key not in pairs and not (plan.builds_links and key == "length"):
            pairs[key] = now[key], plan.review.metrics.get(key)
    return [
        (title_of(key), before, after)
        for key, (before, after) in pairs.items()
        if before is not None and after is not None and is_number(before) and is_number(after)
    ]


def change(before: float, after: float) -> str:
    if math.isclose(before, after):
        return "same"
    return f"{(after - before) / abs(before):+.1%}".replace("-", "\N{MINUS SIGN}") if before else ""


def _gap(gap: float) -> str:
    return percent(max(gap, 1e-4))


def _valued(plan: Plan, value: float, name: str = "") -> str:
    """'22 wavelengths' for an objective that is named in the plural, else 'a cost of 22'."""
    name = name or plan.objective_name
    if name.endswith("s") and not name.endswith("ss") and value == int(value):
        return counted(int(value), name[:-1])
    article = "" if name.partition(" ")[0].endswith("s") else "an " if name[:1] in "aeiou" else "a "
    return f"{article}{name} of {figure(plan, name, value)}"


def _length(plan: Plan, value: float) -> str:
    return f"{amount(value)} {plan.length_unit or 'units'}"


def _designed(plan: Plan, extras: Extras) -> str:
    deeds = []
    if plan.builds_links:
        length = fiber_length(plan.links)
        fiber = f" ({_length(plan, length)} of fiber)" if length else ""
        deeds.append(f"has {counted(len(plan.links), 'link')}{fiber}")
    for key, marked in extras.marks.items():
        sites = counted(len(marked), "site")
        deeds.append(f"switches at {sites}" if key == "switching" else f"picks {sites} ({key})")
    if "placement" in extras.by_site:
        shape = plan.others.get("topology") or plan.result.parameters.get("topology")
        deeds.append(f"gives each site a position{f' in {shape}' if shape else ''}")
    if plan.paths and plan.path_noun == "route":
        deeds.append(f"routes {counted(len(plan.paths), 'demand')}")
    elif plan.paths:
        noun = "two-way lightpath" if plan.two_way else "lightpath"
        lit = sum(path.lit for path in plan.paths)
        text = f"sets up {counted(len(plan.paths) - lit, 'new ' * bool(lit) + noun)}"
        if used := plan.slots or plan.wavelengths:
            unit = "slot" if plan.slots else "wavelength"
            of = f"{used:,} of " * (used < plan.capacity)
            text += f" on {of}{counted(plan.capacity, unit)}"
        deeds.append(text + f" (beside {counted(lit, 'lit channel')})" * bool(lit))
    if transponders := plan.review.metrics.get("transponders"):
        deeds.append(f"buys {figure(plan, 'transponders', transponders)} transponders")
    offers = plan.network.offers
    if leased := sum(not offers[number].extra.get(TAKEN) for number in plan.leases or ()):
        deeds.append(f"leases {counted(leased, 'fiber pair')}")
    if plan.flows:
        demands = len({(flow.source, flow.target) for flow in plan.flows})
        deeds.append(f"carries {counted(demands, 'demand')} over them")
    scope = counted(len(plan.network.sites), "site")
    if plan.network.links and not plan.builds_links:
        scope += f" and {counted(len(plan.network.links), 'link')}"
    return f"For {scope}, the design {listed(deeds)}." if deeds else f"The design is for {scope}."


def _costs(plan: Plan) -> str:
    if not (split := cost_split(plan)):
        return ""
    parts = [
        f"{title_of(key).lower()} is {figure(plan, key, part)} ({part / split.total:.0%})"
        for key, part in split.parts.items()
        if part
    ]
    if len(keys := [key for key, part in split.parts.items() if part]) == 1:
        return f"All of its {title_of(split.name).lower()} is {title_of(keys[0]).lower()}."
    total = figure(plan, split.name, split.total)
    return f"Of its {title_of(split.name).lower()} of {total}, {listed(parts)}."


def _busiest(plan: Plan) -> str:
    names = plan.names
    if plan.flows and plan.traffic:
        path = plan.paths[plan.traffic.index(most := max(plan.traffic))]
        ends = f"from {names[path.source]} to {names[path.target]}"
        if (ties := sum(math.isclose(t, most, rel_tol=1e-6) for t in plan.traffic)) > 1:
            return f"The {ties:,} busiest lightpaths each carry traffic of {amount(most)}."
        return f"The busiest lightpath, {ends}, carries traffic of {amount(most)}."
    if not plan.routed:
        return ""
    a, b = plan.ends[plan.loads.index(most := max(plan.loads))]
    load = (
        f"lightpaths in {counted(int(most), 'slot')}"
        if plan.slots
        else counted(int(most), plan.path_noun)
    )
    if plan.load_name == "Traffic":
        load = f"traffic of {amount(most)}"
    way = "" if plan.two_way else " in its busier direction"
    if (ties := plan.loads.count(most)) > 1:
        return f"The {ties:,} busiest links each carry {load}{way.replace('its', 'the')}."
    if (fibers := plan.links[plan.loads.index(most)].fibers) > 1:
        load += f" over its {fibers} fiber pairs"
    return f"The busiest link, between {names[a]} and {names[b]}, carries {load}{way}."


def _quality(plan: Plan) -> str:
    result, name = plan.result, plan.objective_name
    if plan.penalized and plan.review.headline:
        proof = (
            "It is proved optimal." if result.status == "optimal" else "It is not proved optimal."
        )
        return " ".join([proof, *(f"{title}: {text}." for title, text in key_figures(plan)[1:])])
    if result.bound is None:
        unknown = "so it is not known how far from optimal the design is"
        return f"No {plan.review.bound_name} is recorded, {unknown}."
    lead = "By the record, no" if plan.review.verdict == "unchecked" else "No"
    floor = f"{lead} design can do better than {_valued(plan, result.bound)}"
    if result.status == "optimal":
        quantity = f"the number of {name}" if name.endswith("s") and " " not in name else name
        scope = "No other figure is claimed to be the best possible."
        return f"{floor}, so there is nothing more to gain in {quantity}. {scope}"
    low, high = (figure(plan, name, v) for v in sorted((result.bound, result.objective or 0)))
    return f"It is not proved optimal. {floor}, so the optimum lies between {low} and {high}."


def _against_today(plan: Plan) -> str:
    now, objective = today(plan), plan.result.objective
    if now is None or objective is None:
        return ""
    before, floor = now.get("objective"), now.get("bound")
    if before is None or not is_number(before):
        if now.get("status") == "unknown":
            return "No solution was found in time for today's network, so there is no comparison."
        return "Today's network cannot carry all of the demand."
    text = f"Today's network comes to {_valued(plan, before)}"
    if floor is not None and is_number(floor) and floor != before:
        bound = figure(plan, plan.objective_name, floor)
        text += f" (the best found; its {plan.review.bound_name} is {bound})"
    if math.isclose(before, objective):
        return f"{text}, the same as the design."
    difference = figure(plan, plan.objective_name, abs(before - objective))
    share = f", or {abs(before - objective) / abs(before):.1%}" if before else ""
    less, more = ("loses", "gains") if plan.result.sense == "maximize" else ("saves", "adds")
    return f"{text}. The design {less if objective < before else more} {difference}{share}."


def _without_design(plan: Plan) -> list[str]:
    result = plan.result
    if result.status == "infeasible":
        remedy = "More time will not help: the network or the requirements have to change."
        return [str(result.reason or "The requirements contradict each other."), remedy]
    texts = [
        "The run ended before it found a design, and it did not rule one out. Allow more time."
    ]
    if result.bound:
        texts.append(f"No design can do better than {_valued(plan, result.bound)}.")
    return texts
