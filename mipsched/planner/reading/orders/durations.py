"""Works out how long each order takes: as given, from a time per piece, or from a quantity and a rate."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ....core.records import shown
from ....files.doubts import Choice, Question, such_as
from ....files.grids import folded, key_of
from ....files.written_numbers import UNIT_NAMED, UNIT_WORDS, UNITS, NumberReader
from ...model.plant import Work
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number, is_time_unit
from ..tables.times import Measured, TimeReader

Rates = Mapping[str, Mapping[str, Fraction]]
"""Seconds for one piece, by the family's `key_of` and by line. The family `*` stands for any other."""

ANY = "*"


class Durations(NamedTuple):
    """For each order, its work on each line that can run it."""

    by_line: list[dict[str, Work]]
    how: dict[str, str]
    """How each field was read."""


def piece_times(table: Table, numbers: NumberReader, settings: TableSettings) -> list[Fraction | None]:
    """Return each row's seconds for one piece, from its time per piece or else its rate.

    A rate of 0 is none.
    """
    found: list[Fraction | None] = [None] * len(table.lines)
    if rate := table.fields.get("rate"):
        seconds = UNITS[rate_unit(rate)]
        found = rate.converted(lambda cell: seconds / amount if (amount := numbers.amount(cell)) else None)
    if column := table.fields.get("time_per_piece"):
        unit, pieces = column.unit or settings.unit, column.parsed.pieces or 1

        def for_one(cell: object) -> Fraction:
            if isinstance(cell, Measured):
                return numbers.amount(cell.number) * UNITS[cell.unit] / pieces
            if (stated := numbers.seconds(cell)) is not None and stated >= 0:
                return stated / pieces
            if unit is None:
                raise Question(
                    "it has no unit", *(Choice("column_unit", each, column.title) for each in ("s", "min"))
                )
            return numbers.amount(cell) * UNITS[unit] / pieces

        found = [
            other if own is None else own for own, other in zip(column.converted(for_one), found, strict=True)
        ]
    return found


def rate_unit(rate: Column) -> str:
    """Return the unit of time in which a rate makes its pieces."""
    return rate.unit or "h"


def with_units_beside(table: Table) -> Table:
    """Give the bare lengths their units from a column of units: the next one, or else the only one."""
    quantity = table.fields.get("quantity")
    units = [
        column
        for column in table.others
        if not column.ignored
        and column.mostly(is_time_unit)
        # A column of m beside a quantity holds metres.
        and not (
            quantity and column.index == quantity.index + 1 and {folded(t) for t in column.texts} <= {"m", ""}
        )
    ]
    fields = dict(table.fields)
    for name in ("processing_time", "time_per_piece", "setup_time") if units else ():
        if (column := fields.get(name)) and not column.unit:
            beside = [each for each in units if each.index == column.index + 1] or units
            if len(beside) > 1:
                raise column.error(
                    "several columns hold units", None, such_as("column_unit", "min", column.title)
                )
            named = beside[0].converted(_unit_named)
            cells = [
                Measured(c, unit) if unit and is_number(c) else c
                for c, unit in zip(column.cells, named, strict=True)
            ]
            if bare := [
                line
                for line, cell in zip(column.lines, cells, strict=True)
                if is_number(cell) and cell not in (0, "0")
            ]:
                raise beside[0].error("the cell is empty", bare[0])
            fields[name] = replace(column, cells=cells)
            fields[f"unit of {name}"] = beside[0]
    return replace(
        table, fields=fields, others=[each for each in table.others if each not in fields.values()]
    )


def _unit_named(cell: object) -> str:
    if not is_time_unit(cell):
        raise ValueError(f"{shown(cell)} is not a unit of time that we know. Use s, min, h or d")
    return UNIT_NAMED[folded(str(cell)).rstrip(".")]


class DurationReader:
    """Reads the columns that a duration can come from."""

    def __init__(
        self, table: Table, times: TimeReader, numbers: NumberReader, settings: TableSettings
    ) -> None:
        self._table, self._times = table, times
        fields, nothing = table.fields, [None] * len(table.lines)
        self._given = times.lengths(fields["processing_time"]) if "processing_time" in fields else nothing
        self._setups = times.lengths(fields["setup_time"]) if "setup_time" in fields else None
        self._needed = table.selected([k for k, given in enumerate(self._given) if given is None])
        self._a_piece = dict(
            zip(self._needed.lines, piece_times(self._needed, numbers, settings), strict=True)
        )
        self._numbers = numbers

    def read(self, eligible: list[list[str]], rates: Rates) -> Durations:
        """An order's own duration comes first, then its own rate, then the table of rates.

        `eligible` lists the lines that each order's own cell allows.
        """
        table, fields = self._table, self._table.fields
        if not rates and not {"time_per_piece", "rate"} & fields.keys():
            table.require("processing_time").require_filled()
        quantities: dict[int, Fraction | None] = {}
        if self._needed.lines and (rates or any(each is not None for each in self._a_piece.values())):
            column = self._needed.require("quantity")
            quantities = dict(zip(column.lines, column.converted(self._numbers.amount), strict=True))
        families = table.require("family").texts if rates and set(rates) != {ANY} else [""] * len(eligible)
        by_line = []
        for k, row in enumerate(table.lines):
            on_lines = rates.get(key_of(families[k]), rates.get(ANY, {}))
            seconds = self._of_order(k, row, eligible[k], on_lines, quantities.get(row))
            if not seconds:
                raise self._cannot_run(k, families[k], eligible[k], bool(rates))
            setup = (self._setups[k] or 0) if self._setups else 0
            by_line.append({line: Work(each, setup) for line, each in seconds.items()})
        return Durations(by_line, self._how(bool(quantities)))

    def _of_order(
        self, k: int, row: int, eligible: list[str], rates: Mapping[str, Fraction], quantity: Fraction | None
    ) -> dict[str, Fraction | int]:
        lines = [line for line in eligible if not rates or line in rates]
        if (given := self._given[k]) is not None:
            return dict.fromkeys(lines, given)
        own = self._a_piece[row]
        a_piece = {line: rates[line] if own is None else own for line in lines if rates or own is not None}
        if a_piece and quantity is None:
            raise self._table.fields["quantity"].error("the cell is empty", row)
        return {line: (quantity or 0) * each for line, each in a_piece.items()}

    def _cannot_run(self, k: int, family: str, eligible: list[str], has_rates: bool) -> Exception:
        table, row = self._table, self._table.lines[k]
        if has_rates:
            return table.grid.error(
                f"no line can run it: there is no rate for {shown(family)} on {', '.join(eligible[:8])}", row
            )
        column = next(
            table.fields[name]
            for name in ("processing_time", "time_per_piece", "rate")
            if name in table.fields
        )
        return column.error(
            "the cell is empty" if column.cells[k] is None else "a rate must be more than 0", row
        )

    def _how(self, from_quantities: bool) -> dict[str, str]:
        fields, how = self._table.fields, {}
        unneeded = "not needed, as every order has a duration" if not self._needed.lines else ""
        if rate := fields.get("rate"):
            how["rate"] = unneeded or f"pieces for each {UNIT_WORDS[rate_unit(rate)]}"
        if column := fields.get("time_per_piece"):
            how["time_per_piece"] = unneeded or f"for {column.parsed.pieces or 1} piece(s)"
        if from_quantities:
            how["quantity"] = "gives the duration"
        if setup := fields.get("setup_time"):
            how["setup_time"] = f"{self._times.how.get(setup.key, 'empty')}, added to the duration"
        return how
