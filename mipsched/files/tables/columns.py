"""Finds a table's header, and which column holds which field."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple, TypeVar

from ...core.errors import InputError, unknown_name
from ...core.records import shown
from .grids import Cell, Grid, Line, text_of
from .values import UNIT_NAMED

Vocabulary = Mapping[str, tuple[str, ...]]
"""For each field, its other titles in tiers. A title of an earlier tier wins over one of a later."""

ORDER_TITLES: Vocabulary = {
    "id": (
        "job, job id, order, order id, order no, order nr, order number, job no, job number, work order, wo, "
        "production order, auftrag, auftragsnummer, commande, pedido",
        "name, job name, task, batch, lot, no, nr, number, reference, ref, po, index",
    ),
    "processing_time": (
        "duration, processing, process time, proc time, run time, production time, machine time, dauer, "
        "bearbeitungszeit, durée, duración",
        "time, p, hours, minutes, mins, run, length",
    ),
    "release": (
        "release date, release time, released, earliest start, not before, ready date, ready time, "
        "available from, freigabe",
        "ready, available, r",
    ),
    "due": (
        "due date, due time, due by, due at, due to, deadline, liefertermin, termin, fällig, échéance",
        "delivery, delivery date, ship date, need by, need date, required date, promised date, d",
    ),
    "due_from": ("window start, due window start, earliest due, earliest delivery, earliest finish",),
    "earliness_weight": (
        "earliness, earliness cost, earliness penalty, early weight, early cost, early penalty, holding cost",
    ),
    "tardiness_weight": (
        "tardiness, tardiness cost, tardiness penalty, late weight, late cost, late penalty, "
        "lateness weight, lateness cost, lateness penalty",
        "weight, penalty, w",
    ),
    "family": (
        "product family, setup family, setup group, product group, familie, famille, familia",
        "group, product type, type, category",
        "product, colour, color, material, sku, item",
    ),
    "quantity": (
        "qty, order quantity, order qty, menge, quantité, cantidad",
        "units, amount, pieces, pcs, q",
    ),
}
CHANGEOVER_TITLES: Vocabulary = {
    "from": ("from family, from job, from order, from product, from id, previous, before, predecessor, von",),
    "to": ("to family, to job, to order, to product, to id, next, after, successor, nach",),
    "time": (
        "setup time, changeover time, duration, rüstzeit, zeit, dauer",
        "setup, changeover, minutes, mins, hours",
    ),
    "cost": ("setup cost, changeover cost, costs, kosten, rüstkosten", "price"),
}

HEADER_ROWS = 30
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)
_MASS = {"kg", "g", "t", "lb", "lbs", "tons", "tonnes"}
_CURRENCIES = {"eur", "usd", "gbp", "chf"}

V = TypeVar("V")


class Title(NamedTuple):
    name: str
    """Only letters and digits, in lower case, without the unit."""
    unit: str | None
    remark: str
    """What stands in brackets, if that is no unit of time."""


@lru_cache(4096)
def parsed_title(text: str) -> Title:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold()
    remark = " ".join(re.findall(r"[(\[]([^)\]]*)[)\]]", text))
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[][^)\]]*[)\]]", " ", text))
    units = [
        UNIT_NAMED[word]
        for word in re.findall(r"[^\W_]+", remark)
        if word in UNIT_NAMED and ":" not in remark
    ]
    if words and words[-1] in UNIT_NAMED and (len(words) > 1 or len(words[0]) > 1):
        units.append(UNIT_NAMED[words[-1]])
        words = words[:-1] or words
    while len(words) > 1 and words[-1] in ("in", "per", *_CURRENCIES):
        words.pop()
    return Title("".join(words), units[0] if units else None, "" if units else remark)


def _meanings(vocabulary: Vocabulary) -> dict[str, tuple[str, int]]:
    return {
        parsed_title(title).name: (field, tier)
        for field, tiers in vocabulary.items()
        for tier, titles in enumerate((field, *tiers))
        for title in titles.split(", ")
    }


_ORDER_MEANINGS, _CHANGEOVER_MEANINGS = _meanings(ORDER_TITLES), _meanings(CHANGEOVER_TITLES)


def is_title(text: str) -> bool:
    return (name := parsed_title(text).name) in _ORDER_MEANINGS or name in _CHANGEOVER_MEANINGS


@dataclass(frozen=True)
class Column:
    grid: Grid
    index: int
    title: str
    lines: list[int]
    cells: list[Cell]

    @property
    def unit(self) -> str | None:
        return parsed_title(self.title).unit

    def converted(self, convert: Callable[[Cell], V]) -> list[V | None]:
        """Convert each cell that is not empty. A ValueError gets the cell's place."""
        known: dict[tuple[type, Cell], V] = {}
        values: list[V | None] = []
        for line, cell in zip(self.lines, self.cells, strict=True):
            try:
                if cell is not None and (type(cell), cell) not in known:
                    known[type(cell), cell] = convert(cell)
            except (ValueError, OverflowError, TypeError) as failure:
                raise self.error(str(failure), line) from None
            values.append(known.get((type(cell), cell)))
        return values

    def require_filled(self) -> None:
        if None in self.cells:
            raise self.error("the cell is empty", self.lines[self.cells.index(None)])

    def error(self, cause: str, line: int | None = None) -> InputError:
        return self.grid.error(f"column {shown(self.title)}: {cause}", line)


