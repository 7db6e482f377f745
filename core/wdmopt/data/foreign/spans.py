"""Links of foreign JSON that list their spans, the stretches of fiber between amplifiers."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from wdmopt.data import synonyms, units
from wdmopt.data.elements import is_number
from wdmopt.data.foreign.values import Item, as_number, is_absent, keys_of
from wdmopt.data.synonyms import Fit

_SPAN_WORDS = {"span", "spans", "segment", "segments", "section", "sections"}
_LENGTH_WORDS = {"length", "lengths", "distance", "distances"}
_FILLERS = {"fiber", "fibre", "list", "in"}
_UNIT_KEYS = ("length_unit", "length_units")


def add_up_spans(links: list[Item], notices: list[str]) -> None:
    """Give each link without a length the sum of its spans, in the unit that they state."""
    for key in filter(_names_spans, keys_of(links)):
        outcomes: Counter[str] = Counter()
        for _, link in links:
            if not (isinstance(spans := link.get(key), list) and spans):
                continue
            if _length_key(link) is not None:
                outcomes["{} link(s) state a length, so their {!r} are not used."] += 1
            elif total := _total(spans, key):
                link |= total
                outcomes["{} link(s) have no length, so it is the sum of their {!r}."] += 1
            else:
                outcomes[
                    "{} link(s) have no length, and their {!r} are not used. To have those added "
                    'up, give each a number in one unit, as in {{"length_km": 80}}.'
                ] += 1
        notices += (text.format(count, key) for text, count in outcomes.items())


def _names_spans(key: str) -> bool:
    """Such as ``spans`` or ``span_lengths_km``, but not ``span_losses``."""
    words = set(synonyms.words(key)) - _FILLERS - _LENGTH_WORDS - units.FACTORS["length"].keys()
    return bool(words) and words <= _SPAN_WORDS


def _length_key(item: Mapping[str, Any]) -> str | None:
    stated = (str(k) for k, v in item.items() if not (is_absent(v) or isinstance(v, list)))
    best = synonyms.meanings(stated, "links").get("dist")
    return best[0].heading if best and best[0].fit < Fit.WEAK else None


def _total(spans: list[Any], key: str) -> dict[str, Any]:
    """The attributes that state the sum. Empty unless all spans give their lengths alike."""
    if not all(isinstance(span, Mapping) for span in spans):
        words = synonyms.words(key)
        unit = [word for word in words if word in units.FACTORS["length"]]
        if not unit and _LENGTH_WORDS.isdisjoint(words):
            return {}  # Bare numbers may be the ids of spans.
        spans = [{"_".join(["length", *unit]): span} for span in spans]
    if (heading := _length_key(spans[0])) is None:
        return {}
    lengths = [as_number(span.get(heading)) for span in spans]
    stated = [{k: span[k] for k in _UNIT_KEYS if k in span} for span in spans]
    if any(own != stated[0] for own in stated) or not all(is_number(x) and x >= 0 for x in lengths):
        return {}
    return {heading: sum(map(float, lengths)), **stated[0]}
