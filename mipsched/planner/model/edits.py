"""What a planner adds to the tables. Times are `Clock.written`, so they outlast any export."""

from collections.abc import Iterable
from typing import Annotated, Literal, TypeVar

from pydantic import Field

from ...core.records import Record


class Pin(Record):
    kind: Literal["pin"] = "pin"
    order: str
    line: str
    start: str


class RushOrder(Record):
    kind: Literal["rush order"] = "rush order"
    cells: dict[str, str]
    """By the titles of the orders' columns."""


class Mark(Record):
    """An operation was running on a line at `start` with `percent` done, or with 100 was done by then."""

    kind: Literal["progress"] = "progress"
    order: str
    line: str
    start: str
    percent: float = Field(ge=0, le=100)


class Waiver(Record):
    """A hard rule of the tables that the planner has let go for one operation."""

    kind: Literal["waiver"] = "waiver"
    order: str
    rule: Literal["deadline", "fixed start", "max wait"]


class _Stretch(Record):
    line: str | None = None
    """With none, it holds for all."""
    start: str
    end: str | None = None
    """A breakdown with none lasts until further notice."""


class Breakdown(_Stretch):
    kind: Literal["breakdown"] = "breakdown"


class ExtraShift(_Stretch):
    kind: Literal["extra shift"] = "extra shift"
    end: str


Edit = Annotated[Pin | Mark | Waiver | RushOrder | Breakdown | ExtraShift, Field(discriminator="kind")]

E = TypeVar("E")


def only(kind: type[E], edits: Iterable[Edit]) -> list[E]:
    """Return the edits of one kind."""
    return [edit for edit in edits if isinstance(edit, kind)]
