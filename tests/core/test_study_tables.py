"""What a study gives a paper: model figures, best known values, totals, marks and warnings."""

import csv
import math
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass

import pytest
import scipy  # Not its stats, which each worker would load along with the classes below.

import wdmopt
from tests.core import toy
from tests.support import ROOT
from wdmopt.experiments.runs.case import Case
from wdmopt.experiments.runs.provenance import Provenance, differences
from wdmopt.experiments.studies import outputs
from wdmopt.experiments.studies.analysis import Cell
from wdmopt.experiments.studies.grid import Grid
from wdmopt.io.grouped_tables import Entry, GroupedTable

SAMPLE = ROOT / "tests" / "samples" / "study-format-1"


@dataclass(frozen=True)
class Independent(wdmopt.Problem):
    """Pick the most nodes of which no two are linked."""

    name = "independent"
    sense = "maximize"
    integral = True

    def evaluate(self, design):
        chosen = set(design["nodes"])
        both = [k.label for k in self.network.links if {k.source, k.target} <= chosen]
        return wdmopt.Evaluation(len(chosen), tuple(f"{link} has both ends." for link in both))


class First(wdmopt.Heuristic):
    def designs(self, problem, run):
        yield {"nodes": problem.network.ids[:1]}


class Alternate(wdmopt.Heuristic):
    def designs(self, problem, run):
        yield {"nodes": problem.network.ids[1::2]}


class Ceiling(wdmopt.Bound):
    cheap = False

    def compute(self, problem, run):
        return len(problem.network.ids) / 2


class TooLow(Ceiling):
    def compute(self, problem, run):
        return 1.5


class Picky(toy.Everything):
    def refusal(self, problem):
        return "it is too large." if len(problem.network.ids) == 7 else None


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def register_cover():
    wdmopt.register(toy.Cover)
    for method in (toy.Model, toy.Half, toy.Everything, Picky):
        wdmopt.register(method, f"cover.{method.__name__.lower()}")


@pytest.fixture
def listing(tmp_path):
    register_cover()
    path = tmp_path / "rings.csv"
    path.write_text(
        "Input;Name;price;Best known;source\n"
        "graph:ring:5;C_5 & co;;3;a book\ngraph:ring:7;C7;2;8,0;\ngraph:ring:9;C9;;;\n"
    )
    return path


def test_a_list_of_instances_becomes_a_table(listing, tmp_path):
    description = {
        "problem": "cover",
        "inputs": {"table": listing},
        "methods": ["model", "picky", "half"],
        "time_limit": 50,
        "keep_designs": False,
    }
    summary = wdmopt.study(description, tmp_path / "out", workers=1)
    runs = table(tmp_path / "out" / "runs.csv")
    models, _, halves = (runs[at::3] for at in range(3))
    assert [r["input"] for r in models] == ["C_5 & co", "C7", "C9"]
    assert [float(r["objective"]) for r in models] == [3, 8, 5]
    assert [r["best_known"] for r in models] == ["3.0", "8.0", ""]
    assert [r["bound_by"] for r in models] == ["half", "model", "half"]
    assert [float(r["relaxation"]) for r in models] == pytest.approx([2.5, 7, 4.5])
    assert [(r["variables"], r["constraints"]) for r in models] == [(n, n) for n in "579"]
    assert [float(r["bound"]) for r in halves] == [2.5, 7, 4.5]
    assert float(halves[0]["gap_to_best"]) == pytest.approx(1 / 6)

    model, picky, half = summary.totals
    assert [model[key] for key in ("found", "at_best", "solved", "solved_unaided")] == [3, 3, 3, 1]
    assert (picky["found"], picky["mean_gap_to_best_n"], half["solved"]) == (2, 2, 3)
    assert picky["mean_gap_to_best"] == pytest.approx((2 / 3 + 4 / 5) / 2)
    seconds = [float(row["seconds"] or 50) for row in runs[1::3]]
    assert picky["sgm_seconds"] == pytest.approx(scipy.stats.gmean([s + 1 for s in seconds]) - 1)

    markdown = (tmp_path / "out" / "table.md").read_text()
    for text in (r"| C\_5 \& co | 3 | **3**+ | 0.00 |", "| failed |", "| 73.33 (2) |", "| 5f |"):
        assert text in markdown
    assert (summary.table(), "ignored: source" in summary.text) == (markdown, True)

    listing.write_text(listing.read_text().replace(";3;", ";4;").replace("8,0", "7"))
    again = wdmopt.study(description, tmp_path / "out")
    assert (again.ran, again.outdated) == (0, 0)
    text = " ".join(again.text.split())
    assert "beats the best known value 4, with 3" in text
    assert "rules out the best known value 7" in text
    assert sorted({row["best_known"] for row in again.rows()} - {None}) == [4, 7]

    alone = wdmopt.study(
        description | {"methods": "model"}, tmp_path / "out", alone=True, workers=1
    )
    assert (alone.ran, alone.totals[0]["solved_unaided"]) == (3, 3)


