"""Figures 10 to 12: bounds and estimates for the cost of irregular networks."""

import itertools
import math
import statistics
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from wdmopt.papers import Bench, Curves, Exhibit, Row
from wdmopt.toolkit import charts
from wdmopt_formulations.fiber_cost import closed_forms
from wdmopt_formulations.papers.batches import objectives, with_designs
from wdmopt_formulations.papers.guan_chan import graphs, printed

_DEGREES = (printed.MIN_DEGREE, printed.MEAN_DEGREE, printed.MAX_DEGREE)
_FIBER_COST = printed.IRREGULAR_FIBER_COST
_SIZES = (10, 15, 20, 30, 40, 50, 60, 80, 100)
_SECONDS, _FULL_SECONDS = 1, 30
_FORMULAS = {
    "lower": "lower bound (20)",
    "upper": "upper bound (21)",
    "moore_estimate": "Moore estimate (23)",
    "nearest_neighbor_estimate": "nearest-neighbor estimate (24)",
    "hamilton_estimate": "Hamilton estimate (25)",
}
_NOTES = (
    printed.NO_FIGURES,
    f"Degrees are {printed.MIN_DEGREE} to {printed.MAX_DEGREE} with a mean of "
    f"{printed.MEAN_DEGREE}. A one-way fiber costs {_FIBER_COST} and a port 1. auto is "
    "regular-fiber's graph of the mean degree, which has as many fibers.",
    "(21) is a bound only for networks that are as connected as their least degree.",
)


def _formulas(nodes: int) -> dict[str, float]:
    return closed_forms.irregular_costs(nodes, *_DEGREES, _FIBER_COST)


def _designed(bench: Bench, sizes: Iterable[int]) -> dict[int, float]:
    seconds = _FULL_SECONDS if bench.full else _SECONDS
    prices = {"degree": printed.MEAN_DEGREE, "fiber_cost": _FIBER_COST}
    cases = {nodes: graphs.regular_fiber_case(nodes, seconds, **prices) for nodes in sizes}
    return objectives(with_designs(bench, cases))


def _trend(values: Sequence[float]) -> str:
    steps = ("rises" if after > before else "falls" for before, after in itertools.pairwise(values))
    return ", then ".join(step for step, _ in itertools.groupby(steps))


def figure_10(bench: Bench, sizes: Sequence[int] = _SIZES) -> Exhibit:
    designed = {n: round(cost / (n * (n - 1)), 2) for n, cost in _designed(bench, sizes).items()}
    curves = {
        name: [_formulas(nodes)[name] / (nodes * (nodes - 1)) for nodes in sizes]
        for name in ("lower", "upper", "moore_estimate")
    }
    rows = [
        Row(
            (_FORMULAS[name], n), None, round(cost, 2), designed.get(n) if "moore" in name else None
        )
        for name, costs in curves.items()
        for n, cost in zip(sizes, costs, strict=True)
    ]
    gaps = [upper - lower for lower, upper in zip(curves["lower"], curves["upper"], strict=True)]
    rows += [
        Row(("trend of (20)", None), "falls", _trend(curves["lower"])),
        Row(("trend of (21)", None), "falls, then rises", _trend(curves["upper"])),
        Row(("trend of their gap", None), "rises", _trend(gaps)),
    ]
    return Exhibit(
        title="Bounds on the cost a lightpath of irregular networks",
        keys=("quantity", "nodes"),
        rows=rows,
        notes=_NOTES,
        picture=Curves(x="nodes", y_label="cost / (N (N - 1))"),
    )


def _random_costs(nodes: int, count: int) -> list[float]:
    hops = filter(math.isfinite, map(graphs.mean_hops, graphs.random_graphs(nodes, *_DEGREES)))
    return [
        closed_forms.network_cost(nodes, printed.MEAN_DEGREE, h, _FIBER_COST, closed_forms.Switch())
        for h in itertools.islice(hops, count)
    ]


def histogram(bench: Bench, nodes: int, count: int = printed.RANDOM_NETWORKS) -> Exhibit:
    """Figures 11 and 12, which differ in the nodes."""
    costs = _random_costs(nodes, count)
    formulas, designed = _formulas(nodes), _designed(bench, [nodes]).get(nodes)
    auto, mean = None if designed is None else round(designed), statistics.fmean(costs)
    rows = [
        Row((_FORMULAS[name],), None, round(cost), remark=f"{cost / mean - 1:+.1%} from the mean")
        for name, cost in sorted(formulas.items(), key=lambda item: item[1])
    ]
    within = sum(formulas["lower"] <= cost <= formulas["upper"] for cost in costs)
    rows += [
        Row(("cheapest network",), None, round(min(costs)), auto),
        Row(("mean network",), None, round(mean)),
        Row(("most expensive network",), None, round(max(costs))),
        Row(("networks",), f"about {printed.RANDOM_NETWORKS}", len(costs)),
        Row(("networks within the bounds",), None, within),
    ]
    title = f"The cost of random networks of {nodes} nodes"
    marks = {_FORMULAS[name]: cost for name, cost in formulas.items()}
    return Exhibit(
        title=title,
        keys=("quantity",),
        rows=rows,
        notes=[
            *_NOTES,
            "The paper does not say how it drew its networks. We share out the degrees at random, "
            "and draw evenly among the connected graphs that have them.",
        ],
        picture=partial(_draw, title, costs, marks | ({"auto": auto} if auto else {})),
    )


def _draw(title: str, costs: Sequence[float], marks: dict[str, float], figure: Any) -> None:
    """The networks fill a sliver of the bounds' range, so a second panel enlarges it."""
    figure.set_size_inches(9, 4.4)
    whole, near = figure.subplots(1, 2, sharey=True)
    # Costs are even numbers, so bins of any other width would alternate in height.
    step = 2 * math.ceil((max(costs) - min(costs)) / 60)
    bins = range(round(min(costs)) - 1, round(max(costs)) + step + 1, step)
    for axes in (whole, near):
        axes.hist(costs, bins, color="#888888", label="random networks")
        for (name, cost), color in zip(marks.items(), itertools.cycle(charts.COLORS)):
            look = {"color": "black", "linestyle": ":"} if name == "auto" else {"color": color}
            axes.axvline(cost, label=name, **look)
        axes.set_xlabel("network cost")
    left, margin = min(*costs, marks[_FORMULAS["moore_estimate"]]), 3 * step
    near.set(xlim=(left - margin, max(costs) + margin), title="enlarged")
    whole.set(ylabel="networks", title="between the bounds")
    figure.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle(title)
