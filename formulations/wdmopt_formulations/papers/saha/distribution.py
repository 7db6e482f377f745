"""Section 5: the distribution of the errors over all 81 settings of each switch model."""

from collections.abc import Sequence
from functools import partial

from wdmopt.papers import Bench, Cell, Exhibit, Row
from wdmopt_formulations.papers.saha import picture, printed, sample
from wdmopt_formulations.papers.saha.printed import Mix

_THRESHOLDS = (0, 2, 5, 8)


def shares(bench: Bench, mixes: Sequence[Mix] = sample.MIXES) -> Exhibit:
    rows, panels, notes = [], [], []
    for model, stated in printed.SHARES_WITHIN.items():
        tables = [table for table in printed.TABLES.values() if table.variant == model]
        trials = sample.trials(bench, tables, mixes)
        samples = (sample.errors_of(trials), [trial.auto_error for trial in trials])
        for limit in _THRESHOLDS:
            quantity = f"cases within {limit}%" if limit else "cases with no error"
            greedy, auto = (_share_within(limit, errors) for errors in samples)
            rows.append(Row((model, quantity), stated.get(limit), greedy, auto))
        for quantity, extreme, value in (
            ("least error", min, printed.MIN_ERROR[model]),
            ("largest error", max, printed.MAX_ERROR[model]),
        ):
            greedy, auto = (round(extreme(errors), 2) if errors else None for errors in samples)
            rows.append(Row((model, quantity), value, greedy, auto))
        in_print = [line.error for table in tables for line in table.lines]
        panels.append(picture.Panel(model, in_print, trials, stated))
        notes.append(
            f"With {model} switches each setting has "
            f"{sample.networks_a_mix(model, bench.full)} networks. {sample.proof_note(trials)}"
        )
    return Exhibit(
        title="Distribution of greedy's error on ten nodes, in percent",
        keys=("switches", "quantity"),
        rows=rows,
        notes=(
            "The paper's 81 cases a model are 27 mixes of costs on three unpublished topologies, "
            "picked by eye. Here every case has a random one, and the larger sample reaches "
            "further out.",
            *notes,
        ),
        picture=partial(picture.draw, panels),
    )


def _share_within(limit: float, errors: Sequence[float]) -> Cell:
    return round(100 * sum(error <= limit for error in errors) / len(errors)) if errors else None
