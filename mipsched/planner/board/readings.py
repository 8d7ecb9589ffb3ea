"""How the tables are read: the planner's corrections, and the account of them that the page shows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ...core.errors import InputError, unknown_name
from ...core.records import Record
from ...files.doubts import Choice, Doubt, doubt_of
from ...files.grids import Grid
from ..model.account import TableUse
from ..reading.choices import SETTING_NAMES, VALUE_NAMES
from ..reading.orders.table import order_meanings
from ..reading.roles import ROLES, meanings_of
from ..reading.saved import AUTOMATIC, IGNORED, LASTING, SavedReading, SavedTable, can_be_saved
from ..reading.settings import TableSettings, settings_from
from ..reading.sheets import settings_sheet
from ..reading.tables.layout import columns_of, header_of
from ..reading.tables.meanings import Meanings
from ..reading.vocabulary import CHANGEOVER_TITLES, FIELDS_OF, in_words
from ..writing.edit_sheet import EDITS, PREVIOUS_PLAN
from ..writing.plan_sheets import cell_text
from .hints import FIELDS, OF_ONE_EXPORT, in_page_words, parts_of, sentence
from .merging import roles_in
from .scenario import Sources
from .standing import Standing
from .tables import ScenarioTables

CHOICES = (
    *(
        "start",
        "timezone",
        "unit",
        "date_order",
        "decimal",
        "due_time",
        "current_family",
        "encoding",
        "sheet",
    ),
    *("missing_setups", "setups_by", "combine_setups", "column", "column_unit", "ignore"),
)
"""The settings that a request may give as flags. None of them names a file."""

_MOST_VALUES, _MOST_COLUMNS, _TOP_ROWS, _TOP_COLUMNS = 60, 200, 12, 8

View = dict[str, Any]


class Answer(Record):
    """One of a doubt's choices."""

    setting: str
    value: str
    key: str | None = None
    table: str = ""
    title: str | None = None


class Correction(Record):
    """Says `what` of a column, of a table or of all tables is to have a `value`. None takes a choice back."""

    what: str
    value: str | int | None = None
    table: str | None = None
    title: str | None = None


def answered(sources: Sources, answer: Answer) -> Sources:
    """Return the sources with a doubt settled."""
    if not can_be_saved(choice := Choice(answer.setting, answer.value, answer.key)):
        raise InputError(unknown_name("setting", answer.setting, LASTING))
    doubt = Doubt("", sheet=answer.table, column=answer.title)
    return _checked(sources.but(reading=sources.reading.with_choice(doubt, choice)))


def corrected(sources: Sources, correction: Correction) -> Sources:
    """Return the sources with a choice made or taken back."""
    reading, choices = sources.reading, dict(sources.choices)
    what, value, table, title = correction.what, correction.value or None, correction.table, correction.title
    if table and title and what in ("field", "unit"):
        if what == "field" and value not in (
            None,
            IGNORED,
            *(name for each in FIELDS_OF.values() for name in each),
        ):
            raise InputError(unknown_name("meaning", value, ()))
        change = {"fields": [value] if value else []} if what == "field" else {"unit": value and str(value)}
        reading = reading.with_column(table, title, **change)
        choices = _without_flags_for(choices, title)
    elif table and what == "role" and value in (None, *FIELDS_OF):
        for name in [name for name, each in reading.tables.items() if each.role == value == "orders"]:
            reading = reading.with_table(name, role=None)
        reading, choices = reading.with_table(table, role=value), _without_flags_for(choices, table)
    elif table and what == "header_row" and (value is None or (isinstance(value, int) and value > 0)):
        reading = reading.with_table(table, header_row=value)
    elif what in LASTING:
        choices.pop(what, None)
        reading = reading.model_copy(update={"settings": _filled(reading.settings | {what: value})})
    elif what in OF_ONE_EXPORT or (what in CHOICES and value is None):
        choices[what] = value
    else:
        raise InputError(unknown_name("setting", what, (*LASTING, *OF_ONE_EXPORT)))
    return _checked(sources.but(reading=reading, choices=_filled(choices)))


