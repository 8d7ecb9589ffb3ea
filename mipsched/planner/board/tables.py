"""A scenario's tables: the files as uploaded, with the planner's edits as further rows and cells."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from pathlib import Path, PurePosixPath

from ...core.errors import InputError
from ...files.grids import Cell, Grid, cleaned, kept_rows
from ...files.json_files import instance_to_json
from ...files.source import MAX_FILE_BYTES, Source
from ..model.clock import FACE_EPOCH
from ..planning.floor import Floor, floor_of
from ..reading.orders.table import order_meanings, order_table
from ..reading.plant.tables import PlantTables
from ..reading.settings import TableSettings, settings_from
from ..reading.sheets import Sheets, grids_of, settings_sheet, sorted_sheets
from ..reading.table_format import read_grids
from ..reading.tables.columns import Column
from ..reading.tables.layout import columns_of, header_of
from ..writing.workbooks import write_workbook
from .editing import Draft, as_sheets, with_plant_rows
from .scenario import Pin, Scenario, Stretch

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
    def floor(self) -> Floor:
        """The plant with every edit but the pins."""
        return self.pinned({})

    def pinned(self, pins: Mapping[str, Pin]) -> Floor:
        """Return the plant, read anew, with pins as fixed starts."""
        given, replan = dict(self._given), self.scenario.replan
        if replan:
            given["previous"] = [
                Grid(
                    "the previous plan",
                    kept_rows(name, enumerate(([*map(cleaned, row)] for row in rows), 1)),
                    name=name,
                )
                for name, rows in replan.previous.items()
            ]
            given |= {"now": self._cell(replan.now), "freeze": f"{replan.freeze} s"}
        floor = floor_of(read_grids(Path(self.scenario.files[0].name).stem, self._edited(pins), given))
        assert floor is not None
        return floor

    def write(self, path: Path, pins: Mapping[str, Pin]) -> None:
        """Write the tables with all edits as a workbook, and confirm that it reads as they do."""
        grids, settings = self._edited(pins), self.settings
        if self.sheets.orders.decimal_hint and not settings.decimal:
            settings = settings.model_copy(update={"decimal": "point"})
        if settings.sheet:
            others = [grid.name for grid in grids if grid.name != self.sheets.orders.name]
            unused = [name for name in others if f"sheet {name!r} is not used" in self.sheets.remarks]
            settings = settings.model_copy(update={"ignore": [*settings.ignore, *unused]})
        hidden = {grid.name for grid in grids if grid.hidden}
        write_workbook(
            path,
            as_sheets(
                grids, settings.model_copy(update={"ignore": [n for n in settings.ignore if n not in hidden]})
            ),
        )
        own, written = read_grids("", grids, self._given), read_grids("", grids_of(Source.open(path)), {})
        if instance_to_json(own) != instance_to_json(written):
            raise InputError("these tables would read differently as one workbook, so none is offered")

    def _cell(self, face: int) -> Cell:
        return f"{face} s" if self.settings.start is None else FACE_EPOCH + timedelta(seconds=face)

    def _edited(self, pins: Mapping[str, Pin]) -> list[Grid]:
        scenario, sheets, changed = self.scenario, self.sheets, {}
        rows: dict[str, list[dict[str, Cell]]] = {
            "downtime": [self._stop(each) for each in scenario.downtime],
            "shifts": [self._shift(each) for each in scenario.shifts],
            # A pin takes the place of an order's lines, and may be the last to name one of them.
            "lines": [{"line": name} for name in self.floor.lines]
            if pins and "lines" not in sheets.plant
            else [],
        }
        for kind in filter(rows.get, rows):
            old = sheets.plant.get(kind)
            changed[old or kind] = with_plant_rows(old, kind, rows[kind], self.settings)
        if scenario.orders or pins:
            changed[sheets.orders] = self._orders(pins)
        return [changed.pop(grid, grid) for grid in self.uploaded] + list(changed.values())

    def _orders(self, pins: Mapping[str, Pin]) -> Grid:
        lines = PlantTables(self.sheets.plant, self.settings).names
        draft = Draft(order_table(self.sheets.orders, self.settings, lines))
        for cells in self.scenario.orders:
            draft.add({title: _typed(text) for title, text in cells.items()})
        for order, pin in pins.items():
            row = self.floor.book.rows[self.floor.instance.position[order]]
            draft.put(row, "line", pin.line)
            draft.put(row, "fixed_start", self._cell(pin.start))
        return draft.grid()

    def _stop(self, stretch: Stretch) -> dict[str, Cell]:
        return {"line": stretch.line, "from": self._cell(stretch.start), "to": self._cell(stretch.end)}

    def _shift(self, stretch: Stretch) -> dict[str, Cell]:
        if "shifts" not in self.sheets.plant:
            raise InputError("The tables have no shifts, so the lines already work round the clock.")
        if stretch.end - stretch.start > timedelta(days=1).total_seconds():
            raise InputError("A shift lasts 24 hours at most.")
        begins, ends = self._cell(stretch.start), self._cell(stretch.end)
        return {"line": stretch.line, "days": begins.date(), "from": begins.time(), "to": ends.time()}


def _typed(text: str) -> Cell:
    """A form's numbers have a decimal point, whatever the file's have."""
    return float(text) if re.fullmatch(r"(0|[1-9][0-9]*)\.[0-9]+", text.strip()) else cleaned(text)
