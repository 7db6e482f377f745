"""Reading at scale, and every public network: python -m tests.benchmarks.readers [PART]..."""

import tempfile
import timeit
import tracemalloc
from pathlib import Path

import networkx as nx

import wdmopt
from tests.benchmarks.harness import in_fresh_processes, run_parts, table
from tests.support import DATA
from wdmopt_plugins.sources import topohub_names

ZOOS_LARGEST = 754
FOLDERS = ("sndlib", "topologyzoo", "gnpy", "net2plan", "nodelink")
SUFFIXES = (".txt", ".xml", ".gml", ".graphml", ".json", ".xls", ".xlsx", ".n2p")


def saved_forms(size, folder):
    graph = nx.connected_watts_strogatz_graph(size, 4, 0.1, seed=0)
    for node, attributes in graph.nodes.items():
        attributes |= {"Longitude": node % 170 + 0.5, "Latitude": node % 80 + 0.5}
    nx.write_gml(graph, folder / "n.gml")
    (folder / "n.csv").write_text(
        "from,to,km\n" + "".join(f"n{a},n{b},9.5\n" for a, b in graph.edges)
    )
    for name in ("n.json", "n.graphml", "n.xlsx"):
        wdmopt.write(wdmopt.read(graph), folder / name)
    return sorted(folder.iterdir())


def cost_of_reading(path):
    # The best of three, since imports and garbage collections fall on single reads.
    seconds = min(timeit.repeat(lambda: wdmopt.read(path), "gc.enable()", number=1, repeat=3))
    tracemalloc.start()
    wdmopt.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(seconds, 3), round(peak / 2**20, 1)


def scaling(jobs):
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as ten:
        pairs = zip(
            saved_forms(ZOOS_LARGEST, Path(one)),
            saved_forms(10 * ZOOS_LARGEST, Path(ten)),
            strict=True,
        )
        rows = ((a.suffix, *cost_of_reading(a), *cost_of_reading(b)) for a, b in pairs)
        table(["format", "754 nodes, s", "MB", "7,540 nodes, s", "MB"], rows)


def solve_each(sources):
    """How many were loaded, fit for rwa and solved."""
    fit = solved = 0
    for source in sources:
        network = wdmopt.read(source)
        if network.links and len(network.nodes) <= 200 and len(network.components()) == 1:
            capacity = max(network.demands.values(), default=None)
            problem = wdmopt.problem("rwa", network, channel_capacity=capacity)
            fit += 1
            solved += wdmopt.solve(problem, "first-fit", threads=1).design is not None
    return len(sources), fit, solved


def everything(jobs):
    files = [p for folder in FOLDERS for p in (DATA / folder).rglob("*") if p.suffix in SUFFIXES]
    groups = {"files": files, "TopoHub": [f"topohub:{name}" for name in topohub_names.names()]}

    def row(title, sources):
        shares = in_fresh_processes(solve_each, [sources[job::jobs] for job in range(jobs)], jobs)
        return title, *map(sum, zip(*shares, strict=True))

    header = ["inputs", "loaded", "connected, up to 200 nodes", "with a verified RWA"]
    table(header, (row(*group) for group in groups.items()))


if __name__ == "__main__":
    run_parts(__doc__, {"scaling": scaling, "everything": everything})
