"""Lightpaths as channels: their frequencies and margins, and the spectrum of each link."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from wdmopt.toolkit import is_number, units
from wdmopt_plugins.readers.gnpy.requests import grid_steps
from wdmopt_plugins.report.columns import Column, Table, titled
from wdmopt_plugins.report.fields import Path
from wdmopt_plugins.report.plan import Plan

_BAR_LENGTH, _MAX_CHARTED = 48, 10_000
_FREE, _PARTLY, _FULL = "\N{LIGHT SHADE}", "\N{MEDIUM SHADE}", "\N{FULL BLOCK}"


def first_frequency(plan: Plan) -> float:
    return plan.parameter("first_frequency") or units.FIRST_FREQUENCY_THZ


def _band(plan: Plan, path: Path) -> tuple[float, float] | None:
    """Where it starts above the first frequency, and its width, both in GHz."""
    if path.width:
        return path.slot * units.SLOT_GHZ, path.width * units.SLOT_GHZ
    if (spacing := plan.parameter("spacing")) and len(set(path.wavelengths)) == 1:
        return path.wavelengths[0] * spacing, spacing
    return None


def frequency_columns(plan: Plan) -> Iterator[Column]:
    first, bands = first_frequency(plan), [_band(plan, path) for path in plan.paths]
    centers = [band and round(first + (band[0] + band[1] / 2) / 1e3, 8) for band in bands]
    yield Column("Center (THz)", "index", centers)
    yield Column("Width (GHz)", "index", [band and band[1] for band in bands])
    if plan.slots:
        details: dict[str, list[Any]] = {
            "First slot": [path.slot if path.width else None for path in plan.paths],
            "Slots": [path.width or None for path in plan.paths],
            "ITU n": [center and _itu_index(center) for center in centers],
        }
        yield from (Column(title, "index", values, minor=True) for title, values in details.items())


def _itu_index(center: float) -> int | None:
    """The n of ITU-T G.694.1's flexible grid, if the center lies on it. Its m is the slots."""
    steps = grid_steps(center)
    return round(steps) if abs(steps - round(steps)) < 1e-4 else None


def margin_columns(plan: Plan, lengths: list[float | None]) -> Iterator[Column]:
    """What each route leaves of its signal's reach, and of the OSNR above its mode's need."""
    spare = []
    for signal, length in zip(plan.signals, lengths, strict=True):
        reach = signal.get("reach", plan.parameter("max_length"))
        spare.append(
            round(reach - length, 6) if reach and is_number(reach) and length is not None else None
        )
    yield Column(titled("Reach margin", plan.length_unit), "number", spare)
    if any(link.osnr is not None for link in plan.links):
        ratios = [_osnr(plan, path) for path in plan.paths]
        needs = [signal.get("osnr") for signal in plan.signals]
        margins = [
            ratio - need if ratio is not None and need is not None and is_number(need) else None
            for ratio, need in zip(ratios, needs, strict=True)
        ]
        yield Column("OSNR (dB)", "number", ratios, minor=True)
        yield Column("OSNR margin (dB)", "number", margins)


def _osnr(plan: Plan, path: Path) -> float | None:
    ratios = [ratio for link in path.links if (ratio := plan.links[link].osnr) is not None]
    if not ratios:
        return None
    worst = min(ratios)
    return worst - 10 * math.log10(sum(10 ** ((worst - ratio) / 10) for ratio in ratios))


def spectrum_table(plan: Plan) -> Table:
    """The chart in cells of text, with a row for each link, or for each of its directions."""
    size = plan.capacity if plan.capacity <= _MAX_CHARTED else plan.slots
    if not plan.slots or size > _MAX_CHARTED:
        return Table("Spectrum", None, [])
    blocks: defaultdict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for path in plan.paths:
        for tail, link in zip(path.sites, path.links, strict=False):
            back = int(not plan.two_way and tail != plan.ends[link][0])
            blocks[link, back].append((path.slot, path.slot + path.width))
    rows = []
    for link, back in itertools.product(range(len(plan.links)), range(2 - plan.two_way)):
        starts, ends = np.array(blocks[link, back], dtype=int).reshape(-1, 2).T
        steps = np.bincount(starts, minlength=size + 1) - np.bincount(ends, minlength=size + 1)
        holders, fibers = np.cumsum(steps)[:size], plan.links[link].fibers
        free = _runs(holders < fibers)
        rows.append(
            (
                *plan.ends[link][:: -1 if back else 1],
                int(holders.sum()),
                float(holders.sum() / (fibers * size)),
                max((high - low + 1 for low, high in free), default=0),
                _bar(holders / fibers),
                ", ".join(f"{low}-{high}" if low < high else str(low) for low, high in free),
            )
        )
    chart = f"Slots 0 to {size - 1}: {_FULL} full, {_PARTLY} partly used, {_FREE} free"
    kinds: Any = "site", "site", "number", "percent", "number", "text", "text"
    titles = "From", "To", "Slots in use", "Filled", "Widest free block", chart, "Free slots"
    values = map(list, zip(*rows, strict=True))
    return Table("Spectrum", None, list(map(Column, titles, kinds, values)))


def _runs(mask: Any) -> list[tuple[int, int]]:
    """The first and the last position of each stretch that is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [(low, end - 1) for low, end in zip(edges[::2], edges[1::2], strict=True)]


def _bar(shares: Any) -> str:
    step = math.ceil(len(shares) / _BAR_LENGTH)
    starts = np.arange(0, len(shares), step)
    spans = zip(*(f.reduceat(shares, starts) for f in (np.minimum, np.maximum)), strict=True)
    return "".join(_FULL if low >= 1 else _PARTLY if high else _FREE for low, high in spans)
