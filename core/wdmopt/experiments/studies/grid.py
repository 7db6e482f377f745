"""A study's description: checked as a whole, and then unrolled into cases."""

import itertools
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wdmopt import registry
from wdmopt.base import files, parameters
from wdmopt.base.errors import InputError, blaming
from wdmopt.data.network import is_number
from wdmopt.data.result import Sense
from wdmopt.engine.bound_runs import find_any_method, is_bound
from wdmopt.engine.coordinator import Limits
from wdmopt.experiments.runs import lineup
from wdmopt.experiments.runs.case import Case
from wdmopt.experiments.studies import axes
from wdmopt.experiments.studies.axes import Axes
from wdmopt.experiments.studies.best_known import BestKnown
from wdmopt.experiments.studies.inputs import (
    READING_KEYS,
    Input,
    file_or_word,
    parse_inputs,
)
from wdmopt.interfaces.run import DEFAULT_TIME_LIMIT
from wdmopt.io import reading
from wdmopt.registry import selection

Factors = dict[str, Any]
SEEDS = ("input_seed", "seed")
_LIMITS = ("time_limit", "iterations", "gap", "threads")
_KEYS = (
    *("problem", "inputs", "reading", "parameters", "methods", "solvers", "solver_options"),
    *("seeds", *_LIMITS, "keep_designs", "alone", "best_known", "time_shift", "measure_models"),
)
_TAKEN = (*_LIMITS, "input", "method", "solver", "seed", "status", "stop", "bound", "seconds")
_MAX_POSINGS_TRIED = 50


@dataclass(frozen=True)
class Contender:
    """A method with its options, solver and limits: all of a run but the instance and the seed."""

    factors: Factors
    settings: dict[str, Any]
    is_bound: bool = False

    @property
    def time_limit(self) -> float:
        return float(self.settings.get("time_limit", DEFAULT_TIME_LIMIT))


@dataclass(frozen=True)
class Instance:
    """``posing`` holds the fields of a Case that pose it."""

    factors: Factors
    posing: dict[str, Any]
    name: str | None
    best_known: float | None


