"""The heuristic ``greedy``: Figure 1 of the paper."""

from collections.abc import Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.switching_sites.heuristics.growth import Growth
from wdmopt_formulations.switching_sites.instance import Plan
from wdmopt_formulations.switching_sites.problem import SwitchingSites


def greedy_plan(problem: SwitchingSites) -> Plan:
    growth = Growth(problem)
    while (site := growth.best_to_cover()) is not None:
        growth.attach(site, 1)
        growth.open(site)
    return growth.finish()


class Greedy(Heuristic[SwitchingSites]):
    """The paper's heuristic: open the site of least cost for each node that it newly covers."""

    def refusal(self, problem: SwitchingSites) -> str | None:
        if problem.protection:
            return "it builds a tree, which has no protection. Use survivable-greedy or search."
        return None

    def designs(self, problem: SwitchingSites, run: Run) -> Iterator[Design]:
        yield problem.instance.design(greedy_plan(problem))
