import io
import re
from datetime import date, datetime, time, timedelta
from itertools import permutations

import pandas as pd
import pytest
from openpyxl import Workbook

import mipsched
from mipsched import InputError
from mipsched.files.json_files import instance_from_json, instance_to_json
from mipsched.single_machine import timed

START = "2027-01-14 06:00"
ORDERS = """id,family,processing_time,release,due,earliness_weight,tardiness_weight
007,Crème,90,,2027-01-14 10:00,0.5,2
=1+1,Blue,45,2027-01-14 07:30,2027-01-14 08:00,0,1.25
<b>,Crème,1200,,2027-01-15 18:00,1,3
"""
SETUPS = "from,to,time,cost\nCrème,Blue,10,20.5\nBlue,Crème,45,90\n"
AS_JSON = {
    "jobs": [
        {"id": "007", "processing_time": 90, "due": 240, "earliness_weight": 0.5, "tardiness_weight": 2},
        {"id": "=1+1", "processing_time": 45, "release": 90, "due": 120, "tardiness_weight": 1.25},
        {"id": "<b>", "processing_time": 1200, "due": 2160, "earliness_weight": 1, "tardiness_weight": 3},
    ],
    "setup_times": [[0, 10, 0], [45, 0, 45], [0, 10, 0]],
    "setup_costs": [[0, 20.5, 0], [90, 0, 90], [0, 20.5, 0]],
}


def content(instance):
    return instance_to_json(instance) | {"name": ""}


EXPECTED = content(instance_from_json(AS_JSON))


def optimum(instance):
    schedules = (timed(instance, order).rows for order in permutations(range(instance.size)))
    return min(
        mipsched.check(instance, mipsched.Result("feasible", None, None, 0, rows)) for rows in schedules
    )


