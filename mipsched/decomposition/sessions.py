"""A session whose model leaves its blocks to a pricing hook."""

from functools import cached_property

import numpy as np

from ..core.budget import Budget
from ..core.hooks import HookClock
from ..core.problem import Instance
from ..core.records import Options
from ..core.schedule import Schedule
from ..mip.engine import Ending
from ..mip.formulation import Formulation
from ..mip.matrix import Matrix, Rows
from ..mip.session import Session
from .columns import ColumnGeneration
from .hooks import HookPricing


class PricedSession(Session):
    """Its rows do not say what a block may be, so a point is completed by generating columns."""

    @cached_property
    def column_generation(self) -> ColumnGeneration:
        """The relaxation, started with no schedule unless one is set here."""
        return self.generation(self.matrix, self.budget, None, None)

    def generation(
        self, matrix: Matrix, budget: Budget, start: Schedule | None, cost: float | None
    ) -> ColumnGeneration:
        """Return the relaxation of this model, or of one with other sides, given a good schedule."""
        pricing, held_back = HookPricing(self, start is not None), np.zeros(len(matrix.rows), bool)
        held_back[: len(self.compiled.constraints)] = self.compiled.rows_in(self.formulation.held_back)
        return ColumnGeneration(
            matrix, pricing, budget, cost, lambda: pricing.initial_duals(start), held_back, self.cuts_at
        )

    def completed(self, values: np.ndarray, demands: Rows | None = None) -> tuple[Ending, np.ndarray | None]:
        matrix, columns = self.matrix, self.column_generation
        lower, upper = np.fmax(matrix.lower, values), np.fmin(matrix.upper, values)
        if (lower > upper).any():
            return "infeasible", None
        columns.budget = self.budget
        bound, x = columns.solve(lower, upper, np.inf)
        return "optimal" if x is not None else "infeasible" if bound == np.inf else "stopped", x


def open_session(
    formulation: Formulation,
    instance: Instance,
    options: Options,
    budget: Budget,
    clock: HookClock | None = None,
) -> Session:
    """Build a formulation's model for an instance."""
    return (PricedSession if formulation.has("price") else Session)(
        formulation, instance, options, budget, clock
    )
