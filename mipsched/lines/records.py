"""What a plant is made of, with the field names of its JSON. Each record checks its own numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..core.errors import InputError
from ..core.records import natural_number, shown, whole_number
from ..single_machine.amounts import amount
from .calendars import Calendar


def _duration(value: Any) -> int:
    if (length := natural_number(value)) < 1:
        raise ValueError("a duration is at least 1")
    return length


def _convert(owner: Any, kind: str | None, name: str, convert: Callable[[Any], Any]) -> None:
    try:
        object.__setattr__(owner, name, convert(getattr(owner, name)))
    except ValueError as failure:
        place = f"{kind} {owner.id}: " if kind else ""
        raise InputError(f"{place}{name}: {failure}") from None


def _by_id(convert: Callable[[Any], int], kind: str = "line") -> Callable[[Any], dict[str, int]]:
    def each(given: Any) -> dict[str, int]:
        if not isinstance(given, Mapping):
            raise ValueError(f"expected a number for each {kind}, by the {kind}'s id")
        converted = {}
        for line, value in given.items():
            try:
                converted[str(line)] = convert(value)
            except ValueError as failure:
                raise ValueError(f"{line}: {failure}") from None
        return converted

    return each


def _people(given: Any) -> dict[str, int]:
    return {crew: count for crew, count in _by_id(natural_number, "crew")(given).items() if count}


def _list_of(kind: type) -> Callable[[Any], tuple[Any, ...]]:
    def each(given: Any) -> tuple[Any, ...]:
        if not isinstance(given, list | tuple) or not all(isinstance(one, kind) for one in given):
            raise ValueError(f"expected a list of {kind.__name__}, found {shown(given)}")
        return tuple(given)

    return each


@dataclass(frozen=True)
class Link:
    """The later job starts from `min_lag` to `max_lag` after `job` has had `percent` of its duration.

    It also ends at least `min_lag` after that job does. Lags count clock time.
    """

    job: str | int
    min_lag: int = 0
    max_lag: int | None = None
    percent: int = 100

    def __post_init__(self) -> None:
        for name in ("min_lag", "percent", *["max_lag"] * (self.max_lag is not None)):
            _convert(self, None, name, natural_number)
        if not 1 <= self.percent <= 100:
            raise InputError(f"percent: expected 1 to 100, found {self.percent}")
        if self.max_lag is not None and self.max_lag < self.min_lag:
            raise InputError(f"max_lag {self.max_lag} is less than min_lag {self.min_lag}")

    def part_of(self, length: Any) -> Any:
        """The working time of the earlier job, of this `length`, from which the lags count."""
        return -(-length * self.percent // 100)


@dataclass(frozen=True)
class Cleaning:
    """Due after at most `every` of running, of which `since` is past. It runs along with a setup."""

    every: int
    time: int
    cost: int = 0
    since: int = 0

    def __post_init__(self) -> None:
        checks = {"every": _duration, "time": natural_number, "cost": amount, "since": natural_number}
        for name, check in checks.items():
            _convert(self, None, name, check)


@dataclass(frozen=True)
class Order:
    """A job. It has a `processing_time` on any line, or `durations` on the lines that can run it."""

    id: str | int
    processing_time: int | None = None
    _: KW_ONLY
    durations: Mapping[str, int] | None = None
    family: str | None = None
    release: int = 0
    due: int = 0
    due_from: int = field(default=None)  # type: ignore[assignment]
    """Where the due window opens; by default at `due`."""
    earliness_weight: int = 0
    tardiness_weight: int = 1
    line_costs: Mapping[str, int] = field(default_factory=dict)
    deadline: int | None = None
    """A hard latest end."""
    start: int | None = None
    """A fixed start."""
    pausable: bool = True
    order: str | int | None = None
    """Groups the operations of one order, for display and for counting late orders."""
    after: Sequence[Link] = ()
    crew: Mapping[str, int] = field(default_factory=dict)
    """The people who are needed while the line works on it, by crew."""
    tools: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.due_from is None:
            object.__setattr__(self, "due_from", self.due)
        if (self.processing_time is None) == (self.durations is None):
            raise InputError(f"job {self.id}: give either durations or a processing_time")
        optional = {
            "processing_time": _duration,
            "durations": _by_id(_duration),
            "deadline": whole_number,
            "start": whole_number,
        }
        checks = {
            **{name: check for name, check in optional.items() if getattr(self, name) is not None},
            **dict.fromkeys(("release", "due", "due_from"), whole_number),
            **dict.fromkeys(("earliness_weight", "tardiness_weight"), amount),
            "line_costs": _by_id(amount),
            "after": _list_of(Link),
            "crew": _people,
            "tools": lambda given: tuple(dict.fromkeys(_list_of(str)(given))),
        }
        for name, check in checks.items():
            _convert(self, "job", name, check)
        object.__setattr__(self, "release", max(self.release, 0))
        if self.due_from > self.due:
            raise InputError(f"job {self.id}: due_from {self.due_from} is after due {self.due}")

    def duration_on(self, line: str) -> int | None:
        """The working time that it takes on the line with this id, or None if it cannot run there."""
        return self.processing_time if self.durations is None else self.durations.get(line)

    def penalty(self, end: int) -> int:
        """The cost of earliness or tardiness if the job ends at `end` on the clock."""
        early, late = max(0, self.due_from - end), max(0, end - self.due)
        return self.earliness_weight * early + self.tardiness_weight * late


@dataclass(frozen=True, eq=False)
class Line:
    """A machine. Its own `setup_times` or `setup_costs` replace the plant's."""

    id: str
    available: int = 0
    family: str | None = None
    """What it is set up for at first. With None, its first job needs no setup."""
    calendar: Calendar = field(default_factory=Calendar)
    setup_times: Any = None
    setup_costs: Any = None
    _: KW_ONLY
    setup_crew: Mapping[str, int] = field(default_factory=dict)
    """The people who are needed while it works on a setup or a cleaning, by crew."""
    cleaning: Cleaning | None = None
    setups_pause: bool = True
    unlimited: bool = False
    """Outside work: it runs any number of jobs at once, with no setups or cleaning."""

    def __post_init__(self) -> None:
        _convert(self, "line", "available", lambda value: max(whole_number(value), 0))
        _convert(self, "line", "setup_crew", _people)
        if not isinstance(self.cleaning, Cleaning | None):
            raise InputError(f"line {self.id}: cleaning: expected a Cleaning, found {shown(self.cleaning)}")
        if self.unlimited:
            for name, none in (("cleaning", None), ("setup_crew", {}), ("setups_pause", True)):
                object.__setattr__(self, name, none)


@dataclass(frozen=True)
class CrewShift:
    """So many people who are there while the calendar works."""

    size: int
    calendar: Calendar = field(default_factory=Calendar)

    def __post_init__(self) -> None:
        _convert(self, None, "size", natural_number)


@dataclass(frozen=True)
class Crew:
    """People whom the lines share: `size` at all times, by default one, or the `shifts` at work."""

    id: str
    size: int | None = None
    shifts: Sequence[CrewShift] | None = None

    def __post_init__(self) -> None:
        if self.shifts is not None and self.size is not None:
            raise InputError(f"crew {self.id}: give either a size or shifts")
        if self.shifts is None:
            _convert(self, "crew", "size", lambda size: 1 if size is None else natural_number(size))
        else:
            _convert(self, "crew", "shifts", _list_of(CrewShift))

    @property
    def all_shifts(self) -> Sequence[CrewShift]:
        """A crew of a fixed size has one shift that never ends."""
        return [CrewShift(self.size or 0)] if self.shifts is None else self.shifts


@dataclass(frozen=True)
class Tool:
    """A job holds one of the `copies` from the start of its setup to its end."""

    id: str
    copies: int = 1

    def __post_init__(self) -> None:
        _convert(self, "tool", "copies", natural_number)
