"""Changes a planner's tables as the planner would, by rows and cells, and writes them as a workbook."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from ...files.grids import Cell, Grid
from ..reading.plant.tables import KINDS, has_rows
from ..reading.settings import TableSettings
from ..reading.sheets import settings_sheet
from ..reading.tables.columns import Table
from ..reading.tables.layout import table_of
from ..writing.workbooks import Sheet

_NEW_TITLES = {"line": "Line", "fixed_start": "Fixed start", "days": "Days", "from": "From", "to": "To"}


class Draft:
    """A table that is being changed. A cell is named by its field, or by its title.

    Totals and footers are dropped, since they would no longer add up.
    """

    def __init__(self, table: Table) -> None:
        self._grid, self._header, wanted = (
            table.grid,
            table.header_line,
            set(table.lines if table.columns else ()),
        )
        self._rows = {n: list(cells) for n, cells in table.grid.rows if n <= self._header or n in wanted}
        self._index = {column.title: column.index for column in table.columns}
        self._index |= {name: column.index for name, column in table.fields.items()}

    def put(self, row: int, name: str, cell: Cell) -> None:
        """Set a cell. A field that has no column gets one."""
        if name not in self._index:
            self._index[name] = max(map(len, self._rows.values()))
            self.put(self._header, name, _NEW_TITLES.get(name, name))
        cells, index = self._rows[row], self._index[name]
        cells += [None] * (index + 1 - len(cells))
        cells[index] = cell

    def add(self, cells: Mapping[str, Cell]) -> None:
        """Add a row at the end."""
        self._rows[row := max(self._rows) + 1] = []
        for name, cell in cells.items():
            if cell is not None:
                self.put(row, name, cell)

    def grid(self) -> Grid:
        """Return the table as it now stands."""
        return replace(self._grid, rows=[(n, cells) for n, cells in self._rows.items() if cells])


def with_plant_rows(
    grid: Grid | None, kind: str, rows: Sequence[Mapping[str, Cell]], settings: TableSettings
) -> Grid:
    """Return one of the plant's tables with more rows, whose cells are by field.

    It is made if there is none.
    """
    if grid and has_rows(grid, kind):
        table = table_of(grid, KINDS[kind], settings)
    else:
        name = grid.name if grid else kind.title()
        table = Table(Grid(f"sheet {name!r}", [(1, [])], name=name), 1, {}, [])
    draft = Draft(table)
    by_day = "date" in table.fields and not ("from" in table.fields and table.fields["from"].holds_dates)
    for row in rows:
        for part in _day_by_day(row) if by_day else [row]:
            draft.add(part)
    return draft.grid()


def _day_by_day(row: Mapping[str, Any]) -> list[dict[str, Cell]]:
    """For downtime that is given as a date with hours."""
    begins, parts = row["from"], []
    while begins < row["to"]:
        ends = min(row["to"], datetime.combine(begins.date() + timedelta(days=1), time()))
        parts.append({**row, "date": begins.date(), "from": begins.time(), "to": ends.time()})
        begins = ends
    return parts


def as_sheets(grids: Sequence[Grid], settings: TableSettings) -> dict[str, Sheet]:
    """Return the visible tables, with a sheet of `settings` in place of any that they had."""
    stored, sheets = settings_sheet(list(grids)), {}
    for grid in grids:
        if grid is not stored and not grid.hidden and grid.rows:
            first, *rest = ([_typed(cell) for cell in cells] for _, cells in grid.rows)
            name = grid.name
            while name in sheets or name.lower() == "settings":
                name += "'"
            sheets[name] = Sheet(first, rest)
    rows: list[list[Cell]] = []
    for name, value in settings.model_dump(exclude_defaults=True, exclude={"sheet"}).items():
        values = [f"{key}={each}" for key, each in value.items()] if isinstance(value, dict) else value
        rows += [
            [name.replace("_", " "), each] for each in (values if isinstance(values, list) else [values])
        ]
    return sheets | {"Settings": Sheet(["Setting", "Value"], rows)}


def _typed(cell: Cell) -> Cell:
    """A CSV file's whole numbers become numbers. Other texts stay, since their reading hangs on the rest."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"0|[1-9][0-9]{0,14}", cell) else cell
