"""The columns that nothing took, and the doubt that names one."""

from collections.abc import Iterator

from ....files.doubts import Choice, Doubt
from ..tables.columns import Column, Table
from .words import says

_LONGEST_REMARK = 60
"""Characters. A longer text is prose, in which any word may stand."""


def left_over(table: Table) -> Iterator[Column]:
    """Yield the columns that say something that no used column does."""
    used = [column.texts for column in (*table.fields.values(), *table.used)]
    for column in table.others:
        is_blank = all(not text.strip("0.,:-") for text in set(column.texts))
        if not (column.ignored or column in table.used or is_blank or column.texts in used):
            yield column


def in_doubt(column: Column, cause: str, *choices: Choice) -> Doubt:
    """Return the warning that the plan is made without a column."""
    return column.doubt(f"{cause}, and is not used", None, *choices, column.to_ignore(), unused=column.title)


def cell_that_says(pattern: str, column: Column) -> str | None:
    """Return the first short text that has one of these words."""
    texts = (text for text in dict.fromkeys(column.texts) if len(text) < _LONGEST_REMARK)
    return next((text for text in texts if not text.isdigit() and says(pattern, text)), None)


def is_one_text(column: Column) -> bool:
    """Say whether several rows all have the same text."""
    return len(column.cells) > 1 and len(set(column.texts)) == 1
