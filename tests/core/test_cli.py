import json
import os
import re
import select
import signal
import subprocess
import sys

import networkx as nx
import pytest

import wdmopt
from wdmopt.engine import review
from wdmopt.registry import selection

SIX = ("logical-topology", "six-node", "--degree")
COMMAND = [sys.executable, "-m", "wdmopt"]
# The bound is far below any design here, so this run never ends early by itself.
LONG_RUN = [*COMMAND, "solve", "logical-topology", "nsfnet-p1", "--degree", "1"]


def test_solve_save_verify_and_restart(cli, tmp_path):
    path = tmp_path / "result.json"
    solved = cli("solve", *SIX, 4, "-o", path)
    assert solved.code == 0
    for words in ("optimal, design verified", "congestion   0.887", "lower bound  0.887", "0.00%"):
        assert words in solved.out
    assert cli("verify", path)[:1] == (0,)
    again = cli("solve", *SIX, 5, "--start", path, "--json").json
    assert again["history"][0]["by"] == "start"
    assert again["objective"] == pytest.approx(0.7096)

    record = json.loads(path.read_text())
    record["design"]["flows"].pop()
    path.write_text(json.dumps(record))
    failed = cli("verify", path)
    assert failed.code == 1
    assert "Flows carry" in failed.out


def test_no_design_is_exit_1_with_a_record(cli):
    ran = cli("solve", "logical-topology", "nsfnet-p1", "--degree=2", "--delay-factor=.5", "--json")
    assert (ran.code, ran.json["status"], ran.json["objective"]) == (1, "infeasible", None)
    assert "above the delay limit" in ran.json["reason"]


def test_bound_prints_each_bound_by_name(cli):
    bounds = cli("bound", *SIX, 2, "--json").json["bounds"]
    usable = selection.usable_methods(wdmopt.problem(*SIX[:2], degree=2), "bounds")
    assert set(bounds) == {named.name for named in usable}
    assert ("min-flow-tree" in bounds, "fiber-capacity" in bounds) == (True, False)
    assert cli("bound", *SIX, 2, "--method", "node-traffic").out.split()[-1] == "1.774"
    one_round = cli("bound", *SIX, 2, "--method", "iterative-lp", "--option", "rounds=1", "--json")
    assert one_round.json["bounds"]["iterative-lp"] < bounds["iterative-lp"]


def test_inspect_shows_and_saves_the_network(cli, tmp_path):
    path = tmp_path / "network.json"
    assert "21, total length 22700, connected" in cli("inspect", "nsfnet-p1", "-o", path).out
    assert wdmopt.read(path) == wdmopt.read("nsfnet-p1")
    assert cli("inspect", path, "--json").json == json.loads(path.read_text())


def test_a_strangers_problem_gets_flags(cli, cover, tmp_path):
    cover(heuristics=["Everything"], formulations=["Model"])
    path = tmp_path / "ring.json"
    path.write_text(json.dumps(wdmopt.read(nx.cycle_graph(5)).to_record()))
    assert "What a node costs." in cli("solve", "cover", "--help").out
    record = cli("solve", "cover", path, "--price", 2, "--no-strict", "--json").json
    assert (record["parameters"], record["objective"]) == ({"price": 2, "strict": False}, 6)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (("solve", "logical", "six-node"), 2, "No problem named 'logical'"),
        (("solve", "logical-topology", "six-node"), 2, "Missing option '--degree'"),
        (("solve", *SIX, 0), 2, "degree must be at least 1"),
        (("solve", *SIX, 2, "--method", "hdla"), 2, "Did you mean 'hlda'"),
        (("solve", *SIX, 2, "--option", "rounds"), 2, "expected K=V"),
        (("solve", *SIX, 2, "--solver-option", "speed=11"), 2, "does not accept the option speed"),
        (("solve", *SIX, 2, "-o", "/no/such/folder/x.json"), 2, "Cannot write"),
        (("solve", *SIX, 2, "--start", "missing.json"), 2, "missing.json: Cannot read"),
        (("solve", *SIX, 2, "--solver", "glpk"), 3, "No solver named 'glpk'"),
        (("inspect", "six-node", "-o", "network.pdf"), 2, "saved as .graphml, .json, .xlsx"),
        (("verify", __file__), 2, "Not valid JSON at line 1"),
    ],
)
def test_errors_have_a_code_and_a_cause_but_no_traceback(cli, arguments, code, message):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (code, "")
    assert message in ran.err
    assert "Traceback" not in ran.err


def test_debug_shows_the_traceback(cli):
    assert "Traceback" in cli("inspect", "missing.json", "--debug").err


def test_names_cannot_drive_the_terminal(cli, tmp_path):
    path = tmp_path / "network.json"
    path.write_text(json.dumps({"graph": {"name": "\x1b]0;x\x07[red]"}, "nodes": [{"id": 1}]}))
    assert cli("inspect", path).out.startswith(r"\x1b]0;x\x07[red]")


@pytest.mark.skipif(os.name != "posix", reason="Needs POSIX signals.")
@pytest.mark.parametrize("method", ["auto", "aggregate"])
def test_ctrl_c_saves_the_best_design(tmp_path, method):
    start, path = tmp_path / "start.json", tmp_path / "result.json"
    problem = wdmopt.problem("logical-topology", "nsfnet-p1", degree=1)
    wdmopt.solve(problem, iterations=1).save(start)
    process = subprocess.Popen(
        [*LONG_RUN, "--method", method, "--time-limit", "300", "--start", start, "-o", path],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.stderr.readline(), process.stderr.readline()
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert process.returncode == 0
    assert wdmopt.Result.load(path).stop == "interrupted"
    assert wdmopt.verify(path).passed


@pytest.mark.skipif(os.name != "posix", reason="Needs a pseudo-terminal.")
def test_progress_is_live_on_a_terminal_and_stays_out_of_the_json(tmp_path):
    path = tmp_path / "output.json"
    reader, terminal = os.openpty()
    process = subprocess.Popen(
        [*LONG_RUN, "--time-limit", "2", "--json"],
        stdout=os.open(path, os.O_WRONLY | os.O_CREAT),
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    )
    screen = b""
    while process.poll() is None:
        screen += os.read(reader, 4096) if select.select([reader], [], [], 0.1)[0] else b""
    os.close(reader), os.close(terminal)
    assert wdmopt.Result.load(path).problem == "logical-topology"
    assert b"\x1b[2K" in screen  # The line is erased and drawn again.
    assert re.search(rb"best [-\d.]+  bound \d+\.\d+  gap", screen)


def test_a_design_is_rechecked_once_for_all_of_its_reports(cli, tmp_path, monkeypatch):
    reviewed, recheck = [], review.review
    monkeypatch.setattr(review, "review", lambda r: reviewed.append(r) or recheck(r))
    book, *pages = (tmp_path / name for name in ("plan.xlsx", "a.html", "b.html"))
    reports = [f"--report={page}" for page in pages]
    assert cli("solve", *SIX, 5, "--method", "hlda", "-o", book, *reports).code == 0
    assert len(reviewed) == 1
    assert all(path.stat().st_size for path in (book, *pages))
