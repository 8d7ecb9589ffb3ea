"""The board, through its requests alone and by its released import paths."""

import time

from mipsched.board.board import Board
from mipsched.board.server import application
from mipsched.board.store import Store

OWN = "http://127.0.0.1:8123"


class Client:
    def __init__(self, folder):
        self.store = Store(folder, "")
        self.app = application(Board(self.store), "token", 8123)
        self.web = self.app.test_client()
        self.get("/?token=token")

    def get(self, path):
        return self.web.get(path, base_url=OWN)

    def post(self, name, **given):
        response = self.web.post(f"/api/{name}", base_url=OWN, **given)
        assert response.status_code == 200, response.text
        while self.state["progress"]:
            time.sleep(0.05)
        return self.state

    @property
    def state(self):
        return self.get("/api/state").json

    def shown(self):
        """What a planner sees of the plan, and of a what-if beside it."""
        state = self.state
        plans = {"plan": state["plan"], "trial": state["trial"] and state["trial"]["plan"]}
        fields = ("id", "line", "start", "end", "held")
        return {
            name: plan and [plan["cost"], sorted([order[f] for f in fields] for order in plan["orders"])]
            for name, plan in plans.items()
        }

    def history(self):
        """Drop the what-if and undo every step. Return what was shown on the way."""
        seen = [self.shown()]
        self.post("decide", json={"keep": False})
        while self.state["undo"]:
            seen.append(self.shown())
            self.post("undo", json={})
        return seen
