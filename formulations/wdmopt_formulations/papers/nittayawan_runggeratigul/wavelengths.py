"""Table A-2: the wavelengths that the two colorings need."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from wdmopt.papers import Bench, Exhibit, Row
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.papers.batches import objectives, with_designs
from wdmopt_formulations.papers.nittayawan_runggeratigul import printed
from wdmopt_formulations.papers.nittayawan_runggeratigul.means import (
    SAMPLE_NOTE,
    best_sample,
    deviation,
    mean,
)
from wdmopt_formulations.papers.nittayawan_runggeratigul.setting import shapes_of
from wdmopt_formulations.papers.nittayawan_runggeratigul.stages import (
    Trial,
    color,
    place,
    trials,
    wavelength_case,
)

_LAST_DIGIT = 0.1


def fewest_wavelengths(lightpaths: Sequence[Mapping[str, Any]]) -> int:
    """On these very routes, by complete enumeration: for a few dozen lightpaths at most."""
    routes = sorted((set(itertools.pairwise(p["route"])) for p in lightpaths), key=len)

    def fits(left: int, in_use: list[set[Any]]) -> bool:
        if not left:
            return True
        for wavelength, fibers in enumerate(in_use):
            if fibers.isdisjoint(routes[left - 1]):
                before, after = in_use[:wavelength], in_use[wavelength + 1 :]
                if fits(left - 1, [*before, fibers | routes[left - 1], *after]):
                    return True
            if not fibers:  # Unused wavelengths are all alike.
                break
        return False

    return next(count for count in itertools.count() if fits(len(routes), [set()] * count))


def table_a2(bench: Bench, sizes: Sequence[int] = printed.SIZES) -> Exhibit:
    shapes = {nodes: shapes_of("gemnet", nodes) for nodes in sizes}
    # Of two forms, the table's degrees are those of the sparser.
    sparser = {n: min(some, key=lambda s: Shape.parse(s).degree) for n, some in shapes.items()}
    wanted = [
        trial for n, shape in sparser.items() for trial in trials(n, 1, shape, printed.PATTERNS)
    ]
    placed = place(bench, wanted, "evolutionary")
    colored = color(bench, placed)
    ours = with_designs(bench, {t: wavelength_case(result, "auto") for t, result in placed.items()})
    optima: dict[Trial, float] = {
        trial: fewest_wavelengths(result.design["lightpaths"])
        for trial, result in colored.items()
        if result.design and trial.nodes in printed.OPTIMAL_WAVELENGTHS
    }
    methods = (
        ("coloring", printed.WAVELENGTHS, objectives(colored)),
        ("enumeration", printed.OPTIMAL_WAVELENGTHS, optima),
    )
    rows = []
    for (nodes, shape), (method, values, counts) in itertools.product(sparser.items(), methods):
        if value := values.get(nodes):
            cell = (nodes, 1, [shape], printed.PATTERNS)
            sample, auto = best_sample(counts, *cell), best_sample(objectives(ours), *cell)
            remark = deviation(sample, value, _LAST_DIGIT)
            rows.append(Row((nodes, shape, method), value, mean(sample, 1), mean(auto, 1), remark))
    return Exhibit(
        title="Wavelengths by the better of largest-first and smallest-last coloring",
        keys=("nodes", "shape", "method"),
        rows=rows,
        notes=[
            SAMPLE_NOTE,
            "The paper gives only the nodes and the degree. We take the GEMNets that have them, at "
            "skew 1, each pattern on its own random fibers. Its fibers are not given.",
            "Coloring and enumeration keep one shortest route for each lightpath. auto also "
            "chooses among routes that tie, and so can beat the enumeration.",
            "The paper's times are left out: ours would measure the bounds and the check.",
        ],
    )
