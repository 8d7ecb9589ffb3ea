"""What the planner says beside the tables: flags, or rows of a workbook's sheet of settings."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from pydantic import BeforeValidator, Field

from ...core.errors import InputError, unknown_name
from ...core.records import Record, parse, shown
from ...files.doubts import Question
from ...files.grids import Grid, folded, text_of
from ...files.written_numbers import UNIT_NAMED, UNITS
from .vocabulary import CHANGEOVER_TITLES, FURTHER_ORDER_TITLES, ORDER_TITLES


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
    fields, choices = list(dict.fromkeys((*ORDER_TITLES, *FURTHER_ORDER_TITLES, *CHANGEOVER_TITLES))), {}
    for field, title in _pairs(given, "FIELD=TITLE").items():
        if field not in fields and title in fields:
            field, title = title, field
        if field not in fields:
            raise ValueError(unknown_name("field", field, fields))
        choices[field] = title
    return choices


def _unit_choices(given: Any) -> dict[str, str]:
    units = _pairs(given, "TITLE=UNIT")
    for unit in units.values():
        if unit.lower() not in UNIT_NAMED:
            raise ValueError(unknown_name("unit", unit, UNITS))
    return {title: UNIT_NAMED[unit.lower()] for title, unit in units.items()}


def _zone_name(given: Any) -> str:
    names = available_timezones()
    if (name := {each.lower(): each for each in names}.get(text_of(given).strip().lower())) is None:
        raise ValueError(f"{unknown_name('time zone', given, sorted(names))} Give one such as Europe/Berlin")
    return name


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


FILE_SETTINGS = ("setups", "setup_costs", "lines", "rates", "shifts", "downtime", "previous")
"""These name files, so a workbook cannot set them."""
_FLAGS_ONLY = (*FILE_SETTINGS, "sheet")
_REPEATED = ("column", "ignore", "column_unit")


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
    try:
        return parse(TableSettings, stored | dict(given))
    except InputError as failure:
        name, _, cause = str(failure).partition(": ")
        raise Question(cause, setting=name) from None
