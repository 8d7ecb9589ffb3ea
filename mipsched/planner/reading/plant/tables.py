"""The tables of lines, rates, shifts and downtime."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from fractions import Fraction
from functools import partial

from ....core.errors import unknown_name
from ....core.records import shown
from ....files.grids import Cell, Grid, key_of, text_of
from ....files.written_numbers import UNITS, NumberReader
from ...model.account import Account
from ...model.calendars import Shift, WorkingHours
from ...model.plant import LONE_LINE, ProductionLine
from ..cells.dates import SAY_START, looks_like_date, time_of_day
from ..cells.weekdays import DayReader
from ..orders.durations import ANY, Rates, piece_times
from ..orders.table import joined_moment
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number, is_time_of_day
from ..tables.layout import header_of, table_of
from ..tables.meanings import Meanings
from ..tables.times import TimeReader
from ..vocabulary import DOWNTIME_TITLES, LINE_TITLES, RATE_TITLES, SHIFT_TITLES

KINDS = {
    name: Meanings(titles, minds_typos=False)
    for name, titles in (
        ("lines", LINE_TITLES),
        ("rates", RATE_TITLES),
        ("shifts", SHIFT_TITLES),
        ("downtime", DOWNTIME_TITLES),
    )
}
_SHEET_NAMES = {
    "downtime": r"down.?time|maintenance|holiday|outage|breakdown|stillstand|wartung|feiertag|"
    r"arr[eê]t|parada|mantenimiento|ferm[io]|manutenzione",
    "shifts": r"shift|calendar|working hours|schicht|kalender|[ée]quipe|horaire|turn[oi]",
    "rates": r"\brates?\b|speed|leistung|cadenc|cadenz|velocid",
    "lines": r"\blines?\b|machines|work.?cent|linien|maschinen|anlagen|lignes|l[ií]neas|m[áa]quinas|linee|"
    r"macchine",
}
_ANY_LINE = {"", "*", "any", "all", "alle", "beliebig", "toutes", "todas", "tutte"}
_SEPARATORS = re.compile(r"\s*(?:[,;/|+&\n]|\b(?:or|oder|ou)\b)\s*")
_DAY = UNITS["d"]


def kind_by_name(grid: Grid) -> str | None:
    """Return which of the plant's tables a sheet's name announces."""
    return next(
        (kind for kind, words in _SHEET_NAMES.items() if re.search(words, grid.name, re.IGNORECASE)), None
    )


def kind_of_sheet(grid: Grid, settings: TableSettings) -> str | None:
    """Return which of the plant's tables a sheet holds, by its columns, their values and its name."""
    named = kind_by_name(grid)
    fields = {kind: header_of(grid, meanings).fields for kind, meanings in KINDS.items()}
    if fields["rates"] & {"rate", "time_per_piece"} and fields["rates"] & {"line", "family"}:
        return "rates" if named == "rates" or fields["rates"] >= {"line", "family"} else None
    if fields["downtime"] >= {"from", "to"} or (
        named == "downtime" and fields["downtime"] & {"from", "date"}
    ):
        if not has_rows(grid, "downtime"):
            return named
        begins = table_of(grid, KINDS["downtime"], settings).fields.get("from")
        if begins is None or begins.holds_dates or named == "downtime":
            return "downtime" if named != "shifts" else "shifts"
        return "shifts" if begins.mostly(is_time_of_day) or named == "shifts" else None
    return (
        "lines"
        if "line" in fields["lines"] and (named == "lines" or fields["lines"] >= {"available", "family"})
        else None
    )


def has_rows(grid: Grid, kind: str) -> bool:
    """Say whether there is anything under a table's header."""
    return bool(grid.rows) and header_of(grid, KINDS[kind]).last + 1 < len(grid.rows)


@dataclass
class LineData:
    """What the tables say of one line, in seconds from time 0."""

    name: str
    available: int = 0
    family: str | None = None
    shifts: list[Shift] = field(default_factory=list)
    downtime: list[tuple[int, int]] = field(default_factory=list)


