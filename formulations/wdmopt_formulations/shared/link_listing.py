"""A design's links, for people."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

_MOST_LINKS_SHOWN = 120


def link_lines(links: Sequence[Mapping[str, Any]]) -> list[str]:
    if len(links) > _MOST_LINKS_SHOWN:
        return []
    names = (
        f"{k['source']}-{k['target']}" + f"(x{k['fibers']})" * (k["fibers"] > 1) for k in links
    )
    text = "links: " + ", ".join(names)
    return textwrap.wrap(text, 96, subsequent_indent="  ", break_on_hyphens=False)
