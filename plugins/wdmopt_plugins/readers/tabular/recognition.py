"""What one table is, by the user's word, its title, its headings and its shape."""

from dataclasses import dataclass, replace

from wdmopt import InputError
from wdmopt.toolkit import Choices, folded, synonyms
from wdmopt_plugins.readers.tabular import titles
from wdmopt_plugins.readers.tabular.columns import TEXT, Fit, Listing
from wdmopt_plugins.readers.tabular.headerless import headerless
from wdmopt_plugins.readers.tabular.matrix import NO_LINK, Square, square_of
from wdmopt_plugins.readers.tabular.matrix_meaning import Verdict, verdict_on
from wdmopt_plugins.readers.tabular.table import Row, Table, flag, is_numeric, is_text

_ROWS_SEARCHED = 30
_MAX_HEADINGS_SHOWN = 12
_SURELY_TRAFFIC = {"traffic", "demand", "amount", "volume", "lightpaths"}
_VAGUE = {"bandwidth", "bw", "value", "rate", "capacity", "slots", "slices", "width"}
"""Words that links have too."""
_POSITIONS = ("longitude", "latitude", "x", "y")


class Unrecognized(InputError):
    """The table is none of the kinds that a network has."""


@dataclass(frozen=True)
class Found:
    """A table and its kind. A matrix has a verdict too."""

    kind: str
    content: Listing | Square
    verdict: Verdict | None = None
    chosen: bool = False
    """The user said so."""

    @property
    def table(self) -> Table:
        return self.content.table

    def taken_as(self, kind: str) -> "Found":
        content = self.content
        listing = replace(content, kind=kind) if isinstance(content, Listing) else content
        return replace(self, kind=kind, content=listing)


def recognize(
    table: Table, choices: Choices, kind: str | None, alone: bool, size: int | None = None
) -> Found:
    """``kind`` is what the table must be, if that is known, and ``size`` the number of nodes."""
    subjects = titles.subjects_of(table)
    header = _headed(table, choices, kind, subjects, alone)
    if isinstance(header, Listing):
        return Found(header.kind, header, chosen=kind is not None)
    if not header and (alone or kind or {"links", "traffic"}.intersection(subjects)):
        notes = [s for comment in table.comments for s in titles.subjects(comment.cells[0])]
        traffic = "traffic" in subjects or ("traffic" in notes and "links" not in subjects + notes)
        traffic = traffic or (alone and "amount" in choices.columns)
        as_kind = kind or ("traffic" if traffic else "links")
        if not kind and alone and choices.columns.keys() & {"id", "name"}:
            as_kind = as_kind if "source" in choices.columns else "sites"
        wants_matrix = (choices.matrix and alone) or len(table.rows) == size == _width(table)
        if not wants_matrix and (listing := headerless(table, as_kind, choices, False)):
            return Found(as_kind, listing, chosen=kind is not None)
    try:
        if kind not in (None, "links", "traffic"):
            raise Unrecognized(_unclear(table, choices, kind))
        square = square_of(table, size)
        below = replace(table, rows=table.rows[1:])
        if square.labels and not (header or choices.matrix) and _is_list(below, choices):
            raise Unrecognized("A list has unknown headings.")
    except InputError as error:
        if header:
            raise
        if kind and (listing := headerless(table, kind, choices, True)):
            return Found(kind, listing, chosen=True)
        if _first_header(table):
            raise Unrecognized(_unclear(table, choices, kind)) from None
        if "must be square" not in str(error) or not alone:
            raise
        raise InputError(
            f"{error} If it is a list without headings, number its columns, as in --column "
            "source=1 --column target=2, or --column id=1 for sites."
        ) from None
    verdict = verdict_on(square)
    if kind == "links" and verdict.meaning == "traffic":
        verdict = Verdict("adjacency" if square.is_binary() else "lengths", True)
    found_kind = kind or ("traffic" if verdict.meaning == "traffic" else "links")
    return Found(found_kind, square, verdict, kind is not None)


def _is_list(table: Table, choices: Choices) -> bool:
    return len(table.rows) > 2 and headerless(table, "links", choices, False) is not None


def _width(table: Table) -> int:
    return len(table.rows[-1].cells)


