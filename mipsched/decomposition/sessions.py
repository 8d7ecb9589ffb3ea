"""A session whose model leaves its blocks to a pricing hook."""

from functools import cached_property

import numpy as np

from ..core.budget import Budget
from ..core.hooks import HookClock
from ..core.problem import Instance
from ..core.records import Options
from ..mip.engine import Ending
from ..mip.formulation import Formulation
from ..mip.matrix import Rows
from ..mip.session import Session
from .columns import ColumnGeneration


class PricedSession(Session):
    """Its rows do not say what a block may be, so a point is completed by generating columns."""

    @cached_property
    def column_generation(self) -> ColumnGeneration:
        """The relaxation, started with no schedule unless one is set here."""
        return ColumnGeneration(self, self.budget, None, None)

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
