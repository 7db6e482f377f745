"""Which of an input's tables gives which part of the network."""

from dataclasses import replace

from wdmopt import InputError
from wdmopt.toolkit import Choices, folded
from wdmopt_plugins.readers.draft import Draft, at
from wdmopt_plugins.readers.tabular import titles
from wdmopt_plugins.readers.tabular.columns import Fit, Listing
from wdmopt_plugins.readers.tabular.matrix import Square
from wdmopt_plugins.readers.tabular.matrix_meaning import Verdict, guess_notice
from wdmopt_plugins.readers.tabular.recognition import Found, Unrecognized, recognize
from wdmopt_plugins.readers.tabular.table import Table, flag, is_numeric

OWN_KINDS = {kind: kind for kind in ("sites", "links", "traffic", "offers", "modes", "existing")}
OWN_KINDS["services"] = "traffic"
"""The sheets of a workbook that we wrote."""
_CHOSEN, _NAMED_ONLY, _NAMED, _UNNAMED, _OTHERWISE_NAMED = range(4, -1, -1)


def select(
    tables: list[Table],
    choices: Choices,
    draft: Draft,
    wanted: str | None = None,
    size: int | None = None,
) -> dict[str, Found]:
    """One table for each kind. A table alone is taken as ``wanted``, if that is a kind."""
    tables, notices = [table for table in tables if table.rows], draft.notices
    alone = len(tables) == 1 and not draft.nodes
    default = wanted if alone and wanted in OWN_KINDS else None
    choices.offer("sheet", (table.title for table in tables))
    found, faults, selected = [], [], {}
    for table in tables:
        kind = _chosen_kind(table, choices)
        if table.exact and not kind and table.title in OWN_KINDS:
            own = recognize(table, choices, OWN_KINDS[table.title], False)
            selected[table.title] = own
            continue
        try:
            with at(table.place):
                item = recognize(replace(table, exact=False), choices, kind or default, alone, size)
            found.append(replace(item, chosen=kind is not None))
        except InputError as error:
            unclear = isinstance(error.__cause__, Unrecognized)
            named = {"traffic", "lengths", "links"}.intersection(titles.subjects(table.title))
            if kind or alone or (named and not unclear and _is_mostly_numbers(table)):
                raise
            faults.append(str(error) if unclear else "")
            notices.append(_skipped(table, error if unclear else None))
    if draft.nodes:
        found = _beside_sites(found, notices)
    found = _plausible(_with_matrix_choice(found, choices, wanted), notices)
    for kind in dict.fromkeys(item.kind for item in found):
        if choices.sheets.get(kind) == "none":
            choices.use("sheet", kind)
            continue
        selected |= _best_of_kind(
            [item for item in found if item.kind == kind], selected, choices, notices
        )
    if not selected and not draft.nodes:
        reason = next(filter(None, faults), "--sheet KIND=NAME names one, as in links=Routes.")
        raise InputError(f"There is no table of sites, links or traffic here. {reason}")
    _note_guesses(selected, notices, wanted)
    return selected


def _chosen_kind(table: Table, choices: Choices) -> str | None:
    for kind, name in choices.sheets.items():
        if titles.is_called(table.title, name) and kind not in choices.replaced:
            choices.use("sheet", kind)
            return kind
    return None


def _is_mostly_numbers(table: Table) -> bool:
    cells = [cell for row in table.rows[:200] for cell in row.cells if cell]
    return len(table.rows) > 1 and 2 * sum(map(is_numeric, cells)) > len(cells)


def _skipped(table: Table, reason: InputError | None) -> str:
    said = f"Skipped {table.title}, which is no table of sites, links or traffic."
    subjects = [s for s in titles.subjects(table.title) if s != "lengths"]
    if subjects and reason:
        return f"{said} In {str(reason).removeprefix(f'{table.place}: ')}"
    if max(sum(map(bool, row.cells)) for row in table.rows) < 2:
        return said
    kind = subjects[0] if subjects else "KIND"
    return f"{said} If it is one, give {flag('sheet', kind, table.title)} and --column."


