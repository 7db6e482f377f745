"""The objective, and how a penalty that dwarfs the money is kept from a solver."""

import math
import statistics
from typing import Any

from wdmopt import Run
from wdmopt_formulations.capacity_plan.models.parts import Builder, whole
from wdmopt_formulations.capacity_plan.problem import CapacityPlan

_MAX_RANGE = 1e4
_MAX_COEFFICIENT = 1e12
_MAX_VARIABLES_IN_STAGES = 20_000
_STAGE_SHARE = 0.4


def typical_price(problem: CapacityPlan) -> float:
    instance = problem.instance
    modes = [instance.modes[mode].price for mode in instance.for_sale]
    largest = max(circuit.amount for circuit in instance.circuits)
    others = [
        *instance.offer_prices,
        instance.switch_cost * largest,
        instance.blocking_cost * largest,
    ]
    return statistics.median_low([p for p in modes if p] or [p for p in others if p] or [1.0])


def unit_of(problem: CapacityPlan) -> float:
    """What 1 in the objective is worth."""
    penalty = problem.instance.blocking_cost * sum(c.amount for c in problem.instance.circuits)
    return max(typical_price(problem), penalty / _MAX_COEFFICIENT)


class Objective:
    """Every variable is a whole number with a price of at least 0."""

    def __init__(self, problem: CapacityPlan, builder: Builder) -> None:
        import pyomo.environ as pyo

        self.problem, self.builder, self.model = problem, builder, builder.model
        self.unit, self.lost = unit_of(problem), builder.layout.traffic.lost
        self.penalties = [(problem.instance.blocking_cost * gbps, n) for gbps, n in builder.blocked]
        self.terms = builder.money + self.penalties
        # A solver needs a variable and a row, also where nothing can be carried.
        builder.require("never_empty", builder.variable("idle", 1) <= 0)
        self.model.objective = pyo.Objective(
            expr=self._sum(self.terms, math.inf, self.unit, self.lost)
        )

    def _sum(
        self, terms: list[tuple[float, Any]], cap: float, unit: float, constant: float = 0.0
    ) -> Any:
        priced = [min(price, cap) / unit * count for price, count in terms if price]
        return sum(priced or [self.model.idle[1]], constant / unit)

    def _solve(
        self, run: Run, terms: list[tuple[float, Any]], cap: float, unit: float
    ) -> tuple[float, bool]:
        """The value of the terms in the solution, and whether that is proved least."""
        self.model.objective.set_value(self._sum(terms, cap, unit))
        outcome = run.solve(self.model, time_limit=_STAGE_SHARE * run.seconds_left)
        if outcome.objective is None:
            return math.inf, False
        value = math.fsum(price * whole(count) for price, count in terms)
        return value, outcome.bound is not None and outcome.bound * unit >= value * (1 - 1e-7)

    def narrow(self, run: Run) -> None:
        """Bring the prices within a solver's tolerances. An optimum stays, and no bound rises.

        A price above twice the cost of a known plan is cut to that. Where carrying always wins,
        the least blocked traffic is found first, and then the least money.
        """
        typical, terms = typical_price(self.problem), self.terms
        cap = 2 * max(run.best_objective * (1 + 1e-12) - self.lost, typical)
        wide = _MAX_RANGE * typical
        if self.model.nvariables() > _MAX_VARIABLES_IN_STAGES:
            highest = max((price for price, _ in self.builder.money), default=0.0)
            cap = min(cap, max(wide, _MAX_RANGE * min(highest, cap)))
        else:
            at_stake = self.lost + sum(
                min(price, cap) * count.ub for price, count in self.penalties
            )
            blocked = self._least_blocked(run) if at_stake > wide else None
            if blocked is not None:
                terms = self.builder.money
            if any(wide < min(price, cap) for price, _ in terms):
                cap = min(cap, 2 * max(self._solve(run, terms, wide, typical)[0], typical))
            if blocked is not None:
                self._settle_money(run, blocked, cap, typical)
                return
        self.model.objective.set_value(self._sum(terms, cap, self.unit, self.lost))

    def _least_blocked(self, run: Run) -> float | None:
        """Hold the model to the least blocked traffic, if that comes first and is proved."""
        step, terms = self.builder.layout.traffic.step, self.builder.blocked
        if not self.problem.carrying_wins or not step:
            return None
        least, proved = self._solve(run, terms, math.inf, step)
        if not proved or least > 1e6 * step:
            return None
        if least:
            steps = sum(round(gbps / step) * count for gbps, count in terms)
            self.builder.require("least_blocked", steps == round(least / step))
        for _, count in () if least else terms:
            count.setub(0)
        return least

    def _settle_money(self, run: Run, blocked: float, cap: float, typical: float) -> None:
        """Beside a penalty, a solver's relative gap would hide the money, so solve without it."""
        import pyomo.environ as pyo

        penalty, money = (
            self.lost + self.problem.instance.blocking_cost * blocked,
            self.builder.money,
        )
        if penalty and self._solve(run, money, cap, typical)[1]:
            for variable in self.model.component_data_objects(pyo.Var):
                variable.bounds = (whole(variable),) * 2
            spent = math.fsum(price * whole(count) for price, count in money)
            money, penalty = [], penalty + spent
        self.model.objective.set_value(self._sum(money, cap, self.unit, penalty))
