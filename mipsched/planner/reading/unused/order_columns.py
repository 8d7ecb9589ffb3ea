"""Judges the orders' unused columns.

A title of the business or the product shows a column to be harmless. So do values that could be no line,
tool, step, progress or bar.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, pairwise

from ....core.records import shown
from ....files.doubts import Doubt, such_as
from ....files.grids import key_of, text_of
from ....files.written_numbers import NumberReader
from ...model.plant import Status
from ..cells.titles import names_in
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..orders.status import status_of
from ..plant.lines import LineNames
from ..tables.columns import Column, Table, is_number, states_a_length
from ..tables.meanings import Meanings, misspelt
from ..tables.quantities import starts_as_number
from ..tables.times import TimeReader
from ..vocabulary import ORDER_TITLES, in_words
from . import words
from .left_over import cell_that_says, in_doubt, is_one_text, left_over
from .words import says, words_in

_ABOUT_TIME = re.compile(
    r"time|duration|zeit|dauer|temps|duree|tiempo|duracion|tempo|durata|^cur(e|ing)$|ying$"
)
_A_LINE = re.compile(
    r"(line|linie|ligne|l[ií]nea|machine|maschine|m[áa]quina|macchina|press|extruder) ?[-#]? ?\w{1,3}",
    re.IGNORECASE,
)
_A_CODE = re.compile(r"[A-Z]{1,8}[-_ ]?[0-9]{1,3}[A-Z]?")
_SHORTEST_NUMERIC_ID = 4
"""Shorter numbers, such as priorities, coincide with ids by chance."""
_MOST_WORDS_IN_A_NAME = 3
_MOST_NAMES = 60
"""A column with more different values names no lines."""
_TOO_FEW_TO_REPEAT = 3
"""So few orders may each have a line of their own."""
_LARGEST_FACTOR = 128
"""Of cavities, passes or steps."""
_FEWEST_OF_A_SYSTEM = 12
"""So many columns of prices, customers and the like show a table to be a system's export."""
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
_NAMED_IN_WORDS = ("line", "tool", "operation", "crew")


