"""The ways in which other programs lay out node-link data, brought into the record's own."""

import itertools
import unicodedata
from collections.abc import Mapping
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.data import units
from wdmopt.data.elements import is_number
from wdmopt.data.foreign.keys import has_ends, head_words, holds_objects, key_among
from wdmopt.data.foreign.lists import TRAFFIC_WORDS, move_traffic, renamed_rows
from wdmopt.data.foreign.renaming import Renamer
from wdmopt.data.foreign.spans import add_up_spans
from wdmopt.data.foreign.values import Item, lift_nested
from wdmopt.data.synonyms import Kind

POSITION_DISTANCES = "position_distances"
"""The key of a network's ``extra`` under which a quadratic assignment instance has its matrix of
distances between positions."""

_NODE_WORDS = {"nodes", "vertices", "sites", "cities"}
_LINK_WORDS = {"links", "edges", "spans", "arcs", "fibers", "fibres", "lines", "cables"}
_LENGTH_WORDS = ("length", "distance", "dist")
_KINDS: dict[str, Kind] = {
    "services": "traffic",
    "offers": "offers",
    "modes": "modes",
    "existing": "existing",
}


def standard_record(record: Any, renamer: Renamer) -> Any:
    """A copy of node-link data with the record's own layout, keys and units.

    Parameters
    ----------
    record : Any
        Parsed JSON. What is no node-link data is returned as it is.
    renamer : Renamer
        Gets the notices.

    Returns
    -------
    dict
        Data for ``Network.from_record(..., synonyms=False)``.

    Raises
    ------
    InputError
        If a value or a unit cannot be read.
    """
    if not isinstance(record, Mapping):
        return record
    if _written_by_wdmopt(record) and not renamer.columns:
        renamer.note_unused_positions([("", n) for n in record["nodes"] if "pos" not in n])
        renamer.note_unused_lengths([("", k) for k in record["edges"] if "dist" not in k])
        return record
    top = _unwrapped(record)
    node_key = key_among(top, _NODE_WORDS, "nodes")
    if node_key is None:
        return record
    if top.get("edges") and top.get("links"):
        raise InputError('The network has both "edges" and "links". Keep one.')
    graph = top.pop("graph", None) or {}
    if isinstance(graph, list) and all(isinstance(p, list | tuple) and len(p) == 2 for p in graph):
        graph = {str(key): value for key, value in graph}
    if not isinstance(graph, Mapping):
        raise InputError(f'"graph" must be an object, not {graph!r:.40}.')
    graph, nodes = dict(graph), _nodes(top.pop(node_key), node_key)
    for _, node in nodes:
        lift_nested(node, "sites")
    if (coordinates := renamer.nodes(nodes)) and graph.get("coordinates") is None:
        graph["coordinates"] = coordinates
    links = _links(top, nodes, renamer.notices)
    for _, link in links:
        lift_nested(link, "links")
    add_up_spans(links, renamer.notices)
    _spread_length_unit((graph, top), links)
    renamer.links(links)
    _identify(nodes, links, renamer.notices)
    _match_accents(nodes, links)
    move_traffic(top, graph, [node.get("id") for _, node in nodes], renamer.notices)
    for key, kind in _KINDS.items():
        if key in top and key not in graph:
            graph[key] = top.pop(key)
        if holds_objects(graph.get(key)):
            graph[key] = renamed_rows(graph[key], key, kind, renamer)
    unused = [key for key, value in top.items() if value and isinstance(value, list | Mapping)]
    unused += [f"graph.{key}" for key in _network_like(graph)]
    stated = graph.get("units", top.get("units"))
    if isinstance(stated, Mapping) and TRAFFIC_WORDS.intersection(stated):
        renamer.notices.append("The amounts are read as they stand, and not converted by 'units'.")
    elif isinstance(stated, Mapping) and set(stated) <= set(_LENGTH_WORDS):
        unused = [key for key in unused if key != "units"]
    if unused:
        renamer.notices.append(f"The key(s) {', '.join(map(repr, unused))} are not used.")
    return {
        "directed": top.get("directed"),
        "graph": graph,
        "nodes": [node for _, node in nodes],
        "edges" if record.get("edges") else "links": [link for _, link in links],
    }


def _written_by_wdmopt(record: Mapping[str, Any]) -> bool:
    """Such a record's other attributes are extras, whatever they are called."""
    graph, nodes, edges = (record.get(key) for key in ("graph", "nodes", "edges"))
    return (
        set(record) == {"directed", "multigraph", "graph", "nodes", "edges"}
        and record["directed"] is False
        and isinstance(graph, Mapping)
        and {"name", "coordinates"} <= set(graph)
        and isinstance(graph.get("demands"), Mapping)
        and holds_objects(nodes)
        and isinstance(edges, list)
        and all(isinstance(edge, Mapping) and "fibers" in edge for edge in edges)
    )


def _unwrapped(record: Mapping[str, Any]) -> dict[str, Any]:
    """The object that holds the nodes may lie within another, as in Cytoscape's files."""
    top = dict(record)
    if key_among(top, _NODE_WORDS, "nodes") is None:
        for key, value in record.items():
            if isinstance(value, Mapping) and key_among(value, _NODE_WORDS, "nodes"):
                del top[key]
                return top | dict(value)
    return top


def _flattened(item: Mapping[str, Any]) -> dict[str, Any]:
    flat = dict(item)
    if isinstance(flat.get("data"), Mapping) and not {"id", "source"} & set(flat):
        return dict(flat.pop("data")) | flat
    if isinstance(flat.get("attributes"), Mapping) and "key" in flat:
        return {"id": flat.pop("key"), **flat.pop("attributes")} | flat
    return flat


