"""``--equipment``: the links' OSNR, the modes and the band, as GNPy computes them."""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from wdmopt import InputError, Mode, Network
from wdmopt.toolkit import Choices, counted, units
from wdmopt_plugins.readers.draft import at
from wdmopt_plugins.readers.gnpy import thresholds
from wdmopt_plugins.readers.gnpy.equipment import modes_of
from wdmopt_plugins.readers.gnpy.requests import ANCHOR_THZ, NAMES, STEP_THZ, grid_steps
from wdmopt_plugins.readers.gnpy.simulator import (
    Line,
    Simulator,
    quietly,
    read_library,
    require_gnpy,
)
from wdmopt_plugins.readers.gnpy.thresholds import Hop, Route, Sensitivity, noise_of, osnr_of

_TERA = 1e12


class Section(NamedTuple):
    """A route between two ROADMs: one link, or the two at a pass-through node."""

    nodes: tuple[str, ...]
    km: float
    lines: dict[str, list[Line]]
    """GNPy's lines along it, by the site that they leave."""


def with_physical_layer(network: Network, topology: Any, choices: Choices) -> Network:
    """``topology`` is the JSON data that the network was read from, or the path of its workbook."""
    assert choices.equipment is not None
    choices.use("equipment")
    require_gnpy()
    choices.progress("GNPy is placing and setting the amplifiers")
    library, configs = read_library(choices.equipment)
    notices = list(network.notices)
    with at(str(choices.equipment)):
        modes = modes_of(library, notices)
    if isinstance(topology, dict) and "metadata" in topology:
        topology = {key: value for key, value in topology.items() if key != "metadata"}
        notices.append(
            'gnpy-path-request refuses the top-level "metadata" of this file. Delete it before '
            "you check a plan."
        )
    with quietly("GNPy cannot compute this network with that equipment"):
        survey = _Survey(network, Simulator(topology, library, configs), choices, notices)
        return survey.network_with(modes)


