import pytest

import mipsched
from mipsched import Job, Result, ScheduleFault, SingleMachine

INSTANCE = SingleMachine(
    [
        Job("A", 12, due=30, due_from=25, earliness_weight=2, tardiness_weight=5),
        Job("B", 7, release=2, due=-40),
    ],
    setup_times=[[0, 4], [9, 0]],
    setup_costs=[[0, 100], [250, 0]],
    initial_setup_times=[0, 3],
    initial_setup_costs=[0, 20],
)


def result(*rows, **claims):
    return Result.from_json(
        {"schedule": [dict(zip(("job", "start", "end"), row, strict=True)) for row in rows], **claims}
    )


def test_the_cost_adds_earliness_tardiness_and_setups():
    assert mipsched.check(INSTANCE, result(("A", 0, 12), ("B", 16, 23))) == 26 + 63 + 100
    assert mipsched.check(INSTANCE, result(("B", 3, 10), ("A", 19, 31))) == 20 + 50 + 250 + 5


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("A", 0, 12)], "leaves out job B"),
        ([("A", 0, 12), ("A", 16, 28)], "runs twice"),
        ([("A", 0, 12), ("C", 16, 23)], "not in the instance"),
        ([("A", 0, 12), ("B", 15, 22)], "job A and its setup"),
        ([("A", 0, 11), ("B", 16, 23)], "takes 12"),
        ([("B", 1, 8), ("A", 19, 31)], "before its release"),
        ([("B", 2, 9), ("A", 19, 31)], "initial setup"),
        ([("A", 0.5, 12.5), ("B", 17, 24)], "fractional"),
        ([("A", None, 12), ("B", 17, 24)], "expected a whole number"),
    ],
)
def test_each_broken_rule_is_named(rows, cause):
    with pytest.raises(ScheduleFault, match=cause):
        mipsched.check(INSTANCE, result(*rows))


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"objective": 188}, "objective is given as 188"),
        ({"bound": 190}, "above the schedule's cost"),
        ({"status": "optimal", "bound": 188}, "called optimal"),
        ({"status": "optimal"}, "called optimal"),
        ({"status": "infeasible"}, "holds a schedule"),
    ],
)
def test_each_false_claim_is_named(claims, cause):
    with pytest.raises(ScheduleFault, match=cause):
        mipsched.check(INSTANCE, result(("A", 0, 12), ("B", 16, 23), **claims))
