"""Judges each column and sheet that nothing took.

It is harmless where that can be shown, or else in doubt.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, pairwise

from ...core.records import shown
from ...files.doubts import Choice, Doubt, such_as
from ...files.grids import Grid, folded, key_of, text_of
from ...files.written_numbers import NumberReader
from .cells.dates import looks_like_date
from .cells.hours import ranges_in
from .cells.weekdays import weekday_named
from .cells.yes_no import is_yes_or_no, yes_or_no
from .plant.lines import LineNames
from .roles import ROLES, named_roles
from .settings import TableSettings
from .sheets import holds_orders
from .tables.columns import Column, Table, is_number, is_time_of_day, states_a_length
from .tables.meanings import Meanings, misspelt
from .tables.quantities import starts_as_number
from .tables.times import TimeReader
from .vocabulary import (
    ABOUT_THE_END,
    FLAGS,
    HARMLESS,
    HARMLESS_SHEETS,
    LABELS,
    MAY_HOLD,
    NEIGHBOURS,
    PLANT_RULES,
    RECORD_DATES,
    in_words,
)

_ABOUT_TIME = re.compile(r"time|duration|zeit|dauer|temps|duree|tiempo|duracion|tempo|durata")
_A_LINE = re.compile(
    r"(line|linie|ligne|l[ií]nea|machine|maschine|m[áa]quina|macchina|press|extruder) ?[-#]? ?\w{1,3}",
    re.IGNORECASE,
)
_A_CODE = re.compile(r"[A-Z]{1,8}[-_ ]?[0-9]{1,3}[A-Z]?")
_BARS = re.compile(
    r"\b(on hold|blocked|do not (run|use|plan|produce|start)|not (available|released|approved)|"
    r"out of (service|order|stock)|"
    r"missing|shortage|cancell?ed|gesperrt)\b"
)
_SHORTEST_NUMERIC_ID = 4
"""Shorter numbers, such as priorities, coincide with ids by chance."""
_RULES = (
    "status",
    "line",
    "deadline",
    "fixed_start",
    "can_pause",
    "setup_time",
    "operation",
    "tool",
    "cavities",
)


def _words_in(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))))


def _says(pattern: str, title: str) -> bool:
    return bool(re.search(rf"(?<![^ ])({pattern})(?![^ ])", _words_in(title)))


def _in_doubt(column: Column, cause: str, *choices: Choice) -> Doubt:
    return column.doubt(f"{cause}, and is not used", None, *choices, column.to_ignore(), unused=column.title)


def _left_over(table: Table) -> Iterator[Column]:
    """Yield the columns that say something that no used column does."""
    used = [column.texts for column in (*table.fields.values(), *table.used)]
    for column in table.others:
        is_blank = all(not text.strip("0.,:-") for text in set(column.texts))
        if not (column.ignored or column in table.used or is_blank or column.texts in used):
            yield column


class OrderColumns:
    """Judges the unused columns of the open orders. `names` are those of all orders, done ones included."""

    def __init__(
        self,
        table: Table,
        names: Collection[str],
        lines: LineNames,
        tools: Collection[str],
        times: TimeReader,
        meanings: Meanings,
    ) -> None:
        self._table, self._names, self._lines, self._times, self._meanings = (
            table,
            names,
            lines,
            times,
            meanings,
        )
        self._tools = set(map(key_of, tools))
        self._open_titles = {
            name: each.field
            for name, each in meanings.usual.items()
            if each.field in _RULES and each.field not in table.fields
        }

    def doubts(self) -> Iterator[Doubt]:
        """Raises a Question where the plan would surely be wrong."""
        table, chosen = self._table, self._meanings.chosen
        columns = [
            c
            for c in _left_over(table)
            if not ((usual := self._meanings.usual.get(c.parsed.name)) and chosen.get(usual.field) == "")
        ]
        if (
            "due" not in table.fields
            and "due" not in chosen
            and (dated := [c for c in columns if c.holds_dates])
        ):
            column = max(
                dated,
                key=lambda c: (
                    _says(ABOUT_THE_END, c.title),
                    not self._has_passed(c),
                    not _says(RECORD_DATES, c.title),
                ),
            )
            cause = "it holds dates, but no column holds the due date"
            raise column.error(cause, table.header_line, column.read_as("due"), column.to_ignore())
        for column in columns:
            if (
                doubt := self._of_dates(column)
                if column.holds_dates
                else self._by_values(column) or self._by_title(column)
            ):
                yield doubt

    def _has_passed(self, column: Column) -> bool:
        with suppress(ValueError, OverflowError):
            spans = (self._times.peeked(cell, column) for cell in set(column.filled))
            return all(span is None or span.first <= 0 for span in spans)
        return False

    def _of_dates(self, column: Column) -> Doubt | None:
        if _says("actual|started|real|ist|finished|completed", column.title):
            return _in_doubt(column, "it may say when work began or ended", column.read_as("actual_start"))
        if _says(MAY_HOLD["material_date"], column.title) and not self._has_passed(column):
            return _in_doubt(column, "it may say when material comes", column.read_as("material_date"))
        if _says(RECORD_DATES, column.title) or (
            self._has_passed(column) and not _says(ABOUT_THE_END, column.title)
        ):
            return None
        return _in_doubt(column, "it holds dates", column.read_as("release"), column.read_as("deadline"))

    def _by_values(self, column: Column) -> Doubt | None:
        table, texts = self._table, set(column.texts) - {""}
        pairs = zip(column.texts, table.fields["id"].texts, strict=True)
        named = (
            part
            for text, own in pairs
            if text
            for part in re.split(r"\s*[,;]\s*", text)
            if part and part != own
        )
        if (first := next(named, None)) and all(
            name in self._names and _is_distinctive(name) for name in chain([first], named)
        ):
            return _in_doubt(
                column, "it names other orders", column.read_as("after"), column.read_as("before")
            )
        if column.mostly(is_number):
            return None
        like_lines = len(texts) > 1 and column.mostly(lambda cell: _A_LINE.fullmatch(str(cell)))
        if column.mostly(lambda cell: self._lines.knows(text_of(cell))) or (
            "line" not in table.fields and like_lines
        ):
            return _in_doubt(column, "it seems to name lines", column.read_as("line"))
        if column.mostly(lambda cell: key_of(text_of(cell)) in self._tools):
            return _in_doubt(column, "it seems to name tools", column.read_as("tool"))
        if bar := next(
            (text for text in sorted(texts) if len(text) < 60 and _BARS.search(folded(text))), None
        ):
            return _in_doubt(column, f"it says {shown(bar)} of an order")
        return None

    def _by_title(self, column: Column) -> Doubt | None:
        table, title, texts = self._table, column.title, set(column.texts) - {""}
        is_numeric = column.mostly(starts_as_number)
        if _says(NEIGHBOURS, title) and "operation" in table.fields:
            return (
                None
                if self._follows_the_numbers(column)
                else _in_doubt(column, "it orders the operations otherwise")
            )
        if _says(HARMLESS, title) or (
            len(texts) == 1
            and None not in column.cells[1:]
            and len(column.cells) > 1
            and not is_numeric
            and not column.mostly(is_yes_or_no)
            and not column.mostly(states_a_length)
        ):
            return None
        for name, words in MAY_HOLD.items():
            is_settled = (
                name in ("line", "operation") and name in table.fields and self._goes_with(column, name)
            )
            if (
                _says(words, title)
                and name != "material_date"
                and not is_settled
                and (is_numeric or name in ("line", "tool", "operation", "crew"))
            ):
                return _in_doubt(column, f"it may hold the {in_words(name)}", column.read_as(name))
        if _holds_times(column):
            return _in_doubt(column, "it holds times", such_as("column", title, "FIELD"))
        if near := misspelt(column.parsed.name, self._open_titles):
            return _in_doubt(
                column,
                f"it may hold the {in_words(self._open_titles[near])}",
                column.read_as(self._open_titles[near]),
            )
        if (
            column.mostly(is_yes_or_no)
            and _says(FLAGS, title)
            and any(is_yes_or_no(c) and yes_or_no(c) for c in column.filled)
        ):
            return _in_doubt(column, "it may bar or fix some orders")
        if is_numeric:
            is_progress = self._is_part_of_the_quantity(column)
            return (
                _in_doubt(column, "it may hold what is done", column.read_as("done_quantity"))
                if is_progress
                else None
            )
        is_shared = 1 < len(texts) < len(column.filled) and not self._goes_with(column, "family")
        if "operation" in table.fields and "line" not in table.fields and self._varies_within_orders(column):
            choices = column.read_as("line"), column.to_ignore("one line does all")
            raise column.error(
                "it may say where each operation runs, and no column does", table.header_line, *choices
            )
        if is_shared and column.mostly(lambda cell: _A_CODE.fullmatch(str(cell))):
            return _in_doubt(
                column, "it may name lines or tools", column.read_as("line"), column.read_as("tool")
            )
        return None

    def _varies_within_orders(self, column: Column) -> bool:
        orders = self._table.texts("id")
        return len(set(zip(orders, column.texts, strict=True))) > len(set(orders))

    def _goes_with(self, column: Column, name: str) -> bool:
        """Say whether a column only gives a field's values other names."""
        other = self._table.texts(name)
        return len(set(zip(other, column.texts, strict=True))) == len(set(other)) == len(set(column.texts))

    def _follows_the_numbers(self, column: Column) -> bool:
        """Say whether a column of previous or next operations names just the neighbours by number."""
        routes: dict[str, list[tuple[float, str]]] = {}
        for order, number, named in zip(
            self._table.texts("id"), self._table.texts("operation"), column.texts, strict=True
        ):
            if not number.isdigit() or not (named or "0").isdigit():
                return False
            routes.setdefault(order, []).append((int(number), named))
        sign = -1 if _says("next|following|nachfolger", column.title) else 1
        pairs = (pair for rows in routes.values() for pair in pairwise(sorted(rows)[::sign]))
        return all(int(named or 0) == number for (number, _), (_, named) in pairs)

    def _is_part_of_the_quantity(self, column: Column) -> bool:
        """What is done is nothing for most orders, and a good part of the quantity for some."""
        numbers = NumberReader(column.cells, ".")
        with suppress(ValueError, ZeroDivisionError):
            pairs = zip(column.cells, self._table.values("quantity", lambda cell: cell), strict=True)
            parts = [numbers.read(part or 0) / numbers.read(whole) for part, whole in pairs]
            is_count = not column.parsed.remark and not all(map(is_yes_or_no, column.filled))
            return is_count and min(parts) == 0 and Fraction(1, 10) <= max(parts) <= 1
        return False


