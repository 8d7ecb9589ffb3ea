"""Adds the planner's rush orders to the table of orders."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ....files.grids import Cell, cleaned
from ...model.edits import RushOrder
from ..cells.titles import parsed_title
from ..tables.columns import Column, Table
from ..tables.meanings import Meanings


def with_rush_orders(table: Table, orders: Sequence[RushOrder], meanings: Meanings) -> Table:
    """A cell goes by its title, or, since the next export may have other titles, by what that means."""
    if not orders:
        return table
    fields, others, columns = dict(table.fields), list(table.others), table.columns
    by_title = {column.title: column for column in columns}
    rows: list[dict[Column, Cell]] = [{} for _ in orders]
    for row, order in zip(rows, orders, strict=True):
        for title, text in order.cells.items():
            meaning, unit = meanings.of(title), parsed_title(title).unit
            column = by_title.get(title) or (fields.get(meaning.field) if meaning else None)
            if column is None and text.strip():
                index = max(each.index for each in by_title.values()) + 1
                column = by_title[title] = Column(
                    table.grid, index, title, table.lines, [None] * len(table.lines)
                )
                others.append(column) if meaning is None else fields.update({meaning.field: column})
            if column and text.strip():
                row[column] = f"{text} {unit}" if unit and unit != column.parsed.unit else _typed(text)
    lines = [*table.lines, *range(-1, -1 - len(orders), -1)]
    longer = {
        column: replace(column, lines=lines, cells=[*column.cells, *(row.get(column) for row in rows)])
        for column in (*fields.values(), *others)
    }
    return replace(
        table, fields={n: longer[c] for n, c in fields.items()}, others=[longer[c] for c in others]
    )


def _typed(text: str) -> Cell:
    """A form's numbers have a decimal point, whatever the file's have."""
    return float(text) if re.fullmatch(r"(0|[1-9][0-9]*)\.[0-9]+", text.strip()) else cleaned(text)
