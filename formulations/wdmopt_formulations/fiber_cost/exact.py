"""The method ``branch-and-bound``, which is exact for every fabric."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.fiber_cost.bounds.flow_dual import (
    MAX_NODES_FOR_TREES,
    ROUNDS,
    first_ascent,
    has_room_for_trees,
)
from wdmopt_formulations.fiber_cost.compilation import compile_ascent
from wdmopt_formulations.fiber_cost.problem import FiberCost
from wdmopt_formulations.fiber_cost.search import Search

_SEARCH_MOVES_PER_PAIR = 300
_SEARCH_SHARE = 0.2


class BranchAndBound(Heuristic[FiberCost]):
    """Branch on links, bounded by flow-dual. Exact for every fabric; an iteration is one node."""

    uses_start = True

    def refusal(self, problem: FiberCost) -> str | None:
        if not has_room_for_trees(problem):
            return f"its LP would be too large. The limit is {MAX_NODES_FOR_TREES} nodes."
        return None

    def prepare(self, problem: FiberCost, announce: Callable[[str], None]) -> None:
        Search().prepare(problem, announce)
        compile_ascent(problem, announce)

    def designs(self, problem: FiberCost, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.fiber_cost.branching.tree import Branching

        search = Run(
            seed=run.seed,
            time_limit=run.seconds_left * (_SEARCH_SHARE if run.iterations is None else 1),
            iterations=_SEARCH_MOVES_PER_PAIR * problem.instance.size**2,
            start=run.start,
            listener=run.listener,
        )
        yield from Search().designs(problem, search)
        if not run.expired():
            yield from Branching(problem, run, *first_ascent(problem, run, ROUNDS)).designs()
