"""How a planner's tables were taken, and what is in doubt."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...files.doubts import Doubt


class ColumnUse(NamedTuple):
    """How a column was read. `field` is None for one that is only carried through."""

    title: str
    field: str | None
    how: str = ""


@dataclass
class Account:
    doubts: list[Doubt] = field(default_factory=list)
    """Each is a warning."""
    remarks: list[Doubt | str] = field(default_factory=list)
    """What is worth knowing, and surely right."""
    columns: list[ColumnUse] = field(default_factory=list)
    """Of the orders."""

    def copy(self) -> "Account":
        return Account(list(self.doubts), list(self.remarks), self.columns)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.doubts)))

    def lines(self, heading: str) -> list[str]:
        """Return the account as the terminal prints it."""
        width = min(30, max(len(use.title) for use in self.columns))
        uses = (
            f"{use.title:<{width}}  ->  {use.field or 'carried through'}" + f" ({use.how})" * bool(use.how)
            for use in self.columns
        )
        return [heading, *(f"  {line}" for line in (*uses, *self.remarks))]
