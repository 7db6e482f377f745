"""HiGHS, through highspy."""

from collections.abc import Sequence
from typing import Any

from wdmopt import SolverError, SolverSettings
from wdmopt_plugins.solvers.lp_solver import (
    LARGEST_INT,
    TOLERANCE,
    Ending,
    Engine,
    LpFileSolver,
    Watcher,
)

_ENDINGS: dict[str, Ending] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "limit",
    "kIterationLimit": "limit",
    "kSolutionLimit": "limit",
    "kObjectiveBound": "limit",
    "kObjectiveTarget": "limit",
    "kInterrupt": "limit",
    "kMemoryLimit": "limit",
}


class _HighsEngine(Engine):
    def __init__(self) -> None:
        import highspy

        self.library = highspy
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.is_mip = False
        self.stopping = False

    def read(self, path: str) -> Sequence[str]:
        if self.highs.readModel(path) == self.library.HighsStatus.kError:
            raise SolverError("highs cannot read this kind of model. Try --solver scip.")
        lp = self.highs.getLp()
        self.is_mip = self.library.HighsVarType.kInteger in lp.integrality_
        return list(lp.col_names_)

    def configure(self, settings: SolverSettings, seconds: float) -> None:
        options = {
            "time_limit": seconds,
            "threads": settings.threads,
            "random_seed": settings.seed % LARGEST_INT,
            "mip_rel_gap": settings.gap,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": TOLERANCE,
            "mip_max_nodes": min(settings.node_limit or LARGEST_INT, LARGEST_INT),
        }
        for key, value in options.items():
            self.set_option(key, value)

    def set_option(self, key: str, value: Any) -> None:
        if self.highs.setOptionValue(key, str(value)) != self.library.HighsStatus.kOk:
            raise ValueError(key)

    def set_start(self, columns: list[int], values: list[float]) -> None:
        self.highs.setSolution(len(columns), columns, values)

    def run(self, watcher: Watcher) -> tuple[Ending, Sequence[float] | None, float | None]:
        highs = self.highs
        self._watch(watcher)
        status = self._solve()
        if status == "kUnboundedOrInfeasible":
            self.set_option("presolve", "off")
            status = self._solve()
        if status not in _ENDINGS:
            raise SolverError(f"highs ended with status {status[1:]}. Try another solver.")
        info = highs.getInfo()
        found = info.primal_solution_status == self.library.kSolutionStatusFeasible
        lp_bound = info.objective_function_value if status == "kOptimal" else None
        values = highs.getSolution().col_value if found else None
        return _ENDINGS[status], values, info.mip_dual_bound if self.is_mip else lp_bound

    def _solve(self) -> str:
        # HiGHS keeps its pool of threads, and fails when a later solve asks for another size.
        self.library.Highs.resetGlobalScheduler(True)
        try:
            self.highs.run()
        finally:
            self.library.Highs.resetGlobalScheduler(True)
        return str(self.highs.getModelStatus().name)

    def _watch(self, watcher: Watcher) -> None:
        def check(event: Any) -> None:
            if self.stopping:
                event.interrupt()

        def check_mip(event: Any) -> None:
            watcher.bound(event.data_out.mip_dual_bound)
            check(event)

        if not self.is_mip:
            self.highs.cbSimplexInterrupt.subscribe(check)
            self.highs.cbIpmInterrupt.subscribe(check)
            return
        self.highs.cbMipInterrupt.subscribe(check_mip)
        if watcher.wants_incumbents:
            self.highs.cbMipImprovingSolution.subscribe(
                lambda event: watcher.incumbent(event.data_out.mip_solution)
            )

    def interrupt(self) -> None:
        self.stopping = True

    def close(self) -> None:
        self.highs.clear()


class Highs(LpFileSolver):
    """HiGHS, free."""

    name = "highs"
    package = "highspy"
    features = frozenset({"lp", "milp", "warm-start"})
    is_default = True
    engine = _HighsEngine
