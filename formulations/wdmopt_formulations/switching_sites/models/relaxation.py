"""The LP of ``compact``, solved again and again. It calls highspy itself, for speed."""

import math
from collections.abc import Iterable
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from wdmopt import Run
from wdmopt_formulations.switching_sites.instance import Array
from wdmopt_formulations.switching_sites.models.compact_model import CompactModel
from wdmopt_formulations.switching_sites.models.cuts import Cut, Point, violated_cuts

_STATUS = highspy.HighsModelStatus
_MAX_IDLE_ROUNDS = 4
_PROGRESS = 1e-5
_MARGIN = 1e-6


class Relaxation:
    """The LP of a model that is not yet connected. Values are in the problem's own unit.

    Its work ends when the run has only ``reserve`` seconds left.
    """

    def __init__(
        self, compact: CompactModel, run: Run, reserve: float = 0.0, with_cuts: bool = True
    ) -> None:
        self.compact, self.run, self.with_cuts = compact, run, with_cuts
        self.reserve = reserve
        model = compact.model
        self.variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): j for j, variable in enumerate(self.variables)}
        self.lower = np.array([float(v.lb) for v in self.variables])
        self.upper = np.array([math.inf if v.ub is None else v.ub for v in self.variables], float)
        self.integer = np.array([v.is_integer() for v in self.variables])
        self.site = self._columns(model.site.values())
        self.access = self._columns(model.access.values())
        self.backbone = self._columns(map(compact.backbone, compact.arcs))
        self.site_count = self._column[id(model.site_count)]
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.addVars(len(self.variables), self.lower, self.upper)
        cost = generate_standard_repn(model.cost.expr, quadratic=False)
        columns = self._columns(cost.linear_vars)
        highs.changeColsCost(len(columns), columns, np.array(cost.linear_coefs, dtype=float))
        self._add_rows(list(model.component_data_objects(pyo.Constraint)))
        self.first_cut = highs.getNumRow()
        self.cuts: list[Cut] = []
        self.value = self.bound = 0.0
        self.values = self.reduced_costs = np.zeros(len(self.variables))
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.expired()))

    @property
    def over(self) -> bool:
        return self.run.expired() or self.run.seconds_left <= self.reserve

    def cut(self) -> None:
        """Add violated cuts until there are none, or they no longer raise the bound."""
        idle, before = 0, -math.inf
        while self._resolve() and self.with_cuts and idle < _MAX_IDLE_ROUNDS:
            idle = idle + 1 if self.bound - before <= _PROGRESS * self.bound else 0
            before = self.bound
            point = Point(*(self.values[c] for c in (self.site, self.backbone, self.access)))
            found: dict[Cut | None, None] = {}
            for cut in violated_cuts(self.compact.instance, self.compact.anchor, point):
                found[cut] = None
                if self.over:
                    return
            if not idle or not any(found):  # Dropping cuts without progress could go in circles.
                self._drop_slack_cuts()
            if not any(found):
                return
            for cut in filter(None, found):
                columns = np.append(self.backbone[[*cut.backbone]], self.access[[*cut.access]])
                need = self.compact.instance.need
                self.highs.addRow(need, math.inf, len(columns), columns, np.ones(len(columns)))
                self.cuts.append(cut)

    def _drop_slack_cuts(self) -> None:
        activity = np.array(self.highs.getSolution().row_value[self.first_cut :])
        slack = activity > self.compact.instance.need + _MARGIN
        self.highs.deleteRows(slack.sum(), self.first_cut + np.flatnonzero(slack).astype(np.int32))
        self.cuts = [cut for cut, is_slack in zip(self.cuts, slack, strict=True) if not is_slack]

    def reduce(self, cutoff: float) -> None:
        """Rule out what no design of cost ``cutoff`` or less can do, while that gets anywhere."""
        while self._resolve():
            open_before = (self.upper - self.lower)[self.site].sum()
            self._fix_by_reduced_cost(cutoff)
            self._narrow_site_count(cutoff)
            self.cut()
            self._probe_sites(cutoff)
            self.cut()
            if (self.upper - self.lower)[self.site].sum() >= 0.9 * open_before:
                break
        if self._resolve():
            self._fix_by_reduced_cost(cutoff)

    def _fix_by_reduced_cost(self, cutoff: float) -> None:
        room = (cutoff - self.value) / self.compact.instance.unit
        movable = self.integer & (self.lower < self.upper)
        for column in np.flatnonzero(movable & (np.abs(self.reduced_costs) > room + _MARGIN)):
            value = round(self.values[column])
            self._restrict(int(column), value, value)

    def _narrow_site_count(self, cutoff: float) -> None:
        column = self.site_count
        count = math.ceil(self.values[column] - _MARGIN)
        for upper in range(count - 1, int(self.lower[column]) - 1, -1)[:3]:
            if self._exceeds(column, self.lower[column], upper, cutoff):
                self._restrict(column, upper + 1, self.upper[column])
                break
        for lower in range(count + 1, int(self.upper[column]) + 1)[:3]:
            if self._exceeds(column, lower, self.upper[column], cutoff):
                self._restrict(column, self.lower[column], lower - 1)
                break

    def _probe_sites(self, cutoff: float) -> None:
        """Try each site the other way than the LP leans, the least likely first."""
        values = self.values[self.site]
        for node in np.argsort(-np.abs(self.reduced_costs[self.site]), kind="stable"):
            column, lean = self.site[node], round(values[node])
            if self.lower[column] < self.upper[column] and self._exceeds(
                column, 1 - lean, 1 - lean, cutoff
            ):
                self._restrict(column, lean, lean)

    def _exceeds(self, column: int, lower: float, upper: float, cutoff: float) -> bool:
        self.highs.changeColBounds(column, lower, upper)
        value = self._solve(cutoff)
        self.highs.changeColBounds(column, self.lower[column], self.upper[column])
        return value is not None and value > cutoff

    def _restrict(self, column: int, lower: float, upper: float) -> None:
        self.lower[column], self.upper[column] = lower, upper
        self.highs.changeColBounds(column, lower, upper)

    def _resolve(self) -> bool:
        """Whether the LP was solved in time. If so, its solution is kept and its bound reported."""
        value = self._solve(math.inf)
        if value is None or value == math.inf:
            return False
        solution = self.highs.getSolution()
        self.values, self.reduced_costs = np.array(solution.col_value), np.array(solution.col_dual)
        self.value, self.bound = value, max(self.bound, value)
        self.run.report_bound(self.bound)
        return True

    def _solve(self, cutoff: float) -> float | None:
        """The LP's value: infinite if it is known to pass the cutoff, None if time ran out."""
        if self.over:
            return None
        highs, unit = self.highs, self.compact.instance.unit
        highs.setOptionValue("objective_bound", cutoff / unit)
        highs.setOptionValue(
            "time_limit", highs.getRunTime() + self.run.seconds_left - self.reserve
        )
        highs.run()
        status = highs.getModelStatus()
        if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
            return math.inf
        return float(highs.getObjectiveValue() * unit) if status == _STATUS.kOptimal else None

    def _columns(self, variables: Iterable[Any]) -> Array:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.int32)

    def _add_rows(self, rows: list[Any]) -> None:
        bodies = [generate_standard_repn(row.body, quadratic=False) for row in rows]
        constant = np.array([body.constant for body in bodies], dtype=float)
        lower = np.array([-math.inf if row.lb is None else row.lb for row in rows]) - constant
        upper = np.array([math.inf if row.ub is None else row.ub for row in rows]) - constant
        starts = np.cumsum([0] + [len(body.linear_vars) for body in bodies[:-1]], dtype=np.int32)
        columns = self._columns(variable for body in bodies for variable in body.linear_vars)
        values = np.array([value for body in bodies for value in body.linear_coefs], dtype=float)
        self.highs.addRows(len(rows), lower, upper, len(columns), starts, columns, values)

    def pass_on(self) -> None:
        """Write the cuts and the narrowed bounds into the model."""
        compact, model = self.compact, self.compact.model
        for column in np.flatnonzero(self.integer):
            self.variables[column].bounds = int(self.lower[column]), int(self.upper[column])
        for cut in self.cuts:
            terms = [*map(compact.backbone, cut.backbone), *(model.access[a] for a in cut.access)]
            model.cuts.add(sum(term for term in terms if term.ub) >= compact.instance.need)