def _with_matrix_choice(found: list[Found], choices: Choices, wanted: str | None) -> list[Found]:
    """``--matrix`` is about the only matrix, or else about those that no word explains."""
    squares = [item for item in found if item.verdict]
    if not choices.matrix or (wanted and choices.matrix != wanted):
        return found
    kind = "traffic" if choices.matrix == "traffic" else "links"
    settled = []
    for item in found:
        open_ = item.verdict and (len(squares) == 1 or item.kind == kind or not item.verdict.named)
        if open_ and (item.kind == kind or not item.chosen):
            choices.use("matrix")
            item = Found(kind, item.content, Verdict(choices.matrix, True), chosen=True)
        settled.append(item)
    return settled


def _beside_sites(found: list[Found], notices: list[str]) -> list[Found]:
    """Where the format itself has given the sites and links, no further table replaces them."""
    if skipped := [item.table.title for item in found if item.kind in ("sites", "links")]:
        notices.append(f"Skipped the sheet(s) {', '.join(skipped)}.")
    return [item for item in found if item.kind not in ("sites", "links")]


def _rank(item: Found) -> int:
    subjects = titles.subjects(item.table.title)
    if item.chosen:
        return _CHOSEN
    if item.kind == "links" and not item.verdict and titles.names_capacity(item.table.title):
        return _OTHERWISE_NAMED
    if subjects[:1] == [item.kind]:
        return _NAMED_ONLY if titles.names_only(item.table.title) else _NAMED
    if item.verdict and item.verdict.named:
        return _NAMED if item.verdict.meaning == "traffic" else _OTHERWISE_NAMED
    return _OTHERWISE_NAMED if subjects else _UNNAMED


def _labels(item: Found) -> set[str]:
    content = item.content
    if isinstance(content, Square):
        return set(map(folded, content.labels))
    if item.kind == "sites":
        return {folded(cell) for row in content.rows for cell in row.cells}
    return set(map(folded, content.labels()))


def _is_certain(item: Found) -> bool:
    content = item.content
    sure = isinstance(content, Listing) and content.has("longitude", "x", "dist", "rate")
    return _rank(item) >= _NAMED or sure or bool(item.verdict and item.verdict.named)


def _plausible(found: list[Found], notices: list[str]) -> list[Found]:
    """A table that nothing vouches for must be about the same sites as the others."""
    if len(found) < 2:
        return found
    certain = [item for item in found if _is_certain(item)]
    certain = certain or [item for item in found if item.kind == "links"]
    labels = {id(item): _labels(item) for item in found}
    sizes = {
        len(item.content.rows) if isinstance(item.content, Listing) and item.kind == "sites"
        else len(item.content) if isinstance(item.content, Square) else len(labels[id(item)])
        for item in certain
        if item.kind in ("sites", "links")
    }  # fmt: skip
    known = set().union(*(labels[id(item)] for item in certain))
    ends = set().union(*(labels[id(item)] for item in certain if item.kind != "sites"))
    kept = []
    for item in found:
        own = labels[id(item)]
        if any(item is other for other in certain):
            fits = True
        elif item.kind == "sites":
            fits = _could_list(item, own, ends)
        elif item.verdict and titles.names_another_quantity(item.table.title):
            fits = False
        elif isinstance(item.content, Square) and not own & known:
            numbered = all(label.isdecimal() for label in own)
            fits = not sizes or (numbered and len(item.content) in sizes)
        else:
            fits = not known or 2 * len(own & known) >= len(own)
        if fits:
            kept.append(item)
        else:
            notices.append(
                f"Skipped {item.table.title}, which does not seem to be the network's {item.kind}. "
                f"{flag('sheet', item.kind, item.table.title)} reads it."
            )
    return kept


