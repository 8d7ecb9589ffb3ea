"""Lines, rates, shifts, downtime and hard rules in tables."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched import InputError
from mipsched.files.grids import Grid
from mipsched.lab.study.plan import read_plan
from mipsched.lines import Plant
from mipsched.planner.model.clock import WEEKDAYS
from mipsched.planner.reading.table_format import read_grids
from mipsched.planner.writing.templates import plant_template
from mipsched.planner.writing.workbooks import write_workbook
from tests.planner.helpers import MONDAY, at, changeover, end_of_the_only_order, minutes, moments, rows_of

DAY_SHIFT = "Days,From,To\nMon-Fri,06:00,14:00\n"


def test_orders_name_their_lines(dated):
    instance = dated('Order,Duration,Line\nK,10,North\nL,20,"North, South"\nM,30,\nN,40,south\n')
    assert [line.id for line in instance.lines] == ["North", "South"]
    assert (list(minutes(instance, 0)), list(minutes(instance, 1))) == (list("KLM"), list("LMN"))


def test_one_line_stays_one_machine(dated):
    instance = dated(
        "Order,Duration,Line\nK,10,North\n", lines="Line,Available from\nNorth,2028-05-08 09:00\n"
    )
    assert not isinstance(instance, Plant) and end_of_the_only_order(instance) == at(0, 9, 10)


def test_rates_and_changeovers_by_line(dated):
    instance = dated(
        "Order,Family,Quantity\nK,Oak,600\nL,Ash,300\nM,Elm,100\n",
        "Line,From,To,Time\n,*,*,10\nSouth,Oak,Ash,25\n",
        rates="Line,Family,Rate (per hour)\nNorth,Oak,300\nNorth,Ash,100\nNorth,Elm,100\n"
        "South,Oak,600\nSouth,Ash,50\n",
        lines="Line,Current family\nNorth,Ash\nSouth,Oak\n",
    )
    assert (minutes(instance, 0), minutes(instance, 1)) == (
        {"K": 120, "L": 180, "M": 60},
        {"K": 60, "L": 360},
    )
    assert [changeover(instance, "K", "L", line) for line in (0, 1)] == [10, 25]
    assert [changeover(instance, None, "L", line) for line in (0, 1)] == [0, 25]


def test_an_order_that_no_line_runs_is_named(dated):
    with pytest.raises(InputError, match="Yew"):
        dated("Order,Family,Quantity\nK,Yew,5\n", rates="Line,Family,Rate (per hour)\nNorth,Oak,300\n")


@pytest.mark.parametrize(
    ("hours", "tables", "end"),
    [
        (10, {"shifts": DAY_SHIFT}, at(1, 8)),
        (41, {"shifts": DAY_SHIFT}, at(7, 7)),
        (9, {"shifts": "Days,From,To\nMon,22:00,06:00\nWed,22:00,06:00\n"}, at(2, 23)),
        (1, {"shifts": "Days,From,To\nSun,22:00,08:00\n"}, at(0, 7)),
        (10, {"shifts": "Tage;Von;Bis\nMo-Fr;06:00;14:00\n"}, at(1, 8)),
        (4, {"downtime": "From,To\n2028-05-08 07:00,2028-05-08 12:00\n"}, at(0, 15)),
        (10, {"shifts": DAY_SHIFT, "downtime": "From,To\n2028-05-09,2028-05-09\n"}, at(2, 8)),
        (42, {"shifts": f"{DAY_SHIFT}2028-05-13,08:00,12:00\n"}, at(5, 10)),
        (86, {"shifts": f"{DAY_SHIFT}2028-05-13,08:00,12:00\n"}, at(14, 8)),
    ],
)
def test_shifts_and_downtime(dated, hours, tables, end):
    assert end_of_the_only_order(dated(f"Order,Duration (h)\nK,{hours}\n", **tables)) == end


@pytest.mark.parametrize(
    ("start", "end"), [("2028-03-25 22:00", "2028-03-26 07:00"), ("2028-10-28 22:00", "2028-10-29 05:00")]
)
def test_clock_changes(read, start, end):
    instance = read("Order,Duration (h)\nK,8\n", start=start, timezone="Europe/Paris")
    assert end_of_the_only_order(instance) == datetime.fromisoformat(end)


def test_hard_rules_are_kept(dated):
    orders = """Order,Duration (h),Due,Deadline,Fixed start,Can pause,Late cost
