"""The traffic, offers, modes and lit channels of foreign JSON."""

from collections.abc import Mapping
from typing import Any

from wdmopt.base.errors import blaming
from wdmopt.data import synonyms, units
from wdmopt.data.elements import is_number
from wdmopt.data.foreign.keys import has_ends, key_among
from wdmopt.data.foreign.renaming import Renamer
from wdmopt.data.synonyms import Kind

TRAFFIC_WORDS = {"demands", "demand", "traffic", "requests", "services", "flows", "commodities"}


def move_traffic(
    top: dict[str, Any], graph: dict[str, Any], ids: list[Any], notices: list[str]
) -> None:
    """Move the traffic, in whatever form, to the graph's demands or services."""
    if graph.get("services") or (graph.get("demands") and isinstance(graph["demands"], Mapping)):
        return
    for holder in (graph, top):
        key = key_among(holder, TRAFFIC_WORDS)
        value = holder.get(key) if key else None
        if key is None or value is None:
            continue
        if has_ends(value) and {"amount", "slots"} & set(
            synonyms.meanings(map(str, value[0]), "traffic")
        ):
            graph["services"] = holder.pop(key)
        elif isinstance(value, Mapping) and set(map(str, value)) <= set(map(str, ids)):
            graph["demands"] = holder.pop(key)
        elif (
            isinstance(value, list)
            and len(value) == len(ids)
            and all(isinstance(row, list) and len(row) == len(ids) for row in value)
        ):
            order = _matrix_order(list(map(str, ids)))
            rows = zip(order, holder.pop(key), strict=True)
            graph["demands"] = {
                s: {t: a or 0 for t, a in zip(order, row, strict=True)} for s, row in rows
            }
            notices.append(
                f"The rows of {key!r} are the nodes {order[0]!r} to {order[-1]!r}, in order."
            )
        else:
            continue
        return


def _matrix_order(ids: list[str]) -> list[str]:
    numberings = ([str(first + i) for i in range(len(ids))] for first in (0, 1))
    return next((numbers for numbers in numberings if set(numbers) == set(ids)), ids)


def renamed_rows(listed: list[Any], key: str, kind: Kind, renamer: Renamer) -> list[Any]:
    if not has_ends(listed) and not (
        kind == "modes" and "rate" in synonyms.meanings(map(str, listed[0]), kind)
    ):
        return listed
    rows = [(f"{key}[{i}]", dict(row)) for i, row in enumerate(listed)]
    in_ghz = {
        name: candidates[0].factor != 1
        for name, candidates in synonyms.meanings(map(str, listed[0]), kind).items()
        if name in ("slots", "width")
    }
    renamer.rows(rows, kind)
    for place, row in rows:
        if "slot" not in row and is_number(row.get("frequency")) and is_number(row.get("width")):
            with blaming(place):
                row["slot"], row["width"] = units.slots_around(row["frequency"], row["width"])
        row |= {n: units.whole_slots(row[n]) for n in in_ghz if in_ghz[n] and is_number(row.get(n))}
    return [row for _, row in rows]
