"""Which keys of a list's items give a field, and what their values are in wdmopt's units."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.data import synonyms, units
from wdmopt.data.elements import is_number
from wdmopt.data.synonyms import Fit, Kind, Meaning

Item = tuple[str, dict[str, Any]]
"""A node, a link or a row: its place in the file, and its attributes."""

NAME_FIELDS = ("id", "name", "source", "target", "mode")
AXES = (("longitude", "latitude"), ("x", "y"))
_ABSENT = {"", "-", "nan", "na", "n/a", "none", "null"}
_PREFERRED = ("dist", "distance", "length", "label")
_HOLDERS = ("data", "attributes", "attrs", "properties", "params", "metadata")
_NO_LENGTHS = {"id", "key", "index", "speed", "capacity", "bandwidth", "bw", "slots", "wavelengths"}
_NO_LENGTHS |= {"channels", "width", "size", "port", "level", "type", "utilization", "load"}
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(\D{0,12})")


def is_absent(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _ABSENT
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(is_number, value))


def as_number(value: Any) -> Any:
    """Text that spells a number becomes one. Anything else is left for the checks to name."""
    match = _NUMBER.fullmatch(value.strip()) if isinstance(value, str) else None
    return float(match[1]) if match and not match[2] else value


def keys_of(items: Iterable[Item]) -> list[str]:
    every = dict.fromkeys(itertools.chain.from_iterable(item for _, item in items))
    keys = [key for key in every if isinstance(key, str)]
    return [*(k for k in _PREFERRED if k in keys), *(k for k in keys if k not in _PREFERRED)]


def converted(meaning: Meaning, value: Any, place: str) -> Any:
    """A value as the record holds it."""
    try:
        return _converted(meaning, value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _converted(meaning: Meaning, value: Any) -> Any:
    name = meaning.field
    if name in NAME_FIELDS or name == "route":
        return value
    if name == "risks":
        return synonyms.names(value)
    if name in ("regenerate", "pass_through"):
        return synonyms.truth(value, meaning.heading)
    if name == "protection" and not is_number(value):
        return int(synonyms.truth(value, meaning.heading))
    number = value
    if isinstance(value, str) and (match := _NUMBER.fullmatch(value.strip())):
        unit = "".join(synonyms.words(match[2]))
        if not match[2] or unit in units.FACTORS.get(meaning.quantity, ()):
            number, meaning = float(match[1]), replace(meaning, unit=unit or meaning.unit)
    if not is_number(number):
        raise InputError(f"{meaning.heading} must be a finite number, not {value!r:.40}.")
    return number if meaning.factor == 1 else number * meaning.factor


def _values(items: list[Item], key: str) -> Iterator[Any]:
    return (item[key] for _, item in items if not is_absent(item.get(key)))


def _fits(meaning: Meaning, value: Any) -> bool:
    if meaning.field in NAME_FIELDS:
        return isinstance(value, str) or is_number(value)
    if meaning.field == "risks" and isinstance(value, float) and not value.is_integer():
        return False  # A probability names no group.
    try:
        _converted(meaning, value)
    except InputError:
        return False
    return True


def _may_give(meaning: Meaning, items: list[Item]) -> bool:
    """A key counts if it holds the right sort of value, or is too plain to mean anything else."""
    plain = meaning.field in ("dist", "amount", "source", "target", *AXES[0])
    if (plain and meaning.fit == Fit.EXACT) or (meaning.heading == meaning.field in NAME_FIELDS):
        return True
    values = list(_values(items, meaning.heading))
    if meaning.field in NAME_FIELDS:  # A site may be called NA.
        values = [
            item[meaning.heading] for _, item in items if item.get(meaning.heading) is not None
        ]
    unitless = replace(meaning, unit="")
    return bool(values) and all(_fits(unitless, value) for value in values)


def best_keys(items: list[Item], kind: Kind, keys: list[str]) -> dict[str, list[Meaning]]:
    """For each field, those of the keys that fit it best. Its own name comes first."""
    found = {}
    for name, meanings in synonyms.meanings(keys, kind).items():
        fitting = [meaning for meaning in meanings if _may_give(meaning, items)]
        needed = name in ("dist", "amount") or (kind, name) in (("sites", "id"), ("modes", "name"))
        if fitting and (fitting[0].fit < Fit.WEAK or needed):
            best = [meaning for meaning in fitting if meaning.fit == fitting[0].fit]
            found[name] = sorted(best, key=lambda meaning: meaning.heading != meaning.field)
    return found


def resembling(items: list[Item], kind: Kind, name: str) -> list[str]:
    """The keys that hold numbers and have a word of the field."""
    return [
        key
        for key in keys_of(items)
        if synonyms.resembles(key, kind, name)
        and any(re.match(r"[+-]?\.?\d", str(value)) for value in _values(items, key))
    ]


def unexplained_numbers(links: list[Item]) -> list[str]:
    """The keys of links that hold numbers, and have no word that says what those are."""
    return [
        key
        for key in keys_of(links)
        if synonyms.meaning(key, "links") is None
        and not synonyms.resembles(key, "links", "dist")
        and _NO_LENGTHS.isdisjoint(synonyms.words(key))
        and (values := list(_values(links, key)))
        and all(is_number(value) and value >= 0 for value in values)
        and set(values) - {0, 1}
    ]


def lift_nested(item: dict[str, Any], kind: Kind) -> None:
    """Copy a length or a position out of an object such as ``properties``."""
    wanted = {"dist", *AXES[0], *AXES[1]}
    for inner in [item[key] for key in _HOLDERS if isinstance(item.get(key), Mapping)]:
        missing = wanted - synonyms.meanings(map(str, item), kind).keys()
        for name, found in synonyms.meanings(map(str, inner), kind).items():
            if name in missing and "pos" not in item:
                item.update({m.heading: inner[m.heading] for m in found if m.heading in inner})
