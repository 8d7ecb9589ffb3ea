"""Finds the orders, changeovers and settings among files, sheets and DataFrames."""

import os
import re
from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError, unknown_name
from ...single_machine.instance import MAX_JOBS
from ..source import Format, Source
from .book import Orders
from .changeovers import is_list, matrix_header
from .columns import ORDER_TITLES, header_of, is_title, table_of
from .grids import Grid, delimiter_of, first_rows, frame_grid, text_grid, text_of
from .orders import read_orders
from .settings import TableSettings, settings_from
from .workbooks import workbook_grids

_CHANGEOVER_SHEET = re.compile(r"change.?over|set.?up|rüst", re.IGNORECASE)
_COST_SHEET = re.compile(r"cost|kosten", re.IGNORECASE)


def grids_of(source: Source) -> list[Grid]:
    guard = _refuse_if_orders
    grids = workbook_grids(source, guard) if source.is_zip else [text_grid(source, is_title, guard)]
    if not any(grid.rows for grid in grids):
        raise source.error("the table is empty")
    return grids


def _refuse_if_orders(grid: Grid) -> None:
    if {"id", "processing_time"} <= header_of(grid, ORDER_TITLES, {})[1] and not is_list(
        grid, TableSettings()
    ):
        raise grid.error(f"it has more orders than the limit of {MAX_JOBS:,}")


def read_frame(frame: Any, **given: Any) -> Orders:
    return _from_grids("orders", [frame_grid(frame, "the orders' frame")], given, None)


def _read(source: Source, **given: Any) -> Orders:
    return _from_grids(source.name, grids_of(source), given, source.encoding)


def _from_grids(name: str, grids: list[Grid], given: dict[str, Any], encoding: str | None) -> Orders:
    stored = next((grid for grid in grids if grid.name.strip().lower() == "settings"), None)
    settings = settings_from(given, stored)
    sheets = [grid for grid in grids if grid is not stored] or grids
    orders = _sheet_of_orders(sheets, settings)
    others = [grid for grid in sheets if grid is not orders]
    if settings.setups is None:
        changeovers = list(_changeover_sheets(others, orders, settings))
    else:
        changeovers = list(_given_changeovers(settings.setups, "time", orders, settings, encoding))
    if settings.setup_costs is not None:
        changeovers += _given_changeovers(settings.setup_costs, "cost", orders, settings, encoding)
    instance = read_orders(name, orders, changeovers, settings)
    unused = [grid for grid in others if all(grid is not used for used, _ in changeovers)]
    instance.book.reading.extend(f"  sheet {grid.name!r} is not used" for grid in unused)
    return instance


def _sheet_of_orders(sheets: list[Grid], settings: TableSettings) -> Grid:
    if settings.sheet is not None:
        for grid in sheets:
            if grid.name.strip().lower() == settings.sheet.strip().lower():
                return grid
        raise InputError(
            "--sheet: " + unknown_name("sheet", settings.sheet, filter(None, (g.name for g in sheets)))
        )
    if len(sheets) == 1:
        return sheets[0]
    fields = [header_of(grid, ORDER_TITLES, settings.column)[1] for grid in sheets]
    fitting = [grid for grid, found in zip(sheets, fields, strict=True) if {"id", "processing_time"} <= found]
    named = [grid for grid in fitting or sheets if grid.name.strip().lower() in ("orders", "jobs")]
    if len(named or fitting) > 1:
        raise fitting[0].error(f"sheet {fitting[1].name!r} holds orders too. Choose with --sheet NAME")
    return (named or fitting or sheets)[0]


def _changeover_sheets(
    sheets: list[Grid], orders: Grid, settings: TableSettings
) -> Iterator[tuple[Grid, str]]:
    if not sheets:
        return
    fields = table_of(orders, ORDER_TITLES, settings.column).fields
    names = {text_of(cell) for name in ("id", "family") if name in fields for cell in fields[name].cells}
    for grid in sheets:
        if (
            _CHANGEOVER_SHEET.search(grid.name)
            or is_list(grid, settings)
            or matrix_header(grid, names) is not None
        ):
            yield grid, _holds(grid, "time")


def _given_changeovers(
    table: Any, usual: str, orders: Grid, settings: TableSettings, encoding: str | None
) -> Iterator[tuple[Grid, str]]:
    if hasattr(table, "columns"):
        grids = [frame_grid(table, "the changeovers' frame")]
    elif isinstance(table, str | os.PathLike):
        grids = grids_of(Source.open(table, encoding))
    else:
        raise InputError(f"the changeovers must be a file or a DataFrame, not a {type(table).__name__}")
    found = list(_changeover_sheets(grids, orders, settings)) if len(grids) > 1 else []
    yield from found or [(grids[0], _holds(grids[0], usual))]


def _holds(grid: Grid, usual: str) -> str:
    """Return what a matrix holds, by its sheet's name or its first cell."""
    first = text_of(next((cell for cell in grid.rows[0][1] if cell is not None), None)) if grid.rows else ""
    return "cost" if _COST_SHEET.search(f"{grid.name} {first}") else usual


def _resembles(source: Source) -> int:
    if source.is_zip:
        return 3
    if source.text[:10_000].lstrip().startswith(("{", "[")):
        return 0
    rows = first_rows(source.text, delimiter_of(source.text, is_title))
    rows = [row for row in rows if len(row) > 1 and not re.match(r"#\s*\w", row[0])]
    if any(sum(map(is_title, row[:100])) > 1 for row in rows):
        return 3
    # Benchmark files have tabs too, but no row of words between them.
    worded = any(sum(bool(re.search(r"[^\W\d]", cell)) for cell in row) > 1 for row in rows)
    return int(worded or source.path.suffix.lower() in (".csv", ".tsv"))


FORMAT = Format("table", _resembles, _read, tuple(TableSettings.model_fields))
