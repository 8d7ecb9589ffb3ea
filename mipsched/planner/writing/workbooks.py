"""Writes xlsx workbooks in which users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from ...core.atomic import PathLike, replacing
from ...files.grids import Cell

_LONGEST_NAME = 31
_WIDEST_COLUMN = 90
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Sheet(NamedTuple):
    """A table to write. A `printed` one gets a filter, and is set up to print on pages one wide."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    printed: bool = False


def write_workbook(path: PathLike, sheets: Mapping[str, Sheet]) -> None:
    """Write sheets in their order. A name that a workbook cannot have is changed as little as can be."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    with replacing(path) as scratch, scratch.open("wb") as stream:
        workbook = Workbook(write_only=True)
        for name, table in sheets.items():
            sheet = workbook.create_sheet(_sheet_name(name, workbook.sheetnames))
            _lay_out(sheet, table)
            titles = list(_written(sheet, table.header))
            for title in titles:
                if hasattr(title, "font"):
                    title.font = Font(bold=True)
            sheet.append(titles)
            for row in table.rows:
                sheet.append(list(_written(sheet, row)))
        workbook.save(stream)


def _sheet_name(wanted: str, taken: list[str]) -> str:
    name = re.sub(r"[\\/*?:\[\]'\s]", " ", _NOT_IN_XML.sub(" ", wanted)).strip()[:_LONGEST_NAME] or "Sheet"
    reserved, number = {"history", *map(str.lower, taken)}, 1
    stem = name[: _LONGEST_NAME - 6]
    while name.lower() in reserved:
        number += 1
        name = f"{stem} ({number})"
    return name


def _lay_out(sheet: Any, table: Sheet) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    sheet.freeze_panes = "B2"
    for index, title in enumerate(table.header):
        lengths = [len(str(row[index] or "")) for row in table.rows[:200] if index < len(row)]
        width = max([len(str(title or "")) + 2 * table.printed, *lengths]) + 2
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(_WIDEST_COLUMN, width)
    if table.printed:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"
        sheet.print_title_rows = "1:1"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.print_options.gridLines = True
        sheet.oddHeader.left.text, sheet.oddHeader.right.text = "&A", "&P / &N"


def _written(sheet: Any, values: Iterable[Cell]) -> Iterator[Any]:
    from openpyxl.cell.cell import WriteOnlyCell

    for value in values:
        if isinstance(value, date):
            naive = value.replace(tzinfo=None) if isinstance(value, datetime) else value
            cell = WriteOnlyCell(sheet, naive)
            clock = " hh:mm" if isinstance(value, datetime) else ""
            cell.number_format = "yyyy-mm-dd" + clock + (":ss" if getattr(value, "second", 0) else "")
        elif isinstance(value, time | timedelta):
            cell = WriteOnlyCell(sheet, value)
            hours = "hh" if isinstance(value, time) else "[h]"
            cell.number_format = f"{hours}:mm" + ("" if str(value).endswith(":00") else ":ss")
        elif value is None or (isinstance(value, int | float) and abs(value) < 1e15):
            cell = value
        else:
            # Text is marked as text twice: so that it is no formula now, nor after it is edited.
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", str(value)))
            cell.data_type, cell.number_format = "s", "@"
        yield cell
