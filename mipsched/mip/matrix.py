"""A Pyomo model as sparse arrays, which is the quick way into a solver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse


@dataclass(frozen=True)
class Rows:
    """`lower <= coefficients @ x <= upper`."""

    coefficients: sparse.csr_array
    lower: np.ndarray
    upper: np.ndarray

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, which: np.ndarray) -> "Rows":
        return Rows(self.coefficients[which], self.lower[which], self.upper[which])

    def __add__(self, more: "Rows") -> "Rows":
        return Rows(
            sparse.vstack([self.coefficients, more.coefficients], format="csr"),
            np.concatenate([self.lower, more.lower]),
            np.concatenate([self.upper, more.upper]),
        )

    def violated_by(self, x: np.ndarray) -> np.ndarray:
        """Return which rows `x` breaks by more than a solver's tolerance would explain."""
        activity = self.coefficients @ x
        excess = np.maximum(self.lower - activity, activity - self.upper)
        return excess > 1e-5 + 1e-12 * (abs(self.coefficients) @ abs(x))


@dataclass(frozen=True)
class Matrix:
    """Minimise `offset + cost @ x` over `rows`, with `lower <= x <= upper`."""

    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: Rows

    def with_rows(self, rows: Rows) -> "Matrix":
        return replace(self, rows=self.rows + rows)

    def with_only(self, rows: np.ndarray) -> "Matrix":
        return replace(self, rows=self.rows[rows])

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def value(self, x: np.ndarray) -> float:
        return float(self.offset + self.cost @ x)

    def restricted(self, values: np.ndarray) -> "Matrix":
        """Return the problem over the columns whose `values` are NaN, the others being fixed."""
        free = np.isnan(values)
        fixed = np.where(free, 0.0, values)
        used = self.rows.coefficients @ fixed
        rows = Rows(self.rows.coefficients[:, free], self.rows.lower - used, self.rows.upper - used)
        return Matrix(
            self.cost[free], self.value(fixed), self.lower[free], self.upper[free], self.integer[free], rows
        )

    def bound_from(self, duals: np.ndarray) -> float:
        """Return the bound that any row multipliers prove, optimal or not (Neumaier and Shcherbina)."""
        side = np.where(duals > 0, self.rows.lower, self.rows.upper)
        duals = np.where(np.isfinite(side), duals, 0.0)
        reduced = self.cost - self.rows.coefficients.T @ duals
        corner = np.where(reduced > 0, self.lower, self.upper)
        # On an unbounded column, a reduced cost within the solver's tolerance of zero counts as zero.
        noise = 1e-9 * (1 + abs(self.cost) + abs(self.rows.coefficients).T @ abs(duals))
        counted = (reduced != 0) & (np.isfinite(corner) | (abs(reduced) > noise))
        terms = np.concatenate([duals[duals != 0] * side[duals != 0], reduced[counted] * corner[counted]])
        return float(self.offset + terms.sum() - 1e-14 * abs(terms).sum())

    def size(self) -> dict[str, int]:
        return {
            "variables": len(self.cost),
            "integers": int(self.integer.sum()),
            "constraints": len(self.rows),
            "nonzeros": int(self.rows.coefficients.nnz),
        }


class CompiledModel:
    """A Pyomo model, its matrix, and the way between their variables and rows."""

    def __init__(self, model: Any, every_variable: bool = False) -> None:
        """`every_variable` keeps those that no row holds, since a cut may."""
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
            raise ValueError("the model needs exactly one active objective, to be minimised")
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
        self.model = model
        self.variables = list(form.columns)
        self.constraints = [row.constraint for row in form.rows]
        if every_variable:
            held = set(map(id, self.variables))
            everything = model.component_data_objects(pyo.Var)
            self.variables += [each for each in everything if id(each) not in held and not each.fixed]
        self.column = {id(variable): index for index, variable in enumerate(self.variables)}
        width = len(self.variables)
        coefficients = sparse.csr_array(form.A, dtype=float)
        coefficients.resize((len(self.constraints), width))
        sense, sides = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
        rows = Rows(coefficients, np.where(sense > 0, -np.inf, sides), np.where(sense < 0, np.inf, sides))
        cost = np.zeros(width)
        cost[: form.c.shape[1]] = form.c.toarray()[0]
        lower, upper = np.array([variable.bounds for variable in self.variables], float).reshape(-1, 2).T
        self.matrix = Matrix(
            cost,
            float(form.c_offset[0]),
            np.where(np.isnan(lower), -np.inf, lower),
            np.where(np.isnan(upper), np.inf, upper),
            np.array([variable.is_integer() for variable in self.variables], bool),
            rows,
        )

    def rows_in(self, names: Sequence[str]) -> np.ndarray:
        """Return which rows come from the constraints with these names."""
        if not names:
            return np.zeros(len(self.constraints), bool)
        components = {id(self.model.component(name)) for name in names}
        return np.array([id(each.parent_component()) in components for each in self.constraints], bool)

    def load(self, x: Sequence[float | None]) -> None:
        for variable, value in zip(self.variables, x, strict=True):
            variable.set_value(value, skip_validation=True)

    def values(self) -> np.ndarray:
        """Return the variables' values, NaN where there is none."""
        return np.array([variable.value for variable in self.variables], float)

    def rows_of(self, relations: Iterable[Any]) -> Rows:
        """Compile inequalities and equations that are no part of the model."""
        starts, columns, values, lower, upper = [0], [], [], [], []
        for relation in relations:
            if relation is True:
                continue
            holder = pyo.Constraint(expr=relation)
            holder.construct()
            body = generate_standard_repn(holder.body, quadratic=False)
            if not body.is_linear():
                raise ValueError(f"a cut must be linear, and {relation} is not")
            columns += [self.column[id(variable)] for variable in body.linear_vars]
            values += body.linear_coefs
            starts.append(len(columns))
            lower.append(-np.inf if holder.lb is None else holder.lb - body.constant)
            upper.append(np.inf if holder.ub is None else holder.ub - body.constant)
        shape = (len(lower), len(self.variables))
        coefficients = sparse.csr_array(
            (np.array(values, float), np.array(columns, int), starts), shape=shape
        )
        return Rows(coefficients, np.array(lower, float), np.array(upper, float))
