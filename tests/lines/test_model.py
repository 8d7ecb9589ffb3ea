"""The data, its JSON form, calendars and the checker."""

import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched.core.errors import InputError, ScheduleFault
from mipsched.core.schedule import Schedule
from mipsched.files.json_files import instance_to_json
from mipsched.lines import Line, Order, Plant
from mipsched.lines.chart import chart
from mipsched.lines.check import check
from mipsched.lines.timesheet import Timesheet

from . import reference
from .cases import case, plant_of

WEEK = {
    "problem": "lines",
    "families": ["white", "black"],
    "setup_times": [[0, 10], [45, 0]],
    "setup_costs": [[0, 20], [110, 0]],
    "lines": [
        {
            "id": "L1",
            "available": 30,
            "family": "white",
            "calendar": {"period": 1440, "open": [[0, 480], [510, 960]]},
        },
        {"id": "L2", "setup_times": [[0, 15], [None, 0]]},
    ],
    "jobs": [
        {
            "id": "A",
            "family": "black",
            "durations": {"L1": 90, "L2": 120},
            "line_costs": {"L2": 40},
            "due": 600,
            "deadline": 1500,
        },
        {"id": "B", "family": "white", "processing_time": 200, "pausable": False, "release": 5},
        {"id": "C", "family": "white", "durations": {"L1": 60}, "start": 30},
    ],
}
PLAN = {"C": ("L1", 30, 90), "B": ("L1", 90, 290), "A": ("L1", 450, 570)}


def changed(path, value):
    document = place = copy.deepcopy(WEEK)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        place = place[step]
    place[last] = value
    return document


def schedule(**moved):
    runs = {job: run for job, run in (PLAN | moved).items() if run}
    return Schedule(
        [dict(zip(("job", "machine", "start", "end"), (job, *run), strict=True)) for job, run in runs.items()]
    )


def test_a_job_pauses_over_a_break_and_costs_count_the_clock():
    cost = check(plant_of(WEEK), schedule())
    assert (cost.objective, cost.figures["setup_cost"], cost.tie_break) == (90 + 290 + 20, 20, 10)
    assert check(plant_of(WEEK), schedule(A=("L1", 900, 1470))).objective == 400 + 870
    assert check(plant_of(WEEK), schedule(A=("L2", 0, 120))).objective == 380 + 40


@pytest.mark.parametrize(
    ("moved", "fault"),
    [
        ({"A": ("L1", 450, 540)}, "gets 60 of working time"),
        ({"A": ("L1", 490, 600)}, "when the line does not work"),
        ({"A": ("L1", 390, 500)}, "complete before the line stops"),
        ({"A": ("L1", 295, 385)}, "leaves 5 of working time after job B for a setup of 10"),
        ({"A": ("L1", 280, 370)}, "before job B ends"),
        ({"A": ("L1", 1440, 1530)}, "after its deadline"),
        ({"B": ("L1", 400, 630), "A": ("L2", 0, 120)}, "pauses between"),
        ({"B": ("L2", 0, 200)}, "before its release"),
        ({"B": ("L2", 500, 700), "A": ("L2", 0, 120)}, "from black to white is forbidden"),
        ({"C": ("L1", 700, 760)}, "fixed at 30"),
        ({"C": ("L2", 30, 90)}, "cannot run on this line"),
        ({"C": ("L3", 30, 90)}, "L3 is not a line"),
        ({"C": None}, "leaves out job C"),
    ],
)
def test_the_checker_names_each_broken_rule(moved, fault):
    with pytest.raises(ScheduleFault, match=fault):
        check(plant_of(WEEK), schedule(**moved))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("jobs.0.durations", {}, "job A: no line runs it"),
        ("jobs.0.durations", {"L3": 5}, "job A: durations: unknown line 'L3'"),
        ("jobs.0.durations", {"L1": 0}, "job A: durations: L1: a duration is at least 1"),
        ("jobs.0.processing_time", 4, "either durations or a processing_time"),
        ("jobs.0.start", 4, "a fixed start needs a single line"),
        ("jobs.0.family", "blak", "Did you mean 'black'"),
        ("jobs.0.family", None, "every job needs one"),
        ("jobs.0.id", "B", "duplicate id 'B'"),
        ("jobs.0.predecessors", ["B"], r"jobs\[0\]: predecessors: .* Say it with after"),
        ("jobs.0.splittable", True, "split orders are not supported"),
        ("crews", [2], "crews.0.: expected named fields"),
        (
            "jobs.2",
            {"id": "C", "family": "white", "durations": {"L1": 481}, "pausable": False},
            "C may not pause and fits no shift",
        ),
        ("jobs.0.release", 10**13, "Use a larger unit"),
        ("lines.0.calendar", {"open": [[0, 5]]}, "line L1: calendar: period"),
        ("lines.0.calendar", {"period": 4, "open": [[0, 5]]}, "between 0 and the period"),
        ("lines.0.calendar", {"period": 4, "open": []}, "no time to work in"),
        ("lines.0.calendar", {"closed": [[5, 2]]}, r"closed\[0\]: it ends at 2"),
        ("lines.1.setup_times", [[0, -1], [0, 0]], r"line L2: setup_times\[0\]\[1\]: -1 is negative"),
        ("setup_costs", [[0, None], [0, 0]], r"setup_costs\[0\]\[1\]"),
        ("setup_times", [[0, 1]], "expected a 2 x 2 matrix"),
        ("families", None, "needs the list of families"),
    ],
)
def test_bad_data_is_refused_by_name(path, value, message):
    with pytest.raises(InputError, match=message):
        plant_of(changed(path, value))


