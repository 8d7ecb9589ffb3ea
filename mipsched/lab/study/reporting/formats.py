"""A table as text, and how numbers and marks stand in it."""

import math
from dataclasses import dataclass

UNFINISHED, UNPROVED, INVALID = "*", "†", "invalid"
MARKS = {
    UNFINISHED: "The root did not finish, so its bound could still have risen.",
    UNPROVED: "The best value is not proved optimal, so the true distance may be smaller.",
    INVALID: "A schedule or a known value refutes one of its bounds, so it is ranked nowhere.",
}


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: tuple[int, ...] = (0,)

    @property
    def legend(self) -> list[str]:
        """The meaning of each mark that the table holds."""
        cells = [*self.header, *(cell for row in self.rows for cell in row)]
        used = (mark for mark in MARKS if any(mark in cell[-16:] for cell in cells))
        return [f"{mark.capitalize()}{':' * (mark == INVALID)} {MARKS[mark]}" for mark in used]


def figure(value: float) -> str:
    """Return three significant digits, or a whole number where that has more."""
    if math.isnan(value):
        return "-"
    if 0 < abs(value) < 1e-3:
        return "<0.001" if value > 0 else ">-0.001"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def cost(value: float) -> str:
    """Return a cost or bound with all its digits."""
    return "-" if math.isnan(value) else f"{value:,.6f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Return a share with its sign, however small it is."""
    if 1e-9 < abs(share) < 1e-4:
        return "<0.01%" if share > 0 else ">-0.01%"
    return "-" if math.isnan(share) else f"{round(share, 9) + 0:,.2%}"


def probability(p: float) -> str:
    """Return a p-value."""
    return "-" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def group_name(instance_class: str, size: int, with_class: bool) -> str:
    """Return the title of a class and size of instances."""
    return f"{instance_class}, {size} jobs" if with_class else f"{size} jobs"
