"""What Excel, LibreOffice and the libraries write."""

import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter
import xlwt
from odf import table, text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import mipsched
from mipsched import InputError
from tests.planner.helpers import MONDAY, at, changeover, minutes, moments, warning

ORDERS = [["Order", "Wood", "Duration", "Due"], ["K", "Oak", 30, at(1, 12)], ["L", "Ash", 45, at(2, 9)]]
SETUPS = [["From", "To", "Time"], ["Oak", "Ash", 20], ["Ash", "Oak", 35]]


def workbook(orders=ORDERS, **others):
    book = Workbook()
    book.remove(book.active)
    for name, rows in {"Orders": orders, **others}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def opened(tmp_path):
    def save_and_read(book, **settings):
        book.save(tmp_path / "book.xlsx")
        return mipsched.read(tmp_path / "book.xlsx", start=MONDAY, **settings)

    return save_and_read


def write_xls(path):
    book, moment = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd.mm.yyyy hh:mm")
    for name, rows in (("Orders", ORDERS), ("Changeovers", SETUPS)):
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[moment] * isinstance(cell, datetime))
    book.save(path)


def write_ods(path):
    book = OpenDocumentSpreadsheet()
    for name, rows in (("Orders", ORDERS), ("Changeovers", SETUPS)):
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                kinds = {datetime: ("date", "datevalue"), int: ("float", "value")}
                kind, key = kinds.get(type(cell), ("string", "stringvalue"))
                value = cell.isoformat() if kind == "date" else cell
                line.addElement(element := table.TableCell(valuetype=kind, **{key: value}))
                element.addElement(text.P(text=str(cell)))
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    book.save(path)


def write_strict(path):
    workbook(Changeovers=SETUPS).save(usual := path.with_name("usual.xlsx"))
    spaces = {
        "schemas.openxmlformats.org/spreadsheetml/2006/main": "purl.oclc.org/ooxml/spreadsheetml/main",
        "schemas.openxmlformats.org/officeDocument/2006/": "purl.oclc.org/ooxml/officeDocument/",
    }
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(path, "w") as strict:
        for name in source.namelist():
            content = source.read(name).decode()
            for old, new in spaces.items():
                content = content.replace(old, new)
            strict.writestr(name, content)


@pytest.mark.parametrize(
    ("name", "write"), [("a.xls", write_xls), ("a.ods", write_ods), ("a.xlsx", write_strict)]
)
def test_other_formats(tmp_path, name, write):
    write(tmp_path / name)
    instance = mipsched.read(tmp_path / name, start=MONDAY)
    assert minutes(instance) == {"K": 30, "L": 45} and moments(instance, "due") == [at(1, 12), at(2, 9)]
    assert changeover(instance, "L", "K") == 35 and instance.warnings == []


def test_merged_cells_reach_every_row(opened):
    setups = [["From", "To", "Time"], ["Oak", "Elm", 5], [None, "Ash", 70], ["*", "*", 1]]
    book = workbook([*ORDERS, ["M", "Elm", 5]], Changeovers=setups)
    book["Orders"].merge_cells("D3:D4")
    book["Changeovers"].merge_cells("A2:A3")
    instance = opened(book)
    assert moments(instance, "due")[2] == at(2, 9) and changeover(instance, "K", "L") == 70


def test_two_header_rows(opened):
    book = workbook(
        [["Order", "Duration", "Dates"], [None, None, "Release", "Due"], ["K", 5, at(1, 8), at(2, 8)]]
    )
    for cells in ("A1:A2", "B1:B2", "C1:D1"):
        book["Orders"].merge_cells(cells)
    instance = opened(book)
    assert (moments(instance, "release"), moments(instance, "due")) == ([at(1, 8)], [at(2, 8)])


def test_labels_beside_a_matrix(opened):
    matrix = [[None, None, "TO"], [None, None, "Oak", "Ash"], ["FROM", "Oak", 0, 20], [None, "Ash", 35, 0]]
    assert changeover(opened(workbook(Changeovers=matrix)), "L", "K") == 35


def test_what_is_hidden_is_named(opened):
    book = workbook()
    book["Orders"].row_dimensions[3].hidden = True
    assert "hidden" in warning(opened(book))
    book = workbook(Changeovers=SETUPS)
    book["Changeovers"].sheet_state = "hidden"
    assert "'Changeovers'" in warning(opened(book))
    assert opened(book, ignore="Changeovers").warnings == []


def test_a_cell_format_gives_the_unit(opened):
    book = workbook([["Order", "Duration"], ["K", 2.5]])
    book["Orders"]["B2"].number_format = '0.00" hrs"'
    assert minutes(opened(book)) == {"K": 150}


@pytest.mark.parametrize("shown", ["[$-fr-CH]dd.mm.yyyy", 'yyyy"年"m"月"d"日"'])
def test_a_day_is_due_all_that_day(opened, shown):
    book = workbook([["Order", "Duration", "Due"], ["K", 5, date(2028, 5, 9)]])
    book["Orders"]["C2"].number_format = shown
    assert moments(opened(book), "due") == [at(2, 0)]


def test_serials_count_from_the_workbooks_epoch(opened):
    book = workbook([["Order", "Duration", "Due"], ["K", 5, (at(1, 12) - CALENDAR_MAC_1904).days + 0.5]])
    book.epoch = CALENDAR_MAC_1904
    assert moments(opened(book, date_order="serial"), "due") == [at(1, 12)]


def test_built_in_date_formats_and_formulas_never_worked_out(tmp_path):
    def written(duration):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["Order", "Duration", "Due"])
            sheet.write_row(1, 0, ["K", duration])
            sheet.write_datetime(1, 2, date(2028, 5, 9), book.add_format({"num_format": 31}))
        return mipsched.read(tmp_path / "a.xlsx", start=MONDAY)

    assert moments(written(40), "due") == [at(2, 0)]
    with pytest.raises(InputError, match="save it"):
        written("=4*10")