def _filled(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def _without_flags_for(choices: dict[str, Any], name: str) -> dict[str, Any]:
    """A flag would win over the reading."""
    flags = settings_from({each: choices.get(each, ()) for each in ("column", "column_unit", "ignore")}, None)
    return choices | {
        "column": {field: title for field, title in flags.column.items() if title != name},
        "column_unit": {title: unit for title, unit in flags.column_unit.items() if title != name},
        "ignore": [title for title in flags.ignore if title != name],
        "sheet": None if choices.get("sheet") == name else choices.get("sheet"),
    }


def _checked(sources: Sources) -> Sources:
    """Refuse a value that no table could make right, and drop the entries that say nothing."""
    tables = {name: table for name, table in sources.reading.tables.items() if table != SavedTable()}
    units = {
        title: each.unit for table in tables.values() for title, each in table.columns.items() if each.unit
    }
    settings_from({"column_unit": units, **sources.reading.settings}, None)
    return sources.but(reading=SavedReading(settings=sources.reading.settings, tables=tables))


def remembered(sources: Sources) -> list[View]:
    """Return each of the planner's choices in words, with the correction that takes it back."""
    return [
        {"text": text, "leaves_out": leaves_out, "back": back} for text, leaves_out, back in _choices(sources)
    ]


def _choices(sources: Sources) -> Iterator[tuple[str, bool, View]]:
    for name, table in sources.reading.tables.items():
        if table.role:
            text = f"“{name}” is ignored" if table.role == IGNORED else f"“{name}” holds the {table.role}"
            yield text, table.role == IGNORED, {"what": "role", "table": name}
        if table.header_row:
            yield (
                f"“{name}” has its titles in row {table.header_row}",
                False,
                {"what": "header_row", "table": name},
            )
        for title, column in table.columns.items():
            place = {"table": name, "title": title}
            if fields := [field for field in column.fields if field != AUTOMATIC]:
                how = (
                    "is ignored" if IGNORED in fields else f"is read as {' and '.join(map(in_words, fields))}"
                )
                yield f"Column “{title}” of “{name}” {how}", IGNORED in fields, {"what": "field", **place}
            if column.unit:
                unit = VALUE_NAMES["unit"].get(column.unit, column.unit)
                yield f"Column “{title}” of “{name}” is in {unit}", False, {"what": "unit", **place}
    for name, value in (sources.reading.settings | sources.choices).items():
        if name == "start":  # the page speaks only of now
            continue
        if isinstance(value, dict):
            value = [
                f"{in_words(key)} “{each}”" if name == "column" else f"“{key}” in {each}"
                for key, each in value.items()
            ]
        words = ", ".join(value) if isinstance(value, list) else VALUE_NAMES.get(name, {}).get(value, value)
        titles = {
            "ignore": "Ignored",
            "column": "Read as",
            "column_unit": "Units",
            "sheet": "Sheet of orders",
        }
        yield (
            f"{(titles | SETTING_NAMES).get(name, name)}: {words}",
            name == "ignore" or value == "skip",
            {"what": name},
        )


def meanings_for(role: str, grid: Grid, settings: TableSettings) -> Meanings:
    """Return the titles by which a table in some role is read."""
    if role == "changeovers":
        return Meanings(CHANGEOVER_TITLES, settings.for_table(grid, role).column)
    return (
        meanings_of(role, grid, settings)
        if role in ROLES
        else order_meanings(settings.for_table(grid, "orders"))
    )


def _table_view(tables: ScenarioTables, grid: Grid, role: str | None, use: TableUse | None) -> View:
    """Without a `use`, the tables could not be read, and each column shows what its title suggests."""
    saved, settings = tables.sources.reading.of(grid), tables.settings
    grid = replace(grid, header_row=saved.header_row, role=role or "")
    meanings = meanings_for(role or "orders", grid, settings)
    view: View = {
        "name": grid.name,
        "origin": grid.origin,
        "role": role,
        "chosen_role": saved.role,
        "columns": [],
    }
    view["top"] = [[row, [*map(cell_text, cells[:_TOP_COLUMNS])]] for row, cells in grid.rows[:_TOP_ROWS]]
    view["chosen_row"] = saved.header_row
    with suppress(InputError):
        view["header_row"] = grid.rows[header_of(grid, meanings).last][0]
        table, uses = (
            columns_of(grid, meanings, settings),
            {each.title: each for each in use.columns} if use else {},
        )
        view["rows"] = len(table.lines)
        for column in (
            table.columns[:_MOST_COLUMNS] if role not in (None, IGNORED) and (uses or not use) else ()
        ):
            own, guess, chosen = (
                uses.get(column.title),
                meanings.of(column.title),
                saved.columns.get(column.title),
            )
            field = next(iter(own.fields), None) if own else guess.field if guess and not use else None
            view["columns"].append(
                {
                    "title": column.title,
                    "values": list(dict.fromkeys(map(cell_text, column.filled[:2000])))[:_MOST_VALUES],
                    "dates": column.holds_dates,
                    "field": field,
                    "how": in_page_words(own.how) if own else "",
                    "chosen": next(iter(chosen.fields), None) if chosen else None,
                    "unit": chosen and chosen.unit,
                }
            )
    return view


@lru_cache(2)
def _tables_view(tables: ScenarioTables) -> list[View]:
    stored = settings_sheet(tables.grids)
    grids = [grid for grid in tables.grids if grid is not stored and grid.name not in (EDITS, PREVIOUS_PLAN)]
    try:
        roles = roles_in(tables.grids, tables.sheets)
    except InputError:
        roles = {grid.name: tables.settings.role_of(grid) for grid in grids}
    try:
        uses = {use.name: use for use in tables.model.account.tables}
    except InputError:
        uses = {}
    views = [_table_view(tables, grid, roles[grid.name], uses.get(grid.label)) for grid in grids if grid.rows]
    return sorted(views, key=lambda view: view["role"] != "orders")


def reading_view(standing: Standing) -> View:
    """Return how the tables were read, or how far that got."""
    tables, sources = standing.tables, standing.scenario.sources
    view: View = {"choices": sources.choices, "fields": FIELDS, "remembered": remembered(sources)}
    view |= {"columns": [], "sheets": [], "tables": [], "warnings": [], "remarks": [], "error": None}
    view["settings"] = {
        name: cell_text(each)
        for name, each in (sources.reading.settings | sources.choices).items()
        if name in SETTING_NAMES
    }
    with suppress(InputError):
        view["sheets"], view["start"] = [grid.name for grid in tables.grids], cell_text(tables.settings.start)
        view["tables"] = _tables_view(tables)
        view["columns"] = next(
            (table["columns"] for table in view["tables"] if table["role"] == "orders"), []
        )
    if standing.question:
        return view | {"error": parts_of(doubt_of(standing.question))}
    model, floor, scenario = tables.model, standing.floor, standing.scenario
    account = floor.book.account if floor else model.account
    return view | {
        "orders": len(floor.jobs) if floor else 0,
        "lines": [line.name for line in model.lines],
        "has_shifts": any(line.hours.shifts for line in model.lines),
        "clock": {
            "calendar": model.clock.start is not None,
            "unit": model.clock.unit,
            "origin": model.clock.face(0),
            "named": model.named_unit,
        },
        "now": standing.clock.face(scenario.now),
        "warnings": [parts_of(doubt) for doubt in dict.fromkeys(account.doubts)],
        "remarks": [
            sentence(in_page_words(str(getattr(each, "cause", each)))) for each in model.account.remarks
        ],
    }


def vocabulary() -> View:
    """Return what the page can offer: each role's fields, and each setting's values."""
    return {
        "fields": {
            role: {name: in_words(name).capitalize() for name in names} for role, names in FIELDS_OF.items()
        },
        "settings": [
            [name, title, VALUE_NAMES.get(name)] for name, title in SETTING_NAMES.items() if name != "start"
        ],
    }
