"""Tables I and II and Figure 9: the exponents of growth with the number of nodes."""

import math
import statistics
from collections.abc import Iterator

from wdmopt.papers import Bench, Curves, Exhibit, Row
from wdmopt_formulations.papers.liu_tobagi import cases, printed
from wdmopt_formulations.papers.liu_tobagi.measurements import (
    METHODS,
    Measurements,
    Sweep,
    difference,
    exponent,
    fit,
    rounded,
)
from wdmopt_formulations.papers.liu_tobagi.sample import Sample

_NODES_FOR_THE_RULES = 100
_FEWER_SIZES = (
    "An exponent depends on the sizes fitted, and the paper does not list its own. auto has fewer "
    "sizes, so compare it with the remark, which fits TOPO_F to the same ones."
)


def _exponent_row(sweep: Sweep, ratio: float, figure: str, name: str, value: float | None) -> Row:
    paper, ours = (sweep.curve(method, ratio, figure) for method in METHODS)
    alike = exponent({nodes: mean for nodes, mean in paper.items() if nodes in ours})
    remark = f"TOPO_F to N = {max(ours)}: {alike:.2f}" if alike is not None else ""
    return Row((name, ratio), value, exponent(paper), exponent(ours), remark)


def _factor_row(sweep: Sweep, ratio: float, figure: str, name: str, value: float) -> Row:
    fits = (fit(sweep.curve(method, ratio, figure)) for method in METHODS)
    paper, ours = (None if found is None else round(found.factor, 3) for found in fits)
    return Row((name, ratio), value, paper, ours)


def _correlation_note(sweep: Sweep) -> Iterator[str]:
    curves = [sweep.curve("topo-f", ratio, "wavelengths") for ratio in sweep.sample.ratios]
    correlations = [
        statistics.correlation(list(map(math.log, curve)), list(map(math.log, curve.values())))
        for curve in curves
        if len(set(curve.values())) > 1
    ]
    if correlations:
        yield (
            f"The lowest correlation of a reproduced fit is {min(correlations):.4f}; the paper's "
            f"are above {printed.MIN_CORRELATION}."
        )


def _rule_rows(bench: Bench, sweep: Sweep) -> Iterator[Row]:
    """Both readings of TOPO_F's third step, at one size and every second ratio."""
    sample = sweep.sample
    nodes = min(sample.networks, key=lambda size: abs(size - _NODES_FOR_THE_RULES))
    ratios = sample.ratios[::2]
    literal = Measurements(bench, {f: cases.literal_rule(sample, nodes, f) for f in ratios})
    for name, means in (
        (f"W({nodes})", [sweep.mean(("topo-f", f, nodes), "wavelengths") for f in ratios]),
        (f"W({nodes}), literal", [literal.mean(f, "wavelengths") for f in ratios]),
    ):
        for ratio, mean in zip(ratios, means, strict=True):
            fitted = printed.WAVELENGTH_FIT[ratio].at(nodes)
            remark = difference(mean, fitted, "the fit")
            yield Row((name, ratio), rounded(fitted), rounded(mean), None, remark)


def table_1(bench: Bench, sample: Sample) -> Exhibit:
    sweep, rows = Sweep(bench, sample), list[Row]()
    for symbol, figure, fits in (
        ("W", "wavelengths", printed.WAVELENGTH_FIT),
        ("C", "capacity", printed.CAPACITY_FIT),
    ):
        rows += [_factor_row(sweep, f, figure, f"a({symbol})", fits[f][0]) for f in sample.ratios]
        rows += [_exponent_row(sweep, f, figure, f"e({symbol})", fits[f][1]) for f in sample.ratios]
    return Exhibit(
        title="Wavelengths W and capacity C = L W, fitted as a N^e",
        keys=("quantity", "f"),
        rows=[*rows, *_rule_rows(bench, sweep)],
        notes=[
            "The fiber is L = f N, so the paper's a(L) = f and e(L) = 1 hold by definition.",
            "TOPO_F here bridges a cut with the shortest link not yet built. The literal rule "
            "takes the shortest of all, and so only doubles links of the tree. The rows of W set "
            "both beside the paper's fit.",
            _FEWER_SIZES,
            *_correlation_note(sweep),
            *sweep.notes(),
        ],
    )


def table_2(bench: Bench, sample: Sample) -> Exhibit:
    sweep = Sweep(bench, sample, cases.few_lightpaths)
    rows = [
        _exponent_row(sweep, ratio, "capacity", "e(C)", printed.SPARSE_EXPONENT[ratio])
        for ratio in sample.ratios
    ]
    return Exhibit(
        title=f"Growth of the capacity with lightpaths to {printed.DESTINATIONS} random nodes each",
        keys=("quantity", "f"),
        rows=rows,
        notes=[
            "The paper does not say how TOPO_F rates a cut under this traffic. Ours counts the "
            "lightpaths that cross it.",
            _FEWER_SIZES,
            *sweep.notes(),
        ],
    )


def _gap_note(sweep: Sweep, upper: str, lower: str, text: str) -> Iterator[str]:
    gaps = []
    for ratio in (min(sweep.sample.ratios), max(sweep.sample.ratios)):
        above, below = (fit(sweep.curve("topo-f", ratio, figure)) for figure in (upper, lower))
        if above is None or below is None:
            return
        gaps.append(f"{above.exponent - below.exponent:.3f} at f = {ratio}")
    yield f"In the paper {text} as f grows. Here it is {gaps[0]} and {gaps[1]}."


def figure_9(bench: Bench, sample: Sample) -> Exhibit:
    sweep = Sweep(bench, sample)
    rows = [
        _exponent_row(sweep, ratio, "capacity", "capacity", printed.CAPACITY_FIT[ratio].exponent)
        for ratio in sample.ratios
    ]
    for figure, name in (("load", "load"), ("shortest_path_load", "shortest-path load")):
        rows += [_exponent_row(sweep, ratio, figure, name, None) for ratio in sample.ratios]
    return Exhibit(
        title="Growth exponents of the capacity, the load and the shortest-path load",
        keys=("exponent of", "f"),
        rows=rows,
        notes=[
            "Our copy of the paper has no figures. The printed values are Table I's e(C).",
            *_gap_note(sweep, "capacity", "load", "the gap from capacity to load narrows"),
            *_gap_note(sweep, "load", "shortest_path_load", "the gap between the loads widens"),
            _FEWER_SIZES,
            *sweep.notes(),
        ],
        picture=Curves(x="f", y_label="exponent e"),
    )
