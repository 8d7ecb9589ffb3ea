"""Gives each file, sheet and DataFrame its role."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.errors import InputError, unknown_name
from ...files.doubts import Choice, Question, either
from ...files.grids import Grid, folded, frame_grid, key_of, text_grid, text_of
from ...files.source import Source
from ...single_machine.instance import MAX_JOBS
from ..writing.edit_sheet import EDITS, PREVIOUS_PLAN
from .cells.dates import looks_like_date
from .changeovers.tables import is_list, matrix_header
from .orders.durations import WAYS_TO_A_DURATION
from .orders.table import order_meanings
from .roles import ROLES, named_roles, role_of
from .saved import IGNORED, SavedReading
from .settings import TableSettings
from .spreadsheets import workbook_grids
from .tables.layout import HEADER_ROWS, header_of
from .tables.meanings import is_title

_CHANGEOVER_SHEET = re.compile(
    r"change.?over|set.?up(?!.?crew)|rüst|umstell|réglage|changement|cambi[oi]?\b|attrezz", re.IGNORECASE
)
_COST_SHEET = re.compile(r"cost|kosten|coût", re.IGNORECASE)
_ORDER_SHEETS = ("orders", "jobs", "aufträge", "commandes", "pedidos", "ordini")
_SETTINGS_SHEET = re.compile(
    r"(^|[\W_])(settings|einstellungen|paramètres|ajustes|impostazioni)$", re.IGNORECASE
)
_OWN_SHEETS = (EDITS, PREVIOUS_PLAN)
"""In these the board hands on its edits and its present."""


def grids_of(source: Source) -> list[Grid]:
    """Return a file's tables: a workbook's sheets that hold anything, or the one of a CSV file."""
    guard = _refuse_if_orders
    grids = workbook_grids(source, guard) if source.is_workbook else [text_grid(source, is_title, guard)]
    if not any(grid.rows and not grid.hidden for grid in grids):
        raise source.error("the table is empty")
    return grids


def _refuse_if_orders(grid: Grid) -> None:
    if holds_orders(grid, TableSettings()) and not is_list(grid, TableSettings()):
        raise grid.error(f"it has more orders than the limit of {MAX_JOBS:,}")


def _order_fields(grid: Grid, settings: TableSettings) -> set[str]:
    return header_of(grid, order_meanings(settings.for_table(grid, "orders"))).fields


def holds_orders(grid: Grid, settings: TableSettings) -> bool:
    """Say whether a table has ids, and something from which a duration can follow."""
    fields = _order_fields(grid, settings)
    has_work = "processing_time" in fields or (
        "quantity" in fields and fields & {"due", "family", *WAYS_TO_A_DURATION}
    )
    return "id" in fields and bool(has_work)


def settings_sheet(grids: list[Grid]) -> Grid | None:
    """Return the visible sheet of settings, if there is one. `Machine settings` is none."""

    def is_ours(grid: Grid) -> bool:
        found = _SETTINGS_SHEET.search(grid.name.strip())
        return bool(found and (not found.start() or folded(text_of(grid.rows[0][1][0])) == "setting"))

    return next((grid for grid in grids if not grid.hidden and is_ours(grid)), None)


@dataclass
class Sheets:
    """The grids by their roles. A table that a flag names takes the place of the workbook's own."""

    orders: Grid
    plant: dict[str, Grid] = field(default_factory=dict)
    changeovers: list[tuple[Grid, str]] = field(default_factory=list)
    """Each with what it holds if it is a matrix."""
    own: dict[str, Grid] = field(default_factory=dict)
    unused: list[Grid] = field(default_factory=list)
    ignored: list[Grid] = field(default_factory=list)

    @property
    def used(self) -> list[Grid]:
        return [self.orders, *self.plant.values(), *(grid for grid, _ in self.changeovers)]


def sorted_sheets(grids: list[Grid], settings: TableSettings, encoding: str | None = None) -> Sheets:
    """Tell a workbook's sheets apart, and add the tables that flags name."""
    stored = settings_sheet(grids)
    own = {
        grid.name: grid for grid in grids if grid.name in _OWN_SHEETS and len(grids) > 1 and _is_ours(grid)
    }
    grids = [
        _prepared(grid, settings) for grid in grids if grid is not stored and grid not in own.values()
    ] or grids
    stated = {grid: settings.role_of(grid) for grid in grids}
    visible = [
        grid for grid, role in stated.items() if role != IGNORED and (role or not grid.hidden)
    ] or grids[:1]
    orders = _sheet_of_orders(visible, stated, settings)
    sheets = Sheets(replace(orders, role="orders"), own=own)
    for grid in (grid for grid in grids if grid is not orders):
        role = stated[grid] or (_guessed(grid, orders, settings) if grid in visible else None)
        if role == IGNORED:
            sheets.ignored.append(grid)
        elif role in (None, "orders"):
            sheets.unused.append(grid)
        elif role == "changeovers":
            if not is_list(grid, settings) or len(grid.rows) > 1:
                sheets.changeovers.append((replace(grid, role=role), _holds(grid, "time")))
        elif role in sheets.plant and getattr(settings, role, None) is None:
            cause = f"sheet {sheets.plant[role].name!r} holds the {role} too. Put them in one sheet"
            raise grid.error(cause, None, Choice("ignore", grid.name))
        elif role:
            sheets.plant[role] = replace(grid, role=role)
    if settings.setups is not None:
        sheets.changeovers = _given_changeovers(settings.setups, "time", orders, settings, encoding)
    if settings.setup_costs is not None:
        sheets.changeovers += _given_changeovers(settings.setup_costs, "cost", orders, settings, encoding)
    for role in ROLES:
        if (table := getattr(settings, role, None)) is not None:
            given = _given(table, role, settings, encoding)
            sheets.plant[role] = replace(
                next((g for g in given if role in named_roles(g)), given[0]), role=role
            )
    return sheets


