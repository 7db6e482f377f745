"""The Problem interface."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from wdmopt.base import parameters
from wdmopt.base.errors import InputError, WdmoptError
from wdmopt.base.formatting import number
from wdmopt.data.facts import stated_facts
from wdmopt.data.network import Network, is_number
from wdmopt.data.result import Certificate as Certificate
from wdmopt.data.result import Design as Design
from wdmopt.data.result import Sense

_MAX_NODES = 10_000


class IncompleteCheck(WdmoptError):
    """Raised by ``certified_bound`` when it gives up before it has proved or refuted the claim.

    Parameters
    ----------
    proved : float
        The weaker bound that it did prove. ``verify`` passes, and reports this one.
    """

    def __init__(self, proved: float) -> None:
        super().__init__(proved)
        self.proved = proved

    def __str__(self) -> str:
        return f"The check of the certificate gave up at a bound of {number(self.proved)}."


@dataclass(frozen=True)
class Evaluation:
    """A design's objective, or the rules that it breaks.

    Parameters
    ----------
    objective : float, optional
        Needed when the design is feasible.
    violations : tuple of str
        A sentence for each broken rule.
    """

    objective: float | None = None
    violations: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether there are no violations."""
        return not self.violations


@dataclass(frozen=True)
class Problem(ABC):
    """An instance to optimize. Subclass it as a frozen dataclass of ``parameter`` fields.

    Parameters
    ----------
    network : Network
        The sites, links and traffic.

    Raises
    ------
    InputError
        If a parameter is bad, or the network lacks what the problem needs.
    """

    name: ClassVar[str]
    """The entry point's name, which also prefixes the names of the problem's methods."""
    objective_name: ClassVar[str] = "objective"
    sense: ClassVar[Sense] = "minimize"
    """With ``"maximize"``, more is better, and every bound is an upper one."""
    objective_floor: ClassVar[float] = 0.0
    """When minimizing, the bound until a better one is proved. No design may go below it."""
    objective_ceiling: ClassVar[float] = math.inf
    """The same when maximizing."""
    reads_services: ClassVar[bool] = False
    """Whether it tells the rows of a traffic list apart, where others take only their sums."""

    network: Network

    def __post_init__(self) -> None:
        """Subclasses extend this to raise InputError when the network lacks what they need."""
        if not isinstance(self.network, Network):
            kind = type(self.network).__name__
            raise InputError(f"A problem needs a Network, not {kind}. Use wdmopt.read first.")
        if len(self.network.nodes) > _MAX_NODES:
            raise InputError(
                f"A problem takes up to {_MAX_NODES:,} nodes: it needs tables by pair."
            )
        parameters.validate(self)

    @abstractmethod
    def evaluate(self, design: Design) -> Evaluation:
        """Recompute feasibility and objective from the design alone, trusting no method.

        Parameters
        ----------
        design : Design
            Of any origin. A wrong shape may raise LookupError, TypeError or ValueError.

        Returns
        -------
        Evaluation
        """

    def certified_bound(self, certificate: Certificate, claimed: float) -> float:
        """Recompute a bound from what a method gave ``run.report_bound``, trusting no method.

        Parameters
        ----------
        certificate : dict
            Of any origin. Whatever it holds, the value must be a true bound.
        claimed : float
            The bound that it is said to prove. A costly check may stop once it has proved that.

        Returns
        -------
        float
            What it proves. It need not be rounded.

        Raises
        ------
        ValueError
            If it is malformed, with the reason. A wrong shape may raise LookupError or TypeError.
        IncompleteCheck
            If the claim may be true, but checking all of it would take too long.
        """
        raise ValueError(f"{self.name} has no certificates")

    @property
    def parameters(self) -> dict[str, Any]:
        """The values of the ``parameter`` fields, by name."""
        return parameters.values_of(self)

    @property
    def integral(self) -> bool:
        """Whether every objective is a whole number, so that bounds may be rounded up."""
        return False

    @property
    def notices(self) -> tuple[str, ...]:
        """Assumptions that the user should hear of."""
        return ()

    @property
    def honors(self) -> frozenset[str] | None:
        """The facts of the input that it uses. Each other one that is stated gets a notice.

        Returns
        -------
        frozenset of str, or None
            Names out of ``link-costs``, ``site-costs``, ``fibers``, ``risks``, ``protection``,
            ``offers``, ``modes``, ``existing``, ``osnr``, ``regenerate``, ``slots``, ``reach`` and
            ``port``. None, the default, leaves the question open and gives no notices.
        """
        return None

    @classmethod
    def samples(cls) -> Iterable[Self]:
        """Tiny instances for ``wdmopt compile``, which prepares every method on them.

        Returns
        -------
        iterable of Problem
            Together they should need all of the problem's compiled code.
        """
        return ()

    @classmethod
    def as_recorded(
        cls, network: Network, parameters: Mapping[str, Any]
    ) -> tuple[Network, Mapping[str, Any]]:
        """Adapt the stored record of an earlier release, before it is posed again.

        Parameters
        ----------
        network : Network
            The record's.
        parameters : mapping
            The record's. Those that were added since are missing.

        Returns
        -------
        (Network, mapping)
            What poses the instance that was solved then.
        """
        return network, parameters

    def obstacle(self) -> str | None:
        """Why no design can exist, where a quick test proves it.

        Returns
        -------
        str or None
            A sentence for the user, or None if the test finds nothing.
        """
        return None

    def baseline(self) -> "Problem | None":
        """A problem whose solution is what today's network achieves, to set beside the design.

        ``solve`` gives it a tenth of the time, and puts the outcome in ``metrics["today"]``.

        Returns
        -------
        Problem or None
        """
        return None

    def metrics(self, design: Design) -> dict[str, Any]:
        """Further figures about a feasible design, as JSON data.

        Parameters
        ----------
        design : Design
            A feasible design.

        Returns
        -------
        dict
            The same for the same design, since ``verify`` recomputes it.
        """
        return {}

    def describe(self, design: Design, metrics: Mapping[str, Any]) -> list[str]:
        """A few lines for people, shown below the objective and the bound.

        Parameters
        ----------
        design : Design
            A feasible design.
        metrics : mapping
            Its ``metrics``.

        Returns
        -------
        list of str
        """
        return [
            f"{key.replace('_', ' ')}: {number(value)}"
            for key, value in metrics.items()
            if is_number(value)
        ]

    def strict_gap(self, design: Design, objective: float, bound: float) -> float:
        """A second gap that must be met too, where a large penalty would drown the usual one.

        Parameters
        ----------
        design : Design
            A feasible design.
        objective, bound : float
            Its objective, and a finite bound.

        Returns
        -------
        float
            It decides ``optimal`` and the stop at ``gap``, and is not recorded.
        """
        return 0.0

    def headline(
        self, design: Design, metrics: Mapping[str, Any], bound: float | None
    ) -> list[tuple[str, str]] | None:
        """Rows to show in place of the objective, the bound and the gap.

        Parameters
        ----------
        design : Design
            A feasible design.
        metrics : mapping
            Its ``metrics``.
        bound : float or None
            The result's.

        Returns
        -------
        list of (label, text), or None
            None keeps the usual rows.
        """
        return None

    def progress(self, objective: float | None, bound: float | None) -> str | None:
        """Words for the progress line, in place of the objective, the bound and the gap.

        Parameters
        ----------
        objective, bound : float or None
            The best so far.

        Returns
        -------
        str or None
            None keeps the usual line.
        """
        return None

    def illustrate(self, design: Design) -> Design:
        """Fields that a feasible design implies and a report can draw, such as ``lightpaths``.

        Parameters
        ----------
        design : Design
            A feasible design.

        Returns
        -------
        Design
            The added fields only.
        """
        return {}


