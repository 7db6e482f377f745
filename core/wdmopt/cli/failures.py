"""``wdmopt failures``."""

from collections.abc import Iterator, Sequence

import click

from wdmopt.base.formatting import counted
from wdmopt.cli.options import debug_option, json_option
from wdmopt.cli.output import show, show_json, tell
from wdmopt.data.result import Result
from wdmopt.engine import reporting, review
from wdmopt.engine.failure_analysis import Failure, reviewed_failures
from wdmopt.engine.traffic import GBPS

_MAX_SERVICES_NAMED = 4


@click.command(params=[json_option(), debug_option()])
@click.argument("path", metavar="RESULT")
def failures(path: str, as_json: bool) -> None:
    """Recheck a result, and list what each link, risk group and site takes down.

    Traffic is lost unless it has a backup that the failure spares. The worst failure comes first.
    """
    reviewed = review.review(reporting.load_result(path))
    found = reviewed_failures(reviewed)
    if reviewed.verdict == "unchecked":
        tell(f"Note: The design was not rechecked. {reviewed.findings[0]}")
    if as_json:
        show_json({"failures": [vars(failure) for failure in found]})
    else:
        show(_lines(reviewed.result, found))


def _lines(result: Result, found: list[Failure]) -> Iterator[str]:
    yield f"Single failures of {result.problem} on {result.network.name or 'the network'}"
    for kind in ("link", "risk group", "site"):
        if of_kind := [failure for failure in found if failure.kind == kind]:
            yield f"  {_verdict(kind, of_kind)}"
    felt = [f for f in found if f.lost_services or f.switched_services or f.lit_channels]
    if felt:
        yield from ("", *_table(felt), "")
    if harmless := len(found) - len(felt):
        yield f"Not listed: {counted(harmless, 'failure')} that cut no working route."
    yield "Nothing is rerouted. A failed site also loses the traffic that ends there."
    if any(failure.lit_channels for failure in found):
        yield "The amounts leave out lit channels whose traffic is not known."
    yield "--json names every service."


def _verdict(kind: str, found: list[Failure]) -> str:
    """Of a site, only the traffic that passes through says anything about the design."""
    what = "traffic that only passes through" if kind == "site" else "traffic"
    harmful = [failure for failure in found if failure.lost > failure.ending]
    if not harmful:
        return f"{kind}s: none of {len(found):,} would lose {what}"
    worst = max(harmful, key=lambda failure: failure.lost - failure.ending)
    size = _amount(worst.lost - worst.ending)
    if worst.unit == GBPS:
        size += f" {GBPS}"
    elif worst.unit != "traffic":
        size = counted(round(worst.lost - worst.ending), worst.unit[:-1])
    share = f"{len(harmful):,} of {len(found):,}"
    return f"{kind}s: {share} would lose {what}; the worst is {worst.name} ({size})"


def _table(found: list[Failure]) -> Iterator[str]:
    unit = "" if found[0].unit == "traffic" else f" ({found[0].unit})"
    rows = [("kind", "name", f"lost{unit}", f"switched{unit}", "services")]
    rows += [(f.kind, f.name, _amount(f.lost), _amount(f.switched), _services(f)) for f in found]
    kinds, names, lost, switched, _ = (max(map(len, cells)) for cells in zip(*rows, strict=True))
    for a, b, c, d, services in rows:
        yield f"{a:<{kinds}}  {b:<{names}}  {c:>{lost}}  {d:>{switched}}  {services}"


def _services(failure: Failure) -> str:
    groups = {"lost": failure.lost_services, "switched": failure.switched_services}
    parts = [f"{fate}: {_first_names(names)}" for fate, names in groups.items() if names]
    if failure.lit_channels:
        parts.append(f"{counted(len(failure.lit_channels), 'lit channel')} cut")
    return "; ".join(parts)


def _first_names(names: Sequence[str]) -> str:
    more = len(names) - _MAX_SERVICES_NAMED
    return ", ".join(names[:_MAX_SERVICES_NAMED]) + f" and {more:,} more" * (more > 0)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 10_000 else f"{value:,.5g}"
