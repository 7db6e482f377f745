"""``--solver pyomo:NAME``: any solver that Pyomo's SolverFactory knows."""

import tempfile
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from wdmopt import Solver, SolverError, SolverOutcome, SolverSettings
from wdmopt.toolkit import did_you_mean
from wdmopt_plugins.solvers.attempts import ModelSolve
from wdmopt_plugins.solvers.engine import option_error
from wdmopt_plugins.solvers.lp_solver import check_degree, minimized_objective
from wdmopt_plugins.solvers.through_pyomo.dialects import dialect_of
from wdmopt_plugins.solvers.through_pyomo.pyomo_engine import PyomoEngine, pyomo_logs_hidden


class ThroughPyomo(Solver):
    """Any solver that Pyomo has, as pyomo:NAME. It has no warm starts, progress or callbacks."""

    name = "pyomo"
    features: frozenset[str] = frozenset()
    is_family = True

    def __init__(self, interface: str = "") -> None:
        self.interface, self.dialect = interface, dialect_of(interface)
        if interface:
            self.name, self.package = f"pyomo:{interface}", self.dialect.package
            self.features = self.dialect.features

    def member(self, name: str) -> Solver:
        return ThroughPyomo(name.strip())

    def unavailable(self) -> str | None:
        if not self.interface:
            return "it needs the name of a solver, as in pyomo:cbc or pyomo:glpk."
        import pyomo.environ as pyo

        with pyomo_logs_hidden():
            try:  # Pyomo takes a name that it does not know for a program with AMPL's interface.
                if pyo.SolverFactory(self.interface).available(exception_flag=False):
                    return None
            except Exception as error:
                return f"Pyomo cannot start it ({error})."
        if self.interface not in (known := sorted(pyo.SolverFactory)):
            return (
                f"Pyomo knows no solver {self.interface!r}, and there is no such program on the "
                f"PATH.{did_you_mean(self.interface, known)} 'pyomo help --solvers' lists them."
            )
        return f"Pyomo does not find its program, library or license. {self.dialect.installation}"

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Pyomo checks none, so each is tried on a tiny model."""
        import pyomo.environ as pyo

        model = pyo.ConcreteModel()
        model.x = pyo.Var(domain=pyo.Binary)
        model.row = pyo.Constraint(expr=2 * model.x >= 1)
        model.cost = pyo.Objective(expr=model.x)
        for key, value in options.items():
            with tempfile.TemporaryDirectory() as folder:
                settings = SolverSettings(
                    time_limit=10, options={key: value}, log=Path(folder, "l")
                )
                try:
                    self.solve(model, settings)
                    accepted = not self.dialect.rejects(Path(folder, "l").read_text("utf-8"))
                except SolverError:
                    accepted = False
            if not accepted:
                raise option_error(self.name, key, value)

    def solve(self, model: Any, settings: SolverSettings) -> SolverOutcome:
        from wdmopt_plugins.solvers.lps import duals

        engines: list[PyomoEngine] = []
        check_degree(self, objective := minimized_objective(model))

        def open_engine() -> nullcontext[PyomoEngine]:
            engines.append(PyomoEngine(self.interface, self.dialect, model, objective))
            return nullcontext(engines[-1])

        outcome = ModelSolve(self.name, open_engine, model, objective, settings).outcome()
        if outcome.stop == "optimal" and outcome.objective is not None and engines[-1].duals:
            duals.fill_if_proved(model, objective, engines[-1].duals, outcome.objective)
        # Pyomo gives that name to other endings too, so another solver has to agree.
        return replace(outcome, confirmed=False)
