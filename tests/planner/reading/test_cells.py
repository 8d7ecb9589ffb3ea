"""A workbook's cells are read by their values, and as python-calamine reads them."""

import re
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook

from mipsched.files.source import Source
from mipsched.planner.reading.sheets import grids_of

DUE = datetime(2028, 5, 9, 14)
CELLS = [
    ("K  7", "@", "K  7"),
    (1.4, "00", 1.4),
    (0.25, "[mm]", timedelta(hours=6)),
    (1.125, "[h]:mm", timedelta(hours=27)),
    (1.125, "hh:mm", timedelta(hours=27)),
    (0.375, "hh:mm", time(9)),
    (46882 + 14 / 24, "hh:mm", DUE),
    (46882, "yyyy-mm-dd", DUE.date()),
    (True, "General", True),
]
"""What is stored, its format, and what it means."""
ODS = [
    ('office:value-type="string"', 'K <text:s text:c="2"/>7<text:line-break/>b', "K   7\nb"),
    ('office:value-type="float" office:value="1.4"', "01", 1.4),
    ('office:value-type="time" office:time-value="PT27H00M00S"', "03:00", timedelta(hours=27)),
    ('office:value-type="time" office:time-value="PT1125182H00M00S"', "14:00", DUE),
    ('table:formula="of:=IF(1;&quot;&quot;)"', "", None),
    ('office:value-type="date" office:date-value="2028-05-09"', "9 May", DUE.date()),
]


def write_ods(path):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    row = "".join(
        f"<table:table-cell {marks}><text:p>{text}</text:p></table:table-cell>" for marks, text, _ in ODS
    )
    table = f'<table:table table:name="A"><table:table-row>{row}</table:table-row></table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return [meant for *_, meant in ODS]


def write_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("A")
    for k, (value, number_format, _) in enumerate(CELLS):
        sheet.write(0, k, value, xlwt.easyxf(num_format_str=number_format))
    book.save(path)
    return [meant for *_, meant in CELLS]


def write_xlsx(path):
    with xlsxwriter.Workbook(path) as book:
        sheet, book.calc_on_load = book.add_worksheet("A"), False
        for k, (value, number_format, _) in enumerate(CELLS):
            sheet.write(0, k, value, book.add_format({"num_format": number_format}))
        sheet.write_formula(0, k + 1, "=1-1", None, 0)
        sheet.write_formula(0, k + 2, '=""', None, " ")
        sheet.write_string(0, k + 3, "Due\r\ndate")
    return [*(meant for *_, meant in CELLS), 0, None, "Due\ndate"]


def in_days(cell):
    """The two readers may give one number different types."""
    if isinstance(cell, str) and (hours := re.fullmatch("PT([0-9]+)H00M00S", cell)):
        cell = timedelta(hours=int(hours[1]))
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, date):
        at = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = at - datetime(1899, 12, 31 if at.year == 1900 else 30)
    if isinstance(cell, str):
        return cell.replace("\r", "").replace("\n", "").strip() or None
    return round(cell / timedelta(days=1), 6) if isinstance(cell, timedelta) else cell


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_cells_mean_their_values(tmp_path, write):
    meant = write(path := tmp_path / f"cells.{write.__name__.removeprefix('write_')}")
    ((_, ours),) = grids_of(Source.open(path))[0].rows
    (theirs,) = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    assert ours == meant and list(map(in_days, ours)) == list(map(in_days, theirs))
