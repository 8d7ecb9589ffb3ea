"""A board, through its requests, with a clock that the test moves."""

import io
import time
from datetime import datetime, timedelta

from mipsched.planner.board.board import Board
from mipsched.planner.board.server import application
from mipsched.planner.board.store import Store
from mipsched.planner.model.clock import FACE_EPOCH

PORT, TOKEN = 8123, "the-token"
OWN = f"http://127.0.0.1:{PORT}"
MONDAY = datetime(2028, 5, 8)
HOUR = 3600


def at(day, hour, minute=0):
    """Return a time as requests have it. Day 0 is `MONDAY`."""
    return int((MONDAY + timedelta(days=day, hours=hour, minutes=minute) - FACE_EPOCH).total_seconds())


class Client:
    def __init__(self, folder, clock=None):
        self.folder, self.clock = folder, at(0, 6) if clock is None else clock
        self.start()

    def start(self):
        self.board = Board(
            Store(self.folder, ""), lambda: (FACE_EPOCH + timedelta(seconds=self.clock)).timestamp()
        )
        self.web = application(self.board, TOKEN, PORT).test_client()
        self.get(f"/?token={TOKEN}")

    def restart(self):
        """As after a kill: nothing is saved on the way out."""
        self.board.store.close()
        self.start()

    def get(self, path):
        return self.web.get(path, base_url=OWN)

    def send(self, name, **given):
        response = self.web.post(f"/api/{name}", base_url=OWN, json=given)
        assert response.status_code in (200, 422), response.text
        while self.board.search:
            time.sleep(0.01)
        return response

    def post(self, name, **given):
        response = self.send(name, **given)
        assert response.status_code == 200, response.text
        state = self.state
        assert not state["problem"], state["problem"]
        return state

    def refusal(self, name, **given):
        """Return why a step is refused, once it is seen to have changed nothing."""
        before, response = self.state, self.send(name, **given)
        assert response.status_code == 422 and self.state == before
        return response.json["error"][0]["text"].strip()

    def upload(self, files, query=""):
        """`files` are texts or bytes by their names."""
        parts = [
            (io.BytesIO(each.encode() if isinstance(each, str) else each), name)
            for name, each in files.items()
        ]
        return self.web.post(f"/api/open?{query}", base_url=OWN, data={"files": parts})

    def open(self, files, query=""):
        response = self.upload(files, query)
        assert response.status_code == 200, response.text
        return response.json

    def download(self, what, folder):
        response = self.get(f"/download/{what}")
        assert response.status_code == 200, response.text
        (path := folder / response.headers["Content-Disposition"].partition("filename=")[2]).write_bytes(
            response.data
        )
        return path

    def details(self, order):
        return self.get(f"/api/order?id={order}").json

    @property
    def state(self):
        response = self.get("/api/state")
        assert response.status_code == 200, response.text
        return response.json

    @property
    def orders(self):
        return {order["id"]: order for order in self.state["plan"]["orders"]}

    @property
    def places(self):
        """Each open order's line, start and end."""
        return places_in(plan := self.state["plan"], plan["orders"])

    @property
    def past(self):
        return places_in(plan := self.state["plan"], plan["past"])


def places_in(plan, bars):
    return {bar["id"]: (plan["lines"][bar["line"]]["name"], bar["start"], bar["end"]) for bar in bars}
