"""What the planner says beside the tables: flags, or rows of a workbook's sheet of settings."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ...core.errors import InputError, unknown_name
from ...core.records import Record, parse, shown
from .columns import CHANGEOVER_TITLES, ORDER_TITLES
from .grids import Grid, text_of
from .values import UNIT_NAMED


def _spelt(**spellings: str) -> BeforeValidator:
    return BeforeValidator(lambda v: spellings.get(v.lower(), v.lower()) if isinstance(v, str) else v)


def _column_choices(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        texts = given if isinstance(given, list | tuple) else [given]
        if bad := [text for text in texts if "=" not in str(text)]:
            raise ValueError(f"expected FIELD=TITLE, found {shown(bad[0])}")
        given = dict(str(text).split("=", 1) for text in texts)
    fields, choices = [*ORDER_TITLES, *CHANGEOVER_TITLES], {}
    for key, value in given.items():
        field, title = str(key).strip(), text_of(value).strip()
        if field not in fields and title in fields:
            field, title = title, field
        if field not in fields:
            raise ValueError(unknown_name("field", field, fields))
        choices[field] = title
    return choices


class TableSettings(Record):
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
    missing_setups: Annotated[Literal["refuse", "zero"], _spelt(**{"0": "zero"})] = "refuse"
    sheet: str | None = None

    @classmethod
    def _noun(cls) -> str:
        return "setting"

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.decimal]


_FLAGS_ONLY = ("setups", "setup_costs", "sheet")


def settings_from(given: Mapping[str, Any], sheet: Grid | None) -> TableSettings:
    """A flag wins over the sheet."""
    stored: dict[str, Any] = {}
    for line, cells in sheet.rows if sheet else ():
        name = "_".join(text_of(cells[0]).lower().replace("-", " ").split())
        if sheet and name not in ("", "setting") and len(cells) > 1 and cells[1] is not None:
            if name not in TableSettings.model_fields or name in _FLAGS_ONLY:
                valid = [each for each in TableSettings.model_fields if each not in _FLAGS_ONLY]
                raise sheet.error(unknown_name("setting", name, valid), line)
            stored[name] = [*stored.get(name, ()), cells[1]] if name == "column" else cells[1]
    if sheet:
        parse(TableSettings, stored, sheet.origin)
    try:
        return parse(TableSettings, stored | dict(given))
    except InputError as failure:
        name, _, cause = str(failure).partition(": ")
        raise InputError(f"--{name.replace('_', '-')}: {cause}") from None
