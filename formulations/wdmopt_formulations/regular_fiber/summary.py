"""Figures about a design, and the lines that show it to people."""

from collections.abc import Mapping
from typing import Any

from wdmopt import Design, Network
from wdmopt.toolkit import counted
from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.regular_fiber.audit import hop_figures
from wdmopt_formulations.shared.wording import link_lines, money


def metrics(
    neighbors: list[set[int]], fiber_cost: float, switch: closed_forms.Switch, lightpaths: int
) -> dict[str, Any]:
    size, degree = len(neighbors), len(neighbors[0])
    hops, diameter = hop_figures(neighbors) or (0, 0)
    cost = closed_forms.network_cost(size, degree, hops, fiber_cost, switch, lightpaths)
    fiber = fiber_cost * size * degree
    return {
        "degree": degree,
        "diameter": diameter,
        "mean_hops": hops,
        "moore_hops": closed_forms.moore_hops(size, degree),
        "fibers": size * degree,
        "total_ports": round(size * closed_forms.oxc_ports(size, hops, lightpaths)),
        "fiber_cost": fiber,
        "switching_cost": cost - fiber,
        "normalized_cost": cost / size,
        "normalized_cost_per_traffic": cost / (size * lightpaths),
    }


def describe(network: Network, design: Design, figures: Mapping[str, Any]) -> list[str]:
    return [
        f"Fiber: {money(figures['fiber_cost'])} ({figures['fibers']:,} one-way fibers). "
        f"Switching: {money(figures['switching_cost'])} ({figures['total_ports']:,} ports).",
        f"Each node has {counted(figures['degree'], 'link')}. A lightpath takes "
        f"{figures['mean_hops']:.4f} hops on average, and {figures['diameter']} at most.",
        f"No network of this size and degree can average fewer than {figures['moore_hops']:.4f} "
        "hops (the Moore bound).",
        *link_lines(network, design["links"]),
    ]
