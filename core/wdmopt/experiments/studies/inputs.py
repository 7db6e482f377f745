"""A study's inputs: generators with swept arguments, named inputs, and files."""

import contextlib
import fnmatch
import inspect
import os
import re
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wdmopt import registry
from wdmopt.base.errors import InputError, blaming
from wdmopt.data.network import Network
from wdmopt.experiments.studies import axes
from wdmopt.experiments.studies.axes import Axes
from wdmopt.experiments.studies.instance_list import check_best_known, read_instance_list
from wdmopt.io import reading

READING_KEYS = tuple(inspect.signature(reading.read).parameters)[1:]
_FILE_KEYS = ("traffic", "modes", "existing", "equipment")
_NAMING_KEYS = ("sheet", "column")
_OWN_KEYS = ("reading", "parameters", "best_known")
_MAX_VALUES_TRIED = 20
_SLOW_READ_SECONDS = 0.5


@dataclass(frozen=True)
class Input:
    label: str
    source: str | Path | Network
    arguments: Axes
    reading: Axes
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Its own, which overrule the study's. Their files are found from ``home``."""
    home: Path = Path()
    name: str | None = None
    best_known: float | None = None
    where: str | None = None
    """The row of a CSV file that lists it."""
    ignored_columns: tuple[str, ...] = ()
    _slow_reads: dict[str, Network] = field(default_factory=dict, init=False, compare=False)
    """A study goes over its inputs several times. To keep all networks would fill the memory."""

    def case_input(self, arguments: Mapping[str, Any], how: Mapping[str, Any]) -> tuple[Any, Any]:
        """A case's ``input`` and ``reading``. Files are read here, as workers may not have them."""
        source = self.source
        if arguments:
            settings = (f"{key}={_spelled(value)}" for key, value in sorted(arguments.items()))
            source = f"{source}:{','.join(settings)}"
        how = {
            key: value
            for key, value in how.items()
            if value not in (None, "none") and value is not False
        }
        for key in how.keys() & _NAMING_KEYS:
            how[key] = re.split(r"; (?=[\w.-]+=)", how[key])
        if isinstance(source, str) and not any(isinstance(v, Path) for v in how.values()):
            return source, how
        if (key := repr((dict(arguments), how))) in self._slow_reads:
            return self._slow_reads[key], {}
        started = time.monotonic()
        network = reading.read(source, **how)
        if time.monotonic() - started > _SLOW_READ_SECONDS:
            self._slow_reads[key] = network
        return network, {}

    def check(self) -> None:
        """Read the first of its networks, and one for some values of each swept key."""
        first = next(axes.combinations(self.arguments))
        for how in axes.combinations(self.reading):
            source, left = self.case_input(first, how)
            reading.read(source, **left)
        for name, values in self.arguments.items():
            for value in values[-1:] if name == "seed" else values[1:_MAX_VALUES_TRIED]:
                reading.read(self.case_input(first | {name: value}, {})[0])


