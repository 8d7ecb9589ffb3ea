"""The plant and the planner's edits outlive an export. What cannot be read changes nothing."""

import io

import openpyxl
import pytest

import mipsched
from tests.planner.board.client import Client, at
from tests.planner.board.plants import JOINERY, SETTINGS, with_cells

ORDERS = JOINERY["orders.csv"]
RUSH = {"Order": "RUSH-1", "Wood": "Ash", "Duration (h)": "2", "Due": "2028-05-12"}


def workbook(hidden_rows=(), **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for line in text.splitlines():
            sheet.append([cell or None for cell in line.split(",")])
    for row in hidden_rows:
        book.worksheets[0].row_dimensions[row].hidden = True
    book.save(stream)
    return stream.getvalue()


def roles(state):
    return {table["name"]: table["role"] for table in state["reading"]["tables"]}


def test_an_export_is_shown_before_it_takes_effect_and_every_edit_carries_over(planned):
    planned.post("edit", order=RUSH)
    planned.post("edit", downtime={"line": "South", "start": at(1, 10), "end": at(1, 14)})
    planned.post("edit", shift={"start": at(5, 6), "end": at(5, 14)})
    planned.post("move", order="RUSH-1", line="South", start=at(2, 8))
    planned.clock, changes = at(0, 14), {"A": None, "D": "done", "B": "open"}
    before, tuesday = (
        planned.state,
        with_cells(with_cells(ORDERS, "Status", changes), "Customer", {"H": "Smith"}),
    )
    state = planned.open({"next.csv": tuesday + "J,Ash,1,,2028-05-11,,,,60,Baker\n"}, "preview")
    assert {
        name: state["proposal"][name] for name in ("new", "changed", "done", "gone", "reopened", "conflicts")
    } == {
        "new": ["J"],
        "changed": [["H", [["Customer", "Baker", "Smith"]]]],
        "done": ["D"],
        "gone": ["A"],
        "reopened": ["B"],
        "conflicts": [],
    }
    assert state["plan"] == before["plan"] and planned.post("consent", take=False)["files"] == before["files"]
    state = planned.open({"next.csv": tuesday})
    assert (
        state["edits"] == before["edits"]
        and state["reading"]["has_shifts"]
        and state["files"][0] == "next.csv"
    )
    assert set(planned.past) == {"A", "D"} and planned.places["B"][1] >= at(0, 14)


def test_an_export_that_is_ahead_of_the_board_is_taken_to_be_of_the_time_that_is_set(planned):
    export = {"orders.csv": with_cells(ORDERS, "Status", {"A": "done", "D": "done", "B": "open"})}
    proposal = planned.open(export, "preview")["proposal"]
    assert (proposal["ahead"], proposal["likely_now"]) == (["A", "D"], at(0, 12))
    assert planned.post("consent", take=True)["present"]["is_in_doubt"]
    planned.post("set_now", now=at(0, 14))
    assert planned.past == {"A": ("North", at(0, 6), at(0, 9)), "D": ("South", at(0, 6), at(0, 12))}
    assert planned.places["B"][1] == at(0, 14)


def test_edits_that_an_export_overrules_stay_in_the_list(planned):
    planned.post("edit", order=RUSH)
    planned.post("move", order="H", line="South", start=at(2, 8))
    export = with_cells(ORDERS, "Line", {"H": "North"}) + "RUSH-1,Ash,1,,2028-05-11,,,,60,Baker\n"
    assert len(planned.open({"orders.csv": export}, "preview")["proposal"]["conflicts"]) == 2
    state = planned.post("consent", take=True)
    assert [(edit["kind"], edit["over"]) for edit in state["edits"]] == [("pin", True), ("rush order", True)]
    assert not planned.post("remove")["edits"]


def test_an_id_is_not_offered_twice(planned):
    planned.post("edit", order=RUSH)
    planned.clock = at(4, 0)
    planned.open({"orders.csv": ORDERS.partition("\n")[0] + "\nJ,Ash,1,,2028-05-12,,,,60,Baker\n"})
    assert not planned.post("remove")["edits"] and planned.state["present"]["rush_id"] == "RUSH-2"
    assert "already an order RUSH-1" in planned.refusal("edit", order=RUSH)


@pytest.mark.parametrize("query", ["", "preview"])
@pytest.mark.parametrize(
    "file",
    [
        {"model.py": "raise SystemExit"},
        {"empty.csv": " "},
        {"cut.xlsx": "PK\x03\x04"},
        {"asap.csv": with_cells(ORDERS, "Due", {"B": "asap"})},
        {"staff.csv": "Name,Phone\nAnn,123\n"},
    ],
)
def test_a_bad_file_is_named_and_leaves_the_plan_and_its_pins(planned, file, query):
    before, answer = (
        planned.post("move", order="H", line="South", start=at(2, 8)),
        planned.upload(file, query).json,
    )
    assert next(iter(file)) in (answer.get("error") or answer["reading"]["error"])[0]["text"]
    assert all(planned.state[part] == before[part] for part in ("plan", "edits", "files", "undo"))
    planned.open({"orders.csv": with_cells(ORDERS, "Customer", {"H": "Smith"})})
    assert planned.orders["H"]["held"] == "pinned"


def test_a_forgotten_table_joins_the_orders(planned):
    state = planned.open({"hours.csv": "Days,From,To\nMon-Fri,06:00,22:00\n"})
    assert (
        roles(state)["hours"] == "shifts"
        and "shifts" not in roles(state)
        and planned.places["G"][2] == at(0, 21, 30)
    )


def test_orders_that_lack_a_table_wait_for_it(client):
    assert client.open({"orders.csv": "Order,Family,Quantity\nK,Oak,600\n"})["reading"]["error"]
    assert client.open({"rates.csv": "Line,Family,Rate (per hour)\nSaw,Oak,300\n"})["reading"]["lines"] == [
        "Saw"
    ]


def test_another_plant_keeps_nothing_until_that_is_undone(planned):
    before = planned.post("edit", order=RUSH)
    assert planned.open({"other.csv": "Job,Run time\nX,5\n"}, "preview")["proposal"]["afresh"]
    assert roles(state := planned.post("consent", take=True)) == {"other": "orders"} and not state["edits"]
    assert planned.post("undo")["plan"] == before["plan"]


def test_files_that_are_dropped_together_are_all_read(client):
    more = ORDERS.partition("\n")[0] + "\nJ,Ash,1,,2028-05-12,,,,60,Baker\n"
    state = client.open({f"export_{name}": text for name, text in JOINERY.items()} | {"more.csv": more})
    assert (
        sorted(roles(state).values()) == ["changeovers", "lines", "orders", "shifts"]
        and state["reading"]["orders"] == 9
    )
    error = client.upload({"orders.csv": ORDERS, "more.csv": more.replace(",1,", ",long,")}).json["reading"][
        "error"
    ]
    assert error[0]["text"].startswith("more.csv: line 2")


def test_a_choice_keeps_the_plan_and_undo_takes_it_back_for_good(planned):
    before, state = (
        planned.state["plan"],
        planned.post("correct", what="field", table="orders", title="Customer", value="ignored"),
    )
    assert state["plan"]["orders"] == before["orders"] and len(state["reading"]["remembered"]) == 1
    assert Client(planned.folder).open(JOINERY)["reading"]["remembered"] == state["reading"]["remembered"]
    planned.post("undo")
    assert (
        planned.open(JOINERY)["reading"]["remembered"]
        == Client(planned.folder).open(JOINERY)["reading"]["remembered"]
        == []
    )


def test_a_choice_that_cannot_be_read_waits_beside_the_plan(planned):
    places, state = (
        planned.places,
        planned.post("correct", what="field", table="orders", title="Duration (h)", value="ignored"),
    )
    assert state["reading"]["error"] and planned.places == places
    assert not planned.post("consent", take=False)["reading"]["error"]


def test_what_is_ignored_is_shown_at_the_next_export_and_can_be_taken_back(planned):
    assert not planned.post("correct", what="role", table="shifts", value="ignored")["reading"]["has_shifts"]
    state = planned.open(JOINERY, "preview")
    (choice,) = state["reading"]["remembered"]
    assert choice["leaves_out"] and ["shifts", "ignored"] in state["proposal"]["tables"]
    planned.post("correct", **choice["back"])
    assert planned.post("consent", take=True)["reading"]["has_shifts"]


@pytest.mark.parametrize("as_flag", [False, True])
def test_a_sheet_is_chosen_for_one_export(client, as_flag):
    error = client.open({"1.xlsx": workbook(Week_52=ORDERS, Week_1=ORDERS)})["reading"]["error"]
    state = (
        client.post("choose", choices={"sheet": "Week 1"})
        if as_flag
        else client.post("answer", **error[2]["answer"])
    )
    assert roles(state)["Week 1"] == "orders"
    assert client.open({"2.xlsx": workbook(Week_1=ORDERS, Week_2=ORDERS)})["reading"]["error"]
    assert roles(client.open({"2.xlsx": workbook(Week_2=ORDERS)})) == {"Week 2": "orders"}


def test_any_tables_columns_and_header_can_be_corrected_for_the_next_export_too(client, tmp_path):
    orders = "Works 1,Desk 7,Page 1,ERP\nKey,Need,Sort\nK,2,Oak\nL,3,Ash\n"
    client.open(
        {
            "x.xlsx": workbook(
                List=orders, Changeovers="Old,New,Wash\nOak,Ash,15\nAsh,Oak,20\n", Settings=SETTINGS
            )
        }
    )
    client.post("correct", what="header_row", table="List", value=2)
    meanings = {
        "List": {"Key": "id", "Need": "processing_time"},
        "Changeovers": {"Old": "from", "New": "to", "Wash": "time"},
    }
    for table, fields in meanings.items():
        for title, field in fields.items():
            client.post("correct", what="field", table=table, title=title, value=field)
    client.post("correct", what="unit", table="List", title="Need", value="h")
    state = client.open({"y.xlsx": workbook(Other=orders + "M,1,Oak\n")})
    assert state["reading"]["orders"] == 3 and roles(state) == {
        "Other": "orders",
        "Changeovers": "changeovers",
    }
    instance = mipsched.read(client.download("orders", tmp_path))
    assert [job.processing_time for job in instance.jobs] == [
        120,
        180,
        60,
    ] and instance.setup_time.max() == 20
    assert (
        'Need" = { field = "processing_time", unit = "h" }'
        in client.download("reading", tmp_path).read_text()
    )


def test_hidden_rows_can_be_left_out(client):
    _, skip, _ = client.open({"x.xlsx": workbook((2, 3), Orders=ORDERS)})["reading"]["warnings"][0]
    assert client.post("answer", **skip["answer"])["reading"]["orders"] == 6


def test_an_encoding_is_asked_for_once_and_spares_utf_8(client):
    text = "Order;Family;Duration (min)\nP0;Żółty;60\nP1;Błękitny;60\nP2;Śliwka;5\n"
    error = client.open({"1.csv": text.encode("cp1250")})["reading"]["error"]
    client.post("answer", **next(each["answer"] for each in error[1:] if each["value"] == "cp1250"))
    for encoding in ("cp1250", "utf-8"):
        state = client.open({"2.csv": text.replace("P", "Q").encode(encoding)})
        assert state["reading"]["columns"][1]["values"] == ["Żółty", "Błękitny", "Śliwka"]
    assert not any(
        word in str(state["reading"]["remarks"]) for word in ("time 0", "alpha", "processing_time", "--")
    )


def plant_table(client, role):
    form = next(form for form in client.get("/api/plant").json["forms"] if form["role"] == role)
    return {"role": role, "name": form["name"], "rows": [form["titles"], *form["rows"]]}


def test_the_plants_tables_are_saved_together_or_not_at_all(planned):
    lines, crews = (plant_table(planned, role) for role in ("lines", "crews"))
    lines["rows"].append(["East"])
    crews["rows"].append(["Joiners", "many"])
    assert "the table Crews: row 1" in planned.refusal("set_up", tables=[lines, crews])
    state = planned.post("set_up", tables=[lines])
    assert state["reading"]["lines"] == ["North", "South", "East"] and not state["change"]["orders"]["moved"]


def test_a_table_that_was_changed_in_the_page_gives_way_only_to_a_changed_one(planned):
    shifts = plant_table(planned, "shifts")
    shifts["rows"][1][2] = "22:00"
    planned.post("set_up", tables=[shifts])
    assert planned.open(JOINERY, "preview")["proposal"]["rivalries"] == [
        {"name": "shifts", "is_kept": True, "export_differs": False}
    ]
    other = {"shifts.csv": "Days,From,To\nMon-Fri,06:00,20:00\n"}
    assert not planned.open(other, "preview")["proposal"]["rivalries"][0]["is_kept"]
    planned.post("revise", kept=["shifts"]), planned.post("consent", take=True)
    assert planned.places["G"][2] == at(0, 21, 30)
    planned.post("set_up", tables=[{"role": "shifts", "name": "shifts"}])
    assert planned.places["G"][2] == at(1, 7, 30)
