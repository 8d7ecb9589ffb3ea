"""Writes xlsx workbooks in which users' text stays text."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import accumulate
from typing import Any, NamedTuple

from ...core.atomic import PathLike, replacing
from ...core.schedule import Row
from ...files.grids import Cell

_LONGEST_NAME = 31
PAGE_WIDTH = 150
"""Characters across a sheet of A4 or Letter in landscape, at 9 points or more."""

_WIDEST_COLUMN, _WIDEST_PRINTED, _NARROWEST_WRAPPED = 90, 30, 10
_LINE_HEIGHT = 15
"""Points."""
_MARGIN = 0.4
"""Inches."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Sheet(NamedTuple):
    """A table to write. A `printed` one gets a filter, and is set up to print legibly."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    printed: bool = False
    one_page_wide: bool = False
    """If so, the columns past a page's width are not printed. Otherwise they go on further pages."""
    marked: frozenset[int] = frozenset()
    """The rows to print in bold, on grey."""


def write_workbook(path: PathLike, sheets: Mapping[str, Sheet], issued: str = "") -> None:
    """Write sheets in their order. A name that a workbook cannot have is changed as little as can be."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill

    with replacing(path) as scratch, scratch.open("wb") as stream:
        workbook = Workbook(write_only=True)
        bold, grey, wrap = (
            Font(name="Calibri", size=11, bold=True),
            PatternFill("solid", fgColor="E2E2E2"),
            Alignment(wrap_text=True, indent=1, horizontal="left"),
        )
        indent = Alignment(indent=1, horizontal="left")
        for name, table in sheets.items():
            sheet = workbook.create_sheet(_sheet_name(name, workbook.sheetnames))
            wrapped = _lay_out(sheet, table, issued)
            for k, row in enumerate((table.header, *table.rows), -1):
                is_bold = k < 0 or k in table.marked
                cells = list(_written(sheet, row, styled=is_bold))
                for index, cell in enumerate(cells if is_bold or table.one_page_wide or wrapped else ()):
                    if is_bold:
                        cell.font = bold
                    if k in table.marked:
                        cell.fill = grey
                    # The indent keeps a text clear of the number to its left.
                    is_text = getattr(cell, "data_type", "") == "s"
                    if is_text and table.printed and (k < 0 or index in wrapped):
                        cell.alignment = wrap
                    elif is_text and table.one_page_wide:
                        cell.alignment = indent
                sheet.append(cells)
        workbook.save(stream)


def _sheet_name(wanted: str, taken: list[str]) -> str:
    name = re.sub(r"[\\/*?:\[\]'\s]", " ", _NOT_IN_XML.sub(" ", wanted)).strip()[:_LONGEST_NAME] or "Sheet"
    reserved, number = {"history", *map(str.lower, taken)}, 1
    stem = name[: _LONGEST_NAME - 6]
    while name.lower() in reserved:
        number += 1
        name = f"{stem} ({number})"
    return name


def column_widths(table: Sheet) -> list[int]:
    """Return the characters that each column needs. A printed title may take several lines."""
    widths = []
    for index, title in enumerate(table.header):
        cells = (row[index] for row in table.rows[:200] if index < len(row) and row[index] is not None)
        lengths = [_width_of(cell) for cell in cells]
        words = str(title or "").split() if table.printed else [str(title or "")]
        widths.append(max([2, *(len(word) + table.printed for word in words), *lengths]) + 2)
    return widths


def _width_of(cell: Cell) -> int:
    """In digits. Capitals are wider, a time's separators narrower, and its seconds mostly left out."""
    if isinstance(cell, str):
        return len(cell) + math.ceil(sum(0.7 if c in "MW" else 0.2 for c in cell if c.isupper()))
    return len(str(cell)) - ((1 if cell.second else 4) if isinstance(cell, datetime) else 0)


def _height_of(texts: Iterable[tuple[Cell, int]]) -> int:
    """Return the points for texts wrapped to their widths. Not every spreadsheet works that out."""
    lines = (len(textwrap.wrap(str(text or ""), max(width - 2, 1))) for text, width in texts)
    return _LINE_HEIGHT * max([1, *lines]) + 1


