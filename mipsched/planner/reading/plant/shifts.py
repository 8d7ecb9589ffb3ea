"""The tables of shifts and breaks: which rows are work, and whose."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ....core.records import shown
from ....files.doubts import Doubt
from ....files.grids import Cell, key_of
from ....files.written_numbers import UNITS
from ...model.account import Account
from ...model.calendars import Shift
from ..cells.hours import is_break, is_closed, names_a_stop
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..settings import TableSettings
from ..tables.columns import Table
from ..tables.times import TimeReader
from .lines import LineNames
from .shift_hours import ShiftReader

_DAY = UNITS["d"]
_LONGEST_BREAK, _LONGEST_SIESTA = 90 * 60, 3 * 3600
"""A row no longer than these, inside another shift, may well be a break, or might be one."""


class CalendarRow(NamedTuple):
    """A row with no lines and no calendar holds for all."""

    number: int
    lines: list[str]
    calendar: str
    shifts: list[Shift]
    is_break: bool = False


def owners_in(table: Table, names: LineNames) -> Iterator[tuple[int, list[str], str]]:
    """Yield each row's number, lines and calendar."""
    lines = names.lines_in(table.fields.get("line"), len(table.lines))
    return zip(table.lines, lines, map(key_of, table.texts("calendar")), strict=True)


def shift_rows(
    table: Table, names: LineNames, times: TimeReader, settings: TableSettings, account: Account
) -> list[CalendarRow]:
    """Return the rows of a table of shifts or of breaks."""
    are_breaks = table.grid.role == "breaks"
    reader = ShiftReader(table, times, settings, account)
    rows: list[CalendarRow] = []
    unmarked: list[CalendarRow] = []
    table.used.update(dict.fromkeys(reader.weekdays, "the hours on that day"))
    labels = [c for c in table.others if not c.ignored and any(map(is_break, set(c.filled)))]
    table.used.update(dict.fromkeys(labels, "tells breaks from shifts"))
    for k, ((shifts, breaks), owner, said) in enumerate(
        zip(reader.rows(), owners_in(table, names), _kinds(table), strict=True)
    ):
        is_a_break = are_breaks or (
            any(is_break(column.cells[k]) for column in labels) if said is None else said == "break"
        )
        if said != "off":
            rows += CalendarRow(*owner, shifts, is_a_break), CalendarRow(*owner, breaks, True)
            unmarked += [rows[-2]] * (said is None and not is_a_break)
    working = [row for row in rows if not row.is_break]
    for row in unmarked:
        _refuse_if_a_stop(table, row)
        account.doubts += _doubt_if_a_break(table, row, working)
    return [_with_whole_days(table, row, working, account) for row in rows]


def _with_whole_days(
    table: Table, row: CalendarRow, working: list[CalendarRow], account: Account
) -> CalendarRow:
    """00:00 to 00:00 is the whole day, but beside ordinary shifts it is how systems write a
    closed one."""
    if all(shift.length for shift in row.shifts):
        return row
    beside = [shift for other in working if other[1:3] == row[1:3] for shift in other.shifts]
    days, empty = ({s.day for s in beside if bool(s.length) is has_length} for has_length in (True, False))
    if not days or row.is_break:
        return row._replace(shifts=[shift._replace(length=shift.length or _DAY) for shift in row.shifts])
    if len(empty - {5, 6}) >= len(days):
        cause = (
            "00:00 to 00:00 could be a whole day or a closed one. Write 24:00 as its end, or delete the row"
        )
        raise table.grid.error(cause, row.number)
    account.remarks.append(table.grid.doubt("00:00 to 00:00 is a day with no work", row.number))
    return row._replace(shifts=[shift for shift in row.shifts if shift.length])


def _kinds(table: Table) -> list[str | None]:
    """Return what each row says that it is: `work`, `break`, or `off` for one that does not hold."""
    column = table.fields.get("type")
    asks_if_break = column is not None and is_break(column.title)

    def kind(cell: Cell) -> str | None:
        if is_yes_or_no(cell):
            return (
                ("break" if yes_or_no(cell) else "work")
                if asks_if_break
                else "work"
                if yes_or_no(cell)
                else "off"
            )
        if names_a_stop(cell) and not is_closed(cell):
            return None
        return "break" if is_break(cell) else "off" if is_closed(cell) else "work"

    return table.values("type", kind)


def _refuse_if_a_stop(table: Table, row: CalendarRow) -> None:
    k = table.lines.index(row.number)
    for column in filter(None, (table.fields.get("type"), *table.others)):
        if row.shifts and not column.ignored and names_a_stop(column.cells[k]):
            cause = f"{shown(column.texts[k])} may be work or a stop. Write Work or Break in a column Type"
            raise column.error(cause, row.number, column.to_ignore("all rows are work"))


def _doubt_if_a_break(table: Table, row: CalendarRow, working: list[CalendarRow]) -> list[Doubt]:
    """A row inside another shift adds no work. If it is as short as a break, the reading stops."""
    around = (other for other in working if other[1:3] in (row[1:3], ([], "")))
    for other, own in product(around, (each for each in row.shifts if 0 < each.length <= _LONGEST_SIESTA)):
        for shift in (each for each in other.shifts if each.day == own.day):
            if shift.begins < own.begins and own.begins + own.length < shift.begins + shift.length:
                cause = f"it lies inside the shift of {table.grid.noun} {other.number}, so it may be a break"
                cause += ". Add a column Type that says Work or Break"
                if own.length <= _LONGEST_BREAK:
                    raise table.grid.error(cause, row.number)
                return [table.grid.doubt(cause, row.number)]
    return []
