"""Every method of a problem by itself, so that no other's proof hides a false one."""

import math

from tests.support import INSTALLED_SOLVERS
from wdmopt import Infeasible, Run, registry
from wdmopt.engine.tasks import perform

SOLVER_NAMES = INSTALLED_SOLVERS


def claims(problem, group, name, solver="highs", iterations=2000):
    """The bound that a method proves, and the objective of its design; None if it refuses."""
    method = registry.load(group, f"{problem.name}.{name}")()
    if method.refusal(problem):
        return None
    run = Run(iterations=iterations, solver=registry.load("solvers", solver)())
    try:
        perform(method, problem, run)
    except Infeasible:
        return math.inf, math.inf
    if run.best_design is None:
        return run.best_bound, math.inf
    evaluation = problem.evaluate(run.best_design)
    assert evaluation.feasible, (name, evaluation.violations)
    return run.best_bound, evaluation.objective


def assert_no_false_claim(problem, optimum, methods, seed):
    """``methods`` lists the names in each group. The solver follows from the seed."""
    if problem.obstacle():
        assert optimum == math.inf
        return
    solver = SOLVER_NAMES[seed % len(SOLVER_NAMES)]
    for group, names in methods.items():
        for name in names:
            if found := claims(problem, group, name, solver):
                assert found[0] - 1e-5 <= optimum <= found[1], (name, solver)
