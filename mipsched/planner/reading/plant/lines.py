"""The lines: their names and groups, and what the table of lines says of each."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from ....core.records import shown
from ....files.grids import Cell, folded, key_of, text_of
from ....files.written_numbers import NumberReader
from ....lines.instance import MAX_LINES
from ...model.account import Account
from ...model.plant import LONE_LINE, CleaningRule, ProductionLine
from ...model.wording import listed
from ..cells.titles import names_in
from ..cells.yes_no import is_yes_or_no, yes_or_no
from ..settings import TableSettings
from ..tables.columns import Column, Table, is_number
from ..tables.quantities import Quantity, quantities, shares
from ..tables.times import TimeReader
from ..vocabulary import MAY_COUNT_LINES

_ANY_LINE = {"", "*", "any", "all", "alle", "beliebig", "toutes", "todas", "tutte"}
_SEPARATORS = re.compile(r"\s*(?:[,;|\n]|\b(?:or|oder|ou)\b)\s*")
_MAY_SEPARATE = re.compile(r"\s*[/+&]\s*")
"""These stand inside names too, as in R&D."""
_OUT_OF_SERVICE = re.compile(
    r"out of (service|order|use)|\b(down|broken|inactive|disabled|blocked|retired|archived|mothballed|"
    r"off|offline)\b|"
    r"unavailable|decommissioned|not (active|available|in (use|service))|repair|maintenance|stopped|"
    r"ausser betrieb|defekt|inaktiv|gesperrt|stillgelegt|hors service|en panne|fuera de servicio|"
    r"fuori servizio"
)
_IN_SERVICE = re.compile(
    r"active|available|running|ok|up|on|online|idle|ready|production|operational|working|normal|enabled|"
    r"in (service|use|operation|betrieb)|aktiv|verfugbar|actif|en service|activ[oa]|attiv[oa]"
)
_MOST_COPIES = 50
"""A Capacity up to this may count machines. A larger one is surely something else."""


def near_miss(name: str, known: Collection[str]) -> str | None:
    """Return the known name that this one seems to be a slip for. L3 beside L1 and L2 is none."""

    def squeezed(text: str) -> str:
        return re.sub(r"[\W_]|(?<![0-9])0+(?=[0-9])", "", key_of(text))

    digits = re.findall(r"[0-9]+", own := squeezed(name))
    alike = {squeezed(each): each for each in known if re.findall(r"[0-9]+", squeezed(each)) == digits}
    close = [own] if own in alike else get_close_matches(own, alike, n=1, cutoff=0.8)
    # Mixer A and Mixer B are two.
    is_sibling = close and close[0] != own and re.search(r"[\W_]\w$", name) and close[0][:-1] == own[:-1]
    return alike[close[0]] if close and not is_sibling else None


class LineNames:
    """The lines are those that any table names. Case and spacing do not tell them apart."""

    def __init__(self, table: Table | None, numbers: NumberReader, account: Account) -> None:
        self._account, self._is_listed = account, table is not None
        self._names: dict[str, str] = {}
        self._groups: dict[str, list[str]] = {}
        self.by_row: list[list[str]] = []
        """The lines that each row of the table of lines stands for."""
        if table:
            self._list(table, numbers)

    @property
    def names(self) -> list[str]:
        """The lines named so far."""
        return list(self._names.values())

    def knows(self, name: str) -> bool:
        return key_of(name) in self._names or key_of(name) in self._groups

    def _list(self, table: Table, numbers: NumberReader) -> None:
        column = table.require("line")
        column.require_filled()
        counts = table.values("count", lambda cell: whole_count(cell, numbers, MAX_LINES))
        for row, name, count, groups in zip(
            column.lines, column.texts, counts, table.texts("group"), strict=True
        ):
            own = [f"{name} {k + 1}" for k in range(count)] if count and count > 1 else [name]
            for each in own:
                if key_of(each) in self._names:
                    raise column.error(f"{shown(each)} is listed twice", row)
                self._names[key_of(each)] = each
            for group in filter(None, (*_SEPARATORS.split(groups), name * (len(own) > 1))):
                self._groups.setdefault(key_of(group), []).extend(own)
            self.by_row.append(own)
        if len(self._names) > MAX_LINES:
            raise column.error(f"there are {len(self._names):,} lines, past the limit of {MAX_LINES}")
        for other in table.others:
            if (
                other.parsed.name in names_in(MAY_COUNT_LINES)
                and not (other.ignored or other.parsed.remark or other.unit)
                and set(other.texts) - {"", "1"}
                and all(t.isdigit() and int(t) <= _MOST_COPIES for t in other.texts if t)
            ):
                choices = other.read_as("count", "it counts equal machines"), other.to_ignore("not")
                raise other.error("it may say how many orders run at once", table.header_line, *choices)

    def lines_in(self, column: Column | None, rows: int = 0) -> list[list[str]]:
        """Return the lines in each cell, and learn new ones. No line means any."""
        if column is None:
            return [[]] * rows
        column.require_no_errors()
        alone = {key_of(part) for text in set(column.texts) for part in _SEPARATORS.split(text)}
        found: dict[str, list[str]] = {}
        for row, text in zip(column.lines, column.texts, strict=True):
            if text not in found:
                parts = (
                    [text]
                    if self.knows(text)
                    else []
                    if key_of(text) in _ANY_LINE
                    else _SEPARATORS.split(text)
                )
                names = (name for part in filter(None, parts) for name in self._split(part, alone))
                found[text] = list(dict.fromkeys(chain(*(self._named(name, column, row) for name in names))))
        return [found[text] for text in column.texts]

    def take_their_column(self, table: Table) -> None:
        """Where no title gives a table its lines, a column that names nothing but lines does."""
        for column in () if "line" in table.fields else table.others:
            parts = {part for text in set(column.texts) for part in _SEPARATORS.split(text)}
            named = [part for part in parts if key_of(part) not in _ANY_LINE]
            is_free = not column.ignored and column not in table.used and not column.mostly(is_number)
            if is_free and named and all(map(self.knows, named)):
                table.others.remove(column)
                table.fields["line"] = column
                return

    def _split(self, text: str, alone: set[str]) -> list[str]:
        """L1/L2 is two lines, as is a pair whose parts are both named elsewhere. Mix/Pack is one."""
        parts = [text] if self.knows(text) else list(filter(None, _MAY_SEPARATE.split(text)))
        stems = {re.sub(r"[0-9]+$", "#", key_of(part)) for part in parts}
        are_numbered = len(stems) == 1 and len(stem := stems.pop()) > 1 and stem.endswith("#")
        return (
            parts
            if parts and (are_numbered or all(self.knows(p) or key_of(p) in alone for p in parts))
            else [text]
        )

    def _named(self, name: str, column: Column, row: int) -> list[str]:
        key = key_of(name)
        if key in self._groups:
            return self._groups[key]
        if key not in self._names:
            near = near_miss(name, self.names)
            if near and self._is_listed:
                cause = (
                    f"the table of lines has no {shown(name)}. Did you mean {shown(near)}? Correct it, or "
                    "list it"
                )
                raise column.error(cause, row)
            if near or self._is_listed:
                cause = f"unknown line {shown(name)}." + f" Did you mean {shown(near)}?" * bool(near)
                self._account.doubts.append(column.doubt(f"{cause} It is planned as a line of its own", row))
            self._names[key] = name
        return [self._names[key]]


def whole_count(cell: Cell, numbers: NumberReader, most: int = 10**6) -> int:
    """Return a cell's number of machines, people or tools."""
    count = numbers.amount(cell)
    if count.denominator > 1 or count > most:
        raise ValueError(f"expected a whole number up to {most:,}, found {shown(cell)}")
    return int(count)


