"""An instance that remembers the planner's table, so that its plan can speak the same language."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction

from ...single_machine.instance import SingleMachine
from .grids import Cell
from .values import UNITS, plain


@dataclass(frozen=True)
class Clock:
    """The instance counts whole `tick`s from `start`. The planner reads lengths of time in `unit`s."""

    tick: str = "min"
    unit: str = "min"
    start: datetime | None = None

    def length(self, ticks: int) -> int | float:
        return (
            ticks if self.tick == self.unit else plain(Fraction(ticks * UNITS[self.tick], UNITS[self.unit]))
        )

    def moment(self, ticks: int) -> Cell:
        if self.start is None:
            return self.length(ticks)
        return self.start.replace(tzinfo=None) + timedelta(seconds=ticks * UNITS[self.tick])


@dataclass(frozen=True)
class Book:
    clock: Clock = Clock()
    named_unit: bool = False
    """Whether the times have a unit at all."""
    families: list[str] | None = None
    carried: list[tuple[str, list[Cell]]] = field(default_factory=list)
    """The planner's other columns, with a cell for each job."""
    undated: frozenset[int] = frozenset()
    """The jobs that have no due date."""
    reading: list[str] = field(default_factory=list)
    """How each column was read, as lines for the planner."""


class Orders(SingleMachine):
    book: Book


def book_of(instance: object) -> Book:
    return instance.book if isinstance(instance, Orders) else Book()
