"""Figures about a design, and the lines that show it to people."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wdmopt import Design, Network, Run
from wdmopt.toolkit import counted, number
from wdmopt_formulations.rwa import Rwa, highest_wavelength
from wdmopt_formulations.shared.wording import link_lines


def estimates(size: int, lightpaths: int, length: float, spacing: float) -> tuple[float, float]:
    """Wavelengths and capacity by equations (2) and (3), with T the mean lightpaths per pair."""
    per_pair = lightpaths / math.comb(size, 2)
    capacity = size**2.5 * per_pair * spacing / (4 - 4 / math.sqrt(size))
    return capacity / length, capacity


def _limiting_cut(rwa: Rwa) -> dict[str, Any]:
    from wdmopt_formulations.shared.routing.cuts import limiting_cut

    instance = rwa.instance
    side = limiting_cut(instance, Run()).side
    side = ~side if 2 * side.sum() > len(side) else side
    graph = instance.graph
    return {
        "nodes": [instance.ids[node] for node in np.flatnonzero(side)],
        "lightpaths": int(instance.demand[side][:, ~side].sum()),
        "fibers": int(graph.fibers[side[graph.tail] & ~side[graph.head]].sum()),
    }


def metrics(rwa: Rwa, design: Design, spacing: float | None) -> dict[str, Any]:
    instance, links, lightpaths = rwa.instance, rwa.network.links, design["lightpaths"]
    wavelengths = 1 + highest_wavelength(lightpaths, rwa.conversion)
    length = math.fsum(link.fibers * (link.dist or 0) for link in links)
    fibers = sum(link.fibers for link in links)
    load = sum(len(lightpath["route"]) - 1 for lightpath in lightpaths)
    fewest_hops = instance.graph.hops[instance.source, instance.target]
    figures = {
        "length": length,
        "links": len(links),
        "fibers": fibers,
        "lightpaths": len(lightpaths),
        "capacity": length * wavelengths,
        "utilization": load / (wavelengths * fibers),
        "load": load,
        "shortest_path_load": int(fewest_hops @ instance.count),
        "limiting_cut": _limiting_cut(rwa),
    }
    if spacing and length:
        guesses = estimates(instance.size, len(lightpaths), length, spacing)
        figures["ratio"] = length / (instance.size * spacing)
        figures["estimated_wavelengths"], figures["estimated_capacity"] = guesses
    return figures


def describe(
    network: Network,
    design: Design,
    figures: Mapping[str, Any],
    links_today: int,
    length_today: float,
) -> list[str]:
    cut = figures["limiting_cut"]
    lines = [
        f"{counted(figures['links'], 'link')}, {number(figures['length'])} long; "
        f"{number(figures['new_length'])} of the budget of {number(figures['budget'])} is spent",
        f"{figures['lightpaths']:,} duplex lightpaths use {figures['utilization']:.0%} of all "
        f"channels; capacity (length x wavelengths) is {number(figures['capacity'])}",
        f"the tightest cut found has {counted(cut['lightpaths'], 'lightpath')} on "
        f"{counted(cut['fibers'], 'fiber pair')}, with {counted(len(cut['nodes']), 'node')} "
        "on one side",
    ]
    if today := figures.get("today"):
        lines.append(f"today: {links_today} links, {number(length_today)} long, {_need(today)}")
    return lines + link_lines(network, design["links"])


def _need(today: Mapping[str, Any]) -> str:
    if today["status"] == "infeasible":
        return "and they cannot carry every lightpath"
    if today["status"] == "optimal":
        return f"and exactly {today['objective']} wavelengths are needed"
    if today["objective"] is None:
        return f"and at least {today['bound']} wavelengths are needed"
    return f"and {today['bound']} to {today['objective']} wavelengths are needed"
