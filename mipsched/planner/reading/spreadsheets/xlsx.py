"""Excel's xlsx. openpyxl reads the workbook, its texts and its formats, and we stream the cells.

Its own reader of cells takes four times as long, gives either a formula or its result, and leaves out merged
ranges and hidden rows.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import iterparse

from ....files.grids import Cell, Grid, Guard, Line, cleaned, kept_rows
from ....files.source import Source
from .cells import (
    LOCAL_DATE_FORMATS,
    MAX_SHEET_ROWS,
    Range,
    as_shown,
    days_as_time,
    is_only_a_time,
    sheet_grid,
    sheet_origin,
)

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")

_ASKS_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
_STRICT = b"http://purl.oclc.org/ooxml/"
_AS_USUAL = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _VALUE, _FORMULA, _INLINE, _TEXT = (_MAIN + tag for tag in ("row", "v", "f", "is", "t"))


def grids(source: Source, archive: zipfile.ZipFile, when_long: Guard) -> Iterator[Grid]:
    """Yield every sheet. A formula counts by its saved result, or as its own text if there is none."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.utils import range_boundaries

    book = ExcelReader(
        io.BytesIO(_without_strict_names(archive) or source.content), read_only=True, keep_links=False
    )
    book.read_manifest()
    book.read_strings()
    book.read_workbook()
    apply_stylesheet(book.archive, book.wb)
    # openpyxl reports this as set where the file does not mention it.
    asks_to_calculate = _ASKS_TO_CALCULATE.search(book.archive.read(book.parser.workbook_part_name))
    for sheet, part in book.parser.find_sheets():
        if part.target not in book.valid_files or "chartsheet" in part.Type:
            continue
        markup, hidden, cells = (
            book.archive.read(part.target),
            sheet.state not in (None, "visible"),
            _Cells(book),
        )
        rows = kept_rows(sheet_origin(source, sheet.name), cells.rows(markup), None if hidden else when_long)
        if asks_to_calculate and cells.all_results_are_zero:
            cells = _Cells(book, shows_formulas=True)
            rows = kept_rows(sheet_origin(source, sheet.name), cells.rows(markup))
        corners = (range_boundaries(reference.decode()) for reference in _MERGED.findall(markup))
        yield sheet_grid(
            source,
            sheet.name,
            rows,
            (Range(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners),
            hidden=hidden,
            hidden_rows=frozenset(cells.hidden_rows),
            struck_rows=frozenset(cells.struck_rows),
            counts_from_1904=book.wb.epoch.year == 1904,
        )


class _Cells:
    """Reads one sheet."""

    def __init__(self, book: Any, shows_formulas: bool = False) -> None:
        self._book, self._shows_formulas = book, shows_formulas
        self._results: set[str] = set()
        self.hidden_rows: set[int] = set()
        self.struck_rows: set[int] = set()
        fonts, styles = book.wb._fonts, enumerate(book.wb._cell_styles)
        self._struck = {
            str(k) for k, style in styles if style.fontId < len(fonts) and fonts[style.fontId].strike
        }

    @property
    def all_results_are_zero(self) -> bool:
        """Some libraries store 0 as every result, and ask the spreadsheet to calculate when it
        opens the file."""
        return "0" in self._results and self._results <= {"0", ""}

    def rows(self, markup: bytes) -> Iterator[Line]:
        from openpyxl.utils import column_index_from_string

        if b"<!DOCTYPE" in markup.replace(b"\x00", b""):
            raise ValueError("a sheet defines no entities")
        line, value_of = 0, lru_cache(2**16)(self._value)
        for _, row in iterparse(io.BytesIO(markup)):
            if row.tag != _ROW:
                continue
            if (line := int(float(row.get("r") or line + 1))) > MAX_SHEET_ROWS:
                raise ValueError("more rows than a sheet can have")
            if row.get("hidden") in ("1", "true"):
                self.hidden_rows.add(line)
            cells: list[Cell] = []
            for cell in row:
                if (letters := cell.get("r", "").rstrip("0123456789")) and (
                    gap := column_index_from_string(letters) - 1 - len(cells)
                ):
                    cells += [None] * gap
                kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
                if kind == "inlineStr":
                    text = _inline_text(cell.find(_INLINE))
                if (formula := cell.findtext(_FORMULA)) is not None:
                    self._results.add(text or "")
                    if self._shows_formulas or (not text and kind == "n"):
                        kind, text = "str", f"={formula}"
                cells.append(value_of(kind, cell.get("s"), text) if text else None)
            # One struck cell is a value that has been replaced. Most of them are a row that is gone.
            if self._struck and 2 * sum(len(c) > 0 and c.get("s") in self._struck for c in row) >= sum(
                len(c) > 0 for c in row
            ):
                self.struck_rows.add(line)
            yield line, cells
            row.clear()

    def _value(self, kind: str, style: str | None, text: str) -> Cell:
        from openpyxl.utils.datetime import from_excel, from_ISO8601

        if kind == "b":
            return text in ("1", "true")
        if kind not in ("n", "d"):
            text = str(self._book.shared_strings[int(text)]) if kind == "s" else text
            return cleaned(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n"))
        number_format, is_date, epoch = *self._format(int(style or 0)), self._book.wb.epoch
        if kind == "d":
            return as_shown(from_ISO8601(text), number_format)
        number = float(text) if re.search("[.eE]", text) else int(text)
        if not is_date:
            return as_shown(number, number_format)
        if is_only_a_time(number_format) and (
            not 0 <= number < 1 or re.search(r"\[[hms]+\]", number_format.lower())
        ):
            return days_as_time(number, epoch)
        try:
            return as_shown(from_excel(number, epoch), number_format)
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _format(self, style: int) -> tuple[str, bool]:
        """Return a style's format for numbers, and whether that is one for dates or times."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        workbook = self._book.wb
        number = workbook._cell_styles[style].numFmtId if style < len(workbook._cell_styles) else 0
        if number >= BUILTIN_FORMATS_MAX_SIZE:
            return workbook._number_formats[
                number - BUILTIN_FORMATS_MAX_SIZE
            ], style in workbook._date_formats
        return BUILTIN_FORMATS.get(
            number, ""
        ), number in LOCAL_DATE_FORMATS or style in workbook._date_formats


def _inline_text(element: Any) -> str:
    """A phonetic reading beside the text is no part of it."""
    if element is not None and len(element) == 1 and element[0].tag == _TEXT:
        return element[0].text or ""
    runs = () if element is None else (element, *element.findall(f"{_MAIN}r"))
    return "".join(run.findtext(_TEXT) or "" for run in runs)


def _without_strict_names(archive: zipfile.ZipFile) -> bytes | None:
    """Strict Open XML differs, for us, only in its namespaces. Return None for a usual workbook."""
    if "xl/workbook.xml" not in archive.namelist() or _STRICT not in archive.read("xl/workbook.xml"):
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, usual in _AS_USUAL.items():
                part = part.replace(_STRICT + strict, b"http://schemas.openxmlformats.org/" + usual)
            copy.writestr(name, part)
    return packed.getvalue()
