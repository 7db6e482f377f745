import subprocess
import sys
import time

import pyomo.environ as pyo
import pytest

import wdmopt
from wdmopt.engine import measuring


def model_of(sense, scale=1):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Binary)
    model.y = pyo.Var(domain=pyo.Integers)
    model.z = pyo.Var(bounds=(None, 4))
    model.range = pyo.Constraint(expr=(-3, 2 * model.y, 5))
    model.equal = pyo.Constraint(expr=model.z == model.y + model.x)
    model.goal = pyo.Objective(expr=scale * (model.z + model.x) + 10, sense=sense)
    return model


@pytest.mark.parametrize(("sense", "optimum"), [(pyo.minimize, 8.5), (pyo.maximize, 14.5)])
def test_both_ways_to_the_lp_value_agree(sense, optimum):
    model, deadline = model_of(sense), time.monotonic() + 60
    plain = measuring._plain_relaxation(measuring._matrix_form(model), deadline)
    settings = wdmopt.SolverSettings(time_limit=60)
    by_solver = measuring._relaxation_by_solver(model, [model.x, model.y], deadline, settings)
    assert (plain, by_solver) == pytest.approx((optimum, optimum))


def test_extreme_numbers_are_left_to_the_solver_plugin():
    matrix = measuring._matrix_form(model_of(pyo.minimize, scale=1e-9))
    assert measuring._plain_relaxation(matrix, time.monotonic() + 60) is None


def test_a_worker_loads_pyomo_without_most_of_scipy_which_pyomo_can_still_reach():
    script = (
        "import sys; from wdmopt.engine.worker import load_pyomo; load_pyomo()\n"
        "import scipy.sparse; from pyomo.common.dependencies import scipy\n"
        "print('scipy.stats' in sys.modules, scipy.spatial.__name__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "False scipy.spatial\n"
