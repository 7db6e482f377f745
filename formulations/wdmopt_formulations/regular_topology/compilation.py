"""What ``prepare`` compiles."""

from collections.abc import Callable

import numpy as np

from wdmopt import Link, Network, Node
from wdmopt_formulations.node_placement import Shape
from wdmopt_formulations.node_placement import entry as placement
from wdmopt_formulations.rwa import entry as rwa
from wdmopt_formulations.shared.fiber_graph import FiberGraph


def compile_kernels(announce: Callable[[str], None], with_search: bool = False) -> None:
    """Load or compile the kernels of both stages, and if asked that of the annealing."""
    rwa.compile_kernels(announce)
    placement.compile_kernels(announce)
    if with_search:
        from wdmopt_formulations.regular_topology.walk import Walk, shortest_steps
        from wdmopt_formulations.shared.kernels import announcing_compilation

        fibers = FiberGraph(Network((Node("a"), Node("b")), (Link("a", "b"),)))
        start, shape, rng = np.arange(2), Shape("hypercube", (1,)), np.random.default_rng(0)
        with announcing_compilation(announce):
            walk = Walk(1 - np.eye(2), fibers, shortest_steps(fibers), shape, start, rng)
            walk.aim_at(1)
            walk.advance(0.0, 0)


def compile_proof(announce: Callable[[str], None]) -> None:
    """Load or compile the kernels of the branch and bound."""
    from wdmopt_formulations.regular_topology.layout import count_all_hops, layout_of
    from wdmopt_formulations.shared.kernels import announcing_compilation

    placement.compile_branching(announce)
    layout = layout_of(Shape("hypercube", (1,)), 2, np.arange(2))
    with announcing_compilation(announce):
        count_all_hops(np.zeros((2, 2, 2)), layout, np.array([[0, 1]]), np.zeros(1))