@pytest.mark.usefixtures("unrendered")
def test_runs_csv_has_every_column_of_compare_though_a_factor_is_called_nodes(tmp_path):
    register_cover()
    inputs = {"generator": "waxman", "nodes": [6, 7], "seed": [1, 2]}
    description = {"problem": "cover", "inputs": inputs, "methods": "picky"}
    wdmopt.study(description, tmp_path, workers=1)
    compared = wdmopt.compare(toy.ring(), "everything").rows()[0]
    header = (tmp_path / "runs.csv").read_text().partition("\n")[0].split(",")
    assert set(compared) - set(header) == {"contradicted", "reason"}
    assert len(set(header)) == len(header)


def test_a_problem_that_maximizes_has_true_gaps_profiles_and_contradictions(tmp_path):
    wdmopt.register(Independent)
    for method in (First, Alternate, Ceiling, TooLow):
        wdmopt.register(method, f"independent.{method.__name__.lower()}")
    description = {
        "problem": "independent",
        "inputs": [{"input": "graph:ring:5", "best_known": 2}, "graph:ring:9"],
        "methods": ["first", "alternate", "ceiling"],
    }
    summary = wdmopt.study(description, tmp_path, workers=1)
    gaps = [row["mean_gap_to_best"] for row in summary.totals]
    assert gaps == pytest.approx([(1 / 2 + 3 / 4) / 2, 0, (1 / 4 + 1 / 8) / 2])
    steps = [
        (row["contender"], float(row["ratio"]), float(row["share"]))
        for row in table(tmp_path / "profiles.csv")
        if row["measure"] == "objective"
    ]
    assert steps == [("first", 1, 0), ("first", 2, 0.5), ("first", 4, 1), ("alternate", 1, 1)]
    assert (tmp_path / "profiles.pdf").read_bytes().startswith(b"%PDF")
    assert not summary.contradictions
    problem = wdmopt.problem("independent", "graph:ring:5")
    compared = wdmopt.compare(problem, ["alternate", "ceiling", "toolow"], workers=2)
    assert compared.contradictions == (
        "toolow claims a bound of 1.5, but alternate has a design of 2.",
    )


def test_a_mean_that_lacks_runs_is_marked_and_left_out_of_the_fit(tmp_path):
    wdmopt.register(toy.Cover)

    class Unlucky(toy.Everything):
        def designs(self, problem, run):
            if (len(problem.network.ids), run.seed) != (6, 1):
                yield from super().designs(problem, run)

    wdmopt.register(Unlucky, "cover.unlucky")
    inputs = {"generator": "waxman", "nodes": [5, 6, 7, 8]}
    description = {"problem": "cover", "inputs": inputs, "methods": "unlucky", "seeds": 3}
    summary = wdmopt.study(description, tmp_path, workers=1)
    assert [r["missing"] for r in summary.means if r["measure"] == "objective"] == [0, 1, 0, 0]
    assert (summary.fits[0]["points"], summary.text.count("6 (2 of 3)")) == (3, 1)
    assert "| 6 (2) |" in summary.table()
    assert {"curves-objective-by-nodes.pdf", "table.tex"} <= set(summary.files)


def test_a_curve_marks_fewer_runs_and_has_no_negative_seconds():
    cells = []
    for x, planned, times in ((1, 3, [0.1, 0.1, 9]), (2, 3, [1, 2]), (3, 2, [1, 2])):
        cells.append(Cell({"x": x}))
        cells[-1].counts["planned"] = planned
        for seconds in times:
            cells[-1].by_run["seconds"].add(seconds)
    curve = outputs._curve("a", cells, "x", "seconds")
    assert curve.caveats == {1: "2 of 3", 2: "2 of 3"}
    assert [low for low, _ in curve.intervals] == [0, 0, 0]
    assert curve.intervals[1][1] == pytest.approx(1.5 + scipy.stats.t.ppf(0.975, 1) / 2)


