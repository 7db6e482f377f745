"""``wdmopt reproduce``."""

import sys
import tempfile
import textwrap
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import click

from wdmopt import registry
from wdmopt.base import files
from wdmopt.base.formatting import counted
from wdmopt.cli.options import cluster_options, debug_option, json_option, rerun_outdated_option
from wdmopt.cli.output import show, show_json, study_display, tell
from wdmopt.cli.summaries import list_in_help
from wdmopt.interfaces.paper import Paper


class _Command(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        list_in_help(formatter, "papers")


@click.command(
    cls=_Command,
    params=[
        click.Argument(["name"], metavar="PAPER"),
        click.Option(["--only"], multiple=True, metavar="NAME", help="One exhibit. Repeatable."),
        click.Option(["--full"], is_flag=True, help="Use the paper's sample sizes. It takes long."),
        click.Option(
            ["-o", "--output"],
            type=Path,
            metavar="FOLDER",
            help="Save tables, pictures and runs, and resume from them. With --full: PAPER-full.",
        ),
        *cluster_options(),
        rerun_outdated_option(),
        json_option(),
        debug_option(),
    ],
)
def reproduce(
    name: str,
    only: tuple[str, ...],
    full: bool,
    output: Path | None,
    scheduler: str | None,
    workers: int | None,
    rerun_outdated: bool,
    as_json: bool,
) -> None:
    """Recompute a paper's tables and figures: printed, reproduced, and auto."""
    from wdmopt.experiments import reproducing
    from wdmopt.experiments.bench import StudyBench
    from wdmopt.experiments.runs import store
    from wdmopt.experiments.runs.runners import runner

    paper: Paper = registry.load("papers", name)()
    chosen = reproducing.choose_exhibits(paper, only)
    output = output or (Path(f"{name}-full") if full else None)
    records, texts, failed = [], [textwrap.fill(paper.citation, 100) + "\n"], 0
    with ExitStack() as stack:
        running = stack.enter_context(runner(scheduler, workers))
        folder = output or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stored = stack.enter_context(store.writing(folder))
        if not as_json:
            show(texts)
        for title, compute in chosen.items():
            with study_display(f"{title}: ") as on_progress:
                bench = StudyBench(stored, running, full, on_progress, rerun_outdated)
                exhibit = compute(bench)
            for warning in bench.outdated.warnings:
                tell(f"{title}: {warning}")
            failures = [f"{counted(n, 'run')} failed: {why}" for why, n in bench.failures.items()]
            exhibit = replace(exhibit, notes=[*exhibit.notes, *failures])
            failed += bench.failures.total()
            records.append(reproducing.to_record(title, exhibit))
            texts.append(reproducing.to_text(title, exhibit))
            if not as_json:
                show(texts[-1:])
            if output is not None:
                reproducing.save(title, exhibit, output)
                files.write(output / "exhibits.txt", "\n".join(texts))
    if as_json:
        show_json({"paper": name, "citation": paper.citation, "full": full, "exhibits": records})
    else:
        show([f"Saved to {output}." if output else "Add -o FOLDER to save tables and pictures."])
    sys.exit(1 if failed else 0)
