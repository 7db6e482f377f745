"""Switching-site selection against its targets: python -m tests.benchmarks.switching_sites"""

import argparse
import csv
import statistics
from functools import partial

import wdmopt
from tests.benchmarks import switching_sites_runs as runs
from tests.benchmarks.harness import describe_machine, in_fresh_processes, peak_megabytes, table
from tests.benchmarks.switching_sites_runs import Case, SearchUntil, solve
from tests.support import DATA

PROOF_SECONDS, SEARCH_SECONDS, MAX_LEAF_SECONDS = 60, 2, 30
VARIANTS = [("quadratic", 0), ("linear", 1), ("quadratic", 1)]


def percent(part):
    return None if part is None else round(100 * part, 2)


def excess(cost, best):
    return None if cost is None else percent(cost / best - 1)


def outcome(result):
    """Seconds to the proof, or what was left of the gap."""
    if result.status == "optimal":
        return round(result.seconds, 2)
    return "no design" if result.gap is None else f"gap {percent(result.gap)}%"


def proof_row(case):
    problem = case.problem()
    runs.load_libraries(problem)
    auto = solve(problem, "auto", PROOF_SECONDS)
    search = solve(problem, SearchUntil(auto.bound), SEARCH_SECONDS, seed=1)
    return (
        case.label,
        auto.objective,
        percent(auto.gap),
        auto.status == "optimal",
        round(auto.seconds, 2),
        excess(search.objective, auto.objective),
        round(search.seconds, 2),
        excess(runs.papers_heuristic(problem), auto.objective),
    )


def proofs(options):
    """auto's proofs, and how often search alone finds the proved optimum."""
    groups = [(49,), (86,), *((20, *variant) for variant in VARIANTS)]
    cases = [Case(nodes, k, *rest) for nodes, *rest in groups for k in options.numbers]
    header = ["instance", "cost", "gap %", "proved", "auto s", "search +%", "search s", "paper +%"]
    rows = table(header, in_fresh_processes(proof_row, cases, options.jobs))
    targets = ["proved, median within 10 s", "gap under 1% in 60 s", *["proved within 60 s"] * 3]
    count = len(options.numbers)
    for position, (group, target) in enumerate(zip(groups, targets, strict=True)):
        _, _, gaps, proved, seconds, *_ = zip(*rows[position * count :][:count], strict=True)
        print(
            f"{group}: target {target}; measured {sum(proved)} of {count} proved, worst gap "
            f"{max(gaps)}%, median {statistics.median(seconds):.2f} s, longest {max(seconds)} s"
        )
    known = [row for row in rows if row[3]]
    found = sum(row[6] <= SEARCH_SECONDS and row[5] == 0 for row in known)
    paper = [row[7] for row in known if row[7] is not None]
    print(
        f"search: target the proved optimum within 2 s on 95%; measured {found} of {len(known)}. "
        f"The paper's heuristics: optimal on {paper.count(0)}, stuck on {len(known) - len(paper)}, "
        f"else {statistics.mean(paper):.1f}% above on average\n"
    )


def model_row(job):
    case, seconds = job
    problem = case.problem()
    runs.load_libraries(problem)
    compact = solve(problem, "compact", PROOF_SECONDS)
    plain = solve(problem, "compact", seconds, options={"cuts": False, "reductions": False})
    pair_flow = outcome(runs.pair_flow(problem, seconds)) if case.nodes <= 20 else None
    return case.label, compact.objective, outcome(compact), outcome(plain), pair_flow


def models(options):
    """The formulations alone. pair-flow is too large to build beyond 20 nodes."""
    few = options.numbers[::4]
    cases = [Case(10, k, *variant) for variant in [("linear", 0), *VARIANTS[:2]] for k in few]
    cases += [Case(20, k) for k in few] + [Case(n, k) for n in (49, 86) for k in options.numbers]
    limit = options.baseline_seconds
    header = ["instance", "cost", "compact s", f"plain compact, {limit} s", f"pair-flow, {limit} s"]
    jobs = [(case, limit) for case in cases]
    rows = table(header, in_fresh_processes(model_row, jobs, options.jobs))
    for nodes, target in ((49, "proved, median within 10 s"), (86, "gap under 1% in 60 s")):
        outcomes = [row[2] for case, row in zip(cases, rows, strict=True) if case.nodes == nodes]
        seconds = [float("inf") if isinstance(item, str) else item for item in outcomes]
        left = [item for item in outcomes if isinstance(item, str)]
        print(
            f"{nodes} nodes, compact: target {target}; measured {len(outcomes) - len(left)} "
            f"of {len(outcomes)} proved, median {statistics.median(seconds):.2f} s",
            *left,
            sep=", ",
        )
    print()


def large_row(case):
    problem = case.problem()
    runs.load_libraries(problem)
    result = solve(problem, "search", PROOF_SECONDS)
    bound = max(wdmopt.bounds(problem, time_limit=4).values())
    paper = excess(runs.papers_heuristic(problem), result.objective)
    figures = (
        result.objective,
        percent(1 - bound / result.objective),
        round(result.seconds, 1),
        paper,
    )
    return case.label, len(problem.network.links), *figures, peak_megabytes()


def large(options):
    cases = [Case(1000, 0), Case(1000, 6), Case(1000, 4, "quadratic"), Case(1000, 3, "linear", 1)]
    header = ["instance", "links", "cost", "gap %", "search s", "paper +%", "peak MB"]
    rows = table(header, in_fresh_processes(large_row, cases, options.jobs))
    print(
        f"1,000 nodes: target a design in 60 s; measured {sum(row[2] is not None for row in rows)} "
        f"of {len(rows)}, the longest run {max(row[4] for row in rows)} s\n"
    )


def max_leaf_row(entry, seed):
    problem, best = runs.max_leaf_problem(entry["file"]), int(entry["min_cds"])
    solve(problem, "search", 1, iterations=1)
    result = solve(problem, SearchUntil(best), MAX_LEAF_SECONDS, seed=seed)
    greedy = runs.papers_heuristic(problem)
    return entry["file"], best, result.objective, round(result.seconds, 2), greedy


def max_leaf(options):
    known = DATA / "mlst" / "best_known.csv"
    if not known.exists():
        print("max-leaf is skipped: no benchmark data. Set WDMOPT_DATA.\n")
        return
    entries = list(csv.DictReader(known.read_text().splitlines()))
    results = in_fresh_processes(partial(max_leaf_row, seed=options.first), entries, options.jobs)
    rows = table(["graph", "best known", "search", "seconds", "greedy"], results)
    print(
        f"max-leaf: target the best known on all {len(rows)}, in 30 s each; measured "
        f"{sum(row[2] <= row[1] for row in rows)}, the longest in {max(row[3] for row in rows)} s. "
        f"greedy reaches it on {sum(row[4] <= row[1] for row in rows)}\n"
    )


PARTS = {"proofs": proofs, "models": models, "large": large, "max-leaf": max_leaf}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Among {', '.join(PARTS)}. All by default.")
    parser.add_argument("--jobs", type=int, default=1, help="Instances at a time.")
    parser.add_argument("--count", type=int, default=9, help="Instances of each kind.")
    parser.add_argument("--first", type=int, default=0, help="The first instance's seed.")
    parser.add_argument("--baseline-seconds", type=int, default=10, help="For the weaker models.")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}. There are: {', '.join(PARTS)}.")
    options.numbers = range(options.first, options.first + options.count)
    describe_machine()
    for name in options.parts or PARTS:
        print(f"## {name}\n", flush=True)
        PARTS[name](options)


if __name__ == "__main__":
    main()
