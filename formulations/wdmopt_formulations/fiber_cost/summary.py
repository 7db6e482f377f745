"""Figures about a design, and the lines that show it to people."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wdmopt import Design, Network, Run
from wdmopt.toolkit import Offer, counted
from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.fiber_cost.instance import Instance
from wdmopt_formulations.shared.wording import link_lines, money, wrapped

_MAX_WORK_FOR_TODAY = 2 * 10**8


def topology_figures(instance: Instance, links: list[dict[str, Any]]) -> dict[str, Any]:
    fibers = instance.links.fibers_of(links)
    hops, degrees = instance.hops(fibers), instance.links.degrees(fibers)
    ports = instance.total_ports(hops)
    figures: dict[str, Any] = {
        "links": len(links),
        "length": float(instance.links.length[fibers > 0].sum()),
        "total_ports": round(ports),
        "mean_hops": ports / instance.lightpaths - 1,
        "min_degree": int(degrees.min()),
        "mean_degree": float(degrees.mean()),
        "max_degree": int(degrees.max()),
    }
    if instance.switch.linear:
        figures["section_vi"] = _section_vi(
            instance, hops, degrees, instance.cost[fibers > 0].sum()
        )
    return figures


def _section_vi(instance: Instance, hops: Any, degrees: Any, fiber_bill: float) -> dict[str, float]:
    """Costs that a topology with this fiber bill and these degrees has at least, or about."""
    size, least = instance.size, int(degrees.min())
    shape = (least, float(degrees.mean()), int(degrees.max()), fiber_bill / degrees.sum())
    factor = instance.switch.factor
    lower, upper = closed_forms.flow_tree_costs(instance.requests, *shape, factor)
    # The maximum flow tree needs the least degree's worth of nodes on every level but the last.
    roomy = (np.sort(hops, axis=1)[:, 1:] <= np.arange(size - 1) // least + 1).all()
    figures = {"lower_bound": lower, "upper_bound" if roomy else "upper_estimate": upper}
    per_pair = instance.lightpaths / (size * (size - 1))
    uniform = closed_forms.irregular_costs(size, *shape, factor * per_pair)
    return figures | {name: cost for name, cost in uniform.items() if name.endswith("estimate")}


def today(instance: Instance, links: list[dict[str, Any]]) -> dict[str, Any]:
    """The input's own links at these prices. If they do not connect, they have no cost."""
    fibers = instance.links.fibers_of(links)
    if np.isinf(instance.hops(fibers)).any():
        return {"links": len(links), "objective": None}
    figures = topology_figures(instance, links)
    switching = instance.switch.factor * figures["total_ports"]
    if not instance.switch.linear:
        from wdmopt_formulations.fiber_cost.routing import Routing

        passes = max(1, _MAX_WORK_FOR_TODAY // instance.size**3)
        switching = Routing(instance, fibers, Run(), passes).cost
    fiber = float(instance.cost[fibers > 0].sum())
    return {
        "objective": fiber + switching,
        "fiber_cost": fiber,
        "switching_cost": switching,
        **figures,
    }


def describe(network: Network, design: Design, figures: Mapping[str, Any]) -> list[str]:
    low, high = figures["min_degree"], figures["max_degree"]
    lines = [
        f"Fiber: {money(figures['fiber_cost'])} ({counted(figures['links'], 'link')}). "
        f"Switching: {money(figures['switching_cost'])} ({figures['total_ports']:,} ports).",
        f"A lightpath takes {figures['mean_hops']:.2f} hops on average. "
        f"Each node has {f'{low} to ' * (low < high)}{counted(high, 'link')}.",
    ]
    if now := figures.get("today"):
        lines += _today_lines(now, figures["fiber_cost"] + figures["switching_cost"])
    return lines + link_lines(network, design["links"])


def offer_lines(taken: list[tuple[Offer, float]]) -> list[str]:
    """The offers that a design takes, each with its price."""
    named = ", ".join(f"{o.source}-{o.target} ({money(price)})" for o, price in taken)
    return wrapped(f"Offers taken: {named or 'none'}. Today's links stay, and are free.")


def _today_lines(now: Mapping[str, Any], cost: float) -> list[str]:
    links, total = counted(now["links"], "link"), now["objective"]
    if total is None:
        return [f"Today's network ({links}) does not connect all nodes, so it has no price."]
    change = "the same"
    if not math.isclose(cost, total):
        share = f" ({abs(cost / total - 1):.1%})" if total else ""
        change = f"{money(abs(cost - total))}{share} {'less' if cost < total else 'more'}"
    return [
        f"Today's network costs {money(total)} at these prices. This design costs {change}.",
        f"Today's {links} cost{'s' * (now['links'] == 1)} {money(now['fiber_cost'])}. "
        f"Today's switching costs {money(now['switching_cost'])} ({now['total_ports']:,} ports, "
        f"{now['mean_hops']:.2f} hops on average).",
    ]
