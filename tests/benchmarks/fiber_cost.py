"""fiber-cost and regular-fiber: python -m tests.benchmarks.fiber_cost [PART]... [--jobs N]"""

import csv
import itertools
import statistics
import time

import networkx as nx

import wdmopt
from tests.benchmarks.harness import in_fresh_processes, peak_megabytes, run_parts, table
from tests.support import DATA
from wdmopt_formulations.papers.guan_chan import printed

FIRST_SEED = 100


def pose(nodes, seed, **prices):
    return wdmopt.problem("fiber-cost", f"metro:nodes={nodes},seed={FIRST_SEED + seed}", **prices)


def seven_rows(seeds):
    problems = [
        pose(printed.GREEDY_NODES, seed, port_cost=printed.GREEDY_PORT_COST) for seed in seeds
    ]
    return [[wdmopt.solve(p, method, threads=1) for method in ("auto", "greedy")] for p in problems]


def seven(jobs):
    shares = [range(job, printed.GREEDY_CASES, jobs) for job in range(jobs)]
    runs = list(itertools.chain(*in_fresh_processes(seven_rows, shares, jobs)))
    excess = [greedy.objective / auto.objective - 1 for auto, greedy in runs]
    proved = sum(auto.status == "optimal" for auto, _ in runs)
    print(f"7 nodes: auto proved {proved} of {len(runs)} (target: all), ", end="")
    print(f"in a median of {statistics.median(auto.seconds for auto, _ in runs):.2f} s.")
    hits = statistics.mean(value < 1e-9 for value in excess)
    print(f"greedy was optimal in {hits:.0%} (paper: {printed.GREEDY_OPTIMAL_PERCENT}%), ", end="")
    print(f"at most {max(excess):.1%} off ({printed.GREEDY_WORST_PERCENT}%).\n")


def gain_row(case):
    nodes, fiber_cost, seeds, limit, target = case
    problems = [pose(nodes, seed, fiber_cost=fiber_cost) for seed in range(seeds)]
    ours = [wdmopt.solve(p, "search", time_limit=limit, threads=1) for p in problems]
    greedy = [wdmopt.solve(p, "greedy", time_limit=limit).objective for p in problems]
    saved = statistics.mean(1 - a.objective / b for a, b in zip(ours, greedy, strict=True))
    slowest = round(max(run.seconds for run in ours), 1)
    return nodes, fiber_cost, seeds, round(100 * saved, 1), target, slowest, peak_megabytes()


def gain(jobs):
    cases = [(30, 20, 6, 10, 15), (50, 40, 6, 10, 19), (300, 40, 1, 55, None)]
    header = ["nodes", "fiber cost", "cases", "% below greedy", "target", "seconds", "peak MB"]
    table(header, in_fresh_processes(gain_row, cases, jobs))


def proof_row(case):
    nodes, fabric, fiber_cost, seeds = case
    problems = [pose(nodes, seed, fabric=fabric, fiber_cost=fiber_cost) for seed in range(seeds)]
    runs = [wdmopt.solve(problem, time_limit=60, threads=1) for problem in problems]
    proved = f"{sum(run.status == 'optimal' for run in runs)} of {seeds}"
    worst = round(100 * max(run.gap for run in runs), 1)
    return *case[:3], proved, round(max(run.seconds for run in runs), 1), worst


def proof(jobs):
    cases = [(nodes, "linear", cost, 3) for nodes in (10, 14) for cost in (1, 5, 20)]
    cases += [(30, "linear", 20, 1), (50, "linear", 40, 1)]
    cases += [(7, "2d", 90, 3), (9, "2d", 500, 3), (9, "multistage", 30, 3)]
    header = ["nodes", "fabric", "fiber cost", "proved in 60 s", "slowest s", "largest gap, %"]
    table(header, in_fresh_processes(proof_row, cases, jobs))


def golf_row(case):
    (nodes, degree), record = case
    problem = wdmopt.problem("regular-fiber", nx.empty_graph(nodes), degree=degree)
    result = wdmopt.solve(problem, time_limit=60, threads=1)
    hops, enough = result.metrics["mean_hops"], problem.cost(degree, 1.01 * record)
    reached = [h["seconds"] for h in result.history if h["objective"] and h["objective"] <= enough]
    deadline, drawn = time.monotonic() + 2, []
    while time.monotonic() < deadline:
        graph = nx.random_regular_graph(degree, nodes, seed=len(drawn))
        drawn.append(nx.average_shortest_path_length(graph) if nx.is_connected(graph) else nodes)
    above, when = round(100 * (hops / record - 1), 2), round(reached[0], 1) if reached else None
    return nodes, degree, round(hops, 4), record, above, when, round(min(drawn), 4)


def golf(jobs):
    path = DATA / "graphgolf" / "best_2016.csv"
    if not path.exists():
        print("golf is skipped: set WDMOPT_DATA.")
        return
    rows = csv.DictReader(path.read_text().splitlines())
    records = {(int(row["order"]), int(row["degree"])): float(row["aspl"]) for row in rows}
    cases = [(shape, records[shape]) for shape in ((36, 3), (64, 8), (96, 3), (256, 8))]
    header = ["nodes", "degree", "mean hops", "record", "% above", "within 1% after s"]
    table([*header, "best random graph"], in_fresh_processes(golf_row, cases, jobs))


if __name__ == "__main__":
    run_parts(__doc__, {"seven": seven, "gain": gain, "proof": proof, "golf": golf})