def _is_ours(grid: Grid) -> bool:
    return grid.rows[0][1][0] in ("Edit", "job")


def _prepared(grid: Grid, settings: TableSettings) -> Grid:
    if settings.hidden_rows == "skip" and grid.hidden_rows:
        grid = replace(grid, rows=[row for row in grid.rows if row[0] not in grid.hidden_rows] or grid.rows)
    row = settings.reading.of(grid).header_row
    return replace(grid, header_row=row) if row else grid


def _guessed(grid: Grid, orders: Grid, settings: TableSettings) -> str | None:
    role = None if _CHANGEOVER_SHEET.search(grid.name) else role_of(grid, settings)
    return role or ("changeovers" if _holds_changeovers(grid, orders, settings) else None)


def _sheet_of_orders(sheets: list[Grid], stated: Mapping[Grid, str | None], settings: TableSettings) -> Grid:
    said = [grid for grid in sheets if stated[grid] == "orders"]
    if settings.sheet is not None and not (
        said := [grid for grid in said if key_of(grid.name) == key_of(settings.sheet)]
    ):
        names = filter(None, (grid.name for grid in sheets))
        raise Question(unknown_name("sheet", settings.sheet, names), setting="sheet")
    sheets = said or [grid for grid in sheets if not stated[grid]] or sheets
    if len(sheets) == 1:
        return sheets[0]
    fitting = [grid for grid in sheets if holds_orders(grid, settings)]
    fitting = [grid for grid in fitting if not named_roles(grid)] or fitting
    timed = [grid for grid in fitting if "processing_time" in _order_fields(grid, settings)]
    named = [grid for grid in fitting or sheets if grid.name.strip().lower() in _ORDER_SHEETS]
    if len(found := named or timed or fitting) > 1:
        cause = f"sheet {found[1].name!r} holds orders too"
        raise found[0].error(cause, None, *either("sheet", *(grid.name for grid in found)))
    return (found or [grid for grid in sheets if not named_roles(grid)] or sheets)[0]


def _holds_changeovers(grid: Grid, orders: Grid, settings: TableSettings) -> bool:
    if _CHANGEOVER_SHEET.search(grid.name):
        return True
    if is_list(grid, settings):
        return not any(looks_like_date(cell, surely=True) for cell in grid.rows[-1][1])
    if matrix_header(grid, {text_of(cell) for _, cells in grid.rows[:HEADER_ROWS] for cell in cells}) is None:
        return False
    body = orders.rows[header_of(orders, order_meanings(settings)).last + 1 :]
    names = {text_of(cell) for _, cells in body for cell in cells if isinstance(cell, str | int)}
    at = matrix_header(grid, names)
    return at is not None and sum(cell is not None for cell in grid.rows[at][1][1:]) > 1


def _given(table: Any, what: str, settings: TableSettings, encoding: str | None) -> list[Grid]:
    if isinstance(table, Grid):
        return [table]
    if hasattr(table, "columns"):
        return [frame_grid(table, f"the {what}' frame")]
    if isinstance(table, str | os.PathLike):
        source = with_usual_encoding(Source.open(table, encoding), settings.reading)
        return [_prepared(grid, settings) for grid in grids_of(source) if not grid.hidden]
    raise InputError(f"the {what} must be a file or a DataFrame, not a {type(table).__name__}")


def with_usual_encoding(source: Source, reading: SavedReading) -> Source:
    """A reading's encoding is for the files that are not UTF-8, as the next export may well be."""
    if source.encoding or not (usual := reading.settings.get("encoding")) or source.is_workbook:
        return source
    try:
        source.content.decode()
    except UnicodeError:
        return replace(source, encoding=usual)
    return source


def _given_changeovers(
    table: Any, usual: str, orders: Grid, settings: TableSettings, encoding: str | None
) -> list[tuple[Grid, str]]:
    grids = _given(table, "changeovers", settings, encoding)
    theirs = [grid for grid in grids if len(grids) > 1 and _guessed(grid, orders, settings) == "changeovers"]
    return [
        (replace(g, role="changeovers"), _holds(g, "time" if theirs else usual)) for g in theirs or grids[:1]
    ]


def _holds(grid: Grid, usual: str) -> str:
    """Return what a matrix holds, by its sheet's name or its first cell."""
    first = text_of(next((cell for cell in grid.rows[0][1] if cell is not None), None)) if grid.rows else ""
    return "cost" if _COST_SHEET.search(f"{grid.name} {first}") else usual
