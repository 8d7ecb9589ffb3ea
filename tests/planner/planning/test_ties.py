"""Among plans of equal cost, the one that a planner prefers."""

import random
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mipsched.core.budget import Budget
from mipsched.core.registry import problem_of
from mipsched.planner.planning.floor import floor_of
from mipsched.planner.planning.ties import preferred
from tests.planner.conftest import reader_in
from tests.planner.helpers import MONDAY, at, rows_of, solved

SETUPS = "From,To,Time\nOak,Ash,20\nAsh,Oak,50\nOak,Elm,30\nElm,Oak,45\nAsh,Elm,15\nElm,Ash,60\n"


def slack_orders(count):
    woods = ("Oak", "Ash", "Elm")
    rows = (f"J{k},{woods[k % 3]},30,{at(20 + k % 7, 12)}" for k in range(count))
    return "\n".join(("Order,Family,Duration,Due", *rows))


@pytest.mark.parametrize("count", [9, pytest.param(300, marks=pytest.mark.slow)])
def test_slack_is_spent_on_fewer_changeovers(dated, count):
    instance = dated(slack_orders(count), SETUPS, current_family="Oak")
    result = solved(instance)
    assert (result.status, result.objective, result.bound) == ("optimal", 0, 0)
    assert sum(row["changeover (min)"] for row in rows_of(instance, result).values()) == 20 + 15


def test_dated_orders_run_before_undated_ones(dated):
    rows = rows_of(dated(f"Order,Duration,Due\nShelf,60,\nSold,30,{at(3, 8)}\nSpare,60,\n"))
    assert rows["Sold"]["start"] == at(0, 6) and max(row["end"] for row in rows.values()) == at(0, 8, 30)


def test_idle_lines_share_the_work(dated):
    rows = rows_of(dated("Order,Duration\nK,60\nL,60\nM,60\nN,60\n", lines="Line\nNorth\nSouth\n"))
    assert max(row["end"] for row in rows.values()) == at(0, 8)


@pytest.mark.slow
@given(seed=st.integers(0, 10**6))
@settings(max_examples=12)
def test_the_preferred_plan_has_the_least_changeover_of_the_optimal_ones(tmp_path_factory, seed):
    draw = random.Random(seed)
    rows = (
        f"J{k},{wood},{draw.randint(10, 60)},{at(0, draw.randint(7, 14))}"
        for k, wood in enumerate(["Oak", "Ash", "Elm", *draw.choices(["Oak", "Ash", "Elm"], k=2)])
    )
    read = reader_in(tmp_path_factory.mktemp("ties"))
    instance = read("\n".join(("Order,Family,Duration,Due", *rows)), SETUPS, start=MONDAY)
    floor, check = floor_of(instance), problem_of(instance).check
    timings = [floor.timed(0, order) for order in permutations(range(5))]
    merits = [(timing.cost, floor.along(0, timing.jobs)[0].sum()) for timing in timings]
    worst = max((k for k, merit in enumerate(merits) if merit[0] == min(merits)[0]), key=merits.__getitem__)
    better = preferred(floor, floor.schedule([timings[worst]]), Budget(60), seed)
    changeover = sum(slot.changeover for slot in floor.slots(better)[0])
    assert (check(instance, better).objective, changeover) == min(merits)
