"""A schedule as users see it, and its cost as a checker finds it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .errors import ScheduleFault
from .records import whole_number

Row = dict[str, Any]


@dataclass(frozen=True)
class Schedule:
    """Rows of `job`, `start` and `end` in running order, and any further tables by name."""

    rows: list[Row]
    tables: Mapping[str, list[Row]] = field(default_factory=dict)


@dataclass(frozen=True)
class Cost:
    """`criteria` are minimised in order; the first is the objective. Only a variant's may be negative."""

    criteria: tuple[int, ...]
    figures: Mapping[str, float] = field(default_factory=dict)
    tie_break: int = 0
    """Of two schedules with the same criteria, the one with less of this is kept. Nothing is proved of it."""

    @property
    def objective(self) -> int:
        return self.criteria[0]


def whole_field(row: Row, name: str, place: str) -> int:
    """Return a whole number from a row that anyone may have written, or raise ScheduleFault."""
    value = row.get(name)
    try:
        return value if type(value) is int else whole_number(value)
    except ValueError as failure:
        raise ScheduleFault(f"{place}: {name}: {failure}") from None


def indices_of(order: Iterable[object], position: Mapping[str, int]) -> list[int]:
    """Return the indices of the jobs with these ids. One that is unknown or repeated is a ScheduleFault."""
    indices: dict[int, None] = {}
    for job in map(str, order):
        if job not in position or position[job] in indices:
            raise ScheduleFault(f"job {job} {'runs twice' if job in position else 'is not in the instance'}")
        indices[position[job]] = None
    return list(indices)


def in_user_units(cost: int, cost_scale: int) -> float:
    """Undo the scaling that makes fractional costs whole. A whole amount stays an `int`."""
    return cost // cost_scale if cost % cost_scale == 0 else cost / cost_scale
