"""An instance that remembers the planner's tables, so that its plan can speak the same language."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from ...core.problem import load
from ...lines import Plant
from ...single_machine.instance import SingleMachine
from ...stewards import Steward
from .clock import Clock

LONE_LINE = "Line 1"
"""What a plan calls the only line, if no table names it."""
DONE = "done"
"""The table in which a plan lists the orders that were done before it, so that they stay done."""


class Placement(NamedTuple):
    """Where and when a plan had an order."""

    line: str | None
    start: int
    end: int
    late: bool | None = None


class Previous(NamedTuple):
    """The plan that this instance follows on from."""

    placed: dict[int, Placement]
    """By job, for those that it held."""
    done: list[str]
    """The ids that have left it."""
    now: int
    frozen: frozenset[int]
    finished: Sequence[Mapping[str, Any]] = ()
    """Rows of all done orders that the next plan must know of, in each line's running order."""


class ColumnUse(NamedTuple):
    """How a column of the orders was read. `field` is None for one that is only carried through."""

    title: str
    field: str | None
    how: str = ""


@dataclass(frozen=True)
class Book:
    """Times are the instance's, and jobs are known by their positions in it."""

    clock: Clock = field(default_factory=Clock)
    named_unit: bool = False
    """Whether the times have a unit at all."""
    families: list[str] | None = None
    carried: list[tuple[str, list[Any]]] = field(default_factory=list)
    """The planner's other columns, with a cell for each job."""
    undated: frozenset[int] = frozenset()
    """The jobs that have no due date."""
    reading: list[str] = field(default_factory=list)
    """How each column was read, as lines for the planner."""
    warnings: list[str] = field(default_factory=list)
    """What was doubtful in the tables."""
    left_out: list[str] = field(default_factory=list)
    """Sentences on the orders that are not planned."""
    columns: list[ColumnUse] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    """Each job's row in the table of orders."""
    due_days: dict[int, date] = field(default_factory=dict)
    """The due dates that were given with no hour."""
    own_setups: list[int] | None = None
    """The part of each job's duration that is its own setup."""
    line: str = LONE_LINE
    available: int = 0
    """The name of a single machine, and the time from which it is free. Its initial setups include that."""
    previous: Previous | None = None


class _FromTables:
    book: Book

    @property
    def warnings(self) -> list[str]:
        return self.book.warnings

    @property
    def steward(self) -> Steward:
        return load("mipsched.planner.planning.steward:PlannersSteward")(self)


class Orders(_FromTables, SingleMachine):
    """Tables that one machine can express."""


class PlantOrders(_FromTables, Plant):
    """Tables that need lines, a calendar or hard rules."""


def from_tables(instance: object) -> bool:
    """Say whether an instance was read from a planner's tables."""
    return isinstance(instance, _FromTables)


def book_of(instance: object) -> Book:
    """Return an instance's book, which is blank unless it came from tables."""
    return instance.book if isinstance(instance, _FromTables) else Book()
