"""Moving orders by hand, the list of edits, and plans that break hard rules."""

import openpyxl
import pytest

from tests.planner.board.client import HOUR, at
from tests.planner.board.plants import BAKERY, JOINERY, SETTINGS, with_cells


def rows_of(path, sheet):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def give_way(client, text):
    way = next(way for miss in client.state["plan"]["misses"] for way in miss["ways"] if way["text"] == text)
    return client.post(way["step"], **way["given"])


def test_a_move_changes_only_its_own_lines_and_unpinning_nothing(planned):
    before = planned.places
    change = planned.post("move", order="D", line="South", start=at(0, 12))["change"]
    assert planned.places["E"] == ("South", at(0, 6), at(0, 11)) and change["newly_late"] == "D"
    assert set(change["orders"]["moved"]) == {"D", "E", "H"} and all(
        planned.places[each] == before[each] for each in "ABCFG"
    )
    pinned = planned.places
    assert not planned.post("unpin", order="D")["edits"] and planned.places == pinned


@pytest.mark.parametrize(
    ("order", "wanted", "start", "why"),
    [
        ("H", at(28, 10), at(28, 10), None),
        ("H", at(1, 20), at(2, 6), "South does not work then"),
        ("H", at(0, 5), at(0, 6), "in the past"),
        ("G", at(1, 16), at(1, 16, 30), "waits for North, which runs F first"),
    ],
)
def test_an_order_is_pinned_at_the_first_time_that_will_do(planned, order, wanted, start, why):
    notes = planned.post("move", order=order, line=planned.places[order][0], start=wanted)["change"]["notes"]
    assert planned.places[order][1] == start and (why in notes[1] if why else not notes[1:])


def test_a_move_that_breaks_a_rule_is_refused_unless_the_planner_insists(planned):
    planned.clock = at(0, 7)
    assert "cannot run on South" in planned.refusal("move", order="B", line="South", start=at(1, 8))
    assert "is running" in planned.refusal("move", order="A", line="North", start=at(1, 8))
    assert "fix the start" in planned.refusal("move", order="F", line="North", start=at(1, 8))
    assert "after its deadline" in planned.refusal("move", order="C", line="North", start=at(3, 8))
    behind_elm = {"order": "B", "line": "North", "start": at(1, 16)}
    assert "from Elm to Oak is forbidden" in planned.refusal("move", **behind_elm)
    plan = planned.post("move", **behind_elm, insist=True)["plan"]
    assert [miss["order"] for miss in plan["misses"]] == ["B"] and plan["gap"] is None


def test_the_plans_workbook_says_what_is_pinned(planned, tmp_path):
    planned.post("move", order="H", line="South", start=at(4, 8))
    row = rows_of(path := planned.download("plan", tmp_path), "Plan")["H"]
    assert (
        row["held"] == "pinned"
        and row["why late"].startswith("It is pinned")
        and "pin" in rows_of(path, "Edits")
    )


def test_an_edit_can_be_changed_and_removed(planned):
    before, rush = planned.places, {"Order": "RUSH-1", "Wood": "Oak", "Duration (h)": "2", "Line": "South"}
    assert "takes no time" in planned.refusal("edit", order=rush | {"Duration (h)": "0"})
    assert "row" not in planned.refusal("edit", order=rush | {"Duration (h)": "soon"})
    key = planned.post("edit", order=rush)["edits"][0]["key"]
    state = planned.post("edit", key=key, order=rush | {"Duration (h)": "1"})
    assert len(state["edits"]) == 1 and state["present"]["rush_id"] == "RUSH-2"
    assert planned.places["RUSH-1"][2] - planned.places["RUSH-1"][1] == HOUR
    assert "no longer in the list" in planned.refusal("remove", key=key)
    assert (
        not planned.post("remove", key=state["edits"][0]["key"])["edits"]
        and planned.places.keys() == before.keys()
    )
    assert "adds no working time" in planned.refusal("edit", shift={"start": at(1, 8), "end": at(1, 9)})


@pytest.mark.parametrize(
    ("line", "hour", "order", "way"),
    [("North", 12, "F", "Let the fixed start of F go"), ("South", 8, "H", "Pin it where it is")],
)
def test_a_breakdown_over_a_held_start_names_what_gave_way(planned, line, hour, order, way):
    planned.post("move", order="H", line="South", start=at(1, 9))
    state = planned.post("edit", downtime={"line": line, "start": at(1, hour), "end": at(1, hour + 2)})
    (miss,) = state["plan"]["misses"]
    assert (miss["order"], miss["cause"], len(state["edits"])) == (order, f"{line} does not work then.", 2)
    assert not give_way(planned, way)["plan"]["misses"] and planned.places[order][1] >= at(1, hour + 2)


