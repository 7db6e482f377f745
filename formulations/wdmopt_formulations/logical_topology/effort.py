"""How much work the branch and bound faces, judged by the number of topologies."""

import math

from wdmopt_formulations.logical_topology.instance import Instance

_MAX_SITES = 16  # Cuts are kept for every set of sites.
_MAX_LIGHTPATHS = 256
# Decimal digits of the number of topologies. At degree 2 these are 10 and 11 sites.
_MAX_PROVABLE_DIGITS = 12
_MAX_PROMISING_DIGITS = 14


def _ways(lightpaths: int, pairs: int, parallel: bool) -> int:
    return math.comb(pairs + lightpaths - 1 if parallel else pairs, lightpaths)


def topology_digits(instance: Instance) -> float:
    """Roughly log10 of the number of topologies that use every port. Infinite if out of reach.

    It treats full transmitters and full receivers as independent events.
    """
    ports = instance.ports.tolist()
    if sum(map(bool, ports)) > _MAX_SITES or sum(ports) > _MAX_LIGHTPATHS:
        return math.inf
    partners, parallel = instance.joinable.sum(axis=1).tolist(), instance.parallel
    one_side = math.prod(_ways(d, p, parallel) for d, p in zip(ports, partners, strict=True) if d)
    anywhere = _ways(sum(ports), max(1, sum(partners)), parallel)
    return 2 * math.log10(one_side) - math.log10(anywhere)


def is_promising(instance: Instance) -> bool:
    """Whether seconds of branching may give a better bound than the relaxations do."""
    return topology_digits(instance) <= _MAX_PROMISING_DIGITS


def is_provable(instance: Instance) -> bool:
    """Whether the branching can be expected to finish within minutes."""
    return topology_digits(instance) <= _MAX_PROVABLE_DIGITS
