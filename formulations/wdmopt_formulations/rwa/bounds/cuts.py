"""The bound ``cuts``."""

from collections.abc import Callable

from wdmopt import Run
from wdmopt_formulations.rwa import compilation
from wdmopt_formulations.rwa.bounds.limited import RwaBound
from wdmopt_formulations.rwa.problem import Rwa
from wdmopt_formulations.rwa.routing.limit import certify
from wdmopt_formulations.shared.routing import certificates


class Cuts(RwaBound):
    """The lightpaths that leave a set of nodes must fit on the fibers that leave it."""

    def prepare(self, problem: Rwa, announce: Callable[[str], None]) -> None:
        compilation.prepare(problem, announce, compilation.cuts)

    def wavelengths(self, problem: Rwa, run: Run) -> float:
        from wdmopt_formulations.shared.routing.cuts import limiting_cut

        instance = problem.instance
        cut = limiting_cut(instance, run)
        return certify(instance, cut.load, certificates.of_cut(instance, cut.side), run)
