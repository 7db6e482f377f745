"""The lightpaths of a placement on the fibers, with a count of what overflows."""

from wdmopt_formulations.regular_topology.layout import Layout
from wdmopt_formulations.shared.kernel_state import State
from wdmopt_formulations.shared.kernels import (
    Array,
    compact_kernel,
    inline_kernel,
    inner_kernel,
    int64,
)

_MAX_WEIGHT, _WEIGHT_RATE = 8.0, 0.03


class Plant(State):
    """``toward[r, t, v]`` is the fiber that leaves v on the r-th route to t.

    ``flow`` holds the traffic and its transpose, and ``nearby[v]`` the nodes closest to v.
    """

    flow: Array
    apart: Array
    """The shape's hops between positions."""
    nearby: Array
    toward: Array
    head: Array
    room: Array
    """What each fiber can still take of each wavelength. Below zero it overflows."""
    weight: Array
    """What an overflow counts on each fiber."""


class Lightpaths(State):
    """``ends[a]`` are the positions of arc a, and ``touching[k]`` the arcs at k; -1 pads."""

    ends: Array
    touching: Array
    choice: Array
    """Each arc's route and wavelength."""
    moved: Array
    """The arcs of the move at hand, each with the choice that it had."""


@inline_kernel
def carry(plant: Plant, layout: Layout, paths: Lightpaths, arc: int, count: int) -> float:
    """Add or remove an arc's lightpath, if it has one. Returns the weighted overflow added."""
    here, target = layout.node_at[paths.ends[arc, 0]], layout.node_at[paths.ends[arc, 1]]
    overflow, route, wavelength = 0.0, paths.choice[arc, 0], paths.choice[arc, 1]
    if max(here, target) < plant.flow.shape[1]:
        while here != target:
            fiber = plant.toward[route, target, here]
            room = plant.room[wavelength, fiber]
            overflow += plant.weight[fiber] * (max(0, count - room) - max(0, -room))
            plant.room[wavelength, fiber] = room - count
            here = plant.head[fiber]
    return overflow


@inner_kernel
def choose(plant: Plant, layout: Layout, paths: Lightpaths, arc: int, first: int) -> None:
    """Take the least overflow, then the fewest links, then the next wavelength from ``first``."""
    source, target = layout.node_at[paths.ends[arc, 0]], layout.node_at[paths.ends[arc, 1]]
    least, wavelengths, full = 1 << 60, len(plant.room), len(plant.head)
    for route in range(len(plant.toward) if max(source, target) < plant.flow.shape[1] else 0):
        wavelength = first
        for _ in range(wavelengths):
            here, cost = source, 0
            while here != target and cost < least:
                fiber = plant.toward[route, target, here]
                cost += 1 + full * (plant.room[wavelength, fiber] <= 0)
                here = plant.head[fiber]
            if cost < least:
                least, paths.choice[arc, 0], paths.choice[arc, 1] = cost, route, wavelength
            if cost < full:
                break
            wavelength = wavelength + 1 if wavelength + 1 < wavelengths else 0


@inline_kernel
def list_arcs(layout: Layout, paths: Lightpaths, a: int, b: int) -> int:
    """Put the arcs at either node in ``moved``, once each, and return their number."""
    count, first = 0, layout.position[a]
    for side in range(1 + (a != b)):
        for k in range(paths.touching.shape[1]):
            arc = paths.touching[layout.position[b] if side else first, k]
            if arc >= 0 and not (side and first in (paths.ends[arc, 0], paths.ends[arc, 1])):
                paths.moved[count, 0] = arc
                for field in range(2):
                    paths.moved[count, 1 + field] = paths.choice[arc, field]
                count += 1
    return count


@inner_kernel
def count_overflow(plant: Plant) -> int:
    overflow = 0
    for wavelength in range(len(plant.room)):
        for fiber in range(len(plant.weight)):
            overflow += max(0, -plant.room[wavelength, fiber])
    return overflow


@inner_kernel
def reweigh(plant: Plant) -> None:
    """Raise the weights of the fibers that overflow, so that no overflow is frozen in."""
    for fiber in range(len(plant.weight)):
        aim = 1.0
        for wavelength in range(len(plant.room)):
            aim = _MAX_WEIGHT if plant.room[wavelength, fiber] < 0 else aim
        plant.weight[fiber] += _WEIGHT_RATE * (aim - plant.weight[fiber])


@compact_kernel
def lay_all(plant: Plant, layout: Layout, paths: Lightpaths) -> float:
    overflow = 0.0
    for arc in range(len(paths.ends)):
        choose(plant, layout, paths, arc, int64(0))
        overflow += carry(plant, layout, paths, arc, int64(1))
    return overflow
