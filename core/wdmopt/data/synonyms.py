"""Matching headings and keys to fields by their words."""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from wdmopt.base.errors import InputError
from wdmopt.data import units
from wdmopt.data.cells import names, truth
from wdmopt.data.lookup import folded
from wdmopt.data.vocabulary import (
    FIELDS,
    HARMLESS,
    LABELS,
    OTHER,
    PLACES,
    RISKS,
    SIDES,
    Field,
    Kind,
)

__all__ = [
    "Fit",
    "Kind",
    "Meaning",
    "chosen",
    "fields",
    "meaning",
    "meanings",
    "names",
    "resembles",
    "truth",
    "words",
]


class Fit(IntEnum):
    """How well a heading fits a field. Lower is better."""

    EXACT = 0
    """A listed synonym, perhaps with a unit: ``Length (km)``."""
    QUALIFIED = 1
    """A synonym among other words: ``Computed Length``."""
    WEAK = 2
    """A word that often means something else: ``weight``. Using it deserves a notice."""


_PERIODS = {"day", "week", "month", "year", "yr", "h", "hr", "min"}
_PER_LENGTH = re.compile(r"(/|per)[ _]?(km|mi|miles?|m|meters?)\b", re.I)
_PER_SECOND = re.compile(r"(?<![a-z])([kmgt]?)(?:b|bits?)(?: ?/ ?s(?:ec)?|ps|[_ ]s)(?![a-z])", re.I)


@dataclass(frozen=True)
class Meaning:
    """What a heading stands for.

    Parameters
    ----------
    heading : str
        As written.
    field : str
        The field of the record, such as ``dist``.
    fit : Fit
        How sure that is.
    unit : str
        The unit that the heading names, if any.
    quantity : str
        What the field measures, such as ``length``; empty if it has no units.
    """

    heading: str
    field: str
    fit: Fit
    unit: str = ""
    quantity: str = ""

    @property
    def factor(self) -> float:
        """What turns a value into km, Gb/s, slots, THz, degrees or dB.

        Raises
        ------
        InputError
            If the unit is not known.
        """
        if not self.unit or not self.quantity:
            return 1.0
        if self.unit not in units.FACTORS[self.quantity]:
            raise InputError(
                f"{self.heading!r} has the unit {self.unit!r}, which is not known. "
                f"Give it in {units.EXAMPLES[self.quantity]}."
            )
        return units.FACTORS[self.quantity][self.unit]


