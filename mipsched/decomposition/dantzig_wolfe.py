"""Branch and price on any structure, with a dive for first solutions."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.budget import Budget
from ..mip.propagation import with_implied_bounds
from ..mip.tree import Incumbent, Tree
from .block_pricing import BlockPricing
from .columns import ColumnGeneration
from .diving import Dive
from .searches import OnBound, Search, Setting
from .structure import Structure
from .totals import WithoutTotals, with_totals


class DantzigWolfe(Search):
    """The duals start at the LP's. There no block is unbounded, and the bound is already the LP's."""

    def __init__(self, setting: Setting, structure: Structure) -> None:
        self.setting, self._structure, self.notes = setting, structure, []
        matrix, linking = setting.model.matrix, structure.linking
        pricing = setting.pricing() if setting.pricing else BlockPricing(matrix, structure, setting.threads)
        if isinstance(pricing, BlockPricing) and pricing.doubt:
            self.notes.append(f"{pricing.doubt}, so a block counts with its LP's bound, which is verified.")
        self.first_duals: np.ndarray = setting.lp.duals[linking]
        self.columns = ColumnGeneration(
            matrix.with_only(linking),
            pricing,
            Budget(),
            setting.typical_cost,
            lambda: self.first_duals,
            separate=setting.separate,
            whole=setting.model.whole,
        )
        self.effort = self.columns.effort

    def root(self, budget: Budget, on_bound: Callable[[float], object]) -> bool:
        matrix, self.columns.budget = self.setting.model.matrix, budget
        self.columns.begin_root(on_bound)
        on_bound(self.columns.solve(matrix.lower.copy(), matrix.upper.copy(), math.inf).bound)
        return self.columns.has_converged

    def close_gap(self, incumbent: Incumbent, budget: Budget, on_bound: OnBound) -> None:
        model, columns = self.setting.model, self.columns
        matrix = with_implied_bounds(model.matrix)
        if not columns.has_converged:
            self.first_duals = columns.duals
            DantzigWolfe.root(self, budget, lambda bound: on_bound(bound, 0))
        if isinstance(columns.pricing, BlockPricing):
            Dive(matrix, columns, columns.pricing, incumbent, model.whole).search(budget)
            structure, size = with_totals(self._structure, matrix), len(matrix.cost)
            if structure is not self._structure and not budget.expired:
                columns, incumbent = self._restarted(structure, budget), WithoutTotals(incumbent, size)
                matrix = with_implied_bounds(structure.matrix)
        columns.budget = budget
        Tree(
            matrix,
            columns,
            incumbent,
            budget,
            on_bound,
            whole=model.whole,
            orbit=columns.pricing.orbit,
            preferred_from=len(model.matrix.cost),
        ).search()

    def _restarted(self, structure: Structure, budget: Budget) -> ColumnGeneration:
        """Return the generation for a structure with further rows, from the present duals."""
        more = np.zeros(len(structure.row_block) - len(self._structure.row_block))
        model, lp = replace(self.setting.model, matrix=structure.matrix), self.setting.lp
        wider = DantzigWolfe(
            replace(self.setting, model=model, lp=lp._replace(duals=np.append(lp.duals, more))), structure
        )
        wider.first_duals, wider.columns.effort = np.append(self.columns.duals, more), self.effort
        wider.root(budget, lambda bound: None)
        return wider.columns