def workbook(path, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_json_csv_workbook_and_frames_are_one_instance(read, tmp_path):
    rows = [
        ["Week 2"],
        [],
        [
            None,
            "Order No.",
            "Product family",
            "Duration",
            "Not before",
            "Deadline",
            "Early cost",
            "Late cost",
        ],
        [None, "007", "Crème", time(1, 30), None, datetime(2027, 1, 14, 10), 0.5, 2],
        [None, "=1+1", "Blue", 45, datetime(2027, 1, 14, 7, 30), "14.01.2027 8:00", 0, "1,25"],
        [None, "<b>", "Crème", timedelta(hours=20), None, datetime(2027, 1, 15, 18), 1, 3],
    ]
    path = workbook(
        tmp_path / "week.xlsx",
        Notes=[["Ask about the blue"]],
        Times=[[None, "Blue", "Crème"], ["Crème", 10, "-"], ["Blue", None, 45]],
        Week=rows,
        Costs=[["to \\ from", "Blue", "Crème"], ["Blue", 0, 20.5], ["Crème", 90, 0]],
        Settings=[["Start", datetime(2027, 1, 14, 6)]],
    )
    orders = pd.read_csv(io.StringIO(ORDERS), parse_dates=["release", "due"], index_col="id")
    instances = [
        read(ORDERS, SETUPS, start=START),
        mipsched.read(path),
        mipsched.read(orders, setups=pd.read_csv(io.StringIO(SETUPS)), start=datetime(2027, 1, 14, 6)),
    ]
    assert [content(each) for each in instances] == [EXPECTED] * 3
    # =1+1 ends 15 late at best, then one changeover, and 007 ends 30 late.
    assert {optimum(each) for each in instances} == {15 * 1.25 + 90 + 30 * 2}


def dates_as(form):
    pattern = r"\d{4}-\d\d-\d\d \d\d:\d\d"
    return lambda text: re.sub(pattern, lambda found: f"{datetime.fromisoformat(found[0]):{form}}", text)


VARIANTS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "declared delimiter": lambda text: "sep=|\n" + text.replace(",", "|"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", " , "),
    "quotes and spaces": lambda text: re.sub(r"[^,\n]+", r' "\g<0>" ', text),
    "capitals": lambda text: (
        text.replace("Blue", "BLUE", 1).replace("due,", "Due Date,").replace("from", "FROM")
    ),
    "decomposed accents": lambda text: text.replace("è", "e\u0300", 1),
    "empty rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "title": lambda text: "Plant 2, week 3\nExported 2027-01-13\n\n" + text,
    "total": lambda text: text + "Total,,1335\n",
    "trailing delimiters": lambda text: text.replace("\n", ",,\n"),
    "thousands": lambda text: text.replace("1200", '"1,200"'),
    "forced text": lambda text: text.replace("007", '="007"').replace("=1+1", "'=1+1"),
    "units in cells": lambda text: (
        text.replace(",90,", ",1h 30m,").replace(",45,", ",0:45,").replace("1200", "20 hours")
    ),
    **{
        form: dates_as(form)
        for form in (
            *("%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000Z"),
            *("%d-%b-%y %H:%M", '"%A, %B %d, %Y %H:%M"', "%Y/%m/%d %H:%M", "%d/%m %H:%M"),
        )
    },
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(read, name):
    assert content(read(VARIANTS[name](ORDERS), VARIANTS[name](SETUPS), start=START)) == EXPECTED


def test_ambiguity_names_the_flag_that_settles_it(read):
    cases = [
        ("id,duration,due\nA,1,03/04/2027 06:00\n", "--date-order dmy", {"date_order": "mdy"}, "due", 1440),
        ("id;duration\nA;1,250\n", "--decimal", {"decimal": "point"}, "processing_time", 1250),
        ("id,duration\nЩит,1\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, "id", "Щит"),
        ("id,duration\nZłoty,1\n".encode("cp1250"), "--encoding", {"encoding": "cp1250"}, "id", "Złoty"),
        ("id,duration,due\nA,1,46449.5\n", "--date-order serial", {"date_order": "serial"}, "due", 360),
        ("job,order,duration\nA,B,1\n", '--column "id=job"', {"column": ["id=order"]}, "id", "B"),
        ("id,duration,due\nA,1,46449\n", "--unit min", {"unit": "min"}, "due", 46449),
        (
            "id,duration,relase\nA,1,5\n",
            "Did you mean 'release'",
            {"column": {"release": "relase"}},
            "release",
            5,
        ),
        (
            "Teil,Aufwand\nA,4\n",
            "--column",
            {"column": ["id=Teil", "processing_time=Aufwand"]},
            "processing_time",
            4,
        ),
    ]
    for text, message, settings, field, value in cases:
        with pytest.raises(InputError, match=re.escape(message)):
            read(text, start="2027-03-03 06:00")
        assert getattr(read(text, start="2027-03-03 06:00", **settings).jobs[0], field) == value


def test_a_day_with_no_hour_and_no_day_at_all(read, tmp_path):
    text = "id,duration,release,due\nA,1,2027-01-15,2027-01-15\nB,1,,\n"
    dated, undated = read(text, start=START).jobs
    assert (dated.release, dated.due_from, dated.due, undated.tardiness_weight) == (1080, 1080, 2520, 0)
    assert read(text, start=START, due_time="5 pm").jobs[0].due == 1080 + 17 * 60
    path = workbook(
        tmp_path / "w.xlsx",
        a=[["id", "time", "due"], [1, 1, date(2027, 1, 15)], [2, 1, datetime(2027, 1, 15)]],
    )
    assert [job.due for job in mipsched.read(path, start=START).jobs] == [2520, 1080]


def test_time_zones(read):
    text = "id,duration,due\nA,1,2027-01-14T10:00+01:00\nB,1,2027-01-14T10:00Z\n"
    assert [job.due for job in read(text, start=START + "+01:00").jobs] == [240, 300]
    with pytest.raises(InputError, match="different time zones"):
        read(text, start=START)


@pytest.mark.parametrize(
    ("text", "settings", "cost"),
    [
        ("id,duration,due\nA,7.5,7\n", {}, 0.5),
        ("id,duration (h),due (h),weight\nA,2.5,1,10\n", {}, 15),
        ("id,duration,due,weight\nA,2.5,1,10\n", {"unit": "hours"}, 15),
        ("id,duration_hours,due,late cost per day\nA,13,2027-01-14 07:00,10\n", {"start": START}, 5),
        ("id,duration,quantity\nA,3,100\n", {"beta": "0.02"}, 6),
        ("id,duration,quantity,weight (kg)\nA,3,100,70\n", {}, 3),
    ],
)
def test_units_are_exact(read, text, settings, cost):
    assert optimum(read(text, **settings)) == cost


TWO = "id,family,duration\nA,x,1\nB,y,1\n"


@pytest.mark.parametrize(
    ("setups", "settings", "matrix"),
    [
        (",A,B\nB,2,\nA,,1\n", {}, [[0, 1], [2, 0], [0, 0]]),
        ("hours;x;y\nx;0;0,5\ny;1;0\nstart;1;2\n", {}, [[0, 30], [60, 0], [60, 120]]),
        ("from,to,time\nx,y,1\ny,x,2\n", {"current_family": "Y"}, [[0, 1], [2, 0], [2, 0]]),
        ("from,to,time\nx,y,1\ny,x,2\nz,*,7\n", {"current_family": "z"}, [[0, 1], [2, 0], [7, 7]]),
        ("from,to,time\n*,*,9\nx,y,1\n", {}, [[0, 1], [9, 0], [0, 0]]),
        ("from,to,time\nx,y,1\n", {"missing_setups": "zero"}, [[0, 1], [0, 0], [0, 0]]),
        ("old,new,time\nA,B,1\nB,A,2\n,A,3\n", {"column": ["from=old", "to=new"]}, [[0, 1], [2, 0], [3, 0]]),
    ],
)
def test_changeovers(read, setups, settings, matrix):
    assert read(TWO, setups, **settings).setup_time.tolist() == matrix


def test_a_matrix_as_a_frame():
    orders = pd.DataFrame({"id": [1, 2], "duration": [3, 4]})
    matrix = pd.DataFrame([[0, 5], [6, 0]], index=[2, 1], columns=[2, 1])
    assert mipsched.read(orders, setups=matrix).setup_time.tolist() == [[0, 6], [5, 0], [0, 0]]


@pytest.mark.parametrize(
    ("orders", "setups", "settings", "message"),
    [
        (TWO + "A,x,2\n", None, {}, "line 4: column 'id': duplicate id 'A', already in line 2"),
        (TWO + "C,x,-2\n", None, {}, "line 4: column 'duration': -2 is negative"),
        (TWO + "C,x,NaN\n", None, {}, "line 4: column 'duration': expected a number"),
        (TWO + "C,x,\n", None, {}, "line 4: column 'duration': the cell is empty"),
        (TWO + "C,x,1,5\n", None, {}, "line 4: it has 4 cells"),
        (TWO + "C,x", None, {}, "ends in the middle of a row"),
        (TWO + 'C,"x,1\n', None, {}, "line 4: invalid CSV"),
        ("id,duration\n", None, {}, "no rows"),
        ("id,duration (h),due\nA,1,5\n", None, {}, "has no unit"),
        ("id,duration (shifts)\nA,1\n", None, {}, "--shift-length"),
        ("id,duration,due\nA,1,2027-01-04\n", None, {}, "--start"),
        ("id,duration,due\nA,1,2027-02-30\n", None, {"start": START}, "is not a date"),
        ("id,duration,due\nA,1,14:30\n", None, {"start": START}, "has no date"),
        ("id,duration,due\nA,1,13/01/2027\nB,1,01/13/2027\n", None, {"start": START}, "as the others are"),
        ("id,duration,due\nA,1,2027-02-03\nB,1,60\n", None, {"start": START}, "line 3"),
        ("id,duration,due,due_from\nA,1,5,6\n", None, {}, "line 2: column 'due_from'"),
        (TWO, None, {"start": "soon"}, "--start"),
        (TWO, None, {"beta": 2}, "no column holds quantity"),
        (TWO, None, {"column": ["dew=x"]}, "--column: unknown field 'dew'"),
        (TWO, None, {"no_wait": True}, "--no-wait does not apply"),
        (TWO, "from,to,time\nx,y,1\n", {}, "no changeover from family 'y' to 'x'"),
        (TWO, "from,to,time\nx,y,1\ny,x,1\nX,y,2\n", {}, "given twice"),
        (TWO, ",x,y\nx,0,1\ny,oops,0\n", {}, "setups.csv: line 3: column 'x'"),
        (TWO, ",x,y\nx,0,1\ny,1,0\n", {"current_family": "xx"}, "Did you mean 'x'"),
        (TWO, "0,1\n2,0\n", {}, "or a matrix with"),
        ("id,family,duration\n1,2,1\n2,1,1\n", ",1,2\n1,0,3\n2,4,0\n", {}, "--setups-by"),
        ("id,duration\n" + "".join(f"{k},1\n" for k in range(10_001)), None, {}, "limit of 10,000"),
        ("id,duration\n" + "A,1\n" * 12_000 + '"never read', None, {}, "limit of 10,000"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_bad_input(read, orders, setups, settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(orders, setups, **settings)


def test_a_formula_with_no_saved_result_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "w.xlsx", Orders=[["id", "duration", "release"], ["A", 1, "=B2*2"]])
    with pytest.raises(InputError, match=r"sheet 'Orders': row 2: .* save it"):
        mipsched.read(path)


def test_an_instance_survives_a_workbook(tmp_path):
    instance = instance_from_json(AS_JSON | {"initial_setup_times": [1, 2, 3]})
    mipsched.write(instance, tmp_path / "w.xlsx")
    assert content(mipsched.read(tmp_path / "w.xlsx")) == content(instance)
