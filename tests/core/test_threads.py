"""How many copies of a search run, and how auto divides the threads between search and proof."""

import threading
import time

import pytest

import wdmopt
from tests.core import toy
from wdmopt.engine import plans, solving

COVER = {"nodes": ["0", "2", "3"]}
WAIT = 30


@pytest.fixture
def machine(monkeypatch):
    def set_machine(cores, memory=1e12):
        for module in (plans, solving):
            monkeypatch.setattr(module, "available_cores", lambda: cores)
        monkeypatch.setattr(plans, "available_memory", lambda: memory)

    return set_machine


def registered(**methods):
    wdmopt.register(toy.Cover)
    for name, method in methods.items():
        wdmopt.register(method, f"cover.{name}")
    return toy.ring()


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(
    ("cores", "memory", "copies"), [(12, 1e12, 12), (12, 12e9, 6), (12, 1e9, 4), (3, 1e9, 3)]
)
def test_a_search_runs_on_every_core_that_the_memory_allows(machine, method, cores, memory, copies):
    seeds = []

    class Search(wdmopt.Heuristic):
        concurrent = True

        def memory(self, problem):
            return 1e9

        def designs(self, problem, run):
            seeds.append(run.seed)
            yield COVER

    machine(cores, memory)
    result = wdmopt.solve(registered(search=Search), method)
    assert (result.settings["threads"], len(seeds), len(set(seeds))) == (cores, copies, copies)


class Restless(wdmopt.Heuristic):
    concurrent = True

    def patience(self, problem):
        return 0.01

    def designs(self, problem, run):
        yield COVER
        while not run.stopped():
            time.sleep(0.005)


def test_with_many_cores_the_provers_run_side_by_side(machine):
    meeting = threading.Barrier(2, timeout=WAIT)

    class Slow(wdmopt.Bound):
        cheap = False

        def compute(self, problem, run):
            meeting.wait()
            return 3

    class Other(Slow):
        pass

    machine(8)
    result = wdmopt.solve(registered(search=Restless, slow=Slow, other=Other), time_limit=600)
    assert (result.status, result.set_aside) == ("optimal", {})


def test_the_search_goes_on_after_a_prover_even_if_it_improved_as_it_stopped():
    class Late(Restless):
        def designs(self, problem, run):
            if run.best_design:
                run.report_bound(3)
                yield COVER
            while not run.stopped():
                time.sleep(0.005)
            yield {"nodes": list(problem.network.ids)}

    class Quick(toy.Half):
        cheap = False

    result = wdmopt.solve(registered(search=Late, quick=Quick), threads=1, time_limit=600)
    assert (result.status, result.objective) == ("optimal", 3)
