"""Titles, units and layouts that no list foresees give the right plan, a warning or a question."""

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

import mipsched
from mipsched import InputError
from tests.planner.helpers import at, book, end_of_the_only_order, lines_of, minutes, warning
from tests.planner.reading.ordinary_exports import EXPORTS, columns_of
from tests.planner.reading.test_account import table

PACED = {"Order": "KLMN", "Quantity": (200, 300, 400, 500), "Rate (per hour)": (100,) * 4}
ON_LINES = "Order,Duration (h),Line,Family\nK,10,A,Nuts\nL,2,B,Plain\n"
MORNING = "2028-05-08 08:00,2028-05-08 12:00"


@pytest.mark.parametrize("has_lines", [False, True])
@pytest.mark.parametrize("export", EXPORTS)
def test_a_systems_ordinary_columns_give_no_warning(export, has_lines):
    columns = columns_of(export, has_lines)
    assert len(columns) >= 45 and book(Orders=table(columns)).warnings == []


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Runs on", "Old one|New one|Old one|New one"),
        ("Spot", "1|2|1|2"),
        ("Material OK?", "Y|N|Y|Y"),
        ("Coats", "1|2|1|3"),
        ("Packed", "150|120|380|40"),
        ("Stand", "50%|0%|10%|0%"),
        ("Info", "ok|waiting for parts|ok|ok"),
        ("Shop floor", "running|-|-|finished"),
        ("Mould reference", "M1|M1|M2|M2"),
        ("Hold reason", "|credit||"),
        ("Difficulty", "1.5|0.8|1.0|1.2"),
    ],
)
def test_an_unknown_title_does_not_make_a_column_harmless(title, cells):
    assert f'--ignore "{title}"' in warning(book(Orders=table(PACED | {title: cells.split("|")})))


def test_in_a_language_that_we_do_not_read_the_values_alone_decide():
    titles = {"id": "Zlecenie", "processing_time": "Czas", "line": "Maszyna"}
    orders = "Zlecenie,Czas,Maszyna,Stan,Opis\nK,5,A,Gotowe,a b\nL,5,B,Nowe,c d\nM,5,A,Nowe,e\n"
    assert "'Stan'" in warning(book({"column": titles}, Orders=orders))


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("Quantity,Speed (bpm)", "6000,100", 60),
        ("Quantity (kg),Rate (tph)", "6000,3", 120),
        ("Quantity (m),Speed (fpm)", "304.8,100", 10),
        ("Qty (000s),Rate (pcs/h)", "6,4000", 90),
        ("Quantity (kg),Rate (1000/h)", "6000,4", 90),
        ("Qty (k),Rate (k/h)", "6,4", 90),
        ("Quantity,Cycle time (min/100)", "600,10", 60),
        ("Quantity,Hourly output", "100,50", 120),
        ("Quantity,Speed,Speed unit", "6000,100,m/min", 60),
        ("Quantity (GMEIN),Rate (net pcs/h)", "100,50", 120),
    ],
)
def test_short_forms_of_units_count(titles, cells, expected):
    instance = book(Orders=f"Order,{titles}\nK,{cells}\n")
    assert (minutes(instance)["K"], instance.warnings) == (expected, [])


def test_a_caption_gives_the_rates_their_unit():
    rates = "All speeds in pieces per minute\nLine,Family,Rate\nA,Peg,100\n"
    assert minutes(book(Orders="Order,Family,Quantity\nK,Peg,6000\n", Rates=rates)) == {"K": 60}


@pytest.mark.parametrize(
    ("titles", "said"),
    [
        ("Quantity (cwt),Rate (lb/h)", "'cwt' is no unit"),
        ("Quantity (kg),Rate (Sack/h)", "'sack' is no unit"),
        ("Quantity,Duration (1/100 h)", "plain h"),
        ("Quantity,Duration (man hours)", "plain h"),
    ],
)
def test_a_unit_that_is_half_understood_is_named(titles, said):
    assert said in warning(book(Orders=f"Order,{titles}\nK,6,6\n"))


