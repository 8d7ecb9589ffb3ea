"""Columns of quantities, shares, and the pace at which a quantity is made."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ....core.records import shown
from ....files.doubts import Choice, Question, such_as
from ....files.grids import Cell, folded, key_of, text_of
from ....files.written_numbers import UNITS, NumberReader
from ..cells.measures import Measure, measure_named, measure_of_pace, measure_of_quantity, unknown_unit
from ..cells.titles import SHIFT, parsed_title
from ..settings import TableSettings
from .columns import Column, Measured, Table, is_number

_WORKED = ("d", "week", SHIFT)
"""What these are worth hangs on a line's shifts."""


class Quantity(NamedTuple):
    amount: Fraction
    measure: Measure | None = None


class Pace(NamedTuple):
    """The time for one `measure`, in seconds or in one of the units that a line's shifts settle."""

    time: Fraction
    unit: str = "s"
    measure: Measure | None = None
    by_cycle: bool = False
    """Whether it is the time of a cycle, which makes as many pieces as there are cavities."""


def starts_as_number(cell: Cell) -> bool:
    """Say whether a cell is a number, with or without a unit or a per cent sign."""
    return is_number(cell) or (isinstance(cell, str) and bool(_with_unit(cell)))


def _with_unit(cell: Cell) -> tuple[Cell, str] | None:
    if isinstance(cell, Measured):
        return cell
    found = re.fullmatch(r"([0-9][0-9., ']*?) ?([^\W\d].*|[/%].*)", cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and not is_number(cell) else None


def shares(column: Column | None, numbers: NumberReader, rows: int, most: int = 2) -> list[Fraction | None]:
    """Return 80, 80% and 0.8 alike. Numbers are shares if none is above `most`, as under a format of %."""
    if column is None:
        return [None] * rows

    def read(cell: Cell) -> tuple[Fraction, bool]:
        is_marked = isinstance(cell, str) and cell.endswith("%")
        return numbers.amount(cell[:-1].strip() if is_marked else cell), is_marked

    found = column.converted(read)
    are_percent = any(amount > most for amount, is_marked in filter(None, found) if not is_marked)
    return [each and each[0] / (100 if each[1] or are_percent else 1) for each in found]


def quantities(table: Table, name: str, numbers: NumberReader) -> list[Quantity | None]:
    """Return a field's quantities, each with the unit in its cell, in its row, or in the title."""
    if (column := table.fields.get(name)) is None:
        return [None] * len(table.lines)
    titled = measure_of_quantity(column.unit_text)

    def read(cell: Cell) -> Quantity:
        if (parts := _with_unit(cell)) and (
            measure := measure_named(parts[1]) or measure_of_quantity(parts[1])
        ):
            return Quantity(numbers.amount(parts[0]), measure)
        return Quantity(numbers.amount(cell.number if isinstance(cell, Measured) else cell), titled)

    beside = table.values(
        "quantity_unit", lambda cell: measure_named(text_of(cell)) or _own_measure(text_of(cell))
    )
    return [
        each and (each if each.measure or not unit else Quantity(each.amount, unit))
        for each, unit in zip(column.converted(read), beside, strict=True)
    ]


def _own_measure(name: str) -> Measure | None:
    """A unit that we do not know cancels only with itself. `Units` says nothing."""
    return None if key_of(name) in ("unit", "units", "un", "u") else Measure(name, key_of(name), Fraction(1))


def pace_in(unit: str, seconds: Fraction) -> Pace:
    """Return so many of a unit of time."""
    return Pace(seconds, unit) if unit in _WORKED else Pace(seconds * UNITS[unit])


def paces(
    table: Table, numbers: NumberReader, settings: TableSettings, is_rates: bool = False
) -> list[Pace | None]:
    """Return each row's pace, from its time per piece or else its rate. A rate of 0 is none.

    In a table of rates, a column of units says what the pace is for.
    """
    found: list[Pace | None] = [None] * len(table.lines)
    units = table.texts("quantity_unit") if is_rates else [""] * len(found)
    for column in filter(None, map(table.fields.get, ("rate", "time_per_piece"))):
        cells = [
            Measured(cell, _joined(unit, column, column is table.fields.get("rate")))
            if unit and is_number(cell)
            else cell
            for cell, unit in zip(column.cells, units, strict=True)
        ]
        own = replace(column, cells=cells).converted(
            partial(_pace, column, column is table.fields.get("rate"), numbers, settings)
        )
        found = [pace or other for pace, other in zip(own, found, strict=True)]
    bases = quantities(table, "per", numbers)
    for k, (pace, base) in enumerate(zip(found, bases, strict=True)):
        if (
            pace
            and base
            and base.amount
            and "time_per_piece" in table.fields
            and table.fields["time_per_piece"].cells[k] is not None
        ):
            found[k] = pace._replace(time=pace.time / base.amount, measure=pace.measure or base.measure)
    return found


def _joined(unit: str, column: Column, is_rate: bool) -> str:
    """Return a row's unit of quantity together with the column's unit of time."""
    if parsed_title(f"x ({unit})").per or "/" in unit:
        return unit
    if is_rate:
        return f"{unit}/{column.unit or 'h'}"
    return f"{column.unit}/{column.parsed.pieces or ''}{unit}" if column.unit else unit


def _pace(
    column: Column, is_rate: bool, numbers: NumberReader, settings: TableSettings, cell: Cell
) -> Pace | None:
    text, title = column.unit_text, column.parsed
    is_rate = bool(title.per) or (is_rate and not title.pieces)
    if (
        not is_rate
        and not isinstance(cell, Measured)
        and (seconds := numbers.seconds(cell)) is not None
        and seconds >= 0
    ):
        cell, title = seconds, title._replace(unit="s")
    elif parts := _with_unit(cell):
        cell, own = parts[0], parsed_title(f"x ({parts[1]})")
        if own.per or own.pieces:
            text, title, is_rate = parts[1], own, bool(own.per)
        elif own.unit or not (isinstance(parts, Measured) or measure_named(parts[1])):
            title = title._replace(unit=own.unit)
        if not own.unit and not isinstance(parts, Measured):
            raise ValueError(
                f"{shown(parts[1])} is not a unit that we know. Write one such as kg/h or min/pc"
            )
    amount, measure = numbers.amount(cell), measure_of_pace(text, is_rate)
    if is_rate:
        has_other_unit = re.search(r"/|\b(per|pro|je|par|por)\b", folded(text)) or unknown_unit(text)
        if not title.unit and has_other_unit:
            raise Question(
                "its title names no unit of time that we know", such_as("column_unit", "pcs/h", column.title)
            )
        pace = pace_in(title.unit or "h", 1 / amount) if amount else None
    elif unit := title.unit or settings.unit:
        pace = pace_in(unit, amount / (title.pieces or 1))
    else:
        raise Question(
            "it has no unit", *(Choice("column_unit", each, column.title) for each in ("s", "min", "h"))
        )
    if measure and measure.dimension == "cycles":
        return pace and pace._replace(by_cycle=True)
    return pace and pace._replace(measure=measure, by_cycle=not is_rate and not title.pieces)
