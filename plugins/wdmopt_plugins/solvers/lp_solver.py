"""What the four solvers share.

Pyomo's own solver interfaces differ in what they accept, raise and report, and offer no common
way to watch or interrupt a solve. So Pyomo writes the model as an LP file, which every library
reads, and a small Engine drives the library itself.
"""

import importlib.util
import io
import math
import tempfile
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, Literal

from wdmopt import InputError, Solver, SolverError, SolverOutcome, SolverSettings

Ending = Literal["optimal", "infeasible", "unbounded", "limit"]
LARGEST_INT = 2**31 - 1
TOLERANCE = 1e-7
"""For integrality and feasibility: the usual 1e-5 and 1e-6 can blur a gap of 1e-6."""
_INFINITY = 1e19


class Engine(ABC):
    """One solve on one library. Columns are numbered as ``read`` lists them."""

    @abstractmethod
    def read(self, path: str) -> Sequence[str]:
        """Load an LP file, and return the names of its columns."""

    @abstractmethod
    def configure(self, settings: SolverSettings, seconds: float) -> None: ...

    @abstractmethod
    def set_option(self, key: str, value: Any) -> None:
        """Raise anything if the library rejects it. ``value`` may be text."""

    @abstractmethod
    def set_start(self, columns: list[int], values: list[float]) -> None: ...

    @abstractmethod
    def run(self, watcher: "Watcher") -> tuple[Ending, Sequence[float] | None, float | None]:
        """Solve, and return the ending, the incumbent's values and the bound."""

    @abstractmethod
    def interrupt(self) -> None:
        """Called from another thread while ``run`` is busy."""

    @abstractmethod
    def close(self) -> None: ...


def truth(value: Any) -> bool:
    words = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}
    return words[str(value).lower()]


def license_error(name: str, detail: object) -> SolverError:
    return SolverError(
        f"{name} refused the model: it exceeds the size limit of the license in use ({detail}). "
        "The license that pip installs is small. Install a full one, or use --solver highs or scip."
    )


class Watcher:
    """Carries a library's findings to the model and the caller, and their errors back out."""

    def __init__(self, variables: Sequence[Any], settings: SolverSettings) -> None:
        self._variables, self._settings = variables, settings
        self._bound = -math.inf
        self.error: BaseException | None = None
        self.wants_incumbents = settings.on_incumbent is not None

    def load(self, values: Sequence[float]) -> None:
        for variable, value in zip(self._variables, values, strict=True):
            if variable is not None:
                rounded = round(value) if variable.is_integer() else float(value)
                variable.set_value(rounded, skip_validation=True)

    def incumbent(self, values: Sequence[float]) -> None:
        if self._settings.on_incumbent is not None:
            with self._keeping_errors():
                self.load(values)
                self._settings.on_incumbent()

    def bound(self, value: float) -> None:
        if self._settings.on_bound is not None and self._bound < value and abs(value) < _INFINITY:
            self._bound = value
            with self._keeping_errors():
                self._settings.on_bound(value)

    @contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:  # A library would swallow it, or crash on it.
            self.error = self.error or error

    @contextmanager
    def interrupting(self, engine: Engine) -> Iterator[None]:
        done, interrupted = threading.Event(), self._settings.interrupted

        def watch() -> None:
            while not done.wait(0.05):
                if self.error is not None or (interrupted is not None and interrupted()):
                    engine.interrupt()

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
        if self.error is not None:
            raise self.error


class LpFileSolver(Solver):
    package: ClassVar[str]
    engine: ClassVar[type[Engine]]

    def unavailable(self) -> str | None:
        if importlib.util.find_spec(self.package) is None:
            return f"{self.package} is not installed. Run: pip install {self.package}"
        return None

    def check_options(self, options: Mapping[str, Any]) -> None:
        with self._open() as engine:
            self._set_options(engine, options)

    def solve(self, model: Any, settings: SolverSettings) -> SolverOutcome:
        import pyomo.environ as pyo

        started = time.monotonic()
        objective = self._objective(model)
        with tempfile.TemporaryDirectory() as folder, self._open() as engine:
            path = Path(folder, "model.lp")
            by_name = _write(model, path)
            variables = [by_name.get(name) for name in engine.read(str(path))]
            self._set_start(engine, variables, settings)
            handover = time.monotonic() - started
            # Loading and decoding the answer takes a part of what handing the model over took.
            seconds = settings.time_limit - 1.5 * handover
            engine.configure(settings, min(max(seconds, 0.001), 1e9))
            self._set_options(engine, settings.options)
            watcher = Watcher(variables, settings)
            with watcher.interrupting(engine):
                ending, values, bound = engine.run(watcher)
        if ending in ("infeasible", "unbounded"):
            return SolverOutcome(ending)
        if bound is not None and not abs(bound) < _INFINITY:
            bound = None
        if values is None:
            return SolverOutcome(ending, None, bound)
        watcher.load(values)
        _settle_unused(model)
        value = float(pyo.value(objective))
        return SolverOutcome(ending, value, None if bound is None else min(bound, value))

    @contextmanager
    def _open(self) -> Iterator[Engine]:
        try:
            engine = self.engine()
        except ImportError as error:
            raise SolverError(
                f"{self.package} failed to import ({error}). Run: pip install {self.package}"
            ) from error
        try:
            yield engine
        finally:
            engine.close()

    def _objective(self, model: Any) -> Any:
        import pyomo.environ as pyo

        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise SolverError("The model must have exactly one objective, to minimize.")
        if "miqp" not in self.features and objectives[0].polynomial_degree() == 2:
            raise SolverError(
                f"{self.name} cannot solve a model with a quadratic objective (MIQP). "
                "Use --solver scip, gurobi or cplex."
            )
        return objectives[0]

    def _set_start(self, engine: Engine, variables: list[Any], settings: SolverSettings) -> None:
        known = [i for i, v in enumerate(variables) if v is not None and v.value is not None]
        if settings.warm_start and any(variables[i].is_integer() for i in known):
            engine.set_start(known, [float(variables[i].value) for i in known])

    def _set_options(self, engine: Engine, options: Mapping[str, Any]) -> None:
        for key, value in options.items():
            try:
                engine.set_option(key, value)
            except Exception as error:
                raise InputError(
                    f"{self.name} does not accept the option {key}={value}. "
                    "Check the name and the value in its manual."
                ) from error


def _write(model: Any, path: Path) -> dict[str, Any]:
    """Write with numbered names, so that no text of the user's reaches the file."""
    import pyomo.environ as pyo
    from pyomo.repn.plugins.lp_writer import LPWriter

    stream = io.StringIO()
    symbols = LPWriter().write(model, stream).symbol_map.bySymbol
    text = stream.getvalue()
    without_title = text[text.rindex("*\\\n") + 3 :]
    path.write_text(without_title.replace(" ^ 2", "^2"), encoding="ascii")  # SCIP wants no spaces.
    return {name: item for name, item in symbols.items() if item.ctype is pyo.Var}


def _settle_unused(model: Any) -> None:
    """Variables in no constraint never reach the solver. Give them a value all the same."""
    import pyomo.environ as pyo

    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            low, high = variable.bounds
            value = min(
                max(0, -math.inf if low is None else low), math.inf if high is None else high
            )
            variable.set_value(value, skip_validation=True)
