"""The lists that the page and the workbook share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from wdmopt.toolkit import is_number
from wdmopt_plugins.report import materials, services, spectrum
from wdmopt_plugins.report.changes import Changes
from wdmopt_plugins.report.columns import Column, Table, money_column, some, titled, with_own
from wdmopt_plugins.report.conventions import Extras, is_plain, shown, title_of
from wdmopt_plugins.report.fields import Path
from wdmopt_plugins.report.plan import Plan


def tables(plan: Plan, extras: Extras, changes: Changes | None = None) -> list[Table]:
    """Without columns and tables that are empty."""
    others = (Table(title_of(k), None, list(_other(v, extras))) for k, v in extras.tables.items())
    planning = [
        services.service_table(plan),
        materials.bill_of_materials(plan),
        materials.mode_table(plan),
        materials.offer_table(plan),
        services.failure_table(plan),
        *([changes.table()] if changes else []),
    ]
    flows = Table("Flows", "flow", list(_flows(plan)))
    return network_tables(plan, extras) + filled([flows, *planning, *others])


def network_tables(plan: Plan, extras: Extras) -> list[Table]:
    """The links, the sites and the paths, each with the user's own columns."""
    lit = [channel.extra for channel in plan.network.existing]
    if sum(path.lit for path in plan.paths) != len(lit):
        lit = []
    lit = [{key: value for key, value in extra.items() if key != "frequency"} for extra in lit]
    found = {
        ("Links", "link"): with_own(_links(plan), [link.extra for link in plan.links]),
        ("Sites", "site"): with_own(_sites(plan, extras), [n.extra for n in plan.network.nodes]),
        (plan.paths_title, "path"): with_own(
            _paths(plan), lit + [{}] * (len(plan.paths) - len(lit))
        ),
    }
    return filled(Table(*name, list(columns)) for name, columns in found.items())


def filled(found: Iterable[Table]) -> list[Table]:
    pruned = (
        table._replace(columns=[c for c in table.columns if any(v is not None for v in c.values)])
        for table in found
    )
    return [table for table in pruned if table.columns]


def _links(plan: Plan) -> Iterator[Column]:
    links = plan.links
    yield Column("From", "site", [a for a, _ in plan.ends])
    yield Column("To", "site", [b for _, b in plan.ends])
    yield Column("Fiber pairs", "number", [link.fibers for link in links])
    yield Column(titled("Length", plan.length_unit), "number", [link.dist for link in links])
    yield money_column(plan, "Cost", (link.cost for link in links))
    for state in ("new", "leased"):
        if state in plan.link_states:
            yield Column(title_of(state), "text", [shown(has == state) for has in plan.link_states])
    yield Column("Risk groups", "text", [", ".join(link.risks) or None for link in links])
    yield Column("OSNR (dB)", "number", [link.osnr for link in links])
    if not plan.routed:
        return
    if plan.two_way:
        yield Column(plan.paths_title, "number", [there for there, _ in plan.counts])
    else:
        yield Column(f"{plan.paths_title} out", "number", [there for there, _ in plan.counts])
        yield Column(f"{plan.paths_title} back", "number", [back for _, back in plan.counts])
    if plan.load_name == "Traffic":
        yield Column("Traffic, busier way", "number", plan.loads)
    if plan.slots:
        yield Column("Slots in use" + ", busier way" * (not plan.two_way), "number", plan.loads)
    if plan.capacity:
        shares = [n / k.fibers / plan.capacity for n, k in zip(plan.held, links, strict=True)]
        yield Column("Filled", "percent", shares)


