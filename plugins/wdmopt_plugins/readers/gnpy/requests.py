"""GNPy's path requests, and the names that a network keeps so that they can be written."""

from collections.abc import Sequence
from typing import Any

from wdmopt.toolkit import units

NAMES = "gnpy"
"""The key of a network's ``extra`` for what GNPy calls things.

``sites`` maps a node to its ``roadm`` and ``transceiver``. ``hops`` maps a site and the next node
to an element of the fiber between them. ``modes`` maps a mode to its ``transceiver``, ``format``,
``slots`` and ``rate``. ``band`` is the lowest and the highest frequency, in THz.
"""
ANCHOR_THZ = 193.1
STEP_THZ = 0.00625
"""A center frequency is the anchor plus N steps (ITU-T G.694.1)."""
GIGA = 1e9


def path_request(
    name: str, ends: Sequence[str], mode: dict[str, Any], elements: Sequence[str] = ()
) -> dict[str, Any]:
    """One two-way lightpath between two transceivers, strictly through the elements."""
    source, target = ends
    request = {
        "request-id": name,
        "source": source,
        "destination": target,
        "src-tp-id": source,
        "dst-tp-id": target,
        "bidirectional": True,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": mode["transceiver"],
                "trx_mode": mode["format"],
                "spacing": mode["slots"] * units.SLOT_GHZ * GIGA,
                # Rounded, as one bit above the mode's rate would ask for a second channel.
                "path_bandwidth": float(round(mode["rate"] * GIGA)),
            }
        },
    }
    hops = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": uid, "link-tp-id": "unused", "hop-type": "STRICT"},
        }
        for index, uid in enumerate(elements)
    ]
    route = {"explicit-route-objects": {"route-object-include-exclude": hops}}
    return request | route if hops else request


def grid_steps(frequency: float) -> float:
    """The N of a frequency in THz. It is whole if the frequency lies on the grid."""
    return round((frequency - ANCHOR_THZ) / STEP_THZ, 6)
