"""The format `table`: a planner's files, workbook or DataFrames as an instance."""

import os
import re
from typing import Any

from ...core.errors import InputError, unknown_name
from ...core.result import Result
from ...files.grids import Grid, delimiter_of, first_rows, folded, frame_grid, text_of
from ...files.results import is_result
from ...files.source import Format, Source
from ..model.book import Orders, PlantOrders
from ..model.clock import UNITS
from .cells.dates import looks_like_date
from .plant_reader import OrderReader
from .settings import FILE_SETTINGS, TableSettings, settings_from
from .sheets import Sheets, grids_of, settings_sheet, sorted_sheets
from .tables.layout import HEADER_ROWS
from .tables.meanings import is_title


def read_frame(frame: Any, **given: Any) -> Orders | PlantOrders:
    """Read a DataFrame of orders."""
    return read_grids("orders", [frame_grid(frame, "the orders' frame")], given)


def _read(source: Source, **given: Any) -> Orders | PlantOrders:
    return read_grids(source.name, grids_of(source), given, source.encoding)


def read_grids(
    name: str, grids: list[Grid], given: dict[str, Any], encoding: str | None = None
) -> Orders | PlantOrders:
    """Read a workbook's sheets. `given` are the flags, in which a grid may stand for a file."""
    settings = settings_from(given, settings_sheet(grids))
    sheets = sorted_sheets(grids, settings, encoding)
    tables = sheets.orders, sheets.plant, sheets.changeovers
    tick = 60
    if _goes_on_from_a_result(
        settings
    ):  # its times count in the ticks of the tables as they are by themselves
        alone = settings.model_copy(update={"previous": None, "freeze": None, "now": None})
        if settings.start is None and settings.now is not None and looks_like_date(settings.now):
            raise InputError(
                "--previous: a JSON result has no dates. Give the --start that it had, or the plan as .xlsx"
            )
        tick = UNITS[OrderReader(*tables, alone).times.clock.tick]
    reader = OrderReader(*tables, settings, tick)
    _require_known_names(settings, grids, sheets, [column.title for column in reader.everyone.columns])
    instance = reader.instance(name)
    instance.book.reading.extend(f"  {remark}" for remark in sheets.remarks)
    instance.book.warnings.extend(sheets.warnings)
    return instance


def _goes_on_from_a_result(settings: TableSettings) -> bool:
    previous = settings.previous
    return isinstance(previous, Result) or (
        isinstance(previous, str | os.PathLike) and is_result(Source.open(previous))
    )


def _require_known_names(
    settings: TableSettings, grids: list[Grid], sheets: Sheets, titles: list[str]
) -> None:
    """A misspelt name in `--ignore` or `--column-unit` would otherwise change nothing, and say nothing."""
    others = (*sheets.plant.values(), *(grid for grid, _ in sheets.changeovers), sheets.orders)
    headers = (
        text_of(cell) for grid in others for _, cells in grid.rows[:HEADER_ROWS] for cell in cells[:500]
    )
    names = [*titles, *filter(None, (grid.name for grid in grids))]
    known = set(map(folded, (*names, *headers, "hidden rows")))
    for flag, wanted in (("ignore", settings.ignore), ("column-unit", settings.column_unit)):
        for name in wanted:
            if folded(name) not in known:
                raise InputError(f"--{flag}: {unknown_name('column', name, names)}")


def _resembles(source: Source) -> int:
    if source.is_workbook:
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


FORMAT = Format("table", _resembles, _read, tuple(TableSettings.model_fields), file_settings=FILE_SETTINGS)
