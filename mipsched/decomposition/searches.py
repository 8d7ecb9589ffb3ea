"""What the three decompositions have in common: their setting, their two steps, and the incumbent."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.run import whole_bound
from ..mip import highs
from ..mip.engine import Ending, Engine
from ..mip.matrix import DualBound, Matrix
from ..mip.scaling import Scaling
from ..mip.tree import Incumbent
from .columns import Separator
from .effort import Effort
from .models import LinearModel
from .pricing import Pricing

OnBound = Callable[[float, int], object]
"""Takes a bound on the points that beat the incumbent, and the number of nodes so far."""

RELATIVE_GAP = 2e-7
"""At which an objective that is not whole counts as proved."""


class PlainLP(NamedTuple):
    """The LP of the whole model."""

    ending: Ending
    bound: float
    """Proven by its duals, or by its ray."""
    duals: np.ndarray
    value: float | None = None

    @classmethod
    def of(cls, matrix: Matrix, budget: Budget) -> "PlainLP":
        if (matrix.lower > matrix.upper).any() or (matrix.rows.lower > matrix.rows.upper).any():
            return cls("infeasible", math.inf, np.zeros(len(matrix.rows)))
        scaling = Scaling.of(matrix)
        scaled = scaling.matrix(matrix.relaxed())
        lp, dual = highs.loaded(scaled, {"threads": 1, "dual_feasibility_tolerance": 1e-9}), DualBound(scaled)
        if (ending := highs.run_within(lp, budget)) not in ("optimal", "stopped"):
            lp = highs.loaded(scaled, {"threads": 1, "presolve": "off"})  # it then says which, and has a ray
            ending = highs.run_within(lp, budget)
        solution = lp.getSolution()
        duals = (
            dual.admissible(np.nan_to_num(solution.row_dual))
            if solution.dual_valid
            else np.zeros(len(matrix.rows))
        )
        bound = dual.at(duals, scaled.lower, scaled.upper)[0] / scaling.unit
        is_empty = np.diff(matrix.rows.coefficients.indptr) == 0
        if ending == "infeasible" and (
            matrix.rows[is_empty].violated_by(0 * matrix.cost).any()
            or dual.refutes(highs.dual_ray(lp), scaled.lower, scaled.upper)
        ):
            bound = math.inf
        value = lp.getObjectiveValue() / scaling.unit if ending == "optimal" else None
        return cls(ending, bound, duals * scaling.row_factors(matrix.rows) / scaling.unit, value)


@dataclass(frozen=True)
class Setting:
    """A model and the means to solve it. The last two are a formulation's hooks."""

    model: LinearModel
    lp: PlainLP
    threads: int = 1
    seed: int = 0
    solver: str = "highs"
    """For the master of Benders, with its `engine` and `options`."""
    engine: Engine = highs.solve
    options: Mapping[str, Any] = field(default_factory=dict)
    separate: Separator | None = None
    pricing: Callable[[], Pricing] | None = None

    @property
    def typical_cost(self) -> float:
        return max(abs(self.lp.value or 0), abs(self.model.matrix.cost).max(initial=0), 1.0)


class Search(ABC):
    """One decomposition of one model. `root` comes first."""

    effort: Effort
    notes: list[str]

    @abstractmethod
    def root(self, budget: Budget, on_bound: Callable[[float], object]) -> bool:
        """Report bounds that owe nothing to an incumbent, and say whether the last is the root's own."""

    @abstractmethod
    def close_gap(self, incumbent: Incumbent, budget: Budget, on_bound: OnBound) -> None:
        """Go on until the bound reaches the incumbent's cutoff, or the budget ends."""


class Solutions:
    """The best point that keeps every row of the original model, and the best bound. A `tree.Incumbent`."""

    def __init__(self, model: LinearModel, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.x: np.ndarray | None = None
        self.value, self.bound = math.inf, -math.inf

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.cutoff()

    def cutoff(self) -> float:
        if self.model.whole or self.x is None:
            return self.value
        return self.value - RELATIVE_GAP * max(abs(self.value), min(1 / abs(self.model.factor), 1e3))

    def offer(self, x: np.ndarray) -> None:
        if not self.take_if_feasible(x):
            self.settle(np.where(self.model.matrix.integer, x.round(), np.nan))

    def settle(self, values: np.ndarray) -> bool:
        matrix = self.model.matrix
        ending, x = highs.completed(matrix, values, self.budget)
        is_taken = x is not None and self.take_if_feasible(x, 1e-6)
        return ending == "infeasible" or (ending == "optimal" and is_taken)

    def prove(self, bound: float, nodes: int = 0) -> None:
        """Take a bound on the points below the cutoff. The budget ends once there are none."""
        rounded = whole_bound(bound) if self.model.whole and math.isfinite(bound) else bound
        if (proven := min(rounded, max(self.cutoff(), self.bound))) > self.bound:
            self.bound = proven
            self._note_change()

    def changed(self) -> None:
        """Is called after each better point or bound."""

    def take_if_feasible(self, x: np.ndarray, tolerance: float = 1e-8) -> bool:
        """Round a point, keep it if it is the best, and say whether it meets every row."""
        matrix, rows = self.model.matrix, self.model.matrix.rows
        x = np.clip(np.where(matrix.integer, x.round(), x), matrix.lower, matrix.upper) + 0
        activity = rows.coefficients @ x
        excess = np.maximum(rows.lower - activity, activity - rows.upper)
        if (excess > tolerance + 1e-12 * (abs(rows.coefficients) @ abs(x))).any():
            return False
        if (value := self.model.matrix.value(x)) < self.value:
            self.x, self.value = x, value
            self._note_change()
        return True

    def _note_change(self) -> None:
        self.changed()
        if self.is_closed:
            self.budget.stop()
