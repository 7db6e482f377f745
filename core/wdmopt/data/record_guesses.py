"""What a record leaves unsaid about directions, positions and lengths, and the notices for it."""

import math
import statistics
from collections.abc import Iterator

from wdmopt.data import geometry
from wdmopt.data.elements import Link, Node, Pair
from wdmopt.data.parallel import OPPOSITE_TOLERANCE

_MIN_DIRECTNESS = 1 / 300


def both_ways(links: list[Link]) -> bool:
    """Whether every link is listed in each direction, with about the same length."""
    lengths: dict[Pair, float] = {}
    for link in links:
        pair = link.source, link.target
        lengths[pair] = lengths.get(pair, 0.0) + (link.dist or 0.0)
    return all(
        (t, s) in lengths and math.isclose(length, lengths[t, s], rel_tol=OPPOSITE_TOLERANCE)
        for (s, t), length in lengths.items()
    )


def _directness(nodes: list[Node], links: list[Link]) -> float | None:
    """The typical great circle over the stated length, if the positions could be degrees."""
    positions = {node.id: node.pos for node in nodes if node.pos is not None}
    if not all(map(geometry.on_globe, positions.values())):
        return None
    ratios = [
        geometry.distance(positions[link.source], positions[link.target], "geographic") / link.dist
        for link in links
        if link.dist and link.source in positions and link.target in positions
    ]
    return statistics.median(ratios) if ratios else None


def inferred_coordinates(
    nodes: list[Node], links: list[Link], notices: list[str]
) -> geometry.Coordinates:
    """Positions are degrees only where the stated lengths show it, as in TopoHub's files."""
    if math.isclose(_directness(nodes, links) or 0, 1, rel_tol=0.5):
        notices.append("Positions are read as longitude and latitude, since the lengths fit that.")
        return "geographic"
    return "plane"


def length_notices(
    nodes: list[Node], links: list[Link], coordinates: str, guessed: bool
) -> Iterator[str]:
    placed = {node.id: node.pos for node in nodes if node.pos is not None}
    count = sum(
        k.dist is None and k.source != k.target and k.source in placed and k.target in placed
        for k in links
    )
    if count:
        how = "great-circle km" if coordinates == "geographic" else "straight lines on a plane"
        notice = f"{count} link(s) have no length, so it is measured from the positions, as {how}."
        if guessed and coordinates == "plane" and all(map(geometry.on_globe, placed.values())):
            notice += " If they are degrees, name them longitude and latitude, or set"
            notice += ' graph.coordinates to "geographic".'
        yield notice
    if coordinates == "geographic" and 0 < (_directness(nodes, links) or 0) < _MIN_DIRECTNESS:
        yield (
            "The lengths are read as km, but are hundreds of times the distances between the "
            "positions. If they are meters, say so in their name, as in length_m."
        )


def misshapen(nodes: list[Node], links: list[Link]) -> Iterator[str]:
    for key, items, form in (
        ("risks", links, "a list of names"),
        ("osnr", links, "a number"),
        ("regenerate", nodes, "true or false"),
    ):
        values = (item.extra[key] for item in items if key in item.extra)
        if any(value is not None and value is not True and value != [] for value in values):
            yield f"The attribute {key!r} is not used where it is not {form}."
