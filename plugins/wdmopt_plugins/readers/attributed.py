"""What GML, GraphML and GEXF share: a graph whose attributes have the usual names."""

import re
from typing import Any

from wdmopt import InputError, Network
from wdmopt.toolkit import Renamer, files
from wdmopt_plugins.readers.draft import Draft, at
from wdmopt_plugins.readers.topohub_files import is_topohub

Item = tuple[str, dict[str, Any]]
"""A node or an edge: its place in the file, and its attributes."""

OTHER_ATTRIBUTES = "wdmopt_attributes"
"""Holds, as JSON, whatever the format has no type for."""
_LENGTH = r"[\d.]+ ?(km)?"


def other_attributes(text: str) -> dict[str, Any]:
    packed = files.parse_json(text)
    if not isinstance(packed, dict):
        raise InputError(f"{OTHER_ATTRIBUTES} must be a JSON object.")
    return packed


def _unpacked(attributes: dict[str, Any]) -> dict[str, Any]:
    packed = {}
    if OTHER_ATTRIBUTES in attributes:
        packed = other_attributes(str(attributes.pop(OTHER_ATTRIBUTES)))
    if "name" not in attributes and "label" in attributes:
        attributes["name"] = attributes.pop("label")
    return attributes | packed


def _take(attributes: dict[str, Any], key: str, kind: str) -> str:
    value = attributes.pop(key, None)
    if not isinstance(value, str | int):
        raise InputError(
            f"The {kind} has no {key}." if value is None else f"Bad {key}: {value!r:.40}."
        )
    return str(value)


def network_of(
    graph: dict[str, Any], nodes: list[Item], edges: list[Item], directed: bool, renamer: Renamer
) -> Network:
    """Nodes are keyed by id, since labels repeat."""
    draft = Draft(_unpacked(graph), renamer.notices)
    from_topohub = is_topohub(draft.graph)
    # TopoHub calls every position lon and lat, so there only the lengths tell.
    if (coordinates := renamer.nodes(nodes)) and not from_topohub:
        draft.graph.setdefault("coordinates", coordinates)
    renamer.links(edges)
    if any("dist" not in e and re.fullmatch(_LENGTH, str(e.get("label"))) for _, e in edges):
        draft.notices.append(
            "The links' labels are not used as lengths. --column length=label would use them."
        )
    for place, attributes in nodes:
        with at(place):
            draft.add_node(_take(attributes, "id", "node"), _unpacked(attributes))
    for place, attributes in edges:
        with at(place):
            source, target = (_take(attributes, key, "edge") for key in ("source", "target"))
            draft.add_link(source, target, _unpacked(attributes))
    return draft.network(directed)


def as_arcs(edges: list[Item], one_way: list[bool]) -> list[Item]:
    """Where some edges are one-way, each of the others stands for its two directions."""
    if not any(one_way):
        return edges
    back = [
        (place, edge | {"source": edge.get("target"), "target": edge.get("source")})
        for (place, edge), directed in zip(edges, one_way, strict=True)
        if not directed
    ]
    return edges + back
