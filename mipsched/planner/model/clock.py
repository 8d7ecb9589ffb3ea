"""The map between an instance's whole times and the planner's clock."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from functools import cached_property
from zoneinfo import ZoneInfo

from ...core.errors import InputError
from ...files.written_numbers import UNITS

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
FACE_EPOCH = datetime(1970, 1, 1)


def plain(value: Fraction) -> int | float:
    """Return an exact amount as a whole number, or else to six decimals."""
    return int(value) if value.denominator == 1 else round(float(value), 6)


def date_text(at: date) -> str:
    """Return a day or a moment for a sentence, with its weekday."""
    if isinstance(at, datetime):
        return f"{WEEKDAYS[at.weekday()]} {at.isoformat(' ', 'seconds' if at.second else 'minutes')}"
    return f"{WEEKDAYS[at.weekday()]} {at}"


@dataclass(frozen=True)
class Clock:
    """The instance counts whole `tick`s from `start`. The planner reads lengths of time in `unit`s.

    With a `zone`, ticks count the time that really passes, and moments follow its clock changes.
    """

    tick: str = "min"
    unit: str = "min"
    start: datetime | None = None
    zone: ZoneInfo | None = None

    def length(self, ticks: int) -> int | float:
        """Return a length of time in the planner's unit."""
        if self.tick == self.unit:
            return ticks
        return plain(Fraction(self.seconds(ticks), UNITS[self.unit]))

    def moment(self, ticks: int) -> datetime | int | float:
        """Return a time as the plant's clock shows it, or as a number if there is no calendar."""
        return self.length(ticks) if self.start is None else self._unmistakable(self.seconds(ticks))

    def _unmistakable(self, seconds: int) -> datetime:
        """A time in the doubled hour keeps its offset from UTC."""
        at = self.wall_time(seconds)
        if self.zone and self.is_doubled(at):
            return at.replace(tzinfo=timezone(at.replace(tzinfo=self.zone).utcoffset() or timedelta()))
        return at

    def wall_time(self, seconds: int) -> datetime:
        """Return what the plant's clock shows so many seconds after time 0."""
        at = self._origin + timedelta(seconds=seconds)
        return (at.astimezone(self.zone) if self.zone else at).replace(tzinfo=None)

    def seconds_at(self, wall_time: datetime) -> int:
        """The inverse of `wall_time`. Of an hour that comes twice, `fold` picks the one."""
        return (wall_time.replace(tzinfo=self.zone) - self._origin) // timedelta(seconds=1)

    def ticks_at(self, wall_time: datetime) -> int:
        """Return the first tick at or after a time on the plant's clock."""
        return -(-self.seconds_at(wall_time) // UNITS[self.tick])

    def dividing(self, seconds: int) -> "Clock":
        """Return this clock, with finer ticks if a time is not whole in its own."""
        if seconds % UNITS[self.tick]:
            return replace(self, tick="s" if seconds % UNITS["min"] else "min")
        return self

    def earlier_start(self, seconds: int) -> datetime:
        """Return the `start` of a clock whose time 0 lies so much earlier."""
        return self.wall_time(-seconds).replace(tzinfo=self.start.tzinfo if self.start else None)

    def is_doubled(self, wall_time: datetime) -> bool:
        """Say whether the clock shows this twice, on the night when it goes back."""
        return bool(self.zone) and self.seconds_at(wall_time.replace(fold=0)) < self.seconds_at(
            wall_time.replace(fold=1)
        )

    def written(self, seconds: int) -> str:
        """Return a time as text that keeps its meaning under any time 0. A doubled one has its offset."""
        if self.start is None:
            return f"{seconds} s"
        at = self._unmistakable(seconds)
        return at.isoformat(" ", "seconds" if at.second else "minutes")

    def read(self, written: str) -> int:
        """The inverse of `written`."""
        if (self.start is None) != written.endswith(" s"):
            raise InputError(
                f"the time {written} does not fit tables {'with' if self.start else 'without'} dates"
            )
        if self.start is None:
            return int(written.removesuffix(" s"))
        at = datetime.fromisoformat(written)
        return self.seconds_at(at.astimezone(self.zone) if at.tzinfo and self.zone else at)

    def seconds(self, ticks: int) -> int:
        """Return a length of time in seconds."""
        return ticks * UNITS[self.tick]

    def face(self, ticks: int) -> int:
        """Return a time as one number that outlasts a change of time 0: the clock's face, in seconds from
        1970.

        With no calendar, it is the seconds from time 0.
        """
        if self.zone is None or self.start is None:
            return self._first_face + self.seconds(ticks)
        return (self.wall_time(self.seconds(ticks)) - FACE_EPOCH) // timedelta(seconds=1)

    def ticks_of(self, face: int) -> int:
        """Return the first tick at or after a `face`."""
        if self.start is None:
            return -(-face // UNITS[self.tick])
        return self.ticks_at(FACE_EPOCH + timedelta(seconds=face))

    def text(self, ticks: int) -> str:
        """Return a time for a sentence."""
        at = self.moment(ticks)
        return date_text(at) if isinstance(at, datetime) else str(at)

    def length_text(self, ticks: int) -> str:
        """Return a length of time for a sentence, such as `3 h 20 min`."""
        minutes, seconds = divmod(self.seconds(ticks), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount) or "0 min"

    @cached_property
    def _first_face(self) -> int:
        return (self.wall_time(0) - FACE_EPOCH) // timedelta(seconds=1) if self.start else 0

    @cached_property
    def _origin(self) -> datetime:
        assert self.start is not None
        # Python subtracts two times of one zone by their faces, so the origin is held in UTC.
        origin = self.start.replace(tzinfo=self.zone)
        return origin.astimezone(UTC) if self.zone else origin
