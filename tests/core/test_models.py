"""A formulation's model in the user's hands: changed and solved, or exported and solved."""

import functools
import math
import re

import networkx as nx
import pyomo.environ as pyo
import pytest

import wdmopt
from tests.core import toy
from tests.support import SOLVERS
from tests.test_conformance import PROBLEMS
from wdmopt import registry
from wdmopt.registry import selection
from wdmopt_plugins.solvers.lp_solver import Watcher


def solve_file(path, solver):
    """The optimum and the columns' names, by the solver's own reader."""
    engine, settings = registry.load("solvers", solver).engine(), wdmopt.SolverSettings()
    try:
        names = engine.read(str(path))
        engine.configure(settings, 60)
        ending, _, bound = engine.run(Watcher([], settings))
    finally:
        engine.close()
    assert ending == "optimal"
    return bound, names


def test_a_users_constraint_holds_and_proves_nothing_of_the_problem():
    problem = wdmopt.problem("logical-topology", "metro:nodes=4,seed=1", degree=2)
    free = wdmopt.solve(problem, "aggregate")
    used = {(path["source"], path["target"]) for path in free.design["lightpaths"]}
    model, ids = wdmopt.build(problem, "aggregate"), problem.network.ids
    arcs = [a for a, c in enumerate(model.candidate_list) if (ids[c.source], ids[c.target]) in used]
    model.few = pyo.Constraint(expr=sum(model.b[a] for a in arcs) <= 2)
    result = wdmopt.solve(problem, model, solver="scip")
    assert sum((p["source"], p["target"]) in used for p in result.design["lightpaths"]) <= 2
    assert result.bound <= free.objective < result.objective
    assert result.model["bound"] == pytest.approx(result.objective)
    assert (result.status, result.method) == ("feasible", "aggregate (changed)")
    assert wdmopt.verify(result).passed
    assert model.formulation.decode(problem, model) == result.design


@pytest.mark.parametrize(
    ("problem", "method", "name"),
    [
        (
            wdmopt.problem("switching-sites", wdmopt.read("graph:complete:4", default_length=1)),
            "pair-flow",
            "link",
        ),
        (wdmopt.problem("fiber-budget", "random:nodes=4,seed=1", ratio=2), "continuity", "z"),
        (wdmopt.problem("fiber-cost", "metro:nodes=5,seed=1", fiber_cost=3), "hop-indexed", "x"),
    ],
)
def test_a_link_can_be_forbidden_as_the_manual_says(problem, method, name):
    def built(result):
        return [{link["source"], link["target"]} for link in result.design["links"]]

    ends, network = built(wdmopt.solve(problem, method))[-1], problem.network
    model = wdmopt.build(problem, method)
    if name == "link":
        index = [{link.source, link.target} for link in network.links].index(ends)
    else:
        index = problem.instance.links.between[tuple(network.index[end] for end in ends)]
    model.component(name)[index].fix(0)
    assert ends not in built(wdmopt.solve(problem, model))


def test_a_changed_model_with_no_solution_does_not_make_the_problem_infeasible():
    model = wdmopt.build(toy.ring(), toy.Model)
    model.too_few = pyo.Constraint(expr=sum(model.x.values()) <= 1)
    assert wdmopt.solve(toy.ring(), model).status == "unknown"


def test_a_model_of_another_instance_or_origin_is_refused():
    with pytest.raises(wdmopt.InputError, match="another instance"):
        wdmopt.solve(toy.ring(6), wdmopt.build(toy.ring(), toy.Model))
    with pytest.raises(wdmopt.InputError, match=r"wdmopt\.build"):
        wdmopt.solve(toy.ring(), toy.Model().build(toy.ring()))


def instance_for(name):
    problem_name, _, method = name.partition(".")
    formulation = registry.load("formulations", name)()
    fitting = (p for p in PROBLEMS if p.name == problem_name)
    return next(p for p in fitting if not selection.refusal(formulation, p)), method


@functools.cache
def optimum_of_model(name):
    problem, method = instance_for(name)
    model = wdmopt.build(problem, method)
    direct = registry.load("solvers", "scip")().solve(model, wdmopt.SolverSettings())
    optimum = direct.objective * model.formulation.objective_unit(problem)
    if model.formulation.fidelity(problem) == "exact":
        assert wdmopt.solve(problem, method, solver="scip").objective == pytest.approx(optimum)
    return optimum


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("name", registry.names("formulations"))
def test_the_exported_file_has_the_models_optimum(name, suffix, tmp_path, caplog):
    problem, method = instance_for(name)
    path = tmp_path / f"model{suffix}"
    wdmopt.export(problem, method, path)
    assert not caplog.records
    optimum = optimum_of_model(name)
    for solver in ["scip"] if method == "quadratic" else ["scip", "highs"]:
        assert solve_file(path, solver)[0] == pytest.approx(optimum, rel=1e-6)


class Awkward(toy.Model):
    """Its components bear names that readers take for keywords or numbers."""

    def build(self, problem):
        model = super().build(problem)
        model.cost.expr += 7
        for name in ("free", "end", "inflow", "e1", "st", "RHS", "bounds", "nan"):
            model.add_component(name, variable := pyo.Var(bounds=(1, 2)))
            model.cost.expr += variable
        return model


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_names_are_readable_and_safe(solver, suffix, tmp_path):
    sites = [
        "São Paulo",
        "Sao Paulo",
        "=1+1",
        "a\nend\n",
        "*\\ x",
        "東京",
        "大阪",
        "e" * 400,
        "<= 3",
    ]
    graph = nx.cycle_graph(sites)
    graph.graph["name"] = "*\\\nmax"
    path = tmp_path / f"model{suffix}"
    wdmopt.export(toy.Cover(wdmopt.read(graph)), Awkward(), path)
    optimum, names = solve_file(path, solver)
    assert optimum == pytest.approx(math.ceil(len(sites) / 2) + 7 + 8)
    assert {"x(Sao_Paulo)", "x(Sao_Paulo).2"} <= set(names)
    assert all(re.fullmatch(r"[A-Za-z][\w(),.]{0,254}", name, re.ASCII) for name in names)


def test_the_command_exports_and_refuses(cli, tmp_path):
    common = ("export", "logical-topology", "six-node", "--degree", 5, "--method")
    done = cli(*common, "aggregate", "-o", tmp_path / "m.lp")
    assert (done.code, done.out.startswith("Saved"), "It is exact" in done.out) == (0, True, True)
    solved = cli("solve", "logical-topology", "six-node", "--degree", 5, "--json").json
    assert solve_file(tmp_path / "m.lp", "highs")[0] == pytest.approx(solved["objective"])
    for method, name, message in [("hlda", "m.mps", "aggregate"), ("aggregate", "m.txt", ".lp or")]:
        refused = cli(*common, method, "-o", tmp_path / name)
        assert (refused.code, message in refused.err, (tmp_path / name).exists()) == (
            2,
            True,
            False,
        )
