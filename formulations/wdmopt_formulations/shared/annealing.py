"""The simulated annealing driver of every search. A problem supplies its moves.

A search is a series of walks. Walk k, counted from 0, makes

    moves(k) = min(first_moves * growth ** k, max_moves)

moves, each of the two settings times a measure of the instance's size. At progress p, from 0 to 1,

    temperature(p) = start_temperature * (end_temperature / start_temperature) ** p.

Progress is the fraction of the walk's moves made or, if that is more, of its seconds used. Under
an iteration limit a walk has infinite seconds, so the seed alone fixes the design.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, TypeVar

from wdmopt import Design, Heuristic, InputError, Problem, Run, parameter
from wdmopt_formulations.shared.timing import SubmissionTimer, geometric, is_timed

P = TypeVar("P", bound=Problem)
T = TypeVar("T")

_MIN_CHUNKS = 20
_RESERVE_PER_SUBMISSION = 1.5


@dataclass(frozen=True)
class AnnealingSearch(Heuristic[P]):
    """A heuristic with the options of simulated annealing.

    A subclass is a frozen dataclass. It gives each option a plain default, as in
    ``growth: float = 3.0``, and names its units. Help and validation are inherited.

    Parameters
    ----------
    start_temperature, end_temperature : float
        The temperature at which a walk starts, and that at which it ends.
    first_moves, max_moves : float
        The lengths of the first walk and of the longest, per unit of the instance's size.
    growth : float
        How many times longer each walk is than the one before.

    Raises
    ------
    InputError
        If an option is out of range, or a walk would end hotter than it starts.
    """

    concurrent = True
    uses_start = True
    temperature_unit: ClassVar[str] = "as the fraction of moves that are accepted uphill"
    """The default suits kernels that call ``metropolis.adapt_temperature``."""
    size_units: ClassVar[tuple[str, str]] = ("node", "node")
    """What ``first_moves`` and ``max_moves`` are counted per."""

    start_temperature: float = parameter(above=0, help="Where a walk starts, {0}.")
    end_temperature: float = parameter(above=0, help="Where a walk ends, {0}.")
    first_moves: float = parameter(above=0, help="Moves in the first walk, per {1}.")
    max_moves: float = parameter(above=0, help="Moves in the longest walk, per {2}.")
    growth: float = parameter(minimum=1, help="How many times longer each walk is than the last.")

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        for option in fields(AnnealingSearch):
            if isinstance(default := vars(cls).get(option.name), int | float):
                text = option.metadata["help"].format(cls.temperature_unit, *cls.size_units)
                setattr(cls, option.name, parameter(default, **{**option.metadata, "help": text}))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end_temperature > self.start_temperature:
            raise InputError(
                f"end_temperature ({self.end_temperature:g}) is above start_temperature "
                f"({self.start_temperature:g}). Lower the first or raise the second."
            )

    def share(self, problem: P) -> float:
        return 1.0


class Restart(NamedTuple):
    """One walk's budget. The last has infinite moves, and ends by the clock."""

    moves: float
    seconds: float

    @property
    def last(self) -> bool:
        """Whether this walk takes all the time that is left."""
        return self.moves == math.inf


class Annealer:
    """Plans one run's walks, cools them, and keeps time back for rechecking the last design.

    Parameters
    ----------
    options : AnnealingSearch
        The search whose options apply.
    run : Run
        The limits. Every move counts as one of its iterations.
    reserve : float
        Seconds to keep back at the end. ``submit`` raises it, and the search may set it.
    """

    def __init__(self, options: AnnealingSearch[Any], run: Run, reserve: float = 0.0) -> None:
        self.options, self.run, self.reserve = options, run, reserve
        self.timed = is_timed(run)
        self._timer, self._cooled_at = SubmissionTimer(), 0.0

    def seconds(self, share: float = 1.0) -> float:
        """A share of the time left before the reserve; infinite where the run has to repeat."""
        return share * (self.run.seconds_left - self.reserve) if self.timed else math.inf

    def finished(self, margin: float = 1.2) -> bool:
        """Whether the run has stopped, or has less than ``margin`` times the reserve left."""
        return self.run.stopped() or (self.timed and self.run.lacks(margin * self.reserve))

    def incumbent_below(self, objective: float) -> Design | None:
        """The best design of all threads, if it beats a search's own by more than rounding."""
        best = self.run.best_objective
        is_better = best < objective and not math.isclose(best, objective, rel_tol=1e-9)
        return self.run.best_design if is_better else None

    def longer(self, moves: float, max_size: float = 1.0) -> float:
        """The length of the walk that follows one of ``moves``."""
        return min(self.options.growth * moves, self.options.max_moves * max_size)

    def restarts(
        self, first_size: float, max_size: float, margin: float = 1.2, overhead: float = 0.0
    ) -> Iterator[Restart]:
        """Ever longer walks, until ``finished(margin)``.

        Parameters
        ----------
        first_size, max_size : float
            What ``first_moves`` and ``max_moves`` are multiplied by.
        margin : float
            As for ``finished``.
        overhead : float
            The seconds that two walks need besides their moves.

        Yields
        ------
        Restart
            When no longer walk would fit after this one, it gets all the time there is.
        """
        moves = min(self.options.first_moves * first_size, self.options.max_moves * max_size)
        seconds_per_move = 0.0
        while not self.finished(margin):
            planned, seconds = max(1, min(moves, self.run.iterations_left)), self.seconds()
            moves = self.longer(moves, max_size)
            last = seconds_per_move * (planned + moves) + overhead > seconds
            started = time.monotonic()
            yield Restart(math.inf if last else planned, seconds)
            seconds_per_move = max(0.0, self._cooled_at - started) / planned

    def cool(
        self,
        moves: float,
        seconds: float,
        max_chunk: float,
        temperatures: tuple[float, float] | None = None,
    ) -> Iterator[tuple[float, int]]:
        """One walk, in chunks between which the limits are checked.

        Parameters
        ----------
        moves, seconds : float
            The walk ends with the first to run out. Either may be infinite.
        max_chunk : float
            The most moves in one call of a kernel, about 10 ms of work.
        temperatures : tuple of float, optional
            The start and the end, where they are not those of the options.

        Yields
        ------
        tuple of (float, int)
            A temperature, and the number of moves to make at it.
        """
        ends = temperatures or (self.options.start_temperature, self.options.end_temperature)
        started, made = time.monotonic(), 0
        chunk = max(1, int(min(max_chunk, moves / _MIN_CHUNKS)))
        while made < moves and not self.run.stopped():
            progress = max(made / moves, (time.monotonic() - started) / max(seconds, 1e-9))
            if progress >= 1:
                return
            self.run.count(chunk)
            made += chunk
            yield geometric(ends, progress), chunk
            self._cooled_at = time.monotonic()

    @property
    def due(self) -> bool:
        """Whether to submit an improvement now, for a search that finds many."""
        return self.run.iterations is not None or self._timer.due

    def submit(self, build: Callable[[], T]) -> Iterator[T]:
        """Yield what ``build`` returns, and reserve the time that this and its recheck took."""
        with self._timer:
            yield build()
        self.reserve = max(self.reserve, _RESERVE_PER_SUBMISSION * self._timer.seconds)
