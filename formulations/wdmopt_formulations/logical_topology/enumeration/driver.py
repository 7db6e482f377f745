"""Runs the branch and bound for rising targets, and routes the topologies that survive it."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

import numpy as np

from wdmopt import Infeasible, Run
from wdmopt_formulations.logical_topology import routing
from wdmopt_formulations.logical_topology.enumeration.branching import explore
from wdmopt_formulations.logical_topology.enumeration.targets import Pass, next_target
from wdmopt_formulations.logical_topology.enumeration.tree import (
    DEAD,
    IN,
    LEVEL,
    OPEN,
    OUT,
    WORK,
    Tree,
    copy_tree,
    make_tree,
    sites_of,
)
from wdmopt_formulations.logical_topology.instance import Instance
from wdmopt_formulations.logical_topology.routing.router import Router
from wdmopt_formulations.logical_topology.topology import Lightpath, lay_out
from wdmopt_formulations.shared.timing import is_timed

# The routing LP's precision. Aiming this far below a design also rules out its ties.
_BELOW = 1 - 2e-8
# All traffic may cross one lightpath, and its sum depends on the order of adding.
_ABOVE = 1 + 1e-6
# Work is counted in rounds of the price ascent.
_WORK_PER_CALL = 5000
_WORK_PER_LP = 2000
_WORK_PER_PASS = 500
_SUBTREE_LEVEL = 3

Pairs = tuple[tuple[int, int], ...]


class Driver:
    """One proof. It ignores a wavelength limit, but for the ports that this leaves a site."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run, self.router = instance, run, Router(instance)
        self.sites = sites_of(instance)
        self.traffic = instance.traffic[np.ix_(self.sites, self.sites)]
        self.ports = instance.ports[self.sites]
        members = np.arange(2 ** len(self.sites))[:, None] >> np.arange(len(self.sites)) & 1
        leaving = ((members @ self.traffic) * (1 - members)).sum(axis=1)
        self.crossing = np.maximum(leaving, leaving[::-1])
        self.ports_within = members @ self.ports
        self.routed: set[Pairs] = set()
        self.lowest = math.inf
        """The least congestion of the topologies that were routed."""
        self.work, self.failed = 0, False
        # Under an iteration limit the run has to repeat.
        self.threads = run.solver_settings.threads if run.iterations is None else 1
        self.root_lock, self.routing_lock = threading.Lock(), threading.Lock()

    def prove(self) -> float:
        """The optimum, or the highest target that time allowed."""
        run, started = self.run, time.monotonic()
        across = np.minimum(self.ports_within, self.ports_within[::-1])
        bound = float((self.crossing / np.maximum(across, 1)).max())
        bound = max(bound, self.instance.flow_tree_bound)
        passes: list[Pass] = []
        target: float | None = bound
        while target is not None and bound < self._goal():
            run.report_bound(bound)
            before = self.work
            if not self._rule_out(target):
                return bound
            bound = min(target, self._goal())
            passes.append(Pass(bound, self.work - before))
            pace = self.work / max(time.monotonic() - started, 1e-9)
            left = pace * run.seconds_left if is_timed(run) else math.inf
            target = next_target(passes, run.best_bound, self._goal(), left)
        run.cut_short |= bound < self._goal()
        if bound > self.traffic.sum() * _ABOVE:
            raise Infeasible(
                "No topology of this degree carries every demand within the limits. "
                "Raise --degree or loosen a limit."
            )
        return bound

    def _goal(self) -> float:
        """No lightpath needs to carry more than all traffic, so above that there is no design."""
        best = min(self.run.best_objective, self.lowest)
        return min(best * _BELOW, 2 * float(self.traffic.sum()))

    def _rule_out(self, target: float) -> bool:
        """Whether every topology below the target, and below the best design, has been routed."""
        root = make_tree(self.instance)
        self.work += _WORK_PER_PASS
        if self.threads == 1:
            return self._take_subtrees(root, target)
        with ThreadPoolExecutor(self.threads) as pool:
            return all(pool.map(self._take_subtrees, [root] * self.threads, repeat(target)))

    def _take_subtrees(self, root: Tree, target: float) -> bool:
        """One thread's work: advance the shared tree to a subtree, and explore a copy of that."""
        own = make_tree(self.instance)
        while True:
            with self.root_lock:
                if not self._explore(root, target, 0, _SUBTREE_LEVEL):
                    return False
                if root.cursor[LEVEL] < 0:
                    return True
                copy_tree(root, own)
                root.cursor[DEAD] = True  # So its next step is to back out of this subtree.
                explore(root, 1, _SUBTREE_LEVEL, OPEN)
            if not self._explore(own, target, _SUBTREE_LEVEL, OPEN):
                return False

    def _explore(self, tree: Tree, target: float, top: int, bottom: int) -> bool:
        """Whether the tree has left these levels, with every topology on the way settled."""
        while top <= tree.cursor[LEVEL] < bottom:
            if self.run.stopped() or self.failed:
                return False
            if (cutoff := min(target, self._goal())) < tree.cutoff[0]:
                self._aim(tree, cutoff)
            work = int(min(_WORK_PER_CALL, self.run.iterations_left))
            survived = explore(tree, work, top, bottom)
            with self.routing_lock:
                self.work += int(tree.cursor[WORK])
                self.run.count(int(tree.cursor[WORK]))
                if survived:
                    ends = self.sites[tree.ends[:, : tree.cursor[LEVEL]]].tolist()
                    self.failed |= not self._route(tuple(sorted(zip(*ends, strict=True))))
        return not self.failed

    def _aim(self, tree: Tree, cutoff: float) -> None:
        tree.cutoff[0] = cutoff
        tree.traffic[:] = self.traffic / cutoff
        tree.room[:] = self.ports_within - np.ceil(self.crossing / cutoff * (1 - 1e-12))
        tree.priority[OUT], tree.priority[IN] = tree.traffic.sum(axis=1), tree.traffic.sum(axis=0)
        # Keep to the side where traffic is more uneven, but for sites started on the other.
        tree.priority[(tree.priority**2).sum(axis=1).argmin()] -= self.ports

    def _route(self, pairs: Pairs) -> bool:
        """Note a topology's congestion, and submit it if it is the best. False if the LP failed."""
        if pairs in self.routed:
            return True
        self.work += _WORK_PER_LP
        routed = self.router.route([Lightpath(*pair) for pair in pairs], self.run)
        if routed is not None and routed.congestion < self._goal():
            laid = [lightpath for lightpath in lay_out(self.instance, pairs) if lightpath]
            if design := routing.best_routing(self.instance, laid, self.run):
                self.run.listener.offer(design)
        if routed is not None and not routed.optimal:
            return False
        self.routed.add(pairs)
        self.lowest = min(self.lowest, routed.congestion if routed else math.inf)
        return True


def call_kernels(_: Instance, tiny: Instance) -> None:
    """Run on ``tiny`` each kernel that the proof needs."""
    routing.best_routing(tiny, [Lightpath(0, 1)], Run())
    explore(make_tree(tiny), 0, 0, 0)
