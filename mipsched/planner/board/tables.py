"""A scenario's tables: the sheets that are in force, read as the command line would read them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from ...core.errors import InputError
from ...files.doubts import Choice, Doubt
from ...files.grids import Grid, cleaned, kept_rows, text_of
from ...files.source import MAX_FILE_BYTES, Source
from ..model.edits import RushOrder
from ..model.plant import Operation, PlantModel
from ..reading.orders.table import order_meanings
from ..reading.saved import SavedReading
from ..reading.settings import TableSettings, settings_from
from ..reading.sheets import (
    Sheets,
    grids_of,
    holds_orders,
    settings_sheet,
    sorted_sheets,
    with_usual_encoding,
)
from ..reading.table_format import read_model
from ..reading.tables.layout import header_of
from ..writing.plan_sheets import cell_text
from .scenario import Sources, Typed, Upload
from .store import digest

_SECOND_FILE = 1_000_000
"""Added to the rows' numbers for each further file of a stack."""

Opener = Callable[[str, str, str | None], list[Grid]]
"""Gives the sheets of an upload by its name, its blob and the usual encoding."""


def plain_name(name: str) -> str:
    """Return an upload's name without any folder. It is only ever shown."""
    return "".join(filter(str.isprintable, PurePosixPath(name.replace("\\", "/")).name))[-100:] or "orders"


def sheets_in(name: str, content: bytes, encoding: str | None) -> list[Grid]:
    """Return a file's sheets. A CSV file counts as a sheet of its name."""
    source = Source(Path(name), content)
    if len(content) > MAX_FILE_BYTES:
        raise source.error(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    if not content.strip():
        raise source.error("the file is empty")
    if source.path.suffix.lower() in (".py", ".json"):
        raise source.error("the board takes workbooks and CSV files")
    source = with_usual_encoding(source, SavedReading(settings={"encoding": encoding}))
    return [replace(grid, name=grid.name or source.name) for grid in grids_of(source)]


def typed_grid(name: str, rows: Sequence[Sequence[Typed]]) -> Grid:
    """Return a table of the page. Its rows count from the first under the header, as they do there."""
    lines = kept_rows(name, ((k, [*map(cleaned, row)]) for k, row in enumerate(rows)))
    return Grid(f"the table {name}", lines, name=name)


def order_titles(grid: Grid) -> list[str]:
    """Return the titles of a table of orders, as they are before any choice."""
    return header_of(grid, order_meanings(TableSettings())).titles


@dataclass(frozen=True, eq=False)
class _Stack(Grid):
    """Files of orders with the same header, as one table. A doubt names the file that its row is from."""

    parts: Sequence[Grid] = ()

    def doubt(self, cause: str, line: int | None = None, *choices: Choice, **more: Any) -> Doubt:
        part, row = divmod(line, _SECOND_FILE) if line and line > 0 else (0, line)
        return replace(self.parts[part].doubt(cause, row, *choices, **more), sheet=self.label)


def _stacked(grids: list[Grid]) -> list[Grid]:
    """Join CSV files of orders that have the same header, and no row's first cell in common."""
    lists = [grid for grid in grids if grid.noun == "line"]
    first = next((g for g in lists if holds_orders(g, TableSettings())), None) if lists[1:] else None
    parts = [grid for grid in lists if first and grid.rows[0][1] == first.rows[0][1]]
    ids = [{text_of(cells[0]) for _, cells in part.rows[1:]} for part in parts]
    if not first or len(parts) < 2 or sum(map(len, ids)) > len(set().union(*ids)):
        return grids
    rows = [
        (k * _SECOND_FILE + n, cells) for k, part in enumerate(parts) for n, cells in part.rows[bool(k) :]
    ]
    origin = " and ".join(part.origin for part in parts)
    stack = _Stack(origin, rows, first.noun, first.decimal_hint, first.name, parts=parts)
    return [stack if grid is first else grid for grid in grids if grid is first or grid not in parts]


class ScenarioTables:
    """Reads some sources, with the rush orders added to their orders."""

    def __init__(self, sources: Sources, rush_orders: Sequence[RushOrder], opener: Opener) -> None:
        self.sources, self._rush_orders, self._opener = sources, rush_orders, opener
        self.given = {name: each for name, each in sources.choices.items() if name != "encoding"}
        self.given["reading"] = sources.reading

    def sheets_of(self, file: Upload) -> list[Grid]:
        """Return those of a file's sheets that no later export has replaced."""
        encoding = self.sources.choices.get("encoding") or self.sources.reading.settings.get("encoding")
        return [
            grid for grid in self._opener(file.name, file.blob, encoding) if grid.name not in file.replaced
        ]

    @cached_property
    def uploaded(self) -> list[Grid]:
        return [grid for file in self.sources.files for grid in self.sheets_of(file)]

    @cached_property
    def grids(self) -> list[Grid]:
        typed = self.sources.typed
        own = [typed_grid(name, rows) for name, rows in typed.items()]
        return _stacked([*(grid for grid in self.uploaded if grid.name not in typed), *own])

    @cached_property
    def settings(self) -> TableSettings:
        return settings_from(self.given, settings_sheet(self.grids))

    @cached_property
    def sheets(self) -> Sheets:
        return sorted_sheets(self.grids, self.settings)

    @cached_property
    def _outcome(self) -> PlantModel | InputError:
        try:
            name = Path(self.sheets.orders.origin.partition(", sheet ")[0]).stem
            return read_model(name, self.grids, self.given, edits=self._rush_orders)
        except InputError as failure:
            return failure

    @property
    def model(self) -> PlantModel:
        """Raises an InputError if the tables leave a question open."""
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    @cached_property
    def cells(self) -> dict[str, dict[str, str]]:
        """Each operation's filled cells as text, by their titles."""
        titles = self.model.titles
        return {
            each.id: {
                t: cell_text(cell) for t, cell in zip(titles, each.cells, strict=True) if cell is not None
            }
            for each in self.model.operations
        }

    @cached_property
    def operations(self) -> dict[str, Operation]:
        return {each.id: each for each in self.model.operations}

    @cached_property
    def version(self) -> str:
        """It differs for tables whose cells may."""
        return digest("".join(each.model_dump_json() for each in (self.sources, *self._rush_orders)).encode())