def _nodes(listed: Any, key: str) -> list[Item]:
    if isinstance(listed, Mapping) and all(isinstance(v, Mapping) for v in listed.values()):
        listed = [{"id": name, **node} for name, node in listed.items()]
    if not isinstance(listed, list):
        raise InputError(f'"{key}" must be a list, not {listed!r:.40}.')
    return [
        (f"{key}[{i}]", _flattened(node) if isinstance(node, Mapping) else {"id": node})
        for i, node in enumerate(listed)
    ]


def _links(top: dict[str, Any], nodes: list[Item], notices: list[str]) -> list[Item]:
    key = key_among(top, _LINK_WORDS, "edges", "links")
    if not (key and top[key]):
        adjacency = top.get("adjacency")
        if (
            isinstance(adjacency, list)
            and len(adjacency) == len(nodes)
            and all(row == [] or holds_objects(row) for row in adjacency)
        ):
            return _from_adjacency(top.pop("adjacency"), nodes, top.get("directed") is True)
        others = (k for k, v in top.items() if has_ends(v) and k not in _KINDS)
        key = next((k for k in others if TRAFFIC_WORDS.isdisjoint(head_words(k))), key)
    listed = top.pop(key, None) or [] if key else []
    if isinstance(listed, Mapping) and holds_objects(list(listed.values())):
        listed = list(listed.values())
    if not isinstance(listed, list):
        raise InputError(f'"{key}" must be a list, not {listed!r:.40}.')
    if listed and key not in ("edges", "links"):
        notices.append(f"The links are read from {key!r}.")
    links = []
    for i, link in enumerate(listed):
        if isinstance(link, list | tuple) and len(link) in (2, 3):
            rest = link[2] if link[2:] else {}
            own = rest if isinstance(rest, Mapping) else {"weight": rest}
            links.append((f"{key}[{i}]", {**own, "source": link[0], "target": link[1]}))
        elif isinstance(link, Mapping):
            links.append((f"{key}[{i}]", _flattened(link)))
        else:
            raise InputError(f"{key}[{i}] must be an object, not {link!r:.40}.")
    return links


def _spread_length_unit(holders: tuple[dict[str, Any], ...], links: list[Item]) -> None:
    """A unit stated once, as ``length_unit`` or ``units.length``, holds for every plain length."""
    for holder, word in itertools.product(holders, _LENGTH_WORDS):
        places = [(holder, f"{word}_unit"), (holder, f"{word}_units"), (holder.get("units"), word)]
        for place, key in places:
            unit = place.get(key) if isinstance(place, Mapping) else None
            if isinstance(unit, str) and units.FACTORS["length"].get(unit.strip().lower()) != 1:
                for _, link in links:
                    if any(is_number(link.get(name)) for name in _LENGTH_WORDS):
                        link.setdefault("length_units", unit)
                if place is holder:
                    holder[key] = "km"
                else:
                    holder["units"] = {**holder["units"], key: "km"}


def _from_adjacency(rows: list[Any], nodes: list[Item], directed: bool) -> list[Item]:
    """networkx's adjacency data, which lists an undirected link at both of its ends."""
    links, seen = [], set()
    for i, ((_, node), row) in enumerate(zip(nodes, rows, strict=True)):
        for neighbor in map(dict, row):
            ends = {"source": node.get("id"), "target": neighbor.pop("id", None)}
            if directed or (repr(ends["target"]), repr(ends["source"])) not in seen:
                seen.add((repr(ends["source"]), repr(ends["target"])))
                links.append((f"adjacency[{i}]", neighbor | ends))
    return links


def _identify(nodes: list[Item], links: list[Item], notices: list[str]) -> None:
    """Nodes with no ids go by their names, to which links refer by name or by place in the list."""
    if not links or any("id" in node or "name" not in node for _, node in nodes):
        return
    ids = [node.setdefault("id", node["name"]) for _, node in nodes]
    ends = [(link, key) for _, link in links for key in ("source", "target")]
    if not any(map(is_number, ids)) and all(
        type(link.get(key)) is int and 0 <= link[key] < len(ids) for link, key in ends
    ):
        notices.append("The nodes have no ids, so links name them by their place, from 0.")
        for link, key in ends:
            link[key] = ids[link[key]]


def _match_accents(nodes: list[Item], links: list[Item]) -> None:
    """An accent may be stored as part of its letter in one place, and apart in another."""
    ids = {node["id"] for _, node in nodes if isinstance(node.get("id"), str)}
    composed = {unicodedata.normalize("NFC", name): name for name in sorted(ids)}
    for (_, link), key in itertools.product(links, ("source", "target")):
        if isinstance(end := link.get(key), str) and end not in ids:
            link[key] = composed.get(unicodedata.normalize("NFC", end), end)


def _network_like(graph: Mapping[str, Any]) -> list[str]:
    """The graph's other attributes that may hold links, lengths or traffic."""
    nouns = _LINK_WORDS | TRAFFIC_WORDS | {"distances", "lengths", "positions", "adjacency", "pos"}
    return [
        key
        for key, value in graph.items()
        if key not in ("demands", POSITION_DISTANCES, *_KINDS)
        and isinstance(value, list | Mapping)
        and len(value) > 0
        and (has_ends(value) or nouns.intersection(head_words(key)))
    ]
