"""The heuristic ``two-stage``: the paper's method."""

import collections
from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.node_placement.heuristics import improve
from wdmopt_formulations.node_placement.problem import NodePlacement
from wdmopt_formulations.regular_topology.catalog import papers_shape
from wdmopt_formulations.regular_topology.problem import RegularTopology
from wdmopt_formulations.regular_topology.standings import Standings
from wdmopt_formulations.rwa.compilation import compile_kernels
from wdmopt_formulations.rwa.heuristics.conflict_graph import LargestFirst, SmallestLast
from wdmopt_formulations.rwa.side_runs import SideListener

_SWAPS_A_POSITION = 500
_MOST_WORK = 4e8
_PLACING_SHARE = 0.4


def two_stages(problem: RegularTopology, run: Run) -> Standings:
    """The effort is fixed, so that ``search`` begins with exactly this outcome."""
    standings = Standings(problem)
    colorings = (LargestFirst(), SmallestLast()) if problem.routing == "shortest" else (None,)
    for shapes in problem.shapes.values():
        shape = papers_shape(shapes)
        seconds = _PLACING_SHARE * run.seconds_left / len(problem.shapes)
        inner = Run(seed=run.seed, time_limit=seconds, listener=SideListener(run.expired))
        swaps = min(_SWAPS_A_POSITION * shape.size, _MOST_WORK / shape.size**2, run.iterations_left)
        placing = NodePlacement(problem.network, topology=str(shape))
        found = improve(placing, inner.rng.permutation(shape.size), inner, shape.size, swaps)
        standings.enter(shape, collections.deque(found, maxlen=1)[0][1], run, colorings)
        if run.expired():
            break
    return standings


class TwoStage(Heuristic[RegularTopology]):
    """The paper's: each family's smallest shape, placed for hops alone, and then colored."""

    def prepare(self, problem: RegularTopology, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.node_placement import swaps

        compile_kernels(announce)
        swaps.compile_kernels(announce)

    def designs(self, problem: RegularTopology, run: Run) -> Iterator[Design]:
        standings = two_stages(problem, run)
        if standings.best:
            yield standings.design()
        elif not run.expired():
            run.notice(
                "Every placement relied on auxiliary nodes, which are never built. Try auto."
            )
