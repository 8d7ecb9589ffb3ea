"""A subproblem of Benders, and its cuts. Each is worked out from multipliers, with rounding allowed for."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..core.budget import Budget
from ..mip import highs
from ..mip.matrix import DualBound, Matrix, Rows
from ..mip.scaling import Scaling
from .structure import Block
from .subproblems import BlockSolver, verified_lp

_LP = {
    "threads": 1,
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
}


class Cut(NamedTuple):
    """`constant + slope @ y` is at most the subproblem's cost, or for feasibility, at most 0."""

    constant: float
    slope: np.ndarray
    is_feasibility: bool = False

    def at(self, y: np.ndarray) -> float:
        return float(self.constant + self.slope @ y)


class Subproblem:
    """`y` are the master's variables that stand in its rows, whose places in the master are `coupled`."""

    def __init__(self, matrix: Matrix, block: Block, master: np.ndarray, budget: Budget) -> None:
        self.own = own = block.of(matrix)
        coupling = matrix.rows.coefficients[block.rows][:, master]
        self.coupled = np.unique(coupling.indices)
        self._coupling, columns = coupling[:, self.coupled], master[self.coupled]
        self._lower, self._upper = matrix.lower[columns], matrix.upper[columns]
        self._transposed = self._coupling.T.tocsr()
        self._sizes = abs(self._transposed)
        self._reach = np.maximum(*(np.nan_to_num(abs(each), posinf=0) for each in (self._lower, self._upper)))
        self._is_binary = matrix.integer[columns] & (self._lower == 0) & (self._upper == 1)
        self._scaling = Scaling.of(own)
        self._factors = self._scaling.row_factors(own.rows)
        self._scaled = self._scaling.matrix(own.relaxed())
        self._lp, self._dual = highs.loaded(self._scaled, _LP), DualBound(own)
        free = Block(block.rows, np.append(block.columns, columns)).of(matrix)
        free.cost[len(own.cost) :] = 0
        self.least = verified_lp(free, budget)[0]
        """A bound on its cost for any `y`."""

    def relaxed_at(self, y: np.ndarray, cost: float, budget: Budget) -> tuple[Cut | None, np.ndarray | None]:
        """Return the LP's cut at `y`, unless the master's `cost` is enough, and its optimum if it has one."""
        if self._solved(self._lp, y, budget):
            solution = self._lp.getSolution()
            x = np.array(solution.col_value) * self._scaling.columns
            if self.own.cost @ x <= cost:
                return None, x
            return self.cut_from(np.array(solution.row_dual) * self._factors / self._scaling.unit), x
        if self._solved(self._elastic, y, budget):
            duals = np.array(self._elastic.getSolution().row_dual) * self._factors
            return self.cut_from(duals / (abs(duals).max() or 1), is_feasibility=True), None
        return None, None

    def whole_at(self, y: np.ndarray, cost: float, budget: Budget) -> tuple[Cut | None, np.ndarray | None]:
        """Return the cut that holds a binary `y`, and no other, to its MIP's bound (Laporte and Louveaux)."""
        own, used = self.own, self._coupling @ y
        shifted = replace(own, rows=Rows(own.rows.coefficients, own.rows.lower - used, own.rows.upper - used))
        bound, x, _ = BlockSolver(shifted).least(own.cost, own.lower, own.upper, budget)
        toward, ones = 2 * y - 1, float(y.sum())
        if bound == math.inf:
            return Cut(1 - ones, toward, is_feasibility=True), None
        if not -math.inf < self.least < bound or bound <= cost:
            return None, x
        rise = bound - self.least
        return Cut(bound - rise * ones - 4e-15 * rise * len(y), rise * toward), x

    def cut_from(self, duals: np.ndarray, is_feasibility: bool = False) -> Cut | None:
        """Return the cut that any multipliers of the rows prove."""
        dual = self._costless if is_feasibility else self._dual
        duals = dual.admissible(duals)
        constant = dual.at(duals, self.own.lower, self.own.upper)[0]
        slope, size = -(self._transposed @ duals), self._sizes @ abs(duals)
        slope[abs(slope) < 1e-13 * size] = 0
        return (
            Cut(constant - 2e-13 * (size @ self._reach), slope, is_feasibility)
            if constant > -math.inf
            else None
        )

    def tightened(self, cut: Cut) -> Cut:
        """Cap the binaries' coefficients at what already takes the cut below the least cost."""
        slope, floor = cut.slope, 0 if cut.is_feasibility else self.least
        highest = (
            cut.constant
            + slope[slope > 0] @ self._upper[slope > 0]
            + slope[slope < 0] @ self._lower[slope < 0]
        )
        if not 0 < (room := highest - floor + 1e-13 * abs(slope).sum()) < math.inf:
            return cut
        capped = np.where(self._is_binary, np.clip(slope, -room, room), slope)
        return cut._replace(constant=cut.constant + (slope - capped)[slope > 0].sum(), slope=capped)

    @cached_property
    def _costless(self) -> DualBound:
        return DualBound(replace(self.own, cost=0 * self.own.cost))

    @cached_property
    def _elastic(self) -> Any:
        """The LP that minimises by how much the rows are broken. Its duals are a ray of the usual one."""
        scaled, eye = self._scaled, sparse.eye_array(len(self.own.rows))
        rows = replace(
            scaled.rows, coefficients=sparse.hstack([scaled.rows.coefficients, eye, -eye], format="csr")
        )
        cost, lower, upper = (
            np.append(own, np.full(2 * len(rows), value))
            for own, value in ((0 * scaled.cost, 1), (scaled.lower, 0), (scaled.upper, np.inf))
        )
        return highs.loaded(Matrix(cost, 0, lower, upper, np.zeros(len(cost), bool), rows), _LP)

    def _solved(self, lp: Any, y: np.ndarray, budget: Budget) -> bool:
        rows, used = self._scaled.rows, self._coupling @ y * self._factors
        lp.changeRowsBounds(
            len(rows), np.arange(len(rows), dtype=np.int32), rows.lower - used, rows.upper - used
        )
        if (ending := highs.rerun(lp, budget)) == "failed":
            lp.clearSolver()
            ending = highs.rerun(lp, budget)
        return ending == "optimal"
