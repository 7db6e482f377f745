"""What the built-in solvers share.

Pyomo's own solver interfaces differ in what they accept, raise and report, and offer no common
way to watch or interrupt a solve. So Pyomo writes the model as an LP file, which every library
reads, and a small Engine drives the library itself.
"""

import importlib.util
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, cast

from wdmopt import Solver, SolverError, SolverOutcome, SolverSettings
from wdmopt_plugins.solvers.attempts import ModelSolve
from wdmopt_plugins.solvers.engine import Engine, LpEngine, set_options
from wdmopt_plugins.solvers.engine import Watcher as Watcher


class LpFileSolver(Solver):
    """A solver whose library reads LP files. A subclass names its ``package`` and ``engine``."""

    package: str
    engine: ClassVar[type[Engine]]

    def unavailable(self) -> str | None:
        if importlib.util.find_spec(self.package) is None:
            return f"{self.package} is not installed. Run: pip install {self.package}"
        return None

    def check_options(self, options: Mapping[str, Any]) -> None:
        with self._open() as engine:
            set_options(self.name, engine, options)

    def solve(self, model: Any, settings: SolverSettings) -> SolverOutcome:
        from wdmopt_plugins.solvers.lps.duals import suffixes_of
        from wdmopt_plugins.solvers.lps.loaded_lp import LoadedLp

        objective = minimized_objective(model)

        def solve_in_full(settings: SolverSettings) -> SolverOutcome:
            check_degree(self, objective)
            return ModelSolve(self.name, self._open, model, objective, settings).outcome()

        if "duals" not in self.features or not suffixes_of(model):
            return solve_in_full(settings)
        loaded: LoadedLp = settings.cache.setdefault(self.name, LoadedLp(self.name, self.lp_engine))
        return loaded.solve(model, objective, settings, solve_in_full)

    def lp_engine(self) -> LpEngine:
        """An empty LP, for a solver with the feature ``duals``."""
        return cast(LpEngine, self._new_engine())

    def _new_engine(self) -> Engine:
        try:
            return self.engine()
        except ImportError as error:
            raise SolverError(
                f"{self.package} failed to import ({error}). Run: pip install {self.package}"
            ) from error

    @contextmanager
    def _open(self) -> Iterator[Engine]:
        engine = self._new_engine()
        try:
            yield engine
        finally:
            engine.close()


def minimized_objective(model: Any) -> Any:
    """The model's objective. Raises SolverError unless there is one, to minimize."""
    import pyomo.environ as pyo

    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or not objectives[0].is_minimizing():
        raise SolverError(
            "The model must have exactly one objective, to minimize. Run.solve also maximizes."
        )
    return objectives[0]


def check_degree(solver: Solver, objective: Any) -> None:
    """Raises SolverError for a quadratic objective that the solver cannot take."""
    if "miqp" not in solver.features and objective.polynomial_degree() == 2:
        raise SolverError(
            f"{solver.name} cannot solve a model with a quadratic objective (MIQP). "
            "Use --solver scip, gurobi or cplex."
        )
