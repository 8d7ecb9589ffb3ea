"""Excel's xlsx, by openpyxl. Its streaming reader leaves out merged ranges and hidden rows, so we look."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ....files.grids import Cell, Grid, Guard, Line, kept_rows
from ....files.source import Source
from .cells import LOCAL_DATE_FORMATS, MAX_SHEET_ROWS, Range, as_shown, sheet_grid, sheet_origin

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["']([0-9]+)""")
_STRICT = b"http://purl.oclc.org/ooxml/"
_AS_USUAL = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
}

Formulas = dict[tuple[int, int], str]


def grids(source: Source, archive: zipfile.ZipFile, when_long: Guard) -> Iterator[Grid]:
    """Yield every sheet. A formula counts by its saved result, or as its own text if there is none."""
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    content = _without_strict_names(archive) or source.content

    def opened(**how: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, keep_links=False, **how)

    workbook = opened()
    for sheet in workbook.worksheets:
        origin, hidden = sheet_origin(source, sheet.title), sheet.sheet_state != "visible"
        formulas: Formulas = {}
        rows = kept_rows(origin, _rows(sheet, formulas), None if hidden else when_long)
        if formulas:
            results = kept_rows(origin, _rows(opened(data_only=True)[sheet.title], formulas))
            rows = rows if _never_calculated(workbook, results, formulas) else results
        markup = archive.read(sheet._worksheet_path)
        corners = (range_boundaries(reference.decode()) for reference in _MERGED.findall(markup))
        yield sheet_grid(
            source,
            sheet.title,
            rows,
            (Range(top, left - 1, bottom, right - 1) for left, top, right, bottom in corners),
            hidden=hidden,
            hidden_rows=frozenset(map(int, _HIDDEN_ROW.findall(markup))),
            counts_from_1904=workbook.epoch.year == 1904,
        )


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


def _never_calculated(workbook: Any, results: list[Line], formulas: Formulas) -> bool:
    """Some libraries store 0 as every result, and ask the spreadsheet to calculate when it opens the file."""
    by_line = dict(results)
    stored = (cell for line, place in formulas for cell in by_line.get(line, [])[place : place + 1])
    asks = workbook.calculation and workbook.calculation.fullCalcOnLoad
    # Under a format for times, that 0 reads as midnight or as no length.
    return bool(asks) and all(cell is None or not str(cell).strip("0:.") for cell in stored)


def _rows(sheet: Any, formulas: Formulas) -> Iterator[Line]:
    """Yield a sheet's rows and note its `formulas`."""
    sheet.reset_dimensions()  # some programs state them wrongly
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > MAX_SHEET_ROWS:
            raise ValueError("more rows than a sheet can have")
        cells = []
        for place, cell in enumerate(row):
            if cell.data_type == "f":
                formulas[line, place] = str(getattr(cell.value, "text", cell.value))
            unsaved = cell.value is None and cell.data_type == "n"
            is_formula = unsaved or cell.data_type == "f"
            cells.append(formulas.get((line, place)) if is_formula else _value(cell, sheet.parent.epoch))
        yield line, cells


def _value(cell: Any, epoch: Any) -> Cell:
    if cell.data_type == "n" and cell.style_array.numFmtId in LOCAL_DATE_FORMATS:
        from openpyxl.utils.datetime import from_excel

        return as_shown(from_excel(cell.value, epoch), "")
    return as_shown(cell.value, cell.number_format)
