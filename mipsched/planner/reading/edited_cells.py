"""The planner's own columns in an edited plan, and the cells that were typed over to no effect."""

import re
from contextlib import suppress
from fractions import Fraction

from ...files.grids import Cell, Grid, key_of, text_of
from ...files.written_numbers import NumberReader
from ..model.plant import PlanRow
from ..planning.floor import Floor
from ..planning.titles import LIST_TITLES, PLAN_TITLES, base_title
from ..writing.plan_sheets import OwnColumns, cell_text
from .edited_rows import Entry

_MOST_NOTES = 8


def own_columns_of(rows: list[PlanRow], lists: list[Grid]) -> OwnColumns:
    """Return the columns that are not ours.

    What was written on a line's list counts where the plan is empty.
    """
    columns: dict[str, dict[str, Cell]] = {}
    tables = [[{**row.cells, "job": row.job} for row in rows]]
    for grid in lists:
        (_, header), *body = grid.rows
        tables.append([dict(zip(map(text_of, header), cells, strict=False)) for _, cells in body])
    for k, table in enumerate(tables):
        for cells in table:
            name = text_of(cells.get("job"))
            for title, cell in cells.items():
                if title and base_title(title) not in PLAN_TITLES + LIST_TITLES * bool(k):
                    own = columns.setdefault(title, {})
                    own[name] = cell if own.get(name) is None else own[name]
    return columns


def typed_over(floor: Floor, entries: list[Entry], columns: OwnColumns) -> list[str]:
    """Name the cells that repeat the orders' but differ from them, and drop those from `columns`."""
    meant = {use.title for use in floor.book.account.columns if use.fields and "status" not in use.fields}
    notes = []
    for title, cells in (each for each in floor.book.carried if each[0] in meant and each[0] in columns):
        typed = [(e.row.job, e.row.cells.get(title), cells[e.job]) for e in entries if title in e.row.cells]
        for name, cell, own in (each for each in typed if not _is_the_same(*each[1:])):
            notes.append(
                f"The {title} of {name}, {cell_text(cell) or 'empty'}, is not used: the orders have "
                f"{cell_text(own) or 'none'}. Change it there."
            )
            columns[title].pop(name, None)  # type: ignore[attr-defined]
    return notes[:_MOST_NOTES] + [f"So it is with {len(notes) - _MOST_NOTES:,} more cells."] * (
        len(notes) > _MOST_NOTES
    )


def _is_the_same(cell: Cell, own: Cell) -> bool:
    """A spreadsheet gives a number or a date another form, so only plain numbers and words are compared."""
    numbers = NumberReader((), mark=".")
    with suppress(ValueError):
        return abs(numbers.read(cell) - numbers.read(own)) < Fraction(1, 10**5)
    is_plain = all(
        each is None or (isinstance(each, str) and not re.search(r"[0-9]", each)) for each in (cell, own)
    )
    return not is_plain or key_of(text_of(cell)) == key_of(text_of(own))
