"""Bounds that are computed together share the time limit."""

import pytest

import wdmopt
from tests.core import toy

LIMIT = 3000


def attempts_of(**needs):
    """Bounds that give up at once with less than they need. Returns values, limits and notices."""
    limits, notices = [], []

    class Costly(wdmopt.Bound):
        cheap = False

        def share(self, problem):
            return self.need / LIMIT

        def compute(self, problem, run):
            limits.append((type(self).__name__, pytest.approx(run.time_limit, rel=0.05)))
            return 1 if run.lacks(self.need) else 2

    wdmopt.register(toy.Cover)
    for name, need in needs.items():
        wdmopt.register(type(name, (Costly,), {"need": need}), f"cover.{name}")
    values = wdmopt.bounds(toy.ring(), time_limit=LIMIT, on_progress=notices.append)
    return values, limits, [progress.notice for progress in notices if progress.notice]


def test_the_hungriest_goes_last_and_none_before_it_takes_all_the_time():
    values, limits, notices = attempts_of(branching=9000, lp=20, quick=10)
    assert limits == [("quick", 1000), ("lp", 1500), ("branching", 3000)]
    assert values == {"branching": 1, "lp": 2, "quick": 2}
    assert notices == ["branching was cut short. Its value holds, but more time may improve it."]


def test_one_that_was_cut_short_gets_the_time_that_is_left_over():
    values, limits, notices = attempts_of(first=2000, second=2500)
    assert limits == [("first", 1500), ("second", 3000), ("first", 3000)]
    assert (values, notices) == ({"first": 2, "second": 2}, [])
