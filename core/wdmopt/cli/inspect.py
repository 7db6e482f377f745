"""``wdmopt inspect``."""

from pathlib import Path

import click

from wdmopt import files, reading
from wdmopt.cli.options import debug_option, input_parameters, json_option, output_option
from wdmopt.cli.output import number, show, show_json, tell
from wdmopt.errors import InputError
from wdmopt.network import Network


@click.command(
    params=[
        *input_parameters(),
        output_option("the network as node-link JSON"),
        json_option(),
        debug_option(),
    ]
)
def inspect(source: str, traffic: str | None, output: Path | None, as_json: bool) -> None:
    """Show what was read from an input."""
    if output is not None:
        if output.suffix.lower() not in ("", ".json"):
            raise InputError(f"Cannot write {output}: networks are saved as .json.")
        files.check_writable(output)
    network = reading.read(source, traffic=traffic)
    for notice in network.notices:
        tell(f"Note: {notice}")
    record = files.plain(network.to_record())
    if output is not None:
        files.write_text(output, files.json_text(record))
    if as_json:
        show_json(record)
    else:
        show(_summary(network))


def _summary(network: Network) -> list[str]:
    import networkx as nx

    placed = sum(node.pos is not None for node in network.nodes)
    nodes = f"{len(network.nodes):,}"
    nodes += f", {placed:,} with {network.coordinates} positions" if placed else ", no positions"
    links = f"{len(network.links):,}"
    if network.links:
        lengths = [link.dist for link in network.links if link.dist is not None]
        links += f", total length {number(sum(lengths))}" if lengths else ""
        if unmeasured := len(network.links) - len(lengths):
            links += f", {unmeasured:,} without a length"
        graph = nx.Graph([(link.source, link.target) for link in network.links])
        graph.add_nodes_from(network.ids)
        parts = nx.number_connected_components(graph)
        links += ", connected" if parts == 1 else f", in {parts:,} separate parts"
    demands = f"{len(network.demands):,}"
    if network.demands:
        amounts = network.demands.values()
        demands += f", one-way, total {number(sum(amounts))}, largest {number(max(amounts))}"
    lines = [network.name, f"  nodes    {nodes}", f"  links    {links}", f"  demands  {demands}"]
    if network.lightpaths:
        lines.append(f"  designed lightpaths  {sum(network.lightpaths.values()):,}")
    return lines
