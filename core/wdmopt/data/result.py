"""What a run found, and its record on disk."""

import functools
import html
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal

from wdmopt.base import files
from wdmopt.base.errors import InputError
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.data.network import Network, is_number
from wdmopt.data.result_network import network_as_designed

Design = dict[str, Any]
"""A design is plain JSON data, exactly as it stands in a result record."""
Certificate = dict[str, Any]
"""JSON data, such as prices, from which a problem can recompute a bound."""

FORMAT = 1
OPTIMAL_GAP = 1e-6
_SOLVE_FIRST = "Make a result with: wdmopt solve PROBLEM INPUT -o FILE"
Sense = Literal["minimize", "maximize"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stop = Literal[
    "proved",
    "gap",
    "time-limit",
    "iterations",
    "finished",
    "interrupted",
    "failed",
    "solution-limit",
    "memory-limit",
    "objective-target",
    "work-limit",
    "numerical",
    "solver-limit",
]
_OPTIONAL_FIELDS = ("model", "caveats", "set_aside", "bound_by", "certificate")


def sign_of(sense: Sense) -> int:
    """The factor that turns an objective or a bound into one to minimize."""
    return -1 if sense == "maximize" else 1


def relative_gap(
    objective: float | None, bound: float | None, sense: Sense = "minimize"
) -> float | None:
    """How far the bound is, over the objective; None when either is absent or that is zero."""
    if objective is None or bound is None:
        return None
    if (distance := sign_of(sense) * (objective - bound)) <= 0:
        return 0.0
    return distance / abs(objective) if objective else None


@functools.singledispatch
def summarize(item: object) -> str:
    """The text that a notebook shows. A result's takes a recheck, so the engine registers it."""
    return repr(item)


@dataclass(frozen=True)
class Progress:
    """The state of a run, for ``on_progress``.

    Attributes
    ----------
    seconds : float
        The time used.
    objective, bound : float or None
        The best so far.
    notice : str or None
        Something to tell the user. Each is given once.
    preparing : bool
        Whether the notice announces one-time work, such as compilation, outside the limit.
    sense : {"minimize", "maximize"}
        The problem's.
    text : str or None
        The problem's own words for the objective and the bound, if it has any.
    """

    seconds: float
    objective: float | None
    bound: float | None
    notice: str | None = None
    preparing: bool = False
    sense: Sense = "minimize"
    text: str | None = None

    @property
    def gap(self) -> float | None:
        """The relative gap, or None without both a design and a bound."""
        return relative_gap(self.objective, self.bound, self.sense)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A complete account of one run.

    Attributes
    ----------
    problem, parameters, network
        The whole instance.
    method, solver, seed, settings
        How it was run. ``solver`` is None for a method that takes none.
    status : {"optimal", "feasible", "infeasible", "unknown"}
        What is known.
    stop : str
        Why the run ended, such as ``proved`` or ``time-limit``.
    objective, bound, gap : float or None
        The design's value, the proven bound, and their distance over the objective.
    sense : {"minimize", "maximize"}
        The problem's. The bound is a lower one when minimizing, and else an upper one.
    bound_by : str or None
        The method that proved the bound, or infeasibility. None if no method did.
    certificate : dict or None
        The best ``bound`` that came with a certificate, the method that it is ``by``, and the
        ``data`` from which ``verify`` recomputes it. It may be weaker than the result's bound.
    seconds : float
        The time used.
    reason : str or None
        Why the instance is infeasible, or why a run of a comparison failed.
    notices : list of str
        All that the user should hear of.
    caveats : list of str
        The notices on what was assumed or ignored in the input. Later results repeat them.
    set_aside : dict of str to str
        The methods that failed without ending the run, each with its error.
    model : dict or None
        Of a method's model: ``build_seconds``, ``solve_seconds``, its own ``bound`` and
        ``root_bound``, and ``nodes``, ``simplex_iterations`` and ``cuts``.
    design : Design or None
        The best verified design.
    metrics : dict
        Further figures of the design.
    history : list of dict
        ``seconds``, ``objective``, ``bound`` and ``by`` at each improvement.
    versions : dict of str to str
        Of Python and the main libraries.
    """

    problem: str
    parameters: dict[str, Any]
    method: str
    solver: str | None
    seed: int
    status: Status
    stop: Stop
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    sense: Sense = "minimize"
    bound_by: str | None = None
    reason: str | None = None
    notices: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    set_aside: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    model: dict[str, Any] | None = None
    metrics: dict[str, Any]
    history: list[dict[str, Any]]
    versions: dict[str, str]
    network: Network
    design: Design | None
    certificate: dict[str, Any] | None = None

    def __repr__(self) -> str:
        figures = f"objective={self.objective}, bound={self.bound}, gap={self.gap}"
        return f"<Result {self.problem} on {self.network.name!r}: {self.status}, {figures}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython shows. Within a list or a dict it is one line."""
        printer.text(repr(self) if len(printer.stack) > 1 else summarize(self))

    def _repr_html_(self) -> str:
        """What a notebook shows. In a pre element, dollar signs are not typeset as math."""
        return f"<pre>{html.escape(summarize(self))}</pre>"

    @fewer_collections()
    def to_record(self) -> dict[str, Any]:
        """The result as JSON data.

        Returns
        -------
        dict
        """
        record = {"format": FORMAT, **vars(self), "network": self.network.to_record()}
        record = {k: v for k, v in record.items() if k not in _OPTIONAL_FIELDS or v}
        if self.sense == "minimize":
            del record["sense"]
        return dict(files.plain(record))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record atomically.

        Parameters
        ----------
        path : path
            The JSON file.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        files.write(Path(path), files.json_text(self.to_record()))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a saved result. This checks its shape; ``verify`` checks its claims.

        Parameters
        ----------
        path : path
            The JSON file.

        Returns
        -------
        Result

        Raises
        ------
        InputError
            If it cannot be read, or is no whole result.
        """
        try:
            return Result.from_record(files.parse_json(files.read_text(Path(path))[0]))
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    @staticmethod
    def from_record(record: Any) -> "Result":
        """Make a result of JSON data.

        Parameters
        ----------
        record : mapping
            As from ``to_record``.

        Returns
        -------
        Result

        Raises
        ------
        InputError
            If it is no whole result, or has a newer format.
        """
        if not isinstance(record, Mapping) or "format" not in record or "problem" not in record:
            is_network = isinstance(record, Mapping) and "nodes" in record
            raise InputError(
                f"Not a result record{': it is a network' * is_network}. {_SOLVE_FIRST}"
            )
        if record["format"] != FORMAT:
            raise InputError(
                f"The result has format {record['format']!r}, and this wdmopt reads format "
                f"{FORMAT}. If a newer wdmopt wrote it, upgrade."
            )
        for key, kinds in _FIELD_TYPES.items():
            value = record.get(key)
            if not isinstance(value, kinds) or (isinstance(value, float) and not is_number(value)):
                found = f"is {value!r:.40}" if key in record else "is missing"
                raise InputError(f'The result record is damaged: "{key}" {found}.')
        _check_certificate(record.get("certificate"))
        absent = dict.fromkeys(_FIELD_TYPES)
        known = {item.name: record[item.name] for item in fields(Result) if item.name in record}
        values: dict[str, Any] = absent | known
        values["network"] = Network.from_record(record["network"], stored=True)
        return Result(**values)

    def designed_network(self) -> Network:
        """The network as designed, with its traffic and lightpaths: the next problem's input.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If there is no design.
        """
        if self.design is None:
            raise InputError(f"The result is {self.status}, so it has no design to build on.")
        try:
            network = network_as_designed(self.network, self.design, self.parameters, self.metrics)
            return replace(network, notices=tuple(map(str, self.caveats)))
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(f"The result's design is damaged ({error!r}).") from error


def _check_certificate(stored: Any) -> None:
    if stored is not None and not (
        isinstance(stored, dict)
        and is_number(stored.get("bound"))
        and isinstance(stored.get("by"), str)
        and isinstance(stored.get("data"), dict)
    ):
        raise InputError(
            'The result record is damaged: "certificate" needs a number "bound", a name "by" and '
            'an object "data". Remove it to use the rest of the record.'
        )


_NUMBER_OR_NULL = (int, float, type(None))
_FIELD_TYPES: dict[str, tuple[type, ...]] = {
    "problem": (str,),
    "parameters": (dict,),
    "network": (dict,),
    "method": (str,),
    "solver": (str, type(None)),
    "seed": (int,),
    "status": (str,),
    "stop": (str,),
    "objective": _NUMBER_OR_NULL,
    "bound": _NUMBER_OR_NULL,
    "gap": _NUMBER_OR_NULL,
    "seconds": (int, float),
    "design": (dict, type(None)),
    "metrics": (dict,),
    "history": (list,),
    "versions": (dict,),
}
