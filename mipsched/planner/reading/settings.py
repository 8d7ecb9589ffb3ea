"""What the planner says beside the tables: flags, or rows of a workbook's sheet of settings."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BeforeValidator, Field, PrivateAttr

from ...core.errors import InputError, unknown_name
from ...core.records import Record, parse, shown
from ...files.doubts import Question
from ...files.grids import Grid, finder, folded, key_of, text_of
from ...files.source import Source
from ...files.written_numbers import UNIT_NAMED, UNITS, NumberReader
from .cells.measures import measure_named
from .cells.titles import parsed_title
from .saved import IGNORED, LASTING, SavedReading, load_reading
from .vocabulary import FIELDS_OF


def _spelt(**spellings: str) -> BeforeValidator:
    return BeforeValidator(lambda v: spellings.get(v.lower(), v.lower()) if isinstance(v, str) else v)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _pairs(given: Any, form: str) -> dict[str, str]:
    if not isinstance(given, Mapping):
        if bad := [text for text in _listed(given) if "=" not in str(text)]:
            raise ValueError(f"expected {form}, found {shown(bad[0])}")
        given = dict(str(text).split("=", 1) for text in _listed(given))
    return {str(key).strip(): text_of(value).strip() for key, value in given.items()}


def _column_choices(given: Any) -> dict[str, str]:
    """A field of the orders or the changeovers, or of any table as in `lines.count`."""
    plain, choices = list(dict.fromkeys((*FIELDS_OF["orders"], *FIELDS_OF["changeovers"]))), {}
    for field, title in _pairs(given, "FIELD=TITLE").items():
        if field not in plain and title in plain:
            field, title = title, field
        role, _, name = field.rpartition(".")
        if name not in (fields := FIELDS_OF.get(role, plain)) or (role and role not in FIELDS_OF):
            raise ValueError(
                unknown_name(
                    "field", field, (f"{role}.{each}" if role in FIELDS_OF else each for each in fields)
                )
            )
        choices[field] = title
    return choices


def _role_choices(given: Any) -> dict[str, str]:
    roles = {name: role.lower() for name, role in _pairs(given, "SHEET=ROLE").items()}
    for role in roles.values():
        if role not in FIELDS_OF:
            raise ValueError(unknown_name("role", role, FIELDS_OF))
    return roles


def _length(given: Any) -> int:
    seconds = NumberReader([given], ".").seconds(given)
    if seconds is None or not 0 < seconds <= UNITS["d"]:
        raise ValueError(f"expected a length such as 8h, of a day at most, found {shown(given)}")
    return int(seconds)


def _unit_choices(given: Any) -> dict[str, str]:
    """A unit of time, of quantity, or of both as in `kg/h`."""
    units = {title: UNIT_NAMED.get(unit.lower(), unit) for title, unit in _pairs(given, "TITLE=UNIT").items()}
    for unit in units.values():
        if not (parsed_title(f"x ({unit})").unit or measure_named(unit)):
            raise ValueError(unknown_name("unit", unit, (*UNITS, "kg", "t", "kg/h", "min/pc")))
    return units


def _zone_name(given: Any) -> str:
    names = available_timezones()
    if (name := {each.lower(): each for each in names}.get(text_of(given).strip().lower())) is None:
        raise ValueError(f"{unknown_name('time zone', given, sorted(names))} Give one such as Europe/Berlin")
    return name


def loaded_reading(given: Any) -> SavedReading:
    """Return a reading, from its file if need be."""
    if not isinstance(given, str | os.PathLike):
        return given

    def check(name: str, value: Any) -> None:
        if name == "encoding":
            _ = Source(Path(given), b"  ", encoding=str(value)).text
        else:
            settings_from({name: value}, None)

    return load_reading(given, FIELDS_OF, check)


class TableSettings(Record):
    """Each is a flag, with dashes for its underscores. docs/planners.md explains them."""

    setups: Any = None
    setup_costs: Any = None
    start: Any = None
    current_family: Annotated[str, BeforeValidator(text_of)] | None = None
    alpha: Any = None
    beta: Any = None
    column: Annotated[dict[str, str], BeforeValidator(_column_choices)] = Field(default={})
    unit: Annotated[Literal["s", "min", "h", "d", None], _spelt(**UNIT_NAMED)] = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd", "serial", None], _spelt()] = None
    due_time: Any = None
    decimal: Annotated[Literal["point", "comma", None], _spelt(**{".": "point", ",": "comma"})] = None
    setups_by: Annotated[Literal["job", "family", None], _spelt(order="job")] = None
    missing_setups: Annotated[Literal["refuse", "zero", "mirror"], _spelt(**{"0": "zero"})] = "refuse"
    sheet: str | None = None
    lines: Any = None
    rates: Any = None
    shifts: Any = None
    downtime: Any = None
    timezone: Annotated[str, BeforeValidator(_zone_name)] | None = None
    ignore: Annotated[list[str], BeforeValidator(lambda given: list(map(text_of, _listed(given))))] = Field(
        default=[]
    )
    column_unit: Annotated[dict[str, str], BeforeValidator(_unit_choices)] = Field(default={})
    combine_setups: Annotated[Literal["sum", "longest"], _spelt(add="sum", max="longest")] = "sum"
    previous: Any = None
    now: Any = None
    freeze: Any = None
    items: Any = None
    routings: Any = None
    crews: Any = None
    tools: Any = None
    role: Annotated[dict[str, str], BeforeValidator(_role_choices)] = Field(default={})
    reading: Annotated[SavedReading, BeforeValidator(loaded_reading)] = SavedReading.model_construct(
        settings={}, tables={}
    )
    hidden_rows: Annotated[Literal["use", "skip", None], _spelt()] = None
    clock_times: Annotated[Literal["decimal", "minutes", None], _spelt()] = None
    day_length: Annotated[int, BeforeValidator(_length)] | None = None
    shift_length: Annotated[int, BeforeValidator(_length)] | None = None
    rounding: Annotated[Literal["auto", "up", "second"], _spelt()] = "auto"
    progress_by: Annotated[Literal["status", "plan"], _spelt()] = "status"

    _saved: frozenset[str] = PrivateAttr(frozenset())
    _lasting: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def saved(self) -> frozenset[str]:
        """The fields in `column` that only the reading names."""
        return self._saved

    @property
    def lasting(self) -> dict[str, Any]:
        """What was given of the settings that a reading keeps."""
        return self._lasting

    def role_of(self, grid: Grid) -> str | None:
        """Return the role that a sheet has been given."""
        if self.sheet is not None and key_of(grid.name) == key_of(self.sheet):
            return "orders"
        if grid.name and self.ignores(grid.name):
            return IGNORED
        name = finder(self.role)(grid.label)
        return self.role[name] if name else self.reading.of(grid).role

    def for_table(self, grid: Grid, role: str) -> "TableSettings":
        """Return the settings with only one table's choices of columns: the reading's, and over
        them the flags'."""
        prefix, entry = f"{role}.", self.reading.of(grid, role)
        is_plain = {
            "orders": FIELDS_OF["orders"],
            "changeovers": set(FIELDS_OF["changeovers"]) - {"line"},
        }.get(role, ())
        flagged = {
            name.removeprefix(prefix): title
            for name, title in self.column.items()
            if name in is_plain or name.startswith(prefix)
        }
        ignored = [title.removeprefix(prefix) for title in self.ignore]
        columns = {t: each for t, each in entry.columns.items() if t not in (*flagged.values(), *ignored)}
        saved = {
            name: t
            for t, each in columns.items()
            for name in each.fields
            if name in FIELDS_OF[role] and name not in flagged
        }
        units = {title: each.unit for title, each in entry.columns.items() if each.unit}
        own = self.model_copy(
            update={
                "column": saved | flagged,
                "ignore": [*ignored, *(title for title, each in columns.items() if IGNORED in each.fields)],
                "column_unit": _unit_choices(units)
                | {title.removeprefix(prefix): unit for title, unit in self.column_unit.items()},
            }
        )
        own._saved = frozenset(saved)
        return own

    @classmethod
    def _noun(cls) -> str:
        return "setting"

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.decimal]

    def ignores(self, title: str) -> bool:
        """Say whether a column or a sheet is to have no meaning."""
        return folded(title) in map(folded, self.ignore)

    def unit_of(self, title: str) -> str | None:
        """Return the unit that was given for a column."""
        return next((unit for name, unit in self.column_unit.items() if folded(name) == folded(title)), None)


