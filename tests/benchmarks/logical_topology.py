"""logical-topology against the paper: python -m tests.benchmarks.logical_topology [PART]..."""

import statistics

import numpy as np

import wdmopt
from tests.benchmarks.harness import in_fresh_processes, peak_megabytes, run_parts, table
from tests.support import network_of

HEURISTICS = ("hlda", "mlda", "tilda", "lplda", "rlda")
# The least entry of each row of Tables V and VI, for degrees 2 to 8.
PAPER_BEST = {
    "nsfnet-p1": (155.37, 84.58, 65.16, 53.49, 42.29, 36.25, 32.27),
    "nsfnet-p2": (297.98, 189.78, 142.33, 113.87, 94.88, 81.33, 71.17),
}
SEEDS = range(5)
LARGE_LIMIT = 55


def pose(network, degree):
    return wdmopt.problem("logical-topology", network, degree=degree)


def nsfnet_row(name, degree, printed):
    problem = pose(name, degree)
    runs = [wdmopt.solve(problem, seed=seed) for seed in SEEDS]
    seconds = [run.seconds for run in runs]
    milp = wdmopt.solve(problem, "aggregate", time_limit=max(3, *seconds))
    proved = sum(run.status == "optimal" for run in runs)
    worst = max(run.objective for run in runs)
    timing = (round(statistics.median(seconds), 2), round(max(seconds), 2))
    return name, degree, runs[0].bound, worst, proved, *timing, printed, milp.objective


def nsfnet(jobs):
    header = ["traffic", "degree", "bound", "auto, worst", f"proved of {len(SEEDS)}", "median s"]
    header += ["slowest s", "paper's best", "aggregate on HiGHS"]
    rows = (
        nsfnet_row(name, degree, printed)
        for name, column in PAPER_BEST.items()
        for degree, printed in enumerate(column, start=2)
    )
    table(header, rows)
    milp = wdmopt.solve(pose("nsfnet-p1", 2), "aggregate", time_limit=30)
    print(f"aggregate on HiGHS, nsfnet-p1 at degree 2, given 30 s: {milp.objective}\n")


def dense_network(size):
    """Traffic uniform in (0, 1), on the paper's random fibers: a ring with size / 2 chords."""
    rng = np.random.default_rng(size)
    traffic = rng.random((size, size))
    links = {frozenset((i, (i + 1) % size)) for i in range(size)}
    while len(links) < 3 * size // 2:
        links.add(frozenset(rng.choice(size, 2, replace=False).tolist()))
    return network_of(traffic, [(a, b, 1) for a, b in sorted(map(sorted, links))])


def large_row(case):
    size, method = case
    try:
        result = wdmopt.solve(
            pose(dense_network(size), 4), method, time_limit=LARGE_LIMIT, threads=1
        )
    except wdmopt.InputError:
        return size, method, "does not apply", None, None, None
    found = result.objective or "no design"
    return size, method, found, result.bound, round(result.seconds, 1), peak_megabytes()


def large(jobs):
    cases = [(size, method) for size in (50, 100) for method in ("auto", *HEURISTICS)]
    header = ["nodes", "method", "congestion", "bound", "seconds", "peak MB"]
    table(header, in_fresh_processes(large_row, cases, jobs))


if __name__ == "__main__":
    run_parts(__doc__, {"nsfnet": nsfnet, "large": large})
