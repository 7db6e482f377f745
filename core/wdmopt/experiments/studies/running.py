"""``study``: run a grid, resuming from its folder, and summarize it."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wdmopt.base.errors import InputError
from wdmopt.base.input_guard import guarding_inputs
from wdmopt.data.result import Result
from wdmopt.experiments.runs import store
from wdmopt.experiments.runs.execution import Execution, StudyProgress
from wdmopt.experiments.runs.runners import runner
from wdmopt.experiments.studies import outputs
from wdmopt.experiments.studies.analysis import Analysis
from wdmopt.experiments.studies.digest import digest
from wdmopt.experiments.studies.grid import Grid
from wdmopt.experiments.studies.instance_table import instance_table
from wdmopt.experiments.studies.profiles import Profiles
from wdmopt.io import frames, tables
from wdmopt.io.grouped_tables import GroupedTable

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Study:
    """A study's folder. It opens without the file that described it, and while it runs.

    Parameters
    ----------
    folder : path
        The folder given to ``study``.
    """

    folder: str | os.PathLike[str]

    def rows(self) -> Iterator[dict[str, Any]]:
        """Every stored run, those of earlier grids too.

        Yields
        ------
        dict
            A run's factors, its figures, and its key under ``run``.

        Raises
        ------
        InputError
            If the folder holds no study.
        """
        with store.reading(Path(self.folder)) as stored:
            for row in stored.rows():
                yield outputs.flat_record(row, row["factors"], row["factors"])

    def to_pandas(self) -> Any:
        """The records of ``rows`` as a data frame.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If the folder holds no study.
        PluginError
            If pandas is not installed.
        """
        return frames.data_frame(self.rows())

    def result(self, run: str) -> Result:
        """A run's whole result, to verify, report or build on.

        Parameters
        ----------
        run : str
            The run's key.

        Returns
        -------
        Result

        Raises
        ------
        InputError
            If there is no such run, it failed, or its design was not kept.
        """
        with store.reading(Path(self.folder)) as stored:
            if (result := stored.result(run)) is not None:
                return result
            if (row := stored.row(run)) is None:
                raise InputError(f"{self.folder} has no run {run!r}. See the column run.")
        raise InputError(f"Run {run} has no result: {row['error'] or 'keep_designs was false.'}")


@dataclass(frozen=True, kw_only=True)
class StudySummary(Study):
    """How a grid stands.

    Attributes
    ----------
    total, stored, ran, failed : int
        The grid's runs: all, those in the folder, those that this call made, and the failed.
    contradictions : tuple of str
        Sentences on the runs that cannot be right.
    outdated : int
        The grid's stored runs that other plugin code or another version made.
    warnings : tuple of str
        Sentences on what differs for those.
    means, fits, totals : list of dict
        The rows of the files of those names.
    files : tuple of str
        The names of the files in the folder.
    text : str
        All of that in brief, for people.
    """

    total: int
    stored: int
    ran: int
    failed: int
    contradictions: tuple[str, ...]
    outdated: int = 0
    warnings: tuple[str, ...] = field(default=(), repr=False)
    totals: list[dict[str, Any]] = field(default_factory=list, repr=False)
    means: list[dict[str, Any]] = field(repr=False)
    fits: list[dict[str, Any]] = field(repr=False)
    files: tuple[str, ...] = field(repr=False)
    text: str = field(repr=False)
    _table: GroupedTable = field(repr=False, compare=False)
    _profiles: Profiles = field(repr=False, compare=False)

    def table(self, format: str = "markdown") -> str:
        """The table of instances by methods, as in ``table.md`` and ``table.tex``.

        Parameters
        ----------
        format : str
            ``markdown`` or ``latex``.

        Returns
        -------
        str

        Raises
        ------
        InputError
            For another format.
        """
        if format not in ("markdown", "latex"):
            raise InputError(f"format must be markdown or latex, not {format!r}.")
        return self._table.markdown() if format == "markdown" else self._table.latex()

    def plot(self) -> Any:
        """Draw the performance profiles.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it as a picture.

        Raises
        ------
        InputError
            If there is nothing to compare.
        """
        if not self._profiles:
            raise InputError(
                "A profile needs two methods, solvers or bounds, and an instance with all its runs."
            )
        return self._profiles.draw()

    def _repr_html_(self) -> str:
        return tables.notebook_html(self.text)


@guarding_inputs()
def study(
    description: str | os.PathLike[str] | Mapping[str, Any],
    folder: str | os.PathLike[str],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    retry: bool = False,
    rerun_outdated: bool = False,
    alone: bool = False,
    on_progress: Callable[[StudyProgress], None] | None = None,
) -> StudySummary:
    """Make the runs of a grid that a folder lacks, and write its tables and pictures there.

    Parameters
    ----------
    description : path or mapping
        A TOML file, or a dict with the same keys.
    folder : path
        Where the runs are stored. It is made if need be.
    scheduler : str, optional
        The address of a Dask scheduler. Default: local processes.
    workers : int, optional
        Local runs at a time. Default: one a core.
    retry : bool
        Make the failed runs again. They are stored with their errors.
    rerun_outdated : bool
        Make the runs again that other plugin code or another version made.
    alone : bool
        Give each method no bound, start or early stop from any other, as the key ``alone`` does.
    on_progress : callable, optional
        Given a ``StudyProgress`` as runs finish.

    Returns
    -------
    StudySummary
        After Ctrl-C, of the runs that are there.

    Raises
    ------
    InputError
        For a bad description, or a folder that cannot be used.
    PluginError
        For a solver or plugin that cannot be used.
    """
    grid, ran = Grid.load(description, runs_here=scheduler is None, alone=alone), 0

    def track(progress: StudyProgress) -> None:
        nonlocal ran
        ran = progress.finished
        if on_progress is not None:
            on_progress(progress)

    outputs.check_folder(Path(folder))
    with store.writing(Path(folder)) as stored:
        stored.set_best_known(grid.best_known(), grid.sense)
        execution = Execution(stored, retry, rerun_outdated, grid.measure_models)
        with (
            suppress(KeyboardInterrupt),
            runner(scheduler, workers, grid.threads, grid.keep_designs) as running,
        ):
            execution.run(grid.cases, running, track)
        stored.commit()
        analysis = Analysis(grid, execution)
        table = instance_table(grid, analysis)
        written = outputs.write_all(grid, stored, analysis, table, Path(folder))
    for warning in analysis.outdated.warnings:
        _log.warning("%s", warning)
    return StudySummary(
        folder,
        total=analysis.total,
        stored=analysis.stored,
        ran=ran,
        failed=analysis.failed,
        contradictions=tuple(analysis.contradictions),
        outdated=analysis.outdated.runs,
        warnings=tuple(analysis.outdated.warnings),
        totals=outputs.totals_of(analysis),
        _table=table,
        _profiles=analysis.profiles,
        means=analysis.means,
        fits=analysis.fits,
        files=(store.FILE_NAME, *written),
        text=digest(grid, analysis, ran)
        + ("" if stored.has_locks else f"Note: {store.NO_LOCKS % folder}\n"),
    )