def test_a_shift_goes_on_across_the_end_of_the_period():
    document = changed("lines", [{"id": "L1", "calendar": {"period": 300, "open": [[0, 120], [220, 300]]}}])
    document["jobs"] = document["jobs"][1:2]
    assert mipsched.solve(plant_of(document)).schedule == [
        {"job": "B", "machine": "L1", "start": 220, "end": 420}
    ]


def test_a_line_that_closes_for_good_needs_no_long_horizon():
    plant = plant_of(changed("lines.0.calendar.closed", [[2000, 10**9]]))
    assert len(plant.working_time[0].opens) < 20


def test_fractional_costs_are_exact():
    plant = Plant(
        [Line("L"), Line("M")], [Order("A", 3, tardiness_weight=0.1, line_costs={"L": 0.25, "M": 1})]
    )
    assert mipsched.solve(plant, "cp").objective == 0.55


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_both_counts_of_working_time_agree_with_the_clock(seed):
    document = reference.awkward(seed, hard=0)
    for job in document["jobs"]:
        job["pausable"] = True
    plant = plant_of(document)
    for given_line, line, time in zip(document["lines"], plant.lines, plant.working_time, strict=True):
        moments = [t for t in range(80) if reference.works(given_line, t)][: time.horizon]
        sheet = Timesheet(line.calendar, line.available)
        for worked, t in enumerate(moments):
            assert (time.before(t), time.start_at(worked), time.end_at(worked + 1)) == (worked, t, t + 1)
            assert sheet.worked(t) - sheet.worked(-5) == worked == sheet.worked(t + 1) - sheet.worked(0) - 1


@pytest.mark.parametrize("seed", range(20))
def test_the_json_form_keeps_the_meaning(seed):
    plant, optimum = case(seed)
    document = json.loads(json.dumps(instance_to_json(plant)))
    assert instance_to_json(plant_of(document)) == document
    defaults = {"due": 0, "earliness_weight": 0, "tardiness_weight": 1, "pausable": True}
    document["jobs"] = [defaults | {"due_from": job.get("due", 0)} | job for job in document["jobs"]]
    assert reference.optimum(document) == optimum


def test_the_chart_parts_a_job_at_a_break():
    bars = [(bar.start, bar.end, bar.kind) for bar in chart(plant_of(WEEK), schedule()).bars if bar.lane == 0]
    assert {(440, 450, "setup"), (450, 480, "job"), (510, 570, "job")} <= set(bars)


def test_generated_plants_repeat_and_have_a_schedule():
    options = {"deadlines": 0.5, "forbidden": 0.4}
    plant = mipsched.generate("plant", 40, seed=2, options=options)
    assert instance_to_json(plant) == instance_to_json(
        mipsched.generate("plant", 40, seed=2, options=options)
    )
    assert mipsched.solve(plant, "local-search", threads=1, options={"iterations": 90}).schedule
