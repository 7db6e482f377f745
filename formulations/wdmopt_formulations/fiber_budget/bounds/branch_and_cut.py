"""The bound ``branch-and-cut``."""

from collections.abc import Callable

from wdmopt import Bound, Infeasible, Run
from wdmopt_formulations.fiber_budget import compilation
from wdmopt_formulations.fiber_budget.bounds.flow_dual import has_room_for_cuts
from wdmopt_formulations.fiber_budget.counting import min_wavelengths
from wdmopt_formulations.fiber_budget.problem import FiberBudget

_MAX_NODES_FOR_TREES = 60
"""Beyond this, branching seldom adds to the cuts in the time that auto has."""
_FIRST_ROUNDS = 300
_STRIDES_PER_BOUND = 100
"""Where wavelengths are many, one tree rules out this part of them."""


class BranchAndCut(Bound[FiberBudget]):
    """Rules out one number of wavelengths after another, by cuts and branches on flow-dual's LP."""

    cheap = False

    def refusal(self, problem: FiberBudget) -> str | None:
        if not has_room_for_cuts(problem):
            return "there are too many pairs and candidates. The limit is about 100 nodes."
        return None

    def share(self, problem: FiberBudget) -> float:
        return 0.6 if problem.instance.size <= _MAX_NODES_FOR_TREES else 0.3

    def prepare(self, problem: FiberBudget, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.fiber_budget.relaxation.separation import warm_up

        compilation.prepare(announce, warm_up)

    def compute(self, problem: FiberBudget, run: Run) -> float:
        from wdmopt_formulations.fiber_budget.bounds.branching import Brancher
        from wdmopt_formulations.fiber_budget.relaxation.program import Relaxation

        instance = problem.instance
        root = Relaxation(instance, int(max(min_wavelengths(instance), run.best_bound)))
        for wavelengths in root.ascend(_FIRST_ROUNDS, run):
            run.report_bound(wavelengths)
        bound, brancher = root.wavelengths, Brancher(instance, run)
        # Strides grow while cuts alone succeed, and shrink after each failure.
        tree_stride = max(1, bound // _STRIDES_PER_BOUND)
        stride, growth = tree_stride, 2
        # Another thread may lower the incumbent at any time, so each round reads it once.
        while bound < (objective := run.best_objective) and not run.stopped():
            level = int(min(bound + stride - 1, objective - 1, instance.lightpaths))
            brancher.separator.move_to(root, level)
            if brancher.cuts_rule_out(root) or (
                stride <= tree_stride and brancher.tree_rules_out(root.copy())
            ):
                if level == instance.lightpaths:
                    raise Infeasible("No topology within the budget is connected well enough.")
                bound, stride = level + 1, stride * (1 if brancher.branched else growth)
                run.report_bound(bound)
            elif level == bound and stride <= tree_stride:
                break
            else:
                stride, growth = max(1, (level + 1 - bound) // 2), 1
        return bound