def _sites(plan: Plan, extras: Extras) -> Iterator[Column]:
    nodes, sites = plan.network.nodes, range(len(plan.names))

    def tally(title: str, found: Iterator[int]) -> Column:
        counts = Counter(found)
        return Column(title, "number", [counts[site] if counts else None for site in sites])

    yield Column("Site", "site", list(sites))
    for key, marked in extras.marks.items():
        yield Column(title_of(key), "text", [shown(site in marked) for site in sites])
    for key, values in extras.by_site.items():
        yield _column(key, values, extras)
    yield tally("Links", (site for ends in plan.ends for site in ends))
    paths, title = plan.paths, plan.paths_title
    if plan.two_way:
        yield tally(f"{title} ending", (site for path in paths for site in path[:2]))
    else:
        yield tally(f"{title} out", (path.source for path in paths))
        yield tally(f"{title} in", (path.target for path in paths))
    yield tally(f"{title} passing", (site for path in paths for site in path.sites[1:-1]))
    sent = dict.fromkeys(plan.network.ids, 0.0)
    for (source, _), demand in plan.network.demands.items():
        sent[source] += demand
    if plan.network.demands:
        yield Column("Traffic sent", "number", list(sent.values()))
    yield money_column(plan, "Site cost", (node.site_cost for node in nodes))
    axes = ("Longitude", "Latitude") if plan.length_unit else ("x", "y")
    for axis, name in enumerate(axes):
        yield Column(name, "number", [node.pos and node.pos[axis] for node in nodes])


def _wavelength(path: Path) -> int | str | None:
    """One number, or one a hop where the lightpath is converted."""
    if len(set(path.wavelengths)) > 1:
        return ", ".join(map(str, path.wavelengths))
    return path.wavelengths[0] if path.wavelengths else None


def _use_columns(plan: Plan) -> Iterator[Column]:
    """Whether each lightpath works or backs up, and for which of the listed services."""
    circuits = plan.carried.circuits if plan.carried else []
    if any(circuit.backup for circuit in circuits):
        used_as = {
            role: {path for circuit in circuits for path in getattr(circuit, role)}
            for role in ("working", "backup")
        }
        roles = ([role for role in used_as if k in used_as[role]] for k in range(len(plan.paths)))
        yield Column("Role", "text", [" and ".join(role) or None for role in roles])
    names: list[dict[str, None]] = [{} for _ in plan.paths]
    for own in services.circuits_by_service(plan):
        for circuit in own:
            for path in (*circuit.working, *circuit.backup):
                names[path][circuit.service] = None
    if any(names):
        yield Column("Services", "text", [some(list(own)) for own in names], minor=True)


def _paths(plan: Plan) -> Iterator[Column]:
    paths = plan.paths
    yield Column("No.", "index", list(range(len(paths))))
    yield Column("From", "site", [path.source for path in paths])
    yield Column("To", "site", [path.target for path in paths])
    if any(path.lit for path in paths):
        yield Column("Status", "text", ["lit" if path.lit else "new" for path in paths])
    yield from _use_columns(plan)
    yield Column("Mode", "text", [signal.get("name") for signal in plan.signals])
    yield Column("Wavelength", "index", list(map(_wavelength, paths)))
    yield from spectrum.frequency_columns(plan)
    unknown, flexible = set(plan.carried.lit if plan.carried else ()), bool(plan.slots)
    traffic = [None if k in unknown else load for k, load in enumerate(plan.traffic or ())]
    yield Column(services.traffic_title(plan, "Traffic"), "number", traffic, minor=flexible)
    yield Column("Hops", "number", [len(path.links) or None for path in paths], flexible)
    yield Column(titled("Length", plan.length_unit), "number", plan.lengths)
    yield from spectrum.margin_columns(plan, plan.lengths)
    yield Column("Route", "route", [path.sites or None for path in paths])


def _flows(plan: Plan) -> Iterator[Column]:
    flows = plan.flows
    yield Column("From", "site", [flow.source for flow in flows])
    yield Column("To", "site", [flow.target for flow in flows])
    yield Column("Traffic", "number", [flow.amount for flow in flows])
    yield Column("Over lightpaths", "text", [", ".join(map(str, flow.paths)) for flow in flows])
    stops = [[flow.source, *(plan.paths[k].target for k in flow.paths)] for flow in flows]
    yield Column("Stops", "route", stops)


def _other(rows: list[dict[str, Any]], extras: Extras) -> Iterator[Column]:
    for key in dict.fromkeys(key for row in rows for key in row):
        yield _column(key, [row.get(key) for row in rows], extras)


def _column(key: str, values: list[Any], extras: Extras) -> Column:
    if all(value is None or is_number(value) for value in values):
        return Column(title_of(key), "number", values)
    texts = [shown(value) if is_plain(value) else extras.spelled(value) for value in values]
    return Column(title_of(key), "text", texts)
