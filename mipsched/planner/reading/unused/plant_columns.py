"""Judges the unused columns of the plant's tables, where all but a label is in doubt."""

import re
from collections.abc import Collection, Iterator

from ....core.records import shown
from ....files.doubts import Doubt
from ....files.grids import key_of, text_of
from ..cells.hours import ranges_in
from ..cells.titles import parsed_title
from ..cells.weekdays import names_days
from ..cells.yes_no import is_yes_or_no
from ..roles import ROLES
from ..tables.columns import Column, Table, is_number, is_time_of_day, states_a_length
from ..vocabulary import CURRENT, in_words
from . import words
from .left_over import cell_that_says, in_doubt, is_one_text, left_over
from .words import says, words_in

_LIST = re.compile(r"\s*[,;/|\n]\s*")
_IN_CELLS = {
    "downtime": words.QUALIFIES,
    "shifts": f"{words.BARS}|{words.QUALIFIES}",
    "lines": f"{words.BARS}|{words.BROKEN}",
    "tools": f"{words.BARS}|{words.BROKEN}",
}
"""By a table's role, the words in a remark that change what its row means."""


def plant_columns(table: Table, products: Collection[str], lines: Collection[str]) -> Iterator[Doubt]:
    """`products` and `lines` are the names that the orders use, each by its `key_of`."""
    role = table.grid.role
    usual = ROLES[role].meanings.usual if role in ROLES else {}
    for column in left_over(table):
        kind, meant = _kind_of(column), usual.get(column.parsed.name)
        if role == "routings" and says(words.HARMLESS, column.title):
            if says("version|variant|revision|rev", column.title) and _differs_within_an_item(table, column):
                yield in_doubt(column, "it may tell several routings of an item apart")
        elif kind and not (says(words.LABELS, column.title) and len(set(column.texts)) == len(column.cells)):
            is_days = kind == "days" and role in ("shifts", "breaks", "crews")
            yield in_doubt(column, f"it holds {kind}", *[column.read_as("days")] * is_days)
        elif meant and meant.field not in table.fields and any(map(is_number, column.cells)):
            cause = f"not all of it will do as the {in_words(meant.field)}"
            yield in_doubt(column, cause, column.read_as(meant.field))
        elif remark := cell_that_says(_IN_CELLS.get(role, words.BARS), column):
            yield in_doubt(column, f"it says {shown(remark)}")
        elif role in ("lines", "tools", "crews") and _names_some(column, products):
            yield in_doubt(column, "it may say what can be made, as only the orders and the rates do")
        elif role in ("tools", "crews") and _names_some(column, lines):
            yield in_doubt(column, "it may say which lines they serve")
        elif remark := _names_what_its_row_does_not(table, column, products, lines):
            yield in_doubt(column, f"it says {shown(remark)}")
        elif not kind and not _is_a_label(table, column):
            yield in_doubt(column, "it may hold a rule")


def _kind_of(column: Column) -> str | None:
    tests = {
        "times": lambda cell: states_a_length(cell) or is_time_of_day(cell) or ranges_in(cell),
        "numbers": lambda cell: is_number(cell) or text_of(cell).endswith("%"),
        "yes or no": is_yes_or_no,
        "days": names_days,
        "units": lambda cell: len(text_of(cell)) < 20 and parsed_title(f"x ({text_of(cell)})").per,
    }
    return (
        "dates" if column.holds_dates else next((k for k, test in tests.items() if column.mostly(test)), None)
    )


def _is_a_label(table: Table, column: Column) -> bool:
    role, title = table.grid.role, column.title
    if says(f"{words.LABELS}|{words.HARMLESS}|{words.NAMING}", title):
        return True
    if is_one_text(column):
        # It may still be what all rows lack: their days, or their unit.
        lacks_days = role == "shifts" and "days" not in table.fields and not table.used
        return not lacks_days and not parsed_title(f"x ({column.texts[0]})").unit
    if any(
        says(pattern, title)
        for pattern in (words.PLANT_RULES, words.MAY_HOLD["tool"], words.MAY_HOLD["crew"])
    ):
        return False
    is_of_a_place = role in ("shifts", "breaks", "downtime") and not says("type|typ|kind", title)
    return says(words.EQUIPMENT, title) and not (is_of_a_place and "line" not in table.fields)


def _names_some(column: Column, names: Collection[str]) -> bool:
    return column.mostly(lambda cell: all(key_of(part) in names for part in _LIST.split(text_of(cell))))


def _names_what_its_row_does_not(
    table: Table, column: Column, products: Collection[str], lines: Collection[str]
) -> str | None:
    """Return a remark that names a line in a row for all lines, or a product in a line's row."""
    role = table.grid.role
    if role == "lines" and says(words.NAMING, column.title):
        return None
    names = products if role == "lines" else lines if role in ("shifts", "breaks", "downtime") else ()
    distinctive = {words_in(name) for name in names if len(name) > 1 and not name.isdigit()} - {""}
    own = [""] * len(column.texts) if role == "lines" else table.texts("line")
    remarks = {text: f" {words_in(text)} " for text, line in zip(column.texts, own, strict=True) if not line}
    return next((text for text, said in remarks.items() if any(f" {n} " in said for n in distinctive)), None)


def _differs_within_an_item(table: Table, column: Column) -> bool:
    items = table.texts("item")
    return len(set(zip(items, column.texts, strict=True))) > len(set(items))


def doubt_the_current_family(lines: Table, has_changeovers: bool) -> Iterator[Doubt]:
    """A line's `Product` is what it is set up for, unless that makes no sense. It may be what it can make."""
    column = lines.fields.get("family")
    if not (column and column.filled) or re.match(CURRENT, column.parsed.name):
        return
    if not has_changeovers or any(re.search(r"[;,] ?[^\W\d]", text) for text in column.texts):
        cause = "it is read as what a line is set up for, and not as all that it can make"
        yield column.doubt(cause, None, column.read_as("family", "that is right"), column.to_ignore("not"))


def slips(column: Column, wanted: Collection[str]) -> Iterator[Doubt]:
    """Yield a doubt for each row that goes unused only because its name has other punctuation."""
    keys, alike = set(map(key_of, wanted)), {re.sub(r"\W", "", key_of(name)): name for name in wanted if name}
    for text, row in dict(zip(column.texts, column.lines, strict=True)).items():
        if key_of(text) not in keys and (near := alike.get(re.sub(r"\W", "", key_of(text)))):
            yield column.doubt(f"{shown(text)} is not used. Did you mean {shown(near)}?", row)
