"""What a cut or a set of prices proves about the wavelengths or slots that a fiber needs.

Whatever the prices, a design pays at least the cheapest way for each request, and at most for
every channel of every fiber up to its highest.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from wdmopt import Certificate, IncompleteCheck
from wdmopt.toolkit import Pair, is_number
from wdmopt_formulations.shared.planning.plant import SLACK, Plant
from wdmopt_formulations.shared.planning.protection import ProtectionAudit
from wdmopt_formulations.shared.routing.audit.pairs import PricedPairs, Range
from wdmopt_formulations.shared.routing.audit.routes import Demand, PricedRoutes, width_on

# A bound counts as the next whole number only once it is this far above the last.
_ROUNDING = 1 - 2e-6


@dataclass(frozen=True, kw_only=True)
class LoadAudit:
    """An instance of ``rwa`` or ``rsa``, as far as its bounds depend on it."""

    protection: ProtectionAudit
    demands: list[Demand]
    lit: Mapping[Pair, tuple[int, int]]
    """By hop: the channels that are lit, and the most fibers that they take of any one."""
    floor: int
    """What the lit channels need by themselves."""
    duplex: bool
    shortest: bool
    pairs_fibers: bool = False
    """Whether a lightpath that passes a node takes one channel on two of the node's fibers."""

    @property
    def plant(self) -> Plant:
        return self.protection.plant

    def bound(self, certificate: Certificate, claimed: float) -> float:
        """What a certificate proves, up to the claim. It raises as ``certified_bound`` does."""
        if certificate.keys() == {"cut"}:
            low = high = self._across(certificate["cut"])
        elif certificate.keys() - {"transit"} == {"prices"}:
            transit = certificate.get("transit", {})
            low, high = self._at_prices(certificate["prices"], transit, claimed)
        else:
            raise ValueError('it must hold either "cut" or "prices"')
        widest = max(self._least_width(demand) for demand in self.demands)
        proved = max(low, widest, self.floor)
        if proved * _ROUNDING <= claimed - 1 < high * _ROUNDING:
            raise IncompleteCheck(proved)
        return min(claimed, proved)

    def _least_width(self, demand: Demand) -> float:
        if len(demand.tiers) == 1:
            return demand.tiers[0][1]
        return width_on(demand.tiers, self.plant.distance(demand.source, demand.target))

    def _hop(self, a: str, b: str) -> Pair:
        """The two directions of a link are one resource to duplex lightpaths."""
        return (b, a) if self.duplex and b < a else (a, b)

    def _require_nodes(self, nodes: Iterable[Any]) -> None:
        for node in nodes:
            if not isinstance(node, str) or node not in self.plant.lengths:
                raise ValueError(f"{node!r:.40} is no node with a link")

    def _across(self, cut: Any) -> float:
        if not isinstance(cut, list):
            raise ValueError('"cut" must list the nodes on one side')
        self._require_nodes(cut)
        side, loads = set(cut), [0.0, 0.0]
        for demand in self.demands:
            if (leaves := demand.source in side) != (demand.target in side):
                lightpaths = demand.requests * (1 + demand.protected)
                loads[leaves] += lightpaths * self._least_width(demand)
        for (a, b), (channels, _) in self.lit.items():
            loads[a in side] += channels * ((a in side) != (b in side))
        links = self.plant.links.items()
        fibers = sum(link.fibers for (a, b), link in links if a in side and b not in side)
        return (sum(loads) if self.duplex else max(loads)) / fibers if fibers else 0.0

    def _read_prices(self, stored: Any, transit: Any) -> tuple[dict[Pair, float], dict[str, float]]:
        """The prices of hops and of passing nodes, scaled so that the highest is 1."""
        if not isinstance(stored, dict) or not all(isinstance(r, dict) for r in stored.values()):
            raise ValueError('"prices" must hold a price by node and neighbor')
        if not isinstance(transit, dict):
            raise ValueError('"transit" must hold a price by node')
        if transit and not self.pairs_fibers:
            raise ValueError('"transit" holds only for duplex lightpaths without conversion')
        self._require_nodes(transit)
        prices: dict[Pair, float] = {}
        for a, row in stored.items():
            for b, price in row.items():
                if (a, b) not in self.plant.links:
                    raise ValueError(f"it prices {a!r:.40} to {b!r:.40}, where there is no link")
                if self._hop(a, b) in prices:
                    raise ValueError(f"it prices the link {a} - {b} twice")
                prices[self._hop(a, b)] = price
        for price in (given := [*prices.values(), *transit.values()]):
            if not is_number(price) or price < 0:
                raise ValueError(f"a price must be a number of at least 0, not {price!r:.40}")
        top = max(given, default=0) or 1
        return {k: p / top for k, p in prices.items()}, {k: p / top for k, p in transit.items()}

    def _at_prices(self, stored: Any, stored_transit: Any, claimed: float) -> Range:
        (prices, transit), plant = self._read_prices(stored, stored_transit), self.plant
        # No channel can be of use on more fibers than there are lightpaths.
        lightpaths = sum(demand.requests * (1 + demand.protected) for demand in self.demands)
        worth = paid = 0.0
        for hop, price in prices.items():
            channels, taken = self.lit.get(hop, (0, 0))
            worth += price * min(plant.links[hop].fibers, lightpaths + taken)
            paid += price * channels
        for node, price in transit.items():
            fibers = sum(plant.links[node, other].fibers for other in plant.lengths[node])
            worth += price * min(fibers // 2, lightpaths)
        if not worth:
            return 0.0, 0.0
        # A route pays for each node that it leaves, and gets that of its source back.
        for demand in self.demands if transit else ():
            paid -= transit.get(demand.source, 0) * demand.requests * (1 + demand.protected)
        by_hop = {
            a: {b: prices.get(self._hop(a, b), 0.0) + transit.get(a, 0.0) for b in row}
            for a, row in plant.lengths.items()
        }
        return self._narrow(PricedRoutes(plant, by_hop), paid, worth, claimed)

    def _narrow(self, routes: PricedRoutes, paid: float, worth: float, claimed: float) -> Range:
        """Narrow the requests' ranges in turn, until the claim is proved or more cannot be."""
        pairs = PricedPairs(self.protection, routes)
        waiting = deque[tuple[int, Iterator[Range], Range]]()
        for demand, least, is_exact in self._first_estimates(routes):
            paid += demand.requests * least
            if not is_exact:
                ranges = (
                    pairs.ranges(demand, self.shortest)
                    if demand.protected
                    else self._exact_range(routes, demand)
                )
                waiting.append((demand.requests, ranges, (least, math.inf)))
        unsettled = 0.0  # The width of the ranges that the search gave up on.

        def upper_limit() -> float:
            widths = (requests * (high - low) for requests, _, (low, high) in waiting)
            return (paid + unsettled + sum(widths)) / worth

        for step in itertools.count():
            if not waiting or paid / worth * _ROUNDING > claimed - 1:
                break
            reached = math.ceil(paid / worth * _ROUNDING)
            if step % len(self.demands) == 0 and upper_limit() <= reached:
                break
            requests, ranges, (low, high) = waiting.popleft()
            if narrower := next(ranges, None):
                paid += requests * max(0.0, narrower[0] - low)
                waiting.append((requests, ranges, (max(low, narrower[0]), narrower[1])))
            else:
                unsettled += requests * max(0.0, high - low)
        return paid / worth, upper_limit()

    def _first_estimates(self, routes: PricedRoutes) -> Iterator[tuple[Demand, float, bool]]:
        """What each demand pays at least if any route has its least width, and if that is exact."""
        ordered = sorted(self.demands, key=lambda demand: (demand.source, demand.protected))
        for (source, protected), group in itertools.groupby(
            ordered, key=lambda demand: (demand.source, demand.protected)
        ):
            tree = routes.tree(source) if protected else routes.single_tree(source, self.shortest)
            for demand in group:
                width = self._least_width(demand)
                if demand.target not in tree.cost or width == math.inf:
                    yield demand, math.inf, True
                    continue
                tiers = [tier for tier in demand.tiers if tier[1] >= width]
                is_exact = not protected and not self.shortest and tiers[0][0] == math.inf
                least = (1 + protected) * width * tree.cost[demand.target]
                yield demand._replace(tiers=tiers), least, is_exact

    def _exact_range(self, routes: PricedRoutes, demand: Demand) -> Iterator[Range]:
        distance = self.plant.distance(demand.source, demand.target)
        cost, _ = routes.cheapest(demand, distance * SLACK if self.shortest else math.inf)
        yield cost, cost
