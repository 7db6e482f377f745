"""Each solver, on its real library. These also pin down the libraries' known pitfalls."""

import math
import random
import subprocess
import sys

import pyomo.environ as pyo
import pytest

import wdmopt
from tests.support import SOLVERS
from wdmopt import SolverOutcome, SolverSettings, registry

# For each: a raw option that stops at the first node, and one that is out of range.
RAW_OPTIONS = {
    "highs": ({"mip_max_nodes": "1"}, {"mip_rel_gap": "-1"}),
    "scip": ({"limits/nodes": "1"}, {"limits/gap": "-1"}),
    "gurobi": ({"NodeLimit": "1"}, {"MIPGap": "-1"}),
    "cplex": ({"mip.limits.nodes": "1"}, {"mip.tolerances.mipgap": "-1"}),
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return registry.load("solvers", request.param)()


def knapsack(offset=0):
    """The best is items 1 and 2, worth 22."""
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), domain=pyo.Binary)
    model.unused = pyo.Var(bounds=(2, 3))
    model.room = pyo.Constraint(expr=x[0] + 2 * x[1] + 3 * x[2] <= 5)
    model.cost = pyo.Objective(expr=offset - 6 * x[0] - 10 * x[1] - 12 * x[2])
    return model


def market_split(slack=True):
    """Hours of work for any solver. The optimum, 100, is planted in ``model.planted``."""
    rng, model = random.Random(1), pyo.ConcreteModel()
    model.planted = [rng.randrange(2) for _ in range(70)]
    model.x = pyo.Var(range(70), domain=pyo.Binary)
    model.miss = pyo.Var(range(8), range(2), bounds=(0, None if slack else 0))
    model.rows = pyo.ConstraintList()
    for row in range(8):
        weights = [rng.randrange(100) for _ in model.planted]
        total = sum(w * (model.x[i] - model.planted[i]) for i, w in enumerate(weights))
        model.rows.add(total == model.miss[row, 0] - model.miss[row, 1])
    model.cost = pyo.Objective(expr=100 + sum(model.miss.values()))
    return model


def coloring():
    """A graph coloring with a great many optima, so that the seed picks among them."""
    rng, model, colors = random.Random(1), pyo.ConcreteModel(), range(6)
    model.x = x = pyo.Var(range(30), colors, domain=pyo.Binary)
    model.one = pyo.Constraint(range(30), rule=lambda _, v: sum(x[v, c] for c in colors) == 1)
    model.apart = pyo.ConstraintList()
    for a, b in (rng.sample(range(30), 2) for _ in range(120)):
        for color in colors:
            model.apart.add(x[a, color] + x[b, color] <= 1)
    model.cost = pyo.Objective(expr=sum(x[v, 0] for v in range(30)))
    return model


def test_optimum_bound_and_values_without_a_sound(solver, capfd):
    model = knapsack(offset=30)
    outcome = solver.solve(model, SolverSettings())
    assert (outcome.stop, outcome.objective, outcome.bound) == ("optimal", 8, pytest.approx(8))
    assert [x.value for x in (*model.x.values(), model.unused)] == [0, 1, 1, 2]
    assert capfd.readouterr() == ("", "")


def test_an_lp_has_its_optimum_as_its_bound(solver):
    model = knapsack()
    model.x.domain = pyo.UnitInterval
    outcome = solver.solve(model, SolverSettings())
    assert (outcome.objective, outcome.bound) == pytest.approx((-24, -24))


@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval])
def test_infeasible_and_unbounded_are_outcomes(solver, domain):
    model = knapsack()
    model.x.domain = domain
    model.greed = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    assert solver.solve(model, SolverSettings()) == SolverOutcome("infeasible")
    model.greed.deactivate()
    model.free = pyo.Var()
    model.cost.expr += model.free
    assert solver.solve(model, SolverSettings()) == SolverOutcome("unbounded")


def test_a_time_limit_may_end_with_no_incumbent(solver):
    outcome = solver.solve(market_split(slack=False), SolverSettings(time_limit=0.3))
    assert (outcome.stop, outcome.objective) == ("limit", None)


