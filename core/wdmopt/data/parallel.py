"""Several links between the same two sites: more fibers on one route, or separate routes."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from wdmopt.data import geometry
from wdmopt.data.elements import Link, Node, is_number

COURSE = "course"
"""The key of a link's ``extra`` that lists the positions along it, from source to target."""
VIA = "wdmopt_via"
"""A reader may list the sites on a link's way under this key, from the source on: each a name, or
an object with ``id`` and perhaps ``pos`` and ``dist`` from the source. Reading removes the key."""

OPPOSITE_TOLERANCE = 0.1
"""Unless a file says that links are one-way, the two ways of one differ by at most this share."""

_SIDESTEP = 0.12
"""How far a pass-through node is drawn from the direct line, as a share of that line's length."""


def one_link_per_pair(
    nodes: list[Node],
    links: Iterable[Link],
    directed: bool,
    coordinates: geometry.Coordinates,
    notices: list[str],
) -> tuple[list[Node], list[Link]]:
    """Links along one route add fibers, and each further route gets a pass-through node."""
    groups: dict[frozenset[str], list[Link]] = {}
    for link in links:
        if link.source == link.target:
            notices.append(f"Dropped the link from {link.source!r} to itself.")
        else:
            groups.setdefault(frozenset((link.source, link.target)), []).append(link)
    if directed and groups:
        notices.append("Links are listed one way. Each is read as a fiber pair, with its opposite.")
    known, added, kept = {node.id: node for node in nodes}, [], []
    for group in groups.values():
        if len(group) == 1:
            kept.append(_without(group[0], VIA))
            continue
        routes = [_merged(route, directed, notices) for route in _routes(group, directed)]
        direct, *others = sorted(routes, key=lambda k: (bool(k.extra.get(VIA)), k.dist or 0.0))
        kept.append(_without(direct, VIA))
        for rank, link in enumerate(others):
            if not (link.source in known and link.target in known):
                break  # The network names the unknown end.
            node, halves = _split(link, rank, known, coordinates)
            known[node.id] = node
            added.append(node)
            kept += halves
            length = "" if link.dist is None else f" of length {link.dist:g}"
            notices.append(
                f"{direct.label} are joined by separate routes. The one{length} runs through the "
                f"pass-through node {node.id!r}, which has no traffic and hosts no equipment."
            )
    return [*nodes, *added], kept


def _without(link: Link, *keys: str) -> Link:
    if not link.extra.keys() & keys:
        return link
    return replace(link, extra={k: v for k, v in link.extra.items() if k not in keys})


def _stops(link: Link) -> list[Mapping[str, Any]]:
    stops = link.extra.get(VIA)
    stops = stops if isinstance(stops, list) else []
    return [stop if isinstance(stop, Mapping) else {"id": stop} for stop in stops]


def _course(link: Link) -> list[geometry.Position]:
    course = link.extra.get(COURSE)
    if not isinstance(course, list) or not all(
        isinstance(p, list | tuple) and len(p) == 2 and all(map(is_number, p)) for p in course
    ):
        return []
    return [(x, y) for x, y in course]


def _way(link: Link) -> tuple[Any, ...]:
    """All that tells a route from another, but for its length."""
    sites = frozenset(str(stop.get("id")) for stop in _stops(link))
    return sites, frozenset(link.risks), frozenset(_course(link)[1:-1])


def _routes(group: list[Link], directed: bool) -> list[list[Link]]:
    """The links of each route. One with no length joins the first that goes its way."""
    lengths = {_way(link): link.dist for link in reversed(group) if link.dist is not None}
    found: dict[Any, list[Link]] = {}
    for link in group:
        dist = lengths.get(_way(link)) if link.dist is None else link.dist
        found.setdefault((_way(link), dist and f"{dist:.9g}", link.osnr), []).append(link)
    routes = list(found.values())
    if not directed:
        return routes
    # The two ways of one route may be measured apart, so arcs with no exact opposite pair up.
    one_way = [route for route in routes if len({link.source for link in route}) == 1]
    one_way.sort(key=lambda route: (sorted(_way(route[0])[0]), route[0].dist or 0.0))
    forward = [route for route in one_way if route[0].source == group[0].source]
    backward = [route for route in one_way if route[0].source != group[0].source]
    for there, back in zip(forward, backward, strict=False):
        there += back
        back.clear()
    return [route for route in routes if route]


def _merged(route: list[Link], directed: bool, notices: list[str]) -> Link:
    first, *others = route
    if not others:
        return first
    forward = sum(link.fibers for link in route if link.source == first.source)
    backward = sum(link.fibers for link in route if link.source != first.source)
    fibers = max(forward, backward) if directed else forward + backward
    if fibers != first.fibers:
        notices.append(f"Parallel links {first.label} became one link of {fibers} fibers.")
    if any((other.dist, other.cost) != (first.dist, first.cost) for other in others):
        notices.append(f"Links {first.label} differ in dist or cost. The first one's are kept.")
    return replace(
        first,
        dist=next((link.dist for link in route if link.dist is not None), None),
        fibers=fibers,
        risks=tuple(dict.fromkeys(risk for link in route for risk in link.risks)),
        osnr=min((link.osnr for link in route if link.osnr is not None), default=None),
    )