def words(text: str) -> list[str]:
    """The words of a heading, in lower case: ``lengthInKm`` has three, and ``Gb/s`` is ``gbps``.

    Parameters
    ----------
    text : str
        A heading, a key, or the name of a sheet or file.

    Returns
    -------
    list of str
    """
    text = _PER_SECOND.sub(lambda match: f" {match[1].lower()}bps ", text)
    text = re.sub(r"[kMGT]Hz|dB|GbE|PoP|SRLGs", lambda match: f" {match[0].lower()} ", text)
    return re.findall(r"[^\W\d_]+|\d+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


@functools.cache
def _phrases(listed: str) -> frozenset[str]:
    return frozenset(phrase.strip().replace(" ", "") for phrase in listed.split(",") if phrase)


def _side(name: list[str]) -> str | None:
    core = [word for word in name if word not in PLACES | LABELS]
    if not core:
        return "target" if name[:1] == ["end"] else None
    if len(core) == 1 and core[0] in ("1", "2", "i", "j") and PLACES.intersection(name):
        return "source" if core[0] in ("1", "i") else "target"
    return next((side for side, own in SIDES.items() if len(core) == 1 and core[0] in own), None)


def _split_unit(name: list[str], aside: list[str], field: Field) -> tuple[list[str], str]:
    known = units.FACTORS.get(field.quantity, {})
    if "in" in name[1:-1]:
        at = name.index("in", 1)
        name, aside = name[:at], [*name[at + 1 :], *aside]
    elif len(name) > 1 and (name[-1] in known or name[-1] in ("usd", "eur", "gbp", "km", "deg")):
        name, aside = name[:-1], [name[-1], *aside]
    stated = [word for word in aside if word not in HARMLESS]
    scaled = any(word.isdigit() for word in stated[: 1 + (stated[:1] == ["x"])])
    scaled = scaled or stated[:1] in (["k"], ["thousand"], ["thousands"])
    if field.quantity == "length" and (scaled or "per" in stated):
        return name, " ".join(stated)
    if field.quantity in ("traffic", "rate") and not _PERIODS.isdisjoint(stated):
        return name, " ".join(stated)
    counted = field.quantity == "traffic" and any(word.isdigit() for word in stated)
    counted = counted and not any(word in known for word in stated if word.endswith("bps"))
    return name, "" if counted else next((w for w in stated if w in known), " ".join(stated))


def _fit(name: list[str], aside: list[str], field: Field) -> tuple[Fit, str] | None:
    if len(name) == 2 and name[0] in field.bare_units.split() and name[1].isdigit():
        return Fit.QUALIFIED, name[0]
    if len(name) == 1 and name[0] in field.bare_units.split():
        return Fit.EXACT, name[0]
    if "".join(name) in _phrases(field.exact):
        return Fit.EXACT, _split_unit(name[:1], aside, field)[1]
    if name and name[-1] in field.bare_units.split() and HARMLESS.issuperset(name[:-1]):
        return Fit.QUALIFIED, name[-1]
    name, unit = _split_unit(name, aside, field)
    if "".join(name) in _phrases(field.exact):
        return Fit.EXACT, unit
    if "".join(name) in _phrases(field.weak):
        return Fit.WEAK, unit
    while len(name) > 1 and (name[-1] in HARMLESS | {"id", "ids"} or name[-1].isdigit()):
        if name[-1] in ("id", "ids") and field is not RISKS:
            return None
        name = name[:-1]
    if name and name[-1] in _phrases(field.nouns) and not OTHER.intersection(name):
        return Fit.QUALIFIED, unit
    return None


@functools.lru_cache(maxsize=4096)
def meaning(heading: str, kind: Kind) -> Meaning | None:
    """What one heading or key stands for.

    Parameters
    ----------
    heading : str
        As written, such as ``Computed Length (km)``.
    kind : {"sites", "links", "traffic", "offers", "modes", "existing"}
        What a row or an object is.

    Returns
    -------
    Meaning or None
        None if it is no field of that kind.
    """
    before, *rest = re.split(r"[(\[]", heading[:200], maxsplit=1)
    name, aside = words(before), words("".join(rest))
    if kind not in ("sites", "modes") and (side := _side(name) or _side(name + aside)):
        return Meaning(heading, side, Fit.EXACT)
    found = [
        Meaning(heading, key, fit[0], fit[1], field.quantity)
        for key, field in FIELDS[kind].items()
        if (fit := _fit(name, aside, field)) and not (key == "cost" and _PER_LENGTH.search(heading))
    ]
    return min(found, key=lambda candidate: candidate.fit, default=None)


def meanings(headings: Iterable[str], kind: Kind) -> dict[str, list[Meaning]]:
    """The headings that could give each field.

    Parameters
    ----------
    headings : iterable of str
        A header, or the keys of objects.
    kind : str
        As for `meaning`.

    Returns
    -------
    dict
        For each field, its candidates: the best fit first, and otherwise in the order given.
    """
    found: dict[str, list[Meaning]] = {}
    for candidate in sorted(
        filter(None, (meaning(h, kind) for h in headings)), key=lambda m: m.fit
    ):
        found.setdefault(candidate.field, []).append(candidate)
    return found


def fields(kind: Kind) -> tuple[str, ...]:
    """The fields that a kind of row or object can have.

    Parameters
    ----------
    kind : str
        As for `meaning`.

    Returns
    -------
    tuple of str
    """
    return (*(() if kind in ("sites", "modes") else SIDES), *FIELDS[kind])


def chosen(heading: str, kind: Kind, field: str) -> Meaning:
    """The meaning of a heading that the user chose for a field, with the unit that it names.

    Parameters
    ----------
    heading : str
        As written.
    kind : str
        As for `meaning`.
    field : str
        A field of that kind.

    Returns
    -------
    Meaning
    """
    own = FIELDS[kind].get(field, Field(""))
    known = units.FACTORS.get(own.quantity, {})
    unit = next((word for word in reversed(words(heading)) if word in known), "")
    if (stated := meaning(heading, kind)) and stated.field == field and stated.unit not in known:
        unit = ""  # Such as TB/day, of which one word is a unit.
    return Meaning(heading, field, Fit.EXACT, unit, own.quantity)


def resembles(heading: str, kind: Kind, field: str) -> bool:
    """Whether a heading has a word of a field, so that leaving it unused deserves a notice.

    Parameters
    ----------
    heading : str
        As written.
    kind : str
        As for `meaning`.
    field : str
        A field of that kind, other than an end.

    Returns
    -------
    bool
    """
    own = FIELDS[kind][field]
    known = _phrases(own.exact) | _phrases(own.weak) | set(own.bare_units.split())
    return not known.isdisjoint(words(heading[:200]))
