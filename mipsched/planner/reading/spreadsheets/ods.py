"""OpenDocument spreadsheets.

The libraries for them either drop merged cells, hidden rows and errors, or build the whole document in
memory. A cell's type and value are plain attributes, so we stream the XML.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from ....files.grids import MAX_COLUMNS, Cell, Grid, Guard, Line, cleaned, kept_rows
from ....files.source import Source
from ....files.written_numbers import UNITS
from ..tables.disguised_dates import SPREADSHEET_EPOCHS
from .cells import MAX_SHEET_ROWS, Range, days_as_time, sheet_grid, sheet_origin, unit_after_number

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_MOST_SPACES = 1000
_LENGTH = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def grids(source: Source, archive: zipfile.ZipFile, when_long: Guard) -> Iterator[Grid]:
    """Yield every sheet."""
    from defusedxml.ElementTree import iterparse

    events, hidden_styles = iterparse(archive.open("content.xml"), ("start", "end")), set()
    for event, element in events:
        if event == "end" and element.tag == f"{_STYLE}style":
            if any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif event == "start" and element.tag == f"{_TABLE}table":
            name, hidden = (
                element.get(f"{_TABLE}name", ""),
                element.get(f"{_TABLE}style-name") in hidden_styles,
            )
            ranges: list[Range] = []
            hidden_rows: set[int] = set()
            lines = _rows(events, ranges, hidden_rows)
            rows = kept_rows(sheet_origin(source, name), lines, None if hidden else when_long)
            yield sheet_grid(source, name, rows, ranges, hidden=hidden, hidden_rows=frozenset(hidden_rows))


def _rows(events: Any, ranges: list[Range], hidden_rows: set[int]) -> Iterator[Line]:
    line = 1
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            return
        if event == "end" and element.tag == f"{_TABLE}table-row":
            repeats, cells = _count(element, "rows-repeated"), _cells(element, line, ranges)
            if cells and line + repeats > MAX_SHEET_ROWS + 1:
                raise ValueError("more rows than a sheet can have")
            for each in range(line, line + repeats) if cells else ():
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    hidden_rows.add(each)
                yield each, list(cells)
            line += repeats
            element.clear()


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _cells(row: Any, line: int, ranges: list[Range]) -> list[Cell]:
    cells: list[Cell] = []
    index = 0
    for element in row:
        repeats, height, width = (
            _count(element, what) for what in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if element.tag == f"{_TABLE}table-cell" and (value := _value(element)) is not None:
            if index + repeats > MAX_COLUMNS:
                raise ValueError("more columns than a sheet can have")
            cells += [None] * (index - len(cells)) + [value] * repeats
            if height * width > 1:
                ranges.append(Range(line, index, line + height - 1, index + width - 1))
        index += repeats
    return cells


def _text(element: Any) -> str:
    marks = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
    parts = (
        marks[child.tag] * min(int(child.get(f"{_TEXT}c", 1)), _MOST_SPACES)
        if child.tag in marks
        else _text(child)
        for child in element
    )
    tails = (child.tail or "" for child in element)
    return (element.text or "") + "".join(part + tail for part, tail in zip(parts, tails, strict=True))


def _value(cell: Any) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = cleaned("\n".join(_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p")))
    if shown and shown.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula") and shown.strip("#"):
        return shown if shown[0] == "#" else "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(f"{_OFFICE}value"))
        if shown and re.fullmatch("0[0-9]+", shown) and int(shown) == number:
            return shown
        if unit := unit_after_number((shown or "").lstrip("-0123456789.,")):
            return timedelta(seconds=number * UNITS[unit])
        return int(number) if number.is_integer() else number
    if kind == "date":
        written = cell.get(f"{_OFFICE}date-value")
        has_hour = "T" in written.removesuffix("T00:00:00") or ":" in (shown or "")
        return datetime.fromisoformat(written) if has_hour else date.fromisoformat(written[:10])
    if kind == "time" and (parts := _LENGTH.fullmatch(cell.get(f"{_OFFICE}time-value"))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        if parts[1] or length.days:
            return (
                -length if parts[1] else days_as_time(length / timedelta(days=1), SPREADSHEET_EPOCHS[False])
            )
        return (datetime.min + length).time()
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    # A saved result of "" has an empty paragraph, and one that was never calculated has none.
    formula = None if kind or cell.find(f"{_TEXT}p") is not None else cell.get(f"{_TABLE}formula")
    return (
        shown or cleaned(cell.get(f"{_OFFICE}string-value")) or (formula and f"={formula.partition('=')[2]}")
    )