def test_a_frozen_order_that_is_pushed_into_a_pin_is_named(planned):
    planned.post("move", order="C", line="North", start=at(0, 13, 30))
    planned.post("set_now", now=at(0, 7), freeze=4 * HOUR)
    state = planned.post("edit", downtime={"line": "North", "start": at(0, 7), "end": at(0, 8)})
    assert "B cannot start as planned" in state["change"]["notes"][0]
    assert [(miss["order"], miss["cause"]) for miss in state["plan"]["misses"]] == [
        ("C", "In its way on North: B, which is frozen.")
    ]


def test_pins_that_an_export_makes_clash_have_a_way_out(planned):
    for order, hour in (("A", 6), ("B", 9)):
        planned.post("move", order=order, line="North", start=at(0, hour))
    longer = {"orders.csv": with_cells(JOINERY["orders.csv"], "Duration (h)", {"A": "5"})}
    assert "A, which is pinned" in planned.open(longer, "preview")["proposal"]["conflicts"][0]["cause"]
    planned.post("consent", take=True)
    assert not give_way(planned, "Unpin B")["plan"]["misses"]


@pytest.mark.slow
def test_colliding_deadlines_give_the_nearest_plan_with_every_miss(client, tmp_path):
    rows = [f"{line}{k},4,{line},2028-05-08 12:00,2028-05-08 16:00\n" for line in "NS" for k in range(3)]
    orders = "Order,Duration (h),Line,Due,Deadline\n" + "".join(rows) + "Old,1,W,2028-05-01,2028-05-02\n"
    client.open({"orders.csv": orders, "settings.csv": SETTINGS})
    plan = client.post("solve", seconds=600)["plan"]
    assert sorted(miss["order"][0] for miss in plan["misses"]) == ["N", "O", "S"] and plan["gap"] is None
    assert "no plan keeps every hard rule" in plan["proof"] and "had passed" in plan["misses"][0]["cause"]
    path = client.download("plan", tmp_path)
    assert "BREAKS-RULES" in path.name and "BREAKS 3 HARD RULES" in next(iter(rows_of(path, "Warnings")))
    assert sum(bool(row["breaks"]) for row in rows_of(path, "Plan").values()) == 3
    for miss in plan["misses"]:
        give_way(client, f"Let the deadline of {miss['order']} go")
    assert client.post("solve", seconds=600)["plan"]["gap"] == 0


@pytest.mark.slow
def test_a_tool_that_an_idle_line_keeps_is_not_taken_by_another(client):
    orders = (
        "Order,Duration (h),Line,Tool,Due\n"
        "A,1,N,Jig,2028-05-08 07:00\nB,1,N,Jig,2028-05-08 08:00\nC,1,S,Jig,2028-05-09\n"
    )
    client.open({"orders.csv": orders, "settings.csv": SETTINGS})
    client.post("solve", seconds=600)
    assert not client.post("move", order="B", line="N", start=at(0, 12))["plan"]["misses"]
    assert client.places["C"] == ("S", at(0, 13), at(0, 14))


@pytest.mark.slow
def test_a_proof_does_not_outlast_a_pin_on_a_frozen_order(planned):
    planned.post("move", order="B", line="North", start=at(0, 6))
    planned.post("unpin"), planned.post("set_now", freeze=8 * HOUR)
    assert (plan := planned.post("solve", seconds=600)["plan"])["gap"] == 0 and plan["cost"] > 0
    assert (
        planned.post("move", order="B", line="North", start=at(1, 9, 30), insist=True)["plan"]["gap"] is None
    )


@pytest.mark.slow
def test_moving_an_operation_takes_the_later_ones_along(client):
    client.open(BAKERY)
    plan = client.post("solve", seconds=0.3)["plan"]
    assert {each["name"] for each in plan["resources"] if each["uses"]} == {"Bakers", "Setters", "Tin"}
    assert not client.post("move", order="4500012303/10", line="Mixer", start=at(3, 8))["plan"]["misses"]
    mix, bake, test = (client.places[f"4500012303/{number}"] for number in (10, 20, 30))
    assert mix[1] == at(3, 8) and mix[2] + 20 * 60 <= bake[1] and bake[2] <= test[1]
    assert client.details("4500012303/30")["waits"]["order"] == "4500012303/20"
    client.post("mark", order="4500012303/20", percent=0)
    assert "4500012303/10" not in client.places
