"""The problem as arrays over node positions, for the methods."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wdmopt import Network
from wdmopt_formulations.shared.fiber_graph import FiberGraph

# Lengths summed in another order differ in the last bits, which must not break a tight limit.
_DELAY_SLACK = 1 + 1e-10


class Instance:
    def __init__(
        self,
        network: Network,
        degree: int,
        delay_factor: float | None,
        delay_basis: str,
        wavelengths: int | None,
        parallel: bool,
    ) -> None:
        self.ids, self.index = network.ids, network.index
        self.size = len(network.nodes)
        self.traffic = network.traffic
        self.fibers = FiberGraph(network) if network.links else None
        self.degree, self.wavelengths, self.parallel = degree, wavelengths, parallel
        self.delayed = delay_factor is not None
        self._delay_factor, self._delay_basis = delay_factor, delay_basis

    @cached_property
    def shortest_delay(self) -> NDArray[np.float64]:
        """Infinite where no lightpath can go. Without links, any can, and each counts 1."""
        return 1 - np.eye(self.size) if self.fibers is None else self.fibers.distance

    @cached_property
    def joinable(self) -> NDArray[np.bool_]:
        return np.isfinite(self.shortest_delay) & ~np.eye(self.size, dtype=bool)

    @cached_property
    def delay_limit(self) -> NDArray[np.float64]:
        shortest = self.shortest_delay
        if self._delay_factor is None:
            return np.full_like(shortest, np.inf)
        if self._delay_basis == "network":
            shortest = np.full_like(shortest, shortest[np.isfinite(shortest)].max())
        return shortest * (self._delay_factor * _DELAY_SLACK)

    @cached_property
    def ports(self) -> NDArray[np.int64]:
        """The most lightpaths that each node can have each way, under all the limits."""
        partners = self.joinable.sum(axis=1).tolist()
        ports = [self.degree if self.parallel and p else min(self.degree, p) for p in partners]
        if self.fibers is not None and self.wavelengths is not None:
            channels = (self.wavelengths * count for count in self.fibers.fibers_at.tolist())
            ports = list(map(min, ports, channels))
        return np.array(ports, dtype=np.int64)

    def copies(self, source: int, target: int) -> int:
        """The most lightpaths that can go from one node to another."""
        if not self.joinable[source, target]:
            return 0
        return int(min(self.ports[source], self.ports[target])) if self.parallel else 1

    @cached_property
    def unit(self) -> float:
        """The mean traffic a port: a scale that keeps LPs well conditioned in any units."""
        return float(self.traffic.sum() / max(1, self.ports.sum()))
