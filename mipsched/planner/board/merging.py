"""An export replaces the tables that it brings, and nothing else."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...files.grids import Grid, folded, text_of
from ..reading.changeovers.tables import is_list
from ..reading.roles import named_roles
from ..reading.saved import IGNORED, SavedReading
from ..reading.settings import TableSettings, settings_from
from ..reading.sheets import Sheets, holds_orders, settings_sheet, sorted_sheets
from ..reading.tables.layout import HEADER_ROWS
from .scenario import Sources
from .standing import Desk
from .tables import ScenarioTables

SETTINGS = "settings"
_STAND_IN = "\0"
"""The name of the present orders, while the roles of new sheets are found beside them."""


class Rivalry(NamedTuple):
    """A table that was changed in the page, and that an export brings too."""

    name: str
    is_kept: bool
    export_differs: bool
    """Whether the export's is another than the one that the planner began from."""


class Merged(NamedTuple):
    sources: Sources
    brought: dict[str, str | None]
    """The role of each of the export's sheets."""
    rivalries: list[Rivalry]


def roles_in(grids: list[Grid], sheets: Sheets) -> dict[str, str | None]:
    """Return each sheet's role by its name. One that is not used has none."""
    roles: dict[str, str | None] = dict.fromkeys(grid.name for grid in grids)
    roles |= {grid.name: grid.role for grid in sheets.used} | {grid.name: IGNORED for grid in sheets.ignored}
    return roles | ({stored.name: SETTINGS} if (stored := settings_sheet(grids)) else {})


def _may_be_orders(grid: Grid, settings: TableSettings) -> bool:
    if (role := settings.role_of(grid)) or grid.hidden:
        return role == "orders"
    return holds_orders(grid, settings) and not named_roles(grid) and not is_list(grid, settings)


def _roles_brought(old: ScenarioTables, new: ScenarioTables) -> dict[str, str | None]:
    grids, settings, orders = new.grids, new.settings, old.sheets.orders
    if not any(grid.name == orders.name or _may_be_orders(grid, settings) for grid in grids):
        beside = [replace(orders, name=_STAND_IN), *grids]
        roles = roles_in(grids, sorted_sheets(beside, settings.model_copy(update={"sheet": _STAND_IN})))
        del roles[_STAND_IN]
        if (
            set(roles.values()) - {None, SETTINGS}
            or None not in roles.values()
            or all(map(named_roles, grids))
        ):
            return roles
    return roles_in(grids, new.sheets)


def for_the_next_export(sources: Sources, old: ScenarioTables | None, grids: list[Grid]) -> Sources:
    """Return the sources of an export's `grids`, without the choices that spoke only of the `old` one."""
    reading, choices = sources.reading, dict(sources.choices)
    names, known = {grid.name for grid in grids}, {grid.name for grid in old.uploaded} if old else ()
    rivals = [grid for grid in grids if _may_be_orders(grid, TableSettings())]
    if any(grid.name not in known for grid in rivals):
        # Last week's sheet may still be there, beside this week's.
        choices.pop("sheet", None)
        for name in [name for name, table in reading.tables.items() if table.role == "orders"]:
            reading = reading.with_table(name, role=None)
    if choices.get("sheet") not in names:
        choices.pop("sheet", None)
    if (stored := settings_sheet(grids)) and any(
        folded(text_of(cells[0])) == "start" for _, cells in stored.rows
    ):
        choices.pop("start", None)
    if rivals:
        kept = (grid for grid in old.grids if grid.name != old.sheets.orders.name) if old else ()
        choices = _with_known_names(choices, [*grids, *kept])
    return sources.but(reading=reading, choices=choices)


def _with_known_names(choices: dict[str, Any], grids: list[Grid]) -> dict[str, Any]:
    """A flag that names a column which is gone would stop the reading."""
    titles = (text_of(cell) for grid in grids for _, cells in grid.rows[:HEADER_ROWS] for cell in cells)
    known = set(map(folded, (*titles, *(grid.name for grid in grids), "hidden rows", "")))

    def is_known(name: str) -> bool:
        return folded(name) in known or folded(name.partition(".")[2] or name) in known

    try:
        flags = settings_from(
            {name: choices.get(name, ()) for name in ("ignore", "column", "column_unit")}, None
        )
    except InputError:
        flags = TableSettings()
    own = {
        "ignore": [name for name in flags.ignore if is_known(name)],
        "column": {field: title for field, title in flags.column.items() if is_known(title)},
        "column_unit": {title: unit for title, unit in flags.column_unit.items() if is_known(title)},
    }
    return {name: value for name, value in (choices | own).items() if value}


def _with_the_orders_renamed(reading: SavedReading, old: str, new: Grid) -> SavedReading:
    """What was said of the orders' columns holds for the next sheet of orders, whatever its name."""
    entry, own = reading.tables.get(old), reading.tables.get(new.label)
    if entry is None or (own and own is not entry and own.columns):
        return reading
    titles = {text_of(cell) for _, cells in new.rows[:HEADER_ROWS] for cell in cells}
    columns = {title: column for title, column in entry.columns.items() if title in titles}
    tables = {name: table for name, table in reading.tables.items() if name != old or name == new.label}
    row = (own and own.header_row) or (entry.header_row if columns else None)
    return reading.model_copy(update={"tables": tables}).with_table(
        new.label, columns=columns, header_row=row
    )


def merged(desk: Desk, old: ScenarioTables, export: Sources, kept: Collection[str] | None) -> Merged:
    """Return the sources with an export's files. Of the tables changed in the page, those `kept` stay.

    By default these are the ones in which the export has nothing new.
    """
    new = desk.tables(export)
    was, brought = roles_in(old.grids, old.sheets), _roles_brought(old, new)
    roles, reading = set(brought.values()) - {None, IGNORED}, export.reading
    if "orders" in roles:
        reading = _with_the_orders_renamed(reading, old.sheets.orders.label, new.sheets.orders)
    # Of several sheets of changeovers, one of the same name replaces only that one.
    by_name = all(name in was for name, role in brought.items() if role == "changeovers")

    def is_replaced(name: str) -> bool:
        role = was.get(name)
        if name in brought or role is None:
            return name in brought or "orders" in roles
        return role in roles and not (role == "changeovers" and by_name)

    typed, rivalries = dict(old.sources.typed), []
    before, fresh = {grid.name: grid for grid in old.uploaded}, {grid.name: grid for grid in new.grids}
    for name in [name for name in typed if is_replaced(name) and (name in brought or was[name])]:
        rival = name if name in brought else next(its for its, role in brought.items() if role == was[name])
        differs = name not in before or [c for _, c in before[name].rows] != [c for _, c in fresh[rival].rows]
        rivalries.append(Rivalry(name, not differs if kept is None else name in kept, differs))
        rows = typed.pop(name)
        typed |= {rival: rows} if rivalries[-1].is_kept else {}
    files = []
    for file in old.sources.files:
        names = [grid.name for grid in old.sheets_of(file)]
        if len(gone := list(filter(is_replaced, names))) < len(names):
            files.append(file.but(replaced=[*file.replaced, *gone]))
    return Merged(export.but(files=[*export.files, *files], typed=typed, reading=reading), brought, rivalries)