def _headed(
    table: Table, choices: Choices, kind: str | None, subjects: list[str], alone: bool
) -> Listing | bool:
    """The listing below the first known header; else whether a matrix's labels were found."""
    if table.exact and kind:
        return Listing(table, kind, table.rows[0], table.rows[1:], choices)
    widest = max(sum(map(bool, row.cells)) for row in table.rows)
    for index, header in enumerate(table.rows[:_ROWS_SEARCHED] if not table.bare else ()):
        if (widest > 1 and sum(map(bool, header.cells)) == 1) or not any(
            map(is_text, header.cells)
        ):
            continue
        listing = Listing(table, kind or "links", header, table.rows[index + 1 :], choices)
        if _is_matrix(listing):
            return True
        if _is_data(listing):
            return False
        if kind:
            found = listing if _suits(listing) else None
        else:
            found = _by_headings(listing, subjects, alone)
        if found:
            choices.offer("column", header.cells)
            return found
        if any(map(is_numeric, header.cells)) and all(header.cells) and len(header.cells) == widest:
            break  # The data has begun, and a site called "A" or "Name" is no heading.
    return False


def _is_matrix(listing: Listing) -> bool:
    """A matrix names the same nodes along its top and down its side, or has only numbers below."""
    top, rows = [folded(cell) for cell in listing.header.cells], listing.rows
    down, across = {folded(row.cells[0]) for row in rows}, [cell for cell in top[1:] if cell]
    if not any(is_text(row.cell(1)) for row in rows[1:]) and set(top) == down and len(top) > 2:
        return True
    if (
        not top[-1]
        and len(top) > 2
        and sorted(folded(r.cells[-1]) for r in rows) == sorted(top[:-1])
    ):
        raise InputError("The matrix has its row labels last. Move them to the first column.")
    ends = [synonyms.meaning(cell, "links") for cell in listing.header.cells[:2]]
    if [end and end.field for end in ends] == ["source", "target"]:
        letters = all(len(cell) == 1 for cell in top) and len(rows) == len(top) > 2
        return letters and not any(is_text(cell) for row in rows for cell in row.cells)
    named = bool(across) and 2 * sum(cell in down for cell in across) >= len(across)
    names = sum(is_text(row.cell(1)) and folded(row.cell(1)) not in NO_LINK for row in rows)
    return named and 2 * names <= len(rows)


def _is_data(listing: Listing) -> bool:
    """``A,B,10`` is a link between sites of those names, though ``A,B,km`` is a header."""
    cells, rows = listing.header.cells, listing.rows
    if any(is_text(cell) and listing.holds_numbers(i) for i, cell in enumerate(cells)):
        return False
    numbered = {key.rpartition(".")[2]: name for key, name in listing.choices.columns.items()}
    places = [int(n[:9]) - 1 for key, n in numbered.items() if n.isdecimal() and key not in TEXT]
    if any(is_numeric(listing.header.cell(place)) for place in places if place >= 0):
        return len(listing.table.rows) == len(rows) + 1
    pairs = replace(listing, kind="links")
    ends = [pairs.candidates[end][0] for end in ("source", "target") if end in pairs.candidates]
    if len(ends) < 2 or (rows and rows[0].cells == cells):
        return False
    short = all(len(end.heading) == 1 or end.choice for end in ends)
    again = pairs.labels().issuperset(end.heading for end in ends)
    return short and (again or any(map(is_numeric, cells)))


def _has_ends(listing: Listing) -> bool:
    return listing.has("source") and listing.has("target")


def _suits(listing: Listing) -> bool:
    """Whether a header has what its kind of table cannot do without."""
    if listing.kind in ("sites", "regenerate"):
        return listing.has("id", "name", *_POSITIONS, fit=Fit.WEAK)
    if listing.kind == "modes":
        return listing.has("rate")
    if listing.kind == "existing":
        return _has_ends(listing) or listing.has("route")
    return _has_ends(listing) or (listing.kind == "risks" and link_column(listing) is not None)


def link_column(listing: Listing) -> int | None:
    """In a table of risk groups, the column that lists links by their own ids."""
    for index, heading in enumerate(listing.header.cells):
        own = set(synonyms.words(heading)) - {"id", "ids", "name", "names", "code"}
        if own and titles.subjects(heading) == ["links"] and titles.names_only(" ".join(own)):
            return index
    return None