def test_a_column_of_lines_counts_under_any_title():
    instance = book(Orders=ON_LINES, Downtime=f"Where,From,To\nB,{MORNING}\n")
    assert (end_of_the_only_order(instance), instance.warnings) == (at(0, 16), [])
    rates = "Area,Family,Rate\nA,Peg,100\nB,Pin,50\n"
    instance = book(Orders="Order,Family,Quantity\nK,Peg,9\nL,Pin,9\n", Lines="Line\nA\nB\n", Rates=rates)
    assert [lines_of(instance, job) for job in "KL"] == [["A"], ["B"]]


@pytest.mark.parametrize(
    ("sheet", "text", "said"),
    [
        ("Downtime", f"Object,From,To\nForklift,{MORNING}", "'Object'"),
        ("Downtime", f"Line,From,To,Remark\nA,{MORNING},cancelled", "'cancelled'"),
        ("Shifts", "When,From,To\nTue-Fri,06:00,14:00", '--column "shifts.days=When"'),
        ("Shifts", "Dni,From,To\nPn-Pt,06:00,14:00\nPn-Pt,14:00,22:00", "'Dni'"),
        ("Shifts", "From,To\n06:00,18:00\n12:00,14:00", "may be a break"),
        ("Overtime", f"Line,From,To\nA,{MORNING}", "not used"),
        ("Availability", f"Line,From,To\nA,{MORNING}", "not used"),
        ("Promotions", "From,To\n2028-05-08,2028-05-12", "by its columns alone"),
        ("Lines", "Line,Never\nA,\nB,Nuts", "what can be made"),
        ("Lines", "Line,Product\nA,Nuts\nB,Plain", "all that it can make"),
        ("Lines", "Line,Note\nA,\nB,broken", "'broken'"),
        ("Lines", "Line,Note\nA,no Nuts\nB,", "'no Nuts'"),
        ("Rules", "This,Never before\nNuts,Plain", "not used"),
        ("Press_info", "Press,Factor\nA,0.5", "not used"),
    ],
)
def test_what_a_plants_table_says_in_words_is_in_doubt(sheet, text, said):
    assert said in warning(book(Orders=ON_LINES, **{sheet: f"{text}\n"}))


def test_labels_in_the_plants_tables_are_harmless():
    sheets = {
        "Lines": "Line,Description,Manufacturer,Hall\nA,Big filler,Acme,East\nB,Small filler,Bolt,West\n",
        "Shifts": "Shift,Days,From,To\nEarly,Mon-Fri,06:00,14:00\nLate incl. cleaning,Mon-Fri,14:00,22:00\n",
        "Downtime": f"Line,From,To,Type,Reason\nA,{MORNING},Planned,New belt\nB,{MORNING},Unplanned,Leak\n",
    }
    assert book(Orders=ON_LINES, **sheets).warnings == []


@pytest.mark.parametrize(
    ("sheet", "text", "said"),
    [
        ("Shifts", "Type,From,To\nProduction,06:00,14:00\nMaintenance,14:00,18:00", "work or a stop"),
        ("Shifts", "Type,From,To\nWork,06:00,14:00\nBreak,10:00,10:30\nCIP,14:00,16:00", "work or a stop"),
        ("Holidays", "Date,Type\n2028-05-08,Working day\n2028-05-11,Holiday", "and not a stop"),
        ("Routings", "Item,Operation,Line,Run time,Lot size\nPeg,10,Saw,60,100", "routings.per=Lot size"),
        ("Items", "Item,Duration (h),Batch size\nPeg,2,100", "items.per=Batch size"),
        ("Rates", "Line,Item,Speed (rpm)\nA,Peg,5", "no unit of time"),
    ],
)
def test_what_could_reverse_the_meaning_stops_the_reading(sheet, text, said):
    orders = "Order,Item,Quantity" + ",Duration" * (sheet in ("Shifts", "Holidays")) + "\nK,Peg,1000"
    with pytest.raises(InputError, match=said):
        book(Orders=orders + ",5" * orders.count("Duration") + "\n", **{sheet: f"{text}\n"})


