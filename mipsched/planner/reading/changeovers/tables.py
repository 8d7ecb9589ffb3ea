"""Changeovers, as rows or as a matrix, between families, jobs or the values of any column."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain

import numpy as np

from ....core.records import shown
from ....files.doubts import such_as
from ....files.grids import Cell, Grid, folded, key_of, text_of
from ....files.written_numbers import NumberReader
from ...model.account import Account
from ...model.changeovers import MISSING, NOT_ALLOWED, Amounts
from ..cells.titles import parsed_title, unit_in_caption
from ..plant.lines import LineNames
from ..settings import TableSettings
from ..tables.columns import Column, Table
from ..tables.layout import HEADER_ROWS, header_of, table_of
from ..tables.meanings import Meanings
from ..tables.times import TimeReader
from ..vocabulary import CHANGEOVER_TITLES

_BLANKS = ("-", "\u2013", "\u2014")
_FORBIDS = re.compile(
    r"^[x\u00d7]$|forbidden|prohibited|not (allowed|permitted|possible)|impossible|^never$|verboten|"
    r"unzulassig|"
    r"nicht (erlaubt|moglich|zulassig)|interdit|prohibido|no permitido|vietato|non consentito"
)
_FROM, _TO = (
    r"(?:from|von|de|depuis|desde|da|previous|before)",
    r"(?:to|nach|zu|vers|a|hacia|hasta|next|after)",
)


@dataclass
class _Pool:
    codes: dict[Fraction, int] = field(default_factory=dict)

    def code(self, value: Fraction | None) -> int:
        return MISSING if value is None else self.codes.setdefault(value, len(self.codes))


def _meanings(grid: Grid, settings: TableSettings) -> Meanings:
    return Meanings(CHANGEOVER_TITLES, settings.for_table(grid, "changeovers").column)


def is_list(grid: Grid, settings: TableSettings) -> bool:
    """Say whether a grid has a column From and a column To."""
    return {"from", "to"} <= header_of(grid, _meanings(grid, settings)).fields


class ChangeoverReader:
    """`names` are the values that a matrix may have along its sides."""

    def __init__(
        self,
        names: set[str],
        times: TimeReader,
        lines: LineNames,
        settings: TableSettings,
        account: Account,
    ) -> None:
        self._names, self._times, self._lines, self._settings = names, times, lines, settings
        self._account = account
        self.tables: list[Table] = []

    def read(self, grid: Grid, matrix_holds: str) -> list[Amounts]:
        """Return a table's times and costs, apart for each attribute and line that it names."""
        is_matrix = not is_list(grid, self._settings) or (
            matrix_header(grid, self._names) and _has_side_labels(grid)
        )
        if is_matrix and (
            matrix_header(grid, self._names) is not None or not self._settings.reading.of(grid).columns
        ):
            if hidden := sorted(grid.hidden_rows & {line for line, _ in grid.rows}):
                self._account.doubts.append(grid.doubt("it is hidden, and used like the others", hidden[0]))
            return [_from_matrix(grid, matrix_holds, self._names, self._times, self._settings)]
        table = table_of(grid, _meanings(grid, self._settings), self._settings.for_table(grid, "changeovers"))
        self.tables.append(table)
        self._account.doubts += table.doubts
        for column in table.fields.values():
            column.require_no_errors()
        attributes = (
            table.fields["attribute"].texts if "attribute" in table.fields else [""] * len(table.lines)
        )
        self._lines.take_their_column(table)
        where = table.fields.get("line")
        if (
            where
            and where.filled
            and self._lines.names
            and where.parsed.name != "line"
            and "line" not in self._settings.for_table(grid, "changeovers").column
        ) and not any(
            map(self._lines.knows, chain(*(re.split(r"\s*[,;/|]\s*", text) for text in set(where.texts))))
        ):
            cause = (
                f"it is read as the line, but {shown(where.filled[0])} is none. A crew for changeovers "
                "goes in the lines' column Setup crew"
            )
            raise where.error(cause, table.header_line, where.to_ignore())
        lines = self._lines.lines_in(where, len(table.lines))
        groups: dict[tuple[str, str], list[int]] = {}
        for k, (attribute, named) in enumerate(zip(attributes, lines, strict=True)):
            for line in named or [""]:
                groups.setdefault((key_of(attribute), line), []).append(k)
        return [
            replace(amounts, attribute=attributes[rows[0]] or None, lines=[line] if line else [])
            for (_, line), rows in groups.items()
            for amounts in self._from_rows(table.selected(rows) if len(groups) > 1 else table)
        ]

    def _from_rows(self, table: Table) -> Iterator[Amounts]:
        grid, times = table.grid, self._times
        before, after = table.require("from"), table.require("to")
        after.require_filled()
        given = {what: table.fields[what] for what in ("time", "cost") if what in table.fields}
        given = given or {"time": table.require("time")}
        numbers = NumberReader(
            chain(*(c.cells for c in given.values())), grid.decimal_hint, self._settings.decimal_mark
        )
        sources, rows = np.unique(before.texts, return_inverse=True)
        targets, columns = np.unique(after.texts, return_inverse=True)
        _require_room(grid, len(sources), len(targets))
        by = next((kind for kind in ("family", "job") if kind in before.title.lower()), None)
        for what, column in given.items():
            pool, codes = _Pool(), np.full((len(sources), len(targets)), MISSING, np.int32)
            values = column.converted(_converter(what, column, numbers, times))
            if column is next(iter(given.values())):
                self._read_remarks(table, column, values)
            for line, i, j, value in zip(column.lines, rows.tolist(), columns.tolist(), values, strict=True):
                code = pool.code(value or Fraction())
                if codes[i, j] not in (MISSING, code):
                    pair = f"from {str(sources[i])!r} to {str(targets[j])!r}"
                    raise grid.error(f"the changeover {pair} is given twice, and differs", line)
                codes[i, j] = code
            times.require_clear_unit(column, pool.codes)
            how = f"column {shown(column.title)}" + (
                f" in {times.how[column.key]}" if column.key in times.how else ""
            )
            how += f", 0 in {empty} empty cell(s)" if (empty := values.count(None)) else ""

            yield Amounts(grid, what, sources.tolist(), targets.tolist(), codes, list(pool.codes), how, by)

    def _read_remarks(self, table: Table, column: Column, values: list[Fraction | None]) -> None:
        """A row with no amount is forbidden if a remark says so. A bare dash could mean either."""
        doubted = []
        for k in (k for k, value in enumerate(values) if value is None):
            if any(
                len(other.texts[k]) > 1 and _FORBIDS.search(folded(other.texts[k])) for other in table.others
            ):
                values[k] = NOT_ALLOWED
            elif column.cells[k] in _BLANKS and table.fields["from"].texts[k] != table.fields["to"].texts[k]:
                doubted.append(column.lines[k])
        if doubted:
            text = "a dash counts as 0. Write x for a changeover that is forbidden, or 0 for one that is free"
            self._account.doubts.append(column.doubt(text, doubted[0]))


