"""Branch and bound over the candidates, best bound first, with the dual ascent at every node."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from wdmopt import Design, Infeasible, Run
from wdmopt_formulations.fiber_cost.branching.routes import route_exactly
from wdmopt_formulations.fiber_cost.branching.symmetry import Symmetry
from wdmopt_formulations.fiber_cost.problem import FiberCost
from wdmopt_formulations.fiber_cost.relaxation.dual import Dual, Mask, Proof, Snapshot
from wdmopt_formulations.fiber_cost.routing import Routing

_ROUNDS = 120
_STEPS = 0.01, 0.001
_PROOFS = 2
_GAP_FOR_FULL_STEPS = 0.005
_MIN_STEP_FACTOR = 0.05
_ROUTING_PASSES = 10
_MAX_SNAPSHOT_BYTES = 2e8
_MAX_FRACTIONS_TO_ROUND = 1.0
"""A node's links are rounded to a topology once they are, in all, this near to whole."""
_ROUNDING_ERROR = 1e-12


@dataclass(order=True)
class _Node:
    """The designs with all links of ``lower``, and none outside ``upper``."""

    bound: float
    lower: Mask = field(compare=False)
    upper: Mask = field(compare=False)
    prices: Snapshot = field(compare=False)


class Branching:
    """Searches from a dual that has done its first ascent, until no node is left or time is."""

    def __init__(self, problem: FiberCost, run: Run, dual: Dual, bound: float) -> None:
        self.instance, self.run, self.dual = problem.instance, run, dual
        self._integral, self._objective = problem.integral, math.inf
        self._root = dual.snapshot()
        self._max_snapshots = _MAX_SNAPSHOT_BYTES / sum(array.nbytes for array in self._root)
        self._open = [_Node(bound, dual.lower.copy(), dual.upper.copy(), self._root)]
        cost = self.instance.capped_cost(run.best_objective)
        self._importance = cost + 0.1 * (np.median(cost) or self.instance.cheapest)
        self._symmetry = Symmetry(self.instance)
        self._priced: set[bytes] = set()
        self._unsettled = math.inf
        """The least bound of a topology whose routes were too many to try."""

    @property
    def objective(self) -> float:
        """That of the best design known."""
        return min(self._objective, self.run.best_objective)

    @property
    def bound(self) -> float:
        return min(self.objective, self._unsettled, self._open[0].bound if self._open else math.inf)

    @property
    def _cutoff(self) -> float:
        """A node with this bound holds no better design."""
        return self.objective * (1 - _ROUNDING_ERROR) - 0.9 * self._integral

    def designs(self) -> Iterator[Design]:
        """Each node is an iteration. Raises ``Infeasible`` if the search ends without a design."""
        while self._open and not self.run.stopped():
            node = heapq.heappop(self._open)
            if node.bound >= self._cutoff:
                self._open.clear()
            else:
                yield from self._visit(node)
                self.run.count()
            if self.bound == math.inf:
                raise Infeasible("Branching proved that no design meets the limits.")
            self.run.report_bound(self.bound)

    def _visit(self, node: _Node) -> Iterator[Design]:
        lower, upper = node.lower, node.upper
        if not self._propagate(lower, upper):
            return
        if (lower != upper).any():
            proof = self._ascend(node)
            if node.bound >= self._cutoff:
                return
            built = self.dual.built
            if np.minimum(built, 1 - built).sum() < _MAX_FRACTIONS_TO_ROUND:
                yield from self._price(built > 0.5)
            decided = (lower != upper) & (proof.bound + abs(proof.reduced_cost) >= self._cutoff)
            lower[decided] = upper[decided] = proof.reduced_cost[decided] < 0
            if not self._propagate(lower, upper):
                return
            if (lower != upper).any():
                self._branch(node, built)
                return
        yield from self._price(lower, node.bound)

    def _propagate(self, lower: Mask, upper: Mask) -> bool:
        """Decide what the degrees force. False if they cannot be met."""
        links, max_degree = self.instance.links, self.instance.max_degree
        need = 1 + links.survivable
        while True:
            certain, possible, free = links.degrees(lower), links.degrees(upper), lower != upper
            if certain.max() > max_degree or possible.min() < need:
                return False
            needy, full = possible == need, certain == max_degree
            if (forced := free & (needy[links.a] | needy[links.b])).any():
                lower |= forced
            elif (barred := free & (full[links.a] | full[links.b])).any():
                upper &= ~barred
            else:
                return self.dual.cuts_allow(upper)

    def _ascend(self, node: _Node) -> Proof:
        dual = self.dual
        dual.lower, dual.upper = node.lower, node.upper
        dual.restore(node.prices)
        # The narrower the gap, the finer the steps that can close it.
        gap = 1 - node.bound / (self.objective or 1.0)
        first, last = np.multiply(_STEPS, np.clip(gap / _GAP_FOR_FULL_STEPS, _MIN_STEP_FACTOR, 1))
        proofs = []
        for proof in dual.ascend(self.run, _ROUNDS, (first, last), _PROOFS):
            proofs.append(proof)
            node.bound = max(node.bound, proof.bound)
            if node.bound >= self._cutoff:
                break
        return max(proofs, key=lambda proof: proof.bound)

    def _branch(self, node: _Node, built: NDArray[np.float64]) -> None:
        """Decide the link that is most fractional for its cost."""
        scores = self._importance * (built + 1e-3) * (1.001 - built)
        link = int(np.where(node.lower != node.upper, scores, -1).argmax())
        prices = self.dual.snapshot() if len(self._open) < self._max_snapshots else node.prices
        # A design with any link of the orbit has an equal with this one, so the rest has none.
        without = node.upper & ~self._symmetry.orbit(link, node.lower, node.upper)
        heapq.heappush(self._open, _Node(node.bound, node.lower.copy(), without, prices))
        lower = node.lower.copy()
        lower[link] = True
        heapq.heappush(self._open, _Node(node.bound, lower, node.upper.copy(), prices))

    def _price(self, chosen: Mask, leaf_bound: float | None = None) -> Iterator[Design]:
        """Yield a topology's design if it is the best so far. A leaf is routed exactly."""
        instance, key = self.instance, np.packbits(chosen).tobytes()
        if key in self._priced and (leaf_bound is None or instance.switch.linear):
            return
        self._priced.add(key)
        fibers = np.maximum(chosen, instance.links.kept)
        if not instance.allows(fibers):
            return
        fiber = instance.cost[chosen].sum()
        routing = Routing(instance, fibers, self.run, _ROUTING_PASSES)
        if leaf_bound is not None and not instance.switch.linear:
            bound = max(
                leaf_bound, fiber + route_exactly(routing, self.objective - fiber, self.run)
            )
            if bound < min(self._cutoff, fiber + routing.cost):
                self._unsettled = min(self._unsettled, bound)
        if fiber + routing.cost < self.objective:
            self._objective = fiber + routing.cost
            yield routing.design()
