"""Which column of a table gives which field."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from wdmopt import InputError
from wdmopt.toolkit import Choices, folded, synonyms, units
from wdmopt_plugins.readers.attributed import OTHER_ATTRIBUTES
from wdmopt_plugins.readers.tabular.table import BLANKS, Row, Table, flag, is_numeric

Fit = synonyms.Fit
TEXT = ("id", "name", "source", "target", "mode", "route", "via", "risks", "attributes")
YES_OR_NO = ("regenerate", "pass_through", "protection")
_VOCABULARY: dict[str, synonyms.Kind] = {
    "sites": "sites",
    "regenerate": "sites",
    "links": "links",
    "lengths": "links",
    "risks": "links",
    "osnr": "links",
    "traffic": "traffic",
    "offers": "offers",
    "modes": "modes",
    "existing": "existing",
}
_RENAMED = {"cost": "site_cost", "slots": "width", "width": "slots"}
_ONE_COLUMN_ONLY = ("dist", "amount", "cost", "fibers", "longitude", "latitude", "x", "y")
_ALWAYS_NUMBERS = (*_ONE_COLUMN_ONLY, "site_cost", "population")
_POSITION_WORDS = {"coord", "coords", "coordinate", "coordinates", "pos", "position", "gps", "wkt"}
_POSITION_WORDS |= {"geometry", "lat", "latitude", "lon", "lng", "longitude", "x", "y"}
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Column:
    index: int
    meaning: synonyms.Meaning
    choice: str | None = None
    """The key of the ``--column`` that named it."""

    @property
    def heading(self) -> str:
        return self.meaning.heading


def as_typed(name: str) -> str:
    """A field as ``--column`` calls it."""
    return "length" if name == "dist" else name


@dataclass
class Listing:
    """A table of one item a row, taken as one kind."""

    table: Table
    kind: str
    header: Row
    rows: list[Row]
    choices: Choices
    presumed: Mapping[str, int] = field(default_factory=dict)
    """The column of each field, for a table that has no headings."""
    notices: list[str] = field(default_factory=list)
    numbered: tuple[str, ...] = ()
    """All node ids, where a table without headings numbers its nodes."""

    def cells(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.rows]

    def holds_numbers(self, index: int) -> bool:
        filled = [c for row in self.rows[:_SAMPLE_ROWS] if (c := row.cell(index)) not in BLANKS]
        return bool(filled) and 2 * sum(map(is_numeric, filled)) > len(filled)

    def has(self, *names: str, fit: Fit = Fit.QUALIFIED) -> bool:
        """Whether a column fits one of the fields at least so well."""
        return any(c.meaning.fit <= fit for name in names for c in self.candidates.get(name, ()))

    def labels(self) -> set[str]:
        """The sites that it names as ends."""
        ends = (self.candidates[end][0] for end in ("source", "target") if end in self.candidates)
        return {cell for column in ends for cell in self.cells(column.index)} - {""}

    @cached_property
    def candidates(self) -> dict[str, list[Column]]:
        """For each field, the columns that could give it, the best first."""
        kind, headings = _VOCABULARY[self.kind], self.header.cells
        found = dict(self._chosen())
        taken = {column.index for columns in found.values() for column in columns}
        guessed: dict[str, list[Column]] = {}
        for name, index in self.presumed.items():
            if index not in taken and name in synonyms.fields(kind):
                guessed[name] = [Column(index, synonyms.chosen(headings[index], kind, name))]
        for index, heading in enumerate(headings if not self.presumed else ()):
            meaning = synonyms.meaning(heading, kind)
            if synonyms.words(heading) == synonyms.words(OTHER_ATTRIBUTES):
                meaning = synonyms.Meaning(heading, "attributes", Fit.EXACT)
            if (
                meaning
                and index not in taken
                and self._is_plausible(column := Column(index, meaning))
            ):
                guessed.setdefault(meaning.field, []).append(column)
        for name, columns in guessed.items():
            plainest = name in ("source", "target")
            columns.sort(key=lambda c: (c.meaning.fit, plainest * len(synonyms.words(c.heading))))
        return {name: columns for name, columns in (guessed | found).items() if columns}

    def _chosen(self) -> Iterator[tuple[str, list[Column]]]:
        """A field that the user turned off with the word none has no columns."""
        kind, headings = _VOCABULARY[self.kind], self.header.cells
        for key, wanted, name in self._choices():
            places = [i for i, heading in enumerate(headings) if folded(heading) == folded(wanted)]
            if not places and wanted.isdecimal() and 0 < int(wanted[:9]) <= len(headings):
                places = [int(wanted[:9]) - 1]
            if places or wanted == "none":
                yield (
                    name,
                    [Column(i, synonyms.chosen(headings[i], kind, name), key) for i in places[:1]],
                )

    def _choices(self) -> Iterator[tuple[str, str, str]]:
        """The key, the heading and the field of each ``--column`` for this kind of table."""
        own = synonyms.fields(_VOCABULARY[self.kind])
        for key, wanted in sorted(self.choices.columns.items(), key=lambda item: "." in item[0]):
            kind, _, name = key.rpartition(".")
            name = name if name in own else _RENAMED.get(name, "")
            if name in own and kind in ("", self.kind):
                yield key, wanted, name

    def _is_plausible(self, column: Column) -> bool:
        """A heading that is not sure counts only if the cells suit it."""
        name, sure = column.meaning.field, column.meaning.fit == Fit.EXACT
        if self.table.exact or not self.rows or (sure and name in _ALWAYS_NUMBERS):
            return True
        filled = [c for row in self.rows[:_SAMPLE_ROWS] if (c := row.cell(column.index))]
        if name in TEXT:
            return sure or name not in ("id", "name") or len(set(filled)) == len(filled)
        if name in YES_OR_NO:
            return sure or any(map(_is_yes_or_no, filled))
        return (sure and not filled) or any(
            is_numeric(cell.rstrip("GgTtMmKkbpsEeHz/ ")) for cell in filled
        )

    def settle(self, notices: list[str]) -> dict[str, list[Column]]:
        """The columns to read. Only risks may have several."""
        settled: dict[str, list[Column]] = {}
        for name, columns in self.candidates.items():
            best = [c for c in columns if c.meaning.fit == columns[0].meaning.fit]
            if name == "amount" and best[0].meaning.fit == Fit.WEAK and self.has("slots"):
                continue
            if name == "amount":
                best = [c for c in best if "rate" not in folded(c.heading)] or best
            if len(best) > 1 and name in _ONE_COLUMN_ONLY:
                if best[0].meaning.fit != Fit.EXACT and name not in ("dist", "amount"):
                    continue
                raise InputError(
                    f"line {self.header.line}: {best[0].heading!r} and {best[1].heading!r} both "
                    f"give the {as_typed(name)}. "
                    f"Choose one, as in {self.flag(name, best[0].index)}."
                )
            settled[name] = columns if name == "risks" else best[:1]
        if self.kind in ("sites", "regenerate"):
            self._settle_sites(settled)
        if self.kind in ("links", "offers") and "dist" not in settled:
            self._refuse_unknown_unit(settled)
        for key, wanted, name in self._choices():
            if wanted == "none" or any(c.choice == key for c in settled.get(name, ())):
                self.choices.use("column", key)
        notices += self.notices
        for name, (column, *_) in settled.items():
            if column.meaning.fit == Fit.WEAK and name in ("dist", "amount", "wavelength"):
                notices.append(
                    f"The column {column.heading!r}{self.table.of_place} is read as the "
                    f"{as_typed(name)}. --column {as_typed(name)}=NAME or =none overrides."
                )
        return settled

    def _refuse_unknown_unit(self, settled: Mapping[str, list[Column]]) -> None:
        """The only length there is may have its unit as a second word: ``length_furlongs``."""
        for index in self.figures(settled) if "dist" not in dict(self._chosen()) else ():
            heading = self.header.cells[index]
            first, *rest = synonyms.words(heading)
            if first in ("length", "distance", "dist") and len(rest) == 1:
                raise InputError(
                    f"{heading!r} has the unit {rest[0]!r}, which is not known. Give it in "
                    f"{units.EXAMPLES['length']}. Or {self.flag('dist', index)} takes the numbers "
                    "as they are, and --column length=none leaves them out."
                )

    def _settle_sites(self, settled: dict[str, list[Column]]) -> None:
        """Of two columns that name a site, the first is its id. A row number is none."""
        ids = [c for c in self.candidates.get("id", ()) if c.meaning.fit == Fit.EXACT]
        names = [c for c in self.candidates.get("name", ()) if c.meaning.fit == Fit.EXACT]
        if names and not ids:
            settled.pop("id", None)
        if len(ids) > 1 and not names:
            settled["name"] = ids[1:2]
        for pair in (("longitude", "latitude"), ("x", "y")):
            lone = [axis for axis in pair if axis in settled]
            if len(lone) == 1 and settled[lone[0]][0].meaning.fit != Fit.EXACT:
                del settled[lone[0]]
        if "longitude" in settled and "latitude" in settled and not self.table.exact:
            settled.pop("x", None)
            settled.pop("y", None)

    def flag(self, name: str, index: int) -> str:
        """The flag that would take a column for a field."""
        heading = self.header.cells[index]
        unique = heading and self.header.cells.count(heading) == 1
        return flag("column", as_typed(name), heading if unique else str(index + 1))

    def unused(self, settled: Mapping[str, list[Column]]) -> list[int]:
        used = {column.index for columns in settled.values() for column in columns}
        return [i for i, heading in enumerate(self.header.cells) if heading and i not in used]

    def figures(self, settled: Mapping[str, list[Column]]) -> list[int]:
        """The unused columns of numbers, other than those that count the rows."""
        return [i for i in self.unused(settled) if self.holds_numbers(i) and not self._is_key(i)]

    def _is_key(self, index: int) -> bool:
        own = synonyms.words(self.header.cells[index])
        return not own or own[-1] in ("id", "index", "idx", "no", "code") or own[0] == "unnamed"

    def note_unused(self, settled: Mapping[str, list[Column]], notices: list[str]) -> None:
        if unused := self.unused(settled):
            listed = ", ".join(repr(self.header.cells[index]) for index in unused)
            doubts = "".join(f" {doubt}" for doubt in self._doubts(settled))
            notices.append(f"The column(s) {listed}{self.table.of_place} are not used.{doubts}")

    def _doubts(self, settled: Mapping[str, list[Column]]) -> Iterator[str]:
        """What an unused column could have been, with the flag that would make it so."""
        kind, headings, figures = _VOCABULARY[self.kind], self.header.cells, self.figures(settled)
        name = {"links": "dist", "offers": "dist", "traffic": "amount"}.get(self.kind)
        amounts = [i for i in figures if synonyms.resembles(headings[i], "traffic", "amount")]
        if name:
            others = figures if name == "amount" else [i for i in figures if i not in amounts]
            alike = [i for i in figures if synonyms.resembles(headings[i], kind, name)]
            if likely := alike or ([] if name in settled or "slots" in settled else others):
                heading = headings[likely[0]]
                yield f"If {heading!r} is the {as_typed(name)}, give {self.flag(name, likely[0])}."
        likely = amounts or ([] if "dist" in settled else figures)
        if self.kind == "links" and likely and not self.table.place:
            yield f"If the rows are demands, give {self.flag('amount', likely[0])}."
        elif self.kind == "links" and amounts and "dist" not in settled:
            yield f"If the rows are demands, give {flag('sheet', 'traffic', self.table.title)}."
        if self.kind == "sites" and not settled.keys() & {"longitude", "x"}:
            words = {word for i in self.unused(settled) for word in synonyms.words(headings[i])}
            if len(figures) > 1 or words & _POSITION_WORDS:
                yield (
                    "The sites have no positions. --column longitude=NAME --column latitude=NAME, "
                    "or x and y, take them from two columns."
                )


def _is_yes_or_no(cell: str) -> bool:
    try:
        synonyms.truth(cell, "")
    except InputError:
        return False
    return True