class LineFacts(NamedTuple):
    """What only the reading of durations and calendars needs."""

    efficiency: Fraction | None = None
    least: Quantity | None = None
    most: Quantity | None = None
    calendar: str = ""
    in_service: bool = True


def read_lines(
    table: Table | None, names: LineNames, times: TimeReader, settings: TableSettings, account: Account
) -> dict[str, tuple[ProductionLine, LineFacts]]:
    """Return every line, once all tables have named theirs. Working hours and crews come later."""
    lines = {
        name: (ProductionLine(name, current=settings.current_family), LineFacts()) for name in names.names
    }
    if table is None:
        return lines or {LONE_LINE: (ProductionLine(LONE_LINE, current=settings.current_family), LineFacts())}
    numbers, free = table.numbers(settings), table.fields.get("available")
    spans = table.values("available", lambda cell: times.moment(cell, free))  # type: ignore[arg-type]
    unlimited, may_pause = (table.values(name, yes_or_no) for name in ("unlimited", "setups_pause"))
    facts = zip(
        shares(table.fields.get("efficiency"), numbers, len(spans)),
        *(quantities(table, name, numbers) for name in ("min_quantity", "max_quantity")),
        table.texts("calendar"),
        _in_service(table, numbers),
        strict=True,
    )
    currents, cleanings = table.texts("family"), _cleanings(table, times, settings, account)
    for k, (own, span, fact) in enumerate(zip(names.by_row, spans, map(LineFacts._make, facts), strict=True)):
        if fact.efficiency == 0:
            raise table.fields["efficiency"].error("an efficiency must be more than 0", table.lines[k])
        for name in own:
            line = ProductionLine(
                name,
                max(span.first, 0) if span else 0,
                currents[k] or settings.current_family,
                unlimited=bool(unlimited[k]),
                setups_pause=may_pause[k] is not False,
                cleaning=cleanings[k],
            )
            lines[name] = line, fact
    return lines


