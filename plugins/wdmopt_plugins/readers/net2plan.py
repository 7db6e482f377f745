"""Net2Plan's .n2p files, with layers and from before them."""

import re
from pathlib import Path
from typing import Any

from wdmopt import InputError, Network, Reader
from wdmopt_plugins.readers.draft import Draft, at, number
from wdmopt_plugins.readers.xml_tree import Element, parse_xml, root_tag

_FIBER_LAYER = re.compile(r"wdm|fib(er|re)|optic|physical", re.IGNORECASE)


def _fiber_layer(root: Element, notices: list[str]) -> Element:
    """The layer that rides on no other; of several such, the one named for fibers."""
    layers = list(root.all("layer"))
    if len(layers) < 2:
        return layers[0] if layers else root
    riding = {child.attributes.get("upperLayerLinkId", "") for child in root.children}

    def rank(layer: Element) -> tuple[bool, bool]:
        rides = any(link.attributes.get("id") in riding for link in layer.all("link"))
        return rides, not _FIBER_LAYER.search(layer.attributes.get("name", ""))

    chosen = min(layers, key=rank)
    name = chosen.attributes.get("name", "")
    notices.append(f"Of {len(layers)} layers, the fiber layer {name!r} was read, with its demands.")
    return chosen


def _first_number(element: Element, *names: str) -> float | None:
    name = next((name for name in names if name in element.attributes), None)
    return None if name is None else number(element.attributes[name], name)


def _node_attributes(node: Element) -> dict[str, Any]:
    position = [_first_number(node, "xCoord"), _first_number(node, "yCoord")]
    attributes = {
        "name": node.attributes.get("name") or None,
        "pos": None if None in position else position,
    }
    population = _first_number(node, "population")
    return attributes | ({"population": population} if population else {})


class Net2Plan(Reader):
    """Net2Plan .n2p, with demands; of several layers, the fiber layer."""

    def confidence(self, path: Path, head: str) -> float:
        if root_tag(head) == "network":
            return 0.8
        return 0.3 if path.suffix.lower() == ".n2p" else 0.0

    def read(self, path: Path) -> Network:
        root, notices = parse_xml(path)
        draft, layer = (
            Draft({"name": root.attributes.get("name")}, notices),
            _fiber_layer(root, notices),
        )
        for position, node in enumerate((*root.all("node"), *root.all("physicalTopology", "node"))):
            with at(node.place):
                draft.add_node(node.attributes.get("id", str(position)), _node_attributes(node))
        for link in (*layer.all("link"), *root.all("physicalTopology", "link")):
            with at(link.place):
                length = _first_number(link, "lengthInKm", "linkLengthInKm")
                draft.add_link(
                    link.need("originNodeId"), link.need("destinationNodeId"), {"dist": length}
                )
        for demand in (*layer.all("demand"), *root.all("demandSet", "demandEntry")):
            with at(demand.place):
                amount = _first_number(demand, "offeredTraffic", "offeredTrafficInErlangs")
                if amount is None:
                    raise InputError("The demand has no offeredTraffic.")
                draft.add_demand(demand.need("ingressNodeId"), demand.need("egressNodeId"), amount)
        if multicast := sum(1 for _ in layer.all("multicastDemand")):
            notices.append(f"Skipped {multicast} multicast demand(s).")
        if len(draft.nodes) > 1 and all(node["pos"] == [0, 0] for node in draft.nodes.values()):
            notices.append("Every node is at (0, 0), which is read as having no position.")
            draft.nodes = {key: {**node, "pos": None} for key, node in draft.nodes.items()}
        elif not draft.edges:
            notices.append(
                "No lengths show whether positions are degrees, so they are read as plane."
            )
        return draft.network(directed=True)
