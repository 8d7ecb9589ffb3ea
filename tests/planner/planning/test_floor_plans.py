"""What the shop floor gets, and what it may hand back."""

import json
from datetime import date

import pytest
from openpyxl import load_workbook

import mipsched
from mipsched import ScheduleFault
from mipsched.checking import read_claim
from mipsched.planner.planning.floor import floor_of
from mipsched.planner.planning.report import headlines
from tests.planner.helpers import MONDAY, at, rows_of, solved

ORDERS = f"""Order,Family,Duration (h),Due,Late cost,Line
K,Oak,2,{at(0, 8)},9,North
L,Oak,2,{at(0, 9)},1,North
M,Ash,3,2028-05-09,1,North
N,Ash,5,{at(0, 10)},1,South
"""
SETUPS = "From,To,Time\nOak,Ash,30\nAsh,Oak,60\n"
DOUBTFUL = f"Order,Duration,Due,Glue arrives\nK,5,{at(0, 8)},2028-05-10\n"


@pytest.fixture(params=["two lines", "one machine"])
def day(dated, tmp_path, request):
    orders = ORDERS if request.param == "two lines" else ORDERS[: ORDERS.index("N,Ash")]
    instance = dated(orders, SETUPS)
    mipsched.save(instance, result := solved(instance), tmp_path / "plan.xlsx")
    return instance, result, tmp_path / "plan.xlsx"


def edit(path, order, **cells):
    book = load_workbook(path)
    sheet = book["Plan"]
    row = next(row[0].row for row in sheet.rows if row[0].value == order)
    for title, value in cells.items():
        titles = [cell.value for cell in sheet[1]]
        column = titles.index(title) + 1 if title in titles else len(titles) + 1
        sheet.cell(1, column, title), sheet.cell(row, column, value)
    book.save(path)


def test_headlines_and_true_reasons(dated):
    instance = dated(ORDERS, SETUPS)
    result = solved(instance)
    said, rows = headlines(floor_of(instance), result), rows_of(instance, result)
    assert (
        said["late orders"].startswith("2 of 4, by 2 h in all") and said["changeovers"] == "1, taking 30 min"
    )
    assert said["line North"].endswith("Finishes at Mon 2028-05-08 13:30") and "proved" in said["proof"]
    assert rows["L"]["why late"] == "1 order stands ahead of it on North: K."
    assert rows["N"]["why late"].startswith("It cannot be on time even if it runs first")
    assert rows["M"]["due"] == date(2028, 5, 9) and not rows["M"]["why late"]


def test_each_line_has_a_list_to_print(day):
    sheet = load_workbook(day[2])["North"]
    header, *rows = sheet.values
    assert header[:6] == ("no.", "day", "start", "end", "duration (min)", "job")
    assert [(row[0], row[1], row[5]) for row in rows] == [(1, "Mon", "K"), (2, "Mon", "L"), (3, "Mon", "M")]
    assert sheet.auto_filter.ref and sheet.print_title_rows


def test_a_typed_start_is_kept_and_pushes_the_rest(day):
    instance, _, path = day
    edit(path, "L", start=at(0, 11))
    claim = read_claim(instance, path)
    starts = {order: row["start"] for order, row in rows_of(instance, claim).items()}
    assert [starts[order] for order in "KLM"] == [at(0, 6), at(0, 11), at(0, 13, 30)]
    assert "L at Mon 2028-05-08 11:00" in claim.notes[0]


def test_a_typed_start_that_cannot_hold_is_refused_in_clock_times(day):
    instance, _, path = day
    edit(path, "L", start=at(0, 5))
    with pytest.raises(ScheduleFault, match="Mon 2028-05-08 05:00"):
        mipsched.check(instance, path)


def test_an_edited_end_is_remarked_on(day):
    instance, result, path = day
    edit(path, "K", end=at(0, 9))
    claim = read_claim(instance, path)
    assert claim.objective == result.objective and "The end of K, Mon 2028-05-08 09:00" in claim.notes[0]


def test_check_keeps_the_planners_columns(day, cli):
    edit(day[2], "M", Remark="call the customer")
    cli("check", "orders.csv", "plan.xlsx", "--setups", "setups.csv", "--start", MONDAY, "--out", "plan.xlsx")
    header, *rows = load_workbook(day[2])["Plan"].values
    assert {row[0]: row[header.index("Remark")] for row in rows}["M"] == "call the customer"


