"""Whatever is done to a file, its reader returns an instance or one clear error."""

import io
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched import MipschedError
from mipsched.files.json_files import instance_from_json, instance_to_json
from mipsched.files.tsplib import read_tsplib
from mipsched.lab.study.plan import read_plan
from mipsched.planner.writing.templates import plant_template, template
from mipsched.planner.writing.workbooks import write_workbook
from mipsched.single_machine import timed
from tests.files.samples import SAMPLES, saved

WORDS = (
    *(
        "",
        "0",
        "-1",
        "3",
        "0.5",
        "1,5",
        "1e400",
        "1e-9",
        "NaN",
        "inf",
        "sNaN",
        "99999999999",
        "9" * 30,
        "²",
        "٣",
    ),
    *(
        "null",
        "true",
        "[]",
        "{}",
        "[[]]",
        '""',
        '"\\ud800"',
        '"',
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\x00",
        "#",
        "*",
        "-",
        "é",
    ),
    *(
        "2027-02-30",
        "03/04",
        "9999-12-31 24:00",
        "0001-01-01",
        "12:99",
        "2027-01-04T06:00+99:00",
        "1h",
        "id",
        "=A1",
    ),
)
TOKEN = re.compile(r'"[^"\n]*"|[\w.:+-]+|.', re.DOTALL)
ORDERS = (
    "id,family,duration,release,due,quantity\nA,x,12,2027-01-04,13.01.2027 10:00,5\nB,y,1.5 h,,5 Jan 2027,7\n"
)
CHANGEOVERS = ["from,to,time,cost\nx,y,1,2.5\ny,x,3,4\n", "min;x;y\nx;-;1,5\ny;3;0\n"]
STUDY = """instances = ["a.json", { generate = "thesis", jobs = [2], seed = 2 },
{ path = "a.csv", unit = "h" }]
time_limit = 10
seeds = [1, 2]
known = "known.csv"
[[methods]]
name = "boctor"
warm_start = "boctor"
grid = { idle = [true, false] }
"""
TOURS = [
    "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 4\n9 0\nEOF\n",
    "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.5 4\n3 -1 2\nEOF\n",
]
KNOWN = "instance,objective,value,proven\na.json,cost,12.5,yes\n"

edits = st.lists(
    st.tuples(
        st.sampled_from(["replace", "replace", "replace", "insert", "repeat", "drop", "cut"]),
        st.integers(0, 10_000),
        st.sampled_from(WORDS) | st.text(max_size=3),
    ),
    min_size=1,
    max_size=3,
)


def mutated(text, edits):
    tokens = TOKEN.findall(text)
    for kind, place, word in edits:
        values = [k for k, token in enumerate(tokens) if kind != "replace" or re.search(r"\w", token)]
        if values:
            at = values[place % len(values)]
            new = {
                "replace": [word],
                "insert": [word, tokens[at]],
                "repeat": [*tokens[at : at + 5], tokens[at]],
            }
            tokens[at : None if kind == "cut" else at + 1] = new.get(kind, [])
    return "".join(tokens)


def read_or_refuse(path, **settings):
    try:
        instance = mipsched.read(path, **settings)
    except MipschedError as failure:
        assert path.parent.name in str(failure) or str(failure).startswith("--")
    else:
        assert instance_from_json(instance_to_json(instance)).size == instance.size


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mutants")


@pytest.mark.slow
@pytest.mark.parametrize("sample", SAMPLES)
@given(edits=edits, named=st.booleans())
@settings(max_examples=150)
def test_instances(folder, sample, edits, named):
    name, text = SAMPLES[sample]
    read_or_refuse(
        saved(folder, name, mutated(text, edits)), format=sample.partition(" ")[0] if named else None
    )


@pytest.mark.slow
@given(edits, st.sampled_from(TOURS))
@settings(max_examples=200)
def test_tours(folder, edits, text):
    try:
        rows, columns = read_tsplib(saved(folder, "t.tsp", mutated(text, edits))).shape
        assert rows == columns
    except MipschedError as failure:
        assert "t.tsp" in str(failure)


@given(st.sampled_from(sorted(SAMPLES)), st.integers(0, 60), st.binary(min_size=1, max_size=4))
def test_bytes(folder, sample, at, noise):
    name, text = SAMPLES[sample]
    read_or_refuse(saved(folder, name, text.encode()[:at] + noise + text.encode()[at:]))