K,3,2028-05-08 09:00,2028-05-08 09:30,,,1
L,2,2028-05-08 08:00,,,,50
M,1,,,2028-05-08 12:00,,
N,6,,,,no,
"""
    instance = dated(orders, shifts=DAY_SHIFT)
    assert moments(instance, "deadline")[0] == at(0, 9, 30)
    starts = {order: row["start"] for order, row in rows_of(instance).items()}
    assert starts == {"K": at(0, 6), "L": at(0, 9), "M": at(0, 12), "N": at(1, 6)}


def test_the_template_fills_every_sheet_and_is_clean(tmp_path):
    sheets = plant_template(36, 1, 3)
    assert all(sheet.rows for sheet in sheets.values()) and len(sheets) == 7
    write_workbook(tmp_path / "week.xlsx", sheets)
    instance = mipsched.read(tmp_path / "week.xlsx")
    assert (len(instance.lines), instance.size, instance.warnings) == (3, 36, [])
    assert instance.book.clock.tick == "min"


def grid(name, *rows):
    return Grid(name, list(enumerate(map(list, rows), 1)), name=name)


shifts = st.lists(
    st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(0, 23), st.integers(0, 23)).filter(
        lambda shift: shift[2] != shift[3]
    ),
    min_size=1,
    max_size=3,
)
stops = st.lists(st.tuples(st.integers(-30, 200), st.integers(1, 60)), max_size=2)
origins = st.sampled_from([MONDAY, datetime(2028, 3, 22, 17), datetime(2028, 10, 27, 3)])


@given(shifts, stops, origins, st.sampled_from([None, "Europe/Rome"]), st.integers(1, 70))
@settings(max_examples=120)
def test_an_order_ends_where_a_walk_by_the_hour_ends(shifts, stops, start, zone, hours):
    downtime = [(start + timedelta(hours=a), start + timedelta(hours=a + b)) for a, b in stops]
    edges = [hour for shift in shifts for hour in shift[2:]] + [at.hour for stop in downtime for at in stop]
    zone = None if 2 in edges else zone  # that hour is missing or comes twice

    def works(wall):
        for first, last, begin, end in shifts:
            began = wall - timedelta(hours=(wall.hour - begin) % 24)
            is_its_day = (began.weekday() - first) % 7 <= (last - first) % 7
            if is_its_day and (wall.hour - begin) % 24 < (end - begin) % 24:
                return not any(a <= wall < b for a, b in downtime)
        return False

    def wall_time(hour):
        tz = ZoneInfo(zone or "UTC")
        return datetime.fromtimestamp(start.replace(tzinfo=tz).timestamp() + 3600 * hour, tz).replace(
            tzinfo=None
        )

    hour = worked = 0
    while worked < hours:
        worked, hour = worked + works(wall_time(hour)), hour + 1
    rows = [(f"{WEEKDAYS[a]}-{WEEKDAYS[b]}", f"{c}:00", f"{d}:00") for a, b, c, d in shifts]
    grids = [
        grid("Orders", ("Order", "Duration (h)"), ("K", hours)),
        grid("Shifts", ("Days", "From", "To"), *rows),
    ]
    grids += [grid("Downtime", ("From", "To"), *downtime)] * bool(downtime)
    instance = read_grids("walk", grids, {"start": start, **({"timezone": zone} if zone else {})})
    assert end_of_the_only_order(instance).replace(tzinfo=None) == wall_time(hour)


def test_a_study_finds_a_plants_tables_beside_its_file(tmp_path):
    (tmp_path / "orders.csv").write_text("Order,Duration\nK,5\n")
    (tmp_path / "lines.csv").write_text("Line\nNorth\nSouth\n")
    study = 'instances = [{ path = "orders.csv", lines = "lines.csv" }]\n[[methods]]\nname = "cp"\n'
    (tmp_path / "study.toml").write_text(study)
    assert [task.case.problem for task in read_plan(tmp_path / "study.toml").tasks] == ["lines"]
