"""What ``compare`` found, as a table in each format."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wdmopt.base import files
from wdmopt.base.errors import InputError
from wdmopt.base.formatting import number, percent
from wdmopt.data.result import Result
from wdmopt.engine.bound_runs import BOUND_ONLY
from wdmopt.experiments.comparisons.convergence import draw_convergence
from wdmopt.experiments.runs.contradictions import Claim, contradictions
from wdmopt.experiments.runs.details import MODEL_FIGURES, had_help, model_figures
from wdmopt.io import charts, frames, tables

FORMATS = {"table": ".txt", "json": ".json", "csv": ".csv", "markdown": ".md", "latex": ".tex"}
_RENDERERS = {"table": tables.terminal, "markdown": tables.markdown, "latex": tables.latex}
_HEADINGS = {
    "bound_by": "bound by",
    "model_bound": "own bound",
    "seconds": "total s",
    "build_seconds": "build s",
    "solve_seconds": "solve s",
    "variables": "vars",
    "integers": "ints",
    "constraints": "rows",
    "relaxation": "LP",
    "root_bound": "root",
    "model_nodes": "nodes",
    "simplex_iterations": "simplex",
}


def check_path(path: Path) -> None:
    files.check_output(path, "comparisons", (*FORMATS.values(), *charts.SUFFIXES))


def _names(runs: Sequence[Result], with_seeds: bool = True) -> list[str]:
    """As much of method, solver and seed as it takes to tell the runs apart."""
    solvers = len({run.solver for run in runs} - {None}) > 1
    seeds = with_seeds and len({run.seed for run in runs}) > 1
    return [
        run.method
        + (f" on {run.solver}" if solvers and run.solver else "")
        + (f", seed {run.seed}" if seeds else "")
        for run in runs
    ]


def _borrowed_proof(run: Result) -> list[str]:
    """A solver's time says little if another method's bound ended its run."""
    stopped = run.stop in ("proved", "gap") and run.solver is not None
    if not (stopped and had_help(run.method, run.bound_by, run.problem)):
        return []
    return [
        f"The bound of {number(run.bound)} from {run.bound_by} ended the run. "
        "With --alone, a method has to prove its own."
    ]


@dataclass(frozen=True, repr=False)
class Comparison:
    """What ``compare`` found.

    Attributes
    ----------
    runs : tuple of Result
        Whole results, by method, solver and seed.
    contradictions : tuple of str
        Sentences on the runs that cannot be right.
    flagged : frozenset of int
        The positions of those runs.
    objective_name : str
        What the problem calls its objective.
    interrupted : bool
        Whether Ctrl-C left runs out.
    """

    runs: tuple[Result, ...]
    contradictions: tuple[str, ...]
    flagged: frozenset[int]
    objective_name: str
    interrupted: bool

    @staticmethod
    def of(
        runs: Sequence[Result], broken: Sequence[Result], objective_name: str, interrupted: bool
    ) -> "Comparison":
        """``broken`` are the runs that failed on a contradiction within themselves."""
        named = dict(zip(_names(runs), runs, strict=True))
        claims = (Claim(n, r.status, r.objective, r.bound) for n, r in named.items())
        found = contradictions(claims, runs[0].sense) if runs else []
        found += [(name, f"{name}: {run.reason}") for name, run in named.items() if run in broken]
        flagged = frozenset(list(named).index(name) for name, _ in found)
        texts = tuple(text for _, text in found)
        return Comparison(tuple(runs), texts, flagged, objective_name, interrupted)

    def rows(self) -> list[dict[str, Any]]:
        """One flat record a run.

        Returns
        -------
        list of dict
        """
        figures = ("method", "solver", "seed", "status", "stop", "objective", "bound", "gap")
        return [
            {name: getattr(run, name) for name in figures}
            | {"seconds": None if run.stop == "failed" else run.seconds}
            | {"bound_by": run.bound_by}
            | model_figures(run.model)
            | {"contradicted": position in self.flagged, "reason": run.reason}
            for position, run in enumerate(self.runs)
        ]

    def to_pandas(self) -> Any:
        """The records of ``rows`` as a data frame.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        PluginError
            If pandas is not installed.
        """
        return frames.data_frame(self.rows())

    def text(self, format: str = "table") -> str:
        """The table of runs.

        Parameters
        ----------
        format : str
            ``table``, ``json``, ``csv``, ``markdown`` or ``latex``.

        Returns
        -------
        str

        Raises
        ------
        InputError
            For another format.
        """
        if format not in FORMATS:
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}.")
        if format == "json":
            runs = [run.to_record() for run in self.runs]
            flags = {"contradictions": self.contradictions, "interrupted": self.interrupted}
            return files.json_text({**flags, "runs": runs})
        if format == "csv":
            rows = self.rows()
            return tables.csv_text(list(rows[0]) if rows else [], [[*r.values()] for r in rows])
        return _RENDERERS[format](*self._for_people())

    def plot(self) -> Any:
        """Draw each run's design and bound over time.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it as a picture.
        """
        names = _names(self.runs, with_seeds=False)
        return draw_convergence(list(zip(names, self.runs, strict=True)), self.objective_name)

    def save(self, path: str | os.PathLike[str]) -> None:
        """The table as .txt, .json, .csv, .md or .tex, or the plot as .png, .svg or .pdf.

        Parameters
        ----------
        path : path
            Its extension chooses the format.

        Raises
        ------
        InputError
            If it cannot be written, or the extension is unknown.
        """
        path = Path(path)
        check_path(path)
        by_suffix = {suffix: name for name, suffix in FORMATS.items()}
        if path.suffix.lower() in by_suffix:
            files.write(path, self.text(by_suffix[path.suffix.lower()]))
        else:
            charts.save(self.plot(), path)

    def __repr__(self) -> str:
        return self.text().rstrip()

    def _repr_html_(self) -> str:
        return tables.notebook_html(self.text())

    def _for_people(self) -> tuple[list[str], list[list[Any]], list[str]]:
        rows = self.rows()
        reasons: dict[str, dict[str, None]] = defaultdict(dict)
        for name, run, row in zip(
            _names(self.runs, with_seeds=False), self.runs, rows, strict=True
        ):
            if run.stop == "failed":
                row["status"] = "failed"
            elif BOUND_ONLY in run.settings and run.status == "unknown":
                row["status"] = "bound" if run.stop == "finished" else "cut short"
            if run.bound is not None and run.bound_by is None:
                row["bound_by"] = "trivial"
            elif run.bound_by == run.method.partition(" (")[0]:
                row["bound_by"] = "itself"
            aside = [f"{method} was set aside: {why}" for method, why in run.set_aside.items()]
            aside += _borrowed_proof(run)
            for reason in filter(None, [None if row["contradicted"] else run.reason, *aside]):
                reasons[reason][name] = None
            row["status"] += " (!)" * row["contradicted"]
            row["gap"] = percent(row["gap"]).replace("under ", "<")
            for key in ("seconds", "build_seconds", "solve_seconds"):
                row[key] = tables.seconds(row[key])
        columns = ["method", "solver", "seed", "status", "objective", "bound", "bound_by"]
        if len({row["seed"] for row in rows}) < 2:
            columns.remove("seed")
        figures = [name for name in MODEL_FIGURES if any(r[name] is not None for r in rows)]
        if "model_bound" in figures:
            columns.append(figures.pop(0))
        if "cuts" in figures and not any(row["cuts"] for row in rows):
            figures.remove("cuts")
        columns += ("gap", "seconds", *figures)
        notes = [f"{', '.join(names)}: {reason}" for reason, names in reasons.items()]
        notes += (f"(!) Contradiction: {text}" for text in self.contradictions)
        notes += ["Interrupted: the later runs are missing."] * self.interrupted
        header = [_HEADINGS.get(name, name) for name in columns]
        return header, [[row[name] for name in columns] for row in rows], notes