def test_best_known_values_are_looked_up_by_input_and_parameters(tmp_path):
    register_cover()
    (tmp_path / "nets").mkdir()
    wdmopt.write(wdmopt.read("graph:ring:4"), tmp_path / "nets" / "square.json")
    (tmp_path / "best.csv").write_text(
        "input,nodes,seed,price,best_known\nwaxman,5,1,1,3\nwaxman,5,1,2,6\n"
        '"waxman:seed=2,nodes=5",,,2,8\nwaxman,5,,1,99\nelsewhere/square.json,4,,2,4\n'
    )
    description = {
        "problem": "cover",
        "inputs": [{"generator": "waxman", "nodes": 5, "seed": [1, 2]}, "nets/*.json"],
        "parameters": {"price": [1, 2]},
        "best_known": "best.csv",
    }
    found = [instance.best_known for instance in Grid(description, tmp_path).instances()]
    assert found == [3, 6, None, 8, None, 4]


def test_a_required_parameter_may_come_with_each_input_and_keeps_the_runs_key():
    common = {"problem": "logical-topology", "inputs": "six-node", "parameters": {"degree": 2}}
    own = {"input": "six-node", "parameters": {"degree": "2"}, "name": "A", "best_known": 2.1}
    grids = Grid.load(common), Grid.load({"problem": "logical-topology", "inputs": own})
    assert len({case.key for grid in grids for case, _ in grid.cases()}) == 1


