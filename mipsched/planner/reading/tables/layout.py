"""Finds a table in a grid: its header, which may take two rows, and the rows that are no data."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from ....core.records import shown
from ....files.doubts import either
from ....files.grids import Cell, Grid, Line, folded, text_of
from ....files.written_numbers import NumberReader
from ...model.wording import listed
from ..cells.dates import looks_like_date
from ..cells.titles import is_only_a_unit, pace_in_caption, parsed_title, unit_in_caption
from ..settings import TableSettings
from .columns import Column, Table, is_number, states_a_length
from .meanings import Meanings

HEADER_ROWS = 30
_TOTALS = (
    r"(?:grand |sub[- ]?|sous[- ]|zwischen|gesamt|teil)?(?:total(?:s|e|es|i)?|sum|summe|suma|somme|somma|"
    r"ergebnis)|gesamt"
)
_ONLY_TOTAL, _SOME_TOTAL = re.compile(rf"(?:{_TOTALS}):?"), re.compile(rf"\b(?:{_TOTALS})\b")
_ENDS_IN_TOTAL = re.compile(rf"\b(?:{_TOTALS}):?$")
_WORDS_IN_A_FOOTER = 3
_LENGTH_FIELDS = ("processing_time", "setup_time", "time_per_piece", "time")


class Header(NamedTuple):
    """`last` is the index of its last row among the grid's."""

    last: int
    titles: list[str]
    fields: set[str]


def header_of(grid: Grid, meanings: Meanings) -> Header:
    """Return the row that names the most fields, joined with the row beside it if that adds to it."""

    def named(last: int, titles: list[str]) -> Header:
        return Header(
            last, titles, {meaning.field for title in titles[:500] if (meaning := meanings.of(title))}
        )

    for k, (line, cells) in enumerate(grid.rows if grid.header_row else ()):
        if line >= (grid.header_row or 0):
            return named(k, [text_of(cell) for cell in cells])
    top = [cells for _, cells in grid.rows[: HEADER_ROWS + 1]]
    if not top:
        raise grid.error("the table is empty")
    rows = [named(k, [text_of(cell) for cell in cells]) for k, cells in enumerate(top)]
    best = max(
        rows[:HEADER_ROWS],
        key=lambda row: (len(row.fields) * (len(row.fields) > 1), len(row.titles), -row.last),
    )
    for upper, lower in ((best.last - 1, best.last), (best.last, best.last + 1)):
        if upper >= 0 and lower < len(top) and not any(map(_is_data, top[lower])):
            both = named(lower, list(_joined(rows[upper].titles, rows[lower].titles, meanings)))
            own = [b for a, b in zip_longest(rows[upper].titles, rows[lower].titles) if b and a != b]
            # A table's only column holds names, and one of them may look like a unit.
            only_units = lower > best.last and len(best.titles) > 1 and own and all(map(is_only_a_unit, own))
            if only_units or both.fields > best.fields:
                return both
    return best


def _is_data(cell: Cell) -> bool:
    return cell is not None and (
        not isinstance(cell, str) or is_number(cell) or looks_like_date(cell, surely=True)
    )


def _joined(upper: list[str], lower: list[str], meanings: Meanings) -> Iterator[str]:
    heading = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        heading = above or (heading if below else "")  # a heading over several columns stands in the first
        if not below or above == below:
            yield above
        elif is_only_a_unit(below):
            yield f"{heading} ({below.strip('()[]')})"
        else:
            both = f"{heading} {below}".strip()
            yield below if meanings.of(below) and not meanings.of(both) else both


def columns_of(grid: Grid, meanings: Meanings, settings: TableSettings) -> Table:
    """Return a grid's table, with no field assigned yet."""
    header = header_of(grid, meanings)
    header_line = grid.rows[header.last][0]
    table = Table(grid, header_line, {}, [])
    rows = _body(table, header)
    if not rows:
        raise grid.error("there are no rows under the header", header_line)
    lines = [line for line, _ in rows]
    for index in range(max(len(header.titles), *(len(cells) for _, cells in rows))):
        title = header.titles[index] if index < len(header.titles) else ""
        cells = [row[index] if index < len(row) else None for _, row in rows]
        if title or any(cell is not None for cell in cells):
            title = title or f"column {index + 1}"
            table.others.append(
                Column(grid, index, title, lines, cells, settings.unit_of(title), settings.ignores(title))
            )
    hidden = [line for line in lines if line in grid.hidden_rows]
    if hidden and not settings.ignores("hidden rows") and not settings.hidden_rows:
        cause = f"row {hidden[0]} is" if len(hidden) == 1 else f"rows {listed(hidden)} are"
        table.doubts.append(
            grid.doubt(
                f"{cause} hidden, and used like the others", None, *either("hidden_rows", "skip", "use")
            )
        )
    if struck := [line for line in lines if line in grid.struck_rows]:
        cause = (
            f"row(s) {listed(struck)} are struck through, and used like the others. Delete what does not hold"
        )
        table.doubts.append(grid.doubt(cause))
    return table


