"""GML, as the Internet Topology Zoo writes it. networkx refuses most of those files."""

import html
import re
from pathlib import Path
from typing import Any

from wdmopt import InputError, Network, Reader
from wdmopt.toolkit import files
from wdmopt_plugins.readers.attributed import Item, network_of
from wdmopt_plugins.readers.choosing import renaming
from wdmopt_plugins.readers.xml_tree import MAX_DEPTH

Entries = list[tuple[str, Any, int]]
"""Keys, each with its value and its line. A value may be further entries."""

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n"]|[^\s\[\]"]+')
_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")


def _value(token: str, line: int) -> Any:
    if len(token) > 1 and token.startswith('"'):
        return html.unescape(token[1:-1])
    try:
        return int(token) if _INTEGER.fullmatch(token) else float(token)
    except ValueError:
        if token[0].isalpha() or token[0] == "_":
            return token
        raise InputError(f"line {line}: {token!r:.40} is no number and no quoted text.") from None


def _parse(text: str) -> Entries:
    stack: list[Entries] = [[]]
    key, line = None, 1
    for token in _TOKEN.findall(text.replace("\r\n", "\n").replace("\r", "\n")):
        if token == "\n":
            line += 1
        elif token[0] == "#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not (token[0].isalpha() or token[0] == "_"):
                raise InputError(f"line {line}: expected a key, and found {token!r:.40}.")
            key = token
        else:
            value = [] if token == "[" else _value(token, line)
            stack[-1].append((key, value, line))
            stack += [value] if token == "[" else []
            key = None
            if len(stack) > MAX_DEPTH:
                raise InputError(f"line {line}: nested deeper than the limit of {MAX_DEPTH}.")
            line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise InputError(f"line {line}: the file ends inside a [ ] block. Is it cut short?")
    return stack[0]


def _attributes(entries: Entries) -> dict[str, Any]:
    """A repeated key gives a list."""
    values: dict[str, list[Any]] = {}
    for key, value, _ in entries:
        values.setdefault(key, []).append(_attributes(value) if isinstance(value, list) else value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}


class Gml(Reader):
    """GML, as the Internet Topology Zoo, yEd and Gephi write it."""

    def confidence(self, path: Path, head: str) -> float:
        if re.search(r"^\s{0,80}graph\s+\[|^graph\[", head, re.MULTILINE):
            return 0.55
        return 0.3 if path.suffix.lower() == ".gml" else 0.0

    def read(self, path: Path) -> Network:
        text, notices = files.read_text(path)
        graphs = [value for key, value, _ in _parse(text) if key == "graph"]
        if len(graphs) != 1 or not isinstance(graphs[0], list):
            raise InputError(f"A GML file must hold one graph [ ] block, not {len(graphs)}.")
        items: dict[str, list[Item]] = {"node": [], "edge": []}
        for key, value, line in graphs[0]:
            if key in items:
                if not isinstance(value, list):
                    raise InputError(f"line {line}: {key} must be a [ ] block.")
                items[key].append((f"line {line}", _attributes(value)))
        graph = _attributes([entry for entry in graphs[0] if entry[0] not in items])
        graph.pop("multigraph", None)
        directed = graph.pop("directed", 0) == 1
        with renaming(self, notices) as renamer:
            return network_of(graph, items["node"], items["edge"], directed, renamer)
