"""The heuristic ``search``, our own. docs/switching-sites.md explains how it works."""

from collections.abc import Callable, Iterator

from wdmopt import Design, Heuristic, Run
from wdmopt_formulations.switching_sites.problem import SwitchingSites


class Search(Heuristic[SwitchingSites]):
    """Anneal over the switching sites and their links; an iteration is one move."""

    concurrent = True
    uses_start = True

    def share(self, problem: SwitchingSites) -> float:
        return 1.0

    def patience(self, problem: SwitchingSites) -> float:
        instance = problem.instance
        return min(10.0, (instance.size / (100 if instance.sites_decide else 30)) ** 2)

    def prepare(self, problem: SwitchingSites, announce: Callable[[str], None]) -> None:
        from wdmopt_formulations.shared.kernels import announcing_compilation
        from wdmopt_formulations.switching_sites.search.driver import warm_up

        with announcing_compilation(announce):
            warm_up(problem.instance.sites_decide)

    def designs(self, problem: SwitchingSites, run: Run) -> Iterator[Design]:
        from wdmopt_formulations.switching_sites.search.driver import improving_plans

        return map(problem.instance.design, improving_plans(problem, run))
