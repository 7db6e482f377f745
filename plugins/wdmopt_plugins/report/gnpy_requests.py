"""A plan as GNPy's path requests, for ``gnpy-path-request`` to check."""

import itertools
import json
from collections.abc import Mapping
from typing import Any

from wdmopt import InputError, Network, Problem, Report, Review
from wdmopt.toolkit import units
from wdmopt_plugins.readers.gnpy.requests import NAMES, grid_steps, path_request

_REFUSAL = "Cannot write GNPy's path requests:"


class GnpyRequests(Report):
    """GNPy's path requests: one for each lightpath of a capacity-plan, with its route and slots."""

    suffixes = (".gnpy.json",)

    def check(self, problem: Problem) -> None:
        names = _names(problem.name, problem.network)
        _first_step(getattr(problem, "first_frequency", units.FIRST_FREQUENCY_THZ))
        if not any(mode.name in names["modes"] for mode in problem.network.modes):
            raise InputError(
                f"{_REFUSAL} GNPy knows none of the modes. Drop --modes, or name them as "
                f"--equipment does, such as {next(iter(names['modes']))!r}."
            )

    def encode(self, review: Review, suffix: str) -> bytes:
        result = review.result
        names = _names(result.problem, result.network)
        if result.design is None:
            raise InputError(f"{_REFUSAL} the result is {result.status}, and has no plan.")
        if review.verdict != "verified":
            state = "failed its recheck" if review.verdict == "failed" else "cannot be rechecked"
            raise InputError(f"{_REFUSAL} the plan {state}. {' '.join(review.findings[:1])}")
        first = result.parameters.get("first_frequency") or units.FIRST_FREQUENCY_THZ
        requests = _Requests(names, _first_step(first))
        for number, lightpath in enumerate(result.design["lightpaths"]):
            # A lit channel of another maker's has no mode that GNPy could compute.
            if not lightpath.get("existing") or lightpath.get("mode") in names["modes"]:
                requests.add(number, lightpath)
        if not requests.listed:
            raise InputError(f"{_REFUSAL} the plan has no lightpath in one of GNPy's modes.")
        return (json.dumps({"path-request": requests.listed}, indent=1) + "\n").encode()


def _names(problem: str, network: Network) -> Mapping[str, Any]:
    if problem != "capacity-plan":
        raise InputError(
            f"{_REFUSAL} they need the two-way lightpaths and modes of a capacity-plan, and this "
            f"is {problem}."
        )
    names = network.extra.get(NAMES)
    if not isinstance(names, Mapping) or not {"sites", "hops", "modes", "band"} <= names.keys():
        raise InputError(
            f"{_REFUSAL} they name GNPy's fibers and modes, which this network does not know. "
            "Solve on a GNPy topology, with --equipment eqpt_config.json."
        )
    return names


def _first_step(first_frequency: float) -> int:
    if not (step := grid_steps(first_frequency)).is_integer():
        raise InputError(
            f"{_REFUSAL} {first_frequency} THz is not on GNPy's grid, which has steps of 6.25 GHz "
            "from 193.1 THz. Drop --first-frequency."
        )
    return int(step)


class _Requests:
    """Refuses what would end GNPy's run, or what it would wrongly block."""

    def __init__(self, names: Mapping[str, Any], first_step: int) -> None:
        self._names, self._first_step = names, first_step
        self._holders: dict[tuple[frozenset[str], int], int] = {}
        self.listed: list[dict[str, Any]] = []

    def add(self, number: int, lightpath: Mapping[str, Any]) -> None:
        route, slot, width = lightpath["route"], lightpath["slot"], lightpath["width"]
        what = f"{_REFUSAL} lightpath {number} ({route[0]} - {route[-1]})"
        sites, mode = self._names["sites"], self._names["modes"].get(lightpath["mode"])
        if mode is None or width < mode["slots"]:
            fault = "GNPy does not know" if mode is None else f"needs {mode['slots']} slots in GNPy"
            raise InputError(f"{what} has the mode {lightpath['mode']!r}, which {fault}.")
        ends = [sites.get(end, {}).get("transceiver") for end in (route[0], route[-1])]
        if None in ends:
            raise InputError(f"{what} ends at a site with no Transceiver. Add one to the topology.")
        low, (lowest, highest) = self._first_step + 2 * slot, self._names["band"]
        if low < grid_steps(lowest) or low + 2 * width > grid_steps(highest):
            raise InputError(
                f"{what} lies outside the equipment's band, {lowest} to {highest} THz. Drop "
                "--first-frequency and --slots."
            )
        elements = self._elements(route, what)
        self._hold(number, [node for node in route if node in sites], range(slot, slot + width))
        request = path_request(str(number), ends, mode, elements)
        block = {"N": low + width, "M": width}
        request["path-constraints"]["te-bandwidth"]["effective-freq-slot"] = [block]
        self.listed.append(request)

    def _elements(self, route: list[str], what: str) -> list[str]:
        """ROADMs alone would make GNPy try routes until one fits, so each link names a fiber."""
        sites, elements = self._names["sites"], []
        for a, b in itertools.pairwise(route):
            if a in sites:
                if (fiber := self._names["hops"].get(a, {}).get(b)) is None:
                    raise InputError(
                        f"{what} runs from {a} to {b}, where GNPy's topology has no fiber. Add it "
                        "there, and solve again."
                    )
                elements += [sites[a]["roadm"], fiber]
        return [*elements, sites[route[-1]]["roadm"]]

    def _hold(self, number: int, sites: list[str], slots: range) -> None:
        for (a, b), slot in itertools.product(itertools.pairwise(sites), slots):
            if (other := self._holders.setdefault((frozenset((a, b)), slot), number)) != number:
                raise InputError(
                    f"{_REFUSAL} lightpaths {other} and {number} use slot {slot} on two fibers "
                    f"between {a} and {b}, and GNPy keeps one spectrum for a pair of ROADMs. Put "
                    "a ROADM on one of the fibers, and solve again."
                )
