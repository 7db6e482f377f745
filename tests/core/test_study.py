import csv
import json
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
from scipy import stats

import wdmopt
from tests.core import faults, toy
from tests.support import ROOT
from wdmopt.base import statistics
from wdmopt.experiments.runs import store
from wdmopt.experiments.studies.grid import Grid

SAMPLE = ROOT / "tests" / "samples" / "study-format-1"
SITES = {
    "problem": "switching-sites",
    "inputs": [{"generator": "waxman", "nodes": [5, 8, 12], "seed": {"from": 1, "to": 4}}],
    "methods": ["greedy", "search"],
    "iterations": 50,
}


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def logged_study(folder, seeds, pause=0.0):
    """A study of the toy problem whose runs each leave a line in a log."""
    log = folder / "log"
    (folder / "study.toml").write_text(
        f'problem = "cover"\ninputs = "graph:ring:5"\nseeds = {seeds}\n'
        f"methods = [{{ name = 'logger', options = {{ log = '{log}', pause = {pause} }} }}]\n"
    )
    return folder / "study.toml", log


def seeds_in(log):
    return sorted(int(line.split()[0]) for line in log.read_text().splitlines())


@pytest.fixture
def logger():
    wdmopt.register(toy.Cover)
    wdmopt.register(faults.Logger, "cover.logger")


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    return wdmopt.study(SITES, tmp_path_factory.mktemp("sites"), workers=2)


def test_each_run_is_what_solve_gives(sites):
    rows = table(sites.folder / "runs.csv")
    assert (len(rows), sites.ran, sites.failed) == (24, 24, 0)
    for row in rows:
        source = f"waxman:nodes={row['nodes']},seed={row['input_seed']}"
        direct = wdmopt.solve(
            wdmopt.problem("switching-sites", source), row["method"], iterations=50
        )
        assert float(row["objective"]) == direct.objective
        assert wdmopt.Study(sites.folder).result(row["run"]).design == direct.design


def test_means_fits_and_profiles_follow_from_the_runs(sites):
    values = {}
    for row in table(sites.folder / "runs.csv"):
        values.setdefault((row["method"], int(row["nodes"])), []).append(float(row["objective"]))
    means = [row for row in table(sites.folder / "means.csv") if row["measure"] == "objective"]
    assert len(means) == 6
    for row in means:
        interval = stats.ttest_1samp(
            values[row["method"], int(row["nodes"])], 0
        ).confidence_interval()
        assert (float(row["low"]), float(row["high"])) == pytest.approx(tuple(interval))
    (fit,) = (f for f in sites.fits if (f["measure"], f["method"]) == ("objective", "greedy"))
    line = stats.linregress(
        np.log([5, 8, 12]), np.log([np.mean(values["greedy", n]) for n in (5, 8, 12)])
    )
    assert (fit["exponent"], fit["r_squared"]) == pytest.approx((line.slope, line.rvalue**2))
    assert fit["margin"] == pytest.approx(line.stderr * stats.t.ppf(0.975, 1))
    greedy, search = (np.ravel([values[m, n] for n in (5, 8, 12)]) for m in ("greedy", "search"))
    steps = [
        r
        for r in table(sites.folder / "profiles.csv")
        if (r["measure"], r["contender"]) == ("objective", "greedy")
    ]
    assert len(steps) > 1
    for step in steps:
        within = greedy <= float(step["ratio"]) * np.minimum(greedy, search) + 1e-9
        assert float(step["share"]) == pytest.approx(within.mean())
    for name in ("profiles.png", "curves-objective-by-nodes.png"):
        assert (sites.folder / name).read_bytes().startswith(b"\x89PNG")


def test_seeds_of_one_instance_count_once_among_several(tmp_path):
    inputs = [{"generator": "waxman", "nodes": 8, "seed": [1, 2, 3]}]
    summary = wdmopt.study(
        SITES | {"inputs": inputs, "methods": "greedy", "seeds": 4}, tmp_path, workers=1
    )
    assert (summary.means[0]["runs"], summary.means[0]["n"]) == (12, 3)


def test_a_power_law_is_recovered():
    fit = statistics.power_law([1, 2, 5, 9], [3 * x**1.7 for x in (1, 2, 5, 9)])
    assert fit == pytest.approx((3, 1.7, 0, 1), abs=1e-9)


def test_one_value_has_a_mean_and_no_interval():
    tally = statistics.Tally()
    tally.add(4)
    assert (tally.mean, tally.margin) == (4, None)


