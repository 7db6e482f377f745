"""Well-known graphs as networks, with no lengths and no traffic."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wdmopt import InputError, Link, Network, Node, Source
from wdmopt.toolkit import did_you_mean

_MAX_NODES, _MAX_LINKS = 5_000, 200_000


class _Family(NamedTuple):
    build: Callable[..., Any]
    """Takes the networkx module, then the sizes."""
    sizes: str = ""
    min_size: int = 1
    extent: Callable[..., tuple[int, int]] = lambda: (0, 0)
    """Nodes and links, known before anything is built."""


_FAMILIES = {
    "petersen": _Family(lambda nx: nx.petersen_graph()),
    "heawood": _Family(lambda nx: nx.heawood_graph()),
    "hoffman-singleton": _Family(lambda nx: nx.hoffman_singleton_graph()),
    "k33": _Family(lambda nx: nx.complete_bipartite_graph(3, 3)),
    "line": _Family(lambda nx, n: nx.path_graph(n), "N", 2, lambda n: (n, n - 1)),
    "ring": _Family(lambda nx, n: nx.cycle_graph(n), "N", 3, lambda n: (n, n)),
    "star": _Family(lambda nx, n: nx.star_graph(n - 1), "N", 2, lambda n: (n, n - 1)),
    "complete": _Family(
        lambda nx, n: nx.complete_graph(n), "N", 2, lambda n: (n, n * (n - 1) // 2)
    ),
    "bipartite": _Family(
        lambda nx, a, b: nx.complete_bipartite_graph(a, b), "A,B", 1, lambda a, b: (a + b, a * b)
    ),
    "grid": _Family(
        lambda nx, r, c: nx.grid_2d_graph(r, c), "R,C", 2, lambda r, c: (r * c, 2 * r * c - r - c)
    ),
    "torus": _Family(
        lambda nx, r, c: nx.grid_2d_graph(r, c, periodic=True),
        "R,C",
        3,
        lambda r, c: (r * c, 2 * r * c),
    ),
}


class Graphs(Source):
    """Well-known graphs: graph:petersen, graph:ring:11, graph:torus:4,5 and more."""

    def load(self, argument: str) -> Network:
        import networkx as nx

        name, _, sizes = argument.lower().partition(":")
        if name not in _FAMILIES:
            known = ", ".join(f"{n}:{f.sizes}".rstrip(":") for n, f in _FAMILIES.items())
            raise InputError(
                f"There is no graph {name!r}.{did_you_mean(name, _FAMILIES)} "
                f"Write graph:NAME with one of: {known}."
            )
        graph = _FAMILIES[name].build(nx, *_sizes(name, sizes))
        ids = {node: str(position) for position, node in enumerate(sorted(graph))}
        links = tuple(Link(ids[a], ids[b]) for a, b in sorted(map(sorted, graph.edges)))
        return Network(tuple(map(Node, ids.values())), links, name=argument.lower())


def _sizes(name: str, text: str) -> list[int]:
    family = _FAMILIES[name]
    if not family.sizes:
        if text:
            raise InputError(f"graph:{name} takes no size, but got {text!r}.")
        return []
    try:
        sizes = [int(part) for part in text.split(",")]
    except ValueError:
        sizes = []
    if len(sizes) != len(family.sizes.split(",")) or min(sizes) < family.min_size:
        raise InputError(
            f"Write graph:{name}:{family.sizes} with whole numbers from {family.min_size}, "
            f"not {text!r}."
        )
    nodes, links = family.extent(*sizes)
    if nodes > _MAX_NODES or links > _MAX_LINKS:
        raise InputError(
            f"graph:{name}:{text} is too large. "
            f"The limits are {_MAX_NODES:,} nodes and {_MAX_LINKS:,} links."
        )
    return sizes
