import copy

import pytest

import mipsched
from mipsched import InputError, Result, ScheduleFault
from mipsched.looms.document import from_json, to_json


def loom(name):
    return {
        "id": name,
        "available": 8,
        "major_setup": 16,
        "tasks": [
            {"id": 1, "processing_time": 40, "due": 45, "priority": 3},
            {"id": "T2", "processing_time": 25, "due": 90, "after_major": True},
        ],
        "minor_setups": [[[0, 0, 0], [2, 0, 1]], [[3, 0, 2], [0, 0, 0]]],
    }


def setup(machine, step, start, end):
    row = {"machine": machine, "kind": "minor" if step else "major", "start": start, "end": end}
    return row | ({"job": "T2", "step": step} if step else {})


MILL = {"crews": [1, 0, 2], "major_crew": 1, "looms": [loom("A"), loom(7)]}
RESULT = {
    "schedule": [
        {"job": "1", "machine": "A", "start": 8, "end": 48},
        {"job": 1, "machine": "7", "start": 8, "end": 48},
        {"job": "T2", "machine": "A", "start": 64, "end": 89},
        {"job": "T2", "machine": 7, "start": 80, "end": 105},
    ],
    "setups": [
        setup("A", None, 48, 64),
        setup(7, None, 64, 80),
        setup("A", 1, 48, 50),
        setup("A", 3, 52, 53),
        setup(7, 1, 50, 52),
        setup(7, 3, 52, 53),
    ],
}


def cost(result):
    return mipsched.check(from_json(MILL), Result.from_json(result))


def test_a_result_from_elsewhere_passes_with_or_without_empty_steps():
    assert cost(RESULT) == 9 + 9 + 15
    assert cost(RESULT | {"setups": [*RESULT["setups"][::-1], setup("A", 2, 50, 50)]}) == 33


@pytest.mark.parametrize(
    ("table", "row", "change", "message"),
    [
        ("schedule", 0, None, "leaves out loom A, task 1"),
        ("schedule", 0, {"machine": 7}, "runs twice"),
        ("schedule", 0, {"machine": "B"}, "no loom 'B'"),
        ("schedule", 0, {"job": "X"}, "no task 'X'"),
        ("schedule", 0, {"end": 47}, "runs for 39, but takes 40"),
        ("schedule", 0, {"start": 7.5}, "fractional"),
        ("schedule", 0, {"start": 7, "end": 47}, "before the loom is available"),
        ("schedule", 2, {"start": 63, "end": 88}, "before the major setup ends"),
        ("setups", 0, None, "major setup is missing"),
        ("setups", 0, {"end": 63}, "major setup runs for 15"),
        ("setups", 0, {"start": 47, "end": 63}, "after the major setup starts"),
        ("setups", 0, {"machine": 7}, "second major setup"),
        ("setups", 0, {"kind": "big"}, "kind"),
        ("setups", 1, {"start": 63, "end": 79}, "the major crew has size 1, but at time 63"),
        ("setups", 2, None, "step 1 of its setup is missing"),
        ("setups", 2, {"end": 49}, "step 1 runs for 1, but takes 2"),
        ("setups", 2, {"start": 47, "end": 49}, "before task 1 ends"),
        ("setups", 2, {"step": 3}, "done twice"),
        ("setups", 2, {"step": 0}, "not between 1 and 3"),
        ("setups", 2, {"job": 1}, "runs for 2, but takes 0"),
        ("setups", 3, {"start": 49, "end": 50}, "before step 1 of the setup ends"),
        ("setups", 3, {"start": 64, "end": 65}, "starts at 64, before step 3"),
        ("setups", 4, {"start": 49, "end": 51}, "crew 1 has size 1, but at time 49"),
    ],
)
def test_each_broken_rule_is_rejected(table, row, change, message):
    result = copy.deepcopy(RESULT)
    result[table][row : row + 1] = [result[table][row] | change] if change else []
    with pytest.raises(ScheduleFault, match=message):
        cost(result)


def test_tasks_may_not_overlap():
    mill = from_json(
        {"crews": [], "looms": [{"id": 1, "tasks": [{"id": j, "processing_time": 2} for j in "ab"]}]}
    )
    rows = [{"job": job, "machine": 1, "start": at, "end": at + 2} for at, job in enumerate("ab")]
    with pytest.raises(ScheduleFault, match="task b starts at 1, before task a ends"):
        mipsched.check(mill, Result.from_json({"schedule": rows}))


@pytest.mark.parametrize(
    ("of_mill", "of_loom", "message"),
    [
        ({"crews": [0, 0, 2]}, {}, "loom A, task T2: .* crew 1 .* size 0"),
        ({"major_crew": 0}, {}, "loom A, task T2: .* major_crew has size 0"),
        ({}, {"major_setup": 0}, "loom A, task T2: after_major"),
        ({}, {"minor_setups": [[[0, 0, 0]] * 2]}, "loom A, task T2: minor_setups: expected 2 rows"),
        (
            {},
            {"minor_setups": [[[0, 0, 0]] * 2, [[0, 0, 0]]]},
            r"loom A, task T2: minor_setups\[1\]: expected 2",
        ),
        ({}, {"minor_setups": [[[0, 0, 0], [1]]] * 2}, "loom A, task 1 to task T2: .* expected 3 times"),
        ({}, {"minor_setups": [[[0, 0, 0], [1, 0, -1]]] * 2}, "loom A, task 1 to task T2: .* negative"),
        (
            {},
            {"tasks": [{"id": 1, "processing_time": 1.5}]},
            "loom A, task 1: processing_time: .* fractional",
        ),
        ({}, {"tasks": [{"id": j, "processing_time": 1} for j in (1, "1")]}, "loom A: .* duplicate id"),
        ({}, {"available": 2**50}, "past the limit"),
    ],
)
def test_bad_input_names_the_loom_and_the_task(of_mill, of_loom, message):
    with pytest.raises(InputError, match=message):
        from_json(MILL | of_mill | {"looms": [loom("A") | of_loom]})


def test_json_round_trip():
    document = to_json(from_json(MILL))
    assert to_json(from_json(document)) == document
    assert document["looms"][0]["minor_setups"] == MILL["looms"][0]["minor_setups"]