def _squeezed(table: Sheet, widths: list[int]) -> list[int]:
    """Give what is left of a page to the first column that does not fit, if its texts can wrap."""
    at = sum(end <= PAGE_WIDTH for end in accumulate(widths))
    room = PAGE_WIDTH - sum(widths[:at])
    is_text = all(isinstance(cell, str | None) for row in table.rows for cell in row[at : at + 1])
    fits = at < len(widths) and is_text and room >= _NARROWEST_WRAPPED
    return [*widths[:at], room, *widths[at + 1 :]] if fits else widths


def _lay_out(sheet: Any, table: Sheet, issued: str) -> set[int]:
    """Return the columns whose text must wrap."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.page import PageMargins
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.freeze_panes, wanted = "B2", column_widths(table)
    widths = [min(width, _WIDEST_PRINTED if table.one_page_wide else _WIDEST_COLUMN) for width in wanted]
    if table.one_page_wide:
        widths[-1] = min(wanted[-1], max(widths[-1], PAGE_WIDTH - sum(widths[:-1])))
        widths = _squeezed(table, widths)
    for index, width in enumerate(widths):
        sheet.column_dimensions[get_column_letter(index + 1)].width = width
    if not table.printed:
        return set()
    sheet.row_dimensions[1].height = _height_of(zip(table.header, widths, strict=True))
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{len(table.rows) + 1}"
    sheet.print_title_rows, sheet.page_setup.orientation, sheet.print_options.gridLines = (
        "1:1",
        "landscape",
        True,
    )
    sheet.page_margins = PageMargins(_MARGIN, _MARGIN, 2 * _MARGIN, _MARGIN, _MARGIN)
    sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"
    sheet.oddHeader.center.text = ". ".join(
        filter(None, (issued, "Bold rows have changed" * bool(table.marked)))
    )
    if table.one_page_wide:
        fitting = max(sum(end <= PAGE_WIDTH for end in accumulate(widths)), 1)
        sheet.print_area = f"A1:{get_column_letter(fitting)}{len(table.rows) + 1}"
        sheet.sheet_properties.pageSetUpPr, sheet.page_setup.fitToHeight = (
            PageSetupProperties(fitToPage=True),
            0,
        )
    else:
        sheet.page_setup.scale, sheet.print_title_cols = 82, "A:A"
    wrapped = {k for k, (width, needed) in enumerate(zip(widths, wanted, strict=True)) if width < needed}
    for line, row in enumerate(table.rows if wrapped and table.one_page_wide else (), 2):
        sheet.row_dimensions[line].height = _height_of((row[k], widths[k]) for k in wrapped if k < len(row))
    return wrapped


def _written(sheet: Any, values: Iterable[Cell], styled: bool = False) -> Iterator[Any]:
    from openpyxl.cell.cell import WriteOnlyCell

    for value in values:
        if isinstance(value, datetime) and value.tzinfo:  # a cell of dates cannot hold the offset
            value = value.isoformat(" ", "seconds" if value.second else "minutes")
        if isinstance(value, date):
            cell = WriteOnlyCell(sheet, value)
            clock = " hh:mm" if isinstance(value, datetime) else ""
            cell.number_format = "yyyy-mm-dd" + clock + (":ss" if getattr(value, "second", 0) else "")
        elif isinstance(value, time | timedelta):
            cell = WriteOnlyCell(sheet, value)
            hours = "hh" if isinstance(value, time) else "[h]"
            cell.number_format = f"{hours}:mm" + ("" if str(value).endswith(":00") else ":ss")
        elif value is None or (isinstance(value, int | float) and abs(value) < 1e15):
            cell = WriteOnlyCell(sheet, value) if styled else value
        else:
            # Text is marked as text twice: so that it is no formula now, nor after it is edited.
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", str(value)))
            cell.data_type, cell.number_format = "s", "@"
        yield cell


def sheet_of(rows: Sequence[Row], printed: bool = False) -> Sheet:
    """Return rows as a table with a column for every name in them."""
    header = list(dict.fromkeys(name for row in rows for name in row)) or ["job", "start", "end"]
    return Sheet(header, [[row.get(name) for name in header] for row in rows], printed)