class _Survey:
    def __init__(self, network: Network, gnpy: Simulator, choices: Choices, notices: list[str]):
        self.network, self.gnpy, self.notices = network, gnpy, notices
        self.progress = choices.progress
        self.sites = _sites(network, gnpy.cities)
        self.sections = _sections(network, gnpy.lines, self.sites)

    def network_with(self, modes: Mapping[tuple[str, str], Mode]) -> Network:
        names = {
            mode.name: {"transceiver": variety, "format": format_}
            | {"slots": mode.slots, "rate": mode.rate}
            for (variety, format_), mode in modes.items()
        }
        signals = {name: self.gnpy.signal(mode) for name, mode in names.items()}
        first, slots, tunable = self._band(signals)
        osnrs = [
            math.floor(1e3 * osnr_of(noise)) / 1e3
            for noise in self._noises(self.gnpy.reference, "the reference channel")
        ]
        usable = self._usable([m for m in modes.values() if m.name in tunable], signals, osnrs)
        shares = {}
        for section, osnr in zip(self.sections, osnrs, strict=True):
            for hop in itertools.pairwise(section.nodes):
                shares[frozenset(hop)] = section, osnr
        links = []
        for link in self.network.links:
            section, osnr = shares[frozenset((link.source, link.target))]
            if len(section.nodes) > 2:
                osnr += osnr_of((link.dist or 0) / section.km if link.dist else 0.5)
            links.append(replace(link, osnr=osnr))
        ends = {self.sites[roadm] for roadm in self.gnpy.transceivers}
        self._remark_on_sites(ends)
        edges = [first, round(first + slots * units.SLOT_GHZ / 1e3, 6)]
        self.notices.append(
            f"The band is {edges[0]} to {edges[1]} THz ({slots} slots), which all amplifiers pass "
            "and all transceivers tune to."
        )
        return replace(
            self.network,
            nodes=tuple(replace(node, regenerate=node.id in ends) for node in self.network.nodes),
            links=tuple(links),
            modes=tuple(usable),
            extra={
                **self.network.extra,
                "band": {"first_frequency": first, "slots": slots},
                NAMES: self._names()
                | {"modes": {m.name: names[m.name] for m in usable}}
                | {"band": edges},
            },
            notices=tuple(self.notices),
        )

    def _names(self) -> dict[str, Any]:
        hops: dict[str, dict[str, str]] = defaultdict(dict)
        for section in self.sections:
            for site, onward, *_ in (section.nodes, section.nodes[::-1]):
                hops[site][onward] = section.lines[site][0].element
        sites = {
            site: {"roadm": roadm, "transceiver": self.gnpy.transceivers.get(roadm)}
            for roadm, site in self.sites.items()
        }
        return {"sites": sites, "hops": dict(hops)}

    def _remark_on_sites(self, ends: set[str]) -> None:
        if bare := [site for site in self.network.sites if site not in ends]:
            self.notices.append(
                f"No regenerator may stand at the {counted(len(bare), 'ROADM')} with no "
                f"transceiver, such as {bare[0]!r}."
            )
        pairs = Counter((self.sites[line.start], self.sites[line.end]) for line in self.gnpy.lines)
        if doubled := [pair for pair, count in pairs.items() if count > 1]:
            self.notices.append(
                f"Several fibers join {doubled[0][0]!r} and {doubled[0][1]!r}. GNPy keeps one "
                "spectrum for them all, so it cannot check a plan that uses a slot on two of them."
            )

    def _band(self, signals: Mapping[str, Any]) -> tuple[float, int, set[str]]:
        """Where slot 0 starts, the number of slots, and the modes that can be tuned to them."""

        def step(hertz: float) -> float:
            return grid_steps(hertz / _TERA)

        free = self.gnpy.free_steps()
        runs = [
            [step for _, step in run]
            for _, run in itertools.groupby(enumerate(free), lambda item: item[1] - item[0])
        ]
        middle = step((self.gnpy.reference.f_min + self.gnpy.reference.f_max) / 2)
        run = max(runs, key=lambda run: (run[0] <= middle <= run[-1], len(run)), default=[0])
        low, high, tunable = float(run[0]), run[-1] + 1.0, set()
        for name, signal in signals.items():
            # A transceiver's range is that of its center frequency.
            edges = step(signal.f_min - signal.spacing / 2), step(signal.f_max + signal.spacing / 2)
            if min(high, edges[1]) - max(low, edges[0]) >= step(
                ANCHOR_THZ * _TERA + signal.spacing
            ):
                low, high = max(low, edges[0]), min(high, edges[1])
                tunable.add(name)
        if not tunable:
            raise InputError("No transceiver tunes to a band that all of the amplifiers pass.")
        if others := [name for name in signals if name not in tunable]:
            self.notices.append(f"Left out the modes of another band: {', '.join(others)}.")
        start = 2 * math.ceil(low / 2)
        return round(ANCHOR_THZ + start * STEP_THZ, 6), int(high - start) // 2, tunable

    def _noises(self, signal: Any, title: str) -> list[float]:
        """By section: the noise of its worst line, in either direction."""
        noises = []
        for done, section in enumerate(self.sections):
            self.progress(f"GNPy is computing {title}: link {done + 1} of {len(self.sections)}")
            lines = itertools.chain(*section.lines.values())
            noises.append(max(self.gnpy.noise(line, signal).line for line in lines))
        return noises

    def _usable(
        self, modes: Sequence[Mode], signals: Mapping[str, Any], osnrs: Sequence[float]
    ) -> list[Mode]:
        """The modes, each with the OSNR that a route must keep for GNPy to accept it."""
        reference = [noise_of(osnr) for osnr in osnrs]
        routes = thresholds.sample_routes(
            [
                Hop(nodes[0], nodes[-1], number, reference[number], section.km)
                for number, section in enumerate(self.sections)
                for nodes in (section.nodes, section.nodes[::-1])
            ]
        )
        usable, raised = [], []
        for mode in modes:
            signal = signals[mode.name]
            own = self._noises(signal, mode.name)
            ends = [self.gnpy.noise(line, signal) for line in self.gnpy.lines]
            terminal = max(end.add for end in ends) + max(end.drop for end in ends)
            terminal += 0 if signal.tx_osnr is None else noise_of(signal.tx_osnr)
            noises = dict(enumerate(zip(reference, own, strict=True)))
            self.progress(f"GNPy is computing {mode.name}: its hardest routes")
            osnr = thresholds.threshold(
                Sensitivity(mode.osnr or 0.0, terminal, noises),
                self.gnpy.system_margin,
                routes,
                functools.partial(self._margin, signal=signal),
            )
            if osnr is None:
                self.notices.append(f"Left out {mode.name!r}: GNPy accepts it on no route.")
            else:
                usable.append(replace(mode, osnr=osnr))
                raised += [] if mode.osnr is None else [f"{mode.name} {mode.osnr:g} to {osnr:g}"]
        if not usable:
            raise InputError("GNPy accepts no mode of the equipment file on any route.")
        self.notices.append(
            "GNPy computed each link's OSNR. The OSNR that a mode needs now includes the system "
            f"margin of {self.gnpy.system_margin:g} dB and all else that GNPy counts, so no "
            "--margin is needed" + f" (in dB: {'; '.join(raised)})" * bool(raised) + "."
        )
        return usable

    def _margin(self, route: Route, signal: Any) -> float:
        there = [self.sections[hop.link].lines[hop.start][0] for hop in route.hops]
        back = [self.sections[hop.link].lines[hop.end][0] for hop in reversed(route.hops)]
        return min(self.gnpy.margin(lines, signal) for lines in (there, back))


def _sites(network: Network, cities: Mapping[str, str | None]) -> dict[str, str]:
    """Each ROADM's node, which is named by its uid or its city."""
    known = set(network.sites)
    sites = {uid: uid if uid in known else str(city) for uid, city in cities.items()}
    if odd := known.symmetric_difference(sites.values()):
        raise InputError(
            f"--equipment needs the sites to be GNPy's ROADMs, and they differ in {min(odd)!r}."
        )
    return sites


def _sections(network: Network, lines: Sequence[Line], sites: Mapping[str, str]) -> list[Section]:
    """Of several routes between two sites, a line belongs to the one nearest to it in length."""
    sections, halves = [], defaultdict(list)
    is_site = set(network.sites)
    for link in network.links:
        ends = link.source, link.target
        if is_site.issuperset(ends):
            sections.append(Section(ends, link.dist or 0.0, defaultdict(list)))
        else:
            site, middle = ends if link.source in is_site else ends[::-1]
            halves[middle].append((site, link.dist or 0.0))
    for middle, ((a, one), (b, other)) in halves.items():
        sections.append(Section((a, middle, b), one + other, defaultdict(list)))
    between = defaultdict(list)
    for section in sections:
        between[frozenset((section.nodes[0], section.nodes[-1]))].append(section)
    for line in lines:
        start = sites[line.start]
        if rivals := between[frozenset((start, sites[line.end]))]:
            ranks = [(round(abs(s.km - line.km), 6), len(s.lines[start])) for s in rivals]
            rivals[ranks.index(min(ranks))].lines[start].append(line)
    for section in sections:
        for a, *_, b in (section.nodes, section.nodes[::-1]):
            if not section.lines[a]:
                raise InputError(
                    f"A fiber leads from {b!r} to {a!r}, and none back along its route. GNPy "
                    "checks a lightpath in both directions, so add that fiber."
                )
    return sections
