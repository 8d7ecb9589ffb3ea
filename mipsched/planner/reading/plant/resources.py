"""Crews and tools: their tables, and the cells that ask for them."""

import re
from collections.abc import Sequence

from ....core.errors import unknown_name
from ....core.records import shown
from ....files.grids import Cell, finder, key_of, text_of
from ....files.written_numbers import UNITS, NumberReader
from ...model.account import Account
from ...model.plant import WorkCrew
from ..settings import TableSettings
from ..tables.columns import Table, is_number
from ..tables.times import TimeReader
from .calendars import Calendars
from .lines import near_miss, whole_count
from .shift_hours import ShiftReader

_LIST = re.compile(r"\s*[,;+\n]\s*")
_WITH_NUMBER = re.compile(
    r"(?P<a>[0-9]{1,4}) ?[x\u00d7]? (?P<name>.+)|(?P<same>.+?)(?: ?: ?| [x\u00d7] ?| \()(?P<b>[0-9]{1,4})\)?"
)
_NOTHING = ("-", "none", "n/a", "no", "0")


def read_crews(
    table: Table | None, calendars: Calendars, times: TimeReader, settings: TableSettings, account: Account
) -> list[WorkCrew]:
    """Rows of one crew add up. A row's hours are its calendar's, or stand in the row."""
    if table is None:
        return []
    names, numbers = table.require("crew"), table.numbers(settings)
    names.require_filled()
    sizes = table.values("size", lambda cell: whole_count(cell, numbers))
    hours = (
        list(ShiftReader(table, times, settings, account).rows())
        if "from" in table.fields
        else [([], [])] * len(sizes)
    )
    crews: dict[str, WorkCrew] = {}
    for name, size, calendar, (shifts, _) in zip(
        names.texts, sizes, table.texts("calendar"), hours, strict=True
    ):
        crew = crews.setdefault(key_of(name), WorkCrew(name, []))
        if size != 0:
            whole = [shift._replace(length=shift.length or UNITS["d"]) for shift in shifts]
            crew.shifts.append((size or 1, calendars.of_crew(name, calendar, whole)))
    return list(crews.values())


def crews_needed(
    table: Table, name: str, crews: Sequence[WorkCrew], account: Account
) -> list[dict[str, int]]:
    """Return the people that each row needs of each crew, from the field `name` and its size."""
    column, size = table.fields.get(name), table.fields.get(f"{name}_size")
    if (
        column
        and not size
        and column.mostly(is_number)
        and not any(crew.name in column.texts for crew in crews)
    ):
        column, size = None, column
    given = column or size
    if not (given and given.filled):
        return [{}] * len(table.lines)
    if not crews or not (column or len(crews) == 1):
        cause = (
            "no column says of which crew"
            if crews
            else "no table says how many people there are. Add a sheet Crews"
        )
        account.doubts.append(
            given.doubt(f"it is not used, as {cause}", None, given.to_ignore(), unused=given.title)
        )
        return [{}] * len(table.lines)
    named = finder(crew.name for crew in crews)

    def read(cell: Cell) -> list[tuple[str, int | None]]:
        found: list[tuple[str, int | None]] = []
        for part in [text_of(cell)] if named(text_of(cell)) else _LIST.split(text_of(cell)):
            counted = None if named(part) else _WITH_NUMBER.fullmatch(part)
            text = counted["name"] or counted["same"] if counted else part
            if crew := named(text):
                found.append((crew, int(counted["a"] or counted["b"]) if counted else None))
            elif part and part.lower() not in _NOTHING:
                raise ValueError(unknown_name("crew", text, [crew.name for crew in crews]))
        return found

    numbers = NumberReader(size.cells if size else (), ".")
    sizes = size.converted(lambda cell: whole_count(cell, numbers)) if size else [None] * len(table.lines)
    asked = column.converted(read) if column else [None] * len(sizes)
    needs, most = [], {crew.name: sum(people for people, _ in crew.shifts) for crew in crews}
    for row, its, people in zip(given.lines, asked, sizes, strict=True):
        if its is None and people and len(crews) > 1:
            raise given.error("it needs people, but names no crew", row)
        pairs = [(crews[0].name, None)] if its is None and people else its or []
        needs.append({crew: n for crew, own in pairs if (n := own or (1 if people is None else people))})
        for crew in (crew for crew, n in needs[-1].items() if n > most[crew]):
            raise given.error(f"it needs {needs[-1][crew]} of {shown(crew)}, which has {most[crew]}", row)
    return needs


def read_tools(table: Table | None, settings: TableSettings) -> dict[str, int]:
    """Return the copies of each listed tool."""
    if table is None:
        return {}
    names, numbers, tools = table.require("tool"), table.numbers(settings), dict[str, int]()
    names.require_filled()
    for row, name, copies in zip(
        names.lines, names.texts, table.values("copies", lambda c: whole_count(c, numbers)), strict=True
    ):
        if name in tools:
            raise names.error(f"{shown(name)} is listed twice", row)
        tools[name] = 1 if copies is None else copies
    return tools


def tools_needed(table: Table, tools: dict[str, int]) -> list[tuple[str, ...]]:
    """Return each row's tools. One that is not listed exists once, and is added to `tools`."""
    known, listed_ones = {key_of(name): name for name in tools}, list(tools)

    def read(cell: Cell) -> tuple[str, ...]:
        parts = [text_of(cell)] if key_of(text_of(cell)) in known else _LIST.split(text_of(cell))
        parts = [part for part in parts if part and (key_of(part) in known or part.lower() not in _NOTHING)]
        for part in parts:
            if key_of(part) not in known and (near := near_miss(part, listed_ones)):
                raise ValueError(
                    f"the table of tools has no {shown(part)}. Did you mean {shown(near)}? Correct it, "
                    "or list it"
                )
            if not tools.setdefault(known.setdefault(key_of(part), part), 1):
                raise ValueError(f"there is no copy of {shown(part)}")
        return tuple(dict.fromkeys(known[key_of(part)] for part in parts))

    return [each or () for each in table.values("tool", read)]
