"""The network that a result has designed, as the input of the next problem."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wdmopt.data.network import Link, Network
from wdmopt.data.planning import EARLIER_LIGHTPATHS
from wdmopt.data.transforms import with_leases


def network_as_designed(
    network: Network,
    design: Mapping[str, Any],
    parameters: Mapping[str, Any],
    metrics: Mapping[str, Any],
) -> Network:
    """With the design's leases, links and new lightpaths."""
    if (leases := design.get("leases", metrics.get("leases"))) is not None:
        network = with_leases(network, set(leases))
    if "links" in design:
        network = replace(network, links=_designed_links(network, design["links"]))
    paths = [p for p in design.get("lightpaths") or () if not p.get("existing")]
    # Lightpaths that come with the choice of fibers, or with circuits, are always two-way.
    duplex = bool(parameters.get("duplex") or {"links", "circuits"} & set(design))
    extra = {k: v for k, v in network.extra.items() if k != EARLIER_LIGHTPATHS}
    return replace(
        network,
        lightpaths=Counter((path["source"], path["target"]) for path in paths),
        extra=extra | _kind_of_lightpaths(paths, duplex),
    )


def _kind_of_lightpaths(paths: list[dict[str, Any]], duplex: bool) -> dict[str, Any]:
    """What counts by pair cannot tell the next problem. Empty for plain one-way lightpaths."""
    backups = Counter((p["source"], p["target"]) for p in paths if p.get("backup"))
    kind = {"duplex": duplex, "backups": [[*pair, n] for pair, n in backups.items()]}
    return {EARLIER_LIGHTPATHS: kind} if paths and (duplex or backups) else {}


def _designed_links(network: Network, chosen: list[dict[str, Any]]) -> tuple[Link, ...]:
    existing = {frozenset((link.source, link.target)): link for link in network.links}
    links = []
    for item in chosen:
        ends = (item["source"], item["target"])
        link = existing.get(frozenset(ends)) or Link(*ends)
        links.append(replace(link, fibers=item.get("fibers", 1), dist=item.get("dist", link.dist)))
    return tuple(links)
