"""Numbers and lengths of time as people write them. All are exact; a ValueError gives the cause."""

import math
import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction

from ..core.records import LARGEST_NUMBER, shown
from .doubts import Question, either
from .grids import Cell, text_of

UNITS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "week": 604_800}
"""Seconds in each."""
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondo secondi",
    "min": "m min mins minute minutes minuten mn minuto minutos minuti",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore",
    "d": "d day days tag tage jour jours dia dias día días giorno giorni gg",
    "week": "wk week weeks woche wochen semaine semaines semana semanas settimana settimane",
}
UNIT_NAMED = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
UNIT_WORDS = {"s": "second", "min": "minute", "h": "hour", "d": "day", "week": "week"}

_CURRENCY = re.compile(r"[$€£¥]|\b(?:usd|eur|gbp|chf)\b", re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
_LOOKALIKES = str.maketrans("\u2212\u2013\u202f\u2009\u2019", "--  '") | _FULL_WIDTH
_CLOCK = re.compile(r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h)?")
_PART = re.compile(r"([0-9.,][0-9., ]*?) ?([a-zí]+)\.? ?")
_LONGEST = 60


class NumberReader:
    """Tells the decimal mark from all the numbers of a table, since 1,250 alone does not show it."""

    def __init__(self, cells: Iterable[Cell], hint: str | None = None, mark: str | None = None) -> None:
        shown_marks = set()
        for text in {cell for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST}:
            for number in re.findall(r"[0-9.,]*[.,][0-9]+", text):
                if len(fitting := [each for each, form in _FORMS.items() if form.fullmatch(number)]) == 1:
                    shown_marks.update(fitting)
        self.mark = mark or (shown_marks.pop() if len(shown_marks) == 1 else None)
        self._stated = mark
        self._hint = None if shown_marks else hint

    def read(self, cell: Cell) -> Fraction:
        """Return a cell's number."""
        if isinstance(cell, float) and math.isfinite(cell):
            value = Fraction(f"{cell:.15g}")  # all that a spreadsheet shows
        elif (
            type(cell) is int
            or isinstance(cell, Fraction)
            or (isinstance(cell, Decimal) and cell.is_finite())
        ):
            value = Fraction(cell)
        elif isinstance(cell, str) and len(cell) <= _LONGEST:
            value = self._from_text(cell)
        else:
            raise ValueError(f"expected a number, found {shown(cell)}")
        if abs(value) > LARGEST_NUMBER:
            raise ValueError(f"{shown(cell)} is too large: it could overflow 64 bits")
        return value

    def _from_text(self, cell: str) -> Fraction:
        text = re.sub(r"^([+-]) ", r"\1", _CURRENCY.sub("", cell.translate(_LOOKALIKES)).strip())
        marks = [mark for mark in self._stated or _FORMS if _FORMS[mark].fullmatch(text)]
        if not marks:
            unsaved = ". If it is a formula, open the workbook and save it" if cell.startswith("=") else ""
            raise ValueError(f"expected a number, found {shown(cell)}{unsaved}")
        mark: str | None = marks[0]
        if len(marks) == 2 and (unclear := _EITHER.fullmatch(text)):
            mark = self.mark or (self._hint if unclear[1] == self._hint else None)
        if mark is None:
            cause = (
                f"{text} could be about {text[:-4]} or {text[:-4]}{text[-3:]}. Say which mark is the "
                "decimal one"
            )
            raise Question(cause, *either("decimal", "point", "comma"))
        return Fraction(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(",", "."))

    def amount(self, cell: Cell) -> Fraction:
        """As `read`, for a number that must not be negative."""
        if (amount := self.read(cell)) < 0:
            raise ValueError(f"{text_of(cell)} is negative")
        return amount

    def seconds(self, cell: Cell) -> Fraction | None:
        """Return the length of a cell that states its own unit, or None if it is a bare number."""
        if isinstance(cell, time):
            cell = timedelta(
                hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
            )
        if isinstance(cell, timedelta):
            return Fraction(round(cell.total_seconds() * 100), 100)  # spreadsheets keep days as floats
        if isinstance(cell, date):
            raise ValueError(f"expected a length of time, found the date {cell}")
        if not isinstance(cell, str) or len(cell) > _LONGEST:
            return None
        text = cell.lower()
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return Fraction(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
        if re.fullmatch(r"p([0-9]+d)?(t[0-9.hms]+)?", text):  # ISO 8601
            text = text[1:].replace("t", "")
        sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
        text = re.sub(r"(?<=h) ?([0-5][0-9])$", r"\1m", text)  # 1h30
        parts = _PART.findall(text)
        if not parts or _PART.sub("", text) or any(word not in UNIT_NAMED for _, word in parts):
            return None
        return sign * sum((self.read(n) * UNITS[UNIT_NAMED[word]] for n, word in parts), Fraction())
