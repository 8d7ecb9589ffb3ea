"""The board's work as files: the plan for the floor, and the tables with the present and every edit."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.atomic import write_text
from ...core.errors import InputError
from ...core.schedule import Row as SheetRow
from ...files.doubts import Doubt
from ...files.grids import Cell, Grid
from ...files.json_files import instance_to_json
from ...files.source import Source
from ...lines.check import check
from ..model.account import TableUse
from ..model.compiling import compiled, compiled_plant
from ..planning.floor import PlantFloor
from ..planning.titles import SINCE_CLEANING
from ..reading.saved import IGNORED, reading_of, reading_text
from ..reading.sheets import grids_of
from ..reading.table_format import read_grids
from ..writing.edit_sheet import EDITS, PREVIOUS_PLAN, edit_sheet
from ..writing.plan_files import write_plan
from ..writing.workbooks import Sheet, sheet_of, write_workbook
from .misses import misses_of
from .plan_view import result_of
from .plans import Ticks, schedule_of
from .standing import Standing

_LONGEST_NAME = 29
"""Of a sheet, with room for a number."""
_NOT_HANDED_ON = {
    "sheet",
    "reading",
    "role",
    "column",
    "column_unit",
    "ignore",
    "now",
    "freeze",
    "progress_by",
}
"""These settings are written anew, as the tables were read and as the board stands."""


def write_plan_of(standing: Standing, path: Path) -> None:
    """Write the plan's workbook. One that breaks hard rules says so on its first sheet, and in each row."""
    plan, stored = standing.plan, standing.scenario.plan
    assert plan is not None and stored is not None
    floor = PlantFloor(plant := compiled_plant(standing.model(standing.pins)))
    schedule = schedule_of(floor, Ticks(floor, standing.scenario.now), stored.rows)
    result, columns = replace(result_of(standing), schedule=schedule.rows), {}
    if misses := misses_of(standing):
        said = (
            f"THIS PLAN BREAKS {len(misses):,} HARD RULE{'S' * (len(misses) > 1)}. See its column “breaks”."
        )
        result = replace(
            result, warnings=[said, *(f"{miss['text']} {miss['cause']}".strip() for miss in misses)]
        )
        columns = {"breaks": {miss["order"]: miss["text"] for miss in misses}}
        plant.book.account.doubts[:0] = map(Doubt, result.warnings)
    else:
        result = replace(result, figures=dict(check(plant, schedule).figures))
    write_plan(plant, result, path, columns)


def write_reading(standing: Standing, path: Path) -> None:
    """Write how the tables were read, for `--reading`."""
    account = standing.tables.model.account
    write_text(path, reading_text(reading_of(account), account.doubts))


def write_tables(standing: Standing, path: Path) -> None:
    """Write one workbook in which `mipsched solve` finds the board's plant, and confirm that it does."""
    scenario, tables = standing.scenario, standing.tables
    ahead = standing.but(basis=scenario.rows, is_followed=bool(scenario.rows))
    model = ahead.model(standing.pins)
    model = model.but(
        present=replace(model.present, unfrozen=frozenset(), freeze=scenario.freeze * bool(scenario.rows))
    )
    sheets = {_free_name(grid.name): _as_sheet(grid) for grid in tables.sheets.used}
    sheets |= {EDITS: edit_sheet(model.edits)} if model.edits else {}
    sheets |= {PREVIOUS_PLAN: sheet_of(_plan_rows(ahead))} if scenario.rows else {}
    own = instance_to_json(compiled(model.but(name="")))
    # Most tables read the same by themselves, and then stay free to gain a column or a sheet.
    for spelt_out in (False, True):
        write_workbook(path, sheets | {"Settings": Sheet(["Setting", "Value"], _settings(ahead, spelt_out))})
        with suppress(InputError):
            if instance_to_json(read_grids("", grids_of(Source.open(path)), {})) == own:
                return
    raise InputError("These tables would read differently as one workbook, so none is offered.")


def _free_name(name: str) -> str:
    """Return a name that a sheet can have, and that is none of the board's own."""
    name = re.sub(r"[\\/*?:\[\]'\s]", " ", name).strip()[-_LONGEST_NAME:].strip()
    return (
        f"{name} 2" if name.lower() in ("settings", "history", EDITS.lower(), PREVIOUS_PLAN.lower()) else name
    )


def _as_sheet(grid: Grid) -> Sheet:
    first, *rest = ([*map(_typed, cells)] for row, cells in grid.rows if row >= (grid.header_row or 0))
    return Sheet(first, rest)


def _typed(cell: Cell) -> Cell:
    """A CSV file's whole numbers become numbers. Other texts stay, since their reading hangs on the rest."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"0|[1-9][0-9]{0,14}", cell) else cell


def _plan_rows(standing: Standing) -> list[SheetRow]:
    clock, rows = standing.clock, []
    for row in standing.scenario.basis:
        times = {"changeover start": row.changeover_start, "start": row.start, "end": row.end}
        rows.append(
            {"job": row.job, "line": row.line}
            | {title: clock.moment(time) for title, time in times.items()}
            | {"changeover (s)": row.changeover, f"{SINCE_CLEANING} (s)": row.since_cleaning}
            | standing.cells_for_the_model(row)
        )
    filled = {title for row in rows for title, cell in row.items() if cell is not None}
    return [{title: cell for title, cell in row.items() if title in filled} for row in rows]


def _settings(standing: Standing, spelt_out: bool) -> list[list[Cell]]:
    tables, scenario = standing.tables, standing.scenario
    given = tables.settings.model_dump(exclude_defaults=True, exclude=_NOT_HANDED_ON)
    if tables.sheets.orders.decimal_hint:
        given.setdefault("decimal", "point")
    given |= {name: f"{given[name]} s" for name in ("day_length", "shift_length") if name in given}
    given |= {"now": standing.clock.written(scenario.now)} if scenario.now or scenario.rows else {}
    if scenario.rows:
        given |= {"progress_by": "plan"} | ({"freeze": f"{scenario.freeze} s"} if scenario.freeze else {})
    rows: list[list[Cell]] = [[name.replace("_", " "), value] for name, value in given.items()]
    for grid, use in zip(tables.sheets.used, tables.model.account.tables, strict=False):
        rows += (list(row) for row in _reading_of(standing, grid, use, spelt_out) if list(row) not in rows)
    return rows


def _reading_of(standing: Standing, grid: Grid, use: TableUse, spelt_out: bool) -> Iterator[tuple[str, str]]:
    """Yield the settings that stand for the choices made for one table."""
    settings = standing.tables.settings
    own, titles = settings.for_table(grid, use.role), {column.title for column in use.columns}
    if spelt_out or settings.role_of(grid) not in (None, IGNORED):
        yield "role", f"{_free_name(grid.name)}={use.role}"
    prefix = "" if use.role == "orders" else f"{use.role}."
    yield from (
        ("column", f"{prefix}{name}={title}") for name, title in own.column.items() if title in (*titles, "")
    )
    yield from (
        ("column unit", f"{prefix}{title}={unit}")
        for title, unit in own.column_unit.items()
        if title in titles
    )
    yield from (("ignore", f"{prefix}{title}") for title in own.ignore if title in titles)