class OrderColumns:
    """`table` has the open orders. `names` are those of all orders, done ones included."""

    def __init__(
        self,
        table: Table,
        names: Collection[str],
        lines: LineNames,
        tools: Collection[str],
        times: TimeReader,
        meanings: Meanings,
    ) -> None:
        self._table, self._names, self._lines = table, names, lines
        self._times, self._meanings, self._tools = times, meanings, set(map(key_of, tools))
        self._open_titles = {
            name: each.field
            for name, each in meanings.usual.items()
            if each.field in _RULES and each.field not in table.fields
        }
        unknown = sum(column.parsed.name not in meanings.usual for column in table.fields.values())
        self._is_foreign = unknown > max(1, len(table.fields) / 2)
        """Whether its titles are in a language or a code that we do not read."""
        of_business = sum(says(words.HARMLESS, column.title) for column in table.others)
        self._minds_shapes = self._is_foreign or of_business < _FEWEST_OF_A_SYSTEM
        """Whether a column is in doubt merely for having few values. A planner's own columns are each there
        for a reason. A system exports dozens that are not, and gives lines and tools their usual titles."""

    def doubts(self, judged_elsewhere: Collection[str] = ()) -> Iterator[Doubt]:
        """Raises a Question where the plan would surely be wrong. Some roles' columns are passed over."""
        table, chosen = self._table, self._meanings.chosen
        columns = [
            c
            for c in left_over(table)
            if not ((usual := self._meanings.usual.get(c.parsed.name)) and chosen.get(usual.field) == "")
            and c.grid.role not in judged_elsewhere
        ]
        if "due" not in (*table.fields, *chosen) and (dated := [c for c in columns if c.holds_dates]):
            column = max(dated, key=self._likeness_to_a_due_date)
            cause = "it holds dates, but no column holds the due date"
            raise column.error(cause, table.header_line, column.read_as("due"), column.to_ignore())
        for column in columns:
            if doubt := self._of_dates(column) if column.holds_dates else self._of_others(column):
                yield doubt

    def _likeness_to_a_due_date(self, column: Column) -> tuple[bool, ...]:
        is_a_record = says(words.RECORD_DATES, column.title)
        return says(words.ABOUT_THE_END, column.title), not self._has_passed(column), not is_a_record

    def _has_passed(self, column: Column) -> bool:
        with suppress(ValueError, OverflowError):
            spans = (self._times.peeked(cell, column) for cell in set(column.filled))
            return all(span is None or span.first <= 0 for span in spans)
        return False

    def _of_dates(self, column: Column) -> Doubt | None:
        if says("actual|started|real|ist|finished|completed", column.title):
            return in_doubt(column, "it may say when work began or ended", column.read_as("actual_start"))
        if says(words.MATERIAL_DATES, column.title) and not self._has_passed(column):
            return in_doubt(column, "it may say when material comes", column.read_as("material_date"))
        if says(words.RECORD_DATES, column.title) or (
            self._has_passed(column) and not says(words.ABOUT_THE_END, column.title)
        ):
            return None
        return in_doubt(column, "it holds dates", column.read_as("release"), column.read_as("deadline"))

    def _of_others(self, column: Column) -> Doubt | None:
        if doubt := self._by_names(column):
            return doubt
        if says(words.NEIGHBOURS, column.title) and "operation" in self._table.fields:
            is_as_numbered = self._follows_the_numbers(column)
            return None if is_as_numbered else in_doubt(column, "it orders the operations otherwise")
        is_mere_text = is_one_text(column) and not any(
            map(column.mostly, (starts_as_number, is_yes_or_no, states_a_length))
        )
        is_one_tool = len(self._lines.names) > 1 and says(words.MAY_HOLD["tool"], column.title)
        if says(words.HARMLESS, column.title) or (
            is_mere_text and not (is_one_tool and _A_CODE.fullmatch(column.texts[0]))
        ):
            return None
        if doubt := self._by_title(column):
            return doubt
        if says(words.NAMING, column.title):
            return None
        is_titled_an_order = column.parsed.name in names_in(ORDER_TITLES["id"][0])
        if is_titled_an_order and "operation" not in self._table.fields and _is_shared(column):
            cause = "it may join rows into one order, whose operations follow one another"
            return in_doubt(column, cause, column.read_as("id"))
        if column.mostly(is_yes_or_no) and all(
            is_yes_or_no(c) or not is_number(c) for c in set(column.filled)
        ):
            return self._of_marks(column)
        return self._of_numbers(column) if column.mostly(starts_as_number) else self._of_texts(column)

    def _by_names(self, column: Column) -> Doubt | None:
        """Whatever its title, a column is in doubt if it names what the plan knows, or bars an order."""
        table = self._table
        pairs = zip(column.texts, table.fields["id"].texts, strict=True)
        named = (p for text, own in pairs if text for p in re.split(r"\s*[,;]\s*", text) if p and p != own)
        is_titled = says(words.LINKS, column.title)
        if (first := next(named, None)) and all(
            name in self._names and (is_titled or _is_distinctive(name)) for name in chain([first], named)
        ):
            return in_doubt(
                column, "it names other orders", column.read_as("after"), column.read_as("before")
            )
        if column.mostly(is_number):
            return None
        like_lines = len(set(column.filled)) > 1 and column.mostly(lambda cell: _A_LINE.fullmatch(str(cell)))
        if column.mostly(lambda cell: self._lines.knows(text_of(cell))) or (
            "line" not in table.fields and like_lines
        ):
            return in_doubt(column, "it seems to name lines", column.read_as("line"))
        if column.mostly(lambda cell: key_of(text_of(cell)) in self._tools):
            return in_doubt(column, "it seems to name tools", column.read_as("tool"))
        if bar := cell_that_says(words.BARS, column):
            return in_doubt(column, f"it says {shown(bar)} of an order")
        return None

    def _by_title(self, column: Column) -> Doubt | None:
        fields, title = self._table.fields, column.title
        is_numeric, is_a_name = column.mostly(starts_as_number), says(words.NAMING, title)
        for name, pattern in words.MAY_HOLD.items():
            is_settled = (
                name in _NAMED_IN_WORDS and name in fields and (is_a_name or self._goes_with(column, name))
            )
            if says(pattern, title) and not is_settled and (is_numeric or name in _NAMED_IN_WORDS):
                return in_doubt(column, f"it may hold the {in_words(name)}", column.read_as(name))
        if _holds_times(column):
            return in_doubt(column, "it holds times", such_as("column", title, "FIELD"))
        if not is_a_name and (near := misspelt(column.parsed.name, self._open_titles)):
            name = self._open_titles[near]
            return in_doubt(column, f"it may hold the {in_words(name)}", column.read_as(name))
        is_set = any(not is_yes_or_no(cell) or yes_or_no(cell) for cell in set(column.filled))
        if says(words.FLAGS, title) and is_set and (column.mostly(is_yes_or_no) or not is_numeric):
            return in_doubt(column, "it may bar or fix some orders")
        return None

    def _of_marks(self, column: Column) -> Doubt | None:
        answers = {is_yes_or_no(cell) and yes_or_no(cell) for cell in set(column.cells)}
        if len(answers) == 1 or not self._minds_shapes or says(words.MARKS, column.title):
            return None
        return in_doubt(column, "it says yes of some orders and no of others")

    def _of_numbers(self, column: Column) -> Doubt | None:
        texts, fields = set(column.texts) - {""}, self._table.fields
        if says(words.PROPERTIES, column.title):
            return None
        if self._is_part_of_the_quantity(column):
            return in_doubt(column, "it may hold what is done", column.read_as("done_quantity"))
        if "%" in column.title or any(text.endswith("%") for text in texts):
            return in_doubt(column, "it may hold what is done", column.read_as("percent_complete"))
        if self._minds_shapes and "processing_time" not in fields and column.mostly(_is_near_one):
            return in_doubt(column, "it may be a factor of the duration", column.read_as("efficiency"))
        is_whole = all(text.isascii() and text.isdigit() for text in texts)
        if column.parsed.measures_something_else or not (is_whole and self._minds_shapes):
            return None
        is_small = all(len(text) < 4 and int(text) <= _LARGEST_FACTOR for text in texts)
        if is_small and texts != {"1"} and "processing_time" not in fields:
            return in_doubt(column, "it may be a factor of the duration", column.read_as("cavities"))
        if _is_shared(column) and (is_small or not self._lines.names):
            choices = column.read_as("line"), column.read_as("operation")
            return in_doubt(column, "it may number lines or operations", *choices)
        return None

    def _of_texts(self, column: Column) -> Doubt | None:
        table, texts = self._table, set(column.texts) - {""}
        if "operation" in table.fields and "line" not in table.fields and self._varies_within_orders(column):
            choices = column.read_as("line"), column.to_ignore("one line does all")
            cause = "it may say where each operation runs, and no column does"
            raise column.error(cause, table.header_line, *choices)
        if len(texts) > _MOST_NAMES or not column.mostly(_is_a_name):
            return None
        begun = (Status.DONE, Status.STARTED)
        if (said := next((t for t in sorted(texts) if status_of(t) in begun), None)) and not self._goes_with(
            column, "status"
        ):
            return in_doubt(column, f"it says {shown(said)} of an order", column.read_as("status"))
        if (
            self._is_foreign
            and not self._goes_with(column, "family")
            and (_is_shared(column) or None in column.cells)
        ):
            fields = map(column.read_as, ("line", "tool", "status"))
            return in_doubt(column, "it may name lines or tools, or hold a status", *fields)
        if says(words.PROPERTIES, column.title) or column.mostly(status_of):
            return None
        is_code = column.mostly(lambda cell: _A_CODE.fullmatch(str(cell)))
        if _is_shared(column):
            may_matter = is_code or (self._minds_shapes and len(self._lines.names) != 1)
            may_matter &= not self._goes_with(column, "family")
        else:
            is_too_short = 1 < len(column.filled) == len(column.cells) <= _TOO_FEW_TO_REPEAT
            may_matter = is_too_short and self._minds_shapes and not self._lines.names
            may_matter &= column.parsed.name not in self._meanings.usual and (is_code or self._is_foreign)
        choices = column.read_as("line"), column.read_as("tool")
        return in_doubt(column, "it may name lines or tools", *choices) if may_matter else None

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
        sign = -1 if says("next|following|nachfolger", column.title) else 1
        pairs = (pair for rows in routes.values() for pair in pairwise(sorted(rows)[::sign]))
        return all(int(named or 0) == number for (number, _), (_, named) in pairs)

    def _is_part_of_the_quantity(self, column: Column) -> bool:
        """What is done is never more than the quantity, a good part of it somewhere, and no fixed share."""
        numbers = NumberReader(column.cells, ".")
        with suppress(ValueError, ZeroDivisionError):
            pairs = set(zip(column.cells, self._table.values("quantity", lambda cell: cell), strict=True))
            parts = {numbers.read(part or 0) / numbers.read(whole) for part, whole in pairs}
            varies = len(parts) > 1 or len(column.cells) == 1
            return (
                not column.parsed.remark and varies and min(parts) >= 0 and Fraction(1, 10) <= max(parts) <= 1
            )
        return False


def _is_a_name(cell: object) -> bool:
    return len(str(cell).split()) <= _MOST_WORDS_IN_A_NAME


def _is_near_one(cell: object) -> bool:
    return bool(re.fullmatch(r"(0[.,][5-9]|1[.,][0-9])[0-9]?", str(cell)))


def _is_shared(column: Column) -> bool:
    """Say whether it sorts the orders into a few groups."""
    return 1 < len(set(column.filled)) < min(len(column.filled), _MOST_NAMES)


def _is_distinctive(name: str) -> bool:
    return len(name) >= _SHORTEST_NUMERIC_ID or not name.isdigit()


def _holds_times(column: Column) -> bool:
    title = column.parsed
    has_unit = (title.unit and title.unit != "min") or "min" in words_in(column.title).split()[1:]
    is_titled = has_unit or _ABOUT_TIME.search(title.name)
    return column.mostly(states_a_length) or bool(is_titled and column.mostly(is_number))
