"""What `explain` finds. Costs are in the user's units, and None where time ran out."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...core.problem import FractionalSchedule
from ...core.schedule import Row


@dataclass
class Family:
    """One Pyomo constraint, with all its rows."""

    name: str
    rows: int
    binding: int | None = None
    """The rows with no slack in the LP's solution."""
    without: float | None = None
    """The LP bound with this constraint left out. None if that LP is `unbounded`."""
    unbounded: bool = False
    coefficients: tuple[float, float] | None = None
    """The least and the greatest in size."""
    big_m: float | None = None


@dataclass
class Suggestion:
    """A change that was tried on the plain model, alone."""

    kind: str
    change: str
    bound: float
    how: str


@dataclass
class Facts:
    """`values` and `duals` have a row for each variable and each constraint of the plain LP."""

    instance: str
    method: str
    lp: float | None = None
    best: float | None = None
    best_is_optimal: bool = False
    root: float | None = None
    root_finished: bool = False
    size: dict[str, int] = field(default_factory=dict)
    fractional: int | None = None
    """The integer variables that are not whole in the LP's solution."""
    constraints: list[Family] = field(default_factory=list)
    rounds: list[dict[str, float]] = field(default_factory=list)
    """The `cuts` that each round added, and the `bound` after it."""
    ranges: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    terms: list[dict[str, Any]] = field(default_factory=list)
    """What each variable of the objective costs in the `lp`, and in the `best` schedule."""
    picture: FractionalSchedule | None = field(default=None, repr=False)
    subtours: list[list[str]] = field(default_factory=list)
    overlaps: list[tuple[str, str]] = field(default_factory=list, repr=False)
    most_at_once: int | None = None
    schedule: list[Row] = field(default_factory=list, repr=False)
    """The best one."""
    unavoidable: float | None = None
    """What the jobs cost if each is alone. Sequencing can change only the rest."""
    disagreement: str | None = None
    """How the model differs from the checker on the best schedule. Its bound is then of another problem."""
    suggestions: list[Suggestion] = field(default_factory=list)
    """The strongest first."""
    notes: list[str] = field(default_factory=list)
    values: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    duals: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)

    def closed_by(self, bound: float | None) -> float | None:
        """Return the share of the cost that sequencing can change which a bound accounts for."""
        if bound is None or self.best is None or self.unavoidable is None or self.best <= self.unavoidable:
            return None
        return max(bound - self.unavoidable, 0) / (self.best - self.unavoidable)
