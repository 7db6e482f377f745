"""A certificate travels from a method to the record, and verify recomputes the bound from it."""

from dataclasses import dataclass

import networkx as nx
import pytest

import wdmopt
from tests.core import toy


@dataclass(frozen=True)
class Certified(toy.Cover):
    """Links with no end in common need a node each."""

    name = "certified"

    def certified_bound(self, certificate, claimed):
        links = {frozenset((link.source, link.target)) for link in self.network.links}
        ends = [node for link in certificate["matching"] for node in link]
        if len(set(ends)) < len(ends) or set(map(frozenset, certificate["matching"])) - links:
            raise ValueError("it is no matching")
        return len(certificate["matching"])


MATCHING = [["0", "1"], ["2", "3"]]


class Matching(wdmopt.Bound):
    def compute(self, problem, run):
        run.report_bound(1, {"matching": MATCHING[:1]})
        run.report_bound(2, lambda: {"matching": MATCHING})
        run.report_bound(2, lambda: 1 / 0)
        return 2


class MatchingInWorker(Matching):
    uses_solver, cheap = True, True


class Overstated(wdmopt.Bound):
    def compute(self, problem, run):
        run.report_bound(2, {"matching": MATCHING[:1]})
        return 2


def solved(size, bound=Matching, problem=Certified):
    wdmopt.register(problem)
    wdmopt.register(bound, f"{problem.name}.matching")
    return wdmopt.solve(problem(wdmopt.read(nx.cycle_graph(size))), toy.Model())


@pytest.mark.parametrize("bound", [Matching, MatchingInWorker])
def test_the_best_certificate_is_stored_and_proves_the_bound(bound, tmp_path, cli):
    solved(4, bound).save(path := tmp_path / "result.json")
    stored = {"bound": 2, "by": "matching", "data": {"matching": MATCHING}}
    assert wdmopt.Result.load(path).certificate == stored
    assert wdmopt.verify(path) == wdmopt.Verification(2, (), True, 2, 2)
    assert "holds.\nThe certificate in the record proves it" in cli("verify", path).out


def test_verify_and_the_report_say_what_a_model_adds_to_the_certificate(tmp_path, cli):
    solved(5).save(path := tmp_path / "result.json")
    assert wdmopt.verify(path) == wdmopt.Verification(3, (), False, 2, 2)
    finding = "proves a bound of 2. Only the step from 2 to 3 is not rechecked."
    assert finding in cli("verify", path).out
    wdmopt.report(path, tmp_path / "page.html")
    assert finding in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bound": 3}, "proves a bound of 2, not 3"),
        ({"data": {"matching": MATCHING[:1]}}, "proves a bound of 1, not 2"),
        ({"data": {"matching": [*MATCHING, ["3", "4"]]}}, "malformed: it is no matching."),
        ({"data": {}}, "malformed (KeyError: 'matching')"),
    ],
)
def test_a_false_certificate_fails(change, message):
    record = solved(5).to_record()
    record["certificate"] |= change
    [violation] = wdmopt.verify(wdmopt.Result.from_record(record)).violations
    assert message in violation


@pytest.mark.parametrize("stored", [[], "prices", {"bound": "2", "by": "a", "data": {}}, {}])
def test_a_damaged_certificate_is_refused(stored):
    with pytest.raises(wdmopt.InputError, match='"certificate" needs'):
        wdmopt.Result.from_record(solved(4).to_record() | {"certificate": stored})


def test_a_problem_that_checks_no_certificate_stores_none():
    result = solved(4, Overstated, toy.Cover)
    assert "certificate" not in result.to_record()
    assert wdmopt.verify(result) == wdmopt.Verification(2, (), True, 2, None)


def test_the_conformance_checks_catch_an_overstated_certificate():
    problem = Certified(wdmopt.read(nx.cycle_graph(4)))
    checks = wdmopt.testing.checks([Overstated()], [problem])
    with pytest.raises(AssertionError, match="proves a bound of 1, not 2"):
        next(check for check in checks if "bounds_hold" in str(check))()
