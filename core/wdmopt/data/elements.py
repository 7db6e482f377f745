"""The parts of a network: its nodes and links."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wdmopt.base.errors import InputError
from wdmopt.data import geometry

Pair = tuple[str, str]


def is_number(value: Any) -> bool:
    """Whether a value is a finite real number. Booleans are not.

    Parameters
    ----------
    value : Any
        Anything, such as a field of a design.

    Returns
    -------
    bool
    """
    try:
        if type(value) in (float, int):  # Asking numbers.Real takes several times as long.
            return math.isfinite(value)
        return (
            not isinstance(value, bool) and isinstance(value, numbers.Real) and math.isfinite(value)
        )
    except OverflowError:
        return False


def checked_amount(value: Any, what: str) -> float:
    if not is_number(value) or value < 0:
        raise InputError(f"{what} must be a finite number, zero or more, not {value!r}.")
    return float(value)


def checked_count(value: Any, what: str, minimum: int = 1) -> int:
    if not is_number(value) or value < minimum or value != int(value):
        raise InputError(f"{what} must be a whole number, {minimum} or more, not {value!r}.")
    return int(value)


def checked_number(value: Any, what: str) -> float:
    if not is_number(value):
        raise InputError(f"{what} must be a finite number, not {value!r:.40}.")
    return float(value)


def checked_name(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} must be text that is not empty, not {value!r:.40}.")
    return value


def checked_names(value: Any, what: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(v, str) and v for v in value):
        raise InputError(f"{what} must be a list of names, not {value!r:.40}.")
    return tuple(value)


def check_optional(item: Any, what: str, **checks: Callable[[Any, str], Any]) -> None:
    """Replace each stated field of a frozen dataclass with its checked value."""
    for key, check in checks.items():
        if (value := getattr(item, key)) is not None:
            object.__setattr__(item, key, check(value, f"{what}: {key}"))


@dataclass(frozen=True)
class Node:
    """A site, or a point that a route passes through.

    Parameters
    ----------
    id : str
        Unique in its network.
    name : str, optional
        What people call it.
    pos : (float, float), optional
        x and y, or longitude and latitude.
    site_cost : float, optional
        The cost of a switch here.
    extra : mapping, optional
        The attributes that wdmopt does not use.
    regenerate : bool, default True
        Whether a regenerator or a grooming switch may stand here.
    pass_through : bool, default False
        True for a point that only keeps two routes between the same sites apart. It is no site:
        it has no traffic and hosts no equipment, so ``regenerate`` becomes False.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    id: str
    name: str | None = None
    pos: geometry.Position | None = None
    site_cost: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    regenerate: bool = True
    pass_through: bool = False

    def __post_init__(self) -> None:
        checked_name(self.id, "A node's id")
        if self.pos is not None:
            pos = tuple(self.pos) if isinstance(self.pos, list | tuple | np.ndarray) else ()
            if len(pos) != 2 or not all(map(is_number, pos)):
                raise InputError(f"Node {self.id!r}: pos must be two numbers, not {self.pos!r}.")
            object.__setattr__(self, "pos", (float(pos[0]), float(pos[1])))
        if self.site_cost is not None:
            check_optional(self, f"Node {self.id!r}", site_cost=checked_amount)
        for key in ("regenerate", "pass_through"):
            if not isinstance(value := getattr(self, key), bool):
                raise InputError(f"Node {self.id!r}: {key} must be true or false, not {value!r}.")
        if self.pass_through:
            object.__setattr__(self, "regenerate", False)


_OPTIONAL_LINK_FIELDS = ("dist", checked_amount), ("cost", checked_amount), ("osnr", checked_number)


@dataclass(frozen=True)
class Link:
    """The fiber pairs along one route between two nodes. A pair has one fiber each way.

    Parameters
    ----------
    source, target : str
        The ids of its ends, in either order.
    dist : float, optional
        Its length.
    cost : float, optional
        What it costs to build or to use.
    fibers : int, default 1
        The number of fiber pairs.
    extra : mapping, optional
        The attributes that no problem uses. ``course`` lists the positions along the way.
    risks : tuple of str, optional
        The shared-risk groups, such as ducts, that it lies in.
    osnr : float, optional
        The signal-to-noise ratio in dB that this link alone would leave.

    Raises
    ------
    InputError
        If a value has the wrong type or is out of range.
    """

    source: str
    target: str
    dist: float | None = None
    cost: float | None = None
    fibers: int = 1
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    risks: tuple[str, ...] = ()
    osnr: float | None = None

    def __post_init__(self) -> None:
        # Readers make links by the thousand, so the label is worded only for a fault.
        try:
            for key, check in _OPTIONAL_LINK_FIELDS:
                if (value := getattr(self, key)) is not None:
                    object.__setattr__(self, key, check(value, key))
            object.__setattr__(self, "fibers", checked_count(self.fibers, "fibers"))
            if self.risks != ():
                object.__setattr__(self, "risks", checked_names(self.risks, "risks"))
        except InputError as error:
            raise InputError(f"Link {self.label}: {error}") from None

    @property
    def label(self) -> str:
        """Its ends, as messages name them."""
        return f"{self.source!r} - {self.target!r}"
