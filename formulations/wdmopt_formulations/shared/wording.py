"""Wording that the summaries and messages of all problems share."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from wdmopt import Network
from wdmopt.toolkit import money as money

_MAX_LINKS_SHOWN = 120


def wrapped(text: str) -> list[str]:
    """The text as lines that fit a terminal, with later ones indented."""
    return textwrap.wrap(text, 96, subsequent_indent="  ", break_on_hyphens=False)


def link_lines(network: Network, links: Sequence[Mapping[str, Any]]) -> list[str]:
    """The links, unless they are too many to read. Sites go by name where that tells them apart."""
    if not 0 < len(links) <= _MAX_LINKS_SHOWN:
        return []
    names = {node.id: node.name or node.id for node in network.nodes}
    if len(set(names.values())) < len(names):
        names = {node: node for node in names}
    dash = "-" if all(name.isalnum() for name in names.values()) else " - "

    def written(link: Mapping[str, Any]) -> str:
        fibers, ends = link.get("fibers", 1), (names[link["source"]], names[link["target"]])
        return dash.join(ends) + (f"(x{fibers})" if fibers > 1 else "")

    return wrapped("links: " + ", ".join(map(written, links)))
