"""A search that has fallen behind takes up the design of another thread."""

import pytest

import wdmopt
from wdmopt import Run, registry
from wdmopt.toolkit import Listener
from wdmopt_formulations.rsa.search import driver as rsa_driver
from wdmopt_formulations.rwa.search import driver as rwa_driver

STEPS = {"rwa": 60, "rsa": 300}


@pytest.mark.parametrize(
    ("name", "parameters", "driver", "reader"),
    [
        ("rwa", {"channel_capacity": 5}, rwa_driver, "read_design"),
        ("rwa", {"channel_capacity": 5, "conversion": True}, rwa_driver, "read_design"),
        ("rsa", {"protection": 1}, rsa_driver, "read_plan"),
    ],
)
def test_it_improves_on_the_design_that_it_takes_up(name, parameters, driver, reader, monkeypatch):
    problem = wdmopt.problem(name, "nsfnet-p1", **parameters)
    start = wdmopt.solve(problem, "first-fit", alone=True)
    other = wdmopt.solve(problem, "search", iterations=STEPS[name], start=start, alone=True)
    listener, read, original = Listener(), [], getattr(driver, reader)
    listener.design, listener.objective = other.design, other.objective
    monkeypatch.setattr(driver, reader, lambda *a: read.append(a[1]) or original(*a))
    monkeypatch.setattr(driver, "_STEPS_TO_CATCH_UP", 0)
    run = Run(seed=1, iterations=20_000, start=start.design, listener=listener)
    *_, last = registry.load("heuristics", f"{name}.search")().designs(problem, run)
    assert read == [start.design, other.design]
    assert problem.evaluate(last).objective < other.objective
