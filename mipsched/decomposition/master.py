"""The restricted master LP of a Dantzig-Wolfe decomposition, in HiGHS.

A block's variables are a convex combination of its columns. Each row has two artificial columns,
which keep the LP feasible and its dual in a box (the box step of Marsten, Hogan and Blankenship).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..mip import highs
from ..mip.matrix import Matrix, Rows

_COST_BITS = 22
"""Costs are scaled down to this size, where HiGHS's absolute tolerances mean as much as they can."""
_COLUMNS_A_ROW = 12
"""With more columns in the LP, the dearer half goes. Pricing finds them again if they are wanted."""
_NEGLIGIBLE = 1e-9


class Column(NamedTuple):
    """A point of one block: the model's columns that are not 0 in it, and their values."""

    block: int
    variables: np.ndarray
    values: np.ndarray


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
        self._places = np.zeros(0, np.int32)  # of those columns in the LP
        self._artificial = np.zeros((0, 2), np.int32)
        self._keys: set[bytes] = set()
        self.rows = matrix.rows[np.zeros(len(matrix.rows), bool)]
        highs.add_rows(self._lp, Rows(sparse.csr_array((blocks, 0)), np.ones(blocks), np.ones(blocks)))
        self._add(matrix.cost[self._own], sparse.csc_array((blocks, len(self._own))))
        self.add_rows(matrix.rows)
        self.generated = 0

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
        points = np.zeros((len(self._matrix.cost), len(new)))
        entries = np.zeros((self._blocks + len(self.rows), len(new)))
        for k, column in enumerate(new.values()):
            points[column.variables, k], entries[column.block, k] = column.values, 1
        entries[self._blocks :] = self._by_variable @ points
        self._places = np.append(
            self._places, self._add(self._matrix.cost @ points, sparse.csc_array(entries))
        )
        self._columns += new.values()
        self.generated += len(new)
        return len(new)

    def restrict(self, lower: np.ndarray, upper: np.ndarray, forbidden: np.ndarray) -> None:
        """Hold the master's own variables to their bounds, and switch off columns that use `forbidden`."""
        self._lp.changeColsBounds(len(self._own), self._own_places(), lower[self._own], upper[self._own])
        most = np.array([0.0 if forbidden[each.variables].any() else np.inf for each in self._columns])
        self._lp.changeColsBounds(len(most), self._places, np.zeros(len(most)), most)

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

    def point(self) -> np.ndarray:
        """Return the last optimum in the model's variables."""
        x = np.zeros(len(self._matrix.cost))
        x[self._own] = self._weights[: len(self._own)]
        weights = self._weights[self._places[self._places < len(self._weights)]]
        for k in np.flatnonzero(weights > _NEGLIGIBLE):
            x[self._columns[k].variables] += weights[k] * self._columns[k].values
        return x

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


def _key(column: Column) -> bytes:
    return b"%d " % column.block + column.variables.tobytes() + column.values.tobytes()
