"""A placement on a shape, and its hops over the lightpaths that exist."""

import numpy as np

from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import Array, compact_kernel

_STRANDED = 1000.5


class Layout(State):
    """``heads[k]`` lists where the arcs of position k lead; -1 pads. Real nodes come first."""

    heads: Array
    position: Array
    node_at: Array
    hops: Array
    """Between real nodes, with the transpose. ``trial_hops`` is for a move to a spare position."""
    trial_hops: Array
    queue: Array
    stranded: Array
    """The hops that a pair without a path counts. It is no whole number, and so marks them."""


def layout_of(shape: Shape, real: int, position: Array) -> Layout:
    """``position`` is a permutation. ``count_hops`` fills in the hops."""
    heads, (tail, head) = np.full((shape.size, shape.degree), -1), shape.arcs.T
    heads[tail, np.arange(len(tail)) - np.searchsorted(tail, tail)] = head
    hops, queue = np.zeros((2, real, real)), np.zeros(shape.size, dtype=np.int64)
    stranded = np.array([_STRANDED])
    return Layout(heads, position.copy(), np.argsort(position), hops, hops.copy(), queue, stranded)


@compact_kernel
def count_hops(flow: Array, layout: Layout, hops: Array) -> float:
    """Fill in the hops between the real nodes, and return their mean weighted by ``flow[0]``."""
    real, queue, stranded, total = flow.shape[1], layout.queue, layout.stranded[0], 0.0
    for source in range(real):
        row = hops[0, source]
        for node in range(real):
            row[node] = stranded
        queue[0], row[source], count, front = source, 0, 1, 0
        while front < count:
            for place in layout.heads[layout.position[queue[front]]]:
                node = layout.node_at[place]
                if place >= 0 and node < real and row[node] == stranded:
                    row[node], queue[count], count = row[queue[front]] + 1, node, count + 1
            front += 1
        for target in range(real):
            hops[1, target, source] = row[target]
            total += flow[0, source, target] * row[target]
    return total


@compact_kernel
def count_all_hops(flow: Array, layout: Layout, placements: Array, means: Array) -> None:
    """``count_hops`` for each row of ``placements``."""
    for row in range(len(placements)):
        for node in range(len(layout.position)):
            layout.position[node], layout.node_at[placements[row, node]] = (
                placements[row, node],
                node,
            )
        means[row] = count_hops(flow, layout, layout.hops)
