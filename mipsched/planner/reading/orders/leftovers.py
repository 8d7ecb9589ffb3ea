"""Judges the columns that no field took, by their values: a plan must not pass over what they say."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from ....files.doubts import Doubt, such_as
from ..cells.titles import names_in
from ..tables.columns import Column, Table, is_number, states_a_length
from ..tables.meanings import TYPO, Meanings
from ..vocabulary import PREDECESSORS, in_words

_ABOUT_TIME = re.compile(r"time|duration|zeit|dauer|temps|duree|tiempo|duracion|tempo|durata")
_A_LINE = re.compile(
    r"(line|linie|ligne|l[ií]nea|machine|maschine|m[áa]quina|macchina|press|extruder) ?[-#]? ?\w{1,3}",
    re.IGNORECASE,
)
_SHORTEST_NUMERIC_ID = 4
"""Shorter numbers, such as priorities, coincide with ids by chance."""
_RULES = ("status", "line", "deadline", "fixed_start", "can_pause", "setup_time")


def unused_orders_columns(
    table: Table, unused: list[Column], ids: Collection[str], done: Collection[str], meanings: Meanings
) -> Iterator[Doubt]:
    """Yield a warning for each doubtful column. Raise an InputError where the plan would surely be wrong."""
    open_titles = {
        name: each.field
        for name, each in meanings.usual.items()
        if each.field in _RULES and each.field not in table.fields
    }
    for column in unused:
        ignore, usual = column.to_ignore(), meanings.usual.get(column.parsed.name)
        if column.ignored or not column.filled or (usual and meanings.chosen.get(usual.field) == ""):
            continue
        named = [[part for part in re.split(r"\s*[,;]\s*", text) if part] for text in column.texts]
        orders = [
            part
            for parts, own in zip(named, table.fields["id"].texts, strict=True)
            for part in parts
            if part != own
        ]
        if column.parsed.name in names_in(PREDECESSORS):
            if any(name in ids for name in orders):
                cause = "predecessors are not supported in tables, so the plan would not respect them"
                raise column.error(f"{cause}. Give the later orders release dates", table.header_line, ignore)
            if any(name not in done and name.strip("-0") for name in orders):
                yield column.doubt("predecessors are not supported, so it is not used", None, ignore)
        elif column.holds_dates and "due" not in table.fields and "due" not in meanings.chosen:
            raise column.error(
                "it holds dates, but no column holds the due date",
                table.header_line,
                column.read_as("due"),
                ignore,
            )
        elif (
            orders
            and all(name in ids or name in done for name in orders)
            and all(map(_is_distinctive, orders))
        ):
            yield column.doubt(
                "it names other orders, and is not used: no order waits for another", None, ignore
            )
        elif (
            "line" not in table.fields
            and len(set(column.filled)) > 1
            and column.mostly(lambda c: _A_LINE.fullmatch(str(c)))
        ):
            yield column.doubt(
                "it seems to name lines, and is not used", None, column.read_as("line"), ignore
            )
        elif doubt := _holds_times(column):
            yield column.doubt(
                f"it holds {doubt}, and is not used", None, such_as("column", column.title, "FIELD"), ignore
            )
        elif not usual and (near := _misspelt(column.parsed.name, open_titles)):
            field = open_titles[near]
            yield column.doubt(
                "it is not used",
                None,
                column.read_as(field, f"it holds {in_words(field)}"),
                column.to_ignore("not"),
            )


def unused_columns(table: Table) -> Iterator[Doubt]:
    """Yield a warning for each unused column of times in one of the plant's tables."""
    for column in table.others:
        if not column.ignored and (doubt := _holds_times(column)):
            yield column.doubt(f"it holds {doubt}, and is not used", None, column.to_ignore())


def _misspelt(name: str, titles: Collection[str]) -> str | None:
    """A slip rarely changes the first letter: `source` is a word of its own, and no `resource`."""
    alike = [title for title in titles if title[:1] == name[:1]]
    return next(iter(get_close_matches(name, alike, n=1, cutoff=TYPO)), None)


def _is_distinctive(name: str) -> bool:
    return len(name) >= _SHORTEST_NUMERIC_ID or not name.isdigit()


def _holds_times(column: Column) -> str | None:
    if column.holds_dates:
        return "dates"
    title = column.parsed
    is_titled = (title.unit and not title.per) or _ABOUT_TIME.search(title.name)
    has_lengths = column.mostly(states_a_length) or (is_titled and column.mostly(is_number))
    return "times" if has_lengths and any(text.strip("0.,:") for text in column.texts) else None


def ambiguous_weight(column: Column, on_calendar: bool) -> Iterator[Doubt]:
    """To a researcher, Weight is a cost. In a plant's export it is as likely to be kilograms."""
    is_heavy = any(is_number(cell) and len(re.split(r"[.,]", str(cell))[0]) > 2 for cell in column.filled)
    if column.parsed.name == "weight" and not column.unit and (on_calendar or is_heavy):
        yield column.doubt(
            "it is read as the cost of being late",
            None,
            column.to_ignore("it is a mass"),
            column.read_as("tardiness_weight", "not"),
        )