def _spelled(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return str(value).lower() if isinstance(value, bool) else str(int(value) if whole else value)


def parse_inputs(
    entries: Any, common_reading: Any, home: Path, parameters: Collection[str]
) -> list[Input]:
    """Paths are taken from ``home``, the folder of the study's file.

    ``parameters`` are the names of the problem's.
    """
    common = _reading_axes(common_reading, home)
    entries = entries if isinstance(entries, list | tuple) else [entries]
    if not entries:
        raise InputError("inputs is empty. Give at least one.")
    return [item for entry in entries for item in _parse(entry, common, home, parameters)]


def _reading_axes(table: Any, home: Path) -> Axes:
    found = {
        key: _namings(value, key) if key in _NAMING_KEYS else axes.values_of(value, key)
        for key, value in axes.table_of(table, "reading", READING_KEYS).items()
    }
    for key in found.keys() & _FILE_KEYS:
        found[key] = [file_or_word(home, value) for value in found[key]]
    return found


def _namings(value: Any, where: str) -> Sequence[str]:
    """Each value of ``sheet`` or ``column`` as one text, such as ``source=A; target=B``.

    A list is swept, except that texts for different keys belong together, as repeated flags do.
    """
    values = list(value) if isinstance(value, list | tuple) else [value]
    keys = {item.partition("=")[0] for item in values if isinstance(item, str) and "=" in item}
    if values and len(keys) == len(values):
        return ["; ".join(values)]
    texts = [
        "; ".join(f"{key}={name}" for key, name in _flattened(item))
        if isinstance(item, Mapping)
        else str(item)
        for item in values
    ]
    return axes.values_of([text or "none" for text in texts], where)


def _flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """TOML reads ``links.cost = "Rent"`` as a table within a table."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", name) for inner, name in value.items())
        else:
            yield key, value


def file_or_word(home: Path, value: Any) -> Any:
    is_file = isinstance(value, str | Path) and os.path.isfile(home / value)  # noqa: PTH113
    return home / value if is_file else value


def _parse(entry: Any, how: Axes, home: Path, parameters: Collection[str]) -> list[Input]:
    if not isinstance(entry, Mapping):
        return list(_named(entry, how, home))
    table = axes.table_of(entry, "An input")
    how = how | _reading_axes(table.pop("reading", {}), home)
    own = axes.table_of(table.pop("parameters", {}), "An input's parameters", parameters)
    if "table" in table and "generator" not in table:
        axes.table_of(table, "An input with a table", ("table", "only", *_OWN_KEYS[:2]))
        listed = _listed(home / str(table["table"]), table.get("only", "*"), how, parameters)
        shared = {key: _anchored(home, value) for key, value in own.items()}
        return [replace(item, parameters=shared | dict(item.parameters)) for item in listed]
    best_known, name = check_best_known(table.pop("best_known", None)), None
    if isinstance(generator := table.pop("generator", None), str):
        registry.load("sources", generator)
        arguments = {key: axes.values_of(value, key) for key, value in table.items()}
        found = [Input(generator, generator, arguments, how)]
    elif "input" in axes.table_of(table, "An input", ("input", "generator", "name", *_OWN_KEYS)):
        found, name = list(_named(table["input"], how, home)), table.get("name")
    else:
        raise InputError(
            'An input that is a table needs generator = "NAME", input = "FILE" or table = "CSV".'
        )
    if len(found) > 1 and (name, best_known) != (None, None):
        raise InputError(f"{table['input']} is several files, so one name or value cannot fit.")
    name = None if name is None else str(name)
    return [replace(i, parameters=own, home=home, name=name, best_known=best_known) for i in found]


def _anchored(home: Path, value: Any) -> Any:
    """A file's name in full, so that it holds from any folder."""
    found = file_or_word(home, value)
    return str(found.absolute()) if isinstance(found, Path) else value


def _listed(path: Path, only: Any, how: Axes, parameters: Collection[str]) -> list[Input]:
    """The rows of a CSV file whose input or name fits a pattern."""
    patterns, inputs = list(map(str, axes.values_of(only, "only"))), list[Input]()
    for row in read_instance_list(path):
        if not any(fnmatch.filter([row.input, row.name or row.input], p) for p in patterns):
            continue
        own = {key: cell for key, cell in row.cells.items() if key in parameters}
        rest = {key: value_of_cell(cell) for key, cell in row.cells.items() if key not in own}
        options = {key: rest.pop(key) for key in READING_KEYS if key in rest}
        entry = {"input": row.input, "name": row.name, "best_known": row.best_known}
        with blaming(row.where):
            found = _parse(entry | {"parameters": own, "reading": options}, how, path.parent, own)
        inputs += (replace(item, where=row.where, ignored_columns=tuple(rest)) for item in found)
    if not inputs:
        raise InputError(f"No input or name in {path} fits {only!r}.")
    return inputs


def value_of_cell(text: str) -> Any:
    truth = {"true": True, "yes": True, "false": False, "no": False}
    return truth[text.lower()] if text.lower() in truth else _number_or_text(text)


def _named(entry: Any, how: Axes, home: Path) -> Iterator[Input]:
    if not isinstance(entry, str | os.PathLike):
        network = reading.read(entry)
        yield Input(network.name, network, {}, how)
        return
    text = os.fspath(entry)
    name, _, argument = text.partition(":")
    if os.path.exists(home / text):  # noqa: PTH110
        yield Input(text, home / text, {}, how)
    elif name in registry.names("sources"):
        arguments = generator_arguments(argument)
        yield Input(name, name, arguments, how) if arguments else Input(text, text, {}, how)
    else:
        yield from _matching(text, how, home)


def _matching(pattern: str, how: Axes, home: Path) -> Iterator[Input]:
    import glob

    # A file that is missing is named by the error of reading it.
    for name in sorted(glob.glob(pattern, root_dir=home)) or [pattern]:  # noqa: PTH207
        yield Input(name, home / name, {}, how)


def generator_arguments(text: str) -> Axes:
    """``nodes=20,seed=1`` is the same input as the table that says so."""
    pairs = [[part.strip() for part in item.split("=")] for item in text.split(",")]
    if any(len(pair) != 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        return {}
    return {key.replace("-", "_"): [_number_or_text(value)] for key, value in pairs}


def _number_or_text(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
