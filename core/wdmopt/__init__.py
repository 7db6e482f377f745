"""Design optical (WDM) networks, with verified designs and proven bounds.

The names in ``__all__`` are the public interface. The modules behind them may move.
"""

import importlib
import logging
from typing import TYPE_CHECKING

from wdmopt import _moved
from wdmopt.base.errors import (
    ContradictionError,
    Infeasible,
    InputError,
    PluginError,
    SolverError,
    WdmoptError,
)
from wdmopt.base.parameters import parameter
from wdmopt.data.network import Link, Network, Node
from wdmopt.data.planning import Channel, Mode, Offer, Service
from wdmopt.data.result import Progress, Result
from wdmopt.engine.failure_analysis import Failure, failures
from wdmopt.engine.lower_bounds import bounds
from wdmopt.engine.models.building import build
from wdmopt.engine.reporting import plot, report
from wdmopt.engine.solving import solve
from wdmopt.engine.verification import Verification, verify
from wdmopt.interfaces.methods import Bound, Fidelity, Formulation, Heuristic, Refiner
from wdmopt.interfaces.problem import Certificate, Design, Evaluation, IncompleteCheck, Problem
from wdmopt.interfaces.reader import Matrix, Reader, Source, Writer
from wdmopt.interfaces.report import Report
from wdmopt.interfaces.review import Review
from wdmopt.interfaces.run import Run
from wdmopt.interfaces.solver import Solver, SolverOutcome, SolverSettings
from wdmopt.io.reading import problem, read
from wdmopt.io.writing import write
from wdmopt.registry.registration import register

# These are loaded on first use, so that the command starts quickly.
if TYPE_CHECKING:
    from wdmopt import papers, testing, toolkit
    from wdmopt.engine.models.exporting import export
    from wdmopt.experiments.comparisons.comparison import Comparison
    from wdmopt.experiments.comparisons.running import compare
    from wdmopt.experiments.runs.execution import StudyProgress
    from wdmopt.experiments.studies.running import Study, StudySummary, study
else:
    _HOMES = {
        "Comparison": "experiments.comparisons.comparison",
        "compare": "experiments.comparisons.running",
        "export": "engine.models.exporting",
        "StudyProgress": "experiments.runs.execution",
        **dict.fromkeys(("Study", "StudySummary", "study"), "experiments.studies.running"),
    }

    def __getattr__(name: str) -> object:
        if name in ("papers", "testing", "toolkit") or name in _moved.MODULES:
            return importlib.import_module(f"wdmopt.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'wdmopt' has no attribute {name!r}")
        return getattr(importlib.import_module(f"wdmopt.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


_moved.install()
logging.getLogger(__name__).addHandler(logging.NullHandler())

__version__ = "0.1.0"

__all__ = [
    "Bound",
    "Certificate",
    "Channel",
    "Comparison",
    "ContradictionError",
    "Design",
    "Evaluation",
    "Failure",
    "Fidelity",
    "Formulation",
    "Heuristic",
    "IncompleteCheck",
    "Infeasible",
    "InputError",
    "Link",
    "Matrix",
    "Mode",
    "Network",
    "Node",
    "Offer",
    "PluginError",
    "Problem",
    "Progress",
    "Reader",
    "Refiner",
    "Report",
    "Result",
    "Review",
    "Run",
    "Service",
    "Solver",
    "SolverError",
    "SolverOutcome",
    "SolverSettings",
    "Source",
    "Study",
    "StudyProgress",
    "StudySummary",
    "Verification",
    "WdmoptError",
    "Writer",
    "bounds",
    "build",
    "compare",
    "export",
    "failures",
    "papers",
    "parameter",
    "plot",
    "problem",
    "read",
    "register",
    "report",
    "solve",
    "study",
    "testing",
    "toolkit",
    "verify",
    "write",
]