def test_incumbents_and_bounds_are_reported_and_an_interrupt_keeps_them(solver):
    model, objectives, bounds = market_split(), [], []
    settings = SolverSettings(
        on_incumbent=lambda: objectives.append(pyo.value(model.cost)),
        on_bound=bounds.append,
        interrupted=lambda: bool(objectives and bounds),
    )
    outcome = solver.solve(model, settings)
    assert outcome.stop == "limit"
    assert max(bounds) <= outcome.bound + 1e-6 <= 100 + 1e-5
    assert 100 < outcome.objective <= min(objectives) + 1e-6


def test_an_error_in_a_callback_comes_through(solver):
    with pytest.raises(ZeroDivisionError):
        solver.solve(market_split(), SolverSettings(on_incumbent=lambda: 1 / 0))


def test_a_partial_warm_start_is_used(solver):
    model = market_split()
    model.x.set_values(dict(enumerate(model.planted)))
    warm = solver.solve(model, SolverSettings(warm_start=True, node_limit=1))
    assert warm.objective == pytest.approx(100)
    assert solver.solve(model, SolverSettings(node_limit=1)).objective > 101


def test_the_gap_is_honored_and_by_default_is_tight(solver):
    loose = solver.solve(market_split(), SolverSettings(gap=0.95))
    assert loose.stop == "optimal"
    assert 0 < (loose.objective - loose.bound) / loose.objective <= 0.95
    model = market_split()
    model.cost.expr += 1e7  # Now a gap of 1e-4, the libraries' usual default, is met at once.
    assert solver.solve(model, SolverSettings(node_limit=5)).stop == "limit"


def test_the_seed_repeats_and_matters(solver):
    def solution(seed):
        model = coloring()
        solver.solve(model, SolverSettings(seed=seed, node_limit=100))
        return [x.value for x in model.x.values()]

    first = solution(1)
    assert solution(1) == first
    assert any(solution(seed) != first for seed in (2, 3, 2**40))


def test_thread_counts_can_change_between_solves(solver):
    for threads in (1, 2, 1):
        assert solver.solve(knapsack(), SolverSettings(threads=threads)).objective == -22


def test_raw_options_are_applied_or_refused(solver):
    stop_early, out_of_range = RAW_OPTIONS[solver.name]
    assert solver.solve(market_split(), SolverSettings(options=stop_early)).stop == "limit"
    for options in (out_of_range, {"no_such_option": "1"}):
        with pytest.raises(wdmopt.InputError, match="does not accept the option"):
            solver.check_options(options)


def test_a_quadratic_objective_is_solved_or_refused_up_front(solver):
    model = knapsack()
    model.n = pyo.Var(domain=pyo.Integers, bounds=(-5, 5))
    model.cost.expr += (model.n - 1.4) ** 2 + 5 * model.x[1] * model.x[2]
    if "miqp" not in solver.features:
        with pytest.raises(wdmopt.SolverError, match=r"quadratic.*scip, gurobi or cplex"):
            solver.solve(model, SolverSettings())
        return
    outcome = solver.solve(model, SolverSettings())
    assert (outcome.objective, outcome.bound) == pytest.approx((-17.84, -17.84), abs=1e-4)


@pytest.mark.parametrize("name", SOLVERS[2:])
def test_a_license_limit_is_exit_3_with_advice(cli, name):
    arguments = ("logical-topology", "nsfnet-p1", "--degree", 2, "--time-limit", 10)
    ran = cli("solve", *arguments, "--method", "aggregate", "--solver", name)
    if ran.code == 0:
        pytest.skip(f"{name} has a full license here.")
    assert ran.code == 3
    assert "size limit of the license" in ran.err
    assert "--solver highs" in ran.err


def test_a_missing_library_is_exit_3_with_advice(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    ran = cli("solve", "logical-topology", "six-node", "--degree", 2, "--solver", "gurobi")
    assert ran.code == 3
    assert "pip install gurobipy" in ran.err


@pytest.mark.parametrize("name", SOLVERS)
def test_no_banner_reaches_the_json(name):
    command = [sys.executable, "-m", "wdmopt", "solve", "logical-topology", "six-node", "--json"]
    command += ["--degree", "5", "--method", "aggregate", "--solver", name]
    ((key, value),) = RAW_OPTIONS[name][0].items()
    output = subprocess.check_output([*command, "--solver-option", f"{key}={value}"], text=True)
    result = wdmopt.Result.from_record(wdmopt.files.parse_json(output))
    assert result.solver == name
    assert math.isclose(result.objective, 0.7096, rel_tol=1e-6)
