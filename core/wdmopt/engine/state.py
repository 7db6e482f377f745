"""The best verified design and the best proven bound, shared by all methods of a run."""

import logging
import math
import queue
import threading
import time
from typing import Any

from wdmopt.base import files
from wdmopt.base.errors import ContradictionError, PluginError
from wdmopt.data.result import OPTIMAL_GAP, Progress, Sense, sign_of
from wdmopt.interfaces.problem import Certificate, Design, Problem, recheck, trivial_bound

# Solvers work to about 1e-6, so a bound that close above a design is rounding and not a fault.
_ROUNDING = 1e-5
_LAST_DIGITS = 1e-12
_log = logging.getLogger(__name__)


def exceeds(bound: float, objective: float, sense: Sense = "minimize") -> bool:
    """Whether the bound rules the objective out, by more than rounding."""
    excess = sign_of(sense) * (bound - objective)
    return excess > _ROUNDING * abs(objective) + 1e-9 * (objective == 0)


def rounded_bound(problem: Problem, value: float) -> float:
    """Round toward the designs where every objective is whole, allowing for tolerances."""
    if problem.integral and math.isfinite(value):
        sign = sign_of(problem.sense)
        return sign * math.ceil(sign * value - min(0.1, 1e-6 * max(1.0, abs(value))))
    return float(value)


class SolveState:
    """Thread-safe. A design becomes the incumbent only through ``Problem.evaluate``."""

    def __init__(self, problem: Problem, target_gap: float = OPTIMAL_GAP) -> None:
        self.problem = problem
        self.design: Design | None = None
        self._sign = sign_of(problem.sense)
        self.objective = self._sign * math.inf
        self.bound = rounded_bound(problem, trivial_bound(problem))
        self.bound_source: str | None = None
        self.certified_bound = -self.objective
        self.certificate: Certificate | None = None
        self.certificate_source: str | None = None
        self.reason: str | None = None
        self.notices: list[str] = []
        self.history: list[dict[str, Any]] = []
        self.measures: dict[str, Any] = {}
        self.measured_at: dict[str, float] = {}
        self.events: queue.SimpleQueue[Progress | None] = queue.SimpleQueue()
        self.halt = threading.Event()
        self.started = self.improved_at = time.monotonic()
        self._target_gap = max(target_gap, OPTIMAL_GAP)
        self._design_source = ""
        self.lock = threading.RLock()
        self._closed = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def settled(self) -> bool:
        """Whether infeasibility is proved, or design and bound are as close as was asked."""
        return self.reason is not None or self.is_within(self._target_gap)

    def is_within(self, target: float) -> bool:
        """Whether both the gap and the problem's strict gap are this small."""
        with self.lock:
            now = self.progress()
            if self.design is None or now.bound is None or now.gap is None or now.gap > target:
                return False
            return self.problem.strict_gap(self.design, self.objective, now.bound) <= target

    def progress(self, notice: str | None = None) -> Progress:
        with self.lock:
            objective = None if self.design is None else self.objective
            met = self._sign * (self.objective - self.bound) <= _LAST_DIGITS * abs(self.objective)
            bound = self.objective if met and objective is not None else self.bound
            known = bound if self.reason is None and math.isfinite(bound) else None
            sense, text = self.problem.sense, self.problem.progress(objective, known)
            return Progress(self.seconds, objective, known, notice, sense=sense, text=text)

    def offer(self, design: Design, source: str, preferred: bool = False) -> None:
        """Keep a copy of the design if it is the best yet. A false design is an error.

        A ``preferred`` one wins a tie, and is taken even after ``close``.
        """
        design = files.plain(design)
        evaluation = recheck(self.problem, design)
        if not evaluation.feasible or evaluation.objective is None:
            raise PluginError(f"{source} returned a false design: {evaluation.violations[0]}")
        with self.lock:
            if self._closed and not preferred:
                return
            if self._sign * evaluation.objective < self._sign * self.objective:
                self.design, self.objective = design, evaluation.objective
                self.improved_at, self._design_source = time.monotonic(), source
                self._changed(source)
            elif preferred and math.isclose(evaluation.objective, self.objective, rel_tol=1e-9):
                self.design, self.objective = design, evaluation.objective
            elif preferred:
                raise PluginError(f"{source} made the objective worse.")
            elif evaluation.objective == self.objective and source == self._design_source:
                self.design = design  # A method may refine what the objective does not measure.

    def raise_bound(self, value: float, source: str) -> None:
        if math.isnan(value):
            raise PluginError(f"{source} returned a bound that is not a number.")
        if value == self._sign * math.inf:
            self.declare_infeasible(f"{source} proved that no design meets the limits.", source)
            return
        value = rounded_bound(self.problem, value)
        with self.lock:
            if self._sign * value > self._sign * self.bound and not self._closed:
                self.bound, self.bound_source = value, source
                self._changed(source)

    def certify(self, value: float, certificate: Certificate, source: str) -> None:
        """Keep the certificate of the best bound that has one, if the problem can check it."""
        if type(self.problem).certified_bound is Problem.certified_bound:
            return
        if not isinstance(certificate := files.plain(certificate), dict):
            raise PluginError(f"{source} gave a certificate that is no dict.")
        with self.lock:
            self.raise_bound(value, source)  # No snapshot may hold a certificate above its bound.
            value = rounded_bound(self.problem, value)
            if self._sign * value > self._sign * self.certified_bound and not self._closed:
                self.certified_bound, self.certificate = value, certificate
                self.certificate_source = source

    def certificate_record(self) -> dict[str, Any] | None:
        if self.certificate is None or self.reason is not None:
            return None
        return {
            "bound": self.certified_bound,
            "by": self.certificate_source,
            "data": self.certificate,
        }

    def declare_infeasible(self, reason: str, source: str) -> None:
        with self.lock:
            if self.reason is None and not self._closed:
                self.reason, self.bound_source = reason, source
                self.bound = self._sign * math.inf
                self._changed(source)

    def notice(self, text: str) -> None:
        with self.lock:
            if text not in self.notices:
                self.notices.append(text)
                self.events.put(self.progress(text))

    def measure(self, key: str, value: Any) -> None:
        with self.lock:
            if not self._closed:
                self.measures[key] = value
                self.measured_at[key] = self.seconds

    def close(self) -> None:
        """Ignore whatever a straggling method still sends."""
        with self.lock:
            self._closed = True
            self.halt.set()

    def _changed(self, source: str) -> None:
        if self.design is not None and exceeds(self.bound, self.objective, self.problem.sense):
            raise ContradictionError(self._contradiction())
        now = self.progress()
        self.history.append(
            {"seconds": now.seconds, "objective": now.objective, "bound": now.bound, "by": source}
        )
        _log.debug("%s: objective %s, bound %s", source, now.objective, now.bound)
        self.events.put(now)
        if self.settled:
            self.halt.set()

    def _contradiction(self) -> str:
        found = f"a verified design has {self.problem.objective_name} {self.objective:.9g}"
        if self.bound_source is not None:
            claim = "that no design exists" if self.reason else f"a bound of {self.bound:.9g}"
            return f"{self.bound_source} claims {claim}, but {found}. That claim is wrong."
        if self.problem.sense == "maximize":
            return f"The problem's objective_ceiling is {self.bound:.9g}, but {found}. Raise it."
        return (
            f"The problem's objective_floor is {self.bound:.9g}, but {found}. Lower that class "
            'attribute, or set sense = "maximize" in place of negating the objective.'
        )
