"""The manual's commands and snippets run, its links lead somewhere, and it leaves nothing out."""

import json
import re
from importlib import metadata

import openpyxl
import pytest

import wdmopt
from tests.manual import PAGES, Reader
from tests.support import ROOT
from wdmopt.cli import commands

DOCS = ROOT / "docs"
EXAMPLE = DOCS / "examples" / "wdmopt-example" / "wdmopt_example"
FOLLOWED_BELOW = [
    DOCS / "tutorials" / "planning.md",
    DOCS / "tutorials" / "sites-to-wavelengths.md",
    DOCS / "guides" / "plugins.md",
]


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in FOLLOWED_BELOW], ids=name_of
)
def test_a_page_can_be_followed(page, tmp_path):
    if "dask scheduler" in page.read_text("utf-8"):
        pytest.importorskip("distributed")
    if re.search("^gnpy-path-request", page.read_text("utf-8"), re.M):
        pytest.importorskip("gnpy")
    assert "Traceback" not in Reader(tmp_path).follow(page)


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("sh\nwdmopt inspect six-node\nwdmopt inspect absent.json", "no such file"),
        ("python\nprint(name_from_the_block_before)", "NameError"),
        ("python\nimport warnings; warnings.warn('loud')", "loud"),
    ],
)
def test_a_block_that_fails_or_warns_fails_its_page(block, words, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```python\nname_from_the_block_before = 1\n```\n```{block}\n```\n")
    with pytest.raises(AssertionError, match=words):
        Reader(tmp_path).follow(page)


def test_the_planners_tutorial_keeps_its_promises(tmp_path):
    page = DOCS / "tutorials" / "planning.md"
    Reader(tmp_path).follow(page)
    names = ("year1", "protected", "year2")
    first, protected, second = (wdmopt.Result.load(tmp_path / f"{n}.json") for n in names)
    for result in (first, protected, second):
        assert wdmopt.verify(result).passed
        assert result.metrics["blocked"] == 0

    # The page shows two optima. A slow machine may not prove them, but must not contradict them.
    shown = re.findall(r"^  cost +([\d,]+) EUR", page.read_text("utf-8"), re.M)
    for result, cost in zip((first, protected), shown[:2], strict=True):
        assert result.bound - 1 <= int(cost.replace(",", "")) <= result.objective + 1

    duct = next(failure for failure in wdmopt.failures(first) if failure.name == "Madrid north")
    assert "MAD-BAR" in duct.switched_services
    assert duct.lost > 0
    assert {failure.kind for failure in wdmopt.failures(protected) if failure.lost} == {"site"}

    def channels(result):
        return {(tuple(p["route"]), p["slot"], p["width"]) for p in result.design["lightpaths"]}

    assert channels(first) < channels(second)
    new = len(second.design["lightpaths"]) - len(first.design["lightpaths"])
    assert second.metrics["transponders"] == 2 * new
    assert "BIL-LIS" in {circuit["service"] for circuit in second.design["circuits"]}
    assert "Bill of materials" in openpyxl.load_workbook(tmp_path / "build.xlsx").sheetnames
    assert all((tmp_path / n).exists() for n in ("plan.html", "changes.html", "plan.geojson"))


def test_the_tutorial_takes_each_result_on_to_the_next_problem(tmp_path):
    printed = Reader(tmp_path).follow(DOCS / "tutorials" / "sites-to-wavelengths.md")
    assert re.findall(r"The load (does not fit|fits)", printed) == ["does not fit", "fits"]
    names = ("fibers", "lightpaths", "wavelengths")
    fibers, lightpaths, wavelengths = (wdmopt.Result.load(tmp_path / f"{n}.json") for n in names)

    def ends(items, kind=frozenset):
        return sorted((kind((item["source"], item["target"])) for item in items), key=sorted)

    built = ends(fibers.design["links"])
    assert ends(lightpaths.network.to_record()["edges"]) == built
    assert ends(wavelengths.network.to_record()["edges"]) == built
    assert lightpaths.network.demands == fibers.network.demands
    lit = [sorted(ends(result.design["lightpaths"], tuple)) for result in (lightpaths, wavelengths)]
    assert lit[0] == lit[1]
    assert lightpaths.objective <= fibers.parameters["channel_capacity"]
    assert wavelengths.objective <= lightpaths.metrics["wavelengths"]
    assert all(wdmopt.verify(result).passed for result in (fibers, lightpaths, wavelengths))
    assert "Verified" in (tmp_path / "plan.html").read_text("utf-8")


def test_the_example_package_installs_with_pip_and_works_in_every_command(tmp_path):
    reader = Reader(tmp_path)
    assert "depots" not in reader.shell("wdmopt list")
    printed = reader.follow(DOCS / "guides" / "plugins.md")
    assert re.search(r"\b\d\d passed", printed)
    listed = json.loads(reader.shell("wdmopt list --json"))
    added = {
        r["name"]
        for rows in listed.values()
        for r in rows
        if r["package"] == "wdmopt-example" and r["usable"]
    }
    assert added == {
        "depots",
        "depots.cover",
        "depots.counting",
        "node-placement.swaps",
        "node-placement.adams-johnson",
        "ring",
        "ring.subtours",
        "rwa.path-lp",
        "scipy",
        "tsplib",
    }
    ring = wdmopt.Result.load(tmp_path / "ring.json")
    assert (ring.status, ring.solver, ring.objective) == ("optimal", "scipy", 32)
    assert re.search(r"path-lp +5\n", printed)
    depots = wdmopt.Result.load(tmp_path / "depots.json")
    assert (depots.status, depots.parameters) == ("optimal", {"reach": 1500, "crews": 2})
    assert depots.history[0]["by"] == "counting"
    assert "Passed" in printed
    runs = {
        run["method"]: run for run in json.loads((tmp_path / "comparison.json").read_text())["runs"]
    }
    assert runs["adams-johnson"]["objective"] == pytest.approx(runs["linearized"]["objective"])
    assert runs["adams-johnson"]["model"]["relaxation"] > runs["linearized"]["model"]["relaxation"]
    assert runs["swaps"]["objective"] >= runs["linearized"]["bound"] * (1 - 1e-6)


@pytest.mark.parametrize(
    ("name", "lines"),
    [("swaps.py", 20), ("adams_johnson.py", 40), ("subtours.py", 49), ("path_lp.py", 49)],
)
def test_a_new_method_is_short(name, lines):
    assert len((EXAMPLE / name).read_text().splitlines()) <= lines


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links_of(page):
    found = re.findall(
        r"\]\(([^)#:\s]*)(?:#([^)]*))?\)",
        re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S),
    )
    found += ((source, "") for source in re.findall(r'<img src="([^"]+)"', page.read_text("utf-8")))
    return [
        ((page.parent / target).resolve() if target else page, anchor) for target, anchor in found
    ]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in links_of(page):
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_every_page_is_linked():
    linked = {target for page in PAGES for target, _ in links_of(page)}
    assert [page for page in PAGES[1:] if page.resolve() not in linked] == []


def test_every_command_and_public_name_is_in_the_manual():
    usage, api = (
        (DOCS / name).read_text("utf-8") for name in ("guides/usage.md", "reference/api.md")
    )
    assert [name for name in commands.commands if f"`wdmopt {name}" not in usage] == []
    assert [name for name in wdmopt.__all__ if not re.search(rf"`{name}\b", api)] == []
    toolkit = wdmopt.toolkit.__all__
    assert [name for name in toolkit if not re.search(rf"`{name}\b", api)] == []


def test_the_readme_names_every_problem():
    readme = (ROOT / "README.md").read_text("utf-8")
    problems = metadata.distribution("wdmopt").entry_points.select(group="wdmopt.problems")
    assert [name for name in problems.names if f"[`{name}`](" not in readme] == []
