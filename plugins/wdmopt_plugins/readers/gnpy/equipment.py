"""The transceiver modes of a GNPy equipment library."""

import re
from collections.abc import Iterator
from typing import Any

from wdmopt import InputError, Mode
from wdmopt.toolkit import units
from wdmopt_plugins.readers.draft import at, number
from wdmopt_plugins.readers.gnpy.requests import GIGA


def _mode(variety: str, mode: dict[str, Any]) -> Mode:
    name = f"{variety} {mode['format']}"
    with at(f"Mode {name!r}"):
        osnr, cost = (None if mode.get(k) is None else number(mode[k], k) for k in ("OSNR", "cost"))
        rate, ghz = (number(mode[key], key) / GIGA for key in ("bit_rate", "min_spacing"))
    return Mode(name, rate, units.whole_slots(ghz / units.SLOT_GHZ), osnr=osnr, cost=cost)


def modes_of(library: dict[str, Any], notices: list[str]) -> dict[tuple[str, str], Mode]:
    """By transceiver and format. Each is named by both, since formats repeat."""
    listed = [
        (transceiver["type_variety"], mode)
        for transceiver in library.get("Transceiver", ())
        for mode in transceiver.get("mode", ())
    ]
    modes = {(variety, mode["format"]): _mode(variety, mode) for variety, mode in listed}
    if not modes:
        raise InputError("The file lists no Transceiver with a mode.")
    if len(modes) < len(listed):
        raise InputError("Two modes of a transceiver have the same format. Give each its own.")
    if len(modes) > 1 and len({mode.cost for mode in modes.values()}) == 1:
        notices.append("All modes have the same cost, so a plan's cost only counts transponders.")
    for mode in modes.values():
        if (named := re.search(r"(\d+) ?Gbit/s", mode.name)) and float(named[1]) != mode.rate:
            notices.append(f"The mode {mode.name!r} is read with its bit_rate, {mode.rate:g} Gb/s.")
    return modes


def uncomputed_notices(library: dict[str, Any]) -> Iterator[str]:
    """What the modes lack when GNPy itself is not run."""
    yield (
        "GNPy's modes have no reach in km, so only links with an osnr limit them. Their tx_osnr "
        "and penalties are not used. On a GNPy topology, --equipment has GNPy compute all of these."
    )
    if margins := [si["sys_margins"] for si in library.get("SI", ()) if si.get("sys_margins")]:
        margin = number(margins[0], "sys_margins")
        yield f"GNPy adds a margin of {margin:g} dB to each OSNR; --margin does that here."
