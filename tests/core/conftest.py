import pytest

from wdmopt.io import charts


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a package's entry points as pip would: install("name", problems={"a": "m:A"})."""

    def install_package(package, **groups):
        folder = tmp_path / package / f"{package}-1.0.dist-info"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        lines = []
        for group, points in groups.items():
            lines += [f"[wdmopt.{group}]", *(f"{name} = {to}" for name, to in points.items())]
        (folder / "entry_points.txt").write_text("\n".join(lines))
        monkeypatch.syspath_prepend(folder.parent)
        return folder.parent

    return install_package


@pytest.fixture
def cover(install):
    """The toy problem, installed with the named methods of tests.core.toy."""

    def install_cover(**groups):
        methods = {
            group: {f"cover.{name.lower()}": f"tests.core.toy:{name}" for name in names}
            for group, names in groups.items()
        }
        return install("toy", problems={"cover": "tests.core.toy:Cover"}, **methods)

    return install_cover


@pytest.fixture
def unrendered(monkeypatch):
    """Pictures are composed, but saved as empty files. Rendering one takes about a second."""
    monkeypatch.setattr(charts, "encode", lambda figure, suffix: b"")
