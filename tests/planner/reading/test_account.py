"""Each sheet and column is used, harmless or in doubt, and a saved reading settles the doubts."""

import os
import subprocess
import sys

import pytest

import mipsched
from mipsched import InputError
from tests.planner.helpers import MONDAY, book, minutes, warning

BASE = {
    "Order": ("WO-501", "WO-502", "WO-503", "WO-504"),
    "Item": ("Peg", "Pin", "Peg", "Rod"),
    "Quantity": (400, 250, 120, 900),
    "Duration (h)": (2, 3, 1, 4),
    "Due": ("2028-05-10", "2028-05-11", "2028-05-11", "2028-05-15"),
}
PAST, SOON = (tuple(f"2028-{month}-{day}" for day in (11, 12, 12, 19)) for month in ("04", "05"))
ORDINARY = {
    "Customer": ("Ames", "Bell", "Ames", "Cole"),
    "Customer PO": ("P-1", "P-2", "P-1", "77"),
    "Sales order": (9001, 9002, 9001, 9004),
    "Sales order line": (10, 10, 20, 10),
    "Description": ("Peg 8 mm", "Pin", "Peg 8 mm", "Rod, long"),
    "Notes": ("", "call first", "", "2nd batch"),
    "Plant": (1000,) * 4,
    "Company code": ("DE01",) * 4,
    "Order type": ("PP01", "PP01", "PP02", "PP01"),
    "MRP controller": ("M01", "M02", "M01", "M01"),
    "Planner": ("AB", "CD", "AB", "AB"),
    "Storage location": ("0001", "0002", "0001", "0001"),
    "Warehouse": ("WH1", "WH2", "WH1", "WH1"),
    "Created on": PAST,
    "Created by": ("KL", "MN", "KL", "KL"),
    "Changed on": PAST,
    "Order date": PAST,
    "Basic start date": SOON,
    "Scheduled finish": SOON,
    "Priority": (1, 2, 2, 3),
    "Unit price": (1.5, 0.8, 1.5, 12),
    "Net value": (600, 200, 180, 10800),
    "Currency": ("EUR", "EUR", "USD", "EUR"),
    "Standard cost": (0, 90, 60, 0),
    "Net weight (kg)": (40, 12, 12, 800),
    "Revision": ("A1", "B2", "A1", "A1"),
    "Drawing no": ("D-17", "D-18", "D-17", "D-40"),
    "BOM": ("B1", "B2", "B1", "B3"),
    "Project": ("", "X1", "X1", ""),
    "Profit center": ("PC10", "PC10", "PC20", "PC10"),
    "Country": ("NO", "DE", "NO", "FR"),
    "Incoterms": ("EXW", "DAP", "EXW", "EXW"),
    "Carrier": ("Post", "Rail", "Post", "Post"),
    "Printed": ("yes", "no", "yes", "no"),
    "Lead time (days)": (5, 5, 5, 10),
    "EAN": (4001, 4002, 4001, 4003),
    "UoM": ("pcs",) * 4,
    "Qty (copy)": BASE["Quantity"],
    "Material group": ("G01", "G01", "G01", "G02"),
    "Routing version": (1, 1, 1, 2),
    "Scrap quantity": (0,) * 4,
    "ABC": ("A", "B", "A", "C"),
}
DOUBTFUL = {
    "Cell": ("North", "South", "North", "North"),
    "Unit no": ("IM1", "IM2", "IM1", "IM2"),
    "Die set": ("a", "b", "a", "c"),
    "Stage": (1, 2, 1, 3),
    "Booked": (0, 100, 0, 0),
    "Qty reported good": (5, 5, 5, 5),
    "Balance to make": (400, 20, 120, 900),
    "Ups": (4, 4, 4, 4),
    "Scrap factor": (1.1, 1.2, 1.1, 1),
    "Cure": ("2 h", "", "1 h", ""),
    "Paper due in": SOON,
    "Really started": PAST,
    "QA": ("", "on hold", "", ""),
    "Locked": ("no", "yes", "no", "no"),
    "Needs": ("", "WO-501", "", ""),
}


