"""Quick proofs that no design exists, in words that name the cause."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.shared.connectivity import WAY_OUT

_REMEDY = "Raise --degree or --delay-factor."


def obstacles(instance: Instance) -> Iterator[str]:
    ids, shortest, limit = instance.ids, instance.shortest_delay, instance.delay_limit
    wanted = instance.traffic > 0
    for s, t in np.argwhere(wanted & ~instance.joinable):
        yield f"Traffic goes from {ids[s]!r} to {ids[t]!r}, but no fiber route does. {WAY_OUT}"
    if not instance.delayed:
        return
    for s, t in np.argwhere(wanted & (shortest > limit)):
        yield (
            f"The shortest route from {ids[s]!r} to {ids[t]!r} has length {shortest[s, t]:g}, "
            f"above the delay limit of {limit[s, t]:g}. Raise --delay-factor."
        )
    yield from _too_many_direct(instance, wanted)
    if instance.degree == 1:
        yield from _ring_too_long(instance, wanted)


def _too_many_direct(instance: Instance, wanted: NDArray[np.bool_]) -> Iterator[str]:
    """A demand that any stop on the way would make too slow needs a lightpath of its own."""
    steps = np.where(instance.joinable, instance.shortest_delay, np.inf)
    with_a_stop = np.array([(row[:, None] + steps).min(axis=0) for row in steps])
    direct = wanted & (with_a_stop > instance.delay_limit)
    for counts, way in ((direct.sum(axis=1), "out of"), (direct.sum(axis=0), "into")):
        for node in np.flatnonzero(counts > instance.ports):
            yield (
                f"{counts[node]} demands {way} {instance.ids[node]!r} meet the delay limit only on "
                f"a direct lightpath, and the node can have {instance.ports[node]}. {_REMEDY}"
            )


def _ring_too_long(instance: Instance, wanted: NDArray[np.bool_]) -> Iterator[str]:
    """At degree 1 a single path passes all of a source's targets, and it spans them."""
    source = int(wanted.sum(axis=1).argmax())
    targets = np.flatnonzero(wanted[source])
    limit, length = instance.delay_limit[source, targets].max(), 0.0
    nearest = instance.shortest_delay[source, targets]
    while len(targets):
        step = int(nearest.argmin())
        length += nearest[step]
        nearest = np.delete(
            np.minimum(nearest, instance.shortest_delay[targets[step], targets]), step
        )
        targets = np.delete(targets, step)
    if length > limit:
        yield (
            f"At degree 1 one path must pass every target of {instance.ids[source]!r}. It is at "
            f"least {length:g} long, above the delay limit of {limit:g}. {_REMEDY}"
        )
