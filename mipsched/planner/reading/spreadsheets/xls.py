"""Excel's old xls, by xlrd, which unlike faster readers also gives formats, errors and hidden rows."""

import io
import re
from typing import Any

from ....files.grids import Cell, Grid, Guard, kept_rows
from ....files.source import Source
from ..tables.disguised_dates import SPREADSHEET_EPOCHS
from .cells import Range, as_shown, days_as_time, is_only_a_time, sheet_grid, sheet_origin


def grids(source: Source, when_long: Guard) -> list[Grid]:
    """Return every sheet."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=source.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError:
        raise source.error(
            "it is protected by a password, or is no workbook. Save it as .xlsx or CSV"
        ) from None
    found = []
    for sheet in book.sheets():
        rows = ((k + 1, [_value(book, cell) for cell in sheet.row(k)]) for k in range(sheet.nrows))
        grid = sheet_grid(
            source,
            sheet.name,
            kept_rows(sheet_origin(source, sheet.name), rows, None if sheet.visibility else when_long),
            (Range(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells),
            hidden=bool(sheet.visibility),
            hidden_rows=frozenset(k + 1 for k, row in sheet.rowinfo_map.items() if row.hidden),
            counts_from_1904=bool(book.datemode),
        )
        found.append(grid)
    return found


def _value(book: Any, cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format, value = (known and known.format_str) or "", cell.value
    is_elapsed = cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and re.search(
        r"\[[hms]+\]", number_format.lower()
    )
    if is_elapsed or (cell.ctype == xlrd.XL_CELL_DATE and value >= 1 and is_only_a_time(number_format)):
        return days_as_time(value, SPREADSHEET_EPOCHS[bool(book.datemode)])
    if cell.ctype == xlrd.XL_CELL_DATE:
        at = xlrd.xldate_as_datetime(value, book.datemode)
        value = at.time() if value < 1 else at
    elif cell.ctype == xlrd.XL_CELL_NUMBER and value.is_integer():
        value = int(value)
    return as_shown(value, number_format)