def _in_service(table: Table, numbers: NumberReader) -> list[bool]:
    column = table.fields.get("status")
    asks_if_down = column is not None and bool(_OUT_OF_SERVICE.search(folded(column.title)))

    def works(cell: Cell) -> bool:
        if is_yes_or_no(cell):
            return yes_or_no(cell) != asks_if_down
        if not _OUT_OF_SERVICE.search(text := folded(text_of(cell))) and not _IN_SERVICE.fullmatch(text):
            raise ValueError(
                f"{shown(cell)} does not say whether the line works. Write Active or Out of service"
            )
        return not _OUT_OF_SERVICE.search(text)

    pairs = zip(table.values("status", works), table.values("count", numbers.amount), strict=True)
    return [said is not False and count != 0 for said, count in pairs]


def _cleanings(
    table: Table, times: TimeReader, settings: TableSettings, account: Account
) -> list[CleaningRule | None]:
    numbers = table.numbers(settings)
    every, takes, since = (
        times.lengths(table.fields[name], numbers) if name in table.fields else [None] * len(table.lines)
        for name in ("clean_every", "cleaning_time", "since_cleaning")
    )
    rules: list[CleaningRule | None] = []
    for k, cost in enumerate(table.values("cleaning_cost", numbers.amount)):
        if every[k] and takes[k] is None:
            raise table.fields["clean_every"].error(
                "say how long that takes, in a column Cleaning time", table.lines[k]
            )
        rules.append(
            CleaningRule(every[k] or 0, takes[k] or 0, cost or Fraction(), since[k]) if every[k] else None
        )
    if idle := [name for name, a, b in zip(table.texts("line"), every, takes, strict=True) if b and not a]:
        cause = f"nothing says after how much work to clean {listed(idle)}, so no such cleaning is planned"
        column, advice = table.fields["cleaning_time"], f"{cause}. Give that in a column Clean every"
        if not any(rules):
            account.doubts.append(column.doubt(advice, None, column.to_ignore(), unused=column.title))
        elif "cleaning_time" in settings.for_table(table.grid, "lines").column:
            account.remarks.append(cause)
        else:
            account.doubts.append(
                column.doubt(advice, None, column.read_as("cleaning_time", "that is right"))
            )
    return rules