@pytest.mark.usefixtures("unrendered")
def test_a_widened_grid_runs_only_what_is_new(sites, tmp_path):
    folder = shutil.copytree(sites.folder, tmp_path / "copy")
    inputs = [*SITES["inputs"], "waxman:seed=1,nodes=5", "waxman:nodes=6,seed=1"]
    wider = SITES | {"inputs": inputs, "parameters": {"port-cost": [0, 5]}, "time_limit": 30}
    summary = wdmopt.study(wider, folder, workers=1)
    assert (summary.total, summary.ran) == (52, 28)
    assert len(table(folder / "runs.csv")) == 52
    narrow = wdmopt.study(SITES | {"methods": "greedy"}, folder)
    assert (narrow.ran, len(table(folder / "runs.csv")), len(list(narrow.rows()))) == (0, 12, 52)
    assert not (folder / "profiles.png").exists()


def test_after_kill_9_the_same_command_resumes(tmp_path, install):
    package = install(
        "toy",
        problems={"cover": "tests.core.toy:Cover"},
        heuristics={"cover.logger": "tests.core.faults:Logger"},
    )
    description, log = logged_study(tmp_path, 40, pause=0.05)
    boot = (
        f"import sys; sys.path += {[str(ROOT), str(package)]}; from wdmopt.cli import main; main()"
    )
    command = [
        sys.executable,
        "-c",
        boot,
        "study",
        description,
        "-o",
        tmp_path / "out",
        "--workers",
        "2",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as driver:
        while driver.poll() is None and (not log.exists() or len(seeds_in(log)) < 12):
            time.sleep(0.01)
        driver.kill()
    kept = [row["seed"] for row in wdmopt.Study(tmp_path / "out").rows()]
    assert 0 < len(kept) < 40
    resumed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert resumed["ran"] == 40 - len(kept)
    assert sorted(row["seed"] for row in wdmopt.Study(tmp_path / "out").rows()) == list(range(40))
    assert [seeds_in(log).count(seed) for seed in kept] == [1] * len(kept)


def test_a_failed_run_is_recorded_and_retried_on_request(tmp_path, cli, logger):
    description, log = logged_study(tmp_path, 3)
    (tmp_path / "log.crash").touch()
    arguments = ("study", description, "-o", tmp_path / "out", "--workers", 1)
    first = cli(*arguments)
    assert (first.code, "1 run failed: Its process died with exit code 9" in first.out) == (1, True)
    assert [row["stop"] for row in table(tmp_path / "out" / "runs.csv")] == [
        "finished",
        "failed",
        "finished",
    ]
    (tmp_path / "log.crash").unlink()
    assert (cli(*arguments).code, seeds_in(log)) == (1, [0, 1, 2])
    assert (cli(*arguments, "--retry").code, seeds_in(log)) == (0, [0, 1, 1, 2])


def test_ctrl_c_summarizes_what_is_there_and_progress_counts_down(tmp_path, logger):
    description, _ = logged_study(tmp_path, 500, pause=0.01)
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if progress.done >= 3:
            with pytest.raises(wdmopt.InputError, match="Another study is running"):
                wdmopt.study(description, tmp_path / "out")
            raise KeyboardInterrupt

    summary = wdmopt.study(description, tmp_path / "out", workers=1, on_progress=interrupt)
    assert (seen[0].seconds_left, seen[-1].total, seen[-1].seconds_left > 0) == (None, 500, True)
    assert len(table(tmp_path / "out" / "runs.csv")) == summary.stored == seen[-1].done
    assert "The same command resumes" in summary.text


@pytest.mark.usefixtures("unrendered")
def test_a_method_that_ignores_its_limit_does_not_stay_to_slow_later_runs(tmp_path, logger):
    _, log = logged_study(tmp_path, 1)
    method = {"name": "logger", "options": {"log": str(log), "pause": [0, 0.001, 60, 0.002]}}
    wdmopt.study(
        {"problem": "cover", "inputs": "graph:ring:5", "methods": method, "time_limit": 0.3},
        tmp_path / "out",
        workers=1,
    )
    processes = [line.split()[1] for line in log.read_text().splitlines()]
    assert processes[0] == processes[1] == processes[2] != processes[3]


@pytest.mark.usefixtures("unrendered")
def test_runs_that_contradict_each_other_are_named(tmp_path, logger):
    wdmopt.register(toy.Model, "cover.sound")
    wdmopt.register(faults.Overtight, "cover.tight")
    description = {"problem": "cover", "inputs": "graph:ring:5", "methods": ["sound", "tight"]}
    (text,) = wdmopt.study(description, tmp_path, workers=1).contradictions
    assert "(tight, highs) claims an optimum of 4" in text


def test_files_are_found_beside_the_study_and_known_by_their_content(tmp_path):
    (tmp_path / "=1+1.csv").write_text("0,1,2\n1,0,9\n2,3,0\n")
    (tmp_path / "far.txt").write_text("0,1,2\n1,0,1\n2,1,0\n")
    description = tmp_path / "study.toml"
    description.write_text(
        'problem = "node-placement"\ninputs = "*.csv"\nmethods = "tabu"\niterations = 9\n'
        'keep_designs = false\nparameters.distances = "far.txt"\n'
    )
    ((case, _),) = Grid.load(description).cases()
    assert str(tmp_path) not in repr(case)
    summary = wdmopt.study(description, tmp_path / "out")
    assert table(tmp_path / "out" / "runs.csv")[0]["input"] == "'=1+1.csv"
    with pytest.raises(wdmopt.InputError, match="keep_designs"):
        summary.result(case.key)
    (tmp_path / "=1+1.csv").write_text("0,1,2\n1,0,8\n2,3,0\n")
    assert next(Grid.load(description).cases())[0].key != case.key


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "greedy"}, "no key 'method'. Did you mean 'methods'"),
        ({"problem": "switching-site"}, "Did you mean 'switching-sites'"),
        ({"methods": ["greedy", "serach"]}, "Did you mean 'search'"),
        ({"methods": ["greedy", "greedy"]}, "twice"),
        ({"methods": []}, "empty"),
        ({"methods": [{"name": "compact", "options": {"cut": True}}]}, "Did you mean 'cuts'"),
        ({"methods": [{"name": "compact", "option": {}}]}, "Did you mean 'options'"),
        ({"methods": "compact", "solvers": ["highs", "skip"]}, "Did you mean 'scip'"),
        ({"methods": "compact", "solver_options": {"highs": {"nope": 1}}}, "option nope=1"),
        ({"solvers": "scip"}, "None of the methods uses a solver"),
        ({"parameters": {"portcost": 1}}, "Did you mean 'port_cost'"),
        ({"parameters": {"port_cost": [1, -1]}}, "at least 0"),
        ({"parameters": {"port_cost": {"from": 3, "to": 1}}}, "from <= to"),
        ({"parameters": 3}, "must be a table"),
        ({"problem": "logical-topology"}, "needs degree"),
        ({"problem": "fiber-budget", "inputs": "random:nodes=5", "methods": "auto"}, "budget"),
        ({"inputs": ["nsfnet-p1", "missing.json"]}, "missing.json: no such file"),
        ({"inputs": {"generator": "waxmann"}}, "Did you mean 'waxman'"),
        ({"inputs": {"generator": "waxman", "node": 5}}, "Did you mean 'nodes'"),
        ({"inputs": {"generator": "waxman", "nodes": [5, -1]}}, "at least"),
        ({"inputs": {"file": "a.json"}}, "no key 'file'"),
        ({"reading": {"trafic": "uniform"}}, "Did you mean 'traffic'"),
        ({"reading": {"traffic": "gravty"}}, "gravty"),
        ({"seeds": [1, -2]}, "A seed must be"),
        ({"seeds": "many"}, "A seed must be"),
        ({"time_limit": [1, 0]}, "above 0"),
        ({"keep_designs": "no"}, "true or false"),
    ],
)
def test_a_wrong_key_or_name_is_refused_before_anything_runs(change, message, tmp_path):
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.study(SITES | change, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_file_that_is_no_toml_is_refused_with_the_place(cli, tmp_path):
    (tmp_path / "s.toml").write_text('problem = "rwa"\ninputs = [nsfnet]\n')
    ran = cli("study", tmp_path / "s.toml", "-o", tmp_path / "out")
    assert (ran.code, "s.toml: Not valid TOML" in ran.err, "line 2" in ran.err) == (2, True, True)


def test_the_stored_sample_of_format_1_opens_whole_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    study = wdmopt.Study(folder)
    rows = list(study.rows())
    assert sum(row["error"] is not None for row in rows) == 4
    for row in filter(lambda row: row["error"] is None, rows):
        assert wdmopt.verify(study.result(row["run"])).objective == row["objective"]
    summary = wdmopt.study(folder / "study.toml", folder)
    assert (summary.total, summary.stored, summary.ran) == (len(rows), len(rows), 0)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "upgrade"),
        ("PRAGMA application_id = 7", "not a wdmopt study"),
        (None, "not a database"),
    ],
)
def test_a_store_that_is_not_ours_is_left_alone(statement, message, tmp_path):
    path = shutil.copytree(SAMPLE, tmp_path / "sample") / store.FILE_NAME
    if statement is None:
        path.write_text("my notes " * 100)
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(statement)
    before = path.read_bytes()
    with pytest.raises(wdmopt.InputError, match=message):
        wdmopt.study(SITES, path.parent)
    assert path.read_bytes() == before
