"""All that a planner has given the board and got from it, at one step of the undo history.

Times are seconds from time 0 of the scenario's own tables. Edits have theirs written out.
"""

from typing import Annotated, Any, Final, Literal, NamedTuple, Self

from pydantic import Field

from ...core.records import Record
from ..model.edits import Edit, Pin
from ..reading.saved import SavedReading

FORMAT: Final = "mipsched-board/2"

Blob = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
"""The name of stored content."""
Face = Annotated[int, Field(ge=-2 * 10**9, le=2 * 10**11)]
"""A time as requests have it: a `Clock.face` within the years that a date can have."""
Typed = str | int | float | None


class _Changeable(Record):
    def but(self, **changes: Any) -> Self:
        """Return a copy with some fields changed."""
        return self.model_copy(update=changes)


class Upload(_Changeable):
    name: str
    blob: Blob
    replaced: list[str] = Field(default=[])
    """Those of its sheets whose place a later export has taken."""


class Sources(_Changeable):
    """Where the tables come from, and how they are read."""

    files: list[Upload] = Field(default=[])
    typed: dict[str, list[list[Typed]]] = Field(default={})
    """The tables that were made or changed in the page. Each stands in for any sheet of its name."""
    reading: SavedReading = Field(default_factory=SavedReading)
    choices: dict[str, Any] = Field(default={})
    """Further settings, as flags would give them."""


class Period(Record):
    """A breakdown or an extra shift, as a request has it. With no line it holds for all."""

    line: str | None = None
    start: Face
    end: Face | None = None


class Row(NamedTuple):
    """An operation's place in a plan, or in the past."""

    job: str
    line: str
    start: int
    end: int
    changeover_start: int
    changeover: int = 0
    cleaned: bool = False
    since_cleaning: int | None = None
    resumes: int | None = None
    """When a changeover that has begun goes on."""

    def later_by(self, seconds: int) -> "Row":
        start, end, begun = (time + seconds for time in (self.start, self.end, self.changeover_start))
        resumes = None if self.resumes is None else self.resumes + seconds
        return self._replace(start=start, end=end, changeover_start=begun, resumes=resumes)


class Proof(_Changeable):
    """No plan that has the `pins` costs less than the `bound`."""

    bound: float
    pins: list[Pin] = Field(default=[])


class Plan(_Changeable):
    rows: list[Row]
    proof: Proof | None = None
    proved_earlier: tuple[int, float] | None = None
    """A time, and the most that was left to save then, if no proof has outlasted the hours since."""
    is_hopeless: bool = False
    """Whether it is proved that no plan keeps every hard rule."""


class Change(Record):
    """What a step did to the plan. Orders and operations are known by their ids."""

    cost: float = 0
    late: int = 0
    new: list[str] = Field(default=[])
    done: list[str] = Field(default=[])
    moved: list[str] = Field(default=[])
    other_line: list[str] = Field(default=[])
    newly_late: list[str] = Field(default=[])
    on_time_again: list[str] = Field(default=[])
    notes: list[str] = Field(default=[])


class Aside(Record):
    """An edit that the present tables cannot take. It is kept, and has no effect."""

    edit: Edit
    cause: str


class Scenario(_Changeable):
    format: Literal["mipsched-board/2"] = FORMAT
    step: str = ""
    """What led here, for the undo button."""
    sources: Sources = Field(default_factory=Sources)
    edits: list[Edit] = Field(default=[])
    aside: list[Aside] = Field(default=[])

    now: int = 0
    follows_clock: bool = False
    freeze: int = 0
    basis: list[Row] = Field(default=[])
    """The past and the plan from which `now` was reached. They say what is done, running and frozen."""
    is_followed: bool = False
    """Whether the basis has a later word than the statuses in the tables."""
    past: list[Row] = Field(default=[])
    """What is done. A row of no length is work of which only the export or the planner knows."""
    interrupted: list[Row] = Field(default=[])
    """Work done on operations whose rest is planned apart."""
    cells: dict[str, dict[str, str]] = Field(default={})
    """Those of the past's operations, which the next export may no longer have."""
    before_export: list[Row] | None = None
    """The basis of an export that is ahead of `now`, until the planner has said of when it is."""

    plan: Plan | None = None
    change: Change | None = None

    @property
    def rows(self) -> list[Row]:
        """The past, and then the plan."""
        return [*self.past, *(self.plan.rows if self.plan else ())]
