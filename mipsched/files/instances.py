"""Reads an instance in whichever format its content shows, and writes ours."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.atomic import PathLike, write_text
from ..core.errors import InputError, unknown_name
from ..core.problem import Instance, load
from ..core.registry import problem_of
from ..variants import vary
from . import json_files, lines, shop, single_machine
from .doubts import Question
from .source import Format, Source

if TYPE_CHECKING:
    import pandas as pd

# The planner's wing lies above this one, and plugs its format in by name, as a problem does its methods.
_TABLES: Format = load("mipsched.planner.reading.table_format:FORMAT")
_READ_FRAME = "mipsched.planner.reading.table_format:read_frame"
_AS_READ_BEFORE = "mipsched.planner.reading.table_format:as_read_before"
_WRITE_WORKBOOK = "mipsched.planner.writing.templates:write_orders"

FORMATS = {
    format.name: format
    for format in (json_files.FORMAT, *single_machine.FORMATS, *lines.FORMATS, *shop.FORMATS, _TABLES)
}

SETTINGS = ("format", "encoding", "objective", "no_wait", "lag", "copies", "variant", *_TABLES.settings)
"""What `read` takes beside the file: the flags of every command that reads one."""
FILE_SETTINGS = _TABLES.file_settings

_ALIASES = {"csv": "table", "xlsx": "table", "xls": "table", "ods": "table"}


def read(path: "PathLike | pd.DataFrame", format: str | None = None, **settings: Any) -> Instance:
    """Read an instance from a file, or from a DataFrame of orders.

    `wt40.txt#3` picks one from a file of many. `settings` are the command's flags, such as `setups`
    (a file or a DataFrame), `start`, `no_wait` and `variant`.
    """
    for name in settings:
        if name not in SETTINGS:
            raise InputError(unknown_name("setting", name, SETTINGS))
    settings = given_settings(settings)
    if variant := settings.pop("variant", None):
        return vary(read(path, format, **settings), variant)
    if hasattr(path, "columns"):
        return load(_READ_FRAME)(path, **settings)
    encoding = settings.pop("encoding", None)
    source = Source.open(path, encoding and str(encoding))
    if "reading" in settings:
        source = load(_AS_READ_BEFORE)(source, settings["reading"])
    failures = []
    for candidate in _candidates(source, format):
        try:
            instance = _read_as(candidate, source, settings)
        except InputError as failure:
            failures.append((candidate, failure))
        else:
            others = {name: value for name, value in settings.items() if name not in candidate.settings}
            return problem_of(instance).configure(instance, others)
    likeliest, first = failures[0]
    guessed = format is None and likeliest.resembles(source) < 3
    guessed = guessed and not (isinstance(first, Question) and first.doubt.choices)
    raise InputError(f"{first} (read as {likeliest.name}; --format overrides that)") if guessed else first


def given_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out what only stands for a flag that was not given. A 0 is a value."""
    return {name: value for name, value in settings.items() if value is not None and value is not False}


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, or as a workbook of orders if the name ends in .xlsx."""
    if Path(path).suffix.lower() == ".xlsx":
        load(_WRITE_WORKBOOK)(instance, path)
    else:
        write_text(path, json_files.dump_json(json_files.instance_to_json(instance)))


def _candidates(source: Source, name: str | None) -> list[Format]:
    if name is not None:
        key = str(name).lower().replace("-", "_")
        if (key := _ALIASES.get(key, key)) not in FORMATS:
            raise InputError(unknown_name("format", name, FORMATS))
        return [FORMATS[key]]
    if source.is_workbook:
        return [_TABLES]
    scored = []
    for format in FORMATS.values():
        if (score := format.resembles(source)) == 3:
            return [format]
        if score:
            scored.append((score, format))
    if not scored:
        raise source.error(f"the format is not recognised. Name it with --format: {', '.join(FORMATS)}")
    return [format for _, format in sorted(scored, key=lambda pair: -pair[0])]


def _read_as(format: Format, source: Source, settings: Mapping[str, Any]) -> Instance:
    if source.selector and not format.holds_many:
        raise source.error(f"the file holds one instance, so #{source.selector} picks nothing")
    try:
        return format.read(source, **format.own_settings(settings))
    except InputError as failure:
        # An instance that rejects its own data does not know which file that came from.
        if format is _TABLES or str(source.path) in str(failure):
            raise
        raise source.error(str(failure)) from None
