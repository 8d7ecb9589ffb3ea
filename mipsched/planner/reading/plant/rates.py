"""The table of rates, as a list or as a matrix of items and lines."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product
from typing import NamedTuple

from ....core.records import shown
from ....files.grids import Cell, key_of, text_of
from ...model.changeovers import ANY
from ...model.plant import LONE_LINE
from ..cells.titles import parsed_title
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number
from ..tables.layout import HEADER_ROWS
from ..tables.quantities import Pace, paces, shares, starts_as_number
from ..tables.times import TimeReader
from .lines import LineNames

_CANNOT_RUN = ("-", "x", "\u2013", "n/a")


class Rate(NamedTuple):
    pace: Pace
    efficiency: Fraction | None = None
    setup: int | None = None
    cavities: Fraction | None = None


Rates = Mapping[str, Mapping[str, Rate]]
"""By the family's `key_of` and by line. The family `*` stands for any other."""


def as_list(table: Table, names: LineNames) -> Table:
    """Return a matrix of rates as a row for each cell, and a list as it is."""
    side, *across = table.columns
    if table.fields.get("rate", table.fields.get("time_per_piece", side)) is not side or (
        side.mostly(is_number) and not across
    ):
        return table
    if not (
        across := [
            c
            for c in across
            if c in table.others and not c.ignored and (c.mostly(starts_as_number) or names.knows(c.title))
        ]
    ):
        return table
    above = [
        text_of(cell)
        for line, cells in table.grid.rows[:HEADER_ROWS]
        if line < table.header_line
        for cell in cells
    ]
    said = (text for text in (side.title, *above, table.grid.name) if parsed_title(text).unit)
    title = next(said, "Rate")
    is_time = not parsed_title(title).per and parsed_title(title).unit is not None
    rows = [row for _ in across for row in side.lines]

    def column(index: int, its_title: str, cells: Iterable[Cell]) -> Column:
        return Column(table.grid, index, its_title, rows, list(cells))

    sides = column(0, side.title, side.cells * len(across))
    tops = column(1, "the header", (each.title for each in across for _ in side.lines))
    has_lines_down = table.fields.get("line") is side or (side.filled and all(map(names.knows, side.texts)))
    amounts = replace(column(2, title, chain(*(each.cells for each in across))), given_unit=side.given_unit)
    table.used.update(dict.fromkeys((side, *across), "a matrix of rates"))
    table.fields.clear()
    table.others[:] = [side, *(each for each in table.others if each is not side)]
    lines, families = (sides, tops) if has_lines_down else (tops, sides)
    return Table(
        table.grid,
        table.header_line,
        {"line": lines, "family": families, "time_per_piece" if is_time else "rate": amounts},
        [],
    )


def read_rates(table: Table | None, names: LineNames, times: TimeReader, settings: TableSettings) -> Rates:
    """A row with no line holds for the lines that have none of their own."""
    if table is None:
        return {}
    column = table.fields.get("rate") or table.fields.get("time_per_piece") or table.require("rate")
    dashless = replace(
        column, cells=[None if text_of(cell).lower() in _CANNOT_RUN else cell for cell in column.cells]
    )
    table = replace(
        table, fields={name: dashless if each is column else each for name, each in table.fields.items()}
    )
    numbers, count = table.numbers(settings), len(table.lines)
    rows = zip(
        paces(table, numbers, settings, is_rates=True),
        shares(table.fields.get("efficiency"), numbers, count),
        times.lengths(table.fields["setup_time"], numbers)
        if "setup_time" in table.fields
        else [None] * count,
        table.values("cavities", numbers.amount),
        strict=True,
    )
    given: dict[tuple[str, str], Rate | None] = {}
    named = names.lines_in(table.fields.get("line"), count)
    for row, family, lines, (pace, *more) in zip(
        table.lines, table.texts("family"), named, rows, strict=True
    ):
        rate = Rate(pace, *more) if pace else None  # type: ignore[arg-type]
        # A line's own row wins over its group's.
        for line in lines or [""]:
            if (
                given.setdefault((key_of(family) or ANY, line if len(lines) < 2 else f"\n{line}"), rate)
                != rate
            ):
                raise table.grid.error(
                    f"the rate of {shown(family)} is given twice for one line, and differs", row
                )
    rates: dict[str, dict[str, Rate]] = {}
    for family in dict.fromkeys(family for family, _ in given):
        for line in names.names or [LONE_LINE]:
            keys = product((family, ANY), (line, f"\n{line}", ""))
            if rate := next((given[key] for key in keys if key in given), None):
                rates.setdefault(family, {})[line] = rate
    return rates
