"""How a planner's tables were taken, and what is in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...files.doubts import Doubt
from .wording import listed


class ColumnUse(NamedTuple):
    """How a column was read. One with no `fields` and no `how` is only carried through."""

    title: str
    fields: Sequence[str]
    how: str = ""
    unit: str | None = None
    is_empty: bool = False


class TableUse(NamedTuple):
    """How a sheet or a file was read."""

    name: str
    role: str
    header_row: int | None
    columns: Sequence[ColumnUse]


@dataclass
class Account:
    doubts: list[Doubt] = field(default_factory=list)
    """Each is a warning."""
    remarks: list[Doubt | str] = field(default_factory=list)
    """What is worth knowing, and surely right."""
    columns: list[ColumnUse] = field(default_factory=list)
    """Of the orders, with those that their items and routings add."""
    tables: list[TableUse] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """Those that were given and hold for the next export too."""

    def copy(self) -> "Account":
        return replace(self, doubts=list(self.doubts), remarks=list(self.remarks))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.doubts)))

    @property
    def planned_without(self) -> str:
        """Names the sheets and columns in doubt that went unused, or is empty."""
        names = list(dict.fromkeys(doubt.unused for doubt in self.doubts if doubt.unused))
        return f"planned without {listed(names)}" if names else ""

    def lines(self, heading: str) -> list[str]:
        """Return the account as the terminal prints it."""
        width = min(30, max(len(use.title) for use in self.columns))
        uses = (
            f"{use.title:<{width}}  ->  {', '.join(use.fields) or use.how or 'carried through'}"
            + f" ({use.how})" * bool(use.fields and use.how)
            for use in self.columns
        )
        return [heading, *(f"  {line}" for line in (*uses, *self.remarks))]
