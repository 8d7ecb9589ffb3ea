"""A Gantt chart as data, so that every problem is drawn by the same code."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Kind = Literal["job", "on time", "early", "late", "setup", "major setup", "idle", "due window"]

COLOURS: dict[Kind, str] = {
    "job": "#4477aa",
    "on time": "#228866",
    "early": "#5599dd",
    "late": "#dd5544",
    "setup": "#f0b040",
    "major setup": "#7744aa",
    "idle": "#e2e2e2",
    "due window": "#222222",
}


class Bar(NamedTuple):
    lane: int
    start: int
    end: int
    kind: Kind
    label: str = ""
    group: int = -1
    """Bars of kind `job` in one group share a colour."""


class Load(NamedTuple):
    """How much of a shared resource is in use: `steps` are (time, amount from then on)."""

    name: str
    capacity: int
    steps: list[tuple[int, int]]


@dataclass(frozen=True)
class Chart:
    lanes: list[str]
    bars: list[Bar]
    loads: list[Load] = field(default_factory=list)