def _split(
    link: Link, rank: int, known: Mapping[str, Node], coordinates: geometry.Coordinates
) -> tuple[Node, list[Link]]:
    """Cut a link at a site on its way, or else in the middle. The parts add up to the whole."""
    stops = [stop for stop in _stops(link) if stop.get("id") and str(stop["id"]) not in known]
    stop = stops[len(stops) // 2] if stops else {}
    names = (f"{link.source}~{link.target}~{n}" for n in itertools.count(rank + 2))
    name = str(stop["id"]) if stop else next(name for name in names if name not in known)
    a, b, course = known[link.source].pos, known[link.target].pos, _course(link)
    dist = link.dist
    if dist is None and a and b:
        dist = geometry.distance(a, b, coordinates)
    share, pos, extras = 0.5, stop.get("pos"), [_without(link, VIA, COURSE).extra] * 2
    if len(course) > 2 and (whole := geometry.course_length(course, coordinates)):
        middle = len(course) // 2
        pos = course[middle]
        share = geometry.course_length(course[: middle + 1], coordinates) / whole
        parts = course[: middle + 1], course[middle:]
        extras = [{**extras[0], COURSE: [list(point) for point in part]} for part in parts]
    elif dist and is_number(stop.get("dist")):
        share = stop["dist"] / dist
    share = share if 0 < share < 1 else 0.5
    if pos is None and a and b:
        pos = _beside(a, b, rank, coordinates)
    dists, costs = _shared(dist, share), _shared(link.cost, share)
    noises = [
        None if link.osnr is None else link.osnr - 10 * math.log10(s) for s in (share, 1 - share)
    ]
    ends = (link.source, name), (name, link.target)
    halves = [
        Link(*ends[i], dists[i], costs[i], link.fibers, extras[i], link.risks, noises[i])
        for i in range(2)
    ]
    return Node(name, None, pos, pass_through=True), halves


def _shared(value: float | None, share: float) -> tuple[float | None, float | None]:
    if value is None:
        return None, None
    rest = value - value * share
    return value - rest, rest


def _beside(
    a: geometry.Position, b: geometry.Position, rank: int, coordinates: geometry.Coordinates
) -> geometry.Position:
    """Off the middle of the direct line, to each side in turn, so that a map shows both."""
    east, north = b[0] - a[0], b[1] - a[1]
    if coordinates == "geographic":
        east = (east + 180) % 360 - 180
    step = _SIDESTEP * (rank // 2 + 1) * (-1) ** rank
    x, y = a[0] + east / 2 - step * north, a[1] + north / 2 + step * east
    if coordinates == "geographic" and not geometry.on_globe((x, y)):
        return (x + 180) % 360 - 180, max(-90.0, min(90.0, y))
    return x, y


def contracted(
    links: Iterable[Link], sites: Collection[str], key: Callable[[Link], float], add_fibers: bool
) -> tuple[Link, ...]:
    """The best link for each pair of sites, where a chain through other nodes counts as one."""
    links = list(links)
    touching: dict[str, list[Link]] = {}
    for link in links:
        for end in (link.source, link.target):
            touching.setdefault(end, []).append(link)
    routes: dict[frozenset[str], dict[frozenset[int], Link]] = {}
    for link in links:
        start, end = (link.source, link.target)[:: 1 if link.source in sites else -1]
        chain = [link]
        while start in sites and end not in sites and len(touching[end]) == 2:
            chain.append(next(k for k in touching[end] if k is not chain[-1]))
            end = chain[-1].target if chain[-1].source == end else chain[-1].source
        if start in sites and end in sites and start != end:
            whole = link if len(chain) == 1 else _joined(start, end, chain)
            routes.setdefault(frozenset((start, end)), {}).setdefault(
                frozenset(map(id, chain)), whole
            )
    kept = []
    for rivals in routes.values():
        best, fibers = min(rivals.values(), key=key), sum(link.fibers for link in rivals.values())
        kept.append(replace(best, fibers=fibers) if add_fibers else best)
    return tuple(kept)


def _joined(source: str, target: str, chain: list[Link]) -> Link:
    def total(values: list[float | None]) -> float | None:
        return None if None in values else sum(value or 0.0 for value in values)

    noise = total([None if k.osnr is None else 10 ** (-k.osnr / 10) for k in chain])
    return Link(
        source,
        target,
        total([link.dist for link in chain]),
        total([link.cost for link in chain]),
        min(link.fibers for link in chain),
        risks=tuple(dict.fromkeys(risk for link in chain for risk in link.risks)),
        osnr=-10 * math.log10(noise) if noise else None,
    )
