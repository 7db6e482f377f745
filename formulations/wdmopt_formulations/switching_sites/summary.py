"""Figures about a design, and the lines that show it to people."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from wdmopt import Design, Network
from wdmopt.toolkit import counted
from wdmopt_formulations.shared.wording import link_lines, money, wrapped

_MAX_SITES_SHOWN = 40


def counts(design: Design) -> dict[str, int]:
    degrees = Counter(link[end] for link in design["links"] for end in ("source", "target"))
    return {
        "links": len(design["links"]),
        "switching_sites": len(design["switching"]),
        "max_degree": max(degrees.values(), default=0),
    }


def describe(
    network: Network, design: Design, figures: Mapping[str, Any], mesh_cost: float
) -> list[str]:
    links, sites, ports = (figures[f"{part}_cost"] for part in ("link", "site", "switch"))
    lines = [
        f"Links: {money(links)} ({counted(figures['links'], 'link')}). "
        f"Sites: {money(sites)} ({counted(figures['switching_sites'], 'switching site')}). "
        f"Switch ports: {money(ports)}.",
        f"The busiest node has {counted(figures['max_degree'], 'link')}.",
    ]
    if 0 < figures["switching_sites"] <= _MAX_SITES_SHOWN:
        nodes = [network.nodes[network.index[site]] for site in design["switching"]]
        lines += wrapped("switching: " + ", ".join(node.name or node.id for node in nodes))
    lines += link_lines(network, design["links"])
    if mesh_cost < links + sites + ports:
        lines.append(
            f"Linking every pair directly, with no switching site, would cost {money(mesh_cost)}"
        )
    return lines
