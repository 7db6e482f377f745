"""What ``prepare`` compiles."""

from collections.abc import Callable

import numpy as np


def compile_kernels(announce: Callable[[str], None], enumeration: bool = False) -> None:
    """Load or compile the tabu search, or else the enumeration."""
    from wdmopt_formulations.node_placement.swaps import Tabu, least_cost
    from wdmopt_formulations.shared.kernels import announcing_compilation

    pair = 1 - np.eye(2)
    with announcing_compilation(announce):
        if enumeration:
            least_cost(pair, pair, 2)
        else:
            Tabu(pair, pair, 2, np.arange(2), np.random.default_rng(0)).advance(1, 0)
