"""The formulations ``quadratic`` and ``linearized``."""

from typing import Any

import numpy as np

from wdmopt import Design, Formulation
from wdmopt_formulations.node_placement.bounds import row_products
from wdmopt_formulations.node_placement.problem import NodePlacement


class _Assignment(Formulation[NodePlacement]):
    """``x[i, k]``: node i takes position k."""

    def share(self, problem: NodePlacement) -> float:
        return 0.0  # Enumeration proves more, and sooner, than a solver does.

    def size(self, problem: NodePlacement) -> int:
        # The products weigh far more than the variables.
        return len(problem.network.demands) * problem.distance.size // 5

    def objective_unit(self, problem: NodePlacement) -> float:
        return float(problem.distance.mean() / len(problem.network.demands)) or 1.0

    def assignment(self, problem: NodePlacement) -> Any:
        import pyomo.environ as pyo

        model = pyo.ConcreteModel(name="node-placement")
        nodes, places = range(len(problem.network.nodes)), range(len(problem.distance))
        model.x = x = pyo.Var(nodes, places, domain=pyo.Binary)
        model.placed = pyo.Constraint(nodes, rule=lambda _, i: sum(x[i, k] for k in places) == 1)
        model.free = pyo.Constraint(places, rule=lambda _, k: sum(x[i, k] for i in nodes) <= 1)
        return model

    def own_cost(self, problem: NodePlacement, model: Any, node: int, place: int) -> Any:
        """What a node's traffic would cost from a position."""
        costs = np.outer(problem.flow[node], problem.distance[place]) / self.objective_unit(problem)
        return sum(float(costs[j, m]) * model.x[j, m] for j, m in np.argwhere(costs).tolist())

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

        model = self.assignment(problem)
        costs = (x * self.own_cost(problem, model, i, k) for (i, k), x in model.x.items())
        model.objective = pyo.Objective(expr=sum(costs))
        return model


class Linearized(_Assignment):
    """A MILP after Kaufman and Broeckx, whose LP is as strong as Gilmore and Lawler's bound."""

    def build(self, problem: NodePlacement) -> Any:
        import pyomo.environ as pyo

        model = self.assignment(problem)
        products = row_products(problem.flow, problem.distance)
        least, most = (product / self.objective_unit(problem) for product in products)
        x = model.x
        model.paid = paid = pyo.Var(x.index_set(), domain=pyo.NonNegativeReals)

        def if_placed(_: Any, i: int, k: int) -> Any:
            return paid[i, k] >= self.own_cost(problem, model, i, k) - most[i, k] * (1 - x[i, k])

        model.if_placed = pyo.Constraint(x.index_set(), rule=if_placed)
        model.at_least = pyo.Constraint(
            x.index_set(), rule=lambda _, i, k: paid[i, k] >= least[i, k] * x[i, k]
        )
        model.objective = pyo.Objective(expr=sum(paid.values()))
        return model
