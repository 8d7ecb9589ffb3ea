"""Finds solutions by fixing blocks to the master's columns, and generating columns for the rest.

This is diving with limited discrepancy, after Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.budget import Budget
from ..mip.matrix import Matrix
from ..mip.propagation import Propagator
from ..mip.tree import Incumbent, reaches
from .block_pricing import BlockPricing
from .columns import ColumnGeneration
from .pricing import Column

Bounds = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class DiveParams:
    time_share: float = 0.4
    """The most of the time left. The rest is the tree's."""
    discrepancies: int = 2
    """Where blocks are identical. The tree is then slow to find solutions, and the root often right."""
    branching_depth: int = 3
    """Only so many first steps have alternatives. Later mistakes are mostly forced by earlier ones."""


class Dive:
    """It proves nothing."""

    params = DiveParams()

    def __init__(
        self,
        matrix: Matrix,
        columns: ColumnGeneration,
        pricing: BlockPricing,
        incumbent: Incumbent,
        whole: bool,
    ) -> None:
        self._matrix, self._columns, self._pricing = matrix, columns, pricing
        self._incumbent, self._whole, self._propagator = incumbent, whole, Propagator(matrix)

    def search(self, budget: Budget) -> None:
        """Offer what the dives find."""
        matrix, columns, params = self._matrix, self._columns, self.params
        columns.budget = budget.part(params.time_share * budget.remaining)
        spare = params.discrepancies * bool((self._pricing.counts > 1).any())
        waiting = [((matrix.lower.copy(), matrix.upper.copy()), -math.inf, columns.centre, 0, spare)]
        first_centre = columns.centre
        while waiting and not columns.budget.expired:
            (lower, upper), bound, centre, depth, spare = waiting.pop()
            if self._is_beaten(bound) or not self._propagator.tighten(lower, upper):
                continue
            columns.centre = np.pad(centre, (0, len(columns.centre) - len(centre)))
            bound, x = columns.solve(lower, upper, self._incumbent.cutoff())
            if x is None or self._is_beaten(bound):
                continue
            if abs(x - x.round())[matrix.integer].max(initial=0) < 1e-6:
                self._incumbent.offer(x)
                continue
            tries = 1 + spare * (depth < params.branching_depth)
            steps = list(zip(range(tries), self._steps(x, lower, upper), strict=False))
            waiting += [(step, bound, columns.centre, depth + 1, spare - k) for k, step in reversed(steps)]
        columns.centre = np.pad(first_centre, (0, len(columns.centre) - len(first_centre)))

    def _is_beaten(self, bound: float) -> bool:
        return reaches(bound, self._incumbent.cutoff(), self._whole)

    def _steps(self, x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Iterator[Bounds]:
        """Yield narrower bounds, the likeliest first. An empty column decides too little to be fixed."""
        integer, pricing = self._matrix.integer, self._pricing
        is_open = np.bincount(pricing.block_of + 1, integer & (lower < upper), pricing.blocks + 1)[1:] > 0
        used = [
            (column, weight)
            for column, weight in self._columns.master.in_use()
            if is_open[column.block] and not column.is_ray and integer[column.variables].any()
        ]
        used.sort(key=lambda pair: -pair[1])
        alone = [column for column, weight in used if weight > 1 - 1e-6 and pricing.counts[column.block] == 1]
        for column, weight in used:
            if not any(column is each for each in alone):
                bounds = lower.copy(), upper.copy()
                for each in alone:
                    self._fix(each, 1, bounds)
                self._fix(column, max(1, int(weight + 1e-6)), bounds)
                yield bounds
        fraction = np.where(integer, x - np.floor(x + 1e-6), 0)
        if fraction[variable := int(fraction.argmax())] > 1e-6:
            raised = lower.copy()
            raised[variable] = math.ceil(x[variable])
            yield raised, upper.copy()

    def _fix(self, column: Column, copies: int, bounds: Bounds) -> None:
        # The last twins are taken, so that the first goes on standing for the rest, with all its columns.
        for block in self._pricing.groups[column.block][-copies:]:
            own, values = self._pricing.columns[block], np.zeros(len(bounds[0]))
            (moved,) = self._pricing.moved_to(block, [column])
            values[moved.variables] = moved.values
            own = own[self._matrix.integer[own]]
            bounds[0][own] = bounds[1][own] = values[own]
