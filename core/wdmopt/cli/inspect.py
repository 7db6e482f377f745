"""``wdmopt inspect``."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from wdmopt.base import files, input_guard
from wdmopt.base.formatting import counted, number
from wdmopt.cli.options import (
    debug_option,
    input_parameters,
    json_option,
    output_option,
    read_input,
)
from wdmopt.cli.output import show, show_json, tell
from wdmopt.data.network import Network
from wdmopt.data.planning import TAKEN
from wdmopt.io import writing


@click.command(
    params=[
        *input_parameters(),
        output_option("the network as .json, .graphml or .xlsx"),
        json_option(),
        debug_option(),
    ]
)
def inspect(output: Path | None, as_json: bool, **given: Any) -> None:
    """Show what was read from an input, or convert it."""
    if output is not None:
        writing.writer_for(output)
        files.check_writable(output)
    network = read_input(given)
    if output is not None:
        if output.suffix.lower() == ".json":
            input_guard.release(output)
        writing.write(network, output)
    if as_json:
        for notice in network.notices:
            tell(f"Note: {notice}")
        show_json(files.plain(network.to_record()))
    else:
        show([*_summary(network), *(f"Note: {notice}" for notice in network.notices)])


def _summary(network: Network) -> list[str]:
    placed = sum(node.pos is not None for node in network.nodes)
    nodes = f"{len(network.nodes):,}"
    nodes += f", {placed:,} with {network.coordinates} positions" if placed else ", no positions"
    nodes += _count_if_any((node.pass_through for node in network.nodes), "pass-through")
    barred = (not (node.regenerate or node.pass_through) for node in network.nodes)
    nodes += _count_if_any(barred, "without regeneration")
    links = f"{len(network.links):,}"
    if network.links:
        if (fibers := sum(link.fibers for link in network.links)) > len(network.links):
            links += f" with {fibers:,} fiber pairs"
        lengths = [link.dist for link in network.links if link.dist is not None]
        links += f", total length {number(sum(lengths))}" if lengths else ""
        if unmeasured := len(network.links) - len(lengths):
            links += f", {unmeasured:,} without a length"
        count = len(network.components())
        links += ", connected" if count == 1 else f", in {count:,} separate parts"
        links += _count_if_any((link.osnr is not None for link in network.links), "with an OSNR")
    demands = f"{len(network.demands):,}"
    if network.demands:
        amounts = network.demands.values()
        demands += f", one-way, total {number(sum(amounts))}, largest {number(max(amounts))}"
    lines = [network.name, f"  nodes    {nodes}", f"  links    {links}", f"  demands  {demands}"]
    lines += [f"  {title:8} {text}" for title, text in _planning(network)]
    if network.lightpaths:
        lines.append(f"  designed lightpaths  {sum(network.lightpaths.values()):,}")
    return lines


def _planning(network: Network) -> Iterator[tuple[str, str]]:
    if services := network.services:
        protected = _count_if_any((bool(service.protection) for service in services), "protected")
        widths = _count_if_any((service.slots is not None for service in services), "with a width")
        reaches = _count_if_any((service.reach is not None for service in services), "with a reach")
        yield "services", f"{len(services):,}{protected}{widths}{reaches}"
        if network.demands:
            yield (
                "",
                "(demands add up the services as listed; capacity-plan carries each both ways)",
            )
    groups = [link.risks for link in network.links] + [offer.risks for offer in network.offers]
    if names := {name for risks in groups for name in risks}:
        on_links = counted(sum(bool(link.risks) for link in network.links), "link")
        yield "risks", f"{counted(len(names), 'group')}, on {on_links}"
    if offers := network.offers:
        taken = _count_if_any((bool(offer.extra.get(TAKEN)) for offer in offers), "taken")
        yield "offers", f"{len(offers):,}{taken}"
    if network.modes:
        rates = sorted({mode.rate for mode in network.modes})
        span = " to ".join(map(number, sorted({rates[0], rates[-1]})))
        yield "modes", f"{len(network.modes):,}, of {span} Gb/s"
    if network.existing:
        highest = max(channel.slot + channel.width - 1 for channel in network.existing)
        yield "existing", f"{counted(len(network.existing), 'lit channel')}, up to slot {highest:,}"


def _count_if_any(marks: Iterable[bool], what: str) -> str:
    return f", {count:,} {what}" if (count := sum(marks)) else ""
