"""Judges the sheets that have no role, and those that have one only by their columns."""

import re
from collections.abc import Collection, Iterator

from ....files.doubts import Choice, Doubt
from ....files.grids import Grid, key_of, text_of
from ..cells.dates import looks_like_date
from ..cells.hours import ranges_in
from ..roles import ROLES, named_roles
from ..settings import TableSettings
from ..sheets import holds_orders
from ..tables.columns import is_number
from ..vocabulary import in_words
from .words import HARMLESS_SHEETS, says

_UNNAMED = re.compile(
    r"((sheet|table|tabelle|blatt|feuille?|hoja|foglio|blad|arkusz) ?)?[0-9]*", re.IGNORECASE
)


def unused_sheet(
    grid: Grid, names: Collection[str], products: Collection[str], settings: TableSettings
) -> Doubt | str:
    """Return a doubt, or a remark if it is harmless. `names` are those of the orders and the lines."""
    ignore, label = Choice("ignore", grid.name), grid.label
    if grid.hidden:
        cause = "the sheet is hidden, so it is not used. Unhide it if it should be"
        return grid.doubt(cause, None, ignore, unused=label)
    if roles := named_roles(grid):
        titles = ", ".join(in_words(name) for name in ROLES[roles[0]].meanings.vocabulary)
        cause = f"it is not used, as it lacks the columns of {roles[0]} ({titles}) or is about something else"
        return grid.doubt(cause, None, Choice("role", roles[0], grid.name), ignore, unused=label)
    if holds_orders(grid, settings):
        cause = "it holds orders too, and is not used. Put all orders in one sheet"
        return grid.doubt(cause, None, ignore, unused=label)
    cells = {cell for _, row in grid.rows[:2000] for cell in row[:100] if cell is not None}
    has_figures = any(
        not isinstance(c, str) or is_number(c) or looks_like_date(c, surely=True) or ranges_in(c)
        for c in cells
    )
    has_names = any(isinstance(cell, str) and not cell.isdigit() and cell in names for cell in cells)
    if says(HARMLESS_SHEETS, grid.name):
        matters = has_figures and has_names
    else:
        matters = has_figures or has_names or any(key_of(text_of(cell)) in products for cell in cells)
    if matters:
        return grid.doubt("the sheet is not used", None, ignore, unused=label)
    return f"sheet {grid.name!r} is not used"


def guessed_calendar(grid: Grid, settings: TableSettings) -> Iterator[Doubt]:
    """Shifts, breaks, downtime and much else have a From and a To. Only a sheet's name tells them apart."""
    is_said = getattr(settings, grid.role, None) is not None or settings.role_of(grid) or named_roles(grid)
    if grid.role in ("shifts", "downtime") and not is_said and not _UNNAMED.fullmatch(grid.name):
        roles = (grid.role, *["breaks"] * (grid.role == "shifts"))
        choices = (*(Choice("role", role, grid.name) for role in roles), Choice("ignore", grid.name))
        yield grid.doubt(f"by its columns alone it is read as the {grid.role}", None, *choices)
