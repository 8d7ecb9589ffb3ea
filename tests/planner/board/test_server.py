"""The board's requests, without a browser."""

import io
import json
import shutil
import time
from pathlib import Path

import pytest

import mipsched
from mipsched import InputError
from mipsched.planner.board.board import Board
from mipsched.planner.board.server import application, listening
from mipsched.planner.board.store import Store

PORT, TOKEN = 8123, "the-token"
OWN = f"http://127.0.0.1:{PORT}"
ORDERS = "Order,Family,Duration,Due\nK,Oak,30,30\nL,Ash,20,60\nM,Oak,10,200\nTotal,,60,\n"
SETUPS = "From,To,Time\nOak,Ash,10\nAsh,Oak,15\n"


class Client:
    def __init__(self, folder):
        self.board = Board(Store(folder, ""))
        self.web = application(self.board, TOKEN, PORT).test_client()
        self.get(f"/?token={TOKEN}")

    def get(self, path):
        return self.web.get(path, base_url=OWN)

    def post(self, name, status=200, **given):
        response = self.web.post(f"/api/{name}", base_url=OWN, json=given)
        assert response.status_code == status, response.text
        while self.board.search:
            time.sleep(0.02)
        return self.state if status == 200 else "".join(part["text"] for part in response.json["error"])

    def open(self, **files):
        parts = [(io.BytesIO(text.encode()), name.replace("_", ".")) for name, text in files.items()]
        return self.web.post("/api/open", base_url=OWN, data={"files": parts})

    @property
    def state(self):
        return self.get("/api/state").json

    @property
    def starts(self):
        return {order["id"]: order["start"] // 60 for order in self.state["plan"]["orders"]}


@pytest.fixture
def client(tmp_path):
    return Client(tmp_path / "board")


@pytest.fixture
def planned(client):
    client.open(orders_csv=ORDERS, changeovers_csv=SETUPS)
    client.post("solve", seconds=60)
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
        assert "unknown setting" in client.post("choose", 422, choices={name: str(tmp_path / "setups.csv")})
    assert client.get("/page/../server.py").status_code == 404


@pytest.mark.parametrize(
    "file", [{"model_py": "raise SystemExit"}, {"empty_csv": " "}, {"cut_xlsx": "PK\x03\x04"}]
)
def test_a_bad_file_leaves_the_plan(planned, file):
    before, response = planned.state, planned.open(**file)
    assert response.status_code == 422 and next(iter(file)).replace("_", ".") in response.text
    assert planned.state == before


@pytest.mark.slow
def test_one_machine_with_no_calendar_takes_pins(planned, tmp_path):
    assert planned.starts == {"K": 0, "L": 40, "M": 75}
    state = planned.post("move", order="M", line="Line 1", start=0)
    assert planned.starts == {"M": 0, "K": 10, "L": 50} and state["change"] == {
        "cost": 20,
        "late": 2,
        "newly_late": "K, L",
    }
    assert "no sooner than 10" in planned.post("move", 422, order="K", line="Line 1", start=300)
    assert planned.post("solve", seconds=60)["plan"]["gap"] == 0 and planned.starts["M"] == 0
    (tmp_path / "edited.xlsx").write_bytes(planned.get("/download/orders").data)
    assert mipsched.solve(mipsched.read(tmp_path / "edited.xlsx")).objective == 20
    assert planned.post("unpin")["plan"]["gap"] is None  # that bound held only with the pin
    for _ in range(3):
        planned.post("undo")
    assert planned.starts == {"K": 0, "L": 40, "M": 75}


@pytest.mark.slow
def test_a_what_if_outlives_the_server_until_it_is_decided(planned, tmp_path):
    rush = {"Order": "R", "Family": "Oak", "Duration": "5", "Due": "5"}
    trial = planned.post("what_if", order=rush, seconds=60)["trial"]
    assert "promised for 5, on time" in trial["promise"]["text"] and trial["pays"] == [["K", "5"], ["L", "5"]]
    planned.board.store.close()
    again = Client(tmp_path / "board")
    assert again.state["trial"] == trial and "Keep or drop" in again.post("undo", 422)
    again.post("decide", keep=True)
    assert again.starts["R"] == 0
    assert "duplicate id" in again.post("what_if", 422, order=rush, seconds=60)
    assert "no shifts" in again.post("what_if", 422, shift={"start": 0, "end": 60}, seconds=60)


def test_a_new_export_goes_on_from_the_last_plan(planned):
    planned.open(orders_csv=ORDERS.replace("K,Oak,30,30", "P,Ash,30,90"), changeovers_csv=SETUPS)
    state = planned.post("replan", now=45 * 60, freeze=0, seconds=60)
    assert planned.starts == {"L": 40, "P": 60, "M": 105} and ["done", "1: K"] in state["plan"]["headlines"]


def test_a_board_of_the_first_format_opens(tmp_path):
    stored = json.loads((Path(__file__).parent / "board-1.json").read_text())
    store = Store(tmp_path, "")
    store.close()
    for name, text in stored.items():
        (store.folder / name).write_text(text, newline="")
    assert Client(tmp_path).starts == {"M": 0, "K": 10, "L": 50}
    shutil.copytree(store.folder, newer := Path(str(store.folder)[:-1] + "2"))
    (newer / "board.json").write_text('{"format": "mipsched-board/2"}')
    with pytest.raises(InputError, match="newer"):
        Client(tmp_path)


def test_a_doubt_comes_with_its_choices_and_names_no_flag(client):
    client.open(orders_csv="Order,Duration,Wanted --unit on\nK,5,2028-05-09\n")
    text, *buttons = client.state["reading"]["error"]
    assert text["text"].count("--") == 1 and [button["field"] for button in buttons] == ["due", "ignore"]
