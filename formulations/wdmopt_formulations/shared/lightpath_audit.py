"""Checks lightpaths against the fibers, in plain Python that no method shares."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wdmopt import Link, Network


def is_index(value: Any) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and value >= 0


def links_by_hop(network: Network) -> dict[tuple[str, str], Link]:
    """Each link under both of its directions."""
    forward = {(link.source, link.target): link for link in network.links}
    return forward | {(b, a): link for (a, b), link in forward.items()}


def lightpath_violations(
    network: Network,
    lightpaths: Sequence[Mapping[str, Any]],
    wavelengths: int | None,
    *,
    duplex: bool = False,
    conversion: bool = False,
) -> Iterator[str]:
    """Ends exist, routes follow links, and no fiber carries a wavelength twice in one direction.

    A ``duplex`` lightpath takes both directions. Under ``conversion`` it has a wavelength a hop.
    """
    links = links_by_hop(network)
    in_use: Counter[tuple[str, str, int]] = Counter()
    for number, lightpath in enumerate(lightpaths):
        fault = _fault(network, links, lightpath, wavelengths, conversion)
        if fault:
            yield f"Lightpath {number} ({lightpath['source']} -> {lightpath['target']}) {fault}."
        elif links:
            route, wavelength = lightpath["route"], lightpath["wavelength"]
            by_hop = wavelength if conversion else itertools.repeat(wavelength)
            uses = zip(route, route[1:], by_hop, strict=False)
            in_use.update(
                [u if u[0] < u[1] else (u[1], u[0], u[2]) for u in uses] if duplex else uses
            )
    for (a, b, wavelength), count in in_use.items():
        if count > links[a, b].fibers:
            place = f"between {a} and {b}" if duplex else f"from {a} to {b}"
            yield (
                f"Wavelength {wavelength} is used {count} times {place}, "
                f"on {links[a, b].fibers} fiber(s)."
            )


def _fault(
    network: Network,
    links: Mapping[tuple[str, str], Link],
    lightpath: Mapping[str, Any],
    wavelengths: int | None,
    conversion: bool,
) -> str | None:
    source, target = lightpath["source"], lightpath["target"]
    route, wavelength = lightpath["route"], lightpath["wavelength"]
    if source == target or source not in network.index or target not in network.index:
        return "does not join two nodes of the network"
    if not links:
        unrouted = route is None and wavelength is None
        return None if unrouted else "has a route or wavelength, but the network has no links"
    if not isinstance(route, list) or route[:1] != [source] or route[-1:] != [target]:
        return "has no route from its source to its target"
    if len(set(route)) < len(route):
        return "visits a node twice"
    for a, b in itertools.pairwise(route):
        if (a, b) not in links:
            return f"goes from {a} to {b}, where there is no link"
    if conversion and not (isinstance(wavelength, list) and len(wavelength) == len(route) - 1):
        return "needs a list of wavelengths, one a hop"
    for used in wavelength if conversion else (wavelength,):
        if not is_index(used):
            return f"has the wavelength {used!r}, which is no whole number from 0"
        if wavelengths is not None and used >= wavelengths:
            return f"has wavelength {used}, but only {wavelengths} are allowed, counted from 0"
    return None
