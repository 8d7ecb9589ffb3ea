"""The planner's edits as a sheet, from which they can be read again."""

from collections.abc import Sequence

from ..model.edits import Edit
from .workbooks import Sheet, sheet_of

EDITS, PREVIOUS_PLAN = "Edits", "Previous plan"
EDIT_TITLES = {
    "Edit": "kind",
    "Order": "order",
    "Line": "line",
    "From": "start",
    "To": "end",
    "% complete": "percent",
    "Rule": "rule",
}
ORDERS_OWN = "order's "
"""Stands before the title of a rush order's cell."""


def edit_sheet(edits: Sequence[Edit]) -> Sheet:
    """Return a row for each edit."""
    return sheet_of(
        [
            {title: getattr(edit, name, None) for title, name in EDIT_TITLES.items()}
            | {ORDERS_OWN + title: cell or None for title, cell in getattr(edit, "cells", {}).items()}
            for edit in edits
        ]
    )
