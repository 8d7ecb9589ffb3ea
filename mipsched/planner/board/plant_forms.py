"""The plant's tables as the page edits them. What it saves is read like any sheet."""

from collections.abc import Mapping, Sequence
from datetime import time, timedelta
from typing import Any

from ...core.errors import InputError, unknown_name
from ...core.records import Record
from ...files.grids import Cell, Grid
from ..reading.changeovers.tables import is_list
from ..reading.saved import IGNORED
from ..reading.tables.layout import header_of
from ..writing.plan_sheets import cell_text
from .readings import meanings_for
from .scenario import Sources, Typed
from .tables import ScenarioTables

_OFFERED: dict[str, tuple[str, dict[str, str], dict[str, str]]] = {
    "lines": (
        "Lines",
        {"line": "Line", "group": "Group", "family": "Current family"},
        {
            **{
                "available": "Available from",
                "calendar": "Calendar",
                "count": "Count",
                "efficiency": "Efficiency (%)",
            },
            **{"unlimited": "Unlimited", "setup_crew": "Setup crew", "clean_every": "Clean every (h)"},
            **{"cleaning_time": "Cleaning time (min)", "cleaning_cost": "Cleaning cost"},
        },
    ),
    "shifts": (
        "Shifts",
        {"line": "Line", "days": "Days", "from": "From", "to": "To"},
        {"calendar": "Calendar", "type": "Type", "valid_from": "Valid from", "valid_to": "Valid to"},
    ),
    "downtime": ("Downtime", {"line": "Line", "from": "From", "to": "To"}, {}),
    "changeovers": (
        "Changeovers",
        {"from": "From", "to": "To", "time": "Time (min)", "cost": "Cost"},
        {"line": "Line"},
    ),
    "rates": (
        "Rates",
        {"line": "Line", "family": "Family", "rate": "Rate (per hour)"},
        {"setup_time": "Setup time (min)"},
    ),
    "crews": (
        "Crews",
        {"crew": "Crew", "size": "Size"},
        {"calendar": "Calendar", "days": "Days", "from": "From", "to": "To"},
    ),
    "tools": ("Tools", {"tool": "Tool", "copies": "Copies"}, {}),
    "items": (
        "Items",
        {"item": "Item", "tool": "Tool", "crew": "Crew", "crew_size": "Crew size"},
        {"family": "Family", "line": "Line", "rate": "Rate (per hour)", "setup_time": "Setup time (min)"},
    ),
    "routings": (
        "Routings",
        {
            "item": "Item",
            "operation": "Operation",
            "line": "Line",
            "time_per_piece": "Run time (min)",
            "per": "Per",
        },
        {
            **{"setup_time": "Setup time (min)", "wait": "Wait (min)", "max_wait": "Max wait (min)"},
            **{"tool": "Tool", "crew": "Crew", "crew_size": "Crew size"},
        },
    ),
}
"""By role: a new table's name, the titles that it begins with, and those that can be added."""

_MOST_CELLS = 100_000
"""A larger table is for a spreadsheet."""


class TypedTable(Record):
    """With no `rows`, the file's own sheet counts again."""

    role: str
    name: str
    rows: list[list[Typed]] | None = None
    """The titles first."""


def _as_typed(cell: Cell) -> Typed:
    if isinstance(cell, time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return cell if cell is None or isinstance(cell, int | float) else cell_text(cell)


def _form(tables: ScenarioTables, role: str, grid: Grid | None) -> dict[str, Any]:
    name, first, further = _OFFERED[role]
    form: dict[str, Any] = {"role": role, "offered": first | further, "is_typed": False, "has_sheet": False}
    if grid is None:
        while any(each.name == name for each in tables.grids):
            name += " 2"
        lines = [[line.name, None, None] for line in tables.model.lines] if role == "lines" else []
        return form | {"name": name, "titles": [*first.values()], "fields": [*first], "rows": lines}
    header = header_of(grid, meanings_for(role, grid, tables.settings))
    uses = next((use.columns for use in tables.model.account.tables if use.name == grid.label), ())
    fields = {use.title: next(iter(use.fields), None) for use in uses}
    if role == "changeovers" and not (
        uses or is_list(grid, tables.settings)
    ):  # a matrix stays as it is laid out
        titles, rows = [*map(cell_text, grid.rows[0][1])], grid.rows[1:]
    else:
        titles, rows = header.titles, grid.rows[header.last + 1 :]
    width = max([len(titles), *(len(cells) for _, cells in rows)])
    titles = [*titles, *[""] * (width - len(titles))]
    return form | {
        "name": grid.name,
        "titles": titles,
        "fields": [fields.get(title) for title in titles],
        "rows": None if width * len(rows) > _MOST_CELLS else [[*map(_as_typed, cells)] for _, cells in rows],
        "is_typed": grid.name in tables.sources.typed,
        "has_sheet": any(each.name == grid.name for each in tables.uploaded),
    }


def forms_of(tables: ScenarioTables) -> dict[str, Any]:
    """Return a form for each of the plant's tables, and the names that their cells may hold."""
    sheets, model = tables.sheets, tables.model
    grids: dict[str, Sequence[Grid]] = {role: [grid] for role, grid in sheets.plant.items()}
    grids["changeovers"] = [grid for grid, _ in sheets.changeovers]

    def values(*fields: str) -> list[str]:
        column = next((model.fields[name] for name in fields if name in model.fields), None)
        return sorted({each.text(column) for each in model.operations} - {""})

    return {
        "forms": [_form(tables, role, grid) for role in _OFFERED for grid in grids.get(role) or [None]],  # type: ignore[list-item]
        "names": {
            "line": [line.name for line in model.lines],
            "family": values("family", "item"),
            "item": values("item", "family"),
        },
    }


def with_typed(tables: ScenarioTables, changed: Sequence[TypedTable]) -> Sources:
    """Return the sources with tables from the page in place of the sheets of their names."""
    sources, sheets = tables.sources, {grid.name for grid in tables.uploaded}
    typed, reading = dict(sources.typed), sources.reading
    roles: Mapping[str, str] = {grid.name: grid.role for grid in tables.sheets.used}
    for table in changed:
        if (
            table.role not in _OFFERED
            or roles.get(table.name, table.role) != table.role
            or not table.name.strip()
        ):
            raise InputError(unknown_name("table", table.name, (name for name, *_ in _OFFERED.values())))
        rows = [row for row in table.rows or () if any(str(cell or "").strip() or cell == 0 for cell in row)]
        typed.pop(table.name, None)
        if rows[1:]:
            typed[table.name] = rows
        elif table.rows is not None and table.name in sheets:
            reading = reading.with_table(table.name, role=IGNORED)
        if rows[1:] and reading.of(Grid(table.name, [], name=table.name)).header_row:
            reading = reading.with_table(table.name, header_row=None)
    return sources.but(typed=typed, reading=reading)
