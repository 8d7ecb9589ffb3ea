"""A scenario's tables: the files as uploaded, with the planner's edits."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from pathlib import Path, PurePosixPath

from ...core.errors import InputError
from ...files.grids import Cell, Grid, cleaned, kept_rows
from ...files.json_files import instance_to_json
from ...files.source import MAX_FILE_BYTES, Source
from ..model import edits
from ..model.clock import FACE_EPOCH
from ..model.compiling import compiled
from ..model.edits import Breakdown, Edit, ExtraShift, RushOrder
from ..model.plant import PlantModel, Present
from ..planning.floor import Floor, planners_floor
from ..reading.orders.table import order_meanings
from ..reading.settings import TableSettings, settings_from
from ..reading.sheets import Sheets, grids_of, settings_sheet, sorted_sheets
from ..reading.table_format import read_grids, read_model
from ..reading.tables.columns import Column
from ..reading.tables.layout import columns_of, header_of
from ..writing.edit_sheet import EDITS, edit_sheet
from ..writing.workbooks import Sheet, write_workbook
from .scenario import Pin, Scenario

CHOICES = (
    *(
        "start",
        "timezone",
        "unit",
        "date_order",
        "decimal",
        "due_time",
        "current_family",
        "encoding",
        "sheet",
    ),
    *("missing_setups", "setups_by", "combine_setups", "column", "column_unit", "ignore"),
)
"""The settings that a page may give. None of them names a file."""


def plain_name(name: str) -> str:
    """Return an upload's name without any folder. It is only ever shown."""
    return "".join(filter(str.isprintable, PurePosixPath(name.replace("\\", "/")).name))[-100:] or "orders"


class ScenarioTables:
    """Reads one scenario. `content` gives an upload's bytes."""

    def __init__(self, scenario: Scenario, content: Callable[[str], bytes]) -> None:
        self.scenario, self._content = scenario, content
        self._given = {name: value for name, value in scenario.choices.items() if name != "encoding"}

    @cached_property
    def uploaded(self) -> list[Grid]:
        """Every file's sheets. A CSV file counts as a sheet of its name."""
        grids = []
        for file in self.scenario.files:
            source = Source(
                Path(file.name), self._content(file.blob), "", self.scenario.choices.get("encoding")
            )
            if len(source.content) > MAX_FILE_BYTES or not source.content.strip():
                cause = (
                    f"larger than the limit of {MAX_FILE_BYTES >> 20} MB"
                    if source.content.strip()
                    else "empty"
                )
                raise source.error(f"the file is {cause}")
            if source.path.suffix.lower() in (".py", ".json"):
                raise source.error("the board takes workbooks and CSV files")
            grids += [replace(grid, name=grid.name or source.name) for grid in grids_of(source)]
        return grids

    @cached_property
    def settings(self) -> TableSettings:
        return settings_from(self._given, settings_sheet(self.uploaded))

    @cached_property
    def sheets(self) -> Sheets:
        return sorted_sheets(self.uploaded, self.settings)

    @cached_property
    def columns(self) -> list[Column]:
        """The orders' columns, even where they cannot yet be given their meanings."""
        return columns_of(self.sheets.orders, order_meanings(self.settings), self.settings).columns

    @staticmethod
    def titles_of(grid: Grid) -> list[str]:
        """Return a table's titles, as they are before any choice."""
        return header_of(grid, order_meanings(TableSettings())).titles

    @cached_property
    def model(self) -> PlantModel:
        """The plant with every edit but the pins."""
        scenario, given = self.scenario, dict(self._given)
        if replan := scenario.replan:
            given["previous"] = [
                Grid(
                    "the previous plan",
                    kept_rows(name, enumerate(([*map(cleaned, r)] for r in rows), 1)),
                    name=name,
                )
                for name, rows in replan.previous.items()
            ]
            given |= {"now": self._written(replan.now), "freeze": f"{replan.freeze} s"}
        if scenario.shifts and "shifts" not in self.sheets.plant:
            raise InputError("The tables have no shifts, so the lines already work round the clock.")
        made: list[Edit] = [RushOrder(cells=cells) for cells in scenario.orders]
        for kind, stretches in ((Breakdown, scenario.downtime), (ExtraShift, scenario.shifts)):
            made += (
                kind(line=s.line, start=self._written(s.start), end=self._written(s.end)) for s in stretches
            )
        return read_model(Path(scenario.files[0].name).stem, self.uploaded, given, edits=made)

    @cached_property
    def floor(self) -> Floor:
        return self.pinned({})

    def pinned(self, pins: Mapping[str, Pin]) -> Floor:
        """Return the plant with pins as fixed starts."""
        return planners_floor(compiled(self.model.but(edits=self._edits(pins))))

    def _edits(self, pins: Mapping[str, Pin]) -> list[Edit]:
        held = (
            edits.Pin(order=name, line=pin.line, start=self._written(pin.start)) for name, pin in pins.items()
        )
        return [*self.model.edits, *held]

    def write(self, path: Path, pins: Mapping[str, Pin]) -> None:
        """Write the tables with all edits as a workbook, and confirm that it reads as they do."""
        settings, grids = self.settings, [grid for grid in self.uploaded if not grid.hidden]
        if self.sheets.orders.decimal_hint and not settings.decimal:
            settings = settings.model_copy(update={"decimal": "point"})
        hidden = {grid.name for grid in self.uploaded if grid.hidden}
        unused = [grid.name for grid in self.sheets.unused if settings.sheet]
        ignored = [name for name in (*settings.ignore, *unused) if name not in hidden]
        sheets = _as_sheets(grids, settings.model_copy(update={"ignore": ignored}))
        write_workbook(path, sheets | ({EDITS: edit_sheet(made)} if (made := self._edits(pins)) else {}))
        own = compiled(self.model.but(name="", edits=made, present=Present()))
        if instance_to_json(own) != instance_to_json(read_grids("", grids_of(Source.open(path)), {})):
            raise InputError("these tables would read differently as one workbook, so none is offered")

    def _written(self, face: int) -> str:
        return f"{face} s" if self.settings.start is None else str(FACE_EPOCH + timedelta(seconds=face))


def _as_sheets(grids: Sequence[Grid], settings: TableSettings) -> dict[str, Sheet]:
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
    for name, value in settings.model_dump(exclude_defaults=True, exclude={"sheet", "reading"}).items():
        values = [f"{key}={each}" for key, each in value.items()] if isinstance(value, dict) else value
        rows += [
            [name.replace("_", " "), each] for each in (values if isinstance(values, list) else [values])
        ]
    return sheets | {"Settings": Sheet(["Setting", "Value"], rows)}


def _typed(cell: Cell) -> Cell:
    """A CSV file's whole numbers become numbers. Other texts stay, since their reading hangs on the rest."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"0|[1-9][0-9]{0,14}", cell) else cell
