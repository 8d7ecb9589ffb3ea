"""Finds the orders, changeovers, lines and settings among files, sheets and DataFrames."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import InputError, unknown_name
from ...files.doubts import Choice, Question, either
from ...files.grids import Grid, frame_grid, text_grid, text_of
from ...files.source import Source
from ...single_machine.instance import MAX_JOBS
from ..model.account import Account
from ..writing.edit_sheet import EDITS
from .changeovers.tables import is_list, matrix_header
from .orders.table import WAYS_TO_A_DURATION, order_meanings
from .plant.tables import KINDS, kind_by_name, kind_of_sheet
from .settings import TableSettings
from .spreadsheets import workbook_grids
from .tables.layout import header_of
from .tables.meanings import is_title

_CHANGEOVER_SHEET = re.compile(
    r"change.?over|set.?up|rüst|umstell|réglage|changement|cambi[oi]?\b|attrezz", re.IGNORECASE
)
_COST_SHEET = re.compile(r"cost|kosten|coût", re.IGNORECASE)
_ORDER_SHEETS = ("orders", "jobs", "aufträge", "commandes", "pedidos", "ordini")
_SETTINGS_SHEETS = ("settings", "einstellungen", "paramètres", "ajustes", "impostazioni")


def grids_of(source: Source) -> list[Grid]:
    """Return a file's tables: a workbook's sheets that hold anything, or the one of a CSV file."""
    guard = _refuse_if_orders
    grids = workbook_grids(source, guard) if source.is_workbook else [text_grid(source, is_title, guard)]
    if not any(grid.rows and not grid.hidden for grid in grids):
        raise source.error("the table is empty")
    return grids


def _refuse_if_orders(grid: Grid) -> None:
    if _holds_orders(grid, TableSettings()) and not is_list(grid, TableSettings()):
        raise grid.error(f"it has more orders than the limit of {MAX_JOBS:,}")


def _holds_orders(grid: Grid, settings: TableSettings) -> bool:
    fields = header_of(grid, order_meanings(settings)).fields
    return "id" in fields and (
        "processing_time" in fields
        or ({"quantity"} <= fields and bool(fields & {"due", "family", *WAYS_TO_A_DURATION}))
    )


def settings_sheet(grids: list[Grid]) -> Grid | None:
    """Return the visible sheet of settings, if there is one."""
    return next((g for g in grids if g.name.strip().lower() in _SETTINGS_SHEETS and not g.hidden), None)


@dataclass
class Sheets:
    """The grids by their parts. A table that a flag names takes the place of the workbook's own."""

    orders: Grid
    plant: dict[str, Grid] = field(default_factory=dict)
    changeovers: list[tuple[Grid, str]] = field(default_factory=list)
    """Each with what it holds if it is a matrix."""
    account: Account = field(default_factory=Account)
    own: dict[str, Grid] = field(default_factory=dict)
    """The sheets in which the board hands on its edits."""


def sorted_sheets(grids: list[Grid], settings: TableSettings, encoding: str | None = None) -> Sheets:
    """Tell a workbook's sheets apart, and add the tables that flags name."""
    stored = settings_sheet(grids)
    wanted = [
        grid for grid in grids if grid is not stored and not (grid.name and settings.ignores(grid.name))
    ]
    asked_for = [
        grid for grid in wanted if grid.name.strip().lower() == (settings.sheet or "?").strip().lower()
    ]
    visible = [grid for grid in wanted if not grid.hidden or grid in asked_for] or grids[:1]
    sheets = Sheets(_sheet_of_orders([grid for grid in visible if grid.name != EDITS] or visible, settings))
    for grid in wanted:
        ignore = Choice("ignore", grid.name, when="that is right")
        if grid.name == EDITS:
            sheets.own[grid.name] = grid
        elif grid not in visible:
            sheets.account.doubts.append(grid.doubt("the sheet is hidden, so it is not used", None, ignore))
        elif grid is not sheets.orders and not _take(sheets, grid, settings):
            sheets.account.remarks.append(f"sheet {grid.name!r} is not used")
            if kind := kind_by_name(grid):
                titles = ", ".join(KINDS[kind].fields)
                sheets.account.doubts.append(
                    grid.doubt(f"it is not used, as it lacks the columns of {kind} ({titles})", None, ignore)
                )
    if settings.setups is not None:
        sheets.changeovers = list(
            _given_changeovers(settings.setups, "time", sheets.orders, settings, encoding)
        )
    if settings.setup_costs is not None:
        sheets.changeovers += _given_changeovers(
            settings.setup_costs, "cost", sheets.orders, settings, encoding
        )
    for kind in KINDS:
        if (table := getattr(settings, kind)) is not None:
            given = _given(table, kind, encoding)
            sheets.plant[kind] = next((grid for grid in given if kind_by_name(grid) == kind), given[0])
    return sheets


