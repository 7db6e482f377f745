"""The fields of a Network to and from node-link JSON data."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.data.elements import Link, Node, Pair, is_number
from wdmopt.data.parallel import one_link_per_pair
from wdmopt.data.planning import Channel, Mode, Offer, Service, summed
from wdmopt.data.record_guesses import both_ways, inferred_coordinates, length_notices, misshapen

_DEGREE_KEYS = (("longitude", "latitude"), ("lon", "lat"), ("Longitude", "Latitude"))
_LENGTH_KEYS = ("dist", "distance", "length")
_LISTS: dict[str, Any] = {"services": Service, "offers": Offer, "modes": Mode, "existing": Channel}
_UNWRITTEN = {"risks": (), "regenerate": True, "pass_through": False}


def write_record(network: Mapping[str, Any]) -> dict[str, Any]:
    graph = {
        **network["extra"],
        "name": network["name"],
        "coordinates": network["coordinates"],
        "demands": _nested(network["demands"]),
    }
    if network["lightpaths"]:
        graph["lightpaths"] = _nested(network["lightpaths"])
    graph |= {key: list(map(_attributes, network[key])) for key in _LISTS if network[key]}
    return {
        "directed": False,
        "multigraph": False,
        "graph": graph,
        "nodes": [_attributes(node) for node in network["nodes"]],
        "edges": [_attributes(link) for link in network["links"]],
    }


def _nested(amounts: Mapping[Pair, float]) -> dict[str, dict[str, float]]:
    nested: dict[str, dict[str, float]] = {}
    for (source, target), amount in amounts.items():
        nested.setdefault(source, {})[target] = amount
    return nested


def _attributes(item: Any) -> dict[str, Any]:
    known = {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in vars(item).items()
        if value is not None and key != "extra" and value != _UNWRITTEN.get(key)
    }
    return known | {key: value for key, value in item.extra.items() if key not in known}


def read_record(record: Any, stored: bool, notices: list[str]) -> dict[str, Any]:
    if not isinstance(record, Mapping) or "nodes" not in record:
        raise InputError('Not a node-link network: expected a JSON object with "nodes".')
    if record.get("edges") and record.get("links"):
        raise InputError('The network has both "edges" and "links". Keep one.')
    graph = _object(record.get("graph") or {}, '"graph"')
    raw_nodes = _objects(record["nodes"], "nodes")
    link_key = "edges" if record.get("edges") else "links"
    raw_links = _objects(record.get(link_key) or [], link_key)
    in_degrees = any("pos" not in raw and _degree_keys(raw) for raw in raw_nodes)
    nodes = [_node(raw, f"nodes[{i}]") for i, raw in enumerate(raw_nodes)]
    links = [_link(raw, f"{link_key}[{i}]") for i, raw in enumerate(raw_links)]
    coordinates = graph.pop("coordinates", None)
    guessed = coordinates is None
    if isinstance(coordinates, str):
        coordinates = coordinates.strip().lower()
    elif coordinates is None:
        coordinates = "geographic" if in_degrees else inferred_coordinates(nodes, links, notices)
    directed = record.get("directed") is True or (
        record.get("directed") is None and both_ways(links)
    )
    if not stored:
        notices += length_notices(nodes, links, coordinates, guessed)
        notices += misshapen(nodes, links)
    nodes, links = one_link_per_pair(nodes, links, directed, coordinates, notices)
    demands = _pairs(graph.pop("demands", None), "demands", notices)
    ids = {node.id for node in nodes}
    lists = {
        key: _stored_list(graph, key, ids, demands) if stored else _given_list(graph, key, notices)
        for key in _LISTS
    }
    placed = {node.id for node in nodes if node.pos}
    if count := sum(o.dist is None and {o.source, o.target} <= placed for o in lists["offers"]):
        notices.append(f"{count} offer(s) have no length, so it is measured from the positions.")
    if not stored:
        demands = _with_services(demands, lists["services"], notices)
    return {
        **lists,
        "nodes": tuple(nodes),
        "links": tuple(links),
        "demands": demands,
        "name": str(graph.pop("name", None) or ""),
        "coordinates": coordinates,
        "lightpaths": _pairs(graph.pop("lightpaths", None), "lightpaths", notices),
        "extra": graph,
        "notices": tuple(notices),
    }


def _object(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{where} must be an object, not {value!r:.40}.")
    return dict(value)


def _objects(value: Any, where: str) -> list[dict[str, Any]]:
    if not isinstance(value, list):
        raise InputError(f'"{where}" must be a list, not {value!r:.40}.')
    return [
        dict(item) if type(item) is dict else _object(item, f"{where}[{i}]")
        for i, item in enumerate(value)
    ]


def _take_id(raw: dict[str, Any], key: str, where: str) -> str:
    if key not in raw:
        raise InputError(f'{where} has no "{key}".')
    value = raw.pop(key)
    if type(value) in (str, int):
        return str(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if (
        isinstance(value, list | tuple)
        and value
        and all(isinstance(v, str | int | float) for v in value)
    ):
        return str(tuple(value))  # As networkx's grids name their nodes.
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f'{where}: "{key}" must be text or a number, not {value!r:.40}.')
    return str(value)


def _degree_keys(raw: Mapping[str, Any]) -> tuple[str, ...]:
    return next((keys for keys in _DEGREE_KEYS if all(raw.get(k) is not None for k in keys)), ())


def _node(raw: dict[str, Any], where: str) -> Node:
    node_id = _take_id(raw, "id", where)
    name, pos = raw.pop("name", None), raw.pop("pos", None)
    if pos is None and (keys := _degree_keys(raw)):
        pos = [raw.pop(key) for key in keys]
    # These keys may hold something else in a file, and then stay among the extras.
    regenerate = raw.get("regenerate") is not False
    pass_through = raw.get("pass_through") is True
    for key, taken in (("regenerate", not regenerate), ("pass_through", pass_through)):
        if taken:
            del raw[key]
    name = None if name is None else str(name)
    return Node(node_id, name, pos, raw.pop("site_cost", None), raw, regenerate, pass_through)


def _are_names(value: Any) -> bool:
    listed = value if isinstance(value, list | tuple) else ()
    return bool(listed) and all(isinstance(name, str) and name for name in listed)


def _link(raw: dict[str, Any], where: str) -> Link:
    source, target = _take_id(raw, "source", where), _take_id(raw, "target", where)
    dist = raw.pop(next((key for key in _LENGTH_KEYS if key in raw), "dist"), None)
    fibers = raw.pop("fibers", None)
    risks = raw.pop("risks") if "risks" in raw and _are_names(raw["risks"]) else ()
    osnr = raw.pop("osnr") if "osnr" in raw and is_number(raw["osnr"]) else None
    cost = raw.pop("cost", None)
    return Link(source, target, dist, cost, 1 if fibers is None else fibers, raw, risks, osnr)


def _item(kind: Any, raw: dict[str, Any], where: str) -> Any:
    values: dict[str, Any] = {}
    for field in fields(kind):
        key = field.name
        if key == "extra" or (raw.get(key) is None and field.default is not MISSING):
            continue
        if key in ("source", "target", "id", "name", "mode"):
            values[key] = _take_id(raw, key, where)
        elif key not in raw:
            raise InputError(f'{where} has no "{key}".')
        elif key in ("route", "risks") and isinstance(raw[key], list | tuple):
            values[key] = [_take_id({key: name}, key, where) for name in raw.pop(key)]
        else:
            values[key] = raw.pop(key)
    return kind(**values, extra={key: value for key, value in raw.items() if value is not None})


def _items(graph: Mapping[str, Any], key: str) -> tuple[Any, ...]:
    raws = _objects(graph[key], f"graph.{key}")
    return tuple(_item(_LISTS[key], raw, f"graph.{key}[{i}]") for i, raw in enumerate(raws))


def _given_list(graph: dict[str, Any], key: str, notices: list[str]) -> tuple[Any, ...]:
    """A list that is meant as ours must be valid. Anything else under its key is an extra."""
    if not (value := graph.get(key)):
        return ()
    marks = {"rate", "slots"} if key == "modes" else {"source", "target"}
    if not isinstance(value, list) or not any(
        isinstance(v, Mapping) and marks & set(v) for v in value
    ):
        wanted = " and ".join(sorted(marks))
        notices.append(f"graph.{key} is not used: it is no list of objects with {wanted}.")
        return ()
    items = _items(graph, key)
    del graph[key]
    return items


def _stored_list(
    graph: dict[str, Any], key: str, ids: set[str], demands: Mapping[Pair, float]
) -> tuple[Any, ...]:
    """A list in a result is ours only if a network would write it back just so."""
    try:
        items = _items(graph, key) if graph.get(key) else ()
    except InputError:
        return ()
    ways = [getattr(i, "route", (i.source, i.target)) for i in items if key != "modes"]
    names = [i.name if key == "modes" else i.id for i in items if key in ("modes", "services")]
    if (
        not items
        or list(map(_attributes, items)) != graph[key]
        or not all(ids.issuperset(way) and way[0] != way[-1] for way in ways)
        or len(set(names) - {None}) < len(names)
        or (key == "services" and summed(items) and not demands)
    ):
        return ()
    del graph[key]
    return items


def _with_services(
    demands: dict[Pair, Any], services: tuple[Service, ...], notices: list[str]
) -> dict[Pair, Any]:
    sums = summed(services)
    if differing := sum(
        is_number(stated := demands.get(pair, amount))
        and not math.isclose(stated, amount)
        and not math.isclose(stated, sums.get(pair[::-1], amount))
        for pair, amount in sums.items()
    ):
        notices.append(
            f"{differing} demand(s) differ from the sum of their services; both are kept."
        )
    return demands | {pair: amount for pair, amount in sums.items() if pair not in demands}


def _pairs(nested: Any, key: str, notices: list[str]) -> dict[Pair, Any]:
    pairs = {}
    for source, row in _object(nested or {}, f"graph.{key}").items():
        for target, amount in _object(row, f"graph.{key}[{source!r}]").items():
            if str(source) != str(target):
                pairs[str(source), str(target)] = amount
            elif amount:
                notices.append(f"Dropped the {key} of {amount!r} from {source!r} to itself.")
    return pairs
