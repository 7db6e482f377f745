"""The strategies for one cycle of the search. Each is a generator that yields after every chunk.

Work is planned in nominal seconds, from the instance's size and not from the clock, so that a run
limited by iterations repeats exactly.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from wdmopt_formulations.logical_topology.heuristics.construction import fill_at_random
from wdmopt_formulations.logical_topology.search import structured
from wdmopt_formulations.logical_topology.search.logit import annealing
from wdmopt_formulations.logical_topology.search.options import Options
from wdmopt_formulations.logical_topology.search.starts import starting_topologies
from wdmopt_formulations.logical_topology.search.walker import Walker
from wdmopt_formulations.logical_topology.topology import Lightpath, Topology
from wdmopt_formulations.shared.annealing import Annealer
from wdmopt_formulations.shared.kernels import random_state
from wdmopt_formulations.shared.timing import geometric

Steps = Iterator[None]
Strategy = Callable[[Sequence[Lightpath], float], Steps]
Schedule = tuple[float, float]

_PLACEMENT_TEMPERATURES = (0.4, 0.05)
_ROUGH_SHARPNESS = 50.0
_CHUNK_SECONDS = 0.01
_LOGIT_CYCLE_FACTOR = 0.06
_ADAPTATIONS_PER_WALK = 2.0


class Strategies:
    def __init__(self, walker: Walker, annealer: Annealer, options: Options) -> None:
        self.walker, self.annealer, self.options = walker, annealer, options
        self.run, self.instance, instance = annealer.run, walker.instance, walker.instance
        self.hot = options.hops_temperature, options.end_temperature
        self.warm = options.start_temperature, options.end_temperature
        self.mild = max(options.start_temperature / 2, self.warm[1]), options.end_temperature
        self.cool = options.polish_temperature, options.end_temperature / 2
        self.slots = max(1, int(instance.ports.sum()))
        self.tree_seconds = 3e-9 * instance.size * self.slots + 1e-6
        self.fine_seconds = self.tree_seconds * (60 if instance.delayed else 25)
        self.coarse_seconds = 1e-9 * instance.size**2 + (1e-6 if instance.wavelengths else 4e-7)
        self.logit = None
        if annealing.applies(instance):
            self.logit = annealing.LogitAnnealing(walker, self.run)
        self.logit_alone = self.logit is not None and not structured.is_worthwhile(instance)
        self.longest_seconds = self.slots**2 * self.fine_seconds
        """The longest cycle, per ``max_moves``."""
        if self.logit_alone:  # Many short walks find more valleys than a few long ones.
            self.longest_seconds *= _LOGIT_CYCLE_FACTOR
        self.spent = 0.0
        self.routing_seconds = 0.0
        """What to keep back for a last LP, besides the annealer's reserve."""

    def seconds(self, share: float = 1.0) -> float:
        """A share of the time that is left for searching."""
        return share * (self.annealer.seconds() - self.routing_seconds)

    def all(self) -> list[Strategy]:
        if self.logit_alone:
            return [self.reheat_and_polish]
        strategies: list[Strategy] = [self.shorten_first, self.reheat]
        if self.instance.limited:
            strategies.append(self.restart)
        if structured.is_worthwhile(self.instance):
            strategies.insert(0, self.place_first)
        return strategies

    def reheat(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Anneal on the routed score alone: best where a few demands dominate."""
        self.walker.go_to(start)
        yield from self._anneal(self.warm, seconds, 1.0)

    def reheat_and_polish(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Melt a topology and anneal it, and then look around the best one so far."""
        self.walker.go_to(start)
        yield from self._anneal(self.mild, 0.8 * seconds, 0.8)
        self.walker.go_to(self.walker.best_lightpaths())
        yield from self._anneal(self.cool, 0.2 * seconds, 1.0)

    def shorten_first(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Minimize mean hops, then balance: best where traffic is spread out."""
        self.walker.go_to(start)
        yield from self._shorten(self.hot, 0.6 * seconds, 0.6)
        yield from self._anneal(self.cool, 0.4 * seconds, 1.0)

    def place_first(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Place the nodes on a near-Moore digraph, and go on gently from there."""
        placement = structured.Placement(self.instance, random_state(self.run.rng))
        move_seconds = 2e-9 * self.instance.size
        for chunk in self._stage(_PLACEMENT_TEMPERATURES, 0.3 * seconds, 0.3, move_seconds):
            placement.anneal(*chunk)
            yield
        topology = Topology(self.instance)
        for pair in placement.pairs():
            topology.add(*pair)
        self.walker.go_to(topology.lightpaths)
        yield from self._shorten(self.cool, 0.5 * seconds, 0.7)
        yield from self._anneal(self.cool, 0.2 * seconds, 1.0)

    def restart(self, start: Sequence[Lightpath], seconds: float) -> Steps:
        """Repair a fresh topology: tight limits can leave feasible islands that no move joins."""
        rng, walker = self.run.rng, self.walker
        topology = Topology(self.instance)
        fill_at_random(topology, rng)
        starts = [topology.lightpaths, *starting_topologies(self.instance, rng)]
        walker.go_to(starts[rng.integers(len(starts))])
        walker.temperature[0] = 0.3
        for rate, moves in self._stage(self.hot, 0.5 * seconds, 0.5, self.tree_seconds):
            if walker.repair(rate / self.slots, moves) < moves:
                break
            yield
        yield from self._anneal(self.warm, 0.5 * seconds, 1.0)

    def _shorten(self, schedule: Schedule, seconds: float, share: float) -> Steps:
        self.walker.temperature[0] = schedule[0] / self.slots
        if self.walker.feasible():
            for rate, moves in self._stage(schedule, seconds, share, self.coarse_seconds):
                self.walker.shorten(rate / self.slots, moves)
                yield

    def _anneal(self, schedule: Schedule, seconds: float, share: float) -> Steps:
        if self.logit and self.walker.record < math.inf:
            return self._anneal_on_logit(self.logit, schedule, seconds, share)
        return self._anneal_on_paths(schedule, seconds, share)

    def _anneal_on_logit(
        self, logit: annealing.LogitAnnealing, schedule: Schedule, seconds: float, share: float
    ) -> Steps:
        logit.start(self._sharpness())
        for rate, moves in self._stage(schedule, seconds, share, logit.move_seconds):
            part = min(moves * logit.move_seconds / seconds, 0.1)
            logit.anneal(rate / self.slots, moves, _ADAPTATIONS_PER_WALK * part)
            yield
        logit.finish()
        self.walker.note(self.run)

    def _anneal_on_paths(self, schedule: Schedule, seconds: float, share: float) -> Steps:
        walker = self.walker
        congestion = walker.route(self.run, _ROUGH_SHARPNESS)
        if congestion == math.inf:
            return
        walker.note(self.run)
        congestion = min(congestion, walker.record)
        walker.temperature[0] = congestion * schedule[0] / self.slots
        sharpness = self._sharpness() / congestion
        for rate, moves in self._stage(schedule, seconds, share, self.fine_seconds):
            walker.anneal(sharpness, rate / self.slots, moves)
            yield
        walker.note(self.run)

    def _sharpness(self) -> float:
        ends = self.options.sharpness / 2, self.options.sharpness * 2
        return geometric(ends, self.run.rng.random())

    def _stage(
        self, schedule: Schedule, seconds: float, share: float, move_seconds: float
    ) -> Iterator[tuple[float, int]]:
        """Chunks of moves with their temperatures, which end within ``share`` of the time."""
        planned = math.ceil(min(seconds / move_seconds, share * self.run.iterations_left))
        chunks = self.annealer.cool(
            planned, self.seconds(share), _CHUNK_SECONDS / move_seconds, schedule
        )
        for temperature, moves in chunks:
            self.spent += moves * move_seconds
            yield temperature, moves
