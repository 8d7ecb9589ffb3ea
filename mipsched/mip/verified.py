"""LP bounds that rest on no tolerance: HiGHS proposes multipliers, and we work out what they prove.

This is Neumaier and Shcherbina's safe bound. Infeasibility is checked in the same way, from a dual ray.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from ..core.budget import Budget
from . import highs
from .matrix import DualBound, Matrix, Rows
from .scaling import Scaling
from .tree import Relaxed

Separator = Callable[[np.ndarray], Rows]

_ESTIMATE_ITERATIONS = 30
_CUT_ROUNDS = 4
"""At a node. They let a node of Benders be pruned before all its leaves are cut off one by one."""
_LP_OPTIONS = {"threads": 1, "presolve": "off", "primal_feasibility_tolerance": 1e-9}
"""Presolve would lose the basis and the ray. A scaled big M leaves a short job near the default tolerance."""


class VerifiedLP:
    """The LP of a model, as a `tree.Relaxation`. `lazy_rows` separates integer points, and `cuts` others."""

    def __init__(
        self, matrix: Matrix, budget: Budget, lazy_rows: Separator | None, cuts: Separator | None = None
    ) -> None:
        self._budget, self._lazy_rows, self._cuts = budget, lazy_rows, cuts
        self._scaling = Scaling.of(matrix)
        self._matrix = self._scaling.matrix(matrix)
        self._dual = DualBound(self._matrix)
        self._lp = highs.loaded(self._matrix.relaxed(), _LP_OPTIONS)
        self._integers = np.flatnonzero(matrix.integer).astype(np.int32)
        self._cut_at: set[bytes] = set()
        highs.reset_threads()

    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> Relaxed:
        """Return a proven bound, after adding lazy rows, and fix variables by their reduced costs."""
        scaling = self._scaling
        self._set_bounds(lower, upper)
        low, high = lower / scaling.columns, upper / scaling.columns
        high = self._capped(low, high, cutoff * scaling.unit)
        for rounds in count():
            ending = highs.rerun(self._lp, self._budget)
            if ending == "infeasible" and self._dual.refutes(highs.dual_ray(self._lp), low, high):
                return Relaxed(math.inf, None)
            solution = self._lp.getSolution()
            if not solution.dual_valid:
                return Relaxed(-math.inf, None)
            bound, reduced = self._dual.at(np.nan_to_num(solution.row_dual), low, high)
            bound = min(bound / scaling.unit, cutoff)
            x = np.clip(solution.col_value, low, high) * scaling.columns if ending == "optimal" else None
            if x is None or bound >= cutoff or not self._add_broken_rows(x, rounds):
                self._fix(lower, upper, reduced / scaling.unit, cutoff - bound)
                break
        return Relaxed(bound, x)

    def estimate(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> float:
        """Return the objective after a few dual simplex steps."""
        self._set_bounds(lower, upper)
        self._lp.setOptionValue("simplex_iteration_limit", _ESTIMATE_ITERATIONS)
        ending = highs.rerun(self._lp, self._budget)
        self._lp.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        return math.inf if ending == "infeasible" else self._lp.getObjectiveValue() / self._scaling.unit

    def _set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        integers = self._integers
        self._lp.changeColsBounds(len(integers), integers, lower[integers], upper[integers])

    def _capped(self, lower: np.ndarray, upper: np.ndarray, cutoff: float) -> np.ndarray:
        """No point under the cutoff has more of a costly variable than this, which bounds its error."""
        cost = self._matrix.cost
        least = self._matrix.offset + cost[cost > 0] @ lower[cost > 0] + cost[cost < 0] @ upper[cost < 0]
        if not math.isfinite(room := 2 * (abs(cutoff) + abs(least))):
            return upper
        capped, open_ended = upper.copy(), (cost > 0) & np.isinf(upper)
        capped[open_ended] = lower[open_ended] + room / cost[open_ended]
        return capped

    def _fix(self, lower: np.ndarray, upper: np.ndarray, reduced: np.ndarray, gap: float) -> None:
        if math.isfinite(gap):
            dear = self._matrix.integer & (abs(reduced) > 1.001 * gap + 1)
            at_lower, at_upper = (
                dear & (reduced > 0) & np.isfinite(lower),
                dear & (reduced < 0) & np.isfinite(upper),
            )
            upper[at_lower], lower[at_upper] = lower[at_lower], upper[at_upper]

    def _add_broken_rows(self, x: np.ndarray, rounds: int) -> bool:
        whole = x[self._integers].round()
        is_fractional = abs(x[self._integers] - whole).max(initial=0) > 1e-6
        separate = (self._cuts if rounds < _CUT_ROUNDS else None) if is_fractional else self._lazy_rows
        if not separate:
            return False
        rows = separate(x)
        # The LP may hold a row to be met that we do not. Adding it again would never end.
        key = whole.astype(np.int32).tobytes() + rows.lower.tobytes() + rows.upper.tobytes()
        if not len(rows) or key in self._cut_at:
            return False
        self._cut_at.add(key)
        rows = self._scaling.rows(rows)
        highs.add_rows(self._lp, rows)
        self._matrix = replace(self._matrix, rows=self._matrix.rows + rows)
        self._dual = DualBound(self._matrix)
        return True