@pytest.mark.slow
@given(edits, st.sampled_from(CHANGEOVERS), st.integers(0, 2))
@settings(max_examples=600)
def test_orders_changeovers_and_start(folder, edits, changeovers, which):
    texts = [ORDERS, changeovers, "2027-01-04 06:00"]
    texts[which] = mutated(texts[which], edits)
    setups = saved(folder, "setups.csv", texts[1])
    read_or_refuse(
        saved(folder, "orders.csv", texts[0]), setups=setups, start=texts[2], beta=2, current_family="x"
    )


PLANT = {
    "orders": "id,family,quantity,line,status,due,deadline,fixed start,can pause,setup time\n"
    "A,x,50,P,open,2027-01-05,2027-01-08,2027-01-04 09:00,no,5\nB,y,70,,started,2027-01-05 10:00,,,,\n",
    "setups": "line,from,to,time\nP,x,y,10\n,x,y,x\n,y,x,20\n",
    "lines": "line,available from,current family\nP,2027-01-04 07:00,x\nQ,,\n",
    "rates": "line,family,rate (per hour)\nP,x,100\nP,y,35\nQ,y,60\n",
    "shifts": "line,days,from,to\n,Mon-Fri,06:00,14:00\nQ,Sat,22:00,06:00\n",
    "downtime": "line,from,to\nQ,2027-01-05 08:00,2027-01-05 12:00\n",
    "previous": "job,line,start,end\nB,Q,2027-01-04 06:00,2027-01-04 07:10\n"
    "A,P,2027-01-04 09:00,2027-01-04 09:35\n",
    "now": "2027-01-04 06:30",
    "freeze": "4h",
}


@pytest.mark.slow
@given(edits, st.sampled_from(sorted(PLANT)))
@settings(max_examples=300)
def test_a_plants_tables(folder, edits, which):
    texts = PLANT | {which: mutated(PLANT[which], edits)}
    given = {
        k: text if k in ("now", "freeze") else saved(folder, f"{k}.csv", text) for k, text in texts.items()
    }
    read_or_refuse(given.pop("orders"), start="2027-01-04 06:00", timezone="Europe/Oslo", **given)


@pytest.fixture(scope="module")
def workbook_parts(folder):
    write_workbook(folder / "week.xlsx", template(3, 1, families=2))
    with zipfile.ZipFile(folder / "week.xlsx") as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@given(st.data(), edits)
@settings(max_examples=60)
def test_workbook_insides(folder, workbook_parts, data, edits):
    part, content = data.draw(st.sampled_from(sorted(workbook_parts))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in workbook_parts.items():
            archive.writestr(name, mutated(text, edits) if name == part else text)
    read_or_refuse(saved(folder, "mutant.xlsx", content.getvalue()))


@pytest.mark.slow
@given(
    st.data(),
    st.sampled_from(WORDS)
    | st.integers()
    | st.floats(-1e9, 1e9)
    | st.booleans()
    | st.datetimes()
    | st.none(),
)
@settings(max_examples=200)
def test_workbook_cells(folder, data, value):
    sheets = plant_template(3, 1, 2, families=2) if data.draw(st.booleans()) else template(3, 1, families=2)
    row = data.draw(st.sampled_from([row for sheet in sheets.values() for row in sheet.rows]))
    row[data.draw(st.integers(0, len(row) - 1))] = value
    write_workbook(folder / "cells.xlsx", sheets)
    read_or_refuse(folder / "cells.xlsx")


@given(edits, st.booleans())
@settings(max_examples=200)
def test_studies(folder, edits, of_known):
    saved(folder, *SAMPLES["json"]), saved(folder, *SAMPLES["table"])
    saved(folder, "known.csv", mutated(KNOWN, edits) if of_known else KNOWN)
    try:
        assert read_plan(saved(folder, "s.toml", STUDY if of_known else mutated(STUDY, edits))).tasks
    except MipschedError as failure:
        assert "s.toml" in str(failure)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
@given(edits=edits)
def test_results_and_plans(folder, name, edits):
    instance = mipsched.read(saved(folder, "orders.csv", ORDERS), start="2027-01-04 06:00")
    mipsched.save(
        instance, mipsched.Result("feasible", None, 0, 0, timed(instance, [1, 0]).rows), folder / name
    )
    with suppress(MipschedError):
        assert mipsched.check(instance, saved(folder, name, mutated((folder / name).read_text(), edits))) >= 0
