import copy
from dataclasses import replace

import pytest

from mipsched import ScheduleFault
from mipsched.core.schedule import Schedule
from mipsched.shop import Job, Machine, Operation, Precedence, Shop
from mipsched.shop.check import check

SHOP = Shop(
    [
        Job("A", [Operation(1, {0: 3}), Operation(2, {0: 9, 1: 2}, min_lag=1, max_lag=4)], release=2),
        Job("B", [Operation(1, {0: 2}, family=1), Operation(2, {1: 4}, family=1)], deadline=30, open=True),
    ],
    [Machine("M", [[0, 5], [7, 0]], [1, 2], [0, 3]), Machine("N", [[0, 1], [1, 0]], [0, 1])],
    families=["x", "y"],
    precedences=[Precedence(1, 2, max_lag=20)],
    objective="setups,makespan",
)
ROWS = [
    dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True))
    for row in [("B", 2, "N", 1, 5), ("A", 1, "M", 2, 5), ("A", 2, "N", 6, 8), ("B", 1, "M", 10, 12)]
]


def test_initial_setups_and_teardowns_count_in_both_criteria():
    cost = check(SHOP, Schedule(ROWS))
    assert cost.criteria == (1 + 5 + 3 + 1 + 1, 12 + 3)
    assert cost == check(SHOP, Schedule(ROWS[::-1]))


@pytest.mark.parametrize(
    ("row", "change", "cause"),
    [
        (0, {"start": 0, "end": 4}, "initial setup"),
        (0, {"start": 9, "end": 13}, "job B operation 1 starts at 10 and job B operation 2 ends at 13"),
        (0, {"start": 27, "end": 31}, "deadline"),
        (0, {"machine": "M"}, "cannot run on machine M"),
        (0, {"operation": 1, "machine": "M", "end": 3}, "runs twice"),
        (0, {"job": "C"}, "not in the instance"),
        (1, {"start": 1, "end": 4}, "released at 2"),
        (1, {"end": 6}, "runs for 4, but takes 3"),
        (1, {"start": 2.5}, "fractional"),
        (2, {"start": 5, "end": 7}, "at least 1"),
        (2, {"start": 10, "end": 12}, "at most 4"),
        (3, {"start": 9, "end": 11}, "no sooner than 10"),
        (3, {"start": 6, "end": 8}, "at least 0"),
    ],
)
def test_each_rule_is_enforced(row, change, cause):
    rows = copy.deepcopy(ROWS)
    rows[row] |= change
    with pytest.raises(ScheduleFault, match=cause):
        check(SHOP, Schedule(rows))


def test_missing_rows_and_waiting_are_faults():
    with pytest.raises(ScheduleFault, match="leaves out job B operation 1"):
        check(SHOP, Schedule(ROWS[:-1]))
    shop = Shop([Job("A", [Operation(1, {0: 3}), Operation(2, {1: 2})])], [Machine("M"), Machine("N")])
    assert check(shop, Schedule(ROWS[1:3])).criteria == (8,)
    with pytest.raises(ScheduleFault, match="at most 0"):
        check(replace(shop, no_wait=True), Schedule(ROWS[1:3]))
