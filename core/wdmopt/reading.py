"""From whatever the user has to a Network, and from there to a Problem."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from wdmopt import files, parameters, registry
from wdmopt.errors import InputError, did_you_mean
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.reader import Matrix, Reader
from wdmopt.network import Network, folded
from wdmopt.result import Result

_HEAD_BYTES = 8192


def read(source: Any, *, traffic: str | os.PathLike[str] | None = None) -> Network:
    """Read a file, an example's name, a networkx graph, node-link data, a Result or a Network.

    ``traffic`` names a file whose demands replace the network's own. What reading changed or
    assumed is in the network's ``notices``.
    """
    network = _network_of(source)
    if traffic is None:
        return network
    matrix = read_matrix(traffic, network)
    notices = (*network.notices, *matrix.notices)
    return replace(network, demands=matrix.values, lightpaths={}, notices=notices)


def read_matrix(file: str | os.PathLike[str], network: Network | None = None) -> Matrix:
    """A file of numbers by pair, such as traffic or distances; given a network, by its ids."""
    path = Path(file)
    with blaming(path):
        matrix = _reader_for(path).read_matrix(path, network)
        return matrix if network is None else _matched(matrix, network)


def problem(name: str, network: Any, /, **values: Any) -> Problem:
    """Pose the installed problem ``name`` on a network, or on anything that ``read`` takes."""
    problem_class: type[Problem] = registry.load("problems", name)
    return parameters.construct(problem_class, name, values, read(network))


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put the file's name before the errors raised while it is read."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _network_of(source: Any) -> Network:
    if isinstance(source, Network):
        return source
    if isinstance(source, Result):
        return source.designed_network()
    if isinstance(source, Mapping):
        return Network.from_record(source)
    if isinstance(source, str | os.PathLike):
        return _named(os.fspath(source))
    import networkx as nx

    if not isinstance(source, nx.Graph):
        raise InputError(f"Cannot read a network from a {type(source).__name__}.")
    record = nx.node_link_data(nx.relabel_nodes(source, str), edges="edges")
    if len(record["nodes"]) < len(source):
        raise InputError("Two nodes of the graph have the same id when written as text.")
    return Network.from_record(record)


def _named(text: str) -> Network:
    name, _, argument = text.partition(":")
    sources = registry.names("sources")
    # os.path answers False, where Path raises, for a name too long to be a file's.
    if name in sources and not os.path.isfile(text):  # noqa: PTH113
        network: Network = registry.load("sources", name)().load(argument)
        return network
    if not os.path.exists(text):  # noqa: PTH110
        raise InputError(
            f"{text}: no such file, and no input of that name.{did_you_mean(name, sources)} "
            f"Named inputs: {', '.join(sources)}."
        )
    path = Path(text)
    with blaming(path):
        network = _reader_for(path).read(path)
    return network if network.name else replace(network, name=path.stem)


def _reader_for(path: Path) -> Reader:
    if path.is_fifo():
        raise InputError("Cannot read from a pipe. Save the input as a file first.")
    try:
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}.") from error
    head = data.decode(files.encoding_of(data), errors="replace")
    if not head.strip() and len(data) < _HEAD_BYTES:
        raise InputError("The file is empty.")
    installed = list(registry.entries("readers"))
    readers: list[Reader] = [entry.plugin() for entry in installed if entry.plugin]
    best = max(readers, key=lambda reader: reader.confidence(path, head), default=None)
    if best is None or best.confidence(path, head) <= 0:
        offered = ", ".join(entry.name for entry in installed if entry.plugin)
        broken = "".join(f" {entry.error}" for entry in installed if entry.error)
        raise InputError(f"No reader knows this format. Readers: {offered}.{broken}")
    return best


def _matched(matrix: Matrix, network: Network) -> Matrix:
    """Match by id, else by id or name in any letter case."""
    aliases: dict[str, set[str]] = {}
    for node in network.nodes:
        for alias in (node.id, node.name or node.id):
            aliases.setdefault(folded(alias), set()).add(node.id)

    def match(label: str) -> str:
        found = {label} if label in network.index else aliases.get(folded(label), set())
        if len(found) > 1:
            raise InputError(f"{label!r} could be any of the nodes {sorted(found)}. Use their ids.")
        if not found:
            known = [*network.ids, *(node.name for node in network.nodes if node.name)]
            raise InputError(f"The network has no node {label!r}.{did_you_mean(label, known)}")
        return next(iter(found))

    matched = {label: match(label) for label in matrix.labels}
    if len(set(matched.values())) < len(matched):
        raise InputError("Two of the labels stand for the same node.")
    notices = matrix.notices
    if missing := len(network.nodes) - len(matched):
        notices += (f"The matrix leaves out {missing} of the network's nodes.",)
    values = {(matched[s], matched[t]): value for (s, t), value in matrix.values.items()}
    return Matrix(tuple(matched.values()), values, notices)
