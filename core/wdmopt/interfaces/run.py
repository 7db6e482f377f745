"""What a method is given to work with: random numbers, a stopping rule, a start and a solver."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from wdmopt.base.errors import PluginError
from wdmopt.data.result import sign_of
from wdmopt.interfaces.listener import Listener as Listener
from wdmopt.interfaces.problem import Certificate, Design
from wdmopt.interfaces.solver import Solver, SolverOutcome, SolverSettings
from wdmopt.interfaces.solving.model_solver import ModelSolver

DEFAULT_TIME_LIMIT = 30.0


@dataclass(kw_only=True)
class Run:
    """One run of one method. Build one to call a method by hand: ``Run(iterations=100)``.

    Parameters
    ----------
    seed : int
        The seed of ``rng``.
    time_limit : float
        Seconds from now.
    iterations : int, optional
        With this limit, let no decision depend on the clock, so that the seed fixes the design.
    start : dict, optional
        A feasible design to start from.
    solver : Solver, optional
        The solver for ``solve``.
    solver_settings : SolverSettings
        Its threads, seed, gap, node limit and options.
    listener : Listener
        Receives designs, bounds and notices.

    Attributes
    ----------
    rng : numpy.random.Generator
        Use it for all random numbers.
    cut_short : bool
        Whether the method gave something up for a limit that had not quite arrived.
    other_solvers : callable
        Lists the solvers that may confirm an "infeasible". The engine sets it.
    """

    seed: int = 0
    time_limit: float = math.inf
    iterations: int | None = None
    start: Design | None = None
    solver: Solver | None = None
    solver_settings: SolverSettings = field(default_factory=SolverSettings)
    listener: Listener = field(default_factory=Listener)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self._deadline = time.monotonic() + self.time_limit
        self._counted = 0
        self.cut_short = False
        self.other_solvers: Callable[[], Iterable[Solver]] = tuple
        self._caches: WeakKeyDictionary[Any, dict[str, Any]] = WeakKeyDictionary()

    @property
    def seconds_left(self) -> float:
        """The time until the limit, at least 0."""
        return max(0.0, self._deadline - time.monotonic())

    @property
    def iterations_left(self) -> float:
        """The iterations until the limit, or infinity without one."""
        return math.inf if self.iterations is None else max(0, self.iterations - self._counted)

    @property
    def best_bound(self) -> float:
        """The best bound that any method has proved so far."""
        return self.listener.bound

    @property
    def best_objective(self) -> float:
        """The objective of ``best_design``, or the worst infinity."""
        return self.listener.objective

    @property
    def best_design(self) -> Design | None:
        """The best verified design of any method so far. Do not change it."""
        return self.listener.design

    def count(self, iterations: int = 1) -> None:
        """Record work done toward the iteration limit.

        Parameters
        ----------
        iterations : int
            How many were done since the last call.
        """
        self._counted += iterations

    def expired(self) -> bool:
        """Check every reason to stop but the iteration limit.

        Returns
        -------
        bool
            Whether time is up, the user has interrupted, or design and bound have met.
        """
        return self.seconds_left <= 0 or self.listener.halted()

    def stopped(self) -> bool:
        """Check every reason to stop.

        Returns
        -------
        bool
            Whether the run has expired or used its iterations.
        """
        return self.iterations_left <= 0 or self.expired()

    def lacks(self, seconds: float) -> bool:
        """Check the time before a long step. Stop early on this, and the result says why.

        Parameters
        ----------
        seconds : float
            How long the step would take.

        Returns
        -------
        bool
            Whether less time than that is left.
        """
        lacking = self.seconds_left < seconds
        self.cut_short |= lacking
        return lacking

    def report_bound(
        self, value: float, certificate: Certificate | Callable[[], Certificate] | None = None
    ) -> None:
        """Publish a bound on the way to a better one, or with its certificate.

        Parameters
        ----------
        value : float
            A proven bound: a lower one, or an upper one if the problem maximizes.
        certificate : dict or callable, optional
            Small JSON data from which ``Problem.certified_bound`` recomputes the value. The result
            keeps the best one. A callable that makes it is called at once, and only if it is best.
        """
        listener = self.listener
        if certificate is not None and math.isfinite(value):
            sign = sign_of(listener.sense)
            if sign * value > sign * listener.certified_bound:
                listener.certify(value, certificate() if callable(certificate) else certificate)
        listener.raise_bound(value)

    def notice(self, text: str) -> None:
        """Tell the user something; it is kept in the result.

        Parameters
        ----------
        text : str
            One or two sentences.
        """
        self.listener.notice(text)

    def solve(
        self,
        model: Any,
        *,
        time_limit: float = math.inf,
        warm_start: bool = False,
        on_incumbent: Callable[[], None] | None = None,
        on_bound: Callable[[float], None] | None = None,
        on_statistics: Callable[[Mapping[str, float]], None] | None = None,
        separate: Callable[[bool], Iterable[Any] | None] | None = None,
    ) -> SolverOutcome:
        """Solve a Pyomo model on the chosen solver, within what is left of this run.

        Parameters
        ----------
        model : pyomo.environ.ConcreteModel
            A model with one objective, of either sense. The incumbent is loaded into it. After an
            LP, a ``Suffix`` named ``dual`` or ``rc`` holds the duals or reduced costs. Such an LP
            stays loaded in the solver, which is passed only the changes when it is solved again.
        time_limit : float
            Seconds, if it should take less than what is left.
        warm_start : bool
            Start from the values that the variables hold, if the solver can.
        on_incumbent : callable, optional
            Called with each better solution loaded into the model.
        on_bound : callable, optional
            Called with each better bound on the model's objective.
        on_statistics : callable, optional
            Called now and then with the outcome's ``statistics`` so far.
        separate : callable, optional
            Given ``integral``, it yields violated inequalities, as ``Formulation.separate`` does.

        Returns
        -------
        SolverOutcome
            It says ``infeasible`` only once that is confirmed a second way. A claim that is not
            safe is withheld, with a notice: ``stop`` is then ``limit``, and ``bound`` is None.

        Raises
        ------
        PluginError
            If the method has not set ``uses_solver``.
        SolverError
            If the solver fails, or cannot take this model.
        """
        if self.solver is None:
            raise PluginError("This run has no solver. Set uses_solver = True on the method.")
        settings = replace(
            self.solver_settings,
            time_limit=min(time_limit, self.seconds_left),
            warm_start=warm_start and "warm-start" in self.solver.features,
            interrupted=self.listener.halted,
            on_incumbent=on_incumbent,
            on_bound=on_bound,
            on_statistics=on_statistics,
            cache=self._caches.setdefault(model, {}),
        )
        solver = ModelSolver(self.solver, self.other_solvers, self.notice)
        outcome = solver.solve(model, settings, separate)
        self.cut_short |= outcome.stop == "limit" and outcome.limit != "numerical"
        return outcome
