"""The plant in the planner's words: what lasts, what an export brings, the present, and the edits.

Times are seconds from the clock's time 0, and lengths and costs are exact. `compiling` makes them whole.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple

from ...files.grids import Cell, text_of
from .account import Account
from .calendars import WorkingHours
from .clock import Clock
from .edits import Edit
from .setups import ChangeoverRules, Current

LONE_LINE = "Line 1"
"""What a plan calls the only line, if no table names it."""


class CleaningRule(NamedTuple):
    every: int
    time: int
    cost: Fraction = Fraction(0)
    since: int | None = None


class WorkCrew(NamedTuple):
    name: str
    shifts: list[tuple[int, WorkingHours]]
    """So many people keep those hours."""


@dataclass(frozen=True)
class ProductionLine:
    name: str
    available: int = 0
    current: Current = None
    hours: WorkingHours = field(default_factory=WorkingHours)
    unlimited: bool = False
    """Outside work, where any number of orders run at once."""
    setup_crew: Mapping[str, int] = field(default_factory=dict)
    setups_pause: bool = True
    cleaning: CleaningRule | None = None


class Status(Enum):
    """In the order in which they outrank each other, where a cell holds several words."""

    CANCELLED = "cancelled"
    DONE = "done"
    HELD = "on hold"
    STARTED = "started"
    OPEN = "open"


OVER = (Status.DONE, Status.CANCELLED)


class Span(NamedTuple):
    """The first and last second that a cell stands for. They differ for a `day` with no hour, or a week."""

    first: int
    last: int
    day: date | None = None


class Work(NamedTuple):
    """What an operation takes on one line."""

    run: Fraction | int
    setup: int = 0
    """Its own, whatever ran before."""


class Wait(NamedTuple):
    """For an earlier operation, of which `percent` must be done."""

    earlier: str
    least: int = 0
    most: int | None = None
    percent: int = 100


@dataclass(frozen=True)
class Operation:
    """An order's work on one line. One that is over has no more than its cells and its status."""

    id: str
    row: int
    cells: Sequence[Cell]
    """Under the model's `titles`."""
    status: Status | None = None
    other_ids: Sequence[str] = ()
    """What an earlier plan may call it: an id gains and loses its number as rows come and go."""
    work: Mapping[str, Work] = field(default_factory=dict)
    """By the lines that can do it."""
    release: int = 0
    due: Span | None = None
    """None if it is never early or late."""
    due_from: int | None = None
    deadline: int | None = None
    fixed_start: int | None = None
    can_pause: bool = True
    early_cost: Fraction = Fraction(0)
    late_cost: Fraction = Fraction(0)
    """Both for a second."""
    order: str = ""
    number: str | None = None
    """Its place in its order's route, if that has one."""
    links: Sequence[Wait] = ()
    tail: int = 0
    """The time after its end at which its order counts as done."""
    tools: Sequence[str] = ()
    crew: Mapping[str, int] = field(default_factory=dict)
    left: Fraction | None = None
    """The share of the run that remains, if that is known."""
    time_left: int | None = None
    actual_start: int | None = None
    actual_end: int | None = None

    @property
    def states_its_rest(self) -> bool:
        return self.left is not None or self.time_left is not None

    def remaining(self) -> Mapping[str, Work]:
        """Return the work that is left. One that is under way has had its setup."""
        if not self.states_its_rest:
            return self.work
        return {
            line: Work(
                self.time_left or run * (self.left or 0), 0 if self.status is Status.STARTED else setup
            )
            for line, (run, setup) in self.work.items()
        }

    def text(self, column: int | None) -> str:
        return "" if column is None else text_of(self.cells[column])


class PlanRow(NamedTuple):
    """A row of an earlier plan. A time is None where that has none."""

    job: str
    line: str | None
    start: int | None
    end: int | None
    cells: Mapping[str, Cell]
    """The whole row, by its titles."""
    changeover_start: int | None = None
    changeover: int | None = None
    lateness: int | None = None
    since_cleaning: int | None = None
    """The line's work since its last cleaning, at this row's end."""

    @property
    def cleaned(self) -> bool:
        return text_of(self.cells.get("cleaned")).lower() in ("yes", "true", "x", "1")


class EarlierPlan(NamedTuple):
    origin: str
    rows: Sequence[PlanRow]
    done: Sequence[PlanRow] = ()
    """The orders that were done before it was made."""


@dataclass(frozen=True)
class Present:
    """Nothing new starts before `now`. What the earlier plan starts within `freeze` of that stays put."""

    now: int = 0
    freeze: int = 0
    plan: EarlierPlan | None = None
    is_followed: bool = False
    """Whether that plan was made from these very statuses, so that it has the later word."""
    unfrozen: frozenset[str] = frozenset()
    """The operations that the freeze leaves to the planner."""


@dataclass(frozen=True)
class PlantModel:
    name: str
    origin: str
    """Where the orders are from, for messages."""
    clock: Clock
    named_unit: bool
    """Whether the times have a unit at all."""
    lines: Sequence[ProductionLine]
    changeovers: ChangeoverRules
    titles: Sequence[str]
    """Of the orders' columns."""
    fields: Mapping[str, int]
    """Where each field stands among the `titles`."""
    operations: Sequence[Operation]
    account: Account
    present: Present = field(default_factory=Present)
    edits: Sequence[Edit] = ()
    crews: Sequence[WorkCrew] = ()
    tools: Mapping[str, int] = field(default_factory=dict)
    """The copies of each."""
    rounding: str = "auto"

    def but(self, **changes: Any) -> "PlantModel":
        """Return a copy with some fields changed."""
        return replace(self, **changes)
