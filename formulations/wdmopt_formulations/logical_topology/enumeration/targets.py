"""Which congestion to rule out next. Work grows steeply with it, so early passes cost little."""

import math
from typing import NamedTuple

_FIRST_STEP, _MIN_STEP = 0.02, 0.002
_GROWTH = 5
_MAX_GROWTH_TO_GOAL = 25
_MAX_GROWTH_TO_LAST = 12
_SAFETY = 0.65
_MAX_RELIABLE_GROWTH = 1000


class Pass(NamedTuple):
    """A congestion that nothing is below, and the work that it took to prove."""

    bound: float
    work: float


def next_target(passes: list[Pass], known: float, goal: float, work_left: float) -> float | None:
    """A target up to ``goal``, or None if no pass that beats the ``known`` bound would finish.

    It takes the work to be a power of the target, and fits that to the last two passes.
    """
    last = passes[-1]
    if len(passes) < 2:
        return min(goal, last.bound * math.exp(_FIRST_STEP))
    before = passes[-2]
    last_step = max(_MIN_STEP, math.log(last.bound / before.bound))
    # At most double the step, since small trees say little about large ones.
    power = max(math.log(last.work / before.work), math.log(_GROWTH) / 2) / last_step
    to_goal = power * math.log(goal / last.bound)
    affordable = math.log(max(1.0, work_left / last.work))
    if to_goal <= min(affordable, math.log(_MAX_GROWTH_TO_GOAL)):
        return goal
    to_known = power * math.log(max(1.0, known / last.bound))
    if affordable < min(to_known, math.log(_MAX_RELIABLE_GROWTH)):
        return None
    growth = affordable + math.log(_SAFETY)
    if growth > math.log(_MAX_GROWTH_TO_LAST):
        return min(goal, last.bound * math.exp(max(_MIN_STEP, math.log(_GROWTH) / power)))
    return last.bound * math.exp(growth / power) if growth / power >= _MIN_STEP else None
