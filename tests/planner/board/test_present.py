"""There is always a now. No step changes the past or starts work in it."""

import pytest

import mipsched
from tests.planner.board.client import HOUR, Client, at
from tests.planner.board.plants import JOINERY, with_cells

RUSH = {"Order": "RUSH-1", "Wood": "Ash", "Duration (h)": "2", "Due": "2028-05-08 12:00"}


def test_now_follows_the_clock_until_it_is_set(planned):
    places, planned.clock = planned.places, at(0, 10)
    assert planned.past == {"A": places.pop("A")} and planned.places == places
    assert planned.orders["B"]["running"] and planned.state["undo"] == "unpinning all"
    planned.post("set_now", now=at(0, 12, 30))
    planned.clock = at(3, 0)
    assert planned.state["present"]["now"] == at(0, 12, 30) and set(planned.past) == {"A", "D"}
    state = planned.post("set_now")
    assert state["present"]["follows_clock"] and not state["plan"]["orders"] and len(planned.past) == 8


@pytest.mark.parametrize(
    ("clock", "now", "follows"),
    [(at(1, 12), at(1, 12), True), (at(-30, 0), at(0, 6), True), (at(60, 0), at(0, 6), False)],
)
def test_a_file_opens_at_the_clocks_time_unless_it_is_old(tmp_path, clock, now, follows):
    present = Client(tmp_path, clock).open(JOINERY)["present"]
    assert (present["now"], present["follows_clock"]) == (now, follows)


def test_now_can_be_set_before_the_tables_begin(client):
    client.open({"orders.csv": "Order,Duration (h),Due\nK,2,2028-05-02\n"})
    assert client.post("set_now", now=at(-7, 6))["present"]["now"] == at(-7, 6)


@pytest.mark.slow
def test_a_rush_order_is_promised_from_now(planned):
    planned.clock = at(0, 10)
    trial = planned.post("what_if", order=RUSH | {"Late cost per hour": "9000"}, seconds=600)["trial"]
    assert "promised for Mon 2028-05-08 14:00, 2 h after it is due" in trial["promise"]["text"]


@pytest.mark.parametrize("reported", [at(0, 10), at(0, 10, 30)])
def test_a_breakdown_interrupts_what_is_running(planned, reported):
    planned.clock = reported
    past = planned.past
    planned.post("edit", downtime={"line": "North", "start": at(0, 10), "end": at(0, 13)})
    assert planned.past == past and planned.places["B"] == ("North", at(0, 9), at(0, 16))
    planned.clock = at(0, 15)  # by the shifts alone it would be over
    assert planned.places["B"] == ("North", at(0, 9), at(0, 16)) and not planned.state["reading"]["warnings"]


def test_a_breakdown_does_not_reach_into_finished_work(planned):
    planned.clock = at(0, 10)
    assert "has passed" in planned.refusal(
        "edit", downtime={"line": "North", "start": at(0, 7), "end": at(0, 8)}
    )
    state = planned.post("edit", downtime={"line": "North", "start": at(0, 7), "end": at(0, 11)})
    assert state["edits"][0]["start"] == at(0, 9, 1) and "counts from" in state["change"]["notes"][0]


def test_a_line_that_is_down_until_further_notice_keeps_the_work_done(planned):
    planned.clock = at(0, 9)
    state = planned.post("edit", downtime={"line": "South", "start": at(0, 9)})
    assert state["plan"]["left_out"] == ["D", "E", "H"] and planned.past["D"] == ("South", at(0, 6), at(0, 9))
    planned.clock = at(0, 14)
    state = planned.post("remove", key=state["edits"][0]["key"])
    assert state["edits"][-1]["end"] == at(0, 14) and planned.places["D"] == ("South", at(0, 14), at(0, 17))


@pytest.mark.parametrize(
    ("order", "percent", "place", "past"),
    [
        ("B", 0, ("North", at(0, 10), at(0, 14)), {"A"}),
        ("B", 75, ("North", at(0, 10), at(0, 11)), {"A", "B"}),
        ("B", 100, None, {"A", "B"}),
        ("B", None, ("North", at(0, 10), at(0, 14)), {"A"}),
        ("A", None, ("North", at(0, 13), at(0, 16)), set()),
    ],
)
def test_the_planner_says_how_far_an_order_has_got(planned, order, percent, place, past):
    planned.clock = at(0, 10)
    planned.post("mark", order=order, percent=percent)
    assert planned.places.get(order) == place and set(planned.past) == past
    planned.clock = at(0, 10, 30)
    assert planned.places.get(order) == place and not planned.state["plan"]["misses"]


def test_undo_takes_back_a_step_and_not_the_hours_since(planned):
    planned.post("move", order="B", line="North", start=at(0, 6))
    planned.clock = at(0, 11)
    past, running = planned.past, planned.places["A"]
    assert not planned.post("undo")["edits"] and planned.past == past == {"B": ("North", at(0, 6), at(0, 10))}
    assert planned.places["A"] == running


@pytest.mark.slow
def test_a_proof_outlasts_the_clock_and_an_early_stop(planned):
    planned.open(
        {
            "orders.csv": with_cells(
                JOINERY["orders.csv"], "Due", {"A": "2028-05-08 08:00", "E": "2028-05-08 16:00"}
            )
        }
    )
    assert (plan := planned.post("solve", seconds=600)["plan"])["gap"] == 0 and plan["cost"] == 120
    planned.clock = at(0, 10)
    assert (plan := planned.post("solve", seconds=1e-6)["plan"])["gap"] == 0 and plan["cost"] == 60


def test_the_downloads_hold_the_present_and_every_edit(planned, tmp_path):
    planned.clock = at(0, 10)
    planned.post("set_now", freeze=5 * HOUR)
    planned.post("edit", order=RUSH)
    planned.post("edit", downtime={"line": "South", "start": at(0, 11), "end": at(0, 12)})
    planned.post("edit", shift={"start": at(0, 18), "end": at(0, 20)})
    planned.post("mark", order="B", percent=50)
    state = planned.post("move", order="C", line="North", start=at(0, 14))
    instance = mipsched.read(orders := planned.download("orders", tmp_path))
    clock, starts = instance.book.clock, {job.id: job.start for job in instance.jobs if job.start is not None}
    assert (
        clock.face(instance.book.now) == at(0, 10) and not instance.warnings and len(instance.book.edits) == 5
    )
    assert {name: clock.face(start) for name, start in starts.items()} == {
        name: order["start"] for name, order in planned.orders.items() if order["held"]
    }
    assert mipsched.check(instance, planned.download("plan", tmp_path)) == state["plan"]["cost"]
    other = Client(tmp_path / "other")
    other.open({orders.name: orders.read_bytes()})
    assert other.places == planned.places and other.state["edits"] == state["edits"]
