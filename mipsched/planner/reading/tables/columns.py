"""A table's columns, and what their values look like."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import time, timedelta
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ....core.records import shown
from ....files.doubts import Choice, Doubt, Question, doubt_of, such_as
from ....files.grids import Cell, Grid, folded, key_of, text_of
from ....files.written_numbers import UNIT_NAMED, UNITS, NumberReader
from ..cells.dates import looks_like_date
from ..cells.measures import measure_of_pace, measure_of_quantity
from ..cells.titles import SHIFT, Title, names_in, parsed_title
from ..settings import TableSettings
from ..vocabulary import FURTHER_ORDER_TITLES, ORDER_TITLES, in_words

V = TypeVar("V")

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|VALUE!|WERT!|REF!|BEZUG!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
_TIME_OF_DAY = re.compile(
    r"([01]?[0-9]|2[0-4]):[0-5][0-9](:[0-5][0-9])?( ?([ap]\.?m\.?|uhr))?", re.IGNORECASE
)
_CURRENCIES = ("usd", "eur", "gbp", "chf")
_ORDERS_NAMES = frozenset().union(
    *(
        names_in(titles)
        for each in (ORDER_TITLES, FURTHER_ORDER_TITLES)
        for name, tiers in each.items()
        for titles in (name, *tiers)
    )
)
_SAMPLE = 200
_MOSTLY = 0.6
"""A column keeps its kind though some cells say `ASAP` or `open`."""
_ANY_MARK = NumberReader((), mark="."), NumberReader((), mark=",")


class Measured(NamedTuple):
    """A cell's number, with the unit that another cell or another table gives it."""

    number: Cell
    unit: str

    def __str__(self) -> str:
        return f"{text_of(self.number)} {self.unit}"


def _reads(read: Callable[[NumberReader], object]) -> bool:
    for numbers in _ANY_MARK:
        try:
            return read(numbers) is not None
        except (ValueError, OverflowError):
            continue
    return False


def is_number(cell: Cell) -> bool:
    """Say whether a cell is a bare number, under either decimal mark."""
    if cell is None or (isinstance(cell, str) and cell[:1].isalpha() and cell[:3].lower() not in _CURRENCIES):
        return False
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

    @cached_property
    def parsed(self) -> Title:
        title = parsed_title(self.title)
        if self.given_unit in (None, *UNITS, SHIFT):
            return title._replace(unit=self.given_unit or title.unit)
        return parsed_title(self.unit_text)._replace(name=title.name)

    @property
    def unit_text(self) -> str:
        """A title that says what its quantities count."""
        return self.title if self.given_unit in (None, *UNITS, SHIFT) else f"x ({self.given_unit})"

    @property
    def own_unit(self) -> str:
        """Its whole unit, as a setting would give it."""
        title = self.parsed
        if not (title.per or title.pieces):
            measure = measure_of_quantity(self.unit_text)
            return title.unit or (measure.text if measure else "")
        measure = measure_of_pace(self.unit_text, bool(title.per))
        if title.per:
            return f"{measure.text}/{title.unit}" if measure else f"per {title.unit}"
        count = f"{title.pieces} " * (title.pieces != 1)
        return f"{title.unit or ''}/{count}{measure.name if measure else 'unit'}"

    @property
    def unit(self) -> str | None:
        return self.parsed.unit

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]

    @cached_property
    def texts(self) -> list[str]:
        return [cell if type(cell) is str else text_of(cell) for cell in self.cells]

    @cached_property
    def key_counts(self) -> Counter[str]:
        """How often it has each name, by its `key_of`."""
        counts = Counter[str]()
        for text, count in Counter(self.texts).items():
            counts[key_of(text)] += count * bool(text)
        return +counts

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
        could = self.mostly(
            lambda cell: is_number(cell) or states_a_length(cell) or isinstance(cell, Measured)
        )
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

    def selected(self, rows: Sequence[int | None]) -> "Column":
        """Return the column with the cells at these positions. None stands for an empty one."""
        lines, cells = self.lines, self.cells
        return replace(
            self,
            lines=[0 if k is None else lines[k] for k in rows],
            cells=[None if k is None else cells[k] for k in rows],
        )

    def require_filled(self) -> None:
        if None in self.cells:
            line = self.lines[self.cells.index(None)]
            raise self.error("the cell is empty" if line else "it has no row for an order's item", line)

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
        role = self.grid.role
        return Choice(
            "column", self.title, name if role in ("", "orders", "changeovers") else f"{role}.{name}", when
        )

    def to_ignore(self, when: str = "") -> Choice:
        """Return the choice that gives it no meaning.

        A title that the orders may have too needs its table.
        """
        is_shared = self.grid.role not in ("", "orders") and self.parsed.name in _ORDERS_NAMES
        return Choice("ignore", f"{self.grid.role}.{self.title}" if is_shared else self.title, when=when)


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
    used: dict[Column, str] = field(default_factory=dict)
    """Those of the `others` that count though they hold no field, and how."""

    @property
    def columns(self) -> list[Column]:
        return sorted(
            {c.index: c for c in (*self.fields.values(), *self.others)}.values(), key=lambda c: c.index
        )

    @property
    def lines(self) -> list[int]:
        return min((*self.fields.values(), *self.others), key=lambda column: column.index).lines

    def selected(self, rows: Sequence[int | None]) -> "Table":
        """Return the table with the rows at these positions."""
        new = {column: column.selected(rows) for column in {*self.fields.values(), *self.others}}
        return replace(
            self,
            fields={name: new[column] for name, column in self.fields.items()},
            others=[new[column] for column in self.others],
            used={new[column]: how for column, how in self.used.items() if column in new},
        )

    def values(self, name: str, convert: Callable[[Cell], V]) -> list[V | None]:
        """Return a field's converted cells, which are all None if no column holds it."""
        return self.fields[name].converted(convert) if name in self.fields else [None] * len(self.lines)

    def texts(self, name: str) -> list[str]:
        return self.fields[name].texts if name in self.fields else [""] * len(self.lines)

    def numbers(self, settings: TableSettings) -> NumberReader:
        """Return the reader of its numbers."""
        cells = (cell for column in self.fields.values() if not column.holds_dates for cell in column.filled)
        return NumberReader(cells, self.grid.decimal_hint, settings.decimal_mark)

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
            likeliest.read_as(name)
            if likeliest
            else such_as("column", "TITLE", self.columns[0].read_as(name).key),
        )
