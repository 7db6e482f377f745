"""Figure 17: how far Algorithm 1 is from the optimum, on seven nodes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from wdmopt.papers import Bench, Case, Exhibit, Row
from wdmopt.toolkit import OPTIMAL_GAP, charts
from wdmopt_formulations.papers.batches import objectives, with_designs
from wdmopt_formulations.papers.guan_chan import printed

_SECONDS, _FULL_SECONDS = 0.5, 30
_OPTIMAL_PERCENT = 100 * OPTIMAL_GAP
_BINS_PER_PERCENT = 4
_METHODS = ("greedy", "auto")


def _percent_within(offsets: Sequence[float], limit: float) -> float | None:
    return round(100 * sum(o <= limit for o in offsets) / len(offsets), 1) if offsets else None


def figure_17(bench: Bench, count: int = printed.GREEDY_CASES) -> Exhibit:
    cases = {
        (seed, method): Case(
            problem="fiber-cost",
            input=f"metro:nodes={printed.GREEDY_NODES},seed={seed}",
            parameters={"port_cost": printed.GREEDY_PORT_COST},
            method=method,
            time_limit=_FULL_SECONDS if bench.full else _SECONDS,
        )
        for seed in range(count)
        for method in _METHODS
    }
    results = with_designs(bench, cases)
    costs = objectives(results)
    solved = [seed for seed in range(count) if all((seed, m) in costs for m in _METHODS)]
    best = {seed: min(costs[seed, method] for method in _METHODS) for seed in solved}
    greedy, auto = ([100 * (costs[s, m] / best[s] - 1) for s in solved] for m in _METHODS)
    proved = sum(results[seed, "auto"].status == "optimal" for seed in solved)

    share = printed.GREEDY_OPTIMAL_PERCENT
    margin = 2 * math.sqrt(share * (100 - share) * (1 / count + 1 / printed.GREEDY_CASES))
    optimal = [_percent_within(offsets, _OPTIMAL_PERCENT) for offsets in (greedy, auto)]
    remark = "within sampling error" if abs((optimal[0] or 0) - share) <= margin else ""
    worst = [round(max(offsets), 2) if offsets else None for offsets in (greedy, auto)]
    rows = [
        Row(("cases",), printed.GREEDY_CASES, len(solved), len(solved)),
        Row(("optimal, % of cases",), share, optimal[0], optimal[1], remark),
        *(
            Row(
                (f"within {limit}%, % of cases",),
                None,
                _percent_within(greedy, limit),
                _percent_within(auto, limit),
            )
            for limit in (0.5, 1, 2)
        ),
        Row(("largest offset, %",), printed.GREEDY_WORST_PERCENT, worst[0], worst[1]),
    ]
    title = "The cost of Algorithm 1 above the optimum, on seven nodes"
    return Exhibit(
        title=title,
        keys=("quantity",),
        rows=rows,
        notes=[
            printed.NO_FIGURES,
            "Offsets are from auto's design, in place of the paper's exhaustive search. It is "
            f"proved optimal in {proved} of {len(solved)} cases.",
            "The paper does not list its budgets. Here each added link is one, which is the finest "
            "choice: a coarser one can only raise the offsets.",
        ],
        picture=partial(_draw, title, greedy),
    )


def _draw(title: str, offsets: Sequence[float], figure: Any) -> None:
    figure.set_size_inches(7, 4.4)
    axes, worst = figure.add_subplot(), printed.GREEDY_WORST_PERCENT
    last = math.ceil(_BINS_PER_PERCENT * max([worst, *offsets]))
    optimal = [offset for offset in offsets if offset <= _OPTIMAL_PERCENT]
    others = [offset for offset in offsets if offset > _OPTIMAL_PERCENT]
    axes.hist(
        [optimal, others],
        [edge / _BINS_PER_PERCENT for edge in range(last + 1)],
        stacked=True,
        color=charts.COLORS[:2],
        edgecolor="white",
        label=["optimal", "above the optimum"],
    )
    axes.axvline(worst, color="#333333", linestyle="--", label="the paper's largest offset")
    axes.set(xlabel="offset, %", ylabel="cases", title=title)
    axes.legend(loc="upper center")
