"""Geometric scaling of a badly scaled model, by powers of two so that no number is rounded."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .engine import Engine, Outcome, Request
from .matrix import Matrix, Rows

_WELL_SCALED = 2.0**17
"""Up to this coefficient, a solver's own scaling is enough, and it gets the model as written."""
_COLUMN_BITS = 10
"""A continuous column keeps values this much larger than a binary's, well clear of absolute tolerances."""
_COST_BITS = 30
"""With larger costs, rounding in the duals passes the solvers' absolute tolerance of 1e-7."""
_PASSES = 20
_NOISE = 1e-13
"""Beside its row's largest, such an entry is what rounding left of a 0, and must not steer the scaling."""


@dataclass(frozen=True)
class Scaling:
    """A model's `x` is `columns` times the scaled one's, and one unit of its cost becomes `unit`."""

    columns: np.ndarray
    unit: float
    needed: bool

    @classmethod
    def of(cls, matrix: Matrix) -> "Scaling":
        """Bring the logarithms of the coefficients as near 0 as they go. Integer columns stay as they are."""
        height, width = matrix.rows.coefficients.shape
        largest = max(abs(matrix.rows.coefficients.data).max(initial=0), abs(matrix.cost).max(initial=0))
        if largest <= _WELL_SCALED:
            return cls(np.ones(width), 1.0, False)
        row, column, size = _logarithms(matrix.rows)
        shift = np.zeros(width)
        for _ in range(_PASSES):
            by_row = _mean(row, size + shift[column], height)
            shift = np.where(matrix.integer, 0, -_mean(column, size - by_row[row], width))
        columns = 2.0 ** np.round(np.maximum(shift - _COLUMN_BITS, 0))
        cost_bits = math.frexp(abs(matrix.cost * columns).max(initial=0))[1]
        return cls(columns, 2.0 ** min(0, _COST_BITS - cost_bits), True)

    def row_factors(self, rows: Rows) -> np.ndarray:
        """Return what each row is multiplied by."""
        row, column, size = _logarithms(rows)
        return 2.0 ** (-self.needed * np.round(_mean(row, size + np.log2(self.columns)[column], len(rows))))

    def rows(self, rows: Rows) -> Rows:
        """Return the rows over the scaled columns, each with a geometric mean near 1."""
        if not self.needed:
            return rows
        factor = self.row_factors(rows)
        scaled = sparse.diags_array(factor) @ rows.coefficients @ sparse.diags_array(self.columns)
        return Rows(sparse.csr_array(scaled), rows.lower * factor, rows.upper * factor)

    def matrix(self, matrix: Matrix) -> Matrix:
        """Return the scaled model."""
        cost, offset = matrix.cost * self.columns * self.unit, matrix.offset * self.unit
        lower, upper = matrix.lower / self.columns, matrix.upper / self.columns
        return Matrix(cost, offset, lower, upper, matrix.integer, self.rows(matrix.rows))


def _logarithms(rows: Rows) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    entries = rows.coefficients.tocoo()
    largest = np.zeros(len(rows))
    np.maximum.at(largest, entries.row, abs(entries.data))
    kept = abs(entries.data) > _NOISE * largest[entries.row]
    return entries.row[kept], entries.col[kept], np.log2(abs(entries.data[kept]))


def _mean(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(groups, values, count) / np.maximum(np.bincount(groups, minlength=count), 1)


def solve_scaled(engine: Engine, request: Request) -> Outcome:
    """Let a solver work on the scaled model, and translate all that passes to and from it."""
    scaling, lazy = Scaling.of(request.matrix), request.lazy_rows
    if not scaling.needed:
        return engine(request)
    outcome = engine(
        replace(
            request,
            matrix=scaling.matrix(request.matrix),
            unit=scaling.unit,
            is_scaled=True,
            start=None if request.start is None else request.start / scaling.columns,
            on_solution=lambda x: request.on_solution(x * scaling.columns),
            on_bound=lambda bound, nodes: request.on_bound(bound / scaling.unit, nodes),
            lazy_rows=(lambda x: scaling.rows(lazy(x * scaling.columns))) if lazy else None,
        )
    )
    return (
        outcome if outcome.solution is None else replace(outcome, solution=outcome.solution * scaling.columns)
    )
