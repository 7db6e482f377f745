"""Tables 1 and A-1: the mean hops after node placement."""

import itertools
from collections.abc import Mapping, Sequence

from wdmopt.papers import Bench, Curves, Exhibit, Row
from wdmopt_formulations.papers.batches import objectives
from wdmopt_formulations.papers.nittayawan_runggeratigul import printed
from wdmopt_formulations.papers.nittayawan_runggeratigul.means import (
    DEVIATION_NOTE,
    SAMPLE_NOTE,
    best_sample,
    deviation,
    mean,
)
from wdmopt_formulations.papers.nittayawan_runggeratigul.setting import TRAFFIC_NOTE, shapes_of
from wdmopt_formulations.papers.nittayawan_runggeratigul.stages import Trial, place, trials

_QUICK_PATTERNS = 5
_MAX_ENUMERATED = 8
_LAST_DIGIT = 0.01
_BEYOND_SAMPLING_ERROR = 1.15
"""A proved mean this many times the printed one is no matter of which patterns were drawn."""
_EVOLUTION_NOTE = (
    "The paper cites its evolutionary algorithm and does not describe it. By Table A-1 it was "
    "1.26% above the optimum at 13 nodes, so from there on ours may well come out lower."
)


def _wanted(cells: Sequence[tuple[int, int, str]], patterns: Mapping[int, int]) -> list[Trial]:
    return [
        trial
        for nodes, skew, family in cells
        for shape in shapes_of(family, nodes, spare_gemnet=True)
        for trial in trials(nodes, skew, shape, patterns[nodes])
    ]


def table_1(bench: Bench, sizes: Sequence[int] = printed.SIZES) -> Exhibit:
    on_large = printed.PATTERNS if bench.full else _QUICK_PATTERNS
    patterns = {n: printed.PATTERNS if n <= _MAX_ENUMERATED else on_large for n in sizes}
    cells = list(itertools.product(sizes, printed.SKEWS, printed.FAMILIES))
    evolved = place(bench, _wanted(cells, patterns), "evolutionary")
    ours = objectives(place(bench, _wanted(cells, patterns), "auto"))
    hops, bounds = objectives(evolved), {trial: r.bound or 0 for trial, r in evolved.items()}
    rows = []
    for nodes, skew, family in cells:
        cell = (nodes, skew, shapes_of(family, nodes, spare_gemnet=True), patterns[nodes])
        value, sample = printed.MEAN_HOPS[nodes, skew, family], best_sample(hops, *cell)
        remark = deviation(sample, value, _LAST_DIGIT)
        if (
            floor := mean(best_sample(bounds, *cell), 2)
        ) and floor > _BEYOND_SAMPLING_ERROR * value:
            remark = (
                f"Probably misprinted or misscanned: on our patterns no mean is below {floor:.2f}."
            )
        auto = mean(best_sample(ours, *cell), 2)
        rows.append(Row((nodes, skew, family), value, mean(sample, 2), auto, remark))
    return Exhibit(
        title="Mean hops after node placement",
        keys=("nodes", "skew", "family"),
        rows=rows,
        notes=[
            f"Means of {printed.PATTERNS} random traffic patterns, as in the paper"
            + ("." if bench.full else f"; above {_MAX_ENUMERATED} nodes, of {on_large}."),
            f"{DEVIATION_NOTE} Cells of one size share their patterns, and so deviate together.",
            TRAFFIC_NOTE,
            _EVOLUTION_NOTE,
            "Each family has its smallest shape. Manhattan networks are 2 x C, or 4 x 4 at 13 and "
            "16 nodes. GEMNets are (1, n, 2) at 5 and 13 nodes. Elsewhere the paper repeats the "
            "ShuffleNet or the de Bruijn graph, whichever has fewer hops, and so do we.",
        ],
        picture=Curves(x="nodes", y_label="mean hops", panels="skew"),
    )


def table_a1(bench: Bench, sizes: Sequence[int] = printed.SIZES) -> Exhibit:
    wanted = _wanted(
        [(nodes, 1, "gemnet") for nodes in sizes], dict.fromkeys(sizes, printed.PATTERNS)
    )
    runs = [place(bench, wanted, method) for method in ("evolutionary", "auto")]
    hops = [objectives(results) for results in runs]
    seconds = [{trial: r.seconds for trial, r in results.items()} for results in runs]
    optima = objectives({trial: r for trial, r in runs[1].items() if r.status == "optimal"})
    rows = []
    for nodes in sizes:
        cell = (nodes, 1, shapes_of("gemnet", nodes, spare_gemnet=True), printed.PATTERNS)
        value = printed.MEAN_HOPS[nodes, 1, "gemnet"]
        evolved, ours = (best_sample(values, *cell) for values in hops)
        remark = deviation(evolved, value, _LAST_DIGIT)
        rows.append(Row((nodes, "mean hops"), value, mean(evolved, 2), mean(ours, 2), remark))
        if least := printed.OPTIMAL_HOPS.get(nodes):
            proved = best_sample(optima, *cell)
            remark = deviation(proved, least, _LAST_DIGIT) if proved else "auto's is not proved"
            rows.append(Row((nodes, "optimum"), least, mean(proved, 2), mean(ours, 2), remark))
        taken, by_auto = (mean(best_sample(values, *cell), 3) for values in seconds)
        rows.append(Row((nodes, "seconds"), printed.PLACING_SECONDS[nodes], taken, by_auto))
    return Exhibit(
        title="The evolutionary algorithm against complete enumeration, on GEMNets at skew 1",
        keys=("nodes", "quantity"),
        rows=rows,
        notes=[
            SAMPLE_NOTE,
            _EVOLUTION_NOTE,
            "We enumerate up to 10 positions. At 13 the paper took seven hours a pattern.",
            "The paper's seconds are from a 2.4 GHz Celeron. Ours are from this machine, and "
            "follow from the effort allowed.",
        ],
    )
