"""Gaps on real backbones: python -m tests.benchmarks.gaps [PART]... [--seeds N] [--jobs N]

The networks are SNDlib's, from TopoHub. Where a problem has lightpaths, the channel capacity is the
mean demand. fiber-budget may lay the network's own length of fiber. fiber-cost pays 1 for a km and
5 for a port, so that both matter. Every other parameter has its default, unless --set changes it.
"""

import argparse
import itertools
import json
import statistics
from typing import NamedTuple

import wdmopt
from tests.benchmarks.harness import describe_machine, in_fresh_processes, table

NETWORKS = "polska,nobel-germany,janos-us,cost266,germany50"
BASELINE_SECONDS = 1


class Part(NamedTuple):
    paper_method: str
    has_lightpaths: bool
    parameters: dict
    target: str


PARTS = {
    "fiber-cost": Part(
        "greedy", True, {"protection": 1, "port_cost": 5}, "under 8%; proved up to 14 nodes"
    ),
    "fiber-budget": Part("topo-f", True, {}, "under 10%, or one wavelength"),
    "regular-topology": Part("two-stage", False, {}, "under 25%"),
}


def pose(name, source, **parameters):
    """``source`` is the name of an SNDlib network, or any input with a colon or a dot in it."""
    part = PARTS[name]
    network = wdmopt.read(source if {":", "."} & set(source) else f"topohub:sndlib/{source}")
    if part.has_lightpaths and network.demands:
        parameters = {"channel_capacity": statistics.mean(network.demands.values()), **parameters}
    return wdmopt.problem(name, network, **{**part.parameters, **parameters})


def run_row(case):
    name, source, method, seed, seconds, options = case
    problem = pose(name, source, **dict(options.set))
    result = wdmopt.solve(problem, method, time_limit=seconds, seed=seed, threads=options.threads)
    gap = None if result.gap is None else round(100 * result.gap, 1)
    nodes = len(problem.network.nodes)
    return (
        source,
        nodes,
        method,
        seed,
        result.objective,
        result.bound,
        gap,
        round(result.seconds, 1),
    )


def summary_row(rows):
    baseline, *runs = rows
    if any(run[6] is None for run in runs):
        return *baseline[:2], *[None] * 5, *baseline[4:7]
    objectives, bounds, gaps = ([run[column] for run in runs] for column in (4, 5, 6))
    ours = statistics.median(objectives), max(objectives), statistics.median(bounds)
    return *baseline[:2], *ours, statistics.median(gaps), max(gaps), *baseline[4:7]


def measure(name, options):
    print(f"{name}, {options.time_limit:g} s, threads: {options.threads}.", end=" ")
    print(f"Target: {PARTS[name].target}.\n")
    runs = [(PARTS[name].paper_method, 0, BASELINE_SECONDS)]
    runs += [("auto", seed, options.time_limit) for seed in range(options.seeds)]
    sources = options.networks.split(",")
    cases = [(name, source, *run, options) for source, run in itertools.product(sources, runs)]
    header = ["network", "nodes", "method", "seed", "objective", "bound", "gap, %", "seconds"]
    rows = table(header, in_fresh_processes(run_row, cases, options.jobs))
    header = [
        "network",
        "nodes",
        "median",
        "worst",
        "median bound",
        "median gap, %",
        "worst gap, %",
    ]
    header += [PARTS[name].paper_method, "cheap bound", "their gap, %"]
    by_network = (rows[first : first + len(runs)] for first in range(0, len(rows), len(runs)))
    table(header, map(summary_row, by_network))


def setting(text):
    """A problem's parameter from NAME=VALUE. A value that is not JSON is text."""
    name, value = text.split("=", 1)
    try:
        return name, json.loads(value)
    except json.JSONDecodeError:
        return name, value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    add("--networks", default=NETWORKS, help="SNDlib names or other inputs, between commas.")
    add("--seeds", type=int, default=5, help="Runs on each network.")
    add("--time-limit", type=float, default=30, help="Seconds for each run.")
    add("--threads", type=int, default=2, help="Threads in each run.")
    add("--jobs", type=int, default=1, help="Runs at a time.")
    add("--set", type=setting, action="append", default=[], help="A parameter, as in ratio=2.")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part named {min(unknown)}")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    describe_machine()
    for name in options.parts or PARTS:
        measure(name, options)


if __name__ == "__main__":
    main()
