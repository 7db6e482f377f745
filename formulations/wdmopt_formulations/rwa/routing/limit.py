"""What methods say when the traffic does not fit within ``--wavelengths``."""

import math

from wdmopt import Certificate, Infeasible, Run
from wdmopt.toolkit import counted
from wdmopt_formulations.rwa.instance import Instance
from wdmopt_formulations.shared.connectivity import listed
from wdmopt_formulations.shared.side_runs import side_run, whole_bound

_MAX_LINKS_NAMED = 20


def within_limit(instance: Instance, bound: float, run: Run) -> float:
    """Return a bound, or raise Infeasible with the limiting cut if it is above the limit."""
    if math.isfinite(bound) and (needed := whole_bound(bound)) > instance.max_wavelengths:
        cut, by_cut = _limiting_cut(instance, run)
        needed, limit = max(needed, by_cut), int(instance.max_wavelengths)
        raise Infeasible(
            f"The traffic needs at least {counted(needed, 'wavelength')} and the system has "
            f"{limit}: a shortfall of {needed - limit} or more. {cut} Add fibers, or raise "
            "--wavelengths."
        )
    return bound


def certify(instance: Instance, bound: float, certificate: Certificate, run: Run) -> float:
    """Like ``within_limit``, and report the bound with what proves it."""
    run.report_bound(within_limit(instance, bound, run), certificate)
    return bound


def notice_excess(instance: Instance, wavelengths: float, run: Run) -> bool:
    """Whether a method's best is above the limit. If there is no other design, say so."""
    if wavelengths <= instance.max_wavelengths:
        return False
    if run.best_design is None:
        run.notice(
            f"The best design found needs {wavelengths} wavelengths and the system has "
            f"{instance.max_wavelengths}, but it is not proved that none fits. "
            + _limiting_cut(instance, run)[0]
        )
    return True


def _limiting_cut(instance: Instance, run: Run) -> tuple[str, int]:
    """A sentence on the fullest cut, and the wavelengths that it needs."""
    from wdmopt_formulations.shared.routing.cuts import limiting_cut

    graph, ids = instance.graph, instance.ids
    side = limiting_cut(instance, side_run(run, max(1.0, run.seconds_left), lambda: False)).side
    side = ~side if 2 * side.sum() > len(side) else side
    across = side[graph.tail] & ~side[graph.head]
    links = [
        f"{ids[a]} - {ids[b]}" for a, b in zip(graph.tail[across], graph.head[across], strict=True)
    ]
    fibers = int(graph.fibers[across].sum())
    load = int(max(demand[side][:, ~side].sum() for demand in (instance.demand, instance.demand.T)))
    room = fibers * int(instance.max_wavelengths)
    nodes = [node for node, inside in zip(ids, side, strict=True) if inside]
    verdict = f"{load - room:,} too few" if load > room else "so no cut found is overfull by itself"
    return (
        f"The limiting cut is {listed(links, _MAX_LINKS_NAMED)}, between {listed(nodes)} and the "
        f"rest: {counted(load, 'lightpath')} must cross{'' if instance.duplex else ' one way'}, "
        f"and there are {room:,} channels on {counted(fibers, 'fiber')}, {verdict}."
    ), -(-load // fibers)
