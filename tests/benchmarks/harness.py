"""What the benchmarks share. Run one as: python -m tests.benchmarks.NAME"""

import argparse
import multiprocessing
import os
import platform
import resource
from concurrent.futures import ProcessPoolExecutor


def describe_machine():
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")


def table(header, rows):
    """Print a Markdown table, each row as soon as it is measured. Returns the rows."""

    def show(cells):
        texts = (
            "-" if c is None else f"{c:.6g}" if isinstance(c, float) else str(c) for c in cells
        )
        print("| " + " | ".join(texts) + " |", flush=True)

    show(header)
    show(["---"] * len(header))
    shown = []
    for row in rows:
        show(row)
        shown.append(row)
    print()
    return shown


def in_fresh_processes(function, cases, jobs=1):
    """Yield ``function(case)`` in order, each from a new process so that peak memory is its own."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, mp_context=context, max_tasks_per_child=1) as pool:
        yield from pool.map(function, cases)


def peak_megabytes():
    """This process's peak, plus that of its largest finished child (as Linux reports them)."""
    scopes = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return sum(resource.getrusage(scope).ru_maxrss for scope in scopes) // 1024


def run_parts(description, parts):
    """The command line of a benchmark whose parts are functions of the number of jobs."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--jobs", type=int, default=1, help="Instances at a time, a thread each.")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part named {min(unknown)}")
    describe_machine()
    for name in arguments.parts or parts:
        parts[name](arguments.jobs)
