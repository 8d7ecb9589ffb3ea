"""Random weeks of steps, exports and restarts, against a model of what the planner has been promised.

The past never changes, no edit is lost, and each plan passes the checker or is marked.
"""

import random
from datetime import timedelta

import pytest

import mipsched
from mipsched.core.schedule import Schedule
from mipsched.lines.check import violations
from mipsched.planner.model.clock import FACE_EPOCH
from tests.planner.board.client import HOUR, Client, places_in
from tests.planner.board.plants import BAKERY, JOINERY, with_cells

pytestmark = pytest.mark.slow

PLANTS = {
    "joinery": (JOINERY, {"Wood": "Ash", "Duration (h)": "2"}),
    "bakery": (BAKERY, {"Item": "Rye", "Quantity": "200"}),
}
"""Each with what a further order needs."""
STEPS = 25


def written(face):
    return f"{FACE_EPOCH + timedelta(seconds=face):%Y-%m-%d %H:%M}"


def identity(edit):
    """What an edit is known by, though its times may be cut to now."""
    return edit["kind"], edit["order"] or (edit["line"], edit["start"]), edit.get("rule")


class Week:
    """Each step returns the operations whose past it may correct, and the edits that it may take away."""

    def __init__(self, folder, plant, seed):
        self.draw, self.folder, self.client = random.Random(seed), folder, Client(folder / "board")
        files, self.further = PLANTS[plant]
        self.orders, self.serial, self.may_drop = files["orders.csv"], 0, set()
        self.client.open(files)
        self.state = self.client.post("solve", seconds=0.3)

    @property
    def now(self):
        return self.state["present"]["now"]

    def soon(self):
        return self.now + 900 * self.draw.randint(-4, 100)

    def line(self):
        return self.draw.choice(self.state["reading"]["lines"])

    def order(self):
        return self.draw.choice(
            self.state["plan"]["orders"] or [{"id": "none", "lines": [0], "order": "none"}]
        )

    def attempt(self, name, **given):
        if self.client.send(name, **given).status_code != 200:
            assert self.client.state == self.state, "a refused step has changed something"

    def time_passes(self):
        self.client.clock += 60 * self.draw.choice((1, 7, 35, 95, 240, 700))

    def move(self):
        order = self.order()
        line = self.state["plan"]["lines"][self.draw.choice(order["lines"])]["name"]
        self.attempt("move", order=order["id"], line=line, start=self.soon(), insist=self.draw.random() < 0.2)

    def new_order(self):
        self.serial += 1
        return {"Order": f"N{self.serial}", "Due": written(self.soon() + 8 * HOUR), **self.further}

    def an_edit(self):
        start, hours = self.draw.choice((self.now, self.soon())), self.draw.randint(1, 9)
        period = {"line": self.line(), "start": start, "end": start + hours * HOUR}
        endless = {"downtime": period | {"start": self.now, "end": None}}
        kinds = {"order": self.new_order()}, {"downtime": period}, {"shift": period}, endless
        return self.draw.choices(kinds, (4, 4, 3, 1))[0]

    def edit(self):
        self.attempt("edit", **self.an_edit())

    def what_if(self):
        self.attempt("what_if", seconds=0.1, **self.an_edit())
        self.check(set())
        if self.draw.random() < 0.5:
            self.time_passes()
            self.check(set())
        self.attempt("decide", keep=self.draw.random() < 0.7)

    def remove(self):
        if edit := self.draw.choice(self.state["edits"] or [None]):
            self.attempt("remove", key=edit["key"])
            return (
                self.corrected(edit["order"], identity(edit))
                if edit["order"]
                else self.corrected("", identity(edit))
            )
        return None

    def corrected(self, job, *edits):
        """The planner's word on one operation also holds for its route."""
        plan = self.state["plan"]
        bars = [*plan["orders"], *plan["past"]]
        own = {bar["id"] for bar in bars if bar["order"] == job.partition("/")[0]}
        self.may_drop |= {*edits, *(("progress", name, None) for name in own)}
        return own

    def mark(self):
        order = self.draw.choice(
            [bar for bar in self.state["plan"]["past"] if bar["presumed"]][-1:] + [self.order()] * 3
        )
        self.attempt("mark", order=order["id"], percent=self.draw.choice((None, 0, 40, 100)))
        return self.corrected(order["id"]) | {
            bar["id"] for bar in self.state["plan"]["orders"] if bar.get("running")
        }

    def give_way(self):
        ways = [way for miss in self.state["plan"]["misses"] for way in miss["ways"] if "step" in way]
        if way := self.draw.choice(ways or [None]):
            self.may_drop.add(("pin", way["given"]["order"], None))
            self.attempt(way["step"], **way["given"])

    def freeze(self):
        self.attempt("set_now", freeze=self.draw.choice((0, 2, 5)) * HOUR)

    def solve(self):
        self.attempt("solve", seconds=0.1)

    def export(self):
        """It agrees with what has run: done orders are dropped or marked. It brings one more."""
        plan = self.state["plan"]
        still = {bar["order"] for bar in plan["orders"]} | {
            name.partition("/")[0] for name in plan["left_out"]
        }
        done = dict.fromkeys(bar["order"] for bar in plan["past"] if bar["order"] not in still)
        if "Wood" in self.further and self.draw.random() < 0.5:  # a status is for an order's whole route
            done = dict.fromkeys(done, "done") | {
                bar["id"]: "started" for bar in plan["orders"] if bar.get("running")
            }
        titles, new = self.orders.partition("\n")[0].split(","), self.new_order()
        self.orders = (
            with_cells(self.orders, "Status", done) + ",".join(new.get(title, "") for title in titles) + "\n"
        )
        today = (
            {"settings.csv": f"Setting,Value\nstart,{written(self.now)}\n"}
            if self.draw.random() < 0.4
            else {}
        )
        assert self.client.open({"orders.csv": self.orders, **today}, "preview")["proposal"]["new"]
        assert self.client.state["plan"] == plan
        self.client.post("consent", take=True)

    def restart(self):
        self.client.restart()
        assert self.client.state | {"revision": 0} == self.state | {"revision": 0}

    def undo(self):
        """A move is taken back, though time has passed since."""
        edits, step = self.state["edits"], self.client.board.standing
        self.move()
        if self.client.board.standing is not step:
            self.check(set())
            self.time_passes()
            self.check(set())
            self.may_drop |= set(map(identity, self.state["edits"])) - set(map(identity, edits))
            assert [edit["key"] for edit in self.client.post("undo")["edits"]] == [
                edit["key"] for edit in edits
            ]

    def check(self, corrected):
        old, new = self.state, self.client.state
        assert not new["problem"] and new["present"]["now"] == self.client.clock
        self.check_the_past(old, new, corrected)
        assert set(map(identity, old["edits"])) - self.may_drop <= set(map(identity, new["edits"]))
        self.state, self.may_drop = new, set()
        self.check_the_plan()

    def check_the_past(self, old, new, corrected):
        def work_before(state, time):
            """Each stretch of work up to a time. One that goes on then has no end yet."""
            plan = state["plan"]
            bars = (bar for bar in (*plan["past"], *plan["orders"]) if bar["start"] < min(time, bar["end"]))
            return {
                (b["id"], b["line"], b["start"], min(b["end"], time))
                for b in bars
                if b["id"] not in corrected
            }

        now = new["present"]["now"]
        assert work_before(new, now) == work_before(old, now)
        assert all(bar["end"] <= now for bar in new["plan"]["past"])
        assert all(
            bar["end"] > now and (bar["start"] >= now or bar.get("running")) for bar in new["plan"]["orders"]
        )

    def check_the_plan(self):
        """The plant is that of the download, as the command line reads it."""
        plan = self.state["plan"]
        if not plan["orders"]:
            return
        instance = mipsched.read(self.client.download("orders", self.folder))
        clock, places, rows = instance.book.clock, places_in(plan, plan["orders"]), []
        assert set(places) == set(instance.position) and clock.face(instance.book.now) == self.now
        for row in self.client.board.standing.plan.schedule.rows:
            line, start, end = places[row["job"]]
            bar = next(bar for bar in plan["orders"] if bar["id"] == row["job"])
            begun = bar["setup"] is not None and bar["setup"] >= self.now and clock.ticks_of(bar["setup"])
            times = {
                "start": clock.ticks_of(start),
                "end": clock.ticks_of(end),
                "setup_start": begun or row.get("setup_start"),
            }
            rows.append(row | {"machine": line} | times)
        broken = violations(instance, Schedule(rows))
        assert not broken or plan["misses"], broken
        assert {bar["id"] for bar in plan["orders"] if bar.get("miss")} == {
            miss["order"] for miss in plan["misses"]
        }
        assert plan["gap"] is None or not plan["misses"]

    def live(self, steps):
        weights = {
            self.time_passes: 7, self.move: 4, self.edit: 4, self.what_if: 1, self.remove: 2, self.mark: 2,
            self.give_way: 1, self.freeze: 1, self.solve: 1, self.export: 2, self.restart: 1, self.undo: 1,
        }  # fmt: skip
        for step in self.draw.choices(list(weights), list(weights.values()), k=steps):
            print(written(self.client.clock), step.__name__)  # pytest shows the week that failed
            self.check(step() or set())


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("plant", PLANTS)
def test_a_random_week_keeps_every_promise(tmp_path, plant, seed):
    Week(tmp_path, plant, seed).live(STEPS)
