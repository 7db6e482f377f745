"""A linear switching cost that never exceeds the true one, so linear bounds serve every fabric."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.fiber_cost.closed_forms import Switch
from wdmopt_formulations.fiber_cost.instance import Instance

_MIN_RELATIVE_SPAN = 2.0**-20


class Tangent(NamedTuple):
    """The switching cost is at least ``offset`` + ``slope`` x all ports."""

    slope: float
    offset: float


def secants(switch: Switch, levels: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """The slopes and offsets of the lines through the cost at whole ports around each level."""
    ports = np.zeros_like(levels) if switch.linear else np.floor(levels)
    cost = switch.cost(ports)
    # Among billions of ports, the cost of one more would be lost in rounding.
    span = 1 + np.floor(_MIN_RELATIVE_SPAN * ports)
    slopes = (switch.cost(ports + span) - cost) / span
    return slopes, cost - slopes * ports


def tangent_at(instance: Instance, level: float) -> Tangent:
    """The line through the cost at ``level`` ports and at one more; ports come in whole numbers.

    A node whose own lightpaths take more than that is held to what they cost.
    """
    switch = instance.switch
    if switch.linear:
        return Tangent(switch.factor, 0.0)
    slope = float(secants(switch, np.array(level))[0])
    ports = np.maximum(instance.demand.sum(axis=1), np.floor(level))
    return Tangent(slope, float((switch.cost(ports) - slope * ports).sum()))


def tangents(instance: Instance) -> list[Tangent]:
    """Those worth trying: from the least busy node's own ports up to routes of many hops."""
    if instance.switch.linear:
        return [tangent_at(instance, 0)]
    own = instance.demand.sum(axis=1)
    levels = np.geomspace(max(1, own.min()), max(2, own.mean() * np.log2(instance.size + 2)), 16)
    return [tangent_at(instance, level) for level in np.unique(levels.round())]
