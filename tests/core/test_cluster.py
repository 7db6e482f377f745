import socket

import pytest

import wdmopt
from tests.cluster import cluster
from wdmopt.experiments.runs import runners

pytest.importorskip("distributed")


@pytest.mark.usefixtures("unrendered")
def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path):
    wdmopt.write(wdmopt.read("waxman:nodes=14,seed=9"), path := tmp_path / "own.json")

    @wdmopt.register
    class Unpublished(wdmopt.Heuristic[type(wdmopt.problem("switching-sites", path))]):
        """Known to the driver alone."""

        def designs(self, problem, run):
            links = [
                {"source": k.source, "target": k.target, "fibers": 1} for k in problem.network.links
            ]
            yield {"links": links, "switching": run.rng.permutation(problem.network.ids).tolist()}

    description = {
        "problem": "switching-sites",
        "inputs": [str(path), {"generator": "waxman", "nodes": 25, "seed": [1, 2]}],
        "methods": ["search", "unpublished"],
        "seeds": 10,
        "iterations": 20,
    }
    local = wdmopt.study(description, tmp_path / "local", workers=2)
    with cluster(tmp_path / "cluster", 2) as (address, _, workers):
        capacities = []

        def kill_one(progress):
            capacities.append(progress.workers)
            if 10 <= progress.done < 60 and workers[0].poll() is None:
                workers[0].kill()

        remote = wdmopt.study(
            description, tmp_path / "remote", scheduler=address, on_progress=kill_one
        )
        assert (capacities[0], workers[0].poll(), workers[1].poll()) == (2, -9, None)

    def designs(study):
        return {row["run"]: study.result(row["run"]).design for row in study.rows()}

    assert (remote.total, remote.ran, remote.failed) == (60, 60, 0)
    assert designs(remote) == designs(local)
    assert len({str(design) for design in designs(local).values()}) > 30


def test_losing_the_scheduler_keeps_the_finished_runs(tmp_path):
    description = {
        "problem": "switching-sites",
        "inputs": "waxman:nodes=5",
        "methods": "greedy",
        "seeds": 300,
    }
    with cluster(tmp_path / "cluster", 1) as (address, scheduler, _):

        def kill_scheduler(progress):
            if progress.done >= 5:
                scheduler.kill()

        with pytest.raises(wdmopt.WdmoptError, match="scheduler was lost"):
            wdmopt.study(
                description, tmp_path / "out", scheduler=address, on_progress=kill_scheduler
            )
    resumed = wdmopt.study(description, tmp_path / "out", workers=1)
    assert (resumed.stored, resumed.failed) == (300, 0)
    assert 0 < resumed.ran <= 295


def test_a_scheduler_that_is_not_there_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(runners, "_CONNECT_SECONDS", 1)
    description = {"problem": "rwa", "inputs": "graph:ring:4"}
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(wdmopt.InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            wdmopt.study(description, tmp_path, scheduler=address)
        with pytest.raises(wdmopt.InputError, match="workers is for local runs"):
            wdmopt.study(description, tmp_path, scheduler=address, workers=2)