def _could_list(sites: Found, own: set[str], ends: set[str]) -> bool:
    """A table of equipment names sites too, but not each of them just once."""
    listing = sites.content
    if not isinstance(listing, Listing) or listing.has("regenerate"):
        return True
    keys = [listing.candidates[key][0] for key in ("id", "name") if key in listing.candidates]
    return ends <= own and any(len(set(listing.cells(k.index))) == len(listing.rows) for k in keys)


def _richness(item: Found) -> tuple[bool, ...]:
    """Among equally named tables, the one that says more."""
    content = item.content
    if isinstance(content, Square):
        return (bool(item.verdict and item.verdict.meaning != "lengths"), False, False)
    main = content.has("longitude", "x", "dist", "amount", "slots")
    return (True, item.kind == "traffic" or main, main and item.kind != "traffic")


def _best_of_kind(
    rivals: list[Found], selected: dict[str, Found], choices: Choices, notices: list[str]
) -> dict[str, Found]:
    """The table of this kind, and those of its rivals that add to it."""
    best, *others = sorted(rivals, key=lambda item: (_rank(item), _richness(item)), reverse=True)
    kind = best.kind
    if kind in selected and not best.chosen:
        best, others = selected[kind], [best, *others]
    won = {kind: best}
    for other in others:
        role = _supporting_role(other, best)
        if role and role not in selected | won and choices.sheets.get(role) != "none":
            won[role] = other.taken_as(role)
        elif not role and _is_tied(best, other) and kind not in choices.replaced:
            raise InputError(
                f"Both {best.table.title} and {other.table.title} hold {kind}. Choose one, as in "
                f"{flag('sheet', kind, best.table.title)}."
            )
        else:
            notices.append(
                f"Skipped {other.table.title}, since {best.table.title} holds the {kind}. "
                f"{flag('sheet', kind, other.table.title)} reads it instead."
            )
    return won


def _is_tied(best: Found, other: Found) -> bool:
    if _rank(best) == _rank(other):
        return best.kind == "traffic" or _richness(best) == _richness(other)
    # More links under the very same headings are likely part of the network, and no side note.
    one, two = best.content, other.content
    same = (
        isinstance(one, Listing)
        and isinstance(two, Listing)
        and one.header.cells == two.header.cells
    )
    return same and best.kind == "links" and not best.chosen and _rank(other) == _UNNAMED


def _supporting_role(other: Found, best: Found) -> str | None:
    """What a second table of sites or links adds to the first."""
    content, own = other.content, best.content
    subjects = titles.subjects(other.table.title)
    measured = (
        own.has("dist", fit=Fit.WEAK)
        if isinstance(own, Listing)
        else best.verdict and best.verdict.meaning == "lengths"
    )
    if isinstance(content, Square):
        return (
            "lengths"
            if other.verdict and other.verdict.meaning == "lengths" and not measured
            else None
        )
    if other.kind == "sites":
        return (
            "regenerate"
            if content.has("regenerate") and not content.has("longitude", "x")
            else None
        )
    if other.kind != "links":
        return None
    if replace(content, kind="offers").has("cost") and titles.names_prospects(other.table.title):
        return "offers"
    if "risks" in subjects or (content.has("risks") and not content.has("dist")):
        return "risks"
    if content.has("osnr") and ("osnr" in subjects or not content.has("dist")):
        return "osnr"
    return "lengths" if "lengths" in subjects and content.has("dist") and not measured else None


def _note_guesses(selected: dict[str, Found], notices: list[str], wanted: str | None) -> None:
    matrices = sum(item.verdict is not None for item in selected.values())
    for kind, item in selected.items():
        square, verdict = item.content, item.verdict
        if not isinstance(square, Square) or not verdict or item.chosen or wanted:
            continue
        evident = verdict.named or ("links" in selected and not square.is_symmetric())
        if kind == "links" or (kind == "traffic" and not evident):
            notices.append(guess_notice(square, verdict, alone=matrices == 1))
