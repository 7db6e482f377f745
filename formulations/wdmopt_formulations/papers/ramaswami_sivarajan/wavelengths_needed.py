"""Figure 8 and Table IX: the wavelengths that the heuristics' topologies need."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

import wdmopt
from wdmopt import Link, Network, Node, Result
from wdmopt.papers import Bench, Case, Cell, Curves, Exhibit, Row
from wdmopt_formulations.papers.batches import Key, solve_by_key
from wdmopt_formulations.papers.ramaswami_sivarajan import printed, runs

_GRAPHS_PER_SIZE = (3, 20)
_RWA_SECONDS = (0.5, 10)
_AUTO_NOTE = "auto is the problem rwa on the same lightpaths, free to choose their routes."


def on_nsfnet(bench: Bench) -> Exhibit:
    name = runs.NSFNET["P1"]
    networks: dict[str, str | Network] = {
        "HLDA": name,
        "MLDA": name,
        "TILDA": _with_token_traffic(wdmopt.read(name)),
    }
    cases = {
        (method, degree): runs.design_case(method, network, degree, bench.full)
        for method, network in networks.items()
        for degree in printed.DEGREES
        if runs.is_defined(method, name, degree)
    }
    designs = solve_by_key(bench, cases)
    recolored = _recolored(bench, designs)
    rows = [
        Row(key, printed.FIGURE_8.get(key), _mean(_used([design])), _mean(_used([recolored[key]])))
        for key, design in designs.items()
    ]
    highest = ", ".join(
        f"{method} {max(_used([d for key, d in designs.items() if key[0] == method]), default=0)}"
        for method in networks
    )
    rows += [
        Row(("lower bound", degree), None, _mean(_bounds([designs["TILDA", degree]])))
        for degree in printed.DEGREES
    ]
    return Exhibit(
        title="Wavelengths that each heuristic needs on NSFNET with traffic P1",
        keys=("curve", "degree"),
        rows=rows,
        notes=(
            "The one printed value is stated in the text; none is read off the figure. The text "
            "also says that HLDA needs more than MLDA and TILDA, and that "
            f"{printed.WAVELENGTHS_THAT_SUFFICE} suffice for the best congestion up to degree 8, "
            f"without naming a method. The most here: {highest}.",
            f"A heuristic takes the lowest free wavelength on a shortest route. {_AUTO_NOTE}",
            "The lower bound is section IV's, for a full degree and no parallel lightpaths.",
        ),
        picture=Curves(x="degree", y_label="wavelengths"),
    )


def on_random_graphs(bench: Bench, sizes: Sequence[int] = tuple(printed.TABLE_IX)) -> Exhibit:
    seeds, degrees = range(_GRAPHS_PER_SIZE[bench.full]), printed.RANDOM_GRAPH_DEGREES
    graphs = {(size, seed): ring_with_chords(size, seed) for size in sizes for seed in seeds}
    cases = {
        (size, degree, seed): runs.design_case("TILDA", graph, degree, bench.full)
        for (size, seed), graph in graphs.items()
        for degree in degrees
    }
    designs = solve_by_key(bench, cases)
    recolored, rows = _recolored(bench, designs), []
    for degree, value in zip(degrees, printed.TABLE_IX_BOUND, strict=True):
        bounds = _bounds([design for key, design in designs.items() if key[1] == degree])
        rows.append(Row(("lower bound", degree), value, _mean(bounds), None, _spread(bounds)))
    for size in sizes:
        for degree, value in zip(degrees, printed.TABLE_IX[size], strict=True):
            used = _used([designs[size, degree, seed] for seed in seeds])
            ours = _used([recolored[size, degree, seed] for seed in seeds])
            keys = (f"{size} nodes", degree)
            rows.append(Row(keys, value, _mean(used), _mean(ours), _spread(used)))
    return Exhibit(
        title="Wavelengths that TILDA needs on random graphs of mean degree 3",
        keys=("graphs", "degree"),
        rows=rows,
        notes=(
            f"The paper's graphs are not published. These are means over {len(seeds)} of each "
            "size, drawn as it describes. It gives no lengths, so all links are equally long.",
            _AUTO_NOTE,
        ),
        picture=Curves(x="degree", y_label="wavelengths"),
    )


def ring_with_chords(size: int, seed: int) -> Network:
    """Section VI-B: a cycle, and random links until the mean degree is 3."""
    rng, ids = np.random.default_rng([size, seed]), [str(node + 1) for node in range(size)]
    pairs = {frozenset((node, (node + 1) % size)) for node in range(size)}
    while len(pairs) < 3 * size // 2:
        pairs.add(frozenset(rng.choice(size, 2, replace=False).tolist()))
    links = tuple(Link(ids[a], ids[b], 1) for a, b in sorted(map(sorted, pairs)))
    return _with_token_traffic(Network(tuple(map(Node, ids)), links))


def _with_token_traffic(network: Network) -> Network:
    """TILDA ignores traffic. One demand on its first lightpath gets even a split topology shown."""
    index = network.index
    first = min(network.links, key=lambda link: sorted((index[link.source], index[link.target])))
    return replace(network, demands={(first.source, first.target): 1.0})


def _recolored(bench: Bench, designs: Mapping[Key, Result | None]) -> dict[Key, Result | None]:
    cases = {
        key: Case(
            problem="rwa", input=result.designed_network(), time_limit=_RWA_SECONDS[bench.full]
        )
        for key, result in designs.items()
        if result and result.design
    }
    return dict.fromkeys(designs) | solve_by_key(bench, cases)


def _used(results: Sequence[Result | None]) -> list[int]:
    return [
        1 + max(path["wavelength"] for path in result.design["lightpaths"])
        for result in results
        if result and result.design
    ]


def _bounds(results: Sequence[Result | None]) -> list[int]:
    return [
        max(result.metrics["wavelength_bound_degree"], result.metrics["wavelength_bound_hops"])
        for result in results
        if result and result.design
    ]


def _mean(counts: Sequence[int]) -> Cell:
    return round(fmean(counts), 1) if counts else None


def _spread(counts: Sequence[int]) -> str:
    return f"{min(counts)} to {max(counts)} by graph" if len(set(counts)) > 1 else ""
