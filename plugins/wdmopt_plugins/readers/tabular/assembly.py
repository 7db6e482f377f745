"""Putting the selected tables together: sites, links and traffic."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from wdmopt import InputError, Network, Node, Service
from wdmopt.toolkit import TWO_WAY, VIA, Directory, folded, match_nodes, row_order, synonyms, units
from wdmopt_plugins.readers.draft import Draft, at
from wdmopt_plugins.readers.tabular import matrix_meaning
from wdmopt_plugins.readers.tabular.columns import Column, Fit, Listing
from wdmopt_plugins.readers.tabular.matrix import Square
from wdmopt_plugins.readers.tabular.records import Record, records
from wdmopt_plugins.readers.tabular.routes import split_route

_COUNTS = {"count", "quantity"}


class Assembly:
    """Once sites are listed, other tables must name them. Until then, names make sites.

    ``beside`` is the network whose sites a second file names.
    """

    def __init__(self, draft: Draft, beside: Network | None = None) -> None:
        self.draft, self.notices, self.beside = draft, draft.notices, beside
        self.services: list[Service] = []
        self._directory: Directory | None = None
        self._spellings: dict[str, str] = {}
        self._matched: dict[str, str] = {}
        for node in beside.nodes if beside else ():
            draft.nodes[node.id] = {"name": node.name, "pass_through": node.pass_through}
        if draft.nodes:
            self.close()

    def close(self) -> None:
        if self.draft.nodes:
            self._directory = Directory(self._nodes())

    def _nodes(self) -> tuple[Node, ...]:
        return tuple(
            Node(key, node.get("name"), pass_through=node.get("pass_through") is True)
            for key, node in self.draft.nodes.items()
        )

    def site(self, label: str | None, what: str) -> str:
        if not label:
            raise InputError(f"The {what} is blank.")
        if self._directory is not None:
            return self._matched.get(label) or self._directory.find(label)
        if label in self.draft.nodes:
            return label
        node = self._spellings.setdefault(folded(label), label)
        if node not in self.draft.nodes:
            self.draft.add_node(node, {})
        elif node != label and (notice := f"{label!r} is read as {node!r}.") not in self.notices:
            self.notices.append(notice)
        return node

    def spellings(self) -> set[str]:
        """All that the sites may be called, folded."""
        named = ((key, node.get("name") or key) for key, node in self.draft.nodes.items())
        return {folded(label) for labels in named for label in labels}

    def expect(self, labels: Collection[str], numbers_may_differ: bool) -> None:
        """Match a table's labels as a whole: in a second file, names count before ids."""
        self._matched = {}
        if not self.beside and not (numbers_may_differ and self.draft.nodes):
            return
        if not self.beside and self.spellings().issuperset(map(folded, labels)):
            return
        try:
            nodes = [Node(label) for label in labels]
            self._matched, notices = match_nodes(nodes, self.beside or Network(self._nodes()))
        except InputError:
            return  # The row with the unknown site is named when it is read.
        self.notices += notices

    def pairs(self, listing: Listing, columns: dict[str, list[Column]]) -> Iterator[Record]:
        """The records, with the ids of their ends."""
        self.expect(sorted(listing.labels()), False)
        for node in listing.numbered if self._directory is None else ():
            self.site(node, "node")
        for place, record, others in records(listing, columns, self.notices):
            with at(place):
                record |= {end: self.site(record.get(end), end) for end in ("source", "target")}
            yield place, record, others

    def settle(self, listing: Listing) -> dict[str, list[Column]]:
        with at(listing.table.place):
            return listing.settle(self.notices)

    def add_sites(self, listing: Listing, ends: set[str]) -> None:
        """``ends`` are the labels by which the other tables name sites."""
        draft, columns = self.draft, self.settle(listing)
        self._ensure_id(listing, columns, ends)
        axes = ["longitude" if "longitude" in columns else "x"]
        axes.append("latitude" if "latitude" in columns else "y")
        if axes != ["x", "y"]:
            draft.graph.setdefault("coordinates", "geographic")
        elif any(column.choice for column in columns.get("x", ())):
            draft.graph.setdefault("coordinates", "plane")
        marked = "regenerate" in columns and marks_only(listing, columns["regenerate"][0])
        for place, record, others in records(listing, columns, self.notices):
            with at(place):
                node = record.pop("id" if "id" in columns else "name", None)
                position = [record.pop(axis) for axis in axes if axis in record]
                if node is None or len(position) == 1:
                    raise InputError("A site needs a name, and both coordinates or neither.")
                record = {k: v for k, v in record.items() if (k, v) != ("pass_through", False)}
                if record.pop("regenerate", not marked) is False:
                    record["regenerate"] = False
                draft.add_node(node, {**others, **record, "pos": position or None})
        self.close()

    def _ensure_id(
        self, listing: Listing, columns: dict[str, list[Column]], ends: set[str]
    ) -> None:
        """Without a heading for it, the id is the column that the other tables refer to."""
        keys = [columns[key][0] for key in ("id", "name") if key in columns]
        wanted = set(map(folded, ends))
        named = {folded(cell) for key in keys for cell in listing.cells(key.index)}
        if listing.table.exact or (keys and (keys[0].choice or wanted <= named)):
            return
        for index in listing.unused(columns):
            cells = [folded(cell) for cell in listing.cells(index)]
            if all(cells) and len(set(cells)) == len(cells) and wanted <= set(cells):
                heading = listing.header.cells[index]
                if "id" in columns:
                    columns.setdefault("name", columns["id"])
                columns["id"] = [Column(index, synonyms.chosen(heading, "sites", "id"))]
                self.notices.append(
                    f"The column {heading!r}{listing.table.of_place} is read as the sites' id. "
                    "--column id=NAME overrides."
                )
                return
        if not keys:
            with at(listing.table.place):
                raise InputError("There is no id column for the sites. Give --column id=NAME.")

    def add_links(self, listing: Listing) -> None:
        columns = self.settle(listing)
        via = columns.pop("via", [None])[0]
        if via and via.meaning.fit == Fit.EXACT:
            columns["via"] = [via]
        for place, record, others in self.pairs(listing, columns):
            ends = record.pop("source"), record.pop("target")
            if via and (cell := record.pop("via", None) or others.get(f"column {via.heading}")):
                others[f"column {via.heading}"] = cell
                stops = split_route(cell, set(map(folded, ends)))
                between = [stop for stop in stops if folded(stop) not in map(folded, ends)]
                if between and ("via" in columns or len(between) < len(stops)):
                    record[VIA] = between
            with at(place):
                self.draft.add_link(*ends, others | record)

    def add_traffic(
        self, listing: Listing, as_demands: bool = True, as_services: bool = True
    ) -> None:
        columns = self.settle(listing)
        per_port = _counts_ports(listing, columns)
        each = "amount" not in columns and "slots" not in columns
        if each and (figures := listing.figures(columns)):
            heading = listing.header.cells[figures[0]]
            with at(listing.table.place):
                raise InputError(
                    f"No heading names the amount of traffic. If it is {heading!r}, give "
                    f"{listing.flag('amount', figures[0])}."
                )
        if each and listing.rows:
            self.notices.append(
                f"{listing.table.title} has no amounts, so each row is a demand of 1."
            )
        if per_port:
            self.notices.append(
                f"Each amount{listing.table.of_place} is the count times the port rate."
            )
        ids = listing.cells(columns["id"][0].index) if "id" in columns else []
        if len(set(filter(None, ids))) < sum(map(bool, ids)):
            del columns["id"]
        for place, record, others in self.pairs(listing, columns):
            with at(place):
                if each:
                    record["amount"] = record.get("port", 1.0)
                elif per_port and "amount" in record:
                    record["amount"] *= record.get("port", 1.0)
                self._add_service(record, others, as_demands, as_services, listing.table.exact)

    def _add_service(
        self,
        record: dict[str, Any],
        others: dict[str, Any],
        demand: bool,
        service: bool,
        exact: bool,
    ) -> None:
        if "amount" not in record and "slots" not in record:
            raise InputError("The amount of traffic is missing.")
        if "slots" in record:
            record["slots"] = units.whole_slots(record["slots"])
        if demand and "amount" in record:
            self.draft.add_demand(record["source"], record["target"], record["amount"])
        if record["source"] == record["target"]:
            if "amount" not in record:
                self.notices.append(f"Dropped the service from {record['source']!r} to itself.")
        elif service and (exact or record.get("amount") or "slots" in record):
            self.services.append(Service(**record, extra=others))

    def matrix_ids(self, square: Square) -> list[str]:
        """The node of each row."""
        self.notices += square.notices
        if not self.draft.nodes:
            labels = square.labels or [str(number + 1) for number in range(len(square))]
            for label in labels:
                self.draft.add_node(label, {})
            self.close()
            return labels
        if square.labels:
            self.expect(square.labels, True)
            ids = [self.site(label, "label") for label in square.labels]
            if len(set(ids)) < len(ids):
                raise InputError("Two of the labels stand for the same node.")
            if self.beside and (missing := len(self.beside.sites) - len(ids)) > 0:
                self.notices.append(f"The matrix leaves out {missing} of the network's nodes.")
            return ids
        ids, rule = row_order(self.beside or Network(self._nodes()))
        if len(ids) != len(square):
            size = len(square)
            raise InputError(
                f"The matrix is {size} x {size}, but the network has {len(ids)} nodes."
            )
        self.notices.append(f"The matrix has no labels, so it follows {rule}.")
        return ids

    def add_matrix(self, square: Square, meaning: str) -> None:
        with at(square.table.place):
            ids = self.matrix_ids(square)
            if meaning != "traffic":
                for (i, j), dist in matrix_meaning.links_of(square, meaning, self.notices).items():
                    self.draft.add_link(ids[i], ids[j], {"dist": dist})
                return
            for (i, j), amount in matrix_meaning.traffic_of(square, self.notices).items():
                self.draft.add_demand(ids[i], ids[j], amount)
        if square.has_blank_half():
            self.draft.graph[TWO_WAY] = "Half of the matrix is blank"


def marks_only(listing: Listing, column: Column) -> bool:
    """Where a column only ticks some rows with an x, a blank means no."""
    return {cell.lower() for cell in listing.cells(column.index)} == {"x", ""}


def _counts_ports(listing: Listing, columns: dict[str, list[Column]]) -> bool:
    """Whether the rows are like "4 of 100G". The count then becomes the amount's column."""
    amounts = listing.candidates.get("amount", [])
    counts = [c for c in amounts if _COUNTS.intersection(synonyms.words(c.heading))]
    if not counts or "amount" not in columns or amounts[0].choice:
        return False
    best = columns["amount"][0]
    if "port" not in columns and "rate" in folded(best.heading):
        columns["port"] = [replace(best, meaning=replace(best.meaning, field="port"))]
        columns["amount"] = counts[:1]
    return "port" in columns and columns["amount"] == counts[:1]
