"""Helpers for tests and benchmarks."""

import importlib.util
import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

from wdmopt import Link, Network, Node

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("WDMOPT_DATA", ROOT.parent / "shared" / "data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="No benchmark data: set WDMOPT_DATA.")


_PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}
INSTALLED_SOLVERS = [
    name for name, package in _PACKAGES.items() if importlib.util.find_spec(package)
]


def _solver(name):
    missing = name not in INSTALLED_SOLVERS
    return pytest.param(name, marks=pytest.mark.skipif(missing, reason=f"{name} is missing."))


SOLVERS = ["highs", "scip", _solver("gurobi"), _solver("cplex")]


class CommandResult(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def network_of(traffic, links=()):
    """Nodes "0", "1", ... from a matrix, with links as (a, b, dist) or (a, b, dist, fibers)."""
    ids = [str(i) for i in range(len(traffic))]
    return Network(
        tuple(map(Node, ids)),
        tuple(Link(ids[a], ids[b], dist, None, *fibers) for a, b, dist, *fibers in links),
        {(s, t): traffic[i][j] for i, s in enumerate(ids) for j, t in enumerate(ids) if i != j},
    )


def property_seeds(count):
    """The seeds of a property test. Each WDMOPT_ROUND has others, for a long run."""
    first = int(os.environ.get("WDMOPT_ROUND", "0")) * count
    return range(first, first + count)
