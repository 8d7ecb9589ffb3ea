"""What a planner can do on the board. Each step makes a scenario, which is stored before it is shown."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...core.errors import InputError, MipschedError, ScheduleFault, unknown_name
from ...core.schedule import Schedule
from ...files.doubts import doubt_of
from ...files.source import Source
from ..planning.moves import first_start, moved, sequences_in
from ..planning.retiming import retimed
from .plans import CheckedPlan, pins_on, plan_of, still_possible
from .scenario import Pin, Replan, Scenario, Stretch, Tables, Upload
from .search import Search
from .store import Index, Store, digest
from .tables import CHOICES, ScenarioTables, plain_name

MOST_STEPS = 200
"""That can be undone."""
_OF_ONE_EXPORT = ("start", "current_family")
"""Choices that are not remembered, since they change from one export to the next."""


class Board:
    """Callers hold `lock`. A step that raises an error leaves all as it was."""

    def __init__(self, store: Store) -> None:
        self.store, self.lock, self._index = store, threading.RLock(), store.load()
        self.scenario = store.scenario(self._index.history[-1]) if self._index.history else Scenario()
        self.trial = store.scenario(self._index.trial) if self._index.trial else None
        self.search: Search | None = None
        self.revision, self.problem, self.before = 0, "", None
        self._tables = lru_cache(4)(lambda key: ScenarioTables(Scenario.model_validate_json(key), store.get))
        self._checked: list[tuple[Scenario, CheckedPlan | None]] = []
        blobs = [*self._index.history, *filter(None, [self._index.trial])]
        store.keep_only([*blobs, *(file.blob for blob in blobs for file in store.scenario(blob).files)])

    problem: str
    """Why the last search gave no plan."""
    before: CheckedPlan | None
    """The plan before the last step, to say what that changed."""

    @property
    def can_undo(self) -> bool:
        return bool(self._index.history)

    def tables(self, scenario: Scenario | None = None) -> ScenarioTables:
        """Return the tables of a scenario, by default the present one."""
        return self._tables((scenario or self.scenario).tables_key)

    def plan(self, scenario: Scenario | None = None) -> CheckedPlan | None:
        """Return a scenario's plan, if it has one that passes the checker."""
        scenario = scenario or self.scenario
        if not any(each is scenario for each, _ in self._checked):
            plan = None
            with suppress(MipschedError):
                if scenario.plan:
                    plan = CheckedPlan(self.tables(scenario).floor, scenario.plan, scenario.pins)
            self._checked = [*self._checked[-3:], (scenario, plan)]
        return next(plan for each, plan in self._checked if each is scenario)

    def open(self, files: Sequence[tuple[str, bytes]]) -> None:
        """Take new files.

        If they are tables, they become the scenario, even if a column needs a choice first.
        """
        self._require_idle()
        uploads = [Upload(name=plain_name(name), blob=self.store.put(content)) for name, content in files]
        if not uploads:
            raise InputError("No file was given.")
        new = Scenario(step=f"opening {uploads[0].name}", files=uploads, earlier=self._last_plan())
        try:
            grids = self.tables(new).uploaded
        except InputError as failure:
            if not _asks_for("encoding", failure):
                raise
            grids = []
        remembered = (self.store.remembered(ScenarioTables.titles_of(grid)) for grid in grids if grid.rows)
        self._read_anew(new.but(choices=next(filter(None, remembered), {})))

    def open_file(self, path: Path) -> None:
        """Take a file that the user named at the start, unless the board already holds it, with its edits."""
        content = Source.open(path).content
        if [file.blob for file in self.scenario.files] != [digest(content)]:
            self._commit(None)
            self.open([(path.name, content)])

    def choose(self, choices: Mapping[str, Any]) -> None:
        """Read the files with other settings, and remember those for tables with the same titles."""
        self._require_idle()
        for name in choices.keys() - set(CHOICES):
            raise InputError(unknown_name("setting", name, CHOICES))
        choices = {name: value for name, value in choices.items() if value}
        earlier = self._last_plan()
        self._read_anew(
            self.scenario.but(step="changing a setting", choices=choices, plan=None, earlier=earlier)
        )
        with suppress(InputError):
            lasting = {name: value for name, value in choices.items() if name not in _OF_ONE_EXPORT}
            self.store.remember(ScenarioTables.titles_of(self.tables().sheets.orders), lasting)

    def _read_anew(self, new: Scenario) -> None:
        for _ in range(2):
            try:
                new = self._with_pins(new)
            except InputError as failure:
                if _asks_for("start", failure) and "start" not in new.choices:
                    new = new.but(choices={**new.choices, "start": f"{datetime.now():%Y-%m-%d %H}:00"})
                    continue
            break
        self._commit(new)

    def solve(self, seconds: float) -> None:
        """Plan around the pins, going on from the present plan."""
        self._start(self.scenario.but(step="planning"), self.plan(), seconds)

    def stop(self) -> None:
        """End the search. Its best plan is kept."""
        if self.search:
            self.search.budget.stop()

    def replan(self, now: int, freeze: int, seconds: float) -> None:
        """Plan again from `now`, going on from the present plan, or else from that of the last files."""
        if not (previous := self._last_plan()):
            raise InputError("There is no plan to go on from yet.")
        new = self.scenario.but(
            step="planning again from now",
            replan=Replan(previous=previous, now=now, freeze=freeze),
            earlier=None,
        )
        self._start(self._with_pins(new), None, seconds)

    def what_if(
        self, order: dict[str, str] | None, downtime: Stretch | None, shift: Stretch | None, seconds: float
    ) -> None:
        """Plan with a further order, breakdown or shift, beside the present plan."""
        plan, old = self._require_plan(), self.scenario
        for stretch in filter(None, (downtime, shift)):
            self._line(stretch.line or plan.floor.lines[0])
            if stretch.end <= stretch.start:
                raise InputError("It must end after it begins.")
        added = {"orders": order, "downtime": downtime, "shifts": shift}
        step = "adding " + ("a rush order" if order else "a breakdown" if downtime else "a shift")
        new = old.but(
            step=step, **{name: [*getattr(old, name), each] for name, each in added.items() if each}
        )
        self._start(self._with_pins(new), plan, seconds, is_trial=True)

    def decide(self, keep: bool) -> None:
        """Keep the what-if, or drop it."""
        if self.search:
            raise InputError("Stop the search first.")
        self._commit(self.trial if keep else None)

    def move(self, order: str, line: str, start: int) -> None:
        """Pin an order at the first time from `start` at which its line could begin it."""
        plan, job, m = self._require_plan(), self._job(order), self._line(line)
        floor = plan.floor
        pin = Pin(line=line, start=floor.clock.face(first_start(floor, job, m, floor.clock.ticks_of(start))))
        pins = {**self.scenario.pins, order: pin}
        self._edit(f"pinning {order}", pins, moved(floor, plan.schedule, job, pins_on(floor, pins)))

    def unpin(self, order: str | None) -> None:
        """Free an order, or all. The sequence stays, and gets its best times."""
        plan = self._require_plan()
        pins = {name: pin for name, pin in self.scenario.pins.items() if order not in (None, name)}
        schedule = retimed(plan.floor, sequences_in(plan.floor, plan.schedule), pins_on(plan.floor, pins))
        self._edit(f"unpinning {order or 'all'}", pins, schedule)

    def undo(self) -> None:
        """Go back one step."""
        self._require_idle()
        history = self._index.history[:-1]
        scenario = self.store.scenario(history[-1]) if history else Scenario()
        self._become(Index(history=history), scenario, None)

    def write_orders(self, path: Path) -> None:
        """Write the orders and the plant's tables with every edit, as a workbook."""
        self.tables().write(path, self.scenario.pins)

    def close(self, signal: int) -> None:
        """Keep the best plan of any search, and give up the folder. The caller must not hold `lock`."""
        if search := self.search:
            search.finish(signal)
        self.store.close()

    def _last_plan(self) -> Tables | None:
        """Return the present plan's sheets, or else those of the last files' plan."""
        plan = self.plan()
        return plan.as_tables() if plan else self.scenario.earlier

    def _with_pins(self, new: Scenario) -> Scenario:
        """Return a scenario with those of the present pins that its tables still allow."""
        return new.but(pins=still_possible(self.tables(new).floor, self.scenario.pins))

    def _edit(self, step: str, pins: dict[str, Pin], schedule: Schedule) -> None:
        old = self.scenario.plan
        assert old is not None
        plan = plan_of(self.tables().floor, schedule, old.bound, old.bound_pins)
        self._commit(self.scenario.but(step=step, pins=pins, plan=plan))

    def _start(
        self, scenario: Scenario, before: CheckedPlan | None, seconds: float, is_trial: bool = False
    ) -> None:
        self._require_idle()
        if not scenario.files:
            raise InputError("Open a file first.")
        self.search = Search(scenario, self.tables(scenario), before, seconds, is_trial, self._searched)
        self.revision, self.problem, self.before = self.revision + 1, "", None
        self.search.start()

    def _searched(self, search: Search, outcome: Scenario | str) -> None:
        with self.lock:
            self.search, self.revision = None, self.revision + 1
            try:
                if isinstance(outcome, str):
                    raise InputError(outcome)
                self._commit(*((None, outcome) if search.is_trial else (outcome,)))
            except InputError as failure:
                self.problem = str(failure)

    def _commit(self, scenario: Scenario | None, trial: Scenario | None = None) -> None:
        blob, trial_blob = (
            self.store.put(each.model_dump_json().encode()) if each else None for each in (scenario, trial)
        )
        history = [*self._index.history, blob][-MOST_STEPS:] if blob else self._index.history
        self._become(Index(history=history, trial=trial_blob), scenario or self.scenario, trial)

    def _become(self, index: Index, scenario: Scenario, trial: Scenario | None) -> None:
        self.store.save(index)
        is_comparable = scenario is not self.scenario and (scenario.files, scenario.replan) == (
            self.scenario.files,
            self.scenario.replan,
        )
        self.before = self.plan() if is_comparable else None
        self._index, self.scenario, self.trial = index, scenario, trial
        self.revision, self.problem = self.revision + 1, ""

    def _require_idle(self) -> None:
        if self.search:
            raise InputError("Stop the search first. Its best plan is kept.")
        if self.trial:
            raise InputError("Keep or drop the what-if first.")

    def _require_plan(self) -> CheckedPlan:
        self._require_idle()
        if (plan := self.plan()) is None:
            raise InputError("There is no plan yet. Press Plan.")
        return plan

    def _job(self, order: str) -> int:
        if (job := self.tables().floor.instance.position.get(order)) is None:
            raise ScheduleFault(f"there is no order {order}")
        return job

    def _line(self, name: str) -> int:
        if name not in (lines := self.tables().floor.lines):
            raise InputError(unknown_name("line", name, lines))
        return lines.index(name)


def _asks_for(setting: str, failure: InputError) -> bool:
    return any(choice.setting == setting for choice in doubt_of(failure).choices)