@dataclass(frozen=True)
class Table:
    """A grid under its header: the `fields` that were recognised, and the `others`."""

    grid: Grid
    header_line: int
    fields: dict[str, Column]
    others: list[Column]
    skipped: list[str]

    def require(self, field: str) -> Column:
        if field not in self.fields:
            titles = [column.title for column in (*self.others, *self.fields.values())]
            nearest = get_close_matches(field, titles, n=1, cutoff=0)[0]
            raise self.grid.error(
                f"no column holds {field}. The titles are {', '.join(map(shown, titles[:20]))}. "
                f'Name the right one, as in --column "{field}={nearest}"',
                self.header_line,
            )
        return self.fields[field]


def header_of(grid: Grid, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> tuple[int, set[str]]:
    """Return the index of the row that names the most fields, and those fields."""
    meanings = _meanings_with(vocabulary, chosen)
    found = [
        {meaning[0] for cell in cells[:500] if (meaning := _meaning(text_of(cell), meanings))}
        for _, cells in grid.rows[:HEADER_ROWS]
    ]
    widths = [len(cells) for _, cells in grid.rows[:HEADER_ROWS]]
    if not found:
        raise grid.error("the table is empty")
    best = max(range(len(found)), key=lambda k: (len(found[k]) if len(found[k]) > 1 else 0, widths[k], -k))
    return best, found[best]


def table_of(grid: Grid, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Table:
    """`chosen` gives fields their titles, or with an empty title no column."""
    at, _ = header_of(grid, vocabulary, chosen)
    header_line, header = grid.rows[at]
    skipped: list[str] = []
    rows = list(_body(grid, at, skipped))
    if not rows:
        raise grid.error("there are no rows under the header", header_line)
    lines = [line for line, _ in rows]
    columns = []
    for index in range(max(len(header), *(len(cells) for _, cells in rows))):
        title = text_of(header[index]) if index < len(header) else ""
        cells = [row[index] if index < len(row) else None for _, row in rows]
        if title or any(cell is not None for cell in cells):
            columns.append(Column(grid, index, title or f"column {index + 1}", lines, cells))
    fields = _assigned(grid, header_line, columns, vocabulary, chosen)
    others = [column for column in columns if all(column is not each for each in fields.values())]
    return Table(grid, header_line, fields, others, skipped)


def _body(grid: Grid, at: int, skipped: list[str]) -> Iterator[Line]:
    header = grid.rows[at][1]
    for line, cells in grid.rows[at + 1 :]:
        first = text_of(next(cell for cell in cells if cell is not None))
        is_total = line == grid.rows[-1][0] and _TOTAL.fullmatch(first)
        if is_total or cells == header or (len(cells) == 1 < len(header) and first.startswith("#")):
            skipped.append(f"{grid.noun} {line} ({shown(first)}) is skipped")
        elif len(cells) > len(header) and grid.noun == "line":
            raise grid.error(
                f"it has {len(cells)} cells, and the header has {len(header)}. "
                "A cell that holds the delimiter needs quotation marks",
                line,
            )
        else:
            yield line, cells


def _meanings_with(vocabulary: Vocabulary, chosen: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    usual = {name: meaning for name, meaning in _meanings(vocabulary).items() if meaning[0] not in chosen}
    named = {field: title for field, title in chosen.items() if title and field in vocabulary}
    loosely = {parsed_title(title).name: (field, -1) for field, title in named.items()}
    return usual | loosely | {f"={title.casefold()}": (field, -2) for field, title in named.items()}


def _meaning(text: str, meanings: Mapping[str, tuple[str, int]]) -> tuple[str, int] | None:
    title = parsed_title(text)
    if exact := meanings.get(f"={text.casefold()}"):
        return exact
    return (
        meanings.get(title.name)
        if title.name and not (title.name == "weight" and title.remark in _MASS)
        else None
    )


def _assigned(
    grid: Grid, line: int, columns: list[Column], vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> dict[str, Column]:
    meanings = _meanings_with(vocabulary, chosen)
    meant = [(_meaning(column.title, meanings), column) for column in columns]
    fields = {}
    for field in vocabulary:
        rivals = sorted((m[1], column.index, column) for m, column in meant if m and m[0] == field)
        if len(rivals) > 1 and rivals[0][0] == rivals[1][0]:
            one, other = rivals[0][2].title, rivals[1][2].title
            way_out = "Rename one" if one == other else f'Choose, as in --column "{field}={one}"'
            raise grid.error(f"both {one!r} and {other!r} could hold {field}. {way_out}", line)
        if rivals:
            fields[field] = rivals[0][2]
        elif chosen.get(field):
            raise grid.error(unknown_name("column", chosen[field], [each.title for each in columns]), line)
    # A misspelt title must not pass for one of the planner's own columns.
    open_titles = {
        name: field for name, (field, tier) in meanings.items() if field not in fields and tier < 2
    }
    for meaning, column in meant[:500]:
        name = parsed_title(column.title).name
        if not meaning and (near := get_close_matches(name, open_titles, n=1, cutoff=0.82)):
            field = open_titles[near[0]]
            raise grid.error(
                f"unknown column {column.title!r}. Did you mean {field!r}? If so, correct it or add "
                f'--column "{field}={column.title}". If not, add --column {field}=',
                line,
            )
    return fields
