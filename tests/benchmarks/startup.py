"""One-time compilation and the quick commands: python -m tests.benchmarks.startup [PART]..."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.harness import run_parts, table
from tests.test_every_problem import INSTANCES


def timed(*arguments, **environment):
    command = [sys.executable, "-m", "wdmopt", *map(str, arguments)]
    started = time.perf_counter()
    ran = subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
    return time.perf_counter() - started, ran.stdout


def compile_row(name):
    """The first run's wall time, less the time that it counted, beside a second run's."""
    with tempfile.TemporaryDirectory() as cache:
        arguments = ("solve", name, *INSTANCES[name], "--time-limit", 1, "--threads", 1, "--json")
        runs = [timed(*arguments, NUMBA_CACHE_DIR=cache) for _ in range(2)]
    return name, *(round(wall - json.loads(output)["seconds"], 1) for wall, output in runs)


def compilation(jobs):
    with ThreadPoolExecutor(jobs) as pool:
        table(["problem", "first run, s", "later runs, s"], pool.map(compile_row, INSTANCES))


def listing(jobs):
    rows = ((flag, round(min(timed(flag)[0] for _ in range(5)), 2)) for flag in ("--help", "list"))
    table(["command", "seconds, best of 5"], rows)


if __name__ == "__main__":
    run_parts(__doc__, {"compilation": compilation, "listing": listing})
