"""Changeovers, as rows or as a matrix, between families or between jobs."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain

import numpy as np

from ...core.records import shown
from .columns import CHANGEOVER_TITLES, HEADER_ROWS, Column, header_of, parsed_title, table_of
from .grids import Cell, Grid, text_of
from .settings import TableSettings
from .times import TimeReader
from .values import NumberReader

_BLANKS = ("-", "\u2013", "\u2014")
MISSING = -1


@dataclass
class Amounts:
    """Times or costs between the table's own names: `codes[from, to]` picks from `values`."""

    grid: Grid
    sources: list[str]
    targets: list[str]
    codes: np.ndarray
    values: list[Fraction]
    how: str
    by: str | None = None
    """Whether the titles speak of jobs or of families."""


@dataclass
class _Pool:
    codes: dict[Fraction, int] = field(default_factory=dict)

    def code(self, value: Fraction | None) -> int:
        return MISSING if value is None else self.codes.setdefault(value, len(self.codes))


def is_list(grid: Grid, settings: TableSettings) -> bool:
    return {"from", "to"} <= header_of(grid, CHANGEOVER_TITLES, settings.column)[1]


def read_changeovers(
    grid: Grid, matrix_holds: str, names: set[str], times: TimeReader, settings: TableSettings
) -> dict[str, Amounts]:
    """Return the `time` and the `cost` that a table gives. `names` are the orders' ids and families."""
    if is_list(grid, settings):
        return dict(_from_rows(grid, times, settings))
    return {matrix_holds: _from_matrix(grid, matrix_holds, names, times, settings)}


def _converter(
    what: str, column: Column, numbers: NumberReader, times: TimeReader
) -> Callable[[Cell], Fraction | None]:
    def convert(cell: Cell) -> Fraction | None:
        if cell in _BLANKS:
            return None
        if what == "time":
            return times.length(column, cell, numbers)
        if (cost := numbers.read(cell)) < 0:
            raise ValueError(f"{text_of(cell)} is negative")
        return cost

    return convert


def _from_rows(grid: Grid, times: TimeReader, settings: TableSettings) -> Iterator[tuple[str, Amounts]]:
    table = table_of(grid, CHANGEOVER_TITLES, settings.column)
    before, after = table.require("from"), table.require("to")
    after.require_filled()
    given = {what: table.fields[what] for what in ("time", "cost") if what in table.fields}
    given = given or {"time": table.require("time")}
    numbers = NumberReader(
        chain(*(c.cells for c in given.values())), grid.decimal_hint, settings.decimal_mark
    )
    sources, rows = np.unique([text_of(cell) for cell in before.cells], return_inverse=True)
    targets, columns = np.unique([text_of(cell) for cell in after.cells], return_inverse=True)
    _require_room(grid, len(sources), len(targets))
    by = next((kind for kind in ("family", "job") if kind in before.title.lower()), None)
    for what, column in given.items():
        pool, codes = _Pool(), np.full((len(sources), len(targets)), MISSING, np.int32)
        values = column.converted(_converter(what, column, numbers, times))
        for line, i, j, value in zip(column.lines, rows.tolist(), columns.tolist(), values, strict=True):
            code = pool.code(value or Fraction())
            if codes[i, j] not in (MISSING, code):
                pair = f"from {str(sources[i])!r} to {str(targets[j])!r}"
                raise grid.error(f"the changeover {pair} is given twice, and differs", line)
            codes[i, j] = code
        how = f"column {shown(column.title)}" + (
            f" in {times.how[id(column)]}" if id(column) in times.how else ""
        )
        how += f", 0 in {empty} empty cell(s)" if (empty := values.count(None)) else ""
        ignored = "".join(
            f"; {shown(other.title)} is not used" for other in table.others if what == list(given)[-1]
        )
        yield (
            what,
            Amounts(grid, sources.tolist(), targets.tolist(), codes, list(pool.codes), how + ignored, by),
        )


def _from_matrix(
    grid: Grid, what: str, names: set[str], times: TimeReader, settings: TableSettings
) -> Amounts:
    at = matrix_header(grid, names)
    if at is None:
        raise grid.error(
            "expected the columns from, to, time and cost, or a matrix with the ids or families along "
            'its top and down its side. Other titles can be named, as in --column "from=Old"',
            grid.rows[0][0],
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
    units = [title for title in (corner, *above, grid.name) if parsed_title(title).unit]
    unit_giver = Column(grid, side, units[0] if units else "", [], [])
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
    unit = f" in {times.how[id(unit_giver)]}" if what == "time" and id(unit_giver) in times.how else ""
    if re.match(r"\W*to\b.*\bfrom\b", corner.lower()):
        return Amounts(
            grid, targets, sources, codes.T, list(pool.codes), f"a matrix{unit}, from column to row"
        )
    return Amounts(grid, sources, targets, codes, list(pool.codes), f"a matrix{unit}, from row to column")


def matrix_header(grid: Grid, names: set[str]) -> int | None:
    """Return the first row whose names also run down the side, if some of them are the orders'."""
    firsts = [key_of(text_of(next(cell for cell in cells if cell is not None))) for _, cells in grid.rows]
    keys = set(map(key_of, names))
    for at, (_, cells) in enumerate(grid.rows[:HEADER_ROWS]):
        across = {key_of(text_of(cell)) for cell in cells[1:] if cell is not None}
        if across & keys and 2 * len(across & set(firsts[at + 1 :])) >= len(across):
            return at
    return None


def _require_room(grid: Grid, rows: int, columns: int) -> None:
    if rows * columns > 2 * 10**8:
        raise grid.error(
            f"changeovers from {rows:,} names to {columns:,} are past the limit of 200 million pairs"
        )


def key_of(name: str) -> str:
    """Return what spellings of one name have in common."""
    return " ".join(name.casefold().split())
