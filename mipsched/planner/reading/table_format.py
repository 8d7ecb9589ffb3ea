"""The format `table`: a planner's files, workbook or DataFrames as an instance."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from ...core.errors import unknown_name
from ...files.doubts import Question
from ...files.grids import Grid, delimiter_of, first_rows, folded, frame_grid, text_of
from ...files.source import Format, Source
from ..model.book import Orders, PlantOrders
from ..model.compiling import compiled
from ..model.edits import Edit
from ..model.plant import PlantModel
from ..writing.edit_sheet import EDITS, PREVIOUS_PLAN
from .cells.dates import SAY_START
from .edits import read_edits
from .plant_reader import PlantReader
from .replanning import read_present
from .settings import FILE_SETTINGS, TableSettings, loaded_reading, settings_from
from .sheets import Sheets, grids_of, settings_sheet, sorted_sheets, with_usual_encoding
from .tables.layout import HEADER_ROWS
from .tables.meanings import is_title
from .vocabulary import FIELDS_OF


def read_frame(frame: Any, **given: Any) -> Orders | PlantOrders:
    """Read a DataFrame of orders."""
    return read_grids("orders", [frame_grid(frame, "the orders' frame")], given)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Reading makes a million objects and no garbage, and Python would look through them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def _read(source: Source, **given: Any) -> Orders | PlantOrders:
    given = {**given, **({"encoding": source.encoding} if source.encoding else {})}
    return read_grids(source.name, grids_of(source), given, source.encoding)


def read_grids(
    name: str, grids: list[Grid], given: dict[str, Any], encoding: str | None = None
) -> Orders | PlantOrders:
    """Return the instance of a workbook's sheets."""
    instance = compiled(read_model(name, grids, given, encoding))
    if "rounding" not in given:
        again = partial(read_grids, name, grids, {**given, "rounding": "up"}, encoding)
        instance.book = replace(instance.book, rounded_up=again)
    return instance


def read_model(
    name: str,
    grids: list[Grid],
    given: dict[str, Any],
    encoding: str | None = None,
    edits: Sequence[Edit] = (),
) -> PlantModel:
    """Read a workbook's sheets. `given` are the flags, in which a grid may stand for a file."""
    settings = settings_from(given, settings_sheet(grids))
    sheets = sorted_sheets(grids, settings, encoding)
    stored = read_edits(sheets.own[EDITS]) if EDITS in sheets.own else []
    reader = PlantReader(name, sheets, settings, [*stored, *edits])
    _require_known_names(settings, grids, sheets, [column.title for column in reader.orders.columns])

    def result_tick() -> int:
        """A result that names no clock counts in the ticks of the tables by themselves, rounded up."""
        if settings.start is None and reader.model.clock.start:
            cause = "a JSON result has no dates. Use the plan as .xlsx, or name the start that it had"
            raise Question(cause, SAY_START, setting="previous")
        alone = PlantReader(name, sheets, settings.model_copy(update={"rounding": "up"}), stored)
        return compiled(alone.model).book.clock.seconds(1)

    if PREVIOUS_PLAN in sheets.own and settings.previous is None:
        settings = settings.model_copy(update={"previous": [sheets.own[PREVIOUS_PLAN]]})
    return reader.model.but(present=read_present(reader.times, settings, result_tick))


def _require_known_names(
    settings: TableSettings, grids: list[Grid], sheets: Sheets, titles: list[str]
) -> None:
    """A misspelt name in `--ignore` or `--column-unit` would otherwise change nothing, and say nothing."""
    others = sheets.used
    headers = (
        text_of(cell) for grid in others for _, cells in grid.rows[:HEADER_ROWS] for cell in cells[:500]
    )
    names = [*titles, *filter(None, (grid.name for grid in grids))]
    known = set(map(folded, (*names, *headers, "hidden rows")))
    for flag, wanted in (
        ("ignore", settings.ignore),
        ("column_unit", settings.column_unit),
        ("role", settings.role),
    ):
        for name in wanted:
            role, _, title = name.partition(".")
            if folded(name) not in known and not (role in FIELDS_OF and folded(title) in known):
                raise Question(unknown_name("column", name, names), setting=flag)


def as_read_before(source: Source, reading: Any) -> Source:
    """Return a file with the encoding that a saved reading has for it."""
    return with_usual_encoding(source, loaded_reading(reading))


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
