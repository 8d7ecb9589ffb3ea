"""Reads the planner's edits: from the sheet in which the board hands them on."""

from typing import Any

from ...core.records import Record, parse
from ...files.grids import Grid, text_of
from ..model.edits import Edit
from ..writing.edit_sheet import EDIT_TITLES, ORDERS_OWN
from ..writing.plan_sheets import cell_text


def read_edits(grid: Grid) -> list[Edit]:
    """The inverse of `writing.edit_sheet`."""
    (_, header), *rows = grid.rows
    edits = []
    for line, cells in rows:
        named = {
            text_of(title): cell_text(cell)
            for title, cell in zip(header, cells, strict=False)
            if cell is not None
        }
        own: dict[str, Any] = {name: named[title] for title, name in EDIT_TITLES.items() if title in named}
        if its := {t.removeprefix(ORDERS_OWN): cell for t, cell in named.items() if t.startswith(ORDERS_OWN)}:
            own["cells"] = its
        edits.append(parse(_Row, {"edit": own}, f"{grid.origin}: row {line}").edit)
    return edits


class _Row(Record):
    edit: Edit
