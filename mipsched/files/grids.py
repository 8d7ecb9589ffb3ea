"""A table as rows of cells, from CSV text or a DataFrame, before anything is known of its meaning."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from itertools import islice
from pathlib import PurePath
from typing import Any

from ..core.errors import InputError
from .doubts import Choice, Doubt, Question
from .safe_csv import unescaped
from .source import Source

MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384
LONG = 12_000

Cell = Any
"""None if empty; else text, a number, a date, a time of day or a length of time."""

Line = tuple[int, list[Cell]]

_DELIMITERS = "\t;|,"
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, each with its number and without its trailing empty cells."""

    origin: str
    rows: list[Line]
    noun: str = "row"
    decimal_hint: str | None = None
    """The decimal mark that the delimiter leaves."""
    name: str = ""
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    struck_rows: frozenset[int] = frozenset()
    merged: frozenset[tuple[int, int]] = frozenset()
    """The row and the index of each cell that has its value from a merged range."""
    counts_from_1904: bool = False
    role: str = ""
    """What it holds, once that is known."""
    header_row: int | None = None
    """The number of its header's row, if the user has said."""

    @property
    def label(self) -> str:
        """The name of its sheet, or else of its file."""
        return self.name or PurePath(self.origin).name

    def doubt(self, cause: str, line: int | None = None, *choices: Choice, **more: Any) -> Doubt:
        """Return a doubt in this table. A row below 0 is one that the planner has added on the board."""
        if line and line < 0:
            return Doubt(cause, choices, "the rush order", **more)
        return Doubt(cause, choices, self.origin, self.label, f"{self.noun} {line}" if line else "", **more)

    def error(self, cause: str, line: int | None = None, *choices: Choice) -> Question:
        return Question(self.doubt(cause, line, *choices))


Guard = Callable[[Grid], None]


def cleaned(value: Any) -> Cell:
    """Return a cell without invisible characters and padding, or None if that leaves nothing."""
    if not isinstance(value, str):
        return value
    if not value.isascii():
        value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).replace("\xa0", " ")
    return value.strip() or None


@lru_cache(2**14)
def folded(text: str) -> str:
    """Return a text in lower case, without accents and with single spaces."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def key_of(name: str) -> str:
    """Return what spellings of one name have in common."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().split())


def finder(names: Iterable[str]) -> Callable[[str], str | None]:
    """Return what finds one of `names`: as it is spelt, or by its `key_of` if that tells it from the rest."""
    exact = set(names)
    by_key: dict[str, str | None] = {}
    for name in exact:
        by_key[key_of(name)] = None if key_of(name) in by_key else name
    return lambda name: name if name in exact else by_key.get(key_of(name))


def text_of(cell: Cell) -> str:
    """Return a cell as a name. A spreadsheet's 7.0 is the 7 that was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def kept_rows(origin: str, rows: Iterable[Line], when_long: Guard | None = None) -> list[Line]:
    """`when_long` sees the table once it has LONG rows, and may refuse it before the rest is read."""
    kept: list[Line] = []
    count = 0
    for line, cells in rows:
        count += len(cells) or 1
        if count > MAX_CELLS or len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{origin}: the table is past the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns"
            )
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            kept.append((line, cells))
            if when_long and len(kept) == LONG:
                when_long(Grid(origin, kept))
    return kept


def text_grid(
    source: Source, is_title: Callable[[str], bool] = lambda text: False, when_long: Guard | None = None
) -> Grid:
    """Read CSV. `is_title` knows column titles, which is the surest way to tell the delimiter."""
    text = source.text
    if declared := re.match(r'"?sep=(.)"?[^\n\w]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = delimiter_of(text, is_title)
    if text.count(delimiter) > MAX_CELLS:
        raise source.error(f"the table is past the limit of {MAX_CELLS:,} cells")
    widths: list[int] = []

    def rows() -> Iterable[Line]:
        line, cells = 1, _CellCache()
        try:
            reader = csv.reader(
                _padding_removed(text, delimiter), delimiter=delimiter, strict=True, skipinitialspace=True
            )
            for row in reader:
                widths.append(len(row))
                yield line, [cells[cell] for cell in row]
                line = reader.line_num + 1
        except (csv.Error, ValueError) as failure:
            cause = "a quotation mark is never closed" if "end of data" in str(failure) else str(failure)
            raise source.error(f"invalid CSV: {cause}", line) from None

    kept = kept_rows(str(source.path), rows(), when_long)
    if len(widths) > 2 and not text.endswith("\n") and 1 < widths[-1] < widths[-2] == widths[-3]:
        raise source.error("the file ends in the middle of a row", len(text.splitlines()))
    return Grid(str(source.path), kept, "line", "." if delimiter == "," else None)


def _padding_removed(text: str, delimiter: str) -> io.StringIO:
    """Strict reading finds unclosed quotes, but would also reject a space after a closing one."""
    if '" ' not in text and '"\xa0' not in text:
        return io.StringIO(text)
    field = re.compile(rf'(?<![^\n{re.escape(delimiter)}]) *+("(?:[^"]|"")*+"?)[ \xa0]*')
    return io.StringIO(field.sub(r"\1", text))


class _CellCache(dict[str, Cell]):
    """A large matrix has few different cells, so each is cleaned and stored once."""

    def __missing__(self, text: str) -> Cell:
        forced = re.fullmatch(r'="([^"]*)"', text.strip())  # how exports keep 007 from becoming 7
        self[text] = cleaned(forced[1] if forced else unescaped(text.strip(" ")))
        return self[text]


def delimiter_of(text: str, is_title: Callable[[str], bool]) -> str:
    """Return the delimiter that splits off the most titles, or else gives the most rows of one width."""

    def evidence(delimiter: str) -> tuple[int, int]:
        rows = first_rows(text, delimiter)
        titles = max((sum(map(is_title, row[:100])) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return titles if titles > 1 else 0, max(widths.values(), default=0)

    scores = {delimiter: evidence(delimiter) for delimiter in _DELIMITERS}
    return max(scores, key=scores.__getitem__) if any(map(any, scores.values())) else ";"


def first_rows(text: str, delimiter: str) -> list[list[str]]:
    """Return the first rows of CSV text, or none if it is not."""
    try:
        return list(islice(csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter), 40))
    except csv.Error:
        return []


def frame_grid(frame: Any, origin: str) -> Grid:
    """Read a DataFrame. Its index is a column too, unless it only counts the rows."""
    import pandas as pd

    square = list(map(str, frame.index)) == list(map(str, frame.columns))
    if square or any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "index" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    columns = []
    for index in range(frame.shape[1]):
        column = frame.iloc[:, index]
        cells = [
            None if gap else cleaned(cell) for cell, gap in zip(column.tolist(), column.isna(), strict=True)
        ]
        # pandas has no type for a date alone.
        if all(cell is None or (isinstance(cell, datetime) and cell.time() == time()) for cell in cells):
            cells = [cell and cell.date() for cell in cells]
        columns.append(cells)
    rows = [[cleaned(title) for title in frame.columns], *map(list, zip(*columns, strict=True))]
    return Grid(origin, kept_rows(origin, enumerate(rows)), decimal_hint=".")
