"""Judges the columns that no field took, by their values: a plan must not pass over what they say."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from ..cells.titles import names_in
from ..tables.columns import Column, Table, is_number, states_a_length
from ..tables.meanings import TYPO, Meanings
from ..vocabulary import PREDECESSORS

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
) -> Iterator[str]:
    """Yield a warning for each doubtful column. Raise an InputError where the plan would surely be wrong."""
    open_titles = {
        name: each.field
        for name, each in meanings.usual.items()
        if each.field in _RULES and each.field not in table.fields
    }
    for column in unused:
        ignore, usual = f'--ignore "{column.title}"', meanings.usual.get(column.parsed.name)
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
                raise column.error(
                    f"{cause}. Give the later orders release dates, and add {ignore}", table.header_line
                )
            if any(name not in done and name.strip("-0") for name in orders):
                yield column.remark(
                    f"predecessors are not supported, so it is not used. Add {ignore} to confirm that"
                )
        elif column.holds_dates and "due" not in table.fields and "due" not in meanings.chosen:
            raise column.error(
                "it holds dates, but no column holds the due date. "
                f'Add --column "due={column.title}", or {ignore}',
                table.header_line,
            )
        elif (
            orders
            and all(name in ids or name in done for name in orders)
            and all(map(_is_distinctive, orders))
        ):
            yield column.remark(
                f"it names other orders, and is not used: no order waits for another. Add {ignore}"
            )
        elif (
            "line" not in table.fields
            and len(set(column.filled)) > 1
            and column.mostly(lambda c: _A_LINE.fullmatch(str(c)))
        ):
            yield column.remark(
                f'it seems to name lines, and is not used. Add --column "line={column.title}", or {ignore}'
            )
        elif doubt := _holds_times(column):
            yield column.remark(
                f"it holds {doubt}, and is not used. "
                f'Name its field with --column "FIELD={column.title}", or add {ignore}'
            )
        elif not usual and (near := _misspelt(column.parsed.name, open_titles)):
            field = open_titles[near]
            yield column.remark(
                f'it is not used. If it holds {field}, add --column "{field}={column.title}"; '
                f"if not, {ignore}"
            )


def unused_columns(table: Table) -> Iterator[str]:
    """Yield a warning for each unused column of times in one of the plant's tables."""
    for column in table.others:
        if not column.ignored and (doubt := _holds_times(column)):
            yield column.remark(
                f'it holds {doubt}, and is not used. Add --ignore "{column.title}" to confirm that'
            )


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


def ambiguous_weight(column: Column, on_calendar: bool) -> Iterator[str]:
    """To a researcher, Weight is a cost. In a plant's export it is as likely to be kilograms."""
    is_heavy = any(is_number(cell) and len(re.split(r"[.,]", str(cell))[0]) > 2 for cell in column.filled)
    if column.parsed.name == "weight" and not column.unit and (on_calendar or is_heavy):
        yield column.remark(
            "it is read as the cost of being late. If it is a mass, add "
            f'--ignore "{column.title}"; if not, confirm it with --column "tardiness_weight={column.title}"'
        )
