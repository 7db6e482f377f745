"""Tables II and IV: wavelengths for all-to-all traffic on Moore and generalized Moore graphs."""

import itertools
from collections.abc import Sequence

from wdmopt import Network, Result
from wdmopt.papers import Bench, Case, Cell, Exhibit, Row
from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.papers.batches import objectives, with_designs
from wdmopt_formulations.papers.guan_chan import printed
from wdmopt_formulations.papers.guan_chan.graphs import symmetric_moore_graphs

_SECONDS, _FULL_SECONDS = 4, 120
_CONVERSION = {True: "with", False: "without"}
_EXACT = "link-flow"


def _case(bench: Bench, network: str | Network, conversion: bool, method: str) -> Case:
    """The paper's routes have the fewest hops. Those of ``auto`` may be any."""
    return Case(
        problem="rwa",
        input=network,
        parameters={"conversion": conversion, "routing": "any" if method == "auto" else "shortest"},
        method=method,
        time_limit=_FULL_SECONDS if bench.full else _SECONDS,
    )


def _count(result: Result | None) -> int | None:
    return None if result is None or result.objective is None else round(result.objective)


def _remark(value: Cell, reproduced: Result | None, auto: Result | None) -> str:
    remarks = []
    if auto is not None and auto.status == "optimal" and _count(auto) != value:
        remarks.append(f"The minimum is {_count(auto)}, with a checked design and a proof.")
    if reproduced is not None and reproduced.stop == "time-limit":
        remarks.append("The reproduced value is only what the MILP had reached at its time limit.")
    return " ".join(remarks)


def table_ii(bench: Bench) -> Exhibit:
    cases = {}
    for name, graph in printed.TABLE_II.items():
        if graph.input is not None:
            method = "edge-coloring" if graph.diameter <= 2 else _EXACT
            cases[name, False, "paper"] = _case(bench, graph.input, False, method)
            cases |= {(name, c, "auto"): _case(bench, graph.input, c, "auto") for c in _CONVERSION}
    results, rows = with_designs(bench, cases), []
    for (name, graph), conversion in itertools.product(printed.TABLE_II.items(), _CONVERSION):
        load, upper = closed_forms.moore_wavelengths(graph.degree, graph.diameter)
        colored, auto = (results.get((name, conversion, by)) for by in ("paper", "auto"))
        value: Cell = graph.converted if conversion else graph.continuous
        reproduced: Cell = load if conversion else _count(colored)
        remark = _remark(value, colored, auto)
        if graph.input is None:
            reproduced = load if conversion else f"<= {upper}"
            remark = "By Theorem 5.4 alone, as nobody knows whether this graph exists."
        rows.append(Row((name, _CONVERSION[conversion]), value, reproduced, _count(auto), remark))
    return Exhibit(
        title="Wavelengths on Moore graphs",
        keys=("graph", "conversion"),
        rows=rows,
        notes=[
            "With conversion, reproduced is the load of Theorem 5.3. Without, it is the edge "
            "coloring of section V-B, whose gaps take the lightpaths of one hop, where the paper "
            "sets a wavelength aside for them.",
            "For rings the paper cites (N^2 - 1) / 8, which is evaluated here. Rings of more than "
            "two hops are beyond edge coloring, and are solved as a MILP.",
        ],
    )


def table_iv(bench: Bench, sizes: Sequence[tuple[int, int]] = tuple(printed.TABLE_IV)) -> Exhibit:
    graphs = {size: symmetric_moore_graphs(*size) for size in sizes}
    candidates = {
        (size, name): _case(bench, graph, True, _EXACT)
        for size, named in graphs.items()
        for name, graph in named.items()
    }
    loads = objectives(with_designs(bench, candidates))
    chosen = {s: min(graphs[s], key=lambda name: loads.get((s, name), float("inf"))) for s in sizes}
    cases = {
        (size, conversion, method): _case(bench, graphs[size][name], conversion, method)
        for size, name in chosen.items()
        for conversion, method in itertools.product(_CONVERSION, (_EXACT, "auto"))
    }
    results, rows = with_designs(bench, cases), []
    for (size, name), conversion in itertools.product(chosen.items(), _CONVERSION):
        exact, auto = (results.get((size, conversion, method)) for method in (_EXACT, "auto"))
        keys, value = (*size, name, _CONVERSION[conversion]), printed.TABLE_IV[size]
        rows.append(Row(keys, value, _count(exact), _count(auto), _remark(value, exact, auto)))
    return Exhibit(
        title="Wavelengths on generalized Moore graphs",
        keys=("nodes", "degree", "graph", "conversion"),
        rows=rows,
        notes=[
            "The paper names only some of these graphs. We take the least loaded of those that "
            "reach the Moore bound among the circulants, which link each node of a ring to those "
            "that many steps away. At 14 nodes it is Heawood's graph.",
            "The paper colors well-chosen routes of fewest hops, and does not say how it chose "
            "them. Reproduced is a MILP over all such routes.",
        ],
    )
