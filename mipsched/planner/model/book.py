"""An instance that remembers the planner's tables, so that its plan can speak the same language."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from ...core.problem import load
from ...files.written_numbers import UNIT_WORDS
from ...lines import Plant, WorkingTime
from ...single_machine.instance import SingleMachine
from ...stewards import Steward
from .account import Account
from .clock import Clock
from .edits import Edit
from .plant import LONE_LINE, Operation, PlanRow

DONE = "done"
"""The table in which a plan lists the orders that were done before it, so that they stay done."""


CLOCK = "clock"
"""The entry of a result's stats that says how its times count."""


class Placement(NamedTuple):
    """Where and when a plan had an order."""

    line: str | None
    start: int
    end: int
    late: bool | None = None
    cleaned: bool = False


class Previous(NamedTuple):
    """The plan that this instance follows on from."""

    placed: dict[int, Placement]
    """By job, for those that it held."""
    done: list[str]
    """The ids that have left it."""
    now: int
    frozen: frozenset[int]
    finished: Sequence[PlanRow] = ()
    """Rows of all done orders that the next plan must know of, in each line's running order."""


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
    account: Account = field(default_factory=Account)
    origin: str = ""
    operations: Sequence[Operation] = ()
    """What the model says of each job."""
    left_out: list[str] = field(default_factory=list)
    """Sentences on the orders that are not planned."""

    due_days: dict[int, date] = field(default_factory=dict)
    """The due dates that were given with no hour."""
    has_own_setups: bool = False
    line: str = LONE_LINE
    available: int = 0
    """The name of a single machine, and the time from which it is free. Its initial setups include that."""
    previous: Previous | None = None
    now: int = 0
    running: frozenset[int] = frozenset()
    pinned: frozenset[int] = frozenset()
    edits: Sequence[Edit] = ()
    rounded_up: "Callable[[], Orders | PlantOrders] | None" = None
    """Reads the tables again with every duration rounded up to a minute, as stored plans may have them."""

    @property
    def warnings(self) -> list[str]:
        """What was doubtful in the tables."""
        return self.account.warnings

    @property
    def reading(self) -> list[str]:
        """How each column was read, as lines for the planner."""
        if not self.operations:
            return []
        ticks = f"  times in a JSON result count {UNIT_WORDS[self.clock.tick]}s, so that all are whole"
        lines = self.account.lines(f"Read {len(self.operations):,} orders from {self.origin}:")
        return lines + [ticks] * (self.clock.tick != self.clock.unit)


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

    def time_text(self, time: int) -> str:
        return self.book.clock.text(time)

    def extend_to(self, time: int) -> None:
        """Let all work fit after `time`, as if a job were released then. For a plant that is new."""
        self.working_time = tuple(
            WorkingTime(line.calendar, line.available, time, own.horizon)
            for line, own in zip(self.lines, self.working_time, strict=True)
        )
        if self.clock_horizon:
            self.clock_horizon = self.clock_horizon._replace(end=self.clock_horizon.end + time)
            del self.staffing


def from_tables(instance: object) -> bool:
    """Say whether an instance was read from a planner's tables."""
    return isinstance(instance, _FromTables)


def book_of(instance: object) -> Book:
    """Return an instance's book, which is blank unless it came from tables."""
    return instance.book if isinstance(instance, _FromTables) else Book()