class Grid:
    def __init__(
        self, description: Any, home: Path, runs_here: bool = True, alone: bool = False
    ) -> None:
        """``runs_here`` is false when the solvers are those of a cluster's workers."""
        table = axes.table_of(description, "A study", _KEYS) | ({"alone": True} if alone else {})
        for key in ("problem", "inputs"):
            if key not in table:
                raise InputError(f"A study needs {key}.")
        self.problem = str(table["problem"])
        self.problem_class = registry.load("problems", self.problem)
        self.sense: Sense = self.problem_class.sense
        self.keep_designs = _switch("keep_designs", table.get("keep_designs", True))
        self.measure_models = _switch("measure_models", table.get("measure_models", True))
        self.time_shift = table.get("time_shift", 1)
        if not is_number(self.time_shift) or self.time_shift <= 0:
            raise InputError(f"time_shift must be seconds above 0, not {self.time_shift!r}.")
        self._defaults = {p.name: p.default for p in parameters.declared(self.problem_class)}
        common = axes.table_of(table.get("parameters", {}), "parameters", self._defaults)
        seeds = table.get("seeds", 1)
        self.seeds = lineup.seeds_of(
            axes.values_of(seeds, "seeds") if isinstance(seeds, Mapping) else seeds
        )
        inputs = parse_inputs(table["inputs"], table.get("reading", {}), home, self._defaults)
        self.inputs = [(item, self._parameters(item, common, home)) for item in inputs]
        self._given = {name for _, values in self.inputs for name in values}
        self.contenders = list(self._contenders(table, runs_here))
        for item in inputs:
            with blaming(item.where):
                item.check()
        self._check_posing()
        self._lookup = BestKnown(home / str(table["best_known"])) if "best_known" in table else None
        self._check_best_known()

    @staticmethod
    def load(
        source: str | os.PathLike[str] | Mapping[str, Any],
        runs_here: bool = True,
        alone: bool = False,
    ) -> "Grid":
        if isinstance(source, Mapping):
            return Grid(source, Path(), runs_here, alone)
        path = Path(source)
        with blaming(path):
            try:
                description = tomllib.loads(
                    files.read_text(path)[0].replace("\r\n", "\n").replace("\r", "\n")
                )
            except tomllib.TOMLDecodeError as error:
                raise InputError(f"Not valid TOML: {error}.") from error
            return Grid(description, path.parent, runs_here, alone)

    @property
    def notices(self) -> list[str]:
        ignored = dict.fromkeys(name for item, _ in self.inputs for name in item.ignored_columns)
        text = f"These columns are no parameters of {self.problem}, and were ignored"
        return [f"{text}: {', '.join(ignored)}."] if ignored else []

    @property
    def threads(self) -> int:
        return max(int(contender.settings.get("threads", 1)) for contender in self.contenders)

    def instances(self) -> Iterator[Instance]:
        for item, own in self.inputs:
            for arguments, how in _pairs(item.arguments, item.reading):
                source, left = item.case_input(arguments, how)
                named = {self._input_factor(key): value for key, value in arguments.items()}
                for values in axes.combinations(own):
                    name, best = self._name_and_best(item, arguments, how | values)
                    # A generator keeps its label, so that its seeds still make one mean.
                    label = item.label if arguments else name or item.label
                    factors = {"input": label, **named, **_shown(how), **_shown(values)}
                    yield Instance(factors, self._posing(source, left, values), name, best)

    def best_known(self) -> Iterator[tuple[str, float]]:
        """The key of each run whose instance has a best known value, with that value."""
        if self._lookup or any(item.best_known is not None for item, _ in self.inputs):
            for instance in self.instances():
                if (best := instance.best_known) is not None:
                    for contender in self.contenders:
                        yield from ((c.key, best) for c in self.runs_on(instance.posing, contender))

    def runs_on(self, posing: Mapping[str, Any], contender: Contender) -> Iterator[Case]:
        return (Case(**posing, **contender.settings, seed=seed) for seed in self.seeds)

    def cases(self) -> Iterator[tuple[Case, Factors]]:
        for instance in self.instances():
            for contender in self.contenders:
                for case in self.runs_on(instance.posing, contender):
                    yield case, instance.factors | contender.factors | {"seed": case.seed}

    def _parameters(self, item: Input, common: Mapping[str, Any], home: Path) -> Axes:
        with blaming(item.where or (item.label if item.parameters else None)):
            found = axes.declared_axes(
                self.problem_class, {**common, **item.parameters}, "parameters"
            )
        for name in found:
            if _names_file(self.problem_class, name):
                folder = item.home if name in item.parameters else home
                found[name] = [file_or_word(folder, value) for value in found[name]]
        return found

    def _name_and_best(
        self, item: Input, arguments: Factors, settings: Factors
    ) -> tuple[str | None, float | None]:
        if item.best_known is None and self._lookup is not None:
            unset = dict.fromkeys(READING_KEYS) | {"largest_component": False} | self._defaults
            if row := self._lookup.find(item, arguments, unset | settings):
                return item.name or row.name, row.best_known
        return item.name, item.best_known

    def _check_best_known(self) -> None:
        """A value is one instance's, so it must not be spread over a sweep."""
        found = False
        for item, own in self.inputs:
            swept = [name for name, values in (item.reading | own).items() if len(values) > 1]
            if item.best_known is not None:
                if swept := swept + [key for key, v in item.arguments.items() if len(v) > 1]:
                    raise InputError(
                        f"{item.where or item.label} has one best known value, but {swept[0]} is "
                        "swept. List the input once for each value, with its own parameters."
                    )
            elif self._lookup is not None:
                self._lookup.check_sweeps(swept)
            for arguments, settings in (
                _pairs(item.arguments, item.reading | own) if self._lookup else ()
            ):
                found |= self._name_and_best(item, arguments, settings)[1] is not None
        if self._lookup is not None and not found:
            raise InputError(
                f"No row of {self._lookup.path} fits an instance of the study. A row needs an "
                "input as the study names it, or its file's name, and the same parameters."
            )

    def _input_factor(self, key: str) -> str:
        return f"input_{key}" if key in (*_TAKEN, *self._given, "traffic") else key

    def _posing(self, source: Any, how: Any, values: Mapping[str, Any]) -> dict[str, Any]:
        if any(isinstance(value, Path) for value in values.values()):
            # A posed problem holds the file's numbers instead of its name.
            posed = reading.problem(self.problem, reading.read(source, **how), **values)
            values = files.plain({name: posed.parameters[name] for name in values})
        given = axes.without_defaults(self.problem_class, values)
        return {"problem": self.problem, "input": source, "reading": how, "parameters": given}

    def _check_posing(self) -> None:
        """An instance that cannot be posed is a failed run. If none can, the study is refused."""
        errors = []
        for item, own in self.inputs:
            source, how = item.case_input(*next(_pairs(item.arguments, item.reading)))
            for values in itertools.islice(axes.combinations(own), _MAX_POSINGS_TRIED):
                try:
                    Case(**self._posing(source, how, values)).pose()
                    return
                except InputError as error:
                    errors.append(error)
        raise errors[0]

    def _contenders(self, table: Mapping[str, Any], runs_here: bool) -> Iterator[Contender]:
        solvers = _solvers(table, runs_here)
        limits = axes.declared_axes(Limits, {k: table[k] for k in _LIMITS if k in table}, "A study")
        entries = lineup.listed(table.get("methods", "auto"), "methods")
        methods = [variant for entry in entries for variant in self._variants(entry)]
        given = "solvers and solver_options" if {"solvers", "solver_options"} & {*table} else None
        if "alone" in table:
            limits["alone"] = [_switch("alone", v) for v in lineup.listed(table["alone"], "alone")]
            lineup.check_alone((m.factors["method"] for m, _ in methods), any(limits["alone"]))
        for method, solver in lineup.pairings(methods, solvers, given):
            for values in axes.combinations(limits):
                shown = {"target_gap" if k == "gap" else k: v for k, v in values.items()}
                factors = method.factors | {"solver": solver["solver"]} | shown
                yield Contender(factors, method.settings | solver | values, method.is_bound)

    def _variants(self, entry: Any) -> Iterator[tuple[Contender, bool]]:
        """For each value of the options: the method so far, and whether it uses a solver."""
        entry = {"name": entry} if isinstance(entry, str) else entry
        table = axes.table_of(entry, "A method", ("name", "options"))
        if not isinstance(name := table.get("name"), str):
            raise InputError('A method that is a table needs name = "NAME".')
        owner: Any = object
        if name != "auto":
            _, owner = find_any_method(self.problem, name)
        for options in axes.combinations(axes.declared_axes(owner, table.get("options", {}), name)):
            factors = {"method": name} | {f"option_{key}": value for key, value in options.items()}
            settings = {"method": name, "options": axes.without_defaults(owner, options)}
            yield Contender(factors, settings, is_bound(owner)), name == "auto" or owner.uses_solver


def _switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _names_file(problem_class: type, name: str) -> bool:
    return any(p.name == name and p.metavar == "FILE" for p in parameters.declared(problem_class))


def _pairs(outer: Axes, inner: Axes) -> Iterator[tuple[Factors, Factors]]:
    return ((a, b) for a in axes.combinations(outer) for b in axes.combinations(inner))


def _shown(values: Mapping[str, Any]) -> Factors:
    return {key: value.name if isinstance(value, Path) else value for key, value in values.items()}


def _solvers(table: Mapping[str, Any], runs_here: bool) -> list[tuple[Any, dict[str, Any]]]:
    found = lineup.solvers_of(table.get("solvers"), table.get("solver_options", {}))
    for name, raw in found:
        if not isinstance(name, str):
            raise InputError("solvers must be a list of names. Register a solver of your own.")
        solver = selection.find_solver(name)
        if runs_here or not solver.unavailable():
            selection.choose_solver(solver, raw)
    return found