def _converter(
    what: str, column: Column, numbers: NumberReader, times: TimeReader
) -> Callable[[Cell], Fraction | None]:
    def convert(cell: Cell) -> Fraction | None:
        if cell in _BLANKS:
            return None
        if isinstance(cell, str) and _FORBIDS.search(folded(cell)):
            return NOT_ALLOWED
        return Fraction(times.length(column, cell, numbers)) if what == "time" else numbers.amount(cell)

    return convert


def _has_side_labels(grid: Grid) -> bool:
    return any(_is_label(cells, _FROM) or _is_label(cells, _TO) for _, cells in grid.rows[1:HEADER_ROWS])


def _is_label(cells: list[Cell], words: str) -> bool:
    """Say whether a row begins with a word such as FROM, in a column of its own before the names."""
    filled = [cell for cell in cells[:8] if cell is not None]
    return (
        len(filled) > 2
        and isinstance(filled[0], str)
        and len(filled[0]) > 1
        and bool(re.fullmatch(rf"{words}:?", folded(filled[0])))
    )


def _without_side_labels(grid: Grid) -> tuple[Grid, bool]:
    """Return the matrix without a FROM or TO beside its rows, and whether that was TO."""
    rows, is_to = [], False
    for k, (line, cells) in enumerate(grid.rows):
        if k and (_is_label(cells, _FROM) or _is_label(cells, _TO)):
            is_to, at = _is_label(cells, _TO), next(k for k, cell in enumerate(cells) if cell is not None)
            cells = [None] * (at + 1) + cells[at + 1 :]
        rows.append((line, cells))
    return replace(grid, rows=rows), is_to


