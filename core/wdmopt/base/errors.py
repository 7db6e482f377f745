"""What can go wrong, sorted by who has to fix it."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class WdmoptError(Exception):
    """Base of every error that wdmopt raises on purpose."""

    exit_code = 1


class InputError(WdmoptError, ValueError):
    """A bad file, parameter or option."""

    exit_code = 2


class PluginError(WdmoptError):
    """A plugin that cannot be used, or that misbehaved."""

    exit_code = 3


class SolverError(PluginError):
    """A solver that is missing, lacks a feature or exceeds its license."""


class ContradictionError(WdmoptError):
    """A claimed bound lies above a verified design, so whatever claimed it is wrong."""


class Infeasible(WdmoptError):
    """Raised by a problem or method that has proved that no design exists, with the reason.

    ``solve`` turns it into a result with status ``infeasible``.
    """


class NotInstalledError(InputError):
    """No plugin has this name."""


class LoadError(PluginError):
    """A plugin is installed but fails to import."""


class AmbiguousError(PluginError):
    """Several plugins claim one name."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence naming the nearest choice, with a leading space; empty when none is near.

    Parameters
    ----------
    word : str
        What the user typed.
    choices : iterable of str
        What would have been right.

    Returns
    -------
    str
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def describe(error: BaseException) -> str:
    """Our errors speak for themselves; a foreign one needs its type to make sense."""
    return str(error) if isinstance(error, WdmoptError) else f"{type(error).__name__}: {error}"


def set_aside(name: str, error: BaseException) -> str:
    return f"{name} was set aside: {describe(error)}"


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the errors of reading it. None adds nothing."""
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{place}: {error}") from error
    except RecursionError:
        if place is None:
            raise
        raise InputError(f"{place}: The file is nested too deeply.") from None
