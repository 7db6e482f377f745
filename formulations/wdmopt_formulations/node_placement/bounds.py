"""The bounds ``sorted-product``, ``gilmore-lawler``, ``projection`` and ``enumeration``."""

import math
from collections.abc import Callable

import numpy as np

from wdmopt import Bound, Run
from wdmopt_formulations.node_placement.compilation import compile_kernels
from wdmopt_formulations.node_placement.problem import NodePlacement
from wdmopt_formulations.node_placement.proof.levels import Matrix

_MAX_PLACEMENTS = 4_000_000


def _sorted_rows(matrix: Matrix) -> Matrix:
    return np.sort(matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1), axis=1)


def row_products(flow: Matrix, distance: Matrix) -> tuple[Matrix, Matrix]:
    """The least and the most that node i's own traffic can cost from position k."""
    flows, distances = _sorted_rows(flow), _sorted_rows(distance)
    return flows[:, ::-1] @ distances.T, flows @ distances.T


def gilmore_lawler(flow: Matrix, distance: Matrix) -> float:
    """With each demand counted at its source, at its target, or half at each: the best of these."""
    from scipy.optimize import linear_sum_assignment

    outward, inward = row_products(flow, distance)[0], row_products(flow.T, distance.T)[0]
    costs = (outward, inward, (outward + inward) / 2)
    return max(float(cost[linear_sum_assignment(cost)].sum()) for cost in costs)


def projection(flow: Matrix, distance: Matrix) -> float:
    """The eigenvalue bound of Hadley, Rendl and Wolkowicz, for matrices of one size.

    Where neither is symmetric, their skew parts become the imaginary parts of Hermitian matrices.
    """
    from scipy.optimize import linear_sum_assignment

    size, norm = len(flow), np.linalg.norm
    basis = np.linalg.qr(np.eye(size)[:, 1:] - 1 / size)[0]  # Of the vectors that sum to 0.
    flows, distances = (basis.T @ (m + m.T) @ basis / 2 for m in (flow, distance))
    skews = [basis.T @ (m - m.T) @ basis / 2 for m in (flow, distance)]
    if skews[0].any() and skews[1].any():
        # Any scale is valid. This one makes both equally skew, which gives about the most.
        scale = math.sqrt(norm(flows) * norm(skews[1]) / (norm(distances) * norm(skews[0]) or 1))
        scale = min(max(scale, 1e-4), 1e4)
        flows, distances = flows + 1j * skews[0] * scale, distances + 1j * skews[1] / scale
    quadratic = np.linalg.eigvalsh(flows) @ np.linalg.eigvalsh(distances)[::-1]
    costs = np.outer(flow.sum(1), distance.sum(1)) + np.outer(flow.sum(0), distance.sum(0))
    linear = (
        costs[linear_sum_assignment(costs)].sum() / size - flow.sum() * distance.sum() / size**2
    )
    rounding = 1e-14 * size * (norm(flow) + norm(flows)) * (norm(distance) + norm(distances))
    return max(0.0, float(quadratic + linear - rounding))


class SortedProduct(Bound[NodePlacement]):
    """The largest demands on the shortest distances, wherever those are."""

    def compute(self, problem: NodePlacement, run: Run) -> float:
        flows, distances = (
            np.sort(_sorted_rows(m).ravel()) for m in (problem.flow, problem.distance)
        )
        return float(flows[::-1] @ distances)


class GilmoreLawler(Bound[NodePlacement]):
    """The best assignment if each node could order all the others as it likes."""

    def compute(self, problem: NodePlacement, run: Run) -> float:
        return gilmore_lawler(problem.flow, problem.distance)


class Projection(Bound[NodePlacement]):
    """By the eigenvalues of traffic and distances; strongest where the traffic is even."""

    def compute(self, problem: NodePlacement, run: Run) -> float:
        return projection(problem.flow, problem.distance)


class Enumeration(Bound[NodePlacement]):
    """The optimum itself, by trying every placement; for up to 10 positions."""

    def refusal(self, problem: NodePlacement) -> str | None:
        if math.perm(len(problem.distance), len(problem.network.nodes)) > _MAX_PLACEMENTS:
            return f"there are more than {_MAX_PLACEMENTS:,} placements."
        return None

    def prepare(self, problem: NodePlacement, announce: Callable[[str], None]) -> None:
        compile_kernels(announce, enumeration=True)

    def compute(self, problem: NodePlacement, run: Run) -> float:
        from wdmopt_formulations.node_placement.swaps import least_cost

        return least_cost(problem.flow, problem.distance, len(problem.network.nodes))