def plant_columns(table: Table) -> Iterator[Doubt]:
    """In one of the plant's tables, any unused number, date, or yes or no is in doubt."""
    usual = ROLES[table.grid.role].meanings.usual if table.grid.role in ROLES else {}
    for column in _left_over(table):
        kinds = {
            "dates": column.holds_dates,
            "times": column.mostly(
                lambda cell: states_a_length(cell) or is_time_of_day(cell) or ranges_in(cell)
            ),
            "numbers": column.mostly(lambda cell: is_number(cell) or text_of(cell).endswith("%")),
            "yes or no": column.mostly(is_yes_or_no),
            "days": column.mostly(
                lambda cell: len(text_of(cell)) > 2 and weekday_named(text_of(cell)) is not None
            ),
        }
        is_label = _says(LABELS, column.title) and len(set(column.texts)) == len(column.cells)
        if (kind := next((name for name, holds in kinds.items() if holds), None)) and not is_label:
            yield _in_doubt(column, f"it holds {kind}")
        elif (
            (meant := usual.get(column.parsed.name))
            and meant.field not in table.fields
            and any(map(is_number, column.cells))
        ):
            yield _in_doubt(
                column, f"not all of it will do as the {in_words(meant.field)}", column.read_as(meant.field)
            )
        elif table.grid.role != "downtime" and (
            bar := next((t for t in column.texts if _BARS.search(folded(t))), None)
        ):
            yield _in_doubt(column, f"it says {shown(bar)}")
        elif (
            not kind
            and len(set(column.filled)) > (len(column.cells) > 1)
            and not _says(f"{LABELS}|{HARMLESS}", column.title)
        ) and (
            any(_says(MAY_HOLD[name], column.title) for name in ("line", "tool", "crew"))
            or _says(PLANT_RULES, column.title)
        ):
            yield _in_doubt(column, "it may hold a rule")


