"""A saved reading: each table's role and each column's meaning, so that a plant settles its doubts once."""

import json
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, Final

from pydantic import Field

from ...core.atomic import PathLike
from ...core.errors import unknown_name
from ...core.records import Record, parse, shown
from ...files.doubts import Choice, Doubt, doubt_of
from ...files.grids import Grid, finder, text_of
from ...files.source import Source
from ..model.account import Account

FORMAT: Final = "mipsched-reading/1"
IGNORED, AUTOMATIC = "ignored", "automatic"
"""The latter is for a column that is used, but not as a field: a weekday, or one that changeovers go by."""
LASTING = (
    *("timezone", "encoding", "unit", "date_order", "decimal", "due_time", "clock_times", "hidden_rows"),
    *(
        "day_length",
        "shift_length",
        "rounding",
        "missing_setups",
        "setups_by",
        "combine_setups",
        "alpha",
        "beta",
    ),
)
"""The settings that do not change from one export to the next."""
_SAME_TABLE = 0.8
"""A sheet of another name is one that was saved if it has this share of its titles."""


class SavedColumn(Record):
    fields: list[str] = Field(default=[])
    """Or one of `IGNORED` and `AUTOMATIC`."""
    unit: str | None = None


class SavedTable(Record):
    role: str | None = None
    header_row: int | None = Field(default=None, ge=1)
    columns: dict[str, SavedColumn] = Field(default={})


class SavedReading(Record):
    settings: dict[str, Any] = Field(default={})
    tables: dict[str, SavedTable] = Field(default={})

    def of(self, grid: Grid, role: str | None = None) -> SavedTable:
        """Return a table's entry: by its name, by its titles, or as the only one in its `role`."""
        if name := finder(self.tables)(grid.label):
            return self.tables[name]
        if not self.tables:
            return SavedTable()
        texts = {text_of(cell) for _, cells in grid.rows[:31] for cell in cells[:500]}
        entries = [each for each in self.tables.values() if role is None or each.role in (role, None)]
        alike = (
            e
            for e in entries
            if len(e.columns) > 1 and len(texts & e.columns.keys()) >= _SAME_TABLE * len(e.columns)
        )
        own = [each for each in entries if role and each.role == role != "changeovers"]
        only_one = own[0] if len(own) == 1 else SavedTable()
        return next(alike, only_one)

    def with_table(self, name: str, **changes: Any) -> "SavedReading":
        table = self.tables.get(name, SavedTable()).model_copy(update=changes)
        return self.model_copy(update={"tables": {**self.tables, name: table}})

    def with_column(self, table: str, title: str, **changes: Any) -> "SavedReading":
        """Return the reading with one column changed. A field leaves any other column that had it."""
        taken = set(changes.get("fields", ())) - {IGNORED, AUTOMATIC}
        columns = {
            name: each.model_copy(update={"fields": [field for field in each.fields if field not in taken]})
            for name, each in self.tables.get(table, SavedTable()).columns.items()
        }
        columns[title] = columns.get(title, SavedColumn()).model_copy(update=changes)
        return self.with_table(
            table, columns={t: each for t, each in columns.items() if each.fields or each.unit}
        )

    def with_choice(self, doubt: Doubt, choice: Choice) -> "SavedReading":
        """Return the reading with a doubt settled."""
        key = choice.key or ""
        if choice.setting == "column":
            return self.with_column(doubt.sheet, choice.value, fields=[key.rpartition(".")[2]])
        if choice.setting == "column_unit":
            return self.with_column(doubt.sheet, doubt.column or key, unit=choice.value)
        if choice.setting == "ignore" and doubt.column:
            return self.with_column(doubt.sheet, doubt.column, fields=[IGNORED])
        if choice.setting in ("ignore", "sheet"):
            return self.with_table(choice.value, role=IGNORED if choice.setting == "ignore" else "orders")
        if choice.setting == "role":
            return self.with_table(key, role=choice.value)
        return self.model_copy(update={"settings": {**self.settings, choice.setting: choice.value}})


def can_be_saved(choice: Choice) -> bool:
    """Say whether a reading can hold a choice as it stands."""
    is_known = choice.setting in ("column", "column_unit", "ignore", "sheet", "role", *LASTING)
    return is_known and bool(choice.value) and not choice.is_example


def reading_of(account: Account) -> SavedReading:
    """Return how the tables were read. What went unused is ignored."""
    tables = {}
    for table in account.tables:
        columns = {
            use.title: SavedColumn(fields=[*use.fields] or [AUTOMATIC if use.how else IGNORED], unit=use.unit)
            for use in table.columns
            if use.fields or not use.is_empty
        }
        tables[table.name] = SavedTable(role=table.role, header_row=table.header_row, columns=columns)
    return SavedReading(settings=account.settings, tables=tables)


