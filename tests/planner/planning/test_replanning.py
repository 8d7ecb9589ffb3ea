"""Planning again from now."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipsched
from mipsched import InputError
from mipsched.planner.planning.floor import floor_of
from tests.planner.conftest import reader_in
from tests.planner.helpers import MONDAY, at, changeover, rows_of, solved, warning

SETUPS = "From,To,Time\nOak,Ash,30\nAsh,Oak,60\n"
ORDERS = {"K": ("Oak", 2, 8), "L": ("Oak", 2, 10), "M": ("Ash", 2, 13), "N": ("Ash", 2, 15)}
"""Family, hours and due hour. The only plan without lateness runs K 6-8, L 8-10, M 10:30, N 12:30."""


def table(orders=ORDERS, **statuses):
    rows = (f"{k},{f},{h},{at(0, due)},{statuses.get(k, '')}" for k, (f, h, due) in orders.items())
    return "\n".join(("Order,Family,Duration (h),Due,Status", *rows))


@pytest.fixture(params=["xlsx"])
def again(dated, tmp_path, request):
    """Read orders against the morning's plan."""
    morning, path = dated(table(), SETUPS), tmp_path / f"morning.{request.param}"
    mipsched.save(morning, solved(morning), path)
    return lambda orders, now, **more: dated(orders, SETUPS, previous=path, now=now, **more)


def starts(instance, result=None):
    return {order: row["start"] for order, row in rows_of(instance, result).items()}


@pytest.mark.parametrize("again", ["xlsx", "csv", "json"], indirect=True)
def test_a_plan_that_was_followed_stays(again):
    instance = again(table(), at(0, 9))
    result = solved(instance)
    assert starts(instance, result) == {"L": at(0, 8), "M": at(0, 10, 30), "N": at(0, 12, 30)}
    assert result.stats["changes"] == {"new": [], "done": ["K"], "moved": [], "newly_late": []}
    assert instance.warnings == []


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_what_was_done_stays_done_in_the_plan_after_next(again, dated, tmp_path, suffix):
    noon = again(table(), at(0, 10))
    mipsched.save(noon, solved(noon), path := tmp_path / f"noon.{suffix}")
    later = dated(table(), SETUPS, previous=path, now=at(0, 10))
    assert set(later.position) == {"M", "N"} and changeover(later, None, "M") == 30
    assert solved(later).stats["changes"] == {"new": [], "done": [], "moved": [], "newly_late": []}
    assert "K" in dated(table(K="open"), SETUPS, previous=path, now=at(0, 10)).position


def test_a_changeover_that_has_begun_goes_on(again):
    assert starts(again(table(), at(0, 10, 10))) == {"M": at(0, 10, 30), "N": at(0, 12, 30)}


def test_a_rush_order_waits_for_the_running_and_the_frozen(again):
    orders = table({**ORDERS, "R": ("Oak", 1, 7)})
    instance = again(orders, at(0, 9))
    result = solved(instance)
    assert starts(instance, result) == {"L": at(0, 8), "R": at(0, 10), "M": at(0, 11, 30), "N": at(0, 13, 30)}
    assert result.stats["changes"] == {
        "new": ["R"],
        "done": ["K"],
        "moved": ["M", "N"],
        "newly_late": ["M", "N"],
    }
    frozen = starts(again(orders, at(0, 9), freeze="2h"))
    assert frozen["M"] == at(0, 10, 30) and frozen["R"] > frozen["M"]


def test_a_status_counts_for_more_than_the_plan(again):
    instance = again(table(K="done", L="open", M="done", N="open"), at(0, 13))
    assert set(instance.position) == {"L", "N"} and changeover(instance, None, "L") == 60
    assert min(starts(instance).values()) == at(0, 13)


def test_an_order_that_is_gone_is_done_and_leaves_its_family(again):
    instance = again(table({"N": ORDERS["N"], "P": ("Oak", 1, 20)}), at(0, 12, 30))
    assert (changeover(instance, None, "N"), changeover(instance, None, "P")) == (0, 60)


def test_frozen_orders_give_way_to_a_breakdown(again):
    instance = again(table(), at(0, 9), freeze="4h", downtime=f"From,To\n{at(0, 9, 30)},{at(0, 11, 30)}\n")
    assert "M, N cannot start as planned" in warning(instance).replace(" and", ",")
    assert starts(instance) == {"L": at(0, 8), "M": at(0, 12, 30), "N": at(0, 14, 30)}


def test_a_freeze_needs_a_plan(dated):
    with pytest.raises(InputError, match="--previous"):
        dated(table(), now=at(0, 9), freeze="1h")


def test_a_plan_is_a_warm_start_though_orders_come_and_go(dated, tmp_path):
    morning = dated(table(), SETUPS)
    mipsched.save(morning, solved(morning), tmp_path / "plan.xlsx")
    noon = dated(table({**ORDERS, "P": ("Ash", 1, 22)}, K="done"), SETUPS)
    result = mipsched.solve(noon, "boctor", warm_start=tmp_path / "plan.xlsx")
    assert result.warm_start["objective"] == 0


