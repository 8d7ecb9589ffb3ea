"""A Pyomo model as sparse arrays, which is the quick way into a solver."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
        return DualBound(self).at(duals, self.lower, self.upper)[0]

    def row_against(self, x: np.ndarray) -> Rows:
        """Return the row that cuts off this assignment of the integer variables, all binary, and no other."""
        chosen = self.integer & (x > 0.5)
        signs = sparse.csr_array([self.integer - 2.0 * chosen])
        return Rows(signs, np.array([1.0 - chosen.sum()]), np.array([np.inf]))

    def size(self) -> dict[str, int]:
        return {
            "variables": len(self.cost),
            "integers": int(self.integer.sum()),
            "constraints": len(self.rows),
            "nonzeros": int(self.rows.coefficients.nnz),
        }


class DualBound:
    """What row multipliers prove of a model, for any bounds on its variables, with rounding allowed for."""

    _ROUNDING = 4e-15
    """Of the sum of all terms' sizes: twenty times a double's precision."""
    _NOISE = 1e-11
    """On an unbounded column, a reduced cost this small beside its terms counts as zero."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, self._transposed = matrix, matrix.rows.coefficients.T.tocsr()
        self._sizes = abs(self._transposed)

    def admissible(self, duals: np.ndarray) -> np.ndarray:
        """Return the multipliers with 0 for each that presses on a side that its row does not have."""
        rows = self._matrix.rows
        return np.where(np.isfinite(np.where(duals > 0, rows.lower, rows.upper)), duals, 0.0)

    def reduced_costs(self, duals: np.ndarray) -> np.ndarray:
        """Return each variable's cost less the multipliers of its rows."""
        return self._matrix.cost - self._transposed @ duals

    def at(self, duals: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the proven bound, and the reduced costs behind it."""
        return self._proved(self._matrix.cost, self._matrix.offset, duals, lower, upper)

    def refutes(self, ray: np.ndarray | None, lower: np.ndarray, upper: np.ndarray) -> bool:
        """Whether these multipliers prove that no point lies within the bounds (Farkas)."""
        free = np.zeros(len(lower))
        return ray is not None and any(
            self._proved(free, 0, sign * ray, lower, upper)[0] > 0 for sign in (1, -1)
        )

    def _proved(
        self, cost: np.ndarray, offset: float, duals: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> tuple[float, np.ndarray]:
        rows, duals = self._matrix.rows, self.admissible(duals)
        sides = np.where(duals > 0, rows.lower, np.where(duals < 0, rows.upper, 0.0))
        reduced, size = cost - self._transposed @ duals, abs(cost) + self._sizes @ abs(duals)
        corner = np.where(reduced > 0, lower, upper)
        endless = np.isinf(corner)
        if (abs(reduced[endless]) > self._NOISE * size[endless] + 1e-13 * abs(duals).max(initial=0)).any():
            return -np.inf, reduced
        other = np.where(reduced > 0, upper, lower)
        corner = np.where(endless, np.where(np.isinf(other), 0.0, other), corner)
        error = self._ROUNDING * (abs(duals) @ abs(sides) + size @ abs(corner) + abs(offset))
        return float(offset + (duals * sides).sum() + (reduced * corner).sum() - error), reduced


class Unsupported(ValueError):
    """A model that we would solve as another one. The message says what to change."""


def require_supported(model: Any) -> None:
    """Raise Unsupported for disjunctions, and for domains with gaps."""
    if any(kind.__name__ in ("Disjunct", "Disjunction") for kind in model.collect_ctypes(active=True)):
        raise Unsupported(
            "the model has GDP disjunctions. End build with "
            'pyo.TransformationFactory("gdp.bigm").apply_to(model)'
        )
    variables = (each for var in model.component_objects(pyo.Var) for each in var.values())
    for variable in {id(each.domain): each for each in variables if not each.fixed}.values():
        low, high, step = variable.domain.get_interval()
        whole = step == 1 and all(end is None or end == int(end) for end in (low, high))
        if step != 0 and not whole:
            raise Unsupported(
                f"{variable.name} has the domain {variable.domain}, which is no range of real or of whole "
                "numbers. Write it as a multiple of an integer variable, or with a binary for each value"
            )


def families_of(components: Iterable[Any]) -> list[str]:
    """Return the name of each row's or variable's component. Those of an indexed Block share `job[*].cap`."""

    def name(component: Any) -> str:
        block = component.parent_block()
        if block is None or block.parent_block() is None:
            return str(component.local_name)
        outer = block.parent_component()
        return f"{name(outer)}{'[*]' * outer.is_indexed()}.{component.local_name}"

    parents = [each.parent_component() for each in components]
    named = {key: name(parent) for key, parent in {id(parent): parent for parent in parents}.items()}
    return [named[id(parent)] for parent in parents]


class CompiledModel:
    """A Pyomo model, its matrix, and the way between their variables and rows."""

    def __init__(self, model: Any, every_variable: bool = False, any_sense: bool = False) -> None:
        """`every_variable` keeps those that no row holds, since a cut may. The matrix ignores the sense."""
        require_supported(model)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not (any_sense or objectives[0].sense == pyo.minimize):
            raise ValueError(
                "the model needs exactly one active objective" + ", to be minimised" * (not any_sense)
            )
        self.objective = objectives[0]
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
        self._columns_of: dict[int, tuple[np.ndarray, np.ndarray]] = {}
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

    @cached_property
    def rows_by_constraint(self) -> dict[int, list[int]]:
        """The rows of each constraint, by its `id`. A range has two, and an inactive one none."""
        rows: dict[int, list[int]] = defaultdict(list)
        for row, constraint in enumerate(self.constraints):
            rows[id(constraint)].append(row)
        return rows

    def columns_of(self, variables: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return the variables' columns, -1 for one that is fixed, and infinity for those fixed at 0."""
        if id(variables) in self._columns_of:
            return self._columns_of[id(variables)]
        is_component = isinstance(variables, pyo.Var)
        listed = list(variables.values() if is_component else variables)
        columns = np.array([self.column.get(id(each), -1) for each in listed], int)
        found = columns, np.array([np.inf if each.fixed and not each.value else 0.0 for each in listed])
        if is_component:
            self._columns_of[id(variables)] = found
        return found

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
            if relation is False:  # a row with no variable, which nothing meets
                starts.append(starts[-1])
                lower.append(1.0)
                upper.append(np.inf)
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
