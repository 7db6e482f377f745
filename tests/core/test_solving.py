import contextlib
import gc
import pickle
import signal
import threading

import pytest

import wdmopt
from tests.core import toy


def test_auto_assembles_a_strangers_plugins(cover):
    cover(heuristics=["Everything"], bounds=["Half"], formulations=["Model"])
    result = wdmopt.solve(toy.ring())
    assert (result.status, result.stop, result.objective, result.bound) == (
        "optimal",
        "proved",
        3,
        3,
    )
    assert [step["by"] for step in result.history][:3] == ["half", "everything", "model"]


def test_every_method_gets_a_bound_rounded_up_for_whole_objectives(cover):
    cover(heuristics=["Everything"], bounds=["Half"])
    result = wdmopt.solve(toy.ring(), "everything")
    assert (result.status, result.stop, result.bound) == ("feasible", "finished", 3)
    assert result.gap == pytest.approx(2 / 5)


def test_objects_need_no_installing_and_the_library_is_silent(capfd):
    class Local(toy.Model):
        pass

    pace = gc.get_threshold()
    result = wdmopt.solve(toy.ring(price=2), Local())
    assert gc.get_threshold() == pace
    assert (result.objective, result.method, result.solver) == (6, "Local", "highs")
    assert capfd.readouterr() == ("", "")


def test_a_relaxation_gives_only_its_bound():
    result = wdmopt.solve(toy.ring(), toy.Relaxed())
    assert (result.status, result.design, result.bound) == ("unknown", None, 1)


def test_a_restriction_gives_only_its_design():
    result = wdmopt.solve(toy.ring(), toy.Restricted())
    assert (result.status, result.objective, result.bound) == ("feasible", 4, 0)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (toy.Liar(), "Liar returned a false design: .* is bare"),
        (toy.Crasher(), "Crasher failed: RuntimeError: out of ideas"),
        (toy.Killed(), "Killed failed: Its process died"),
    ],
)
def test_a_faulty_method_is_named(method, message):
    with pytest.raises(wdmopt.PluginError, match=message):
        wdmopt.solve(toy.ring(), method)


def test_auto_sets_faulty_methods_aside(cover):
    cover(heuristics=["Liar", "Crasher", "Everything", "Missing"])
    result = wdmopt.solve(toy.ring())
    assert result.objective == 5
    assert sorted(n.split()[0] for n in result.notices) == ["crasher", "liar", "missing"]


def test_a_bound_above_a_design_is_loud(cover):
    cover(heuristics=["Everything"], bounds=["Boaster"])
    with pytest.raises(wdmopt.ContradictionError, match="boaster claims a bound of 100"):
        wdmopt.solve(toy.ring())


@pytest.mark.parametrize(("method", "objective"), [(toy.Sleeper(), 5), (toy.SlowBuild(), None)])
def test_the_limit_ends_a_method_that_would_take_a_minute(method, objective):
    result = wdmopt.solve(toy.ring(), method, time_limit=0.3)
    assert (result.stop, result.objective, result.bound) == ("time-limit", objective, 0)
    assert result.seconds < 60


def test_a_loose_gap_ends_the_run(cover):
    cover(heuristics=["Everything"], bounds=["Half"], formulations=["Model"])
    result = wdmopt.solve(toy.ring(), gap=0.5)
    assert (result.status, result.stop, result.objective) == ("feasible", "gap", 5)


def test_progress_comes_on_the_callers_thread_and_can_interrupt():
    threads = set()

    def interrupt(progress):
        threads.add(threading.current_thread())
        if progress.objective is not None:
            raise KeyboardInterrupt

    class Endless(toy.Everything):
        def designs(self, problem, run):
            yield from super().designs(problem, run)
            while not run.stopped():
                threading.Event().wait(0.01)

    result = wdmopt.solve(toy.ring(), Endless(), on_progress=interrupt)
    assert (result.stop, result.objective) == ("interrupted", 5)
    assert threads == {threading.current_thread()}


def test_a_design_changed_after_it_was_yielded_does_no_harm():
    class Meddler(wdmopt.Heuristic):
        def designs(self, problem, run):
            design = {"nodes": list(problem.network.ids)}
            yield design
            design["nodes"].clear()

    assert len(wdmopt.solve(toy.ring(), Meddler()).design["nodes"]) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time_limit": 0}, "time-limit must be above 0"),
        ({"time_limit": float("nan")}, "finite number"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"options": {"depth": 1}}, "Everything has no option 'depth'"),
        ({"start": {"nodes": ["0"]}}, "cannot start from a given design"),
        ({"solver": "scip"}, "takes no choice of solver"),
        ({"method": "auto", "options": {"depth": 1}}, "auto has no option"),
        ({"method": "auto", "start": {"nodes": ["0"]}}, "start is not feasible"),
        ({"method": "auto", "start": {}}, "malformed"),
        ({"method": toy.Half()}, "must be a name or a Heuristic or Formulation"),
        ({"method": toy.Huge()}, "would not fit in memory"),
    ],
)
def test_what_cannot_be_honored_is_refused(arguments, message):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.solve(toy.ring(), **{"method": toy.Everything(), **arguments})


def test_a_missing_feature_is_refused_with_the_solvers_that_have_it():
    with pytest.raises(wdmopt.SolverError, match=r"needs MIQP, which highs lacks.*gurobi, scip"):
        wdmopt.solve(toy.ring(), toy.Quadratic())


def test_problems_and_results_pickle():
    result = wdmopt.solve(toy.ring(), toy.Everything())
    assert pickle.loads(pickle.dumps((toy.ring(), result))) == (toy.ring(), result)


def test_slow_loading_does_not_use_up_a_short_limit():
    class SlowToLoad(wdmopt.Heuristic):
        def prepare(self, problem, announce):
            threading.Event().wait(0.3)

        def designs(self, problem, run):
            if not run.stopped():
                yield {"nodes": list(problem.network.ids)}

    assert wdmopt.solve(toy.ring(), SlowToLoad(), time_limit=0.2).objective == 5


def test_ctrl_c_is_not_lost_when_a_compiler_swallows_it():
    class Swallowing(toy.Everything):
        def prepare(self, problem, announce):
            with contextlib.suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert wdmopt.solve(toy.ring(), Swallowing()).stop == "interrupted"
    finally:
        signal.signal(signal.SIGINT, handler)
