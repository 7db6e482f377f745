"""What ``prepare`` compiles for the branch and bound."""

from collections.abc import Callable

import numpy as np


def compile_branching(announce: Callable[[str], None]) -> None:
    """Load or compile the branch and bound."""
    from wdmopt_formulations.node_placement.proof.ascent import Ascent
    from wdmopt_formulations.node_placement.proof.tree import Tree
    from wdmopt_formulations.shared.kernels import announcing_compilation

    pair = 1 - np.eye(2)
    with announcing_compilation(announce):
        Tree(Ascent(pair, pair)).advance(0.0)
