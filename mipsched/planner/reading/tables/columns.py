"""A table's columns, and what their values look like."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import time, timedelta
from functools import cached_property
from typing import Any, TypeVar

from ....core.records import shown
from ....files.doubts import Choice, Doubt, Question, doubt_of, such_as
from ....files.grids import Cell, Grid, folded, text_of
from ....files.written_numbers import UNIT_NAMED, NumberReader
from ..cells.dates import looks_like_date
from ..cells.titles import Title, parsed_title
from ..vocabulary import in_words

V = TypeVar("V")

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|VALUE!|WERT!|REF!|BEZUG!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_TIME_OF_DAY = re.compile(
    r"([01]?[0-9]|2[0-4]):[0-5][0-9](:[0-5][0-9])?( ?([ap]\.?m\.?|uhr))?", re.IGNORECASE
)
_SAMPLE = 200
_MOSTLY = 0.6
"""A column keeps its kind though some cells say `ASAP` or `open`."""
_ANY_MARK = NumberReader((), mark="."), NumberReader((), mark=",")


def _reads(read: Callable[[NumberReader], object]) -> bool:
    for numbers in _ANY_MARK:
        try:
            return read(numbers) is not None
        except (ValueError, OverflowError):
            continue
    return False


def is_number(cell: Cell) -> bool:
    """Say whether a cell is a bare number, under either decimal mark."""
    return _reads(lambda numbers: numbers.read(cell))


def states_a_length(cell: Cell) -> bool:
    """Say whether a cell is a length of time with its own unit."""
    in_metres = isinstance(cell, str) and re.fullmatch(r"[0-9., ]+m", cell)
    return not in_metres and _reads(lambda numbers: numbers.seconds(cell))


def is_time_of_day(cell: Cell) -> bool:
    """Say whether a cell could be a time on a clock."""
    if isinstance(cell, timedelta):
        return timedelta() <= cell <= timedelta(days=1)
    return isinstance(cell, time) or (isinstance(cell, str) and bool(_TIME_OF_DAY.fullmatch(cell)))


def is_time_unit(cell: Cell) -> bool:
    """Say whether a cell names a unit of time."""
    return isinstance(cell, str) and folded(cell).rstrip(".") in UNIT_NAMED


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one title, with the number of each one's row."""

    grid: Grid
    index: int
    title: str
    lines: list[int]
    cells: list[Cell]
    given_unit: str | None = None
    """From a setting, which overrules the title."""
    ignored: bool = False

    @property
    def key(self) -> tuple[str, int]:
        """The same for a column and any selection of its rows."""
        return self.grid.origin, self.index

    @property
    def parsed(self) -> Title:
        return parsed_title(self.title)

    @property
    def unit(self) -> str | None:
        return self.given_unit or self.parsed.unit

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        """Say whether the column has cells, and most of a sample pass the test."""
        sample = self.filled[:: 1 + len(self.filled) // _SAMPLE]
        return bool(sample) and sum(bool(test(cell)) for cell in sample) >= _MOSTLY * len(sample)

    @cached_property
    def holds_dates(self) -> bool:
        return self.mostly(lambda cell: looks_like_date(cell, surely=True))

    @property
    def could_be_lengths(self) -> bool:
        """Whether its values would do for lengths of time, and its title does not rule that out."""
        could = self.mostly(lambda cell: is_number(cell) or states_a_length(cell))
        return could and not self.parsed.measures_something_else

    def converted(self, convert: Callable[[Cell], V]) -> list[V | None]:
        """Convert each cell that is not empty. A ValueError gets the cell's place."""
        known: dict[tuple[type, Cell], V] = {}
        values: list[V | None] = []
        for line, cell in zip(self.lines, self.cells, strict=True):
            try:
                if cell is not None and (type(cell), cell) not in known:
                    known[type(cell), cell] = convert(cell)
            except (ValueError, OverflowError, TypeError) as failure:
                raise self.failed(failure, line) from None
            values.append(known.get((type(cell), cell)))
        return values

    def selected(self, rows: Sequence[int]) -> "Column":
        """Return the column with only the cells at these positions."""
        return replace(self, lines=[self.lines[k] for k in rows], cells=[self.cells[k] for k in rows])

    def require_filled(self) -> None:
        if None in self.cells:
            raise self.error("the cell is empty", self.lines[self.cells.index(None)])

    def require_no_errors(self) -> None:
        """A failed formula must not pass for a name."""
        for line, cell in zip(self.lines, self.cells, strict=True):
            if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
                raise self.error(f"the cell shows the spreadsheet's error {cell}. Mend its formula", line)

    def doubt(self, cause: str, line: int | None = None, *choices: Choice, **more: Any) -> Doubt:
        return self.grid.doubt(cause, line, *choices, column=self.title, **more)

    def error(self, cause: str, line: int | None = None, *choices: Choice) -> Question:
        return Question(self.doubt(cause, line, *choices))

    def failed(self, failure: Exception, line: int | None = None) -> Question:
        """Return a cell's failure with its place."""
        doubt = doubt_of(failure)
        return Question(doubt) if doubt.setting else self.error(doubt.cause, line, *doubt.choices)

    def read_as(self, name: str, when: str = "") -> Choice:
        """Return the choice that gives it a field."""
        return Choice("column", self.title, name, when)

    def to_ignore(self, when: str = "") -> Choice:
        return Choice("ignore", self.title, when=when)


_FITS_HINT: dict[str, Callable[[Column], bool]] = {
    "id": lambda column: len(set(column.texts) - {""}) == len(column.cells) and not column.holds_dates,
    **dict.fromkeys(("processing_time", "time", "rate"), lambda column: column.could_be_lengths),
    "quantity": lambda column: column.mostly(is_number),
    "due": lambda column: column.holds_dates,
}


@dataclass(frozen=True)
class Table:
    """A grid under its header: the `fields` that were recognised, and the `others`."""

    grid: Grid
    header_line: int
    fields: dict[str, Column]
    others: list[Column]
    skipped: list[str] = field(default_factory=list)
    """Remarks on the rows that are surely no data."""
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        return sorted(
            {c.index: c for c in (*self.fields.values(), *self.others)}.values(), key=lambda c: c.index
        )

    @property
    def lines(self) -> list[int]:
        return self.columns[0].lines

    def selected(self, rows: Sequence[int]) -> "Table":
        """Return the table with only the rows at these positions."""
        fields = {name: column.selected(rows) for name, column in self.fields.items()}
        return replace(self, fields=fields, others=[column.selected(rows) for column in self.others])

    def require(self, name: str) -> Column:
        """Return a field's column, or raise an error that hints at one whose values would fit."""
        if name in self.fields:
            return self.fields[name]
        fits = _FITS_HINT.get(name, lambda _: True)
        candidates = [column for column in self.others if not column.ignored and fits(column)]
        likeliest = min(candidates, key=lambda column: name != "id" and not column.unit, default=None)
        titles = ", ".join(shown(column.title) for column in self.columns[:20])
        raise self.grid.error(
            f"no column holds {in_words(name)}. The titles are {titles}. Add one, or name the right one",
            self.header_line,
            likeliest.read_as(name) if likeliest else such_as("column", "TITLE", name),
        )
