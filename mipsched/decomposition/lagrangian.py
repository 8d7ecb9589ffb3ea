"""Lagrangian relaxation of the linking rows, by the volume algorithm."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import norm

from ..core.budget import Budget
from ..mip.tree import Incumbent
from ..numerics.dual_ascent import VolumeAscent
from .columns import Priced
from .dantzig_wolfe import DantzigWolfe
from .pricing import Column
from .searches import OnBound


@dataclass(frozen=True)
class LagrangianParams:
    """With no solution to aim at, the ascent aims some way above its best bound."""

    aims: tuple[float, ...] = (0.05, 0.005, 0.0005)
    """As shares of the cost, for one ascent after another. Each goes on from where the last came to rest."""
    repeat_share: float = 0.1
    """An ascent that has gained this share of its aim is repeated with the same one."""
    most_iterations: int = 400
    """Of one ascent. Tiny gains can keep its step long for ever."""
    runaway: float = 1e4
    """At this multiple of a typical cost the model is likely infeasible, which only a master can prove."""
    iterations_kept: int = 20
    """The columns of so many last iterations start the master, if the gap is to be closed."""


class Lagrangian(DantzigWolfe):
    """No master is solved at the root. Its multipliers and last columns then start branch and price."""

    params = LagrangianParams()

    def root(self, budget: Budget, on_bound: Callable[[float], object]) -> bool:
        matrix, columns, params = self.setting.model.matrix, self.columns, self.params
        columns.budget, rows = budget, columns.master.rows
        columns.enter(matrix.lower, matrix.upper)
        # Rows are brought to one length, or those with a big M would take every step.
        length = np.maximum(norm(rows.coefficients, axis=1), 1e-9) if len(rows) else np.ones(0)
        least, most = (limit * length for limit in self._limits())
        best, bound = np.clip(self.first_duals * length, least, most), -math.inf
        self._recent = deque[list[Column]](maxlen=params.iterations_kept)
        aims, ascent, steps = list(params.aims), VolumeAscent(best, math.inf), 0
        began_at = self.setting.lp.bound
        while aims and not budget.expired:
            trial = ascent.trial = np.clip(ascent.trial, least, most)
            priced = columns.lagrangian(trial / length, matrix.lower, matrix.upper)
            self._recent.append(priced.columns)
            if priced.bound > bound:
                best, bound = trial, priced.bound
                on_bound(bound)
            if not abs(bound) < params.runaway * self.setting.typical_cost:
                return super().root(budget, on_bound)
            slope = self._subgradient(trial, priced) / length
            slope[((trial <= least) & (slope < 0)) | ((trial >= most) & (slope > 0))] = 0
            if priced.bound > -math.inf and abs(slope).max(initial=0) < 1e-9:
                break
            ascent.upper_bound = bound + aims[0] * max(abs(bound), self.setting.typical_cost)
            ascent.update(priced.bound, slope)
            if ascent.done or (steps := steps + 1) >= params.most_iterations:
                has_paid = bound - began_at > params.repeat_share * (ascent.upper_bound - bound)
                aims, ascent, steps, began_at = aims[not has_paid :], VolumeAscent(best, math.inf), 0, bound
        columns.centre = best / length
        return not budget.expired

    def close_gap(self, incumbent: Incumbent, budget: Budget, on_bound: OnBound) -> None:
        self.columns.add_columns([column for found in self._recent for column in found])
        super().close_gap(incumbent, budget, on_bound)

    def _limits(self) -> tuple[np.ndarray, np.ndarray]:
        """A multiplier has its row's sign, and must not make a variable of that row alone pay without end."""
        matrix, rows = self.setting.model.matrix, self.columns.master.rows
        least, most = np.where(np.isinf(rows.upper), 0, -np.inf), np.where(np.isinf(rows.lower), 0, np.inf)
        entries = rows.coefficients.tocoo()
        is_alone = (self.columns.pricing.block_of < 0) & (
            np.bincount(entries.col, minlength=len(matrix.cost)) == 1
        )
        price = matrix.cost[entries.col] / entries.data
        up, down = (
            is_alone[entries.col] & np.isinf(side[entries.col]) for side in (matrix.upper, matrix.lower)
        )
        caps, floors = np.where(entries.data > 0, up, down), np.where(entries.data > 0, down, up)
        np.minimum.at(most, entries.row[caps], price[caps])
        np.maximum.at(least, entries.row[floors], price[floors])
        return least, most

    def _subgradient(self, multipliers: np.ndarray, priced: Priced) -> np.ndarray:
        """Where the relaxation is unbounded, a step along its rays shows the way back."""
        matrix, rows, reduced = self.setting.model.matrix, self.columns.master.rows, priced.reduced
        nearest = np.clip(0, matrix.lower, matrix.upper)
        corner = np.where(abs(reduced) < 1e-9, nearest, np.where(reduced > 0, matrix.lower, matrix.upper))
        corner = np.where(np.isinf(corner), nearest + np.sign(corner), corner)
        x = np.where(self.columns.pricing.block_of < 0, corner, priced.point)
        for column in priced.columns:
            x[column.variables] += column.is_ray * column.values
        activity = rows.coefficients @ x
        aimed = np.where(multipliers > 0, rows.lower, rows.upper)
        return (
            np.where((multipliers == 0) | np.isinf(aimed), np.clip(activity, rows.lower, rows.upper), aimed)
            - activity
        )
