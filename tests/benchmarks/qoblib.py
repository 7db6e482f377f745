"""QOBLIB's network design set: python -m tests.benchmarks.qoblib [--nodes 5-24] [--seeds N]

Each instance is logical-topology at degree 2. The peers are the published values, and the paper's
HLDA in the same run. With --keep, a design that beats the one in records/qoblib replaces it.
"""

import argparse
import csv
import math
import statistics
import threading
from pathlib import Path

import wdmopt
from tests.benchmarks.harness import describe_machine, table
from tests.support import DATA

FOLDER = DATA / "qoblib-network"
RECORDS = Path(__file__).parent / "records" / "qoblib"
NEAR = 1.005
ROUNDING = 0.001
"""QOBLIB's flows are whole thousandths, so its values are rounded up by less than this."""


def published():
    """The November 2026 table and the lowest claim, by the number of nodes."""
    with (FOLDER / "values.csv").open() as file:
        return {
            int(row["instance"][-2:]): (float(row["table_nov2026"]), float(row["lowest_claim"]))
            for row in csv.DictReader(file)
        }


def pose(nodes):
    return wdmopt.problem("logical-topology", FOLDER / f"network{nodes:02}.csv", degree=2)


def keep(result, nodes):
    path = RECORDS / f"network{nodes:02}.json"
    if not path.exists() or result.objective < wdmopt.Result.load(path).objective - 1e-6:
        result.save(path)


def run_row(problem, seed, claim, options):
    nodes, reached = len(problem.network.nodes), threading.Event()

    def watch(progress):
        if options.stop_at_claim and (progress.objective or math.inf) <= claim + 1e-6:
            reached.set()

    limits = {"time_limit": options.time_limit, "threads": options.threads}
    result = wdmopt.solve(problem, seed=seed, on_progress=watch, stop=reached, **limits)
    if options.keep:
        keep(result, nodes)

    def seconds_to(value):
        met = (step for step in result.history if (step["objective"] or math.inf) <= value + 1e-6)
        return round(next((step["seconds"] for step in met), math.inf), 1)

    found = round(result.objective, 3), round(result.bound, 1), round(100 * result.gap, 1)
    times = seconds_to(NEAR * claim), seconds_to(claim), round(result.seconds, 1)
    return nodes, seed, *found, *times


def summary_row(problem, runs, november, claim):
    nodes, _, objectives, _, gaps, near, at_claim, _ = zip(*runs, strict=True)
    spreads = [f(c) for c in (objectives, gaps, near, at_claim) for f in (statistics.median, max)]
    below = sum(objective < claim - 2 * ROUNDING for objective in objectives)
    return nodes[0], november, claim, *spreads, below, wdmopt.solve(problem, "hlda").objective


def sizes(text):
    """As in 8,11-14."""
    spans = [[int(end) for end in span.split("-")] for span in text.split(",")]
    return [nodes for span in spans for nodes in range(span[0], span[-1] + 1)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--nodes", type=sizes, default="5-24", help="The instances, as in 8,11-14.")
    add("--seeds", type=int, default=5, help="Runs on each instance.")
    add("--first-seed", type=int, default=0)
    add("--time-limit", type=float, default=60, help="Seconds for each run.")
    add("--threads", type=int, default=2, help="Threads in each run.")
    add("--stop-at-claim", action="store_true", help="End a run once it meets the lowest claim.")
    add("--keep", action="store_true", help="Store the designs that are records.")
    options = parser.parse_args()
    if not FOLDER.is_dir():
        parser.error(f"{FOLDER} is missing: set WDMOPT_DATA")
    describe_machine()
    values, seeds = published(), range(options.first_seed, options.first_seed + options.seeds)
    problems = {nodes: pose(nodes) for nodes in options.nodes}
    header = ["nodes", "seed", "congestion", "bound", "gap, %", "s to 0.5%", "s to claim", "s"]
    rows = table(
        header,
        (run_row(p, seed, values[n][1], options) for n, p in problems.items() for seed in seeds),
    )
    header = ["nodes", "November table", "lowest claim"]
    for name in ("congestion", "gap, %", "s to 0.5%", "s to claim"):
        header += [f"{name}: median", "worst"]
    table(
        [*header, "runs below claim", "hlda"],
        (
            summary_row(problem, [row for row in rows if row[0] == nodes], *values[nodes])
            for nodes, problem in problems.items()
        ),
    )


if __name__ == "__main__":
    main()