def trivial_bound(problem: Problem) -> float:
    return problem.objective_ceiling if problem.sense == "maximize" else problem.objective_floor


def caveats(problem: Problem) -> tuple[str, ...]:
    """What reading assumed, and what the problem ignores. These pass on to later results."""
    notices = list(problem.network.notices)
    if (honored := problem.honors) is not None:
        stated = stated_facts(problem.network)
        if ignored := [words for fact, words in stated.items() if fact not in honored]:
            notices.append(
                f"{problem.name} ignores what the input states on: {'; '.join(ignored)}."
            )
    return tuple(dict.fromkeys(notices))


def all_notices(problem: Problem) -> tuple[str, ...]:
    return (*caveats(problem), *problem.notices)


def recheck(problem: Problem, design: Design) -> Evaluation:
    """``evaluate`` for a design of unknown origin, where a wrong shape is one more violation.

    Parameters
    ----------
    problem : Problem
        The instance.
    design : Design
        Any JSON data.

    Returns
    -------
    Evaluation
    """
    try:
        evaluation = problem.evaluate(design)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        return Evaluation(None, (f"The design is malformed ({type(error).__name__}: {error}).",))
    if evaluation.feasible and not is_number(evaluation.objective):
        return Evaluation(None, (f"The objective {evaluation.objective!r} is not a number.",))
    return evaluation