def slips(column: Column, wanted: Collection[str]) -> Iterator[Doubt]:
    """Yield a doubt for each row that goes unused only because its name has other punctuation."""
    keys, alike = set(map(key_of, wanted)), {re.sub(r"\W", "", key_of(name)): name for name in wanted if name}
    for text, row in dict(zip(column.texts, column.lines, strict=True)).items():
        if key_of(text) not in keys and (near := alike.get(re.sub(r"\W", "", key_of(text)))):
            yield column.doubt(f"{shown(text)} is not used. Did you mean {shown(near)}?", row)


def unused_sheet(grid: Grid, names: Collection[str], settings: TableSettings) -> Doubt | str:
    """Return a doubt, or a remark if a sheet is only text that has none of the `names` of orders
    and lines."""
    ignore, label = Choice("ignore", grid.name), grid.label
    if grid.hidden:
        return grid.doubt(
            "the sheet is hidden, so it is not used. Unhide it if it should be", None, ignore, unused=label
        )
    if roles := named_roles(grid):
        titles = ", ".join(in_words(name) for name in ROLES[roles[0]].meanings.vocabulary)
        cause = f"it is not used, as it lacks the columns of {roles[0]} ({titles}) or is about something else"
        return grid.doubt(cause, None, Choice("role", roles[0], grid.name), ignore, unused=label)
    if holds_orders(grid, settings):
        return grid.doubt(
            "it holds orders too, and is not used. Put all orders in one sheet", None, ignore, unused=label
        )
    cells = {cell for _, row in grid.rows[:2000] for cell in row[:100] if cell is not None}
    says_something = any(
        not isinstance(c, str)
        or is_number(c)
        or c in names
        or looks_like_date(c, surely=True)
        or ranges_in(c)
        for c in cells
    )
    if says_something and not _says(HARMLESS_SHEETS, grid.name):
        return grid.doubt("the sheet is not used", None, ignore, unused=label)
    return f"sheet {grid.name!r} is not used"


def _is_distinctive(name: str) -> bool:
    return len(name) >= _SHORTEST_NUMERIC_ID or not name.isdigit()


def _holds_times(column: Column) -> bool:
    title = column.parsed
    is_titled = (
        (title.unit and title.unit != "min") or "min" in _words_in(column.title).split()[1:]
    ) or _ABOUT_TIME.search(title.name)
    return column.mostly(states_a_length) or bool(is_titled and column.mostly(is_number))