def _by_headings(links: Listing, subjects: list[str], alone: bool) -> Listing | None:
    def listing(kind: str) -> Listing:
        return replace(links, kind=kind)

    subject = subjects[0] if subjects else None
    channels, traffic = listing("existing"), listing("traffic")
    if _suits(channels) and channels.has("slot", "frequency", "wavelength", fit=Fit.WEAK):
        unnamed = not {"traffic", "links"}.intersection(subjects) and not traffic.has("amount")
        placed = channels.has("frequency") or channels.has("route")
        if subject == "existing" or (unnamed and placed):
            return channels
    if _has_ends(links):
        if subject == "offers":
            return listing("offers")
        if subject == "existing" and channels.has("route") and not traffic.has("amount"):
            return channels
        return _links_or_traffic(links, traffic, subjects, alone)
    if subject == "risks" and _suits(risks := listing("risks")):
        return risks
    sites, modes = listing("sites"), listing("modes")
    if sites.has(*_POSITIONS) and sum(map(sites.has, _POSITIONS)) > 1:
        return sites
    if modes.has("rate") and (modes.has("slots", "reach", "osnr") or subject == "modes"):
        return modes
    named = subject in ("sites", "regenerate")
    if not sites.has("id", "name", fit=Fit.WEAK if named else Fit.EXACT) or links.has("source"):
        return None
    # An id beside a length and two columns of unknown meaning is a link's.
    pairlike = links.has("dist") or traffic.has("amount") or subject in ("links", "traffic")
    return None if pairlike and not named and len(sites.unused(sites.candidates)) > 1 else sites


def _links_or_traffic(
    links: Listing, traffic: Listing, subjects: list[str], alone: bool
) -> Listing:
    """The title decides, unless the headings leave no doubt."""
    amounts = traffic.candidates.get("amount", [])
    like_traffic = traffic.has("amount") or (traffic.has("slots") and not links.has("dist"))
    like_links = links.has("dist", "cost", "fibers", "risks", "osnr")
    if alone and amounts and amounts[0].choice:
        return traffic
    if alone and any(column.choice for column in links.candidates.get("dist", ())):
        return links
    if "traffic" in subjects:
        only_lengths = links.has("dist") and not amounts and not traffic.has("slots")
        return links if alone and only_lengths else traffic
    sure = any(_SURELY_TRAFFIC.intersection(synonyms.words(c.heading)) for c in amounts)
    if "links" in subjects and not (alone and sure and not like_links):
        return links
    if like_links or not (like_traffic or (traffic.has("protection") and not alone)):
        return links
    sign = next(iter([*amounts, *traffic.candidates.get("slots", ())]), None)
    vague = sign and _VAGUE.intersection(synonyms.words(sign.heading)[:1])
    if sign and vague and alone and not traffic.has("reach"):
        traffic.notices = [
            f"The rows of {links.table.title} are read as demands, by the column "
            f"{sign.heading!r}. {flag('sheet', 'links', links.table.title)} overrides."
        ]
    return traffic


def _first_header(table: Table) -> Row | None:
    for row in table.rows[:_ROWS_SEARCHED]:
        filled = [cell for cell in row.cells if cell]
        if len(filled) > 1:
            return row if 2 * sum(map(is_text, filled)) > len(filled) else None
    return None


def _unclear(table: Table, choices: Choices, kind: str | None) -> str:
    header = _first_header(table) or table.rows[0]
    choices.offer("column", header.cells)
    pairs = Listing(table, "links", header, [], choices)
    headings = [cell for cell in header.cells if cell]
    shown = ", ".join(map(repr, headings[:_MAX_HEADINGS_SHOWN]))
    said = f"line {header.line}: Among the headings {shown}"
    if kind in ("sites", "regenerate"):
        return f"{said} there is no id or name of a site. Give --column id=NAME."
    if kind == "modes":
        return f"{said} there is no rate of a mode. Give --column rate=NAME."
    for end, words in (("source", "From, Source or A"), ("target", "To, Target or Z")):
        if pairs.has("source", "target") and not pairs.has(end):
            return f"{said} there is no {end} column, such as {words}. Give --column {end}=NAME."
    return (
        f"{said} there is no source and no target (such as From and To, or A and Z), and no site's "
        "id (such as Site, Node or Name). Name them, as in --column source=NAME --column "
        "target=NAME --column length=NAME, or --column id=NAME. A matrix would have to be square."
    )
