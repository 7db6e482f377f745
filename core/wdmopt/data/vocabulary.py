"""The one list of what headings and keys mean, for tables, JSON, graph files and maps."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["sites", "links", "traffic", "offers", "modes", "existing"]


@dataclass(frozen=True)
class Field:
    """Phrases are separated by commas. ``nouns`` may follow any other words."""

    exact: str
    nouns: str = ""
    weak: str = ""
    quantity: str = ""
    bare_units: str = ""


def _words(text: str) -> set[str]:
    return set(text.split())


_RATES = "kbps mbps gbps tbps gbit"
_LENGTH = Field(
    "dist, distance, length, len, mileage",
    "length, distance, dist, len",
    "weight",
    "length",
    "km kms kilometers kilometres miles meters metres",
)
_COST = Field("cost, price, costs, capex", "cost, price")
_RENT = Field(f"{_COST.exact}, rent, fee, lease", f"{_COST.nouns}, rent, fee")
RISKS = Field(
    "risks, risk, risk group, risk groups, shared risk, shared risk group, shared risk groups,"
    " shared risk link group, shared risk link groups, srlg, srlgs, srg, srgs, duct, ducts,"
    " conduit, conduits, trench",
    "srlg, srlgs, duct, ducts",
)
_OSNR = Field("osnr, gsnr, snr", "osnr, gsnr", quantity="ratio")
_REACH = Field(
    "reach, max reach, maximum reach,"
    " max length, max distance, maximum length, maximum distance, range",
    "reach",
    "",
    "length",
)
_WIDTH = Field(
    "slots, slices, width, slot width, slot count, spacing, spectrum, fs, fsu, fsus",
    "slots, width, spacing",
    "bandwidth",
    "width",
    "ghz",
)
FIELDS: dict[Kind, dict[str, Field]] = {
    "sites": {
        "id": Field(
            "id, node, site, code, node id, site id, site code, node code, pop, pop id, clli",
            weak="uid, index, idx, no, number, node index, node no, node number, vertex, nodes",
        ),
        "name": Field("name, label, city, location, node name, site name", "name", "town"),
        "longitude": Field("longitude, lon, long, lng", "longitude, lon, lng", "", "angle"),
        "latitude": Field("latitude, lat", "latitude, lat", "", "angle"),
        "x": Field("x, x coord, x coordinate, coord x, x pos, pos x, position x, easting"),
        "y": Field("y, y coord, y coordinate, coord y, y pos, pos y, position y, northing"),
        "site_cost": Field("site cost, node cost, cost, price"),
        "population": Field("population, inhabitants"),
        "regenerate": Field(
            "regenerate, regeneration, regenerator, regenerators, regen, can regenerate,"
            " regen allowed, regeneration allowed, regenerator allowed, regen site, 3 r"
        ),
        "pass_through": Field("pass through, passthrough"),
    },
    "links": {
        "dist": _LENGTH,
        "cost": _COST,
        "fibers": Field(
            "fibers, fibres, fiber pairs, fibre pairs, fiber count, fibre count",
            "fibers, fibres, pairs",
        ),
        "risks": RISKS,
        "osnr": _OSNR,
        "via": Field("via, through, waypoints", weak="route, path"),
    },
    "traffic": {
        "id": Field(
            "id, service, service id, demand id, request id, circuit id",
            weak="name, service name, index",
        ),
        "amount": Field(
            "amount, traffic, demand, volume, value, bandwidth, lightpaths, bitrate, rate,"
            " data rate, datarate, bw, erlangs, demand value",
            "traffic, demand, volume, bandwidth, bitrate, lightpaths",
            "capacity, load, size, weight, count, quantity, wavelengths, channels, requests, flow",
            "traffic",
            _RATES,
        ),
        "port": Field(
            "port, port rate, port speed, client rate, client port, interface rate", quantity="rate"
        ),
        "protection": Field("protection, protected, protect, backup, is protected", "protection"),
        "slots": Field(
            "slots, slot, slices, slice, width, slot count, fs, fsu, fsus",
            "slots, slices",
            "",
            "width",
            "ghz",
        ),
        "reach": _REACH,
    },
    "offers": {"dist": _LENGTH, "cost": _RENT, "risks": RISKS},
    "modes": {
        "name": Field(
            "name, mode, mode name, format, transponder, transceiver",
            weak="id, type, model, modulation",
        ),
        "rate": Field(
            "rate, bitrate, bit rate, line rate, data rate, capacity, speed",
            "bitrate, rate",
            "",
            "rate",
            _RATES,
        ),
        "slots": _WIDTH,
        "reach": _REACH,
        "osnr": _OSNR,
        "cost": Field(f"{_COST.exact}, unit cost, unit price", _COST.nouns),
    },
    "existing": {
        "route": Field("route, path", "route, path", "via"),
        "slot": Field("slot, first slot, start slot, slice, lowest slot, slot index"),
        "frequency": Field("frequency, freq", "frequency, freq", "", "frequency", "thz"),
        "wavelength": Field("wavelength, lambda", weak="channel, channel number, channel no"),
        "width": _WIDTH,
        "mode": Field("mode, mode name, transponder, format"),
    },
}
SIDES = {
    "source": _words("source from src origin orig a start ingress u tail"),
    "target": _words("target to dst dest destination tgt b z egress v head"),
}
PLACES = _words("node site city end endpoint point pop location vertex office")
LABELS = _words("id name code no number index label")
# These leave a heading's meaning as it is: a total length is a length.
HARMLESS = _words(
    "in of total approx computed measured estimated optional route link fiber fibre span cable"
    " actual required value peak busy hour average avg mean forecast aerial road"
)
# With one of these before it, a noun is another quantity: a wave length, a unit cost, a baud rate.
OTHER = _words(
    "wave max maximum queue hop per unit baud symbol error port spare free used lit tx has is"
    " label arrow loss shape"
)
