"""One solve through one of Pyomo's own interfaces."""

import logging
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from wdmopt import SolverError, SolverSettings
from wdmopt_plugins.solvers.claims import MAX_VIOLATION, OptionEffects
from wdmopt_plugins.solvers.engine import MAX_INT, Answer, Ending, Engine, Watcher
from wdmopt_plugins.solvers.lp_file import LpFile, nearest_to_zero
from wdmopt_plugins.solvers.through_pyomo.dialects import Dialect

_ENDINGS: dict[str, Ending] = {
    "optimal": "optimal",
    "globallyOptimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "numerical",
    "maxTimeLimit": "time-limit",
    "maxIterations": "iterations",
    "maxEvaluations": "iterations",
    "userInterrupt": "interrupted",
}
# Nothing is heard of the solver until it ends, so it has to end before the limit.
_TIME_SHARE = 0.9
_MAX_SECONDS = 1e6
_SEED_RANGE = 2_000_000_000


@contextmanager
def pyomo_logs_hidden() -> Iterator[None]:
    """Pyomo logs to standard output what it also reports or raises."""
    from pyomo.common.log import LoggingIntercept

    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        yield


class PyomoEngine(Engine):
    """It takes the Pyomo model itself. Of Pyomo's report, it believes only "optimal"."""

    def __init__(self, interface: str, dialect: Dialect, model: Any, objective: Any) -> None:
        self.interface, self.dialect = interface, dialect
        self.model, self.objective = model, objective
        self.options: dict[str, Any] = dict(dialect.always)
        self.duals: Any = None

    def load(self, file: LpFile, scale: float) -> Sequence[str]:
        self.file, self.scale = file, scale
        return list(file.variables)

    def read(self, path: str) -> Sequence[str]:
        raise NotImplementedError

    def configure(self, settings: SolverSettings, seconds: float) -> None:
        dialect, self.settings = self.dialect, settings
        self.seconds = min(_TIME_SHARE * seconds, _MAX_SECONDS)
        if dialect.seconds == "tmlim":  # GLPK counts whole seconds.
            self.seconds = max(1, int(self.seconds))
        # To CBC, a seed of 0 means the time of day; and threads are those beside the main one.
        threads = None if settings.threads == 1 and "cbc" in self.interface else settings.threads
        wanted = {
            dialect.seconds: self.seconds,
            dialect.gap: min(settings.gap, 1),
            dialect.seed: settings.seed % _SEED_RANGE + 1,
            dialect.threads: threads,
            dialect.nodes: settings.node_limit and min(settings.node_limit, MAX_INT),
        }
        self.options |= {key: value for key, value in wanted.items() if key and value is not None}
        if dialect.gap is None:
            self.notice = (
                f"The options of pyomo:{self.interface} are not known here, so it was given no "
                "gap, seed, threads or node limit, and only its design counts."
            )
        elif settings.node_limit and not dialect.nodes:
            self.notice = f"pyomo:{self.interface} has no node limit, so it ran without one."

    def set_option(self, key: str, value: Any) -> None:
        for kind in (int, float) if isinstance(value, str) else ():
            with suppress(ValueError):
                value = kind(value)
                break
        self.options[key] = value

    def get_option(self, key: str) -> Any:
        return self.options.get(key)

    def option_effects(self) -> OptionEffects:
        given = (key for key in self.settings.options if key != self.dialect.gap)
        unknown = next((key for key in given if not self.dialect.is_harmless(key)), None)
        return OptionEffects(unsafe_option=unknown and f"{unknown}={self.options[unknown]}")

    def skip_presolve(self) -> None:
        self.options |= self.dialect.without_presolve

    def set_start(self, columns: list[int], values: list[float]) -> None:
        """It declares no warm starts."""

    def run(self, watcher: Watcher) -> Answer:
        import pyomo.environ as pyo

        dialect, variables = self.dialect, self.file.variables
        is_mip = any(variable.is_integer() for variable in variables.values())
        with self._prepared_model(is_mip):
            ending, values, log = self._solve()
        nodes = _last_number(dialect.node_count, log) if is_mip else 0
        watcher.count(nodes, _last_number(dialect.iteration_count, log))
        if values is None or self.file.violation(values) > MAX_VIOLATION:
            return Answer("numerical" if ending == "optimal" else ending)
        point = list(values.values())
        if ending != "optimal" or dialect.gap is None or not watcher.load(point):
            return Answer(ending, point)
        # Pyomo's own bounds are read from logs, rounded, and at times only copied from the design.
        value = self.scale * pyo.value(self.objective)
        gap = float(self.options[dialect.gap]) if is_mip else 0.0
        # Solvers differ on whether the objective's constant counts toward a relative gap.
        size = max(abs(value), abs(value - self.scale * self.file.constant))
        return Answer(ending, point, value - gap * size)

    @contextmanager
    def _prepared_model(self, is_mip: bool) -> Iterator[None]:
        """With a scaled objective, and a Suffix ``dual`` only where Pyomo can fill one."""
        import pyomo.environ as pyo

        from wdmopt_plugins.solvers.lps.duals import suffixes_of

        model, own, expression = self.model, suffixes_of(self.model), self.objective.expr
        before = [(v, v.value) for v in self.file.variables.values() if not v.fixed]
        for suffix in own.values():
            model.del_component(suffix)
        if own and not is_mip and "duals" in self.dialect.features:
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        if self.scale != 1:
            self.objective.expr = self.scale * expression
        for variable, _ in before:
            variable.set_value(None)
        try:
            yield
        finally:
            self.objective.expr = expression
            for variable, value in before:
                variable.set_value(value, skip_validation=True)
            if own and (found := suffixes_of(model).get("dual")) is not None:
                self.duals = pyo.ComponentMap((row, d / self.scale) for row, d in found.items())
                model.del_component(found)
            for name, suffix in own.items():
                model.add_component(name, suffix)

    def _solve(self) -> tuple[Ending, dict[str, float] | None, str]:
        with tempfile.TemporaryDirectory() as folder, pyomo_logs_hidden():
            path = self.settings.log or Path(folder, "log")
            offset, failure = path.stat().st_size if path.exists() else 0, None
            try:
                results = self._call(path)
            except Exception as error:
                failure = error
            log = path.read_bytes()[offset:].decode(errors="replace")
            if failure is not None:
                words = " ".join(f"{failure} {log[-200:]}".split())
                raise SolverError(f"pyomo:{self.interface} failed: {words}") from failure
            ending = self._ending(str(results.solver.termination_condition), log)
            if ending in ("infeasible", "unbounded") or not self._load(results):
                return ending, None, log
        values = {name: _value_of(v) for name, v in self.file.variables.items()}
        return ending, values, log

    def _call(self, log: Path) -> Any:
        import pyomo.environ as pyo
        from pyomo.common.tee import capture_output

        solver = pyo.SolverFactory(self.interface)
        unnamed_limit = self.dialect.seconds is None and self.seconds < _MAX_SECONDS
        limit = {"timelimit": math.ceil(self.seconds)} if unnamed_limit else {}
        with log.open("a", buffering=1, encoding="utf-8") as file, capture_output(file, True):
            if self.interface.endswith("_persistent") and hasattr(solver, "set_instance"):
                solver.set_instance(self.model)
            return solver.solve(
                self.model, load_solutions=False, tee=True, options=dict(self.options), **limit
            )

    def _ending(self, condition: str, log: str) -> Ending:
        if self.dialect.within_gap and self.dialect.within_gap in log:
            return "optimal"
        if condition in _ENDINGS:
            return _ENDINGS[condition]
        if re.search(r"(?i)time limit (exceeded|reached)|stopped on time", log):
            return "time-limit"
        if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
            return "infeasible"
        return "unbounded" if "HAS UNBOUNDED" in log else "solver-limit"

    def _load(self, results: Any) -> bool:
        from pyomo.opt import SolverStatus

        if not len(results.solution):
            return False
        results.solver.status = SolverStatus.ok  # Or Pyomo refuses what a limit has left.
        self.model.solutions.load_from(results)
        self.model.solutions.clear()
        return True

    def interrupt(self) -> None:
        """Pyomo has no way to. The solver is ended with its process."""

    def close(self) -> None:
        """Nothing stays open."""


def _value_of(variable: Any) -> float:
    return nearest_to_zero(variable) if variable.value is None else float(variable.value)


def _last_number(pattern: str | None, log: str) -> int | None:
    found = list(re.finditer(pattern, log)) if pattern else []
    return int(next(filter(None, found[-1].groups()))) if found else None
