"""A result as people are shown it: how far it can be trusted, and its summary."""

from dataclasses import dataclass
from typing import Any, Literal

from wdmopt.base.formatting import counted, number, percent
from wdmopt.base.money import in_currency, money
from wdmopt.data.result import Result
from wdmopt.interfaces.problem import Problem

Verdict = Literal["verified", "failed", "unchecked", "no design"]

_ENDINGS = {
    "proved": "proved it",
    "gap": "reached the requested gap",
    "time-limit": "reached the time limit",
    "iterations": "reached the iteration limit",
    "finished": "finished",
    "interrupted": "was interrupted",
    "failed": "failed",
    "solution-limit": "reached the solver's limit on solutions",
    "memory-limit": "reached the solver's memory limit",
    "objective-target": "reached the solver's objective target",
    "work-limit": "reached the solver's work limit",
    "numerical": "met numerical trouble",
    "solver-limit": "reached a limit set in the solver",
}
_VERDICTS = {
    "verified": ", design verified",
    "failed": " by its own account, but it FAILED the recheck",
    "unchecked": ", design not rechecked",
    "no design": "",
}


@dataclass(frozen=True)
class Review:
    """A result with a verdict on its design.

    Attributes
    ----------
    result : Result
        As recorded.
    problem : Problem or None
        Posed again from the record, if that could be done.
    verdict : {"verified", "failed", "unchecked", "no design"}
        What the recheck found.
    metrics : dict
        Recomputed, where the design was verified.
    findings : tuple of str
        Why it failed or went unchecked.
    bound_recomputed : bool
        Whether the record's certificate or the cheap bounds reach the recorded bound.
    against : Review or None
        That of an earlier plan, if a report is to show what changed since.
    recomputed_bound, certified_bound : float or None
        As in ``Verification``.
    """

    result: Result
    problem: Problem | None
    verdict: Verdict
    metrics: dict[str, Any]
    findings: tuple[str, ...] = ()
    bound_recomputed: bool = False
    against: "Review | None" = None
    recomputed_bound: float | None = None
    certified_bound: float | None = None

    @property
    def currency(self) -> str:
        """The code or sign that the user gave for money. Empty if there is none."""
        settings = self.result.settings
        given = settings.get("currency") if isinstance(settings, dict) else None
        return given if isinstance(given, str) else ""

    @property
    def objective_name(self) -> str:
        """What the problem calls its objective."""
        return (self.problem or Problem).objective_name

    @property
    def bound_name(self) -> str:
        """``lower bound``, or ``upper bound`` if the problem maximizes."""
        return "upper bound" if self.result.sense == "maximize" else "lower bound"

    @property
    def certificate_finding(self) -> str | None:
        """What the record's certificate proves, and what it leaves open. None without one."""
        result, certified, reached = self.result, self.certified_bound, self.recomputed_bound
        if certified is None or reached is None:
            return None
        if self.bound_recomputed and reached == certified:
            return "The certificate in the record proves it, by a check that no method shares."
        finding = f"The certificate in the record proves a bound of {self._figure(certified)}"
        if self._figure(reached) != self._figure(certified):
            finding += f", and the cheap bounds, run again, give {self._figure(reached)}"
        if self.bound_recomputed or result.bound is None:
            return f"{finding}."
        step = f"{self._figure(reached)} to {self._figure(result.bound)}"
        return f"{finding}. Only the step from {step} is not rechecked."

    @property
    def run(self) -> str:
        """The method, and how and when it ended."""
        result = self.result
        ending = _ENDINGS.get(result.stop, result.stop)
        return f"{result.method}, {ending} after {result.seconds:.2f} s"

    @property
    def headline(self) -> list[tuple[str, str]] | None:
        """The problem's own rows in place of objective, bound and gap, for a verified design."""
        if self.problem is None or self.result.design is None or self.verdict != "verified":
            return None
        with in_currency(self.currency):
            return self.problem.headline(self.result.design, self.metrics, self.result.bound)

    def lines(self) -> list[str]:
        """The summary that ``wdmopt solve`` prints.

        Returns
        -------
        list of str
        """
        result, network = self.result, self.result.network
        rows = [("status", result.status + _VERDICTS[self.verdict])]
        rows += [("because", finding) for finding in self.findings[:1]]
        if headline := self.headline:
            rows += headline
        elif result.reason:
            rows.append(("reason", result.reason))
        elif result.design is None:
            rows.append(("reason", "No design was found, and none was ruled out."))
        else:
            rows.append((self.objective_name, self._figure(result.objective)))
        if result.bound is not None and not headline:
            rows.append((self.bound_name, self._figure(result.bound)))
        if result.gap is not None and not headline:
            rows.append(("gap", percent(result.gap)))
        rows.append(("method", self.run))
        width = max(len(label) for label, _ in rows)
        sizes = f"{counted(len(network.sites), 'node')}, {counted(len(network.links), 'link')}"
        lines = [f"{result.problem} on {network.name or 'the network'} ({sizes})"]
        lines += [f"  {label:<{width}}  {text}" for label, text in rows]
        if self.problem and result.design is not None and self.verdict == "verified":
            with in_currency(self.currency):
                lines += self.problem.describe(result.design, self.metrics)
        return lines

    def _figure(self, value: float | None) -> str:
        is_money = self.objective_name == "cost" and value is not None
        return money(value or 0, self.currency) if is_money else number(value)
