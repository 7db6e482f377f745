"""SCIP, through PySCIPOpt."""

from collections.abc import Sequence
from typing import Any

from wdmopt import SolverSettings
from wdmopt_plugins.solvers.lp_solver import (
    LARGEST_INT,
    TOLERANCE,
    Ending,
    Engine,
    LpFileSolver,
    Watcher,
    truth,
)

_ENDINGS: dict[str, Ending] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
}


class _ScipEngine(Engine):
    def __init__(self) -> None:
        import pyscipopt

        self.library = pyscipopt
        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.variables: list[Any] = []

    def read(self, path: str) -> Sequence[str]:
        self.model.readProblem(path)
        self.variables = self.model.getVars()
        return [variable.name for variable in self.variables]

    def configure(self, settings: SolverSettings, seconds: float) -> None:
        self.model.setParams(
            {
                "limits/time": seconds,
                "limits/gap": settings.gap,
                "limits/totalnodes": settings.node_limit or -1,
                # SCIP's tree search has one thread, so this is a cap that it stays under.
                "lp/threads": min(settings.threads, 64),
                "parallel/maxnthreads": min(settings.threads, 64),
                "randomization/randomseedshift": settings.seed % LARGEST_INT,
                "numerics/feastol": TOLERANCE,
                "misc/catchctrlc": False,
                # By default a start is dropped when it leaves most variables open.
                "heuristics/completesol/maxunknownrate": 1.0,
            }
        )

    def set_option(self, key: str, value: Any) -> None:
        kind = type(self.model.getParam(key))
        self.model.setParam(key, truth(value) if kind is bool else kind(value))

    def set_start(self, columns: list[int], values: list[float]) -> None:
        complete = len(columns) == len(self.variables)
        start = self.model.createOrigSol() if complete else self.model.createPartialSol()
        for column, value in zip(columns, values, strict=True):
            self.model.setSolVal(start, self.variables[column], value)
        self.model.addSol(start)

    def run(self, watcher: Watcher) -> tuple[Ending, Sequence[float] | None, float | None]:
        model, events = self.model, self.library.SCIP_EVENTTYPE

        def on_event(_: Any, event: Any) -> None:
            if event.getType() != events.BESTSOLFOUND:
                watcher.bound(model.getDualbound())
            elif watcher.wants_incumbents:
                watcher.incumbent(self._best_values())

        # Not DUALBOUNDIMPROVED: when SCIP clears its tree, that reports the incumbent as a bound.
        watched = [events.BESTSOLFOUND, events.NODEFOCUSED, events.LPSOLVED]
        model.attachEventHandlerCallback(on_event, watched)
        model.optimizeNogil()
        if model.getStatus() == "inforunbd":
            model.freeTransform()
            model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
            model.optimizeNogil()
        values = self._best_values() if model.getNSols() else None
        return _ENDINGS.get(model.getStatus(), "limit"), values, model.getDualbound()

    def _best_values(self) -> list[float]:
        best = self.model.getBestSol()
        return [self.model.getSolVal(best, variable) for variable in self.variables]

    def interrupt(self) -> None:
        stages = self.library.SCIP_STAGE
        if self.model.getStage() in (stages.PRESOLVING, stages.SOLVING):
            self.model.interruptSolve()

    def close(self) -> None:
        self.model.freeProb()


class Scip(LpFileSolver):
    """SCIP, free."""

    name = "scip"
    package = "pyscipopt"
    features = frozenset({"lp", "milp", "miqp", "warm-start"})
    engine = _ScipEngine
