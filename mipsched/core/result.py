"""What a run returns, and its JSON form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from .errors import InputError
from .notebooks import ShownInNotebooks
from .records import parse, shown
from .schedule import Row, Schedule

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = "mipsched-result/1"

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """Return the gap as a share of the objective: 0 if that is 0, None if either is unknown."""
    if objective is None or bound is None or bound < objective == 0:
        return None
    return (objective - bound) / abs(objective) if objective else 0.0


class Point(NamedTuple):
    """The incumbent's cost and the bound from `time` seconds on."""

    time: float
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Result(ShownInNotebooks):
    """A checked schedule and a proven bound. `figures` and `tables` can be read as attributes too."""

    status: Status
    objective: float | None
    bound: float | None
    runtime: float
    schedule: list[Row] = field(repr=False)
    tables: dict[str, list[Row]] = field(default_factory=dict, repr=False)
    figures: dict[str, float] = field(default_factory=dict)
    problem: str = ""
    instance: str = ""
    method: str = ""
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    seed: int = 0
    threads: int = 1
    warm_start: dict[str, Any] | None = None
    trace: list[Point] = field(default_factory=list, repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False)
    notes: list[str] = field(default_factory=list)
    signal: int | None = None
    """The number of the signal that interrupted the run, if one did."""
    warnings: list[str] = field(default_factory=list)
    """What was doubtful in the input."""

    def __getattr__(self, name: str) -> Any:
        for group in ("figures", "tables"):
            if name in self.__dict__.get(group, ()):
                return self.__dict__[group][name]
        raise AttributeError(f"this result has no {name!r}")

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def as_schedule(self) -> Schedule:
        return Schedule(self.schedule, self.tables)

    def to_frame(self, table: str = "schedule") -> "pd.DataFrame":
        """Return the schedule, the `trace` or one of `tables` as a DataFrame."""
        import pandas as pd

        if table == "trace":
            return pd.DataFrame(self.trace, columns=Point._fields)
        rows = self.schedule if table == "schedule" else self.tables[table]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["job", "start", "end"])

    def to_json(self) -> dict[str, Any]:
        head = ("status", "objective", "bound", "gap", "runtime")
        about = ("problem", "instance", "method", "options", "seed", "threads", "warm_start", "signal")
        return {
            "format": RESULT_FORMAT,
            **{name: getattr(self, name) for name in head},
            **self.figures,
            **{name: getattr(self, name) for name in (*about, "warnings", "notes", "stats", "schedule")},
            **self.tables,
            "trace": [point._asdict() for point in self.trace],
        }

    @classmethod
    def from_json(cls, document: Any, origin: str = "") -> "Result":
        """Read a result of ours, or one written by hand with no more than a `schedule`."""
        if isinstance(document, Mapping) and document.get("format", RESULT_FORMAT) != RESULT_FORMAT:
            raise InputError(
                f"{origin}: format: expected a result ({RESULT_FORMAT!r}), found {shown(document['format'])}"
            )
        stored = parse(_Stored, document, origin)
        extra = stored.model_extra or {}
        known = {name: getattr(stored, name) for name in _Stored.model_fields}
        known["schedule"] = stored.schedule or []
        known["trace"] = [Point(point.time, point.objective, point.bound) for point in stored.trace]
        return cls(
            **known,
            figures={k: v for k, v in extra.items() if isinstance(v, int | float) and k != "gap"},
            tables={
                k: v for k, v in extra.items() if isinstance(v, list) and all(isinstance(r, dict) for r in v)
            },
        )


class _StoredPoint(BaseModel):
    model_config = ConfigDict(defer_build=True)

    time: float
    objective: int | float | None
    bound: int | float | None


class _Stored(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, defer_build=True)

    schedule: list[Row] | None
    status: Status = "feasible"
    objective: int | float | None = None
    bound: int | float | None = None
    runtime: float = 0.0
    problem: str = ""
    instance: str = ""
    method: str = ""
    options: dict[str, Any] = {}
    seed: int = 0
    threads: int = 1
    warm_start: dict[str, Any] | None = None
    trace: list[_StoredPoint] = []
    stats: dict[str, Any] = {}
    notes: list[str] = []
    warnings: list[str] = []
    signal: int | None = None