def with_fields(table: Table, meanings: Meanings, settings: TableSettings) -> Table:
    """Return the table with its columns assigned.

    A unit above the header goes to the lengths that lack one.
    """
    grid = table.grid
    titles = {column.title for column in table.others}
    if gone := {
        name: title
        for name, title in meanings.chosen.items()
        if name in settings.saved and title not in titles
    }:
        cause = (
            f"the saved reading names {listed(list(map(shown, gone.values())))}, which the table does not "
            "have"
        )
        table.doubts.append(grid.doubt(cause, table.header_line))
        meanings = replace(
            meanings, chosen={name: title for name, title in meanings.chosen.items() if name not in gone}
        )
    fields = meanings.assigned(grid, table.header_line, table.others)
    others = [column for column in table.others if column not in fields.values()]
    above = [
        text_of(cell) for line, cells in grid.rows[:HEADER_ROWS] if line < table.header_line for cell in cells
    ]
    captions = {
        unit_in_caption(text) for text in above if not meanings.of(text) or not parsed_title(text).unit
    } - {None}
    if len(captions) == 1 and not settings.unit:
        for name in fields.keys() & _LENGTH_FIELDS:
            fields[name] = replace(fields[name], given_unit=fields[name].unit or next(iter(captions)))
    if (
        (rate := fields.get("rate"))
        and not rate.unit
        and len(paces := set(filter(None, map(pace_in_caption, above)))) == 1
    ):
        fields["rate"] = replace(rate, given_unit=paces.pop())
    return replace(table, fields=fields, others=others)


def table_of(grid: Grid, meanings: Meanings, settings: TableSettings) -> Table:
    """Return a grid's table with its columns assigned."""
    return with_fields(columns_of(grid, meanings, settings), meanings, settings)


def _body(table: Table, header: Header) -> list[Line]:
    grid, width = table.grid, len(header.titles)
    rows, block, past_total = grid.rows[header.last + 1 :], 0, False
    kept: list[Line] = []
    for k, (line, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell is not None]
        first, is_last = text_of(filled[0]), line == rows[-1][0]
        skipped = f"{grid.noun} {line} ({shown(first)}) is skipped"
        is_lone_text = len(filled) == 1 < width and isinstance(filled[0], str)
        if (is_last and _ONLY_TOTAL.fullmatch(folded(first))) or _is_total(cells, kept, block):
            table.skipped.append(skipped)
            block, past_total = len(kept), True
        elif (
            cells == grid.rows[header.last][1]
            or (is_lone_text and first.startswith("#"))
            or _is_a_rule(filled)
        ):
            table.skipped.append(skipped)
        elif is_lone_text and _only_remarks(rows[k:]) and (past_total or _is_longer_than_a_name(cells, kept)):
            if past_total:
                table.skipped.append(skipped)
            else:
                table.doubts.append(grid.doubt(f"{skipped}, as a footer"))
        elif len(cells) > width and grid.noun == "line":
            raise grid.error(
                f"it has {len(cells)} cells, and the header has {width}. "
                "A cell that holds the delimiter needs quotation marks",
                line,
            )
        else:
            kept.append((line, cells))
            past_total = False
    return kept


def _is_a_rule(filled: list[Cell]) -> bool:
    """Say whether a row has only dashes or the like, as between a header and its rows."""
    return all(isinstance(cell, str) and not cell.strip("-=_`~+ ") for cell in filled)


def _is_longer_than_a_name(cells: list[Cell], kept: list[Line]) -> bool:
    """A line or an item may have a name of several words, and no other cell."""
    at = len(cells) - 1
    names = (len(text_of(row[at]).split()) for _, row in kept if at < len(row))
    return len(text_of(cells[at]).split()) >= max(_WORDS_IN_A_FOOTER, max(names, default=0) + 2)


def _only_remarks(rows: list[Line]) -> bool:
    return len(rows) <= HEADER_ROWS and all(sum(cell is not None for cell in cells) == 1 for _, cells in rows)


def _is_total(cells: list[Cell], kept: list[Line], block: int) -> bool:
    """A total says so, and either adds up the rows above it or lacks a cell that they all have.

    So an order for the customer Total is none. A row of nothing but sums needs no label.
    """
    if not kept or not _may_be_total(cells, kept[0][1]):
        return False
    words = [folded(c) for c in cells if isinstance(c, str) and not is_number(c) and not states_a_length(c)]
    labelled = any(_SOME_TOTAL.search(word) for word in words)
    if words and not labelled:
        return False
    present = [cell is not None for cell in cells] + [False] * len(kept[0][1])
    lacks = any(
        not present[k] and all(k < len(row) and row[k] is not None for _, row in kept)
        for k in range(len(kept[0][1]))
    )
    amounts = [k for k, cell in enumerate(cells) if is_number(cell)]
    adds_up = any(
        _adds_up(cells[k], [row[k : k + 1] for _, row in rows])
        for k in amounts
        for rows in (kept[block:], kept)
    )
    # After a single row, any order of the same size adds up, so the label must leave no doubt.
    is_plain = len(kept) - block != 1 or bool(_ENDS_IN_TOTAL.search(folded(text_of(cells[0]))))
    return (lacks or (adds_up and is_plain)) if labelled else lacks and adds_up


def _may_be_total(cells: list[Cell], typical: list[Cell]) -> bool:
    """A quick test that nearly every row of data fails."""
    lead = next(k for k, cell in enumerate(typical) if cell is not None)
    if lead >= len(cells) or cells[lead] is None:
        return True
    return any(isinstance(cell, str) and _SOME_TOTAL.search(cell.lower()) for cell in cells[:4])


def _adds_up(total: Cell, above: list[list[Cell]]) -> bool:
    cells = [cell for row in above for cell in row if cell is not None]
    numbers = NumberReader([total, *cells], ".")
    try:
        return bool(cells) and abs(sum(map(numbers.read, cells)) - numbers.read(total)) < Fraction(1, 100)
    except ValueError:
        return False