def _take(sheets: Sheets, grid: Grid, settings: TableSettings) -> bool:
    kind = None if _CHANGEOVER_SHEET.search(grid.name) else kind_of_sheet(grid, settings)
    if kind and getattr(settings, kind) is None:
        if kind in sheets.plant:
            earlier = sheets.plant[kind].name
            raise grid.error(
                f"sheet {earlier!r} holds the {kind} too. Put them in one sheet",
                None,
                Choice("ignore", grid.name),
            )
        sheets.plant[kind] = grid
    elif not kind and settings.setups is None and _holds_changeovers(grid, sheets.orders, settings):
        if not is_list(grid, settings) or len(grid.rows) > 1:
            sheets.changeovers.append((grid, _holds(grid, "time")))
    else:
        return bool(kind)
    return True


def _sheet_of_orders(sheets: list[Grid], settings: TableSettings) -> Grid:
    if settings.sheet is not None:
        for grid in sheets:
            if grid.name.strip().lower() == settings.sheet.strip().lower():
                return grid
        raise Question(
            unknown_name("sheet", settings.sheet, filter(None, (g.name for g in sheets))), setting="sheet"
        )
    if len(sheets) == 1:
        return sheets[0]
    fitting = [grid for grid in sheets if _holds_orders(grid, settings)]
    timed = [
        grid for grid in fitting if "processing_time" in header_of(grid, order_meanings(settings)).fields
    ]
    named = [grid for grid in fitting or sheets if grid.name.strip().lower() in _ORDER_SHEETS]
    if len(found := named or timed or fitting) > 1:
        raise found[0].error(
            f"sheet {found[1].name!r} holds orders too",
            None,
            *either("sheet", *(grid.name for grid in found)),
        )
    return (found or sheets)[0]


def _holds_changeovers(grid: Grid, orders: Grid, settings: TableSettings) -> bool:
    if _CHANGEOVER_SHEET.search(grid.name) or is_list(grid, settings):
        return True
    body = orders.rows[header_of(orders, order_meanings(settings)).last + 1 :]
    names = {text_of(cell) for _, cells in body for cell in cells if isinstance(cell, str | int)}
    at = matrix_header(grid, names)
    return at is not None and sum(cell is not None for cell in grid.rows[at][1][1:]) > 1


def _given(table: Any, what: str, encoding: str | None) -> list[Grid]:
    if isinstance(table, Grid):
        return [table]
    if hasattr(table, "columns"):
        return [frame_grid(table, f"the {what}' frame")]
    if isinstance(table, str | os.PathLike):
        return [grid for grid in grids_of(Source.open(table, encoding)) if not grid.hidden]
    raise InputError(f"the {what} must be a file or a DataFrame, not a {type(table).__name__}")


def _given_changeovers(
    table: Any, usual: str, orders: Grid, settings: TableSettings, encoding: str | None
) -> Iterator[tuple[Grid, str]]:
    grids = _given(table, "changeovers", encoding)
    theirs = (
        g
        for g in grids
        if len(grids) > 1 and (_CHANGEOVER_SHEET.search(g.name) or not kind_of_sheet(g, settings))
    )
    found = [(grid, _holds(grid, "time")) for grid in theirs if _holds_changeovers(grid, orders, settings)]
    yield from found or [(grids[0], _holds(grids[0], usual))]


def _holds(grid: Grid, usual: str) -> str:
    """Return what a matrix holds, by its sheet's name or its first cell."""
    first = text_of(next((cell for cell in grid.rows[0][1] if cell is not None), None)) if grid.rows else ""
    return "cost" if _COST_SHEET.search(f"{grid.name} {first}") else usual