FILE_SETTINGS = (
    "setups",
    "setup_costs",
    "lines",
    "rates",
    "shifts",
    "downtime",
    "previous",
    "items",
    "routings",
    "crews",
    "tools",
    "reading",
)
"""These name files, so a workbook cannot set them."""
_FLAGS_ONLY = (*FILE_SETTINGS, "sheet")
_REPEATED = ("column", "ignore", "column_unit", "role")


def settings_from(given: Mapping[str, Any], sheet: Grid | None) -> TableSettings:
    """Return the settings. A flag wins over the sheet, and adds to what the sheet ignores."""
    stored: dict[str, Any] = {}
    for line, cells in sheet.rows if sheet else ():
        name = "_".join(text_of(cells[0]).lower().replace("-", " ").split())
        if sheet and name not in ("", "setting") and len(cells) > 1 and cells[1] is not None:
            if name not in TableSettings.model_fields or name in _FLAGS_ONLY:
                valid = [each for each in TableSettings.model_fields if each not in _FLAGS_ONLY]
                raise sheet.error(unknown_name("setting", name, valid), line)
            stored[name] = [*stored.get(name, ()), cells[1]] if name in _REPEATED else cells[1]
    if sheet:
        parse(TableSettings, stored, sheet.origin)
    if "ignore" in stored and "ignore" in given:
        given = {**given, "ignore": stored["ignore"] + _listed(given["ignore"])}
    reading = loaded_reading(given.get("reading", SavedReading()))
    chosen = {**getattr(reading, "settings", {}), **stored, **given, "reading": reading}
    try:
        settings = parse(TableSettings, {name: value for name, value in chosen.items() if name != "encoding"})
    except InputError as failure:
        name, _, cause = str(failure).partition(": ")
        raise Question(cause, setting=name) from None
    settings._lasting = {
        name: chosen[name] for name in LASTING if name in chosen and (name in given or name not in stored)
    }
    return settings
