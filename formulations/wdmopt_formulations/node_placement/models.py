"""The formulations ``quadratic`` and ``linearized``."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wdmopt import Design, Formulation
from wdmopt_formulations.node_placement.bounds import gilmore_lawler, row_products
from wdmopt_formulations.node_placement.compilation import compile_kernels
from wdmopt_formulations.node_placement.problem import NodePlacement
from wdmopt_formulations.node_placement.proof.levels import Matrix

_MAX_SPREAD = 1e4
_MAX_RATIO = 9e5
"""Between the coefficients of one constraint, which a solver can still tell apart."""
_TABU_STEPS_PER_POSITION = 200


def _is_wide(problem: NodePlacement) -> bool:
    """Whether one demand could cost far more than a whole placement, as with 1e8 for "never"."""
    highest = problem.flow.max() * problem.distance.max()
    return bool(highest > _MAX_SPREAD * gilmore_lawler(problem.flow, problem.distance))


def _ceiling(problem: NodePlacement) -> float:
    """A cost that no demand reaches in an optimum: twice that of a good placement.

    Lowering higher costs to it keeps the optimum, and brings them within a solver's range.
    """
    if not _is_wide(problem):
        return math.inf
    from wdmopt_formulations.node_placement.swaps import Tabu, cost_of

    flow, distance, size = problem.flow, problem.distance, len(problem.distance)
    tabu = Tabu(
        flow, distance, len(problem.network.nodes), np.arange(size), np.random.default_rng(0)
    )
    for _ in range(3):  # Starting afresh sheds the rounding errors of the huge costs.
        tabu.advance(size, min(_TABU_STEPS_PER_POSITION * size, 10**8 // size**2))
        tabu = Tabu(flow, distance, tabu.movers, tabu.best, np.random.default_rng(0))
    smallest = flow[flow > 0].min() * distance[distance > 0].min()
    return float(max(2 * cost_of(flow, distance, tabu.best), smallest))


def _unit(problem: NodePlacement, ceiling: float) -> float:
    return float(min(problem.distance.mean(), ceiling) / len(problem.network.demands)) or 1.0


def _own_costs(problem: NodePlacement, node: int, place: int, ceiling: float) -> Matrix:
    """What a node's traffic to j costs from a position, if j is at m."""
    return np.outer(problem.flow[node], problem.distance[place]).clip(max=ceiling)


def _weighted(model: Any, costs: Matrix, floor: float = 0.0) -> Any:
    return sum(float(costs[j, m]) * model.x[j, m] for j, m in np.argwhere(costs > floor).tolist())


class _Assignment(Formulation[NodePlacement]):
    """``x[i, k]``: node i takes position k."""

    def share(self, problem: NodePlacement) -> float:
        return 0.0  # Enumeration proves more, and sooner, than a solver does.

    def size(self, problem: NodePlacement) -> int:
        # The products weigh far more than the variables.
        return len(problem.network.demands) * problem.distance.size // 5

    def objective_unit(self, problem: NodePlacement) -> float:
        return _unit(problem, _ceiling(problem))

    def prepare(self, problem: NodePlacement, announce: Callable[[str], None]) -> None:
        if _is_wide(problem):
            compile_kernels(announce)

    def assignment(self, problem: NodePlacement) -> Any:
        import pyomo.environ as pyo

        model = pyo.ConcreteModel(name="node-placement")
        nodes, places = range(len(problem.network.nodes)), range(len(problem.distance))
        model.x = x = pyo.Var(nodes, places, domain=pyo.Binary)
        model.placed = pyo.Constraint(nodes, rule=lambda _, i: sum(x[i, k] for k in places) == 1)
        model.free = pyo.Constraint(places, rule=lambda _, k: sum(x[i, k] for i in nodes) <= 1)
        return model

    def decode(self, problem: NodePlacement, model: Any) -> Design:
        return problem.design_of(
            [k for (_, k), variable in model.x.items() if variable.value > 0.5]
        )

    def encode(self, problem: NodePlacement, model: Any, design: Design) -> None:
        position = problem.positions_of(design)
        model.x.set_values({(i, k): int(position[i] == k) for i, k in model.x})


class Quadratic(_Assignment):
    """Equation (1) as it stands: a MIQP."""

    def needs(self, problem: NodePlacement) -> str:
        return "miqp"

    def build(self, problem: NodePlacement) -> Any:
        import pyomo.environ as pyo

        model, ceiling = self.assignment(problem), _ceiling(problem)
        unit = _unit(problem, ceiling)
        costs = (
            x * _weighted(model, _own_costs(problem, i, k, ceiling) / unit)
            for (i, k), x in model.x.items()
        )
        model.objective = pyo.Objective(expr=sum(costs))
        return model


class Linearized(_Assignment):
    """A MILP after Kaufman and Broeckx, whose LP is as strong as Gilmore and Lawler's bound."""

    def build(self, problem: NodePlacement) -> Any:
        import pyomo.environ as pyo

        model, ceiling = self.assignment(problem), _ceiling(problem)
        unit, x = _unit(problem, ceiling), model.x
        least, most = row_products(problem.flow, problem.distance)
        least = np.minimum(least, ceiling) / unit
        least[least * _MAX_RATIO < 1] = 0
        model.paid = paid = pyo.Var(x.index_set(), domain=pyo.NonNegativeReals)

        def if_placed(_: Any, i: int, k: int) -> Any:
            costs = _own_costs(problem, i, k, ceiling) / unit
            highest = max(min(most[i, k] / unit, costs.max(axis=1).sum()), 1 / _MAX_RATIO)
            # Leaving out what is too small for the solver only lowers the bound.
            own = _weighted(model, costs, floor=max(highest, 1) / _MAX_RATIO)
            return paid[i, k] >= own - highest * (1 - x[i, k])

        model.if_placed = pyo.Constraint(x.index_set(), rule=if_placed)
        model.at_least = pyo.Constraint(
            x.index_set(), rule=lambda _, i, k: paid[i, k] >= least[i, k] * x[i, k]
        )
        model.objective = pyo.Objective(expr=sum(paid.values()))
        return model
