import csv
import json
from datetime import datetime

import pytest
from openpyxl import load_workbook

import mipsched
from mipsched import ScheduleFault
from mipsched.checking import read_claim
from mipsched.core.budget import Budget
from mipsched.core.registry import all_problems
from mipsched.files.results import read_start
from mipsched.planner.writing.plan_sheets import savings
from mipsched.planner.writing.workbooks import Sheet, write_workbook
from mipsched.single_machine import timed
from mipsched.solving import solve_within
from tests.browser import rendered
from tests.planner.helpers import book, solved

ORDERS = """Order,Family,Duration,Due,Weight,Start,Note
007,a,60,2027-01-04 09:00,2,x,@home
=1+1,b,30,2027-01-04 06:20,1,y,
<b>,a,45,2027-01-04 08:00,1,z,é
"""
SETUPS = "from,to,time,cost\na,b,10,5\nb,a,15,7.5\n"


@pytest.fixture
def week(read):
    instance = read(ORDERS, SETUPS, start="2027-01-04 06:00")
    return instance, mipsched.Result("feasible", 17.5, None, 0, timed(instance, [1, 2, 0]).rows)


def test_the_plan_speaks_the_planners_terms(week):
    first, second, _ = mipsched.plan_frame(*week).to_dict("records")
    assert (first["job"], first["lateness (min)"], first["tardiness cost"]) == ("=1+1", 10, 10)
    assert (second["changeover start"], second["start"]) == (
        datetime(2027, 1, 4, 6, 30),
        datetime(2027, 1, 4, 6, 45),
    )
    assert (second["changeover (min)"], second["setup cost"], second["order's Start"], second["Note"]) == (
        15,
        7.5,
        "z",
        "é",
    )


def test_savings(week):
    # In file order, =1+1 ends 80 late and <b> 40 late, after both changeovers.
    assert savings(week[0], 17.5) == {
        "file order": "costs 132.5; this plan saves 115 (86.8%)",
        "by due date": "costs 17.5; this plan saves 0 (0.0%)",
    }


def test_ids_stay_text(week, tmp_path):
    for name in ("plan.xlsx", "plan.csv", "plan.html"):
        mipsched.save(*week, tmp_path / name)
    cells = load_workbook(tmp_path / "plan.xlsx")["Plan"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("<b>", "s"), ("007", "s")]
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["job"] for row in rows] == ["'=1+1", "<b>", "007"] and rows[2]["Note"] == "'@home"
    page = rendered(tmp_path / "plan.html")
    assert {"=1+1", "<b>", "007", "2027-01-04 06:45"} <= set(page.texts)
    assert page.count("b") == 0 and page.count("svg") == 1


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_plan_reads_back_at_its_cost(week, tmp_path, name):
    mipsched.save(*week, tmp_path / name)
    assert mipsched.check(week[0], tmp_path / name) == 17.5
    assert read_claim(week[0], tmp_path / name).notes == []


def test_an_edited_plan_is_priced(week, tmp_path):
    plan = tmp_path / "plan.csv"
    mipsched.save(*week, plan)
    header, a, b, c = plan.read_text(encoding="utf-8").splitlines()

    def cost(*lines):
        plan.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return mipsched.check(week[0], plan)

    assert cost(header, c, a, b) == 132.5
    assert cost(header, a, b, c.replace("07:30", "08:10")) == 17.5 + 2 * 10
    assert cost("Order", "7", "=1+1", "<b>") == 132.5
    with pytest.raises(ScheduleFault, match="leaves out job 007"):
        cost(header, a, b)
    with pytest.raises(ScheduleFault, match="runs twice"):
        cost(header, a, b, c, a)


@pytest.mark.slow
@pytest.mark.parametrize("problem", all_problems(), ids=lambda problem: problem.name)
def test_every_problem_has_a_plan(problem, tmp_path):
    instance = mipsched.generate(next(iter(problem.generators)), 4)
    budget = Budget(600)

    def stop_at_a_schedule(point):
        if point.objective is not None:
            budget.stop()

    result = solve_within(budget, instance, problem.heuristic, threads=1, progress=stop_at_a_schedule)
    for name in ("plan.xlsx", "plan.csv"):
        mipsched.save(instance, result, tmp_path / name)
        assert mipsched.check(instance, tmp_path / name) == result.objective
    mipsched.save(instance, result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "drawGantt(document" in page or 'aria-label="Gantt chart"' in page


@pytest.mark.slow
def test_from_template_to_checked_plan(cli, tmp_path):
    cli("generate", "template", "--jobs", 5, "--out", "week.xlsx")
    solved = cli("solve", "week.xlsx", "--method", "simplified", "--out", "plan.xlsx")
    assert "processing_time (minutes)" in solved.stderr and "by due date" in solved.stdout
    cost = dict(load_workbook(tmp_path / "plan.xlsx")["Summary"].values)["objective"]
    assert f"valid: the schedule costs {cost}" in cli("check", "week.xlsx", "plan.xlsx").stdout
    assert "overwrite the input" in cli("solve", "week.xlsx", "--out", "week.xlsx", status=2).stderr


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_names_that_differ_only_by_case_or_spaces_stay_apart(tmp_path, suffix):
    lines, ids = ["mill", "Mill", "m ill", "m  ill"], ["k", "K", "7", "07"]
    jobs = [{"id": job, "durations": {line: 5}} for job, line in zip(ids, lines, strict=True)]
    plant = {
        "format": "mipsched/1",
        "problem": "lines",
        "lines": [{"id": name} for name in lines],
        "jobs": jobs,
    }
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    instance = mipsched.read(tmp_path / "plant.json")
    rows = [{"job": job, "machine": line, "start": 0, "end": 5} for job, line in zip(ids, lines, strict=True)]
    mipsched.save(
        instance, mipsched.Result("feasible", 20, None, 0, rows), path := tmp_path / f"plan.{suffix}"
    )
    assert mipsched.check(instance, path) == 20
    assert read_start(instance, path, Budget(9)).rows == rows


def test_a_lines_list_prints_its_tool_and_has_room_for_its_titles(tmp_path):
    notes = ",".join(f"Note {k}" for k in range(12))
    instance = book(
        Orders=f"Order,{notes},Duration,Line,Mould\nK,{notes},5,Press,M1\n", Lines="Line\nPress\n"
    )
    mipsched.save(instance, solved(instance), tmp_path / "plan.xlsx")
    sheet = load_workbook(tmp_path / "plan.xlsx")["Press"]
    assert "Mould" in [cell.value for cell in sheet[sheet.print_area.split("!")[1]][0]]
    assert sheet.row_dimensions[1].height > 30


def test_capitals_get_a_wider_column_and_a_wrapped_text_a_higher_row(tmp_path):
    table = Sheet(
        ["a", "b", "c"], [["WM/0041", "wm/0041", "long text " * 30]], printed=True, one_page_wide=True
    )
    write_workbook(tmp_path / "list.xlsx", {"List": table})
    sheet = load_workbook(tmp_path / "list.xlsx")["List"]
    assert sheet.column_dimensions["A"].width > sheet.column_dimensions["B"].width
    assert sheet.row_dimensions[2].height > 30
