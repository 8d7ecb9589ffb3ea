"""Times of day as tables of shifts give them: 06:30, 6.30, 6.5, 630, or a range of two."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from fractions import Fraction

from ....core.records import shown
from ....files.doubts import Question, either
from ....files.grids import Cell, folded, text_of
from ....files.written_numbers import UNITS
from .dates import time_of_day

_DAY = UNITS["d"]
_RANGE = re.compile(r"(.+?) ?(?:[-\u2013\u2014]|\b(?:to|bis)\b) ?(.+)")
_WITH_MARK = re.compile(r"([0-9]{1,2})[.,]([0-9]+)(?: ?(?:h|uhr))?")
_BREAK = re.compile(r"\b(breaks?|lunch|meal|tea|\w*pause|mittag(essen)?|repas|descanso|comida|pausa)\b")
_STOP = re.compile(
    r"\b(maintenance|cleaning|sanitation|wash ?down|cip|holiday|meeting|training|shutdown|downtime|closed|"
    r"non.?working|wartung|reinigung|feiertag|nettoyage|ferie|limpieza|mantenimiento|festivo|pulizia|"
    r"manutenzione)\b"
)
_BESIDE = re.compile(
    r"\b(before|after|pre|post|until|to|with(out)?|no|not|except|incl\w*|excl\w*|vor|nach)\b"
)
_CLOSED = re.compile(r"[-\u2013\u2014]|off|closed|free|none|no|0|frei|geschlossen|ferme|cerrado|chiuso")


def is_closed(cell: Cell) -> bool:
    """Say whether a cell says that there is no work."""
    return cell is None or bool(_CLOSED.fullmatch(folded(text_of(cell))))


def ranges_in(cell: Cell) -> list[tuple[str, str]]:
    """Return the ranges of a cell such as `06:00-12:00, 13:00-17:00`, or none if it is no such cell."""
    parts = re.split(r"\s*(?:[;\n/+&]|, |,(?=[0-9]{1,2}:))\s*", cell) if isinstance(cell, str) else []
    found = [_RANGE.fullmatch(part) for part in parts]
    pairs = [(each[1], each[2]) for each in found if each and each[1][0].isdigit() and each[2][0].isdigit()]
    return pairs if len(pairs) == len(parts) else []


class HourReader:
    """Tells from all the cells whether the digits after a point are minutes or hundredths of an hour."""

    def __init__(self, cells: Iterable[Cell], stated: str | None) -> None:
        cells = [cell for cell in cells if cell is not None]
        self._day_shares = any(isinstance(cell, float) for cell in cells) and all(
            isinstance(cell, int | float) and 0 <= cell <= 1 for cell in cells
        )
        marked = (
            _WITH_MARK.fullmatch(text_of(cell).lower()) for cell in cells if isinstance(cell, str | float)
        )
        digits = {each[2] for each in marked if each and int(each[2]) and not self._day_shares}
        self.style = stated if digits else None
        """`decimal` or `minutes`, where that matters."""
        if digits and not stated:
            if "5" in digits or any(each[0] > "5" or len(each) > 2 for each in digits):
                self.style = "decimal"
            elif digits - {"25", "50"}:
                self.style = "minutes"

    def read(self, cell: Cell) -> int:
        """Return the seconds since midnight. 23:59 is how some systems write the day's end."""
        seconds = self._seconds(cell)
        return _DAY if _DAY - 60 <= seconds < _DAY else seconds

    def _seconds(self, cell: Cell) -> int:
        if isinstance(cell, time):
            return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        if isinstance(cell, timedelta) and timedelta() <= cell < timedelta(days=2):
            return round(cell.total_seconds())
        if isinstance(cell, date) and cell.year <= 1904:  # a spreadsheet's 24:00 is a day after its epoch
            return _DAY
        if self._day_shares:
            return 60 * round(cell * _DAY / 60)
        text = text_of(cell).lower()
        if marked := _WITH_MARK.fullmatch(text):
            if int(marked[2]) and self.style is None:
                cause = f"{shown(cell)} could have minutes or hundredths of an hour after its point"
                raise Question(cause, *either("clock_times", "decimal", "minutes"))
            if self.style == "decimal" and int(marked[1]) < 24:
                return 60 * round(60 * Fraction(f"{marked[1]}.{marked[2]}"))
            text = f"{marked[1]}:{marked[2]:0<2}"
        text = re.sub(r"^([0-9]{1,2})(?: ?(?:h|uhr))?$", r"\1:00", text)
        text = re.sub(r"^([0-9]{1,2})\.?([0-5][0-9])\b", r"\1:\2", text)
        try:
            return time_of_day(text) // timedelta(seconds=1)
        except ValueError:
            raise ValueError(f"expected a time of day such as 06:30, found {shown(cell)}") from None


def is_break(cell: Cell) -> bool:
    """Say whether a row's name or type makes it a break. `After lunch` is work."""
    return _is_named(_BREAK, cell)


def names_a_stop(cell: Cell) -> bool:
    """Say whether a row's name or type is that of a time in which nothing may be made."""
    return _is_named(_STOP, cell)


def _is_named(words: re.Pattern[str], cell: Cell) -> bool:
    text = folded(text_of(cell))
    return bool(words.search(text)) and not _BESIDE.search(text)