class PlantTables:
    """The lines are those that any table names. Case and spacing do not tell them apart."""

    def __init__(self, grids: Mapping[str, Grid], settings: TableSettings, account: Account) -> None:
        self._settings, self._account = settings, account
        self.tables = {
            kind: table_of(grids[kind], KINDS[kind], settings)
            for kind in KINDS
            if kind in grids and has_rows(grids[kind], kind)
        }
        account.doubts += (doubt for table in self.tables.values() for doubt in table.doubts)
        self._lines: dict[str, LineData] = {}
        self._listed = False
        for kind, table in self.tables.items():
            for column in table.fields.values():
                column.require_no_errors()
            if kind == "lines":
                self._list_lines(table.require("line"))
            elif "line" in table.fields:
                self.lines_in(table.fields["line"])

    @property
    def names(self) -> list[str]:
        """The lines named so far."""
        return [line.name for line in self._lines.values()]

    def dates(self) -> Iterator[Cell]:
        """Yield the cells that hold dates."""
        columns = (column for table in self.tables.values() for column in table.fields.values())
        return (cell for column in columns if column.holds_dates for cell in column.filled)

    def _list_lines(self, column: Column) -> None:
        column.require_filled()
        for row, name in zip(column.lines, column.texts, strict=True):
            if self._lines.setdefault(key_of(name), line := LineData(name)) is not line:
                raise column.error(f"{shown(name)} is listed twice", row)
        self._listed = True

    def lines_in(self, column: Column) -> list[list[str]]:
        """Return the lines in each cell, and learn new ones. No line means any."""
        found: dict[str, list[str]] = {}
        for row, text in zip(column.lines, column.texts, strict=True):
            if text not in found:
                parts = (
                    [text]
                    if key_of(text) in self._lines
                    else [part for part in _SEPARATORS.split(text) if part]
                )
                is_any = key_of(text) in _ANY_LINE and key_of(text) not in self._lines
                found[text] = (
                    [] if is_any else list(dict.fromkeys(self._named(part, column, row) for part in parts))
                )
        return [found[text] for text in column.texts]

    def _named(self, name: str, column: Column, row: int) -> str:
        if key_of(name) not in self._lines:
            twin = next((each for each in self.names if _squeezed(each) == _squeezed(name)), None)
            if self._listed or twin:
                cause = unknown_name("line", name, [twin] if twin else self.names).partition(" Valid")[0]
                self._account.doubts.append(column.doubt(f"{cause} It is planned as a line of its own", row))
            self._lines[key_of(name)] = LineData(name)
        return self._lines[key_of(name)].name

    def lines(self, times: TimeReader) -> list[ProductionLine]:
        """Return every line with its calendar, once all tables have named theirs."""
        if not self._lines:
            self._lines[key_of(LONE_LINE)] = LineData(LONE_LINE)
        for line in self._lines.values():
            line.family = self._settings.current_family
        if table := self.tables.get("lines"):
            self._read_lines(table, times)
        if table := self.tables.get("shifts"):
            self._read_shifts(table, times)
        if table := self.tables.get("downtime"):
            self._read_downtime(table, times)
        return [
            ProductionLine(line.name, line.available, line.family, WorkingHours(line.shifts, line.downtime))
            for line in self._lines.values()
        ]

    def _meant(self, table: Table) -> list[list[LineData]]:
        named: Iterable[list[str]] = (
            self.lines_in(table.fields["line"]) if "line" in table.fields else [[]] * len(table.lines)
        )
        return [[self._lines[key_of(name)] for name in names or self.names] for names in named]

    def _read_lines(self, table: Table, times: TimeReader) -> None:
        nothing = [None] * len(table.lines)
        free, family = table.fields.get("available"), table.fields.get("family")
        spans = free.converted(lambda cell: times.moment(cell, free)) if free else nothing
        for name, span, current in zip(
            table.fields["line"].texts, spans, family.texts if family else nothing, strict=True
        ):
            line = self._lines[key_of(name)]
            line.available, line.family = (
                max(line.available, span.first if span else 0),
                current or line.family,
            )

    def rates(self) -> Rates:
        """Return the table of rates. A row with no line holds for the lines that have none of their own."""
        if not (table := self.tables.get("rates")):
            return {}
        column = table.fields.get("rate") or table.fields.get("time_per_piece") or table.require("rate")
        numbers = NumberReader(column.cells, table.grid.decimal_hint, self._settings.decimal_mark)
        dashless = replace(
            column, cells=[None if text_of(cell).lower() in ("-", "x") else cell for cell in column.cells]
        )
        fields = {name: dashless if each is column else each for name, each in table.fields.items()}
        a_piece = piece_times(replace(table, fields=fields), numbers, self._settings)
        families = table.fields["family"].texts if "family" in table.fields else [""] * len(a_piece)
        named = self.lines_in(table.fields["line"]) if "line" in table.fields else [[]] * len(a_piece)
        given: dict[tuple[str, str], Fraction | None] = {}
        for row, family, lines, seconds in zip(table.lines, families, named, a_piece, strict=True):
            for line in lines or [""]:
                if given.setdefault((key_of(family) or ANY, line), seconds) != seconds:
                    raise table.grid.error(
                        f"the rate of {shown(family)} is given twice for one line, and differs", row
                    )
        rates: dict[str, dict[str, Fraction]] = {}
        for family in dict.fromkeys(family for family, _ in given):
            for line in self.names:
                keys = (family, line), (family, ""), (ANY, line), (ANY, "")
                if (seconds := next((given[key] for key in keys if key in given), None)) is not None:
                    rates.setdefault(family, {})[line] = seconds
        return rates

    def _read_shifts(self, table: Table, times: TimeReader) -> None:
        if times.start is None:
            raise table.grid.error("shifts need a calendar. Say when the plan begins", None, SAY_START)
        begins, ends, days = table.require("from"), table.require("to"), table.fields.get("days")
        for column in (begins, ends):
            column.require_filled()
        if begins.holds_dates:
            raise begins.error(
                "expected a time of day. Put a shift's days or date in a column Days", table.lines[0]
            )
        reader = DayReader(
            [cell for cell in days.filled if not looks_like_date(cell, surely=True)] if days else []
        )

        def read_days(cell: Cell) -> list[int | date]:
            assert days is not None
            span = times.moment(cell, days, until=True) if looks_like_date(cell, surely=True) else None
            return [times.clock.wall_time(span.first).date()] if span else [*reader.read(cell)]

        on = days.converted(read_days) if days else [None] * len(table.lines)
        hours = (
            column.converted(lambda cell: times.counted(_since_midnight(cell))) for column in (begins, ends)
        )
        for lines, its_days, begin, end in zip(self._meant(table), on, *hours, strict=True):
            length = ((end or 0) - (begin or 0)) % _DAY or _DAY
            for line in lines:
                line.shifts += [Shift(day, begin or 0, length) for day in its_days or range(7)]
        for line in self._lines.values():
            if not line.shifts:
                self._account.doubts.append(
                    table.grid.doubt(f"line {shown(line.name)} has no shift, so it works round the clock")
                )
            elif all(isinstance(shift.day, date) for shift in line.shifts):
                self._account.doubts.append(
                    table.grid.doubt(
                        f"the shifts of line {shown(line.name)} are all by date. "
                        "Past the last one they are taken to repeat week by week"
                    )
                )

    def _read_downtime(self, table: Table, times: TimeReader) -> None:
        day = table.fields.get("date")
        begins = table.fields.get("from") or day or table.require("from")
        ends = table.fields.get("to") or replace(begins, cells=[None] * len(begins.cells))
        by_hours = day is not None and not begins.holds_dates
        if day and by_hours:
            begins, ends = (
                replace(c, cells=list(map(joined_moment, day.cells, c.cells))) for c in (begins, ends)
            )
        begins.require_filled()
        firsts, lasts = (c.converted(partial(times.moment, column=c, until=True)) for c in (begins, ends))
        for row, lines, first, last, cell in zip(
            table.lines, self._meant(table), firsts, lasts, ends.cells, strict=True
        ):
            if first is None or (last is None and (cell is not None or not first.day)):
                raise (ends if first else begins).error(
                    "downtime needs a time at which it begins and one at which it ends", row
                )
            stop = (last or first).last + _DAY * (by_hours and (last or first).last <= first.first)
            if stop < first.first:
                raise ends.error("it ends before it begins", row)
            for line in lines:
                line.downtime.append((first.first, stop))


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]|(?<![0-9])0+", "", name.casefold())


def _since_midnight(cell: Cell) -> int:
    if isinstance(cell, time):
        return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, timedelta) and is_time_of_day(cell):
        return round(cell.total_seconds())
    if isinstance(cell, date) and cell.year <= 1904:  # a spreadsheet's 24:00 is a day after its epoch
        return _DAY
    text = re.sub(r"^([0-9]{1,2})(?: ?(?:h|uhr))?$", r"\1:00", text_of(cell).lower())
    if isinstance(cell, str) or not is_number(cell) or text != text_of(cell):
        return time_of_day(re.sub(r"^([0-9]{1,2})\.([0-5][0-9])\b", r"\1:\2", text)) // timedelta(seconds=1)
    raise ValueError(f"expected a time of day such as 06:30, found {shown(cell)}")
