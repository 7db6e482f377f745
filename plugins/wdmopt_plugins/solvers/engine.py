"""What a solver plugin implements for its library."""

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

from wdmopt import InputError, SolverError, SolverSettings
from wdmopt_plugins.solvers.claims import OptionEffects
from wdmopt_plugins.solvers.lp_file import LpFile
from wdmopt_plugins.solvers.matrix import Changes
from wdmopt_plugins.solvers.watcher import Watcher as Watcher

Ending = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "time-limit",
    "iterations",
    "solution-limit",
    "memory-limit",
    "objective-target",
    "work-limit",
    "interrupted",
    "numerical",
    "solver-limit",
]
MAX_INT = 2**31 - 1


class Answer(NamedTuple):
    """What a library says at the end of a solve, before any of it is believed."""

    ending: Ending
    values: Sequence[float] | None = None
    bound: float | None = None


class Engine(ABC):
    """One solve on one library. Columns are numbered as ``read`` lists them."""

    max_safe_values: ClassVar[Mapping[str, float]] = {}
    """Options, mostly tolerances, above whose value here the library's claims are no proof."""
    min_safe_values: ClassVar[Mapping[str, float]] = {}
    """The same for options that are unsafe below a value."""
    notice: str | None = None
    """What it could not honor."""

    def load(self, file: LpFile, scale: float) -> Sequence[str]:
        """Load a model with its objective times ``scale``, and return its columns' names."""
        with tempfile.TemporaryDirectory() as folder:
            file.write(path := Path(folder, "model.lp"), scale)
            return self.read(str(path))

    @abstractmethod
    def read(self, path: str) -> Sequence[str]:
        """Load an LP file, and return the names of its columns."""

    @abstractmethod
    def configure(self, settings: SolverSettings, seconds: float) -> None:
        """Apply the settings that all solvers share, with a time limit of ``seconds``."""

    @abstractmethod
    def set_option(self, key: str, value: Any) -> None:
        """Raise anything if the library rejects it. ``value`` may be text."""

    @abstractmethod
    def get_option(self, key: str) -> Any:
        """The value in force, or None if this version of the library has no such option."""

    @abstractmethod
    def option_effects(self) -> OptionEffects:
        """How the options in force, under whatever spelling they were set, weaken its claims."""

    @abstractmethod
    def skip_presolve(self) -> None:
        """Solve the model as written, to confirm an answer that presolve may have caused."""

    @abstractmethod
    def set_start(self, columns: list[int], values: list[float]) -> None:
        """Start from these values. The other columns are for the library to fill in."""

    @abstractmethod
    def run(self, watcher: Watcher) -> Answer:
        """Solve, telling ``watcher`` of incumbents, bounds and counts on the way."""

    @abstractmethod
    def interrupt(self) -> None:
        """Called from another thread while ``run`` is busy."""

    @abstractmethod
    def close(self) -> None:
        """Free the model."""

    def needs_confirmation(self) -> bool:
        """Whether the last "optimal" is of a kind that this library is known to get wrong."""
        return False

    def unsafe_option(self) -> str | None:
        """The first option in force that lies beyond its safe value, as ``key=value``."""
        for safe_values, sign in ((self.max_safe_values, 1), (self.min_safe_values, -1)):
            for key, safe in safe_values.items():
                value = self.get_option(key)
                if value is not None and sign * value > sign * safe:
                    return f"{key}={value}"
        return None


class LpEngine(Protocol):
    """An LP that a library keeps between solves. It starts empty; see Engine for most methods."""

    notice: str | None

    def configure(self, settings: SolverSettings, seconds: float) -> None: ...
    def set_option(self, key: str, value: Any) -> None: ...
    def option_effects(self) -> OptionEffects: ...
    def run(self, watcher: Watcher) -> Answer: ...
    def interrupt(self) -> None: ...

    def change(self, changes: Changes) -> None:
        """Add and alter columns and rows, and keep the basis."""

    def duals(self) -> Sequence[float]:
        """By row, after an optimum: its change per unit of the row's side."""


def set_options(name: str, engine: Engine | LpEngine, options: Mapping[str, Any]) -> None:
    """Set the user's raw options. Raises InputError for one that the library rejects."""
    for key, value in options.items():
        try:
            engine.set_option(key, value)
        except Exception as error:
            raise option_error(name, key, value) from error


def option_error(name: str, key: str, value: Any) -> InputError:
    """The error for a raw option that a solver rejects."""
    return InputError(
        f"{name} does not accept the option {key}={value}. "
        "Check the name and the value in its manual."
    )


def truth(value: Any) -> bool:
    """A switch from its usual spellings. Raises KeyError for any other."""
    words = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}
    return words[str(value).lower()]


def license_error(name: str, detail: object) -> SolverError:
    """The error for a model that is too large for the solver's license."""
    return SolverError(
        f"{name} refused the model: it exceeds the size limit of the license in use ({detail}). "
        "The license that pip installs is small. Install a full one, or use --solver highs or scip."
    )
