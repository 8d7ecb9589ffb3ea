"""Guards against dates that have lost their form and would pass for minutes: 46391, 20270104, 202710."""

import re
from collections.abc import Iterable
from datetime import datetime, time
from fractions import Fraction

from ....files.doubts import Choice, Doubt
from ....files.grids import text_of
from ....files.written_numbers import UNITS, NumberReader
from ..cells.dates import SAY_START
from .columns import Column

SPREADSHEET_EPOCHS = {False: datetime(1899, 12, 30), True: datetime(1904, 1, 1)}
"""By whether the workbook counts from 1904."""
UNIX_EPOCH = datetime(1970, 1, 1)

_NEAR_DAYS = 400
"""Numbers this close to the start's serial number are more likely dates than minutes."""
_SERIAL_DAYS = range(45_000, 49_000)
"""The serial numbers of 2023 to 2034, for a table with no start."""
_AS_LENGTHS = Choice("unit", "min", when="it is a time since the start")
_AS_DATES = Choice("date_order", "serial", when="it is a date that lost its format")


def refuse_disguised_dates(
    column: Column, start: datetime | None, unit: str | None, numbers: NumberReader
) -> list[Doubt]:
    """Raise an InputError if a column of times since the start may hold dates. Return weaker doubts."""
    if column.unit or unit == "min" or not column.filled:
        return []
    first, line = column.filled[0], column.lines[column.cells.index(column.filled[0])]
    for at, cell in zip(column.lines, column.cells, strict=True) if start and not unit else ():
        if isinstance(cell, time) or (isinstance(cell, str) and ":" in cell):
            raise column.error(f"{cell} has no date. Add one", at, _AS_LENGTHS)
    texts = set(map(text_of, column.filled))
    if all(re.fullmatch(r"20[1-4][0-9](0[1-9]|1[0-2])[0-3][0-9]", text) for text in texts):
        raise column.error(
            f"{first} looks like a date. Say when the plan begins", line, SAY_START, _AS_LENGTHS
        )
    years = range(start.year - 1, start.year + 3) if start else range(2023, 2035)
    if all(re.fullmatch(r"[0-9]{4}[0-5][0-9]", text) and int(text[:4]) in years for text in texts):
        cause = f"{first} could be a year and a week, or a month. Write dates, or title weeks as 'Due week'"
        raise column.error(cause, line, _AS_LENGTHS)
    read = column.converted(lambda cell: numbers.read(cell) if numbers.seconds(cell) is None else None)
    bare = [number for number in read if number is not None]
    if bare and start and _near_the_start(bare, start.replace(tzinfo=None), column.grid.counts_from_1904):
        raise column.error(f"{first} could mean two things", line, _AS_DATES, _AS_LENGTHS)
    if bare and not start and all(int(number) in _SERIAL_DAYS for number in bare):
        return [
            column.doubt(
                f"{first} is read as a time since the start, as the plan has no first day", None, _AS_DATES
            )
        ]
    return []


def _near_the_start(numbers: Iterable[Fraction], start: datetime, counts_from_1904: bool) -> bool:
    serial, stamp = (start - SPREADSHEET_EPOCHS[counts_from_1904]).days, (start - UNIX_EPOCH).total_seconds()
    return any(
        all(abs(number - centre) < reach for number in numbers)
        for centre, reach in ((serial, _NEAR_DAYS), (stamp, _NEAR_DAYS * UNITS["d"]))
    )
