"""The ILPs on real solvers. They are run without the cheap bounds, so they prove it alone."""

import math

import pyomo.environ as pyo
import pytest

import wdmopt
from tests.formulations.rwa.rwa_truth import OPTIONS, label, optimum, small_problem
from tests.support import SOLVERS, network_of
from wdmopt import Run
from wdmopt.engine.tasks import perform
from wdmopt_formulations.rwa import Rwa
from wdmopt_formulations.rwa.models.link_flow import LinkFlow
from wdmopt_formulations.rwa.models.paths import Paths


def feasible_problem(options):
    first = 100 * OPTIONS.index(options)
    problems = (small_problem(seed, options) for seed in range(first, first + 100))
    return next(problem for problem in problems if 1 < optimum(problem) < math.inf)


def solve_alone(formulation, problem):
    run = Run(solver=wdmopt.registry.load("solvers", "highs")())
    perform(formulation, problem, run)
    return problem.evaluate(run.best_design).objective, run.best_bound


def odd_cycle_of_conflicts():
    """Three duplex lightpaths on a star that clash in pairs: a load of 2, but 3 wavelengths.

    The idle fourth leaf hides that from the bounds.
    """
    traffic = [[int(0 < s < t < 4) for t in range(5)] for s in range(5)]
    return network_of(traffic, [(0, leaf, 1) for leaf in (1, 2, 3, 4)])


@pytest.mark.parametrize("options", OPTIONS, ids=label)
def test_link_flow_is_exact(options):
    problem = feasible_problem(options)
    objective, bound = solve_alone(LinkFlow(), problem)
    assert objective == optimum(problem) == math.ceil(bound - 1e-6)


@pytest.mark.parametrize("options", OPTIONS, ids=label)
def test_paths_gives_a_design_and_claims_no_bound(options):
    problem = feasible_problem(options)
    objective, bound = solve_alone(Paths(routes=20), problem)
    assert bound == -math.inf
    # With every route on offer it is exact, but a protected route comes with one partner only.
    assert objective >= optimum(problem) if problem.protection else objective == optimum(problem)


@pytest.mark.parametrize("options", OPTIONS, ids=label)
def test_a_warm_start_satisfies_the_model_and_decodes_again(options):
    problem, formulation = feasible_problem(options), LinkFlow()
    start = wdmopt.solve(problem, "search", iterations=20_000)
    model = formulation.build(problem)
    formulation.encode(problem, model, start.design)
    for constraint in model.component_data_objects(pyo.Constraint):
        assert constraint.slack() >= -1e-9, constraint.name
    decoded = problem.evaluate(formulation.decode(problem, model))
    assert pyo.value(model.objective) == decoded.objective == start.objective


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_closes_the_gap_that_conversion_leaves(solver):
    problem = Rwa(odd_cycle_of_conflicts(), duplex=True)
    result = wdmopt.solve(problem, "link-flow", solver=solver)
    assert (result.status, result.objective) == ("optimal", 3)


def test_auto_calls_on_the_model_where_the_flow_bounds_fall_short():
    result = wdmopt.solve(Rwa(odd_cycle_of_conflicts(), duplex=True), threads=1)
    assert (result.status, result.objective) == ("optimal", 3)
    assert result.history[-1]["by"] == "link-flow"
    assert wdmopt.solve(Rwa(odd_cycle_of_conflicts(), duplex=True, conversion=True)).objective == 2
