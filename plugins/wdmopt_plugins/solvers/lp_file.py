"""A Pyomo model as an LP file, and the numbers in it as arrays."""

import io
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wdmopt_plugins.solvers.claims import relative_excess

# Pyomo writes one term a line: a signed coefficient, then a variable or a product of two.
_TERM = re.compile(r"^([-+][^ \n]+) ([^\n]+)$", re.MULTILINE)
_SIDE = re.compile(r"^([<>]?=) ([^\n]+)$", re.MULTILINE)
_CONSTANT = "ONE_VAR_CONSTANT"


class LpFile:
    """Written with numbered names, so that no text of the user's reaches the file.

    Reading the numbers back from the text costs far less than a second pass over the model.

    Attributes
    ----------
    variables : dict
        The model's variables by their names in the file.
    costs, cost_names : ndarray, list of str
        The objective's nonzero coefficients without its constant, and what they multiply.
    constant : float
        The objective's constant.
    coefficients, rows : ndarray
        The constraints' nonzero coefficients, and the row of each, in order of rows.
    lower, upper : ndarray
        The limits of each row.
    """

    def __init__(self, model: Any) -> None:
        import pyomo.environ as pyo
        from pyomo.repn.plugins.lp_writer import LPWriter

        stream = io.StringIO()
        symbols = LPWriter().write(model, stream).symbol_map.bySymbol
        self.variables: dict[str, Any] = {
            name: item for name, item in symbols.items() if item.ctype is pyo.Var
        }
        text = stream.getvalue()
        text = text[text.rindex("*\\\n") + 3 :].replace(" ^ 2", "^2")  # SCIP wants no spaces.
        start = text.index("\ns.t.\n")
        self._objective, self._rest = text[:start], text[start:]
        costs, self.constant = [], 0.0
        for cost, name in _TERM.findall(self._objective):
            if getattr(self.variables.get(name), "name", "") == _CONSTANT:
                self.constant = float(cost)
            elif float(cost):
                costs.append((float(cost), name))
        self.costs = np.array([cost for cost, _ in costs])
        self.cost_names = [name for _, name in costs]
        self._read_constraints(self._rest[: self._rest.index("\nbounds")])

    def _read_constraints(self, text: str) -> None:
        pieces = _SIDE.split(text)
        bodies = [_TERM.findall(body) for body in pieces[:-1:3]]
        senses, sides = np.array(pieces[1::3]), np.array(pieces[2::3], dtype=float)
        self.lower = np.where(senses == "<=", -np.inf, sides)
        self.upper = np.where(senses == ">=", np.inf, sides)
        coefficients = np.array([float(term[0]) for body in bodies for term in body])
        rows = np.repeat(np.arange(len(bodies)), [len(body) for body in bodies])
        self.coefficients, self.rows = coefficients[coefficients != 0], rows[coefficients != 0]
        names = (term[1] for body in bodies for term in body)
        self._names = [name for name, value in zip(names, coefficients, strict=True) if value]

    def write(self, path: Path, scale: float = 1.0) -> None:
        """Write the file, with the objective multiplied by ``scale``."""
        objective = self._objective
        if scale != 1:
            objective = _TERM.sub(lambda term: f"{float(term[1]) * scale:+} {term[2]}", objective)
        path.write_text(objective + self._rest, encoding="ascii")

    def violation(self, values: Mapping[str, float]) -> float:
        """By how much values, by name, break the linear rows, relative to a row's size."""
        terms = self.coefficients * np.array([values.get(name, np.nan) for name in self._names])
        return relative_excess(self, terms)

    def bounds_of_cost(self, position: int) -> tuple[Any, Any]:
        """The bounds of the variable that has this cost. A product of two has none."""
        variable = self.variables.get(self.cost_names[position])
        return (None, None) if variable is None else variable.bounds


def with_every_variable(model: Any) -> LpFile:
    """A file that also has the variables that only a lazy constraint may mention."""
    import pyomo.environ as pyo

    file = LpFile(model)
    written = set(map(id, file.variables.values()))
    variables = model.component_data_objects(pyo.Var)
    if not (unused := [v for v in variables if id(v) not in written and not v.fixed]):
        return file
    model.wdmopt_unused = block = pyo.Block()
    try:
        block.total = pyo.Var()
        block.row = pyo.Constraint(expr=block.total >= sum(unused))
        return LpFile(model)
    finally:
        model.del_component(block)


def settle_unused(model: Any) -> None:
    """Variables in no constraint never reach the solver. Give them a value all the same."""
    import pyomo.environ as pyo

    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(nearest_to_zero(variable), skip_validation=True)


def nearest_to_zero(variable: Any) -> float:
    """A value for a variable that is in no row, and so may have any within its bounds."""
    low, high = variable.bounds
    return float(min(max(0, -math.inf if low is None else low), math.inf if high is None else high))