def table(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def test_forty_ordinary_columns_give_no_warning():
    assert len(ORDINARY) >= 40 and book(Orders=table(BASE | ORDINARY)).warnings == []


@pytest.mark.parametrize("title", DOUBTFUL)
def test_a_column_that_may_hold_a_rule_is_named_among_them(title):
    instance = book(Orders=table(BASE | ORDINARY | {title: DOUBTFUL[title]}))
    assert f'--ignore "{title}"' in warning(instance)
    assert instance.book.account.planned_without == f"planned without {title}"


@pytest.mark.parametrize(
    ("sheets", "named"),
    [
        ({"Lines": "Line,Tonnage,Hall\nA,80,East\n"}, "Tonnage"),
        ({"Lines": "Line,Count\nA,n/a\nB,2\n"}, "Count"),
        ({"Shifts": "From,To,Overtime\n06:00,14:00,no\n"}, "Overtime"),
        (
            {"Downtime": "From,To,Reason,Repeats until\n2028-05-09,2028-05-09,audit,2028-09-01\n"},
            "Repeats until",
        ),
        ({"Holidays": "Employee,From,To\nNo. 4,2028-05-08,2028-05-12\n"}, "Holidays"),
        ({"Ovens": "Kind,Trays\nSmall,4\n"}, "Ovens"),
        ({"Shifts": "Days,From,To\n"}, "Shifts"),
    ],
)
def test_what_the_plants_tables_say_and_nothing_takes_is_in_doubt(sheets, named):
    instance = book(Orders=table(BASE), Read_me="Made in 2028\nby hand,3\n", **sheets)
    assert named in warning(instance) and instance.book.account.planned_without == f"planned without {named}"


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Rates": "Line,Family,Rate\nA,Peg,5\nB,Peg.,5\n"}, "'Peg.' is not used. Did you mean 'Peg'?"),
        ({"Crews": "Crew,Size\nDay,1\nDay.,1\n", "Lines": "Line,Setup crew\nA,Day\n"}, "Did you mean 'Day'?"),
        (
            {
                "Lines": "Line,Calendar\nA,Day\n",
                "Shifts": "Calendar,Type,From,To\nDay,Break,12:00,12:30\nDays,Work,06:00,14:00\n",
            },
            "works round the clock",
        ),
    ],
)
def test_a_row_that_a_slip_leaves_unused_is_named(sheets, said):
    assert said in warning(book(Orders="Order,Family,Quantity,Duration\nK,Peg,10,5\n", **sheets))


def test_another_files_decimal_mark_does_not_settle_the_orders():
    with pytest.raises(mipsched.InputError, match="--decimal"):
        book(Orders="Order;Item;Quantity\nK;Peg;2.000\n", Items="Item,Cycle time (min)\nPeg,0.5\n")


def test_a_name_that_no_order_has_any_more_is_no_typo():
    assert book(Orders=table(BASE), Changeovers="From,To,Time\n*,*,5\nDowel,Peg,50\n").warnings == []


@pytest.fixture
def doubtful(tmp_path):
    (tmp_path / "orders.csv").write_text("Nr;Aufwand;Cell\nK;2;a\nL;3;b\n")
    (tmp_path / "lines.csv").write_text("Line,Capacity,Tonnage\nKiln,2,80\n")
    return ["orders.csv", "--lines", "lines.csv", "--out", "plant.json"]


def test_a_saved_reading_reads_the_next_export_just_so(doubtful, tmp_path, cli):
    flags = [
        "--column",
        "processing_time=Aufwand",
        "--column-unit",
        "Aufwand=h",
        "--column",
        "lines.count=Capacity",
    ]
    assert cli("convert", *doubtful, *flags, "--save-reading", "plant.toml").stderr.count("warning:") == 2
    (tmp_path / "next.csv").write_text("Nr;Aufwand;Cell;Mould no\nM;4;a;x\nN;1;b;y\n")
    instance = mipsched.read(
        tmp_path / "next.csv", lines=tmp_path / "lines.csv", reading=tmp_path / "plant.toml"
    )
    assert minutes(instance, 1) == {"M": 240, "N": 60} and "Mould no" in warning(instance)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"due"', '"dew"', "line 9: unknown field 'dew'"),
        ('"h" }', '"hrz" }', "line 8: unknown unit"),
        ('"orders"', '"order"', "line 5: unknown role"),
        ('"dmy"', '"dym"', "line 3: unknown value"),
        ('"due"', '"id"', "line 9: id is already"),
        ('"due"', "due", "line 9"),
        ("reading/1", "reading/2", "line 1: expected format"),
    ],
)
def test_a_wrong_entry_of_a_reading_is_named_with_its_line(read, tmp_path, old, new, message):
    lines = (
        'format = "mipsched-reading/1"',
        "[settings]",
        'date_order = "dmy"',
        "[tables.Open]",
        'role = "orders"',
    )
    lines += (
        "[tables.Open.columns]",
        'Nr = "id"',
        'Work = { field = "processing_time", unit = "h" }',
        'By = "due"',
    )
    (tmp_path / "plant.toml").write_text("\n".join(lines).replace(old, new))
    with pytest.raises(InputError, match=f"plant.toml.*{message}"):
        read("Nr,Work,By\nK,2,01/06/2028\n", start=MONDAY, reading=tmp_path / "plant.toml")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_asks_the_questions_and_saves_the_answers(doubtful, tmp_path):
    ours, theirs = os.openpty()
    os.write(ours, b"y\n1\n1\ny\n3\n2\n1\n")
    command = [sys.executable, "-m", "mipsched", "convert", *doubtful]
    done = subprocess.run(
        command, cwd=tmp_path, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, timeout=60
    )
    os.close(ours), os.close(theirs)
    files = {"lines": tmp_path / "lines.csv", "reading": tmp_path / "orders.reading.toml"}
    instance = mipsched.read(tmp_path / "orders.csv", **files)
    assert (done.returncode, len(instance.lines), instance.warnings) == (0, 2, [])
