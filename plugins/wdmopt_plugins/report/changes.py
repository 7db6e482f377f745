"""What a plan adds, removes and moves, against an earlier one."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from wdmopt.toolkit import counted, is_number
from wdmopt_plugins.report.columns import Column, Table
from wdmopt_plugins.report.conventions import Extras, amount, figure, is_money, listed, title_of
from wdmopt_plugins.report.fields import Path
from wdmopt_plugins.report.plan import Plan


class Item(NamedTuple):
    """Something that a plan has. Two are the same if their first ``keys`` are.

    Failing that, they are one item that moved if a later key is the same.
    """

    kind: str
    keys: tuple[Hashable, ...]
    name: str
    state: str
    route: tuple[str, ...] = ()


class Change(NamedTuple):
    before: Item | None
    after: Item | None

    @property
    def item(self) -> Item:
        found = self.after or self.before
        assert found is not None
        return found

    @property
    def verb(self) -> str:
        if self.before is None or self.after is None:
            return "added" if self.after else "removed"
        return "moved" if self.item.kind in ("lightpath", "route", "position") else "changed"


class Changes:
    """The differences between ``plan`` and the review that it is set against."""

    def __init__(self, plan: Plan, old: Plan) -> None:
        self.plan, self.old = plan, old
        by_service = bool(plan.network.services and old.network.services)
        before, after = (list(_items(which, by_service)) for which in (old, plan))
        self.changes: list[Change] = []
        for level in range(3):
            waiting = defaultdict(list)
            for item in reversed(before):
                waiting[item.kind, item.keys[: level + 1][-1]].append(item)
            unmatched = []
            for item in after:
                if not (partners := waiting.get((item.kind, item.keys[: level + 1][-1]))):
                    unmatched.append(item)
                elif (partner := partners.pop()) and level:
                    self.changes.append(Change(partner, item))
            before = [item for items in reversed(waiting.values()) for item in reversed(items)]
            after = unmatched
        self.changes[:0] = [Change(None, item) for item in after]
        self.changes += [Change(item, None) for item in before]

    def table(self) -> Table:
        changes = self.changes
        columns = [
            Column("Change", "text", [change.verb for change in changes]),
            Column("Kind", "text", [change.item.kind for change in changes]),
            Column("What", "text", [change.item.name for change in changes]),
            Column("Before", "text", [(c.before and c.before.state) or None for c in changes]),
            Column("After", "text", [(c.after and c.after.state) or None for c in changes]),
        ]
        return Table("Changes", None, columns)

    def figures(self) -> list[tuple[str, float, float]]:
        """The objective, or the cost without a penalty, and the other figures that differ."""
        before, after = (dict([p.outcome]) | Extras(p).facts for p in (self.old, self.plan))
        first = self.plan.outcome[0]
        return [
            (title_of(key), before[key], value)
            for key, value in after.items()
            if is_number(before.get(key)) and is_number(value)
            if key == first or not math.isclose(before[key], value)
        ]

    def sentences(self) -> list[str]:
        counts = Counter((change.verb, change.item.kind) for change in self.changes)
        by_verb = defaultdict(list)
        for (verb, kind), count in counts.items():
            by_verb[verb].append(counted(count, kind))
        parts = [f"{verb.capitalize()}: {listed(items)}." for verb, items in by_verb.items()]
        old = self.old.network.name
        old = old if old and old != self.plan.network.name else "the earlier plan"
        what = " ".join(parts) or "Nothing is added, removed or moved."
        return [f"Against {old}: {self._outcome()}", what]

    def _outcome(self) -> str:
        plan, (name, now), (old_name, before) = self.plan, self.plan.outcome, self.old.outcome
        if name != old_name:
            return "the objectives cannot be compared, since one of them holds a penalty."
        old, new = figure(plan, name, before), figure(plan, name, now)
        step = f"{figure(plan, name, abs(now - before))} {'more' if now > before else 'less'}"
        if is_money(name) and self._builds_on_old():
            return (
                f"its lightpaths stay lit, so this plan's {new} comes on top of its {old}, and "
                f"makes {figure(plan, name, before + now)} in all."
            )
        is_plural = name.endswith("s")
        if math.isclose(before, now):
            return f"the {name} {'stay' if is_plural else 'stays'} at {new}."
        return f"the {name} {'go' if is_plural else 'goes'} from {old} to {new} ({step})."

    def _builds_on_old(self) -> bool:
        lit = {_path_item(self.plan, path).keys[0] for path in self.plan.paths if path.lit}
        bought = [_path_item(self.old, path).keys[0] for path in self.old.paths if not path.lit]
        return bool(bought) and lit.issuperset(bought)

    def hops(self, kind: str, entered: bool) -> set[frozenset[str]]:
        """The pairs of nodes that something of a kind has newly entered, or else has left."""
        found: set[frozenset[str]] = set()
        for change in self.changes:
            if change.item.kind == kind:
                routes = (item.route if item else () for item in change)
                before, after = (set(map(frozenset, itertools.pairwise(r))) for r in routes)
                found |= after - before if entered else before - after
        return found


def changes_of(plan: Plan) -> Changes | None:
    against = plan.review.against
    if against is None or plan.review.verdict == "failed":
        return None
    return Changes(plan, Plan(against))


def _items(plan: Plan, by_service: bool) -> Iterator[Item]:
    for link in plan.links:
        ends = link.source, link.target
        keys = (frozenset(ends), link.fibers), frozenset(ends)
        yield Item("link", keys, plan.name_of(*ends), counted(link.fibers, "fiber pair"), ends)
    extras = Extras(plan)
    for key, sites in extras.marks.items():
        kind = "switching site" if key == "switching" else "chosen site"
        for site in sorted(sites):
            yield Item(kind, ((key, plan.network.ids[site]),), plan.names[site], "")
    for node, place in zip(plan.network.ids, extras.by_site.get("placement", ()), strict=False):
        yield Item("position", ((node, place), node), plan.name_of(node), str(place))
    yield from (_path_item(plan, path) for path in plan.paths)
    for service in plan.network.services if by_service else ():
        ends = service.source, service.target
        size = f"{amount(service.amount)} Gb/s" if service.amount else f"{service.slots} slots"
        state = size + ", protected" * bool(service.protection)
        # Services with no id of their own are numbered by row, so an id alone proves nothing.
        name = f"{service.id}: {plan.name_of(*ends)}"
        yield Item("service", ((ends, state), (ends, service.id)), name, state)
    for ends, demand in () if by_service else plan.network.demands.items():
        name = " \N{RIGHTWARDS ARROW} ".join(map(plan.name_of, ends))
        yield Item("demand", ((ends, demand), ends), name, amount(demand))


def _path_item(plan: Plan, path: Path) -> Item:
    ids = plan.network.ids
    direction = -1 if plan.two_way and ids[path.source] > ids[path.target] else 1
    sites, wavelengths = path.sites[::direction], path.wavelengths[::direction]
    ends, route = (
        (ids[path.source], ids[path.target])[::direction],
        tuple(ids[site] for site in sites),
    )
    parts = [" > ".join(plan.names[site] for site in sites), path.mode]
    if path.width and not wavelengths:
        parts.append(f"slots {path.slot}-{path.slot + path.width - 1}")
    elif wavelengths:
        used = wavelengths[:1] if len(set(wavelengths)) == 1 else wavelengths
        parts.append(f"wavelength {', '.join(map(str, used))}")
    whole = ends, route, wavelengths or path.slot, path.span, path.mode
    arrow = " \N{EN DASH} " if plan.two_way else " \N{RIGHTWARDS ARROW} "
    name, state = arrow.join(map(plan.name_of, ends)), "; ".join(filter(None, parts))
    return Item(plan.path_noun, (whole, (ends, route), ends), name, state, route)