def test_warnings_are_seen_everywhere(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(DOUBTFUL)
    outs = [word for suffix in ("json", "xlsx", "csv", "html") for word in ("--out", f"plan.{suffix}")]
    done = cli("solve", "orders.csv", "--start", MONDAY, *outs, "--plot", "plan.png")
    assert "Glue arrives" in done.stderr.splitlines()[-1]
    assert "Glue arrives" in json.loads((tmp_path / "plan.json").read_text())["warnings"][0]
    assert load_workbook(tmp_path / "plan.xlsx").sheetnames[:2] == ["Warnings", "Plan"]
    assert (tmp_path / "plan.csv").read_text().startswith("job,")
    assert "Glue arrives" in (tmp_path / "plan-warnings.txt").read_text()
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.index("Glue arrives") < page.index("late orders")
    done = cli("solve", "orders.csv", "--start", MONDAY, "--ignore", "Glue arrives", "--out", "plan.csv")
    assert "warning" not in done.stderr and not (tmp_path / "plan-warnings.txt").exists()


def test_where_deadlines_collide_the_nearest_plan_is_marked(dated, tmp_path):
    instance = dated(
        f"Order,Duration (h),Due,Deadline\nK,3,{at(0, 8)},{at(0, 9)}\nL,3,{at(0, 8)},{at(0, 11)}\n"
    )
    mipsched.save(instance, result := solved(instance), tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert result.status == "infeasible" and book["Plan"].max_row == 1
    assert [(row[0], row[-1]) for row in book["nearest"].values][::2] == [
        ("job", "breaks"),
        ("L", "deadline"),
    ]


def test_rows_swapped_on_a_lines_list_count(day):
    instance, _, path = day
    book = load_workbook(path)
    sheet = book["North"]
    for upper, lower in zip(sheet[2], sheet[3], strict=True):
        upper.value, lower.value = lower.value, upper.value
    book.save(path)
    assert [row["job"] for row in read_claim(instance, path).schedule][:3] == ["L", "K", "M"]


def test_a_quantity_typed_over_is_remarked_on(dated, tmp_path):
    instance = dated("Order,Quantity,Rate\nK,500,100\n")
    mipsched.save(instance, solved(instance), path := tmp_path / "plan.xlsx")
    edit(path, "K", Quantity=900)
    assert "The Quantity of K, 900, is not used" in read_claim(instance, path).notes[0]


def test_a_row_whose_line_alone_was_changed_goes_by_its_start(dated, tmp_path):
    instance = dated("Order,Duration (h)\nK,3\nL,3\nP,3\nM,3\nN,4\n", lines="Line\nA\nB\n")
    rows = [
        (job, line, at(0, a), at(0, b))
        for job, line, a, b in [
            ("K", "A", 6, 9),
            ("L", "A", 9, 12),
            ("P", "B", 12, 15),
            ("M", "B", 6, 9),
            ("N", "B", 9, 13),
        ]
    ]
    (tmp_path / "plan.csv").write_text(
        "job,line,start,end\n" + "".join("{},{},{},{}\n".format(*row) for row in rows)
    )
    assert [row["job"] for row in read_claim(instance, tmp_path / "plan.csv").schedule] == list("KLMNP")


@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_a_plan_with_every_duration_rounded_up_still_checks(dated, tmp_path, suffix):
    orders = "Order,Duration (h)\nK,0.666667\nL,0.666667\n"
    stored = dated(orders, rounding="up")
    mipsched.save(stored, solved(stored), path := tmp_path / f"plan.{suffix}")
    assert mipsched.check(dated(orders), path) == 41 + 82


def test_a_plan_that_a_corrected_reading_makes_wrong_does_not_check(dated, tmp_path):
    orders, lines = "Order,Duration\nK,60\n", "Line,Efficiency\nA,50\n"
    stored = dated(orders, lines=lines, ignore="Efficiency")
    mipsched.save(stored, solved(stored), path := tmp_path / "plan.xlsx")
    with pytest.raises(ScheduleFault, match="K would end at Mon 2028-05-08 08:00"):
        mipsched.check(dated(orders, lines=lines), path)


def test_the_setters_list_and_the_load_by_day(dated, tmp_path):
    instance = dated(ORDERS, SETUPS, shifts="From,To\n06:00,12:00\n")
    mipsched.save(instance, solved(instance), tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Setters"].values)[1:] == [(at(0, 10), at(0, 10, 30), 30, "North", "Oak", "Ash", "M")]
    north = [row[3:] for row in book["Load"].values if row[2] == "North"]
    assert north == [(6, 5.5, 0.5, 0, 100), (6, 1.5, 0, 4.5, 25)]
    assert book["North"].oddHeader.center.text.startswith("Issued")