def _from_matrix(
    grid: Grid, what: str, names: set[str], times: TimeReader, settings: TableSettings
) -> Amounts:
    at = matrix_header(grid, names)
    grid, is_transposed = _without_side_labels(grid)
    if at is None:
        raise grid.error(
            "expected the columns from, to, time and cost, or a matrix with the ids or families along "
            "its top and down its side",
            grid.rows[0][0],
            such_as("column", "Old", "from"),
        )
    (header_line, header), *body = grid.rows[at:]
    side = min(next(k for k, cell in enumerate(cells) if cell is not None) for _, cells in body)
    if len(header) == max(len(cells) for _, cells in body) - 1 and header[0] is not None and side == 0:
        header = [None, *header]  # a header with no corner, as R writes it
    corner, targets = text_of(header[side]), [text_of(cell) for cell in header[side + 1 :]]
    if "" in targets:
        raise grid.error(f"column {side + 2 + targets.index('')} has no name", header_line)
    _require_room(grid, len(body), len(targets))
    above = [text_of(cell) for _, cells in grid.rows[:at] for cell in cells]
    units = (parsed_title(title).unit or unit_in_caption(title) for title in (corner, *above, grid.name))
    unit_giver = Column(
        grid, side, "", [], [], settings.unit_of(grid.name) or next(filter(None, units), None)
    )
    numbers = NumberReader(chain(*(c[side + 1 :] for _, c in body)), grid.decimal_hint, settings.decimal_mark)
    convert, pool = _converter(what, unit_giver, numbers, times), _Pool()
    known: dict[Cell, int] = {None: MISSING}
    codes = np.full((len(body), len(targets)), MISSING, np.int32)
    for row, (line, cells) in enumerate(body):
        if len(amounts := cells[side + 1 :]) > len(targets):
            raise grid.error(f"it has {len(amounts)} values, and the header has {len(targets)} names", line)
        for cell in (cell for cell in dict.fromkeys(amounts) if cell not in known):
            try:
                known[cell] = pool.code(convert(cell))
            except ValueError as failure:
                raise grid.error(f"column {shown(targets[amounts.index(cell)])}: {failure}", line) from None
        codes[row, : len(amounts)] = [known[cell] for cell in amounts]
    sources = [text_of(cells[side]) for _, cells in body]
    for labels in (sources, targets):
        if len(set(labels)) < len(labels):
            raise grid.error(f"the matrix names {next(n for n in labels if labels.count(n) > 1)!r} twice")
    times.require_clear_unit(unit_giver, pool.codes)
    how = "a matrix" + (f" in {times.how[unit_giver.key]}" if unit_giver.key in times.how else "")
    if is_transposed or re.match(rf"\W*{_TO}\b.*\b{_FROM}\b", folded(corner)):
        return Amounts(grid, what, targets, sources, codes.T, list(pool.codes), f"{how}, from column to row")
    return Amounts(grid, what, sources, targets, codes, list(pool.codes), f"{how}, from row to column")


def matrix_header(grid: Grid, names: set[str]) -> int | None:
    """Return the first row whose names also run down the side, if some of them are the orders'."""
    rows = _without_side_labels(grid)[0].rows
    firsts = [key_of(text_of(next(cell for cell in cells if cell is not None))) for _, cells in rows]
    keys = set(map(key_of, names))
    for at, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        across = {key_of(text_of(cell)) for cell in cells[1:] if cell is not None}
        if across & keys and 2 * len(across & set(firsts[at + 1 :])) >= len(across):
            return at
    return None


def _require_room(grid: Grid, rows: int, columns: int) -> None:
    if rows * columns > 2 * 10**8:
        raise grid.error(
            f"changeovers from {rows:,} names to {columns:,} are past the limit of 200 million pairs"
        )
