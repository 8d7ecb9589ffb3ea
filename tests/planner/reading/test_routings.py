"""Items, routings, crews, tools and cleaning in tables."""

import pytest

import mipsched
from mipsched import InputError
from mipsched.lines import Cleaning, Link
from mipsched.planner.writing.templates import staged_template
from mipsched.planner.writing.workbooks import write_workbook
from tests.planner.helpers import at, book, changeover, moments, rows_of, solved, warning

STOOLS = "Order,Operation,Line,Duration,Wait (h),Release,Due\n"
STOOLS += (
    "K,100,Oil,20,1,,\nK,20,Turn,30,,2028-05-08 07:00,2028-05-08 12:00\nL,20,Turn,10,,,2028-05-09 12:00\n"
)
ROUTINGS = """Item,Operation,Line,Setup time,Run time,Per,Max wait,Send-ahead,Tool,Crew,Crew size
Stool,10,Lathe A,5,2,,,,Chuck,,
Stool,10,Lathe B,,3,,,,Chuck,,
Stool,20,Booth,,30,20,90,10,,Painters,2
"""


def test_rows_of_an_order_follow_their_numbers_and_its_dates_go_to_the_ends():
    instance = book(Orders=STOOLS)
    last, first = instance.jobs[:2]
    assert (last.id, last.after, last.order) == ("K/100", (Link("K/20", 60),), "K")
    assert (first.release, first.tardiness_weight, last.due, last.tardiness_weight) == (60, 0, 360, 1)
    assert instance.warnings == []


def test_a_position_links_nothing_unless_an_operation_stands_beside_it():
    assert not book(Orders="Order,Pos,Duration\nK,1,5\nK,2,5\n").book.operations[1].links
    named = "Order,Pos,Operation,Line,Duration\nK,2,Glue,B,5\nK,1,Saw,A,5\n"
    assert book(Orders=named).jobs[0].after == (Link("K/1"),)
    assert not book({"column": "position=Operation"}, Orders=STOOLS.replace(",1,,", ",,,")).is_coupled


def test_an_order_takes_its_items_routing():
    instance = book(
        Orders="Order,Item,Quantity,After\nK,Stool,40,\nL,Stool,20,K\n",
        Routings=ROUTINGS,
        Crews="Crew,Size\nPainters,1\nPainters,2\n",
    )
    turn, paint, next_turn, _ = instance.jobs
    assert (turn.durations, turn.tools, paint.durations) == (
        {"Lathe A": 85, "Lathe B": 120},
        ("Chuck",),
        {"Booth": 60},
    )
    assert (paint.after, paint.crew, next_turn.after) == (
        (Link("K/10", 0, 90, 25),),
        {"Painters": 2},
        (Link("K/20"),),
    )
    assert ([crew.size for crew in instance.crews], instance.warnings) == ([3], [])


def test_an_order_takes_its_items_cells_unless_it_has_its_own():
    orders, items = "Order,Item,Colour,Duration\nK,07,,5\nL,7,Teal,5\n", "Item,Colour,Width\n7,Plum,80\n"
    instance = book(Orders=orders, Items=items, Changeovers="From,To,Time\nPlum,Teal,9\nTeal,Plum,4\n")
    assert (changeover(instance, "K", "L"), instance.warnings) == (9, [])


def test_a_wait_after_comes_before_the_next_operation_or_before_the_order_is_done():
    orders = "Order,Operation,Line,Duration,{},Due\nK,1,A,5,30,\nK,2,B,5,45,2028-05-08 12:00\n"
    for title in ("Wait after", "Wait Time", "Wait"):
        instance = book(Orders=orders.format(title))
        assert (instance.jobs[1].after[0].min_lag, moments(instance, "due")[1]) == (30, at(0, 11, 15))
        assert len(instance.warnings) == (title != "Wait after")


def test_the_lines_table_gives_cleaning_crews_and_outside_work():
    lines = (
        "Line,Unlimited,Setup crew,Clean every (h),Cleaning time,Run since cleaning (h)\nA,,2 "
        "Fitters,8,40,1.5\nB,yes,,,,\n"
    )
    crews = "Crew,Days,From,To,Headcount\nFitters,Mon-Fri,08:00,10:00,2\n"
    instance = book(Orders="Order,Duration\nK,5\n", Lines=lines, Crews=crews)
    inside, outside = instance.lines
    assert (inside.cleaning, inside.setup_crew, outside.unlimited) == (
        Cleaning(480, 40, 0, 90),
        {"Fitters": 2},
        True,
    )
    assert instance.crews[0].shifts[0].calendar.open[0] == (120, 240) and list(
        instance.jobs[0].durations
    ) == ["A"]


