"""From whatever the user has to a Network, and from there to a Problem."""

import codecs
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from wdmopt import registry
from wdmopt.base import files, parameters
from wdmopt.base.errors import InputError, blaming, did_you_mean, set_aside
from wdmopt.base.garbage_collection import fewer_collections
from wdmopt.data import transforms
from wdmopt.data.lookup import Directory
from wdmopt.data.network import Network
from wdmopt.data.result import Result
from wdmopt.data.transforms import TRAFFIC_MODELS
from wdmopt.interfaces.choices import Choices, Named, parse_choices, refuse_unused
from wdmopt.interfaces.problem import Problem
from wdmopt.interfaces.reader import TWO_WAY, Matrix, Part, Reader
from wdmopt.io import parts

_HEAD_BYTES = 8192
_OWN_MODES = (
    "--modes replaces the modes of --equipment, so their OSNR includes none of GNPy's margins. "
    "Give it the raised figures, or add --margin."
)


@fewer_collections()
def read(
    source: Any,
    *,
    traffic: str | os.PathLike[str] | None = None,
    traffic_direction: Literal["one-way", "two-way"] | None = None,
    largest_component: bool = False,
    default_length: float | None = None,
    encoding: str | None = None,
    sheet: Named = None,
    column: Named = None,
    matrix: Literal["traffic", "lengths", "adjacency"] | None = None,
    modes: str | os.PathLike[str] | None = None,
    existing: str | os.PathLike[str] | Result | None = None,
    equipment: str | os.PathLike[str] | None = None,
) -> Network:
    """Read a network.

    Parameters
    ----------
    source : str, path, networkx graph, mapping, Result or Network
        A file, a folder of tables, a named input, or node-link data.
    traffic : str or path, optional
        Replaces the demands and services: a file, or ``uniform``, ``random`` or ``gravity``.
    traffic_direction : {"one-way", "two-way"}, optional
        Overrules the reader on whether the demands are mirrored.
    largest_component : bool, default False
        Keep only the largest connected part.
    default_length : float, optional
        For links that have no length, and no positions to measure one.
    encoding : str, optional
        Of text that is not Unicode.
    sheet : mapping, str or list of str, optional
        Which sheet or file holds what, as in ``{"links": "Routes"}`` or ``"links=Routes"``.
    column : mapping, str or list of str, optional
        Which heading holds what, as in ``{"length": "Span"}`` or ``"length=Span"``.
    matrix : {"traffic", "lengths", "adjacency"}, optional
        What a matrix holds.
    modes : str or path, optional
        Replaces the transponder modes: a table, or a GNPy equipment file.
    existing : str, path or Result, optional
        Replaces the lit channels: a table, or a result whose lightpaths they are.
    equipment : str or path, optional
        For a GNPy topology, its equipment file. It gives the modes and the band, and GNPy computes
        each link's ``osnr``. This needs the extra ``gnpy``.

    Returns
    -------
    Network
        Its ``notices`` say what reading changed or assumed.

    Raises
    ------
    InputError
        If a file is at fault or unclear, or an option has no effect on it.
    """
    if traffic_direction not in (None, "one-way", "two-way"):
        raise InputError(
            f"traffic-direction must be one-way or two-way, not {traffic_direction!r}."
        )
    named_model = isinstance(traffic, str) and traffic.partition(":")[0] in TRAFFIC_MODELS
    model = str(traffic) if named_model and not Path(str(traffic)).is_file() else None
    second: dict[Part, Any] = {"traffic": traffic, "modes": modes, "existing": existing}
    second = {part: file for part, file in second.items() if file is not None}
    choices = parse_choices(sheet, column, matrix, second)
    if not isinstance(equipment, str | os.PathLike | None):
        raise InputError(f"equipment must be a file, not {equipment!r:.40}.")
    choices = replace(choices, equipment=None if equipment is None else Path(equipment))
    with _encoded_as(encoding):
        network = _network_of(source, choices)
        for_parts = replace(choices, replaced=frozenset(), equipment=None)
        for part, file in second.items():
            if part != "traffic" or model is None:
                network = _with_part(network, part, file, for_parts)
    refuse_unused(choices)
    if equipment is not None and modes is not None:
        network = transforms.noted(network, _OWN_MODES)
    if two_way_because := network.extra.get(TWO_WAY):
        network = replace(network, extra={k: v for k, v in network.extra.items() if k != TWO_WAY})
    if largest_component:
        network = transforms.largest_component(network)
    if model is not None:
        network, two_way_because = transforms.with_traffic_model(network, model), None
    if default_length is not None:
        network = transforms.with_default_length(network, default_length)
    return transforms.with_direction(network, traffic_direction, two_way_because)


