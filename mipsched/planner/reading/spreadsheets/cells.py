"""What every kind of workbook shares: a cell as its format shows it, and merged ranges."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from ....files.grids import Cell, Grid, Line, cleaned
from ....files.source import Source
from ....files.written_numbers import UNIT_NAMED, UNITS

MAX_SHEET_ROWS = 1_048_576
LOCAL_DATE_FORMATS = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
"""Built-in formats of East Asian and Thai dates and times, which a file names only by their number."""

_LONGEST_LENGTH = 20_000
"""Days."""
_LITERALS = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]')


class Range(NamedTuple):
    """Rows count from 1 and columns from 0. Both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int


def as_shown(value: Any, number_format: str) -> Cell:
    """Return a value with what only its format tells: a day with no hour, leading zeros, a unit."""
    if isinstance(value, datetime) and value.time() == time():
        return value if "h" in _LITERALS.sub("", number_format.lower()) else value.date()
    if type(value) in (int, float):
        if re.fullmatch("00+", number_format) and value == int(value):
            return str(int(value)).zfill(len(number_format))
        if (unit := _unit_in(number_format)) and abs(value) < 1e7:
            return timedelta(seconds=value * UNITS[unit])
    return cleaned(value)


@lru_cache(256)
def _unit_in(number_format: str) -> str | None:
    literals = re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])
    return unit_after_number("".join(quoted or escaped for quoted, escaped in literals))


def unit_after_number(text: str) -> str | None:
    """Return the unit of time that a format puts beside a number. A lone `m` may be metres, so it is none."""
    word = text.strip(" .\xa0").lower()
    return None if word == "m" else UNIT_NAMED.get(word)


def sheet_origin(source: Source, name: str) -> str:
    """Return how messages name a sheet."""
    return f"{source.path}, sheet {name!r}"


def sheet_grid(source: Source, name: str, rows: list[Line], ranges: Iterable[Range], **marks: Any) -> Grid:
    """Return a sheet's grid, in which each cell of a merged range has the range's value.

    A heading that has its row to itself stays one cell, and an empty row stays empty.
    """
    by_line, merged = dict(rows), set[tuple[int, int]]()
    widest, last = max(map(len, by_line.values()), default=0), max(by_line, default=0)
    filled = {line: sum(cell is not None for cell in cells) for line, cells in rows}
    for top, left, bottom, right in ranges:
        first = by_line.get(top, ())
        if left >= len(first) or first[left] is None or (filled[top] == 1 and top == bottom):
            continue
        for line in filter(by_line.__contains__, range(top, min(bottom, last) + 1)):
            cells, stop = by_line[line], min(right + 1, widest)
            cells.extend([None] * (stop - len(cells)))
            cells[left:stop] = [first[left]] * (stop - left)
            merged.update((line, index) for index in range(left, stop))
    return Grid(sheet_origin(source, name), rows, name=name, merged=frozenset(merged), **marks)


@lru_cache(256)
def is_only_a_time(number_format: str) -> bool:
    """Say whether a format shows hours or minutes, and no day."""
    letters = _LITERALS.sub("", number_format.lower().split(";")[0])
    return bool(re.search(r"[hs]|\[m+\]", letters)) and not re.search("[dy]|general", letters)


def days_as_time(days: float, epoch: datetime) -> Cell:
    """Return a number that is shown as a time. 26 hours are a length, and 127 years are a date."""
    length = timedelta(seconds=round(days * UNITS["d"], 2))
    return epoch + length if days > _LONGEST_LENGTH else length