@pytest.mark.slow
@given(seed=st.integers(0, 10**6))
@settings(max_examples=8)
def test_replanning_keeps_the_past_and_the_frozen(tmp_path_factory, seed):
    draw, folder = random.Random(seed), tmp_path_factory.mktemp("again")
    orders = {f"J{k}": (("Oak", "Ash")[k % 2], draw.randint(1, 5), draw.randint(8, 40)) for k in range(7)}
    plant = {"start": MONDAY, "lines": draw.choice(["Line\nNorth\n", "Line\nNorth\nSouth\n"])}
    plant |= draw.choice([{}, {"shifts": "Days,From,To\nMon-Fri,06:00,16:00\n"}])
    morning = reader_in(folder)(table(orders), SETUPS, **plant)
    mipsched.save(morning, result := solved(morning), folder / "plan.xlsx")
    was, now, hours = rows_of(morning, result), at(0, 6, 10 * draw.randint(0, 60)), draw.randint(0, 3)
    rush = {"R": ("Oak", 1, 7)}
    noon = reader_in(folder)(
        table(orders | rush), SETUPS, previous=folder / "plan.xlsx", now=now, freeze=f"{hours}h", **plant
    )
    rows = rows_of(noon, result := solved(noon))
    assert set(rows) == {"R", *(order for order, row in was.items() if row["end"] > now)}
    for order, row in rows.items():
        if order in was and (was[order]["start"] - now).total_seconds() < 3600 * hours:
            assert (row["line"], row["start"]) == (was[order]["line"], was[order]["start"])
        else:
            assert row["start"] >= now
    # With the done orders put back, the whole day is a plan of the plant.
    whole = reader_in(folder)(table(orders | rush), SETUPS, **plant)
    clock, is_plant = floor_of(whole).clock, hasattr(whole, "lines")
    schedule = [
        {"job": order, "start": clock.ticks_at(row["start"]), "end": clock.ticks_at(row["end"])}
        | ({"machine": row["line"]} if is_plant else {})
        for order, row in sorted((was | rows).items(), key=lambda each: each[1]["start"])
    ]
    assert mipsched.check(whole, mipsched.Result("feasible", None, None, 0, schedule)) >= result.objective


@pytest.mark.parametrize(
    ("cells", "start", "end", "said"),
    [
        ("200,started,,", at(0, 12), at(0, 14), "shorter than it was"),
        ("800,started,700,", at(0, 12), at(0, 13), None),
        ("800,,,2028-05-08 07:30:20", at(0, 7, 30), at(0, 15, 30), None),
        ("800,,,2028-05-08 01:00", at(0, 12), at(0, 20), "should be done"),
    ],
)
def test_running_work_never_ends_before_now(dated, cells, start, end, said):
    header = "Order,Rate,Quantity,Status,Done quantity,Actual start\n"
    before = mipsched.Result("feasible", 0, None, 0, [{"job": "K", "start": 0, "end": 480}])
    instance = dated(f"{header}K,100,{cells}\n", previous=before, now=at(0, 12))
    job, clock = instance.jobs[0], instance.book.clock
    assert (clock.moment(job.start), clock.moment(job.start + job.durations["Line 1"])) == (start, end)
    assert said in warning(instance) if said else instance.warnings == []


def test_work_that_started_on_another_line_goes_on_first_there(dated):
    rows = [{"job": job, "machine": line, "start": 0, "end": 120} for job, line in ("KA", "LB")]
    orders = "Order,Line,Duration,Status\nK,B,120,started\nL,B,120,open\n"
    before = mipsched.Result("feasible", 0, None, 0, rows)
    instance = dated(orders, lines="Line\nA\nB\n", previous=before, now=at(0, 6, 30), freeze="1h")
    assert [job.start for job in instance.jobs] == [30, 150]


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_times_keep_their_meaning_through_the_doubled_hour(read, tmp_path, suffix):
    orders, night = "Order,Duration\nK,200\nL,180\n", {"start": "2028-10-29 00:00", "timezone": "Europe/Oslo"}
    rows = [{"job": "K", "start": 0, "end": 200}, {"job": "L", "start": 200, "end": 380}]
    instance, path = read(orders, **night), tmp_path / f"plan.{suffix}"
    mipsched.save(instance, mipsched.Result("feasible", 580, None, 0, rows), path)
    assert mipsched.check(instance, path) == 580
    for now in ("2028-10-29 02:40+01:00", "2028-10-29 04:00", "2028-10-29 05:00"):
        later = read(orders, previous=path, now=now, **night)
        mipsched.save(later, result := solved(later), path)
        assert rows_of(later, result)["L"]["end"].isoformat() == "2028-10-29T05:20:00"
