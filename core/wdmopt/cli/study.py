"""``wdmopt study``."""

import sys
from dataclasses import fields
from pathlib import Path

import click

import wdmopt
from wdmopt.base import files
from wdmopt.cli.options import (
    alone_option,
    cluster_options,
    debug_option,
    json_option,
    rerun_outdated_option,
)
from wdmopt.cli.output import show, show_json, study_display, tell


@click.command(
    params=[
        click.Argument(["description"], metavar="STUDY.toml"),
        click.Option(
            ["-o", "--output", "folder"],
            type=Path,
            required=True,
            metavar="FOLDER",
            help="Where runs, tables and pictures go. Runs already there are not made again.",
        ),
        *cluster_options(),
        click.Option(["--retry"], is_flag=True, help="Make the failed runs again."),
        rerun_outdated_option(),
        alone_option(),
        json_option(),
        debug_option(),
    ]
)
def study(
    description: str,
    folder: Path,
    scheduler: str | None,
    workers: int | None,
    retry: bool,
    rerun_outdated: bool,
    alone: bool,
    as_json: bool,
) -> None:
    """Run a grid of inputs, parameters, methods, solvers and seeds, and summarize it."""
    warned = False

    def on_progress(progress: "wdmopt.StudyProgress") -> None:
        nonlocal warned
        # Before hours are spent on runs that would stand beside those of other code.
        if progress.outdated and progress.done < progress.total and not warned:
            warned = True
            tell("Warning: Other code made some of the stored runs. See --rerun-outdated.")
        display(progress)

    with study_display() as display:
        summary = wdmopt.study(
            description,
            folder,
            scheduler=scheduler,
            workers=workers,
            retry=retry,
            rerun_outdated=rerun_outdated,
            alone=alone,
            on_progress=on_progress,
        )
    if as_json:
        names = (item.name for item in fields(summary) if item.name != "text" and item.compare)
        show_json(files.plain({name: getattr(summary, name) for name in names}))
        for warning in summary.warnings:
            tell(warning)
    else:
        show([summary.text.rstrip("\n"), f"Saved in {folder}: {', '.join(summary.files)}"])
    sound = summary.stored == summary.total and not summary.failed and not summary.contradictions
    sys.exit(0 if sound else 1)
