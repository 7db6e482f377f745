"""Values that people write in many ways: a yes or no, and a list of names."""

import re
from collections.abc import Mapping
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.data.elements import is_number
from wdmopt.data.lookup import folded

_TRUE = {"yes", "y", "true", "1", "x", "protected", "1+1", "1:1", "sncp", "allowed", "on"}
_FALSE = {"no", "n", "false", "0", "", "-", "none", "unprotected", "1+0", "off"}


def truth(value: Any, what: str) -> bool:
    """A yes or no, as people write it.

    Parameters
    ----------
    value : Any
        Such as ``yes``, ``N``, ``1+1`` or 0.
    what : str
        Its heading, for the error.

    Returns
    -------
    bool

    Raises
    ------
    InputError
        If it is neither.
    """
    text = f"{value:g}" if is_number(value) else folded(str(value))
    if text not in _TRUE | _FALSE:
        raise InputError(f"{what} must be yes or no, not {value!r:.40}.")
    return text in _TRUE


def names(value: Any) -> list[str]:
    """The names in a cell or attribute, such as risk groups.

    Parameters
    ----------
    value : Any
        A list, one number, or text with commas, semicolons or bars between the names.

    Returns
    -------
    list of str
        Each name once.

    Raises
    ------
    InputError
        If it holds objects.
    """
    items = re.split(r"[,;|\n]", value) if isinstance(value, str) else value
    items = items if isinstance(items, list | tuple) else [items]
    if any(isinstance(item, Mapping | list | bool) or item is None for item in items):
        raise InputError(f"Expected a list of names, not {value!r:.40}.")
    found = (str(int(i) if is_number(i) and i == int(i) else i).strip() for i in items)
    return list(dict.fromkeys(name for name in found if name not in ("", "-")))
