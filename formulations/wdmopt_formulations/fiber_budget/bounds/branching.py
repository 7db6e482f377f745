"""The search tree of ``branch-and-cut``: shows that no whole links allow W wavelengths."""

from typing import NamedTuple

import numpy as np

from wdmopt import Run
from wdmopt_formulations.fiber_budget.instance import Instance
from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation
from wdmopt_formulations.fiber_budget.relaxation.separation import Separator
from wdmopt_formulations.shared.timing import is_timed

_WHOLE = 0.02
_MAX_GAIN = 0.01
_TRIAL_SHARE, _MIN_CLOSED = 0.35, 0.01
"""A tree that has closed less than this after that share of its time is given up."""


class Effort(NamedTuple):
    """A node ends once the gain of its last ``window`` calls, ``hope`` times, would not do."""

    window: int
    hope: float
    max_calls: int
    calls_per_separation: int


_ROOT, _NODE, _LEAF = Effort(12, 4, 300, 1), Effort(2, 2.5, 14, 2), Effort(10, 10, 60, 2)


class Branch(NamedTuple):
    """A step down (0) or up (1) on a candidate, over ``distance``, from a node's progress."""

    direction: int
    candidate: int
    distance: float
    progress: float


class Brancher:
    """Branches depth first, on the link whose earlier branches gained most (pseudocosts)."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.run, self.separator = run, Separator(instance, run.rng)
        self.gain, self.branches, self.length = np.zeros((3, 2, len(instance.links.a)))
        self.branched = False

    def cuts_rule_out(self, root: Relaxation) -> bool:
        """Whether inequalities alone are enough. It leaves the links' ranges as they are."""
        self._solve(root, _ROOT, fixing=False)
        return root.proof.holds

    def tree_rules_out(self, root: Relaxation) -> bool:
        """False if time runs short, or if whole links seem to carry the lightpaths as fractions."""
        self.branched, closed, run = True, 0.0, self.run
        # Giving up pays only where a search can use the time.
        yielding = is_timed(run) and run.best_objective < np.inf
        verdict_at = (1 - _TRIAL_SHARE) * run.seconds_left if yielding else 0
        stack: list[tuple[Relaxation, float, Branch | None]] = [(root, 1.0, None)]
        while stack:
            node, part, branch = stack.pop()
            progress = self._solve(node, _NODE)
            if branch is not None:
                self._learn(branch, progress)
            if not node.proof.holds and self._choose(node) is None:
                progress = self._solve(node, _LEAF)
            if node.proof.holds:
                closed += part
                continue
            hopeless = closed < _MIN_CLOSED and run.lacks(verdict_at)
            if hopeless or run.stopped() or (link := self._choose(node)) is None:
                return False
            built, candidate = node.mean_built[link], node.candidates[link]
            self.length[:, candidate] = node.length[link]
            down, up = node.copy(), node
            down.high[link], up.low[link] = np.floor(built), np.floor(built) + 1
            stack.append((down, part / 2, Branch(0, candidate, built % 1, progress)))
            stack.append((up, part / 2, Branch(1, candidate, 1 - built % 1, progress)))
        return True

    def _solve(self, node: Relaxation, effort: Effort, fixing: bool = True) -> float:
        """Advance at least once, so that the proof is this node's own. Returns its progress."""
        history = [-np.inf] * effort.window
        for call in range(1, effort.max_calls + 1):
            proof = node.advance()
            self.run.count()
            history.append(max(proof.progress, history[-1]))
            if proof.holds or self.run.stopped():
                break
            if fixing:
                node.fix_by_reduced_costs()
            gain = history[-1] - history[-1 - effort.window]
            if 1 - history[-1] > effort.hope * gain and node.spent() < 1.002:
                break
            if call % effort.calls_per_separation == 0:
                self.separator.separate(node)
        return max(history[-1], node.spent()) if proof.holds else history[-1]

    def _learn(self, branch: Branch, progress: float) -> None:
        gain = max(0.0, min(progress, 1 + _MAX_GAIN) - branch.progress)
        self.gain[branch.direction, branch.candidate] += gain / branch.distance
        self.branches[branch.direction, branch.candidate] += 1

    def _choose(self, node: Relaxation) -> int | None:
        built = node.mean_built
        part = built % 1
        open_ = (np.minimum(part, 1 - part) > _WHOLE) & (node.low < built) & (built < node.high)
        if not open_.any():
            return None
        # Until a link has a history, its gain is taken to follow its length.
        tried = (self.branches * self.length).sum(axis=1, keepdims=True)
        guess = (self.gain.sum(axis=1, keepdims=True) + 1e-9) / (tried + 1e-6) * node.length
        on = node.candidates
        down, up = (self.gain[:, on] + guess / 2) / (self.branches[:, on] + 0.5)
        return int(np.where(open_, down * part * up * (1 - part), -1).argmax())