def read_matrix(file: str | os.PathLike[str], network: Network | None = None) -> Matrix:
    """Read a file of numbers by pair, such as distances.

    Parameters
    ----------
    file : str or path
        A matrix, or a list of pairs.
    network : Network, optional
        If given, the labels are matched to its nodes, and become their ids.

    Returns
    -------
    Matrix
        Mirrored if one half of it was blank.

    Raises
    ------
    InputError
        If the file holds no such numbers, or a label fits no node.
    """
    with blaming(path := Path(file)):
        matrix = _reader_for(path, Choices()).read_matrix(path, network)
        labels, values, notices, because = matrix if network is None else _matched(matrix, network)
    if because is None:
        return Matrix(labels, values, notices)
    return Matrix(labels, transforms.mirrored(values), (*notices, f"{because}, so it is mirrored."))


def _with_part(network: Network, part: Part, file: Any, choices: Choices) -> Network:
    if part == "existing" and isinstance(file, Result):
        return parts.with_earlier_plan(network, file)
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"{part} must be a file, not {file!r:.40}.")
    with blaming(path := Path(file)):
        if part == "existing" and (result := _result_in(path)):
            return parts.with_earlier_plan(network, result)
        other = _reader_for(path, choices).read_part(path, part, network)
        return parts.with_part(network, part, other)


def _result_in(path: Path) -> Result | None:
    if not _head(path).lstrip().startswith("{"):
        return None
    record = files.parse_json(files.read_text(path)[0])
    return Result.from_record(record) if "problem" in record and "nodes" not in record else None


@contextmanager
def _encoded_as(encoding: str | None) -> Iterator[None]:
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise InputError(f"No encoding is named {encoding!r}. An example is cp1250.") from None
    token = files.chosen_encoding.set(encoding)
    try:
        yield
    finally:
        files.chosen_encoding.reset(token)


def problem(name: str, network: Any, /, **values: Any) -> Problem:
    """Pose an installed problem.

    Parameters
    ----------
    name : str
        As ``wdmopt list`` shows it.
    network : Network, or anything that `read` takes
        Its input.
    **values
        Its parameters.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        If there is no such problem, or the input or a parameter does not suit it.
    """
    problem_class: type[Problem] = registry.load("problems", name)
    return parameters.construct(problem_class, name, values, read(network))


def _network_of(source: Any, choices: Choices) -> Network:
    if isinstance(source, Network):
        return source
    if isinstance(source, Result):
        return source.designed_network()
    if isinstance(source, Mapping):
        return Network.from_record(source)
    if isinstance(source, str | os.PathLike):
        return _named(os.fspath(source), choices)
    import networkx as nx

    if not isinstance(source, nx.Graph):
        raise InputError(f"Cannot read a network from a {type(source).__name__}.")
    record = nx.node_link_data(nx.relabel_nodes(source, str), edges="edges")
    if len(record["nodes"]) < len(source):
        raise InputError("Two nodes of the graph have the same id when written as text.")
    return Network.from_record(record)


def _named(text: str, choices: Choices) -> Network:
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
        network = _reader_for(path, choices).read(path)
    return network if network.name else replace(network, name=path.stem)


def _head(path: Path) -> str:
    if path.is_dir():
        return ""
    if path.exists() and not path.is_file():
        raise InputError("Cannot read from a pipe or a device. Save the input as a file first.")
    try:
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}.") from error
    head = data.decode(files.encoding_of(data), errors="replace")
    if not head.strip() and len(data) < _HEAD_BYTES:
        raise InputError("The file is empty.")
    return head


def _reader_for(path: Path, choices: Choices) -> Reader:
    files.note_input(path)
    head = _head(path)
    rated: dict[str, tuple[float, Reader]] = {}
    broken = ""
    for entry in registry.entries("readers"):
        try:
            if entry.error:
                raise entry.error
            reader = entry.plugin()
            rated[entry.name] = (float(reader.confidence(path, head)), reader)
        except InputError:
            raise
        except Exception as error:
            broken += f" {set_aside(entry.name, error)}"
    confidence, best = max(rated.values(), key=lambda item: item[0], default=(0, None))
    if best is None or confidence <= 0:
        raise InputError(f"No reader knows this format. Readers: {', '.join(rated)}.{broken}")
    vars(best)["choices"] = choices  # A reader may be a frozen dataclass.
    return best


def _matched(matrix: Matrix, network: Network) -> Matrix:
    directory = Directory(network.nodes)
    matched = {label: directory.find(label) for label in matrix.labels}
    if len(set(matched.values())) < len(matched):
        raise InputError("Two of the labels stand for the same node.")
    notices = matrix.notices
    if missing := len(network.sites) - len(matched):
        notices += (f"The matrix leaves out {missing} of the network's nodes.",)
    values = {(matched[s], matched[t]): value for (s, t), value in matrix.values.items()}
    return Matrix(tuple(matched.values()), values, notices, matrix.two_way_because)
