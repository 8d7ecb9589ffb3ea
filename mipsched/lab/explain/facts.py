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
    notes: list[str] = field(default_factory=list)
    values: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    duals: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
