"""The restricted master LP of a Dantzig-Wolfe decomposition, in HiGHS.

A block's variables are a convex combination of its columns, plus any of its rays. Each row has two
artificial columns, which keep the LP feasible and its dual in a box (the box step of Marsten, Hogan and
Blankenship).
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..mip import highs
from ..mip.matrix import Matrix, Rows
from .pricing import Column

_COST_BITS = 22
"""Costs are scaled down to this size, where HiGHS's absolute tolerances mean as much as they can."""
_COLUMNS_A_ROW = 12
"""With more columns in the LP, the dearer half goes. Pricing finds them again if they are wanted."""
_NEGLIGIBLE = 1e-9
_SLACK = 1e-5
"""By which a column may pass a bound: more than the tolerance of the solver that found it."""


class Solved(NamedTuple):
    value: float
    """With the artificial columns' share."""
    duals: np.ndarray
    convexity_duals: np.ndarray
    at_edge: np.ndarray
    """The rows whose dual the box holds back."""


class Master:
    """The LP's rows are the convexity rows and then `rows`. `block_of` is -1 for a variable in no block."""

    def __init__(self, matrix: Matrix, block_of: np.ndarray, blocks: int, typical_cost: float) -> None:
        self._matrix, self._blocks = matrix, blocks
        self._own = np.flatnonzero(block_of < 0).astype(np.int32)
        self._unit = 2.0 ** min(0, _COST_BITS - math.frexp(typical_cost)[1])
        self._lp = highs.configured({"threads": 1, "presolve": "off", "simplex_strategy": 4})
        highs.reset_threads()
        self._columns: list[Column] = []
        self._cost, self._block_of, self._counts = matrix.cost, block_of, np.ones(blocks)
        self._weights = np.zeros(0)
        self._places = np.zeros(0, np.int32)  # of those columns in the LP
        self._artificial = np.zeros((0, 2), np.int32)
        self._keys: set[bytes] = set()
        self.rows = matrix.rows[np.zeros(len(matrix.rows), bool)]
        highs.add_rows(self._lp, Rows(sparse.csr_array((blocks, 0)), np.ones(blocks), np.ones(blocks)))
        self._add(matrix.cost[self._own], sparse.csc_array((blocks, len(self._own))))
        self.add_rows(matrix.rows)

    def add_rows(self, rows: Rows) -> None:
        """Add rows over the model's variables."""
        first, count = self._blocks + len(self.rows), len(rows)
        highs.add_rows(self._lp, Rows(rows.coefficients @ self._points(), rows.lower, rows.upper))
        self.rows += rows
        self._by_variable = self.rows.coefficients.tocsc()
        at = (first + np.arange(count).repeat(2), np.arange(2 * count))
        signs = sparse.csc_array((np.tile([1.0, -1.0], count), at), shape=(first + count, 2 * count))
        self._artificial = np.vstack([self._artificial, self._add(np.zeros(2 * count), signs).reshape(-1, 2)])

    def set_sides(self, which: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Change the sides of some rows."""
        self.rows.lower[which], self.rows.upper[which] = lower, upper
        for row, low, high in zip(which.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._lp.changeRowBounds(self._blocks + row, low, high)

    def add_columns(self, columns: list[Column]) -> int:
        """Add those that are new, and return their number."""
        new = {key: each for each in columns if (key := _key(each)) not in self._keys}
        if not new:
            return 0
        self._keys |= new.keys()
        points = _as_matrix(list(new.values()), len(self._cost))
        entries = np.zeros((self._blocks + len(self.rows), len(new)))
        entries[[each.block for each in new.values()], range(len(new))] = [not c.is_ray for c in new.values()]
        entries[self._blocks :] = (self._by_variable @ points).toarray()
        self._places = np.append(self._places, self._add(self._cost @ points, sparse.csc_array(entries)))
        self._columns += new.values()
        return len(new)

    def restrict(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """Hold the master's own variables to their bounds, and switch off the columns that break theirs."""
        self._lp.changeColsBounds(len(self._own), self._own_places(), lower[self._own], upper[self._own])
        most = np.where(self.fitting(self._columns, lower, upper), np.inf, 0.0)
        self._lp.changeColsBounds(len(most), self._places, np.zeros(len(most)), most)

    def fitting(self, columns: list[Column], lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Return which columns keep these bounds."""
        points = _as_matrix(columns, len(lower))
        column, variable = np.arange(len(columns)).repeat(np.diff(points.indptr)), points.indices
        is_ray = np.array([each.is_ray for each in columns], bool)
        values = np.where(is_ray[column], np.copysign(1e300, points.data), points.data)
        outside = (values < lower[variable] - _SLACK) | (values > upper[variable] + _SLACK)
        # A variable that cannot be 0 must be among a point's entries.
        needed = (self._block_of >= 0) & ((lower > _SLACK) | (upper < -_SLACK))
        wanted = np.bincount(self._block_of[needed], minlength=self._blocks)[[each.block for each in columns]]
        is_complete = np.bincount(column, needed[variable], len(columns)) == wanted
        return (np.bincount(column, outside, len(columns)) == 0) & (is_complete | is_ray)

    def set_counts(self, counts: np.ndarray) -> None:
        """Say for how many identical blocks each block's columns stand."""
        for block in np.flatnonzero(counts != self._counts).tolist():
            self._lp.changeRowBounds(block, counts[block], counts[block])
        self._counts = counts

    @contextmanager
    def without_costs(self) -> Iterator[float]:
        """Leave only the artificial columns a cost, which is yielded, as in a phase 1."""
        self._set_costs(np.zeros(len(self._cost)))
        self.set_box(np.zeros(len(self.rows)), np.full(len(self.rows), 1 / self._unit))
        try:
            yield 1 / self._unit
        finally:
            self._set_costs(self._matrix.cost)

    def _set_costs(self, cost: np.ndarray) -> None:
        self._cost, places = cost, np.append(self._own_places(), self._places).astype(np.int32)
        self._lp.changeColsCost(len(places), places, (cost @ self._points())[places] * self._unit)

    def set_box(self, centre: np.ndarray, width: np.ndarray) -> None:
        """Keep each dual within `width` of `centre`."""
        costs = np.column_stack([centre + width, width - centre]).ravel() * self._unit
        self._lp.changeColsCost(len(costs), self._artificial.ravel(), costs)

    def solve(self, budget: Budget) -> Solved | None:
        """Return the optimum, or None if there is none to be had."""
        if highs.rerun(self._lp, budget) != "optimal":
            self._lp.clearSolver()
            if budget.expired or highs.rerun(self._lp, budget) != "optimal":
                return None
        self._solution = self._lp.getSolution()
        self._weights, duals = (
            np.array(self._solution.col_value),
            np.array(self._solution.row_dual) / self._unit,
        )
        at_edge = self._weights[self._artificial].max(axis=1, initial=0) > _NEGLIGIBLE
        value = self._matrix.offset + self._lp.getObjectiveValue() / self._unit
        return Solved(value, duals[self._blocks :], duals[: self._blocks], at_edge)

    def own_point(self) -> np.ndarray:
        """Return the last optimum's variables in no block, and 0 for the others."""
        x = np.zeros(len(self._cost))
        x[self._own] = self._weights[: len(self._own)]
        return x

    def in_use(self) -> list[tuple[Column, float]]:
        """Return the last optimum's columns and their weights."""
        weights = self._weights[self._places[self._places < len(self._weights)]]
        return [(self._columns[k], float(weights[k])) for k in np.flatnonzero(weights > _NEGLIGIBLE)]

    def shed_columns(self) -> None:
        """Right after a solve, drop the dearer half of the columns if there are too many."""
        if len(self._columns) <= _COLUMNS_A_ROW * (len(self.rows) + self._blocks + 10):
            return
        reduced = abs(np.array(self._solution.col_dual)[self._places])
        dropped = (reduced > np.median(reduced)) & (self._weights[self._places] <= 0)
        gone = self._places[dropped]
        self._lp.deleteCols(len(gone), gone)
        self._weights = np.delete(self._weights, gone)
        self._columns = [each for each, drop in zip(self._columns, dropped, strict=True) if not drop]
        self._keys = set(map(_key, self._columns))
        self._places, self._artificial = (
            (places - np.searchsorted(gone, places)).astype(np.int32)
            for places in (self._places[~dropped], self._artificial)
        )

    def _own_places(self) -> np.ndarray:
        return np.arange(len(self._own), dtype=np.int32)

    def _points(self) -> sparse.csr_array:
        """Return what each of the LP's columns is in the model's variables."""
        variables = np.concatenate([self._own, *(each.variables for each in self._columns)])
        values = np.concatenate([np.ones(len(self._own)), *(each.values for each in self._columns)])
        places = np.append(self._own_places(), self._places.repeat([len(c.values) for c in self._columns]))
        shape = len(self._matrix.cost), self._lp.getNumCol()
        return sparse.csr_array((values, (variables, places)), shape=shape)

    def _add(self, costs: np.ndarray, entries: sparse.csc_array) -> np.ndarray:
        first, count = self._lp.getNumCol(), len(costs)
        starts, rows = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._lp.addCols(count, costs * self._unit, *bounds, entries.nnz, starts, rows, entries.data)
        return np.arange(first, first + count, dtype=np.int32)


def _as_matrix(columns: list[Column], height: int) -> sparse.csc_array:
    values = np.concatenate([np.zeros(0), *(each.values for each in columns)])
    variables = np.concatenate([np.zeros(0, int), *(each.variables for each in columns)])
    starts = np.cumsum([0, *(len(each.values) for each in columns)])
    return sparse.csc_array((values, variables, starts), shape=(height, len(columns)))


def _key(column: Column) -> bytes:
    return b"%d %d " % (column.block, column.is_ray) + column.variables.tobytes() + column.values.tobytes()
