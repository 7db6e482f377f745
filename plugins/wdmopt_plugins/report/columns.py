"""What a table is made of, and the columns that the user's own input adds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from wdmopt.toolkit import COURSE, TAKEN, is_number
from wdmopt_plugins.report.conventions import is_plain, shown
from wdmopt_plugins.report.plan import Plan

_MAX_NAMED = 20


class Column(NamedTuple):
    """A ``site`` is a position among the nodes, and a ``route`` a list of them.

    An ``index`` is shown with every digit, and a ``number`` is rounded for reading. The page
    shows a ``minor`` column only for the row that is picked.
    """

    title: str
    kind: Literal["text", "number", "index", "percent", "money", "site", "route"]
    values: list[Any]
    minor: bool = False


class Table(NamedTuple):
    """Row k is the k-th of the kind that ``picks`` names, or the one that ``items`` gives."""

    title: str
    picks: str | None
    columns: list[Column]
    items: list[int] | None = None


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def money_column(plan: Plan, name: str, values: Iterable[float | None]) -> Column:
    return Column(titled(name, plan.review.currency), "money", list(values))


def some(names: Sequence[Any], limit: int = _MAX_NAMED) -> str | None:
    """The first of a list that may be too long for a cell."""
    more = len(names) - limit
    return ", ".join(map(str, names[:limit])) + f" and {more:,} more" * (more > 0) or None


def with_own(columns: Iterable[Column], extras: Sequence[Mapping[str, Any]]) -> Iterator[Column]:
    """The columns, and then each attribute that wdmopt does not use, from each row's ``extra``."""
    titles = set()
    for column in columns:
        titles |= {column.title.casefold(), f"{column.title} id".casefold()}
        yield column
    for key in dict.fromkeys(key for extra in extras for key in extra):
        values = [_own_value(extra.get(key)) for extra in extras]
        if key not in (COURSE, TAKEN):
            title = str(key).removeprefix("column ")
            while title.casefold() in titles:
                title += " (input)"
            titles.add(title.casefold())
            numeric = all(value is None or is_number(value) for value in values)
            yield Column(title, "index" if numeric else "text", values)


def _own_value(value: Any) -> Any:
    if isinstance(value, list | tuple) and all(map(is_plain, value)):
        return ", ".join(map(str, value))
    if value is None or not is_plain(value):
        return None
    return value if is_number(value) else shown(value)