def test_a_lot_size_can_be_the_base_quantity():
    routings = "Item,Operation,Line,Run time,Lot size\nPeg,10,Saw,60,100\n"
    given = {"column": {"routings.per": "Lot size"}}
    instance = book(given, Orders="Order,Item,Quantity\nK,Peg,250\n", Routings=routings)
    assert (minutes(instance), instance.warnings) == ({"K/10": 150}, [])


@pytest.mark.parametrize(
    ("title", "cells"), [("Active", ("yes", "no")), ("Version", (1, 2)), ("Basis", "ab")]
)
def test_a_routings_further_columns_are_in_doubt(title, cells):
    routings = {"Item": ("Peg",) * 2, "Operation": (10, 20), "Line": "AB", "Run time": (1, 9), title: cells}
    assert title in warning(book(Orders="Order,Item,Quantity\nK,Peg,10\n", Routings=table(routings)))


def test_a_row_that_is_struck_through_is_named(tmp_path):
    workbook = Workbook()
    for row in (("Order", "Duration", "Due"), ("K", 5, 9), ("L", 5, 9), ("M", 5, 9)):
        workbook.active.append(row)
    for cell in (*workbook.active[3], workbook.active["C4"]):
        cell.font = Font(strike=True)
    workbook.save(tmp_path / "orders.xlsx")
    assert "row(s) 3 are struck" in warning(mipsched.read(tmp_path / "orders.xlsx"))


def test_items_are_not_joined_on_another_column_than_the_one_that_is_ignored():
    with pytest.raises(InputError, match='--column "item=Product"'):
        book(
            {"ignore": "Product"},
            Orders="Order,Product,Colour,Duration\nK,Peg,Red,5\n",
            Items="Item,Tool\nPeg,T\n",
        )


def test_a_cleaning_time_that_no_interval_calls_for_is_in_doubt():
    lines = "Line,Clean every (h),Cleaning time\nA,16,90\nB,,60\n"
    assert "to clean B" in warning(book(Orders=ON_LINES, Lines=lines))


def test_a_last_line_with_nothing_but_a_long_name_is_no_footer():
    instance = book(
        Orders="Order,Duration\nK,5\n", Lines="Line,Efficiency\nOld grey press,80\nNew blue press\n"
    )
    assert (lines_of(instance, "K"), instance.warnings) == (["Old grey press", "New blue press"], [])


def test_a_slip_in_one_row_of_a_routing_does_not_drop_the_operation_in_silence():
    routings = "Item,Operation,Line,Run time\nPeg.,10,A,1\nPeg,20,B,1\n"
    assert "Did you mean 'Peg'?" in warning(book(Orders="Order,Item,Quantity\nK,Peg,9\n", Routings=routings))


def test_a_row_of_dashes_is_no_line():
    assert lines_of(book(Orders="Order,Duration\n-,-\nK,5\n", Lines="Line,Count\nA,1\n---\n"), "K") == ["A"]


@pytest.mark.parametrize(
    ("orders", "sheets", "said"),
    [
        ("Duration,Place\nK,5,M1\nL,5,M2", {}, "'Place'"),
        ("Duration,Line,Rack\nK,5,A,Blue one\nL,5,B,Blue one\nM,5,B,Red one", {}, "'Rack'"),
        ("Duration,Line,Forming die\nK,5,A,D-7\nL,5,B,D-7", {}, "the tool"),
        ("Quantity,Length (m),Speed (m/min)\nK,100,6,50", {}, "in m already"),
        (
            "Duration,Line\nK,5,L1\nL,5,L2",
            {"Downtime": f"From,To,Reason\n{MORNING},L2 service\n"},
            "L2 service",
        ),
    ],
)
def test_a_few_rows_are_enough_for_a_doubt(orders, sheets, said):
    assert said in warning(book(Orders=f"Order,{orders}\n", **sheets))
