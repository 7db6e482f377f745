"""node-placement and regular-topology: python -m tests.benchmarks.node_placement [PART]..."""

import csv
import itertools
import statistics
import time

import numpy as np
from scipy.optimize import quadratic_assignment

import wdmopt
from tests.benchmarks.harness import in_fresh_processes, run_parts, table
from tests.support import DATA, network_of

# Table 1 of the paper, for skews 1, 10 and 100. Its GEMNets of 8, 16, 18, 25 and 32 nodes repeat
# another column, and it does not name its Manhattan shapes.
TABLE_1 = {
    5: {"shufflenet:2,2": (1.65, 1.46, 1.40), "de-bruijn:2,3": (1.61, 1.40, 1.30),
        "hypercube:3": (1.41, 1.23, 1.15), "gemnet:1,5,2": (1.51, 1.35, 1.32)},
    8: {"shufflenet:2,2": (1.81, 1.73, 1.68), "de-bruijn:2,3": (1.89, 1.75, 1.65),
        "hypercube:3": (1.56, 1.50, 1.17)},
    13: {"shufflenet:3,2": (1.97, 1.73, 1.50), "manhattan:4,4": (2.59, 2.20, 1.81),
         "de-bruijn:2,4": (2.49, 2.11, 1.75), "hypercube:4": (1.90, 1.55, 1.23),
         "gemnet:1,13,2": (2.41, 2.05, 1.71)},
    16: {"shufflenet:3,2": (2.02, 1.83, 1.57), "manhattan:4,4": (2.68, 2.35, 1.98),
         "de-bruijn:2,4": (2.65, 2.31, 1.89), "hypercube:4": (1.96, 1.66, 1.35)},
    18: {"shufflenet:3,2": (2.05, 1.87, 1.61), "manhattan:2,10": (3.27, 2.67, 2.10),
         "de-bruijn:5,2": (1.70, 1.53, 1.31), "hypercube:5": (2.15, 1.80, 1.35)},
    25: {"shufflenet:4,2": (2.13, 1.97, 1.72), "manhattan:2,14": (4.23, 3.57, 2.56),
         "de-bruijn:5,2": (1.74, 1.62, 1.45), "hypercube:5": (2.36, 2.05, 1.55)},
    32: {"shufflenet:4,2": (2.17, 2.03, 1.74), "manhattan:4,8": (4.75, 4.03, 2.62),
         "de-bruijn:2,5": (3.49, 3.17, 2.56), "hypercube:5": (2.44, 2.15, 1.58)},
}  # fmt: skip
PATTERNS = 10
SECONDS_A_PATTERN = (0.1, 1)  # The full second goes only to cells that miss.


def qaplib_row(case):
    name, known = case
    numbers = np.array((DATA / "qaplib" / f"{name}.dat").read_text().split(), dtype=float)
    size = int(numbers[0])
    flow, distance = numbers[1:].reshape(2, size, size)
    problem = wdmopt.problem("node-placement", network_of(flow), distances=distance)
    enough, reached = (known + 0.5) / sum(problem.network.demands.values()), []

    def stop_at_the_best_known(progress):
        if (progress.objective or np.inf) <= enough and not reached:
            reached.append(round(progress.seconds, 2))
            raise KeyboardInterrupt

    limit = 10 if size <= 42 else 60
    result = wdmopt.solve(problem, time_limit=limit, threads=1, on_progress=stop_at_the_best_known)
    deadline, rng, peer = time.monotonic() + result.seconds, np.random.default_rng(0), np.inf
    while peer == np.inf or time.monotonic() < deadline:
        options = {"P0": "randomized", "rng": rng}
        peer = min(peer, quadratic_assignment(flow, distance, options=options).fun)
    above = (round(100 * (cost / known - 1), 2) for cost in (result.metrics["total_cost"], peer))
    return name, known, round(result.seconds, 1), *above


def qaplib(jobs):
    path = DATA / "qaplib" / "best_known.csv"
    if not path.exists():
        print("qaplib is skipped: set WDMOPT_DATA.")
        return
    rows = list(csv.DictReader(path.read_text().splitlines()))
    cases = [(row["name"], int(row["best_known"])) for row in rows]
    header = ["instance", "best known", "seconds", "% above", "scipy, same time, % above"]
    table(header, in_fresh_processes(qaplib_row, cases, jobs))


def table_1_cell(nodes, shape, skew, printed):
    """Our mean, and whether it is within two standard errors of the difference of two means."""
    networks = [f"mesh:nodes={nodes},skew={skew},seed={seed}" for seed in range(PATTERNS)]
    problems = [wdmopt.problem("node-placement", n, topology=shape) for n in networks]
    for seconds in SECONDS_A_PATTERN:
        ours = [wdmopt.solve(p, time_limit=seconds, threads=1).objective for p in problems]
        error = 2 * statistics.stdev(ours) * (2 / PATTERNS) ** 0.5 + 0.005
        if matched := statistics.mean(ours) <= printed + error:
            break
    return statistics.mean(ours), matched


def table_1_row(nodes):
    cells, worse = [], []
    for shape, means in TABLE_1[nodes].items():
        for skew, printed in zip((1, 10, 100), means, strict=True):
            ours, matched = table_1_cell(nodes, shape, skew, printed)
            cells.append(ours / printed - 1)
            worse += [] if matched else [f"{shape}, skew {skew}: {ours:.2f} against {printed}"]
    return nodes, len(cells), round(100 * statistics.mean(cells), 1), "; ".join(worse) or "none"


def table_1(jobs):
    header = ["nodes", "cells", "mean % above Table 1", "cells above it by two standard errors"]
    table(header, in_fresh_processes(table_1_row, list(TABLE_1), jobs))


def families_row(nodes):
    gains = []
    for seed, (skew, alpha) in enumerate(itertools.product((1, 10, 100), (1, 10, 100))):
        network = f"mesh:nodes={nodes},skew={skew},seed={100 + seed}"
        problem = wdmopt.problem("regular-topology", network, transceiver_cost=alpha)
        paper, ours = (
            wdmopt.solve(problem, m, time_limit=3, threads=1) for m in ("two-stage", "search")
        )
        gains.append(100 * (1 - ours.objective / paper.objective))
    return nodes, len(gains), round(statistics.mean(gains), 1), round(min(gains), 1)


def families(jobs):
    header = ["nodes", "cases", "search, mean % below two-stage", "least"]
    table(header, in_fresh_processes(families_row, [8, 13, 18, 32], jobs))


if __name__ == "__main__":
    run_parts(__doc__, {"qaplib": qaplib, "table-1": table_1, "families": families})