@pytest.mark.parametrize(
    ("text", "change", "message"),
    [
        ("input,best_known\ngraph:ring:5,many", {}, "row 2: best_known must be a number"),
        ("input,price\ngraph:ring:5,1\ngraph:ring:5,0", {}, "row 3: price must be at least 1"),
        ("input\nabsent.gml", {}, "row 2: .*absent.gml: no such file"),
        ("input\nwaxman:nodes=5,seed=1", {}, "Quote text with commas"),
        ("network,best_known\na,1", {}, "needs a column headed input"),
        ("", {}, "needs a column headed input"),
        ("input\ngraph:ring:5", {"inputs": {"table": "a.csv", "only": "W/*"}}, "fits 'W/"),
        ("input,best\ngraph:ring:5,3", {"parameters": {"price": [1, 2]}}, "price is swept"),
        ("input,price,best\ngraph:ring:5,2,6", {"best_known": "a.csv"}, "No row"),
        ("input,best\ngraph:ring:5,3\ngraph:ring:5,4", {"best_known": "a.csv"}, "both fit"),
        (
            "input,best\ngraph:ring:5,3",
            {"best_known": "a.csv", "parameters": {"price": [1, 2]}},
            "needs a column price",
        ),
        ("", {"inputs": {"input": "graph:ring:5", "parameters": {"prize": 1}}}, "mean 'price'"),
        ("input\ngraph:ring:5", {"alone": True}, "auto .* cannot run alone"),
        ("input\ngraph:ring:5", {"time_shift": 0}, "above 0"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(text, change, message, tmp_path):
    register_cover()
    (tmp_path / "a.csv").write_text(text)
    inputs = "graph:ring:5" if "best_known" in change else {"table": "a.csv"}
    with pytest.raises(wdmopt.InputError, match=message):
        Grid({"problem": "cover", "inputs": inputs} | change, tmp_path)


@pytest.mark.parametrize("name", ["totals.csv", "table.tex", "profiles.pdf"])
def test_no_output_replaces_the_list(name, listing, tmp_path):
    path = listing.rename(tmp_path / name)
    with pytest.raises(wdmopt.InputError, match="is an input of this run"):
        wdmopt.study({"problem": "cover", "inputs": {"table": path}}, tmp_path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_wide_and_long_table_compiles_and_fits_the_page(tmp_path):
    odd = r"[a_b] & 100% $x^2$ \input #1"
    group = [Entry("1234.56", "*", bold=True), Entry("-0.25"), Entry("<0.001", "(2)")]
    rows = [[Entry(odd), Entry("12"), *group * 5]] * 60
    groups = [(f"{odd}, highs, time limit {n}", ["value", "gap %", "s"]) for n in range(5)]
    text = GroupedTable(["instance", "best"], groups, rows, rows[:7], [odd]).latex()
    page = rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}"
    (tmp_path / "t.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert ("Overfull" in ran.stdout, text.count("1234.56")) == (False, 67 * 5)


@pytest.mark.usefixtures("unrendered")
def test_runs_of_changed_code_are_named_and_made_again_on_request(tmp_path, install, cli):
    home = install(
        "mine",
        problems={"cover": "tests.core.toy:Cover"},
        heuristics={"cover.mine": "mine_code:Mine", "cover.all": "tests.core.toy:Everything"},
    )
    (home / "mine_code").mkdir()
    (home / "mine_code" / "helper.py").write_text("SKIPPED = 0\n")
    (home / "mine_code" / "__init__.py").write_text(
        "import wdmopt\nfrom mine_code.helper import SKIPPED\n"
        "class Mine(wdmopt.Heuristic):\n"
        "    def designs(self, problem, run):\n"
        "        yield {'nodes': problem.network.ids[SKIPPED:]}\n"
    )
    (tmp_path / "s.toml").write_text(
        'problem="cover"\ninputs="graph:ring:5"\nmethods=["mine","all"]'
    )
    arguments = ("study", tmp_path / "s.toml", "-o", tmp_path / "out", "--workers", 1, "--json")
    assert cli(*arguments).json["outdated"] == 0
    (home / "mine_code" / "helper.py").write_text("SKIPPED = 1  # One node can go.\n")
    kept = cli(*arguments)
    assert (kept.code, kept.json["ran"], kept.json["outdated"]) == (0, 0, 1)
    assert "1 stored run was made by other code of mine_code. --rerun-outdated" in kept.err
    remade = cli(*arguments, "--rerun-outdated").json
    assert (remade["ran"], remade["outdated"]) == (1, 0)
    assert [float(row["objective"]) for row in table(tmp_path / "out" / "runs.csv")] == [4, 5]


def test_a_notebooks_class_is_known_by_its_code_and_what_it_uses():
    wdmopt.register(toy.Cover)
    cell = (
        "import wdmopt\nSTEP = 1\nunused = 1\ndef pick(ids): return ids[::STEP]\n"
        "class Mine(wdmopt.Heuristic):\n"
        "    def designs(self, problem, run): yield {'nodes': pick(problem.network.ids)}\n"
        "wdmopt.register(Mine, 'cover.mine')"
    )

    def stamp(text):
        exec(text, {"__name__": "__main__"})
        return Provenance().stamp(Case(problem="cover", input="graph:ring:5", method="mine"))

    first = stamp(cell)
    assert stamp("\n# Moved down.\n" + cell.replace("unused = 1", "unused = 2")) == first
    for old, new in (("STEP = 1", "STEP = 2"), ("[::STEP]", "[STEP:]"), ("'nodes'", "'sites'")):
        assert differences(first, stamp(cell.replace(old, new))) == ["other code of Mine"]
    (cause,) = differences(first | {"wdmopt version": "0.0.1"}, first)
    assert cause == f"wdmopt version 0.0.1 (now {wdmopt.__version__})"


def test_a_folder_without_the_optional_tables_is_read_unchanged_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    before = (folder / "study.sqlite").read_bytes()
    solved = [r for r in wdmopt.Study(folder).rows() if r["solver"] and not r["error"]]
    assert solved
    assert all(row["build_seconds"] > 0 and row["bound_by"] for row in solved)
    assert (folder / "study.sqlite").read_bytes() == before
    summary = wdmopt.study(folder / "study.toml", folder)
    assert (summary.ran, summary.outdated) == (0, summary.total)
    assert "made by an earlier wdmopt" in summary.text
    with closing(sqlite3.connect(folder / "study.sqlite")) as connection:
        assert len(connection.execute("SELECT * FROM runs").fetchone()) == 12


def test_pandas_is_optional(monkeypatch, tmp_path):
    study = wdmopt.Study(shutil.copytree(SAMPLE, tmp_path / "sample"))
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pandas", None)
        with pytest.raises(wdmopt.PluginError, match="pip install pandas"):
            study.to_pandas()
    pytest.importorskip("pandas")
    frame = study.to_pandas()
    assert list(frame["run"]) == [row["run"] for row in study.rows()]
    assert math.isnan(frame["relaxation"].mean())
