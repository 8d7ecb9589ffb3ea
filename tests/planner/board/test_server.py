"""The board's guards, its stored steps, and the requests as they were released."""

import io
import json
import shutil
from pathlib import Path

import pytest

import mipsched
from mipsched import InputError
from mipsched.planner.board.server import listening
from mipsched.planner.board.store import Store
from tests.planner.board.client import OWN, PORT, TOKEN, Client, at
from tests.planner.board.plants import JOINERY, with_cells

ORDERS = "Order,Family,Duration,Due\nK,Oak,30,30\nL,Ash,20,60\nM,Oak,10,200\nTotal,,60,\n"
SETUPS = "From,To,Time\nOak,Ash,10\nAsh,Oak,15\n"


def starts(client):
    return {name: start // 60 for name, (_, start, _) in client.places.items()}


@pytest.fixture
def machine(client):
    """One machine with no calendar."""
    client.open({"orders.csv": ORDERS, "changeovers.csv": SETUPS})
    client.post("solve", seconds=600)
    return client


@pytest.mark.parametrize("path", ["/", "/page/app.js", "/api/state", "/download/orders", "/nothing"])
def test_every_request_needs_the_token(client, path):
    stranger = client.web.application.test_client()
    for query in ("", "?token=", "?token=wr%C3%B6ng"):
        response = stranger.get(path + query, base_url=OWN)
        assert response.status_code == 403 and "Set-Cookie" not in response.headers
    assert stranger.get(f"{path}?token={TOKEN}", base_url=OWN).status_code != 403
    assert stranger.get(path, base_url=OWN).status_code != 403


@pytest.mark.parametrize(
    "header",
    [
        {"Host": f"other.test:{PORT}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.test"},
        {"Origin": f"http://127.0.0.1:{PORT + 1}"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_turned_away(client, header):
    assert (
        client.web.post(f"/api/stop?token={TOKEN}", base_url=OWN, json={}, headers=header).status_code == 403
    )


def test_it_listens_on_loopback_only(client):
    server, address = listening(client.board, 0)
    assert server.socket.getsockname()[0] == "127.0.0.1" and address.startswith("http://127.0.0.1:")
    with pytest.raises(InputError, match="--port"):
        listening(client.board, server.socket.getsockname()[1])
    server.close()


def test_no_request_names_a_path(client, tmp_path):
    (tmp_path / "setups.csv").write_text(SETUPS)
    client.web.post("/api/open", base_url=OWN, data={"files": (io.BytesIO(ORDERS.encode()), "../../out.csv")})
    assert client.state["files"] == ["out.csv"] and not list(tmp_path.rglob("out.csv"))
    for name in ("setups", "previous", "lines"):
        assert "unknown setting" in client.refusal("choose", choices={name: str(tmp_path / "setups.csv")})
        assert "unknown setting" in client.refusal("correct", what=name, value=str(tmp_path / "setups.csv"))
        assert "unknown setting" in client.refusal("answer", setting=name, value=str(tmp_path / "setups.csv"))
    assert client.get("/page/../server.py").status_code == 404


@pytest.mark.slow
def test_one_machine_with_no_calendar_takes_pins(machine, tmp_path):
    assert starts(machine) == {"K": 0, "L": 40, "M": 75}
    change = machine.post("move", order="M", line="Line 1", start=0)["change"]
    assert starts(machine) == {"M": 0, "K": 10, "L": 50}
    assert (change["cost"], change["late"], change["newly_late"]) == (20, 2, "K, L")
    assert machine.post("solve", seconds=600)["plan"]["gap"] == 0 and starts(machine)["M"] == 0
    assert mipsched.solve(mipsched.read(machine.download("orders", tmp_path))).objective == 20
    assert machine.post("unpin")["plan"]["gap"] is None  # that bound held only with the pin
    for _ in range(3):
        machine.post("undo")
    assert starts(machine) == {"K": 0, "L": 40, "M": 75}


@pytest.mark.slow
def test_a_what_if_outlives_the_server_until_it_is_decided(machine):
    rush = {"Order": "R", "Family": "Oak", "Duration": "5", "Due": "5"}
    trial = machine.post("what_if", order=rush, seconds=600)["trial"]
    assert "promised for 5, on time" in trial["promise"]["text"] and trial["pays"] == [["K", "5"], ["L", "5"]]
    machine.restart()
    assert machine.state["trial"] == trial and "Keep or drop" in machine.refusal("undo")
    machine.post("decide", keep=True)
    assert starts(machine)["R"] == 0
    assert "already an order R" in machine.refusal("what_if", order=rush, seconds=600)
    assert "no shifts" in machine.refusal("what_if", shift={"start": 0, "end": 60}, seconds=600)


@pytest.mark.slow
def test_a_new_export_goes_on_from_the_last_plan(machine):
    machine.open({"orders.csv": ORDERS.replace("K,Oak,30,30", "P,Ash,30,90"), "changeovers.csv": SETUPS})
    state = machine.post("replan", now=45 * 60, freeze=0, seconds=600)
    assert starts(machine) == {"L": 40, "P": 60, "M": 105} and ["done", "1: K"] in state["plan"]["headlines"]


def test_a_board_of_the_first_format_opens_and_goes_on(tmp_path):
    stored = json.loads((Path(__file__).parent / "board-1.json").read_text())
    store = Store(tmp_path, "")
    store.close()
    for name, text in stored.items():
        (store.folder / name).write_text(text, newline="")
    client = Client(tmp_path)
    assert starts(client) == {"M": 0, "K": 10, "L": 50} and client.state["edits"][0]["order"] == "M"
    client.post("move", order="L", line="Line 1", start=6000)
    client.restart()
    assert json.loads((store.folder / "board.json").read_text())["format"] == "mipsched-board/2"
    assert starts(client)["L"] == 100
    client.post("undo"), client.post("undo")
    assert starts(client) == {"K": 0, "L": 40, "M": 75}
    shutil.copytree(store.folder, newer := Path(str(store.folder)[:-1] + "2"))
    (newer / "board.json").write_text('{"format": "mipsched-board/3"}')
    with pytest.raises(InputError, match="newer"):
        Client(tmp_path)


def test_a_doubt_comes_with_its_choices_and_names_no_flag(client):
    client.open({"orders.csv": "Order,Duration,Wanted --unit job\nK,5,2028-05-09\n"})
    text, *buttons = client.state["reading"]["error"]
    assert "'Wanted --unit job'" in text["text"] and text["text"].count("--") == 1
    assert [button["field"] for button in buttons] == ["due", "ignore"]
    assert client.post("choose", choices={"column": {"due": buttons[0]["title"]}})["reading"]["orders"] == 1


def test_the_same_step_twice_is_one_step(planned):
    period = {"line": "South", "start": at(2, 8), "end": at(2, 9)}
    for name, given in {
        "move": {"order": "H", "line": "South", "start": at(1, 9)},
        "edit": {"downtime": period},
    }.items():
        before = planned.state["edits"]
        planned.post(name, **given), planned.post(name, **given)
        assert planned.post("undo")["edits"] == before
    with planned.board.lock:  # so the search cannot end between the two
        planned.board.solve(600)
        search = planned.board.search
        planned.board.solve(600)
        assert planned.board.search is search
    planned.post("stop")


def test_the_file_of_the_command_line_is_taken_again_only_if_it_has_changed(client, tmp_path):
    (path := tmp_path / "week.csv").write_text(JOINERY["orders.csv"])
    client.board.open_file(path)
    client.open({"tuesday.csv": with_cells(JOINERY["orders.csv"], "Status", {"A": "done"})})
    client.post("edit", downtime={"line": "South", "start": at(2, 8), "end": at(2, 9)})
    client.restart()
    client.board.open_file(path)
    assert (state := client.state)["files"] == ["tuesday.csv"] and state["edits"] and not state["proposal"]
    path.write_text(with_cells(JOINERY["orders.csv"], "Duration (h)", {"B": "5"}))
    client.restart()
    client.board.open_file(path)
    assert ["B", [["Duration (h)", "4", "5"]]] in client.state["proposal"]["changed"]
