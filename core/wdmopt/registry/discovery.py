"""Finding plugins by their entry points. The only module that knows stevedore."""

import functools
import inspect
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from wdmopt.base.errors import (
    AmbiguousError,
    LoadError,
    NotInstalledError,
    PluginError,
    describe,
    did_you_mean,
)
from wdmopt.interfaces.methods import Bound, Formulation, Heuristic, Refiner
from wdmopt.interfaces.paper import Paper
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.reader import Reader, Source, Writer
from wdmopt.interfaces.report import Report
from wdmopt.interfaces.solver import Solver

INTERFACES: dict[str, type] = {
    "problems": Problem,
    "formulations": Formulation,
    "heuristics": Heuristic,
    "bounds": Bound,
    "refiners": Refiner,
    "solvers": Solver,
    "readers": Reader,
    "writers": Writer,
    "sources": Source,
    "reports": Report,
    "papers": Paper,
}


@dataclass(frozen=True)
class Entry:
    """An installed plugin: its class, or why it cannot be used."""

    name: str
    package: str
    plugin: Any = None
    error: PluginError | None = None


registered: dict[tuple[str, str], type] = {}
"""The classes given to ``register``, by group and name."""
_Points = dict[str, list[metadata.EntryPoint]]


@functools.lru_cache(maxsize=1)
def _scan(search_path: tuple[str, ...]) -> dict[str, _Points]:
    """``search_path`` only keys the cache: a changed ``sys.path`` is scanned again."""
    groups: dict[str, _Points] = {group: {} for group in INTERFACES}
    # Not stevedore's disk cache, which stays stale after a reinstall at the same version.
    everything = metadata.entry_points()
    for group, points in groups.items():
        for point in everything.select(group=f"wdmopt.{group}"):
            points.setdefault(point.name, []).append(point)
    return groups


def installed(group: str) -> _Points:
    return _scan(tuple(sys.path))[group]


def _package(point: metadata.EntryPoint) -> str:
    return _distribution_name(point.dist) if point.dist else "an unknown package"


@functools.cache
def _distribution_name(distribution: metadata.Distribution) -> str:
    return distribution.name


def names(group: str, prefix: str = "") -> list[str]:
    """The names that start with ``prefix``, without it. Imports nothing."""
    known = {*installed(group), *(name for kind, name in registered if kind == group)}
    return sorted(name.removeprefix(prefix) for name in known if name.startswith(prefix))


def load(group: str, name: str) -> Any:
    """The class behind one name. Not installed, ambiguous and broken are three errors."""
    if (group, name) in registered:
        return registered[group, name]
    kind = group.removesuffix("s")
    points = installed(group).get(name)
    if not points:
        known = names(group)
        raise NotInstalledError(
            f"No {kind} named {name!r} is installed.{did_you_mean(name, known)} "
            f"Installed: {', '.join(known) or 'none'}."
        )
    if len({point.value for point in points}) > 1:
        packages = " and ".join(sorted(map(_package, points)))
        raise AmbiguousError(
            f"The {kind} {name!r} is ambiguous: {packages} both supply it. Uninstall one."
        )
    try:
        plugin = _import(points[0])
        if defect := defect_of(plugin, group):
            raise TypeError(f"{points[0].value} {defect}")
    except (Exception, SystemExit) as error:
        raise LoadError(
            f"The {kind} {name!r} from {_package(points[0])} failed to load: {describe(error)}. "
            "Repair or uninstall that package."
        ) from error
    return plugin


def defect_of(plugin: Any, group: str) -> str | None:
    """Why this is no plugin of the group, as the end of a sentence."""
    if not (inspect.isclass(plugin) and issubclass(plugin, INTERFACES[group])):
        return f"is no subclass of {INTERFACES[group].__name__}"
    missing = sorted(getattr(plugin, "__abstractmethods__", ()))
    return f"does not implement {', '.join(missing)}" if missing else None


@functools.cache
def _manager_class() -> Any:
    """stevedore's manager for a single entry point. Making the class costs more than using it."""
    from stevedore import ExtensionManager

    def reraise(manager: Any, failed: metadata.EntryPoint, error: BaseException) -> None:
        raise error  # Left alone, stevedore drops the plugin in silence.

    class OnePlugin(ExtensionManager[Any]):
        def __init__(self, point: metadata.EntryPoint) -> None:
            self._point = point
            super().__init__(point.group, on_load_failure_callback=reraise)

        def list_entry_points(self) -> list[metadata.EntryPoint]:
            return [self._point]

    return OnePlugin


def _import(point: metadata.EntryPoint) -> Any:
    return _manager_class()(point)[point.name].plugin


def entries(group: str, prefix: str = "") -> Iterator[Entry]:
    """Every plugin whose name starts with ``prefix``. A broken one does not stop the rest."""
    for name in names(group, prefix):
        points = installed(group).get(prefix + name, ())
        package = ", ".join(sorted(map(_package, points))) or "registered"
        try:
            yield Entry(name, package, plugin=load(group, prefix + name))
        except PluginError as error:
            yield Entry(name, package, error=error)


def name_of(group: str, plugin: type) -> str | None:
    """The name that a class is installed or registered under, if it is."""
    for (kind, name), known in registered.items():
        if kind == group and known is plugin:
            return name
    target = f"{plugin.__module__}:{plugin.__qualname__}"
    return next((name for name, to in installed(group).items() if to[0].value == target), None)