def test_a_done_operation_leaves_its_wait_as_a_release():
    orders = "Order,Operation,Line,Duration,Wait (h),Actual end\nK,1,A,5,,2028-05-08 05:00\nK,2,B,5,3,\n"
    assert moments(book(Orders=orders), "release") == [at(0, 8)]


def test_changeovers_go_by_direction_and_by_each_current_attribute():
    orders = "Order,Wood,Width,Duration\nK,Oak,80,5\nL,Oak,120,5\nM,Oak,100,5\n"
    rows = "Attribute,From,To,Time\nWidth,*,wider,50\nWidth,*,narrower,5\nWidth,80,100,20\nWood,*,*,7\n"
    instance = book(Orders=orders, Changeovers=rows, Lines="Line,Current wood,Current width\nA,Elm,90\n")
    assert [changeover(instance, *pair) for pair in ("KL", "LK", "KM", (None, "K"), (None, "M"))] == [
        50,
        5,
        20,
        12,
        57,
    ]
    assert instance.warnings == []


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Orders": "Order,Duration,Tool\nK,5,Jig-07\n", "Tools": "Tool\nJig 7\n"}, "Did you mean 'Jig 7'"),
        (
            {"Orders": "Order,Duration,Crew,Crew size\nK,5,Men,4\n", "Crews": "Crew,Size\nMen,3\n"},
            "which has 3",
        ),
        ({"Orders": "Order,Operation,Duration\nK,1,5\nK,1,5\n"}, "already in line 2"),
        ({"Orders": "Order,Operation,Where,Duration\nK,1,Saw,5\nK,2,Drill,5\n"}, "line=Where"),
        (
            {
                "Orders": "Order,Line,Wood,Duration\nK,A,Oak,5\n",
                "Changeovers": "From,To,Time,Resource\n*,*,5,Joe\n",
            },
            "'Resource'",
        ),
    ],
)
def test_a_rule_that_cannot_be_meant_so_stops(sheets, message):
    with pytest.raises(InputError, match=message):
        book(**sheets)


def test_crews_that_nothing_needs_are_named():
    assert "Setup crew" in warning(book(Orders="Order,Duration\nK,5\n", Crews="Crew,Size\nMen,3\n"))


@pytest.mark.slow
def test_the_three_stage_example_is_planned_checked_and_planned_again(tmp_path):
    write_workbook(path := tmp_path / "kitchen.xlsx", staged_template(6, 1))
    instance = mipsched.read(path)
    result = mipsched.solve(instance, time_limit=2, threads=1)
    assert (instance.size, instance.warnings, len(instance.rules)) == (18, [], 7)
    mipsched.save(instance, result, plan := tmp_path / "plan.xlsx")
    assert mipsched.check(instance, plan) == result.objective
    was = rows_of(instance, result)
    for hours in (1.5, 4, 7):
        now = instance.book.clock.moment(int(60 * hours))
        later = mipsched.read(path, previous=plan, now=now, freeze="1h")
        rows = rows_of(later, again := mipsched.solve(later, "local-search", time_limit=0.5, threads=1))
        assert set(rows) == {job for job, row in was.items() if row["end"] > now} and later.warnings == []
        for job, row in rows.items():
            assert row["start"] == was[job]["start"] if was[job]["start"] < now else row["start"] >= now
        mipsched.save(later, again, plan)
        was = rows


@pytest.mark.parametrize("minute", [50, 75, 90])
def test_a_cleaning_that_has_begun_is_not_begun_again(tmp_path, minute):
    sheets = {
        "Orders": "Order,Duration,Due\n"
        "J,150,2028-05-08 08:30\nK,60,2028-05-08 10:15\nL,60,2028-05-08 11:15\n",
        "Lines": "Line,Clean every,Cleaning time\nVat,200,45\n",
    }
    first = book(**sheets)
    mipsched.save(first, solved(first), plan := tmp_path / "plan.xlsx")
    later = book({"previous": plan, "now": at(0, 8, minute), "freeze": "1h"}, **sheets)
    starts = [row["start"] for row in rows_of(later).values()]
    assert (starts, later.warnings) == ([at(0, 9, 15), at(0, 10, 15)], [])