def reading_text(reading: SavedReading, doubts: Iterable[Doubt] = ()) -> str:
    """Return a reading as TOML, with a comment on each entry that was in doubt."""

    def value(given: Any) -> str:
        return json.dumps(given, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")

    causes = {
        (each.sheet, each.column): " ".join(each.cause.split())
        for each in doubts
        if each.unused or each.column
    }
    lines = [f"format = {value(FORMAT)}", "", "[settings]"]
    lines += (f"{name} = {value(given)}" for name, given in reading.settings.items())
    for name, table in reading.tables.items():
        lines += "", f"[tables.{value(name)}]"
        lines += [f"# In doubt: {causes[name, None]}"] if (name, None) in causes else []
        lines += (
            f"{key} = {value(given)}" for key in ("role", "header_row") if (given := getattr(table, key))
        )
        lines += ["", f"[tables.{value(name)}.columns]"] * bool(table.columns)
        for title, column in table.columns.items():
            meaning = value(column.fields[0] if len(column.fields) == 1 else column.fields)
            lines += [f"# In doubt: {causes[name, title]}"] if (name, title) in causes else []
            entry = f"{{ field = {meaning}, unit = {value(column.unit)} }}" if column.unit else meaning
            lines.append(f"{value(title)} = {entry}")
    return "\n".join(lines) + "\n"


def load_reading(
    path: PathLike, fields_of: Mapping[str, Collection[str]], check: Callable[[str, Any], object]
) -> SavedReading:
    """Read a file that is edited by hand. `fields_of` is by role, and `check` tries a setting or a unit."""
    source = Source.open(path)
    source.require_shallow()
    try:
        document = tomllib.loads(source.text)
    except tomllib.TOMLDecodeError as failure:
        raise source.error(f"invalid TOML: {failure}") from None

    @contextmanager
    def at(*keys: str) -> Iterator[None]:
        try:
            yield
        except ValueError as failure:
            raise source.error(doubt_of(failure).cause, _line_of(source.text, keys)) from None

    def entries(given: Any, names: Collection[str] | None, *keys: str) -> dict[str, Any]:
        with at(*keys):
            if not isinstance(given, dict):
                raise ValueError(f"expected named entries, found {shown(given)}")
        for name in given:
            with at(*keys, name):
                _require_one_of(names or [name], name, "entry")
        return given

    with at("format"):
        if document.get("format") != FORMAT:
            raise ValueError(f"expected format = {FORMAT!r}, found {shown(document.get('format'))}")
    entries(document, ("format", "settings", "tables"))
    for name, given in (settings := entries(document.get("settings", {}), LASTING, "settings")).items():
        with at("settings", name):
            check(name, given)
    tables = {}
    for name, table in entries(document.get("tables", {}), None, "tables").items():
        role: Any = entries(table, SavedTable.model_fields, name).get("role")
        columns = {}
        with at(name, "role"):
            _require_one_of(fields_of, role or IGNORED, "role")
        known = fields_of[role] if role else list(dict.fromkeys(chain(*fields_of.values())))
        taken: dict[str, str] = {}
        for title, entry in entries(table.get("columns", {}), None, name, "columns").items():
            entry = entries(
                entry if isinstance(entry, dict) else {"field": entry},
                ("field", "unit"),
                name,
                "columns",
                title,
            )
            with at(name, "columns", title):
                fields = its if isinstance(its := entry.get("field", []), list) else [its]
                for each in fields if role != IGNORED else ():
                    _require_one_of([*known, IGNORED, AUTOMATIC], each, "field")
                    if each in known and taken.setdefault(each, title) != title:
                        raise ValueError(f"{each} is already the meaning of {shown(taken[each])}")
                if "unit" in entry:
                    check("column_unit", {title: entry["unit"]})
                columns[title] = parse(SavedColumn, {"fields": fields, "unit": entry.get("unit")})
        with at(name, "header_row"):
            tables[name] = parse(SavedTable, {**table, "columns": columns})
    return SavedReading(settings=settings, tables=tables)


def _require_one_of(names: Collection[str], name: Any, kind: str) -> None:
    if not isinstance(name, str) or name not in names:
        raise ValueError(unknown_name(kind, name, names))


def _line_of(text: str, keys: Sequence[str]) -> int:
    """Return the line of the last key that is found, each after the one before. tomllib keeps no places."""
    at = 0
    for key in keys:
        spelt = "|".join(map(re.escape, (json.dumps(key, ensure_ascii=False), f"'{key}'", key)))
        if found := re.compile(rf"^[^#\n]*?(?<![\w\"'])({spelt})\s*[.=\]]", re.MULTILINE).search(
            text, text.rfind("\n", 0, at) + 1
        ):
            at = found.start(1)
    return text.count("\n", 0, at) + 1
