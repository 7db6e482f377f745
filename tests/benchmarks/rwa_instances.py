"""The public RWA instances of the sets W, Y and Z, and a large random network."""

import csv
from collections import Counter
from typing import NamedTuple

import numpy as np

from tests.support import DATA
from wdmopt import Link, Network, Node


class Listed(NamedTuple):
    name: str
    file: str
    best_known: int

    def network(self):
        numbers = (DATA / "rwa" / self.file).read_text().split()
        size, arcs = int(numbers[0]), int(numbers[1])
        pairs = list(zip(numbers[3::2], numbers[4::2], strict=True))
        links = sorted({tuple(sorted(arc, key=int)) for arc in pairs[:arcs]})
        nodes = tuple(Node(str(node)) for node in range(size))
        return Network(
            nodes, tuple(Link(*ends) for ends in links), Counter(pairs[arcs:]), self.name
        )


def listed(sets):
    with (DATA / "rwa" / "best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"][0] in sets]
    return [Listed(row["name"], row["file"], int(row["best_known"])) for row in rows]


def gabriel_network(size, seed):
    """Random sites, linked where no third lies in the circle between them: much like a backbone."""
    from scipy.spatial import Delaunay, KDTree

    sites = np.random.default_rng(seed).uniform(0, 3000, (size, 2))
    triangles, tree = np.sort(Delaunay(sites).simplices).tolist(), KDTree(sites)
    edges = sorted({edge for a, b, c in triangles for edge in ((a, b), (a, c), (b, c))})
    links = [
        Link(str(a), str(b)) for a, b in edges if tree.query((sites[a] + sites[b]) / 2)[1] in (a, b)
    ]
    nodes = tuple(Node(str(node), pos=tuple(pos)) for node, pos in enumerate(sites))
    return Network(nodes, tuple(links), name=f"gabriel-{size}")
