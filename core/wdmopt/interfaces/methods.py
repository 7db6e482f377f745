"""The kinds of method: Heuristic, Bound, Formulation and Refiner."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Generic, Literal, TypeVar

from wdmopt.base import parameters
from wdmopt.interfaces.problem import Design, Problem
from wdmopt.interfaces.run import Run

P = TypeVar("P", bound=Problem)

_BYTES_PER_PAIR = 2000.0

Fidelity = Literal["exact", "relaxation", "restriction"]
"""A relaxation's bound holds but its design may not; a restriction is the other way round."""


class Method(Generic[P]):
    """What all methods share. One with options is a frozen dataclass of ``parameter`` fields.

    ``wdmopt list`` imports every plugin, so import Pyomo, numba and the like inside functions.
    """

    uses_solver: ClassVar[bool] = False
    """Whether it calls ``run.solve``. Such a method runs in a process that can be stopped."""
    uses_start: ClassVar[bool] = False
    """Whether it can start from a given design."""

    def __post_init__(self) -> None:
        parameters.validate(self)

    def refusal(self, problem: P) -> str | None:
        """Why it cannot take this instance, or None when it can.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        str or None
            The end of a sentence for the user.
        """
        return None

    def prepare(self, problem: P, announce: Callable[[str], None]) -> None:
        """Do one-time work such as compilation. Announced work is outside the time limit.

        Parameters
        ----------
        problem : Problem
            The instance.
        announce : callable
            Give it a sentence before any long wait.
        """

    def share(self, problem: P) -> float:
        """The part of the remaining time, 0 to 1, that ``auto`` may give it. 0 leaves it out.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        float
        """
        return 0.0


class Heuristic(Method[P], ABC):
    """Finds designs. ``auto`` runs the one with the largest ``share``, or all if none has any."""

    concurrent: ClassVar[bool] = False
    """Whether copies with different seeds should run side by side, one a thread."""

    @abstractmethod
    def designs(self, problem: P, run: Run) -> Iterator[Design]:
        """Find better and better designs until ``run.stopped()``.

        Use ``run.rng`` for all random numbers.

        Parameters
        ----------
        problem : Problem
            The instance.
        run : Run
            The random generator, the stopping rule, the start and the solver.

        Yields
        ------
        Design
            Each is rechecked, and the best is kept.

        Raises
        ------
        Infeasible
            With a proof that no design exists.
        """

    def runs_concurrently(self, problem: P) -> bool:
        """Whether copies should run side by side on this instance. By default, ``concurrent``.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        bool
        """
        return self.concurrent

    def memory(self, problem: P) -> float:
        """Roughly the bytes that one copy needs. Many run side by side only if they fit.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        float
            By default, enough for some tables and a design with an entry for each pair of nodes.
        """
        return _BYTES_PER_PAIR * len(problem.network.nodes) ** 2

    def patience(self, problem: P) -> float:
        """Seconds without improvement before ``auto`` lends its core to the proof.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        float
        """
        return 1.0


class Bound(Method[P], ABC):
    """Proves that no design is better than some value."""

    cheap: ClassVar[bool] = True
    """Cheap bounds are computed for every result. The others wait for spare time in ``auto``.

    One that is added to another package's problem, and does not set this, gets half a second.
    """

    @abstractmethod
    def compute(self, problem: P, run: Run) -> float:
        """Prove a bound: a lower one, or an upper one if the problem maximizes.

        Parameters
        ----------
        problem : Problem
            The instance.
        run : Run
            The random generator, the stopping rule, the start and the solver.

        Returns
        -------
        float
            When the run is stopped, the best that is proved by then.

        Raises
        ------
        Infeasible
            With a proof that no design exists.
        """

    def share(self, problem: P) -> float:
        return 0.25


class Formulation(Method[P], ABC):
    """A Pyomo model of the problem. ``auto`` solves the one with the largest ``share``."""

    uses_solver = True
    separates: bool = False
    """Whether it has lazy constraints or cuts. Overriding ``separate`` sets it."""

    @abstractmethod
    def build(self, problem: P) -> Any:
        """Build the model.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        pyomo.environ.ConcreteModel
            With one objective, in the problem's ``sense``.

        Raises
        ------
        Infeasible
            With a proof that no design exists.
        """

    @abstractmethod
    def decode(self, problem: P, model: Any) -> Design | None:
        """The design that the variables' values stand for, or None if there is none.

        Parameters
        ----------
        problem : Problem
            The instance.
        model : pyomo.environ.ConcreteModel
            The model from ``build``.

        Returns
        -------
        Design or None
        """

    def encode(self, problem: P, model: Any, design: Design) -> None:
        """Set variables to a design as a warm start; the solver completes those left unset.

        Parameters
        ----------
        problem : Problem
            The instance.
        model : pyomo.environ.ConcreteModel
            The model from ``build``.
        design : Design
            A feasible design.
        """

    def fidelity(self, problem: P) -> Fidelity:
        """Which of the model's answers hold for this instance.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        {"exact", "relaxation", "restriction"}
            A relaxation's bound holds but its design may not; a restriction is the reverse.
        """
        return "exact"

    def needs(self, problem: P) -> str:
        """The solver feature that the model calls for: ``lp``, ``milp`` or ``miqp``.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        str
        """
        return "milp"

    def size(self, problem: P) -> int:
        """Roughly how many variables it has, so that a hopeless model is never built.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        int
        """
        return 0

    def objective_unit(self, problem: P) -> float:
        """What 1 in the model's objective is worth, for a model that rescales its data.

        Parameters
        ----------
        problem : Problem
            The instance.

        Returns
        -------
        float
        """
        return 1.0

    def strengthen(self, problem: P, model: Any, run: Run) -> None:
        """Add cuts or fix variables before the solve. At least one optimum must remain.

        Parameters
        ----------
        problem : Problem
            The instance.
        model : pyomo.environ.ConcreteModel
            The model from ``build``.
        run : Run
            The random generator, the stopping rule, the start and the solver.
        """

    def separate(self, problem: P, model: Any, integral: bool) -> Iterable[Any]:
        """Find the lazy constraints and cuts that the variables' values violate.

        The same violation may come up twice, and must then be yielded again.

        Parameters
        ----------
        problem : Problem
            The instance.
        model : pyomo.environ.ConcreteModel
            The model from ``build``, with a point loaded. Do not change it.
        integral : bool
            If true, the point becomes a solution unless a violated inequality is yielded.
            If false, it solves an LP relaxation, and cuts are optional.

        Yields
        ------
        inequality
            Linear, such as ``model.x[1] + model.x[2] <= 1``, and true of every feasible solution.
            One that is not violated is ignored.
        """
        return ()

    def share(self, problem: P) -> float:
        return 0.5

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.uses_start = cls.encode is not Formulation.encode
        if "separates" not in vars(cls):
            cls.separates = cls.separate is not Formulation.separate


class Refiner(Method[P], ABC):
    """Settles ties: a short last pass over the best design of any method, also after a proof."""

    @abstractmethod
    def refine(self, problem: P, design: Design, run: Run) -> Design:
        """Improve what the objective does not measure, such as the length of routes.

        Parameters
        ----------
        problem : Problem
            The instance.
        design : Design
            The best verified design. Do not change it.
        run : Run
            Once it has expired, return what there is.

        Returns
        -------
        Design
            One with no worse an objective. ``design`` itself saves a recheck.
        """
