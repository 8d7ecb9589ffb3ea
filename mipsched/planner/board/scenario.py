"""All that a planner has given the board and got from it, at one step of the undo history.

A time is a `Clock.face`, so that it keeps its meaning when the tables are read anew.
"""

from typing import Annotated, Any

from pydantic import Field

from ...core.records import Record

Blob = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
"""The name of stored content."""
Face = Annotated[int, Field(ge=-2 * 10**9, le=2 * 10**11)]
"""Within the years that a date can have."""


class Upload(Record):
    name: str
    blob: Blob


class Pin(Record):
    line: str
    start: int


class Stretch(Record):
    """A breakdown, or an extra shift. With no line it holds for all."""

    line: str | None = None
    start: Face
    end: Face


class Plan(Record):
    """A result's rows, as job, line, start and end. The bound holds for every plan that has `bound_pins`."""

    rows: list[tuple[str, str, int, int]]
    bound: float | None = None
    bound_pins: dict[str, Pin] = Field(default={})


Tables = dict[str, list[list[str]]]
"""A plan's sheets by their names, as text."""


class Replan(Record):
    previous: Tables
    now: int
    freeze: int
    """In seconds."""


class Scenario(Record):
    step: str = ""
    """What led here, for the undo button."""
    files: list[Upload] = Field(default=[])
    choices: dict[str, Any] = Field(default={})
    """Settings of the tables, as flags would give them."""
    orders: list[dict[str, str]] = Field(default=[])
    """Further ones, by the titles of the orders' columns."""
    downtime: list[Stretch] = Field(default=[])
    shifts: list[Stretch] = Field(default=[])
    pins: dict[str, Pin] = Field(default={})
    replan: Replan | None = None
    earlier: Tables | None = None
    """The last plan of the files before these, from which to plan again."""
    plan: Plan | None = None

    def but(self, **changes: Any) -> "Scenario":
        """Return a copy with some fields changed."""
        return self.model_copy(update=changes)

    @property
    def tables_key(self) -> str:
        """The same for scenarios whose tables are the same, pins apart."""
        return self.model_dump_json(exclude={"step", "pins", "earlier", "plan"})
